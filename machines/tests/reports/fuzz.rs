//! Damaged programs.

use aam_machines::*;
use aam_runtime::syntax::Source;
use aam_runtime::{Analyzer, Context, Limits, Machine, Program, Verdict};

const PIECES: &str = "( ( ( ) ) ) [ ] () . ... _ ' ` , ,@ \" \"\" \\ | ; \r \n \t é 𝑥 “ \u{feff} \u{ffff} \u{2028} \0 x λ \
    0 -1 9223372036854775808 #t #f";
const SCHEME_PIECES: &str = "#; #| |# # #\\ #\\x #( #u8( #0= #0# #e #i #x #!eof #lang 1/0 1e400 +i 1@2 +inf.0 => else \
    define-values define-syntax define-record-type syntax-rules let* letrec let-syntax do case case-lambda quasiquote \
    unquote guard import parameterize delay eval";

struct Dice(fastrand::Rng);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        self.0.usize(..limit)
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// A word, or all of the list that it opens.
    fn datum(&mut self, words: &[&str]) -> std::ops::Range<usize> {
        let (start, mut depth) = (self.below(words.len()), 0);
        let is_last = |word: &&str| {
            depth += i32::from(*word == "(") - i32::from(*word == ")");
            depth <= 0
        };
        start..start + words[start..].iter().position(is_last).unwrap_or(0) + 1
    }

    fn damage(&mut self, samples: &[Vec<&str>], pieces: &[&str]) -> Vec<u8> {
        let mut words = samples[self.below(samples.len())].clone();
        for _ in 0..=self.below(3) {
            let (here, other) = (self.datum(&words), &samples[self.below(samples.len())]);
            let new = match self.below(5) {
                0 => vec![""],
                1 => vec![self.pick(pieces)],
                2 => words[self.datum(&words)].to_vec(),
                _ => other[self.datum(other)].to_vec(),
            };
            words.splice(here.start..if self.below(4) == 0 { here.start } else { here.end }, new);
        }
        let text: String = words.iter().flat_map(|word| [*word, if self.below(400) == 0 { "" } else { " " }]).collect();
        let mut bytes = match self.below(20) {
            0 => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            _ => text.into_bytes(),
        };
        let place = self.below(bytes.len() + 1);
        match self.below(20) {
            0 => bytes.truncate(place),
            1 => bytes.insert(place, self.below(256) as u8),
            _ => {}
        }
        bytes
    }
}

/// Each damaged sample is refused with its place, or is a program of which `holds` is true.
fn fuzz<M: Machine>(samples: &[String], more_pieces: &str, mut holds: impl FnMut(&Program<M>) -> bool) {
    let rounds = crate::rounds::rounds(1000);
    let spaced: Vec<String> = samples.iter().map(|text| text.replace('(', " ( ").replace(')', " ) ")).collect();
    let samples: Vec<Vec<&str>> = spaced.iter().map(|text| text.split_whitespace().collect()).collect();
    let pieces: Vec<&str> = PIECES.split(' ').chain(more_pieces.split(' ')).collect();
    let (mut dice, mut read) = (Dice(fastrand::Rng::with_seed(0)), 0);
    for _ in 0..rounds {
        let text = Source::decode(&dice.damage(&samples, &pieces));
        let mut source = Source::new("fuzz", &text);
        let is_right =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| match Program::<M>::read(&mut source) {
                Ok(program) => {
                    read += 1;
                    holds(&program)
                }
                Err(error) => source.text().get(error.span.start as usize..error.span.end as usize).is_some(),
            }));
        assert!(is_right.unwrap_or(false), "{text:?}");
    }
    assert!(0 < read && read < rounds, "{read} of {rounds} were read");
}

fn fuzz_samples<M: Machine>(name: &str) {
    let files = std::fs::read_dir(format!("{}/samples/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let code = |text: String| text.lines().flat_map(|line| [line.split(';').next().unwrap(), "\n"]).collect();
    let mut samples: Vec<String> =
        files.map(|file| code(std::fs::read_to_string(file.unwrap().path()).unwrap())).collect();
    samples.sort();
    let analyzer = Analyzer::new(Context::Zero).limits(Limits::default().steps(200).states(2000));
    let (mut analyses, mut incomplete) = (0, 0);
    fuzz::<M>(&samples, "lambda", |program| {
        let verdict = analyzer.check(program);
        analyses += 1;
        incomplete += usize::from(matches!(verdict, Verdict::Incomplete(_)));
        !program.to_string().is_empty() && !matches!(verdict, Verdict::Missed { .. })
    });
    assert!(incomplete * 10 < analyses, "{name}: {incomplete} of {analyses} analyses are incomplete");
}

#[test]
fn damaged_programs_of_the_papers_machines_are_refused_or_covered() {
    fuzz_samples::<Cek>("cek");
    fuzz_samples::<Lk>("lk");
    fuzz_samples::<CeskExt>("cesk-ext");
    fuzz_samples::<Ceshk>("ceshk");
    fuzz_samples::<Cm>("cm");
}

#[test]
fn damaged_programs_with_sugar_and_literals_are_refused_or_covered() {
    fuzz_samples::<Iswim>("iswim");
    fuzz_samples::<Imp>("imp");
    fuzz_samples::<ShiftReset>("shift-reset");
    fuzz_samples::<Effects>("effects");
    fuzz_samples::<Objects>("objects");
    fuzz_samples::<Blame>("blame");
    fuzz_samples::<DynamicScope>("dynamic-scope");
    fuzz_samples::<Amb>("amb");
}

#[test]
fn damaged_scheme_is_refused_or_read() {
    let cases = [
        include_str!("../scheme/cases/expressions.scm"),
        include_str!("../scheme/cases/macros.scm"),
        include_str!("../scheme/cases/control.scm"),
        include_str!("../scheme/cases/numbers.scm"),
        include_str!("../scheme/cases/text.scm"),
    ];
    let lines = cases.iter().flat_map(|file| file.lines()).filter(|line| line.starts_with('('));
    // These are not run, since one might write a file.
    fuzz::<Scheme>(&lines.map(str::to_owned).collect::<Vec<_>>(), SCHEME_PIECES, |program| {
        !program.to_string().is_empty()
    });
}
