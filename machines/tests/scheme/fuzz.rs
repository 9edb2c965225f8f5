//! Damaged programs are refused with a position, or else they run and the analysis covers the run.

use aam_machines::Scheme;
use aam_runtime::{Analyzer, Context, Limits, Verdict};

use crate::Random;
use crate::rounds::rounds;

const CASES: [&str; 7] = [
    include_str!("cases/control.scm"),
    include_str!("cases/expressions.scm"),
    include_str!("cases/lists.scm"),
    include_str!("cases/macros.scm"),
    include_str!("cases/numbers.scm"),
    include_str!("cases/reentry.scm"),
    include_str!("cases/text.scm"),
];

const SCRAPS: &str =
    "( ) [ ] . ... _ ' ` , ,@ # #( #; #| |# #0= #0# #\\ #\\x #e #x | \" \\ ; é \u{85} \u{0} #!eof #!fold-case
    () (begin) 1e400 1/0 -0.0 +i else => define lambda quote unquote set! define-syntax syntax-rules call/cc";

fn tokens(text: &str) -> Vec<&str> {
    let pieces = text.split_inclusive([' ', '(', ')']);
    let parted = pieces.flat_map(|piece| piece.split_at_checked(piece.len() - 1).map_or([piece, ""], Into::into));
    parted.filter(|token| !token.is_empty()).collect()
}

/// The tokens of a datum, if one starts at `start`.
fn datum(tokens: &[&str], start: usize) -> std::ops::Range<usize> {
    let mut depth = 0;
    let length = tokens[start..].iter().position(|token| {
        depth += i32::from(*token == "(") - i32::from(*token == ")");
        depth <= 0
    });
    start..start + length.map_or(1, |length| length + 1)
}

#[test]
fn damaged_programs_are_refused_or_covered() {
    let cases = CASES.iter().flat_map(|file| file.split(";=>")).filter_map(|case| case.split_once('\n'));
    let programs: Vec<_> = cases.map(|(_, program)| tokens(program)).filter(|tokens| !tokens.is_empty()).collect();
    let scraps: Vec<_> = SCRAPS.split_ascii_whitespace().collect();
    let rounds = rounds(3000) as u64;
    let analyzer = Analyzer::new(Context::Zero).limits(Limits::default().steps(3000).memory(64 << 20));
    let (mut random, mut covered, mut incomplete) = (Random::new(rounds), 0, 0);
    for _ in 0..rounds {
        let mut pieces = random.pick(&programs).clone();
        for _ in 0..=random.below(2) {
            let donor = if random.below(2) == 0 { pieces.clone() } else { random.pick(&programs).clone() };
            let graft = match random.below(4) {
                0 => vec![*random.pick(&scraps)],
                _ => [&[" "], &donor[datum(&donor, random.below(donor.len()))], &[" "]].concat(),
            };
            let place = datum(&pieces, random.below(pieces.len()));
            pieces.splice(if random.below(3) == 0 { place.start..place.start } else { place }, graft);
        }
        let text = pieces.concat();
        // Without its port, one of these would use a stream of the process.
        if ["read", "peek", "error-port"].iter().any(|name| text.contains(name)) {
            let _ = Scheme::parse(&text);
            continue;
        }
        let verdict = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            Scheme::parse(&text).map(|program| analyzer.check(&program))
        }));
        match verdict.unwrap_or_else(|_| panic!("{text}")) {
            Err(error) => assert!(text.contains('%') || !error.message.contains('%'), "{text}\n{error}"),
            Ok(Verdict::Covered(run)) => {
                assert!(!format!("{:?}", run.outcome).contains("\"stuck\""), "{text}\n{:?}", run.outcome);
                covered += 1;
            }
            Ok(Verdict::Incomplete(_)) => incomplete += 1,
            Ok(verdict) => assert!(!matches!(verdict, Verdict::Missed { .. }), "{text}\n{verdict:?}"),
        }
    }
    assert!(covered > rounds / 10 && incomplete * 10 < covered, "{covered} are covered, and {incomplete} incomplete");
}

#[test]
fn programs_from_the_grammar_are_covered() {
    let tally = aam_runtime::Random::<Scheme>::new(rounds(40)).soundness().unwrap();
    assert!(tally.programs == rounds(40) && tally.incomplete * 4 < tally.analyses, "{tally:?}");
}
