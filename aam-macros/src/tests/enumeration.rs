//! The checker's verdicts on small random tables, against trying every rule on every state.

use super::{Library, pasted};
use fastrand::Rng;
use std::collections::BTreeSet;

const DECLARATIONS: &str = "machine Random;
    syntax { e: Exp ::= go; }
    domains { t: Tree ::= l | node(t, l); l: Leaf ::= red | green | blue; }
    fn first() -> Bool = f; fn second() -> Bool = g;
    state <t, [l ...]>; start _e => <red, []>;\n";

const LEAVES: [&str; 3] = ["red", "green", "blue"];
const GUARDS: [&str; 2] = ["first()", "second()"];

/// A pattern, or with neither `Any` nor `AnyLeaf` a term. A sequence is `Nil` or `Cons`.
#[derive(Clone)]
enum Shape {
    Any,
    AnyLeaf,
    Leaf(usize),
    Node(Box<[Shape; 2]>),
    Nil,
    Cons(Box<[Shape; 2]>),
}

impl Shape {
    fn leaf(rng: &mut Rng) -> Shape {
        if rng.bool() { Shape::Any } else { Shape::Leaf(rng.usize(..3)) }
    }

    fn tree(rng: &mut Rng, depth: usize) -> Shape {
        match rng.usize(..if depth == 0 { 3 } else { 5 }) {
            0 => Shape::AnyLeaf,
            1 | 2 => Shape::leaf(rng),
            _ => Shape::Node([Shape::tree(rng, depth - 1), Shape::leaf(rng)].into()),
        }
    }

    fn sequence(rng: &mut Rng, depth: usize) -> Shape {
        match rng.usize(..if depth == 0 { 3 } else { 4 }) {
            0 | 1 => Shape::Any,
            2 => Shape::Nil,
            _ => Shape::Cons([Shape::leaf(rng), Shape::sequence(rng, depth - 1)].into()),
        }
    }

    /// Every term up to a depth, with `join` for each level.
    fn all(depth: usize, ends: &[Shape], join: fn(Shape, Shape) -> Shape) -> Vec<Shape> {
        let smaller = if depth == 0 { Vec::new() } else { Shape::all(depth - 1, ends, join) };
        let joined = smaller.iter().flat_map(|rest| (0..3).map(|leaf| join(rest.clone(), Shape::Leaf(leaf))));
        ends.iter().cloned().chain(joined).collect()
    }

    fn matches(&self, term: &Shape) -> bool {
        match (self, term) {
            (Shape::Any, _) | (Shape::AnyLeaf, Shape::Leaf(_)) | (Shape::Nil, Shape::Nil) => true,
            (Shape::Leaf(own), Shape::Leaf(other)) => own == other,
            (Shape::Node(own), Shape::Node(other)) | (Shape::Cons(own), Shape::Cons(other)) => {
                own[0].matches(&other[0]) && own[1].matches(&other[1])
            }
            _ => false,
        }
    }

    fn text(&self) -> String {
        match self {
            Shape::Any => "_".to_owned(),
            Shape::AnyLeaf => "l".to_owned(),
            Shape::Leaf(leaf) => LEAVES[*leaf].to_owned(),
            Shape::Node(parts) => format!("node({}, {})", parts[0].text(), parts[1].text()),
            Shape::Nil => String::new(),
            Shape::Cons(parts) => format!("{}, {}", parts[0].text(), parts[1].elements()),
        }
    }

    fn elements(&self) -> String {
        if matches!(self, Shape::Any) { "_ ...".to_owned() } else { self.text() }
    }
}

struct Rule {
    patterns: [Shape; 2],
    guards: Vec<(usize, bool)>,
    otherwise: bool,
    /// An earlier rule, so that there is no circle.
    before: Option<usize>,
}

fn random_rules(rng: &mut Rng) -> Vec<Rule> {
    let mut rules: Vec<Rule> = Vec::new();
    let fallbacks = rng.usize(..=4);
    for index in 0..rng.usize(1..10) {
        let otherwise = rng.usize(..4) < fallbacks;
        let before = Some(rng.usize(..=index))
            .filter(|other| *other < index && !otherwise && !rules[*other].otherwise && rng.bool());
        let guards = (0..rng.usize(..5).saturating_sub(2)).map(|_| (rng.usize(..2), rng.bool())).collect();
        rules.push(Rule { patterns: [Shape::tree(rng, 2), Shape::sequence(rng, 2)], guards, otherwise, before });
    }
    rules
}

fn text(rules: &[Rule]) -> String {
    let line = |(index, rule): (usize, &Rule)| {
        let guards =
            rule.guards.iter().map(|(guard, holds)| format!("{}{}", if *holds { "" } else { "!" }, GUARDS[*guard]));
        format!(
            "{}r{index}: <{}, [{}]> => error \"\" {} {} {};\n",
            rule.before.map(|other| format!("#[before(r{other})] ")).unwrap_or_default(),
            rule.patterns[0].text(),
            rule.patterns[1].elements(),
            if rule.guards.is_empty() { "" } else { "where" },
            guards.collect::<Vec<_>>().join(", "),
            if rule.otherwise { "otherwise" } else { "" },
        )
    };
    DECLARATIONS.to_owned() + &rules.iter().enumerate().map(line).collect::<String>()
}

