use super::*;
use aam_machines::iswim::{Exp, Primitive};
use aam_machines::*;
use aam_runtime::view::Ref;

#[test]
fn the_papers_machines_are_sound() {
    assert_sound::<Cek>(100);
    assert_sound::<Lk>(50);
    assert_sound::<LkOpt>(50);
    assert_sound::<LkPostponed>(50);
    assert_sound::<CeskExt>(200);
    assert_sound::<Ceshk>(200);
    assert_sound::<Cm>(200);
}

#[test]
fn the_gallery_is_sound() {
    assert_sound::<Iswim>(500);
    assert_sound::<Imp>(200);
    assert_sound::<ShiftReset>(500);
    assert_sound::<Effects>(1000);
    assert_sound::<Objects>(1000);
    assert_sound::<Blame>(500);
    assert_sound::<DynamicScope>(200);
    assert_sound::<Amb>(500);
}

#[test]
fn the_languages_of_text_are_sound() {
    assert_sound::<Taint>(1000);
    assert_sound::<Prototypes>(500);
    assert_sound::<Bytecode>(200);
}

#[test]
fn a_seed_fixes_the_programs() {
    let programs = |seed| {
        let mut texts = Vec::new();
        let record = |program: &Program<Iswim>, _: &_| {
            texts.push(program.to_string());
            true
        };
        Random::<Iswim>::new(50).seed(seed).holds(record).unwrap();
        texts
    };
    assert_eq!(programs(1), programs(1));
    assert_ne!(programs(1), programs(2));
}

#[test]
fn machines_that_differ_are_told_apart() {
    let failure = Random::<Ceshk>::new(100).agrees_with::<Cek>().unwrap_err();
    assert!(failure.reason.starts_with("`cek` cannot read it"), "{failure}");
    // Under dynamic scope, a function that is returned loses its variables.
    let failure = Random::<Cek>::new(2000).agrees_with::<DynamicScope>().unwrap_err();
    assert!(failure.program.unwrap().matches("lambda").count() <= 4);
}

#[derive(PartialEq, Clone, Copy)]
enum Type {
    Number,
    Truth,
}

fn type_of(expression: Ref<Exp>) -> Option<Type> {
    match expression.get()? {
        Exp::Int(_) => Some(Type::Number),
        Exp::True | Exp::False => Some(Type::Truth),
        Exp::If(test, yes, no) => {
            type_of(yes).filter(|own| type_of(test) == Some(Type::Truth) && type_of(no) == Some(*own))
        }
        Exp::App(operator, operands) => {
            let types: Vec<_> = operands.get()?.elements.into_iter().map(type_of).collect();
            let is_test = matches!(operator.term().get()?, Primitive::Less | Primitive::Equal);
            (types == [Some(Type::Number); 2]).then_some(if is_test { Type::Truth } else { Type::Number })
        }
        _ => None,
    }
}

#[test]
fn well_typed_programs_go_wrong_only_in_arithmetic() {
    let typed = || Random::<Iswim>::new(rounds(400)).filter(|program| type_of(program.syntax()).is_some());
    let rule = |run: &aam_runtime::Finished| answer(&run.outcome).strip_prefix("error ").map(String::from);
    let tally = typed().holds(|_, run| rule(run).is_none_or(|rule| rule == "overflow" || rule == "division_by_zero"));
    assert!(!tally.unwrap().unfired().contains(&"multiply"));
    // Shrinking keeps to the filter: `(/ / 0)` would be as short.
    let failure = typed().holds(|_, run| rule(run).is_none_or(|rule| rule == "overflow")).unwrap_err();
    assert_eq!(failure.program.unwrap(), "(/ 0 0)");
}

#[test]
fn a_filter_that_nothing_passes_fails_the_test() {
    let failure = Random::<Cek>::new(1).filter(|_| false).soundness().unwrap_err();
    assert_eq!((failure.program, failure.tested), (None, 0));
}

#[test]
fn a_panic_is_a_counterexample() {
    let failure = Random::<Iswim>::new(100)
        .holds(|_, run| run.value().expect("no value").at.is_none() || run.steps > 0)
        .unwrap_err();
    assert_eq!(failure.reason, "panicked: no value");
}
