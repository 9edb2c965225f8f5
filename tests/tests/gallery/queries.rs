//! The values of expressions, in machines that capture, inspect or delay their continuations.

use super::*;
use aam_machines::{Ceshk, CeskExt, Cm, Iswim, Lk, ShiftReset};
use aam_runtime::Value;

/// Callees are noted by rules, and `check` holds them to runs. An expression's values are found another
/// way, from the stacks that it returns to. So the first must be among the values of the operator.
fn operators_have_their_callees<M: Machine>() {
    let mut compared = 0;
    let mut holds = |program: &Program<M>, engine| {
        let analysis = Analyzer::new(Context::Zero).engine(engine).analyze(program);
        let flows = analysis.flows().unwrap();
        analysis.calls().iter().all(|call| {
            let is_application = analysis.source().slice(call.span).starts_with("((");
            let operator = analysis.expression_at(&format!("{}:{}", call.at.line, call.at.column + 1));
            let Some(operator) = operator.ok().filter(|_| is_application) else { return true };
            let values: Vec<Value> = flows.values(operator).unwrap().iter().map(|value| value.describe()).collect();
            // `callcc` calls its operand at the same application.
            let calls_operand = values.iter().any(|value| value.to_string() == "callcc");
            let mut closures = call.found.iter().filter(|callee| callee.at.is_some() && !calls_operand);
            closures.all(|callee| {
                compared += usize::from(callee.span != Some(operator));
                values.contains(callee)
            })
        })
    };
    let claim = |program: &Program<M>, _: &_| holds(program, Engine::Fast) && holds(program, Engine::Refined);
    Random::<M>::new(rounds(900)).holds(claim).unwrap();
    assert!(compared >= 10, "only {compared} callees came from elsewhere");
}

#[test]
fn an_operator_has_every_closure_that_is_called_there() {
    operators_have_their_callees::<CeskExt>();
    operators_have_their_callees::<Ceshk>();
    operators_have_their_callees::<Cm>();
    operators_have_their_callees::<Lk>();
    operators_have_their_callees::<ShiftReset>();
    operators_have_their_callees::<Iswim>();
}

/// The values of the expression at a position.
fn values<M: Machine>(text: &str, position: &str) -> Vec<String> {
    let analysis = analyze::<M>(text);
    texts(&analysis.flows().unwrap().values(analysis.expression_at(position).unwrap()).unwrap())
}

#[test]
fn an_expression_that_takes_no_step_has_its_value() {
    assert_eq!(values::<CeskExt>("((lambda (x) x) #f)", "1:2"), ["closure at 1:2"]);
    assert_eq!(values::<CeskExt>("((lambda (x) x) #f)", "1:17"), ["#f"]);
    assert_eq!(values::<Iswim>("(letrec ((f (lambda () 1))) (f))", "1:13"), ["closure at 1:13"]);
    // Nothing calls the function that would return it.
    assert_eq!(values::<CeskExt>("(lambda (x) (lambda (y) y))", "1:13"), [""; 0]);
}

#[test]
fn a_use_of_a_variable_has_what_the_tests_before_it_allow() {
    let text = "(define (f x) (if (pair? x) x (list x)))\n(f (f 1))";
    assert_eq!(values::<aam_machines::Scheme>(text, "1:29"), ["pair"]);
    assert_eq!(values::<aam_machines::Scheme>(text, "1:37"), ["1"]);
    // The reader names this operand, and the variable holds a thunk: neither hides the value.
    assert_eq!(values::<aam_machines::Scheme>(text, "2:4").last().unwrap(), "pair");
    assert_eq!(values::<Lk>("((lambda (x) x) ((lambda (y) y) (lambda (z) z)))", "1:14"), ["closure at 1:33"]);
}

#[test]
fn an_expression_has_the_values_that_a_continuation_returns_for_it() {
    let text = "((lambda (r) r) (callcc (lambda (k) ((lambda (u) #f) (k (lambda (y) y))))))";
    assert_eq!(values::<CeskExt>(text, "1:17"), ["closure at 1:57"]);
    assert_eq!(values::<CeskExt>(text, "1:54"), [""; 0]);
    let text = "((lambda (r) r) (catch (throw (lambda (y) y)) (lambda (e) e)))";
    assert_eq!(values::<Ceshk>(text, "1:17"), ["closure at 1:31"]);
}