/// The distinct sets of rules that are chosen in some state.
fn enumerate(rules: &[Rule]) -> BTreeSet<Vec<usize>> {
    let trees = Shape::all(3, &[0, 1, 2].map(Shape::Leaf), |rest, leaf| Shape::Node([rest, leaf].into()));
    let sequences = Shape::all(3, &[Shape::Nil], |rest, leaf| Shape::Cons([leaf, rest].into()));
    let matching = |terms: &[Shape], register: usize| -> BTreeSet<Vec<bool>> {
        terms.iter().map(|term| rules.iter().map(|rule| rule.patterns[register].matches(term)).collect()).collect()
    };
    let beats = |own: usize, other: usize| match (rules[own].otherwise, rules[other].otherwise) {
        (true, true) => own < other,
        (false, false) => {
            std::iter::successors(rules[own].before, |next| rules[*next].before).any(|next| next == other)
        }
        (_, is_fallback) => is_fallback,
    };
    let mut chosen = BTreeSet::new();
    let sequences = matching(&sequences, 1);
    for tree in matching(&trees, 0) {
        for (sequence, guards) in sequences.iter().flat_map(|sequence| (0..4).map(move |guards| (sequence, guards))) {
            let passes =
                |rule: usize| rules[rule].guards.iter().all(|(guard, holds)| (guards >> guard & 1 == 1) == *holds);
            let applying: Vec<usize> =
                (0..rules.len()).filter(|rule| tree[*rule] && sequence[*rule] && passes(*rule)).collect();
            chosen.insert(
                applying.iter().copied().filter(|rule| applying.iter().all(|other| !beats(*other, *rule))).collect(),
            );
        }
    }
    chosen
}

fn witnesses(errors: &[String]) -> Vec<&str> {
    errors.iter().filter_map(|error| error.strip_prefix("no rule covers `")?.split('`').next()).collect()
}

#[test]
fn verdicts_agree_with_enumeration() {
    let library = Library::default();
    let mut seen = BTreeSet::new();
    for seed in 0..600 {
        let rules = random_rules(&mut Rng::with_seed(seed));
        let (table, chosen) = (text(&rules), enumerate(&rules));
        let verdict = library.judge_text(&table);
        let overlaps: Vec<&String> = verdict.errors.iter().filter(|error| error.contains("both apply")).collect();
        let gaps = witnesses(&verdict.errors);
        assert_eq!(gaps.len() + overlaps.len(), verdict.errors.len(), "{table}{:?}", verdict.errors);
        assert_eq!(!gaps.is_empty(), chosen.contains(&Vec::new()), "{table}");
        assert_eq!(!overlaps.is_empty(), chosen.iter().any(|rules| rules.len() > 1), "{table}");
        for overlap in &overlaps {
            let is_named = |rule: &&usize| overlap.lines().next().unwrap().contains(&format!("`r{rule}`"));
            assert!(chosen.iter().any(|rules| rules.iter().filter(is_named).count() == 2), "{table}{overlap}");
        }
        let dead = verdict.warnings.iter().filter(|warning| warning.contains("never applies")).count();
        let never_chosen = rules.len() - chosen.iter().flatten().collect::<BTreeSet<_>>().len();
        assert!(if overlaps.is_empty() { dead == never_chosen } else { dead <= never_chosen }, "{table}");
        seen.insert((gaps.is_empty(), overlaps.is_empty(), dead == 0));
    }
    assert_eq!(seen.len(), 8, "some mix of verdicts is never tried");
}

#[test]
fn pasting_the_witnesses_completes_a_table_and_overlaps_nothing() {
    let library = Library::default();
    let mut added = 0;
    for seed in 0..150 {
        let rules = random_rules(&mut Rng::with_seed(seed));
        if enumerate(&rules).iter().any(|rules| rules.len() > 1) {
            continue;
        }
        let mut table = text(&rules);
        let dead = |warnings: &[String]| warnings.iter().filter(|warning| warning.contains("never applies")).count();
        let mut verdict = library.judge_text(&table);
        let dead_at_first = dead(&verdict.warnings);
        while !verdict.errors.is_empty() {
            let gaps = witnesses(&verdict.errors);
            assert!(gaps.len() == verdict.errors.len() && table.len() < 20_000, "{table}{:?}", verdict.errors);
            for witness in gaps {
                added += 1;
                table += &pasted(witness, &format!("pasted{added}"), false);
            }
            verdict = library.judge_text(&table);
        }
        assert_eq!(dead(&verdict.warnings), dead_at_first, "{table}");
    }
    assert!(added > 100);
}
