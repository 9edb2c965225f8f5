//! The queries, which need no feature. Each expected answer is worked out from the table.

use aam_runtime::query::{AbstractValue, Fate, FindingKind, Note, QueryError, StepKind, Topic};
use aam_runtime::{Analysis, Analyzer, Context, Engine, Limit, Limits, Run, Span, Stage, machine};

machine! {
    machine Pairs;
    syntax {
        x: Var;
        n: Int;
        lam: Lam ::= (lambda (x) e) binds x in e;
        e: Exp ::= x | n | lam | (cons e0 e1) | (car e) | (fail n) | (guess n) | (all e0 e ...) | (e0 e1) as App;
    }
    domains {
        d: Value ::= n | closure(lam, ρ) | pair(d1, d2);
        ρ: Env = x -> d;
        κ: Kont ::= mt | ar(e, ρ, κ) | fn(d, κ) | left(e, ρ, κ) | right(d, κ) | first(κ) | more([d ...], [e ...], ρ, κ);
    }
    state ev<e, ρ, κ>, co<d, κ>;
    start e => ev<e, {}, mt>;
    final co<d, mt> => d;

    var:    ev<x, ρ, κ>            => co<ρ(x), κ>;
    number: ev<n, _, κ>            => co<n, κ>;
    lambda: ev<lam, ρ, κ>          => co<closure(lam, ρ), κ>;
    cons:   ev<(cons e0 e1), ρ, κ> => ev<e0, ρ, left(e1, ρ, κ)>;
    left:   co<d, left(e, ρ, κ)>   => ev<e, ρ, right(d, κ)>;
    right:  co<d2, right(d1, κ)>   => co<pair(d1, d2), κ>;
    car:    ev<(car e), ρ, κ>      => ev<e, ρ, first(κ)>;
    first:  co<pair(d, _), first(κ)> => co<d, κ>;
    no_pair: co<d, first(_)>       => error "{d} is no pair" otherwise;
    #[raised]
    fail:   ev<(fail n), _, _>     => error "it fails with {n}";
    guess:  ev<(guess n), _, κ>    => co<n, κ> where #[assumptions] record trusted(n);

    all:  ev<(all e0 e ...), ρ, κ>                 => ev<e0, ρ, more([], [e ...], ρ, κ)>;
    next: co<d, more([d0 ...], [e, e1 ...], ρ, κ)> => ev<e, ρ, more([d0 ..., d], [e1 ...], ρ, κ)>;
    last: co<d, more([d0 ...], [], _, _)>          => error "{d0} and then {d}";

    app:  ev<(e0 e1), ρ, κ>  => ev<e0, ρ, ar(e1, ρ, κ)>;
    arg:  co<d, ar(e, ρ, κ)> => ev<e, ρ, fn(d, κ)>;
    #[call(d0)]
    call: co<d, fn(d0 @ closure((lambda (x) e), ρ), κ)> => ev<e, ρ[x -> d], κ>;
    no_function: co<_, fn(d, _)> => error "{d} is no function" otherwise;
}

machine! {
    machine Countdown;
    syntax { n: Int; e: Exp ::= (tick e) | (stop n); }
    state at<e>;
    start e => at<e>;
    final at<(stop n)> => n;
    tick: at<(tick e)> => at<e>;
}

/// One function is called on two others, at 3:5 and then at 2:21.
const IDENTITY: &str = "\
((lambda (id)
   ((lambda (first) (id (lambda (b) b)))
    (id (lambda (a) a))))
 (lambda (x) x))";

fn analyze(text: &str) -> Analysis {
    Pairs::analyze(&Pairs::parse(text).unwrap(), Context::Zero)
}

fn at(analysis: &Analysis, position: &str) -> Span {
    analysis.expression_at(position).unwrap()
}

fn texts<T: ToString>(items: impl IntoIterator<Item = T>) -> Vec<String> {
    items.into_iter().map(|item| item.to_string()).collect()
}

fn positions(analysis: &Analysis, spans: Vec<Span>) -> Vec<String> {
    texts(spans.into_iter().map(|span| analysis.source().position(span)))
}

#[test]
fn any_expression_or_binder_has_its_values_under_every_engine() {
    let (program, both) = (Pairs::parse(IDENTITY).unwrap(), ["closure at 2:25", "closure at 3:9"]);
    for engine in [Engine::Fast, Engine::Widened, Engine::PerState, Engine::Collecting] {
        let analysis = Analyzer::new(Context::Zero).engine(engine).analyze(&program);
        let flows = analysis.flows().unwrap();
        let values = |position| texts(flows.values(at(&analysis, position)).unwrap());
        for position in ["1:1", "2:4", "2:14", "2:21", "3:5", "4:11", "4:14"] {
            assert_eq!(values(position), both, "{position}");
        }
        for position in ["1:11", "2:22", "4:2"] {
            assert_eq!(values(position), ["closure at 4:2"], "{position}");
        }
        // Nothing calls `(lambda (a) a)`.
        assert!(values("3:18").is_empty() && values("3:21").is_empty());
    }
}

#[test]
fn the_values_are_those_of_the_context() {
    let analysis = Pairs::analyze(&Pairs::parse(IDENTITY).unwrap(), Context::Kcfa(1));
    let flows = analysis.flows().unwrap();
    assert_eq!(texts(flows.values(at(&analysis, "3:5")).unwrap()), ["closure at 3:9"]);
    assert_eq!(texts(flows.results()), ["closure at 2:25"]);
}

#[test]
fn a_value_has_a_place_of_making_and_fields() {
    let analysis = analyze("((lambda (k) ((lambda (unused) (cons (cons 1 2) (lambda (y) k))) 4)) 3)");
    let flows = analysis.flows().unwrap();
    let only = |values: &[AbstractValue<'_>]| {
        assert_eq!(values.len(), 1, "{values:?}");
        positions(&analysis, values[0].made_at())
    };
    let results = flows.results();
    assert_eq!(only(&results), ["1:32"]);
    let [head, tail] = &results[0].fields()[..] else { panic!("a pair has two fields") };
    assert_eq!([only(&head.values), only(&tail.values)], [["1:38"], ["1:49"]]);
    assert_ne!(head.values, results);
    assert_eq!(texts(head.values[0].fields().into_iter().flat_map(|field| field.values)), ["1", "2"]);
    // A closure holds the variables that it uses, and not all that are in scope.
    let [captured] = &tail.values[0].fields()[..] else { panic!("the closure uses one variable") };
    assert_eq!((captured.name, texts(&captured.values)), ("k", vec!["3".to_owned()]));
    assert_eq!(only(&captured.values), ["1:70"]);
}

#[test]
fn a_closure_escapes_through_data_and_other_closures() {
    for (body, escapes) in [
        ("f", true),
        ("(cons 1 (cons f 2))", true),
        ("(lambda (y) (lambda (z) f))", true),
        ("(f 1)", false),
        ("(lambda (y) y)", false),
        ("(car (cons 1 f))", false),
    ] {
        for context in [Context::Zero, Context::Kcfa(1), Context::Mcfa(1)] {
            let program = Pairs::parse(&format!("((lambda (f) {body})\n(lambda (x) x))")).unwrap();
            let analysis = Pairs::analyze(&program, context);
            let flows = analysis.flows().unwrap();
            let closure = flows.values(at(&analysis, "2:1")).unwrap()[0];
            assert_eq!(flows.reachable(flows.results()).contains(&closure), escapes, "{body} at {context}");
        }
    }
}

#[test]
fn callers_and_callees_are_the_two_ends_of_the_call_graph() {
    let analysis = analyze(IDENTITY);
    assert_eq!(texts(analysis.callees(at(&analysis, "3:5")).unwrap()), ["closure at 4:2"]);
    assert_eq!(positions(&analysis, analysis.callers(at(&analysis, "4:2")).unwrap()), ["2:21", "3:5"]);
    assert_eq!(analysis.callers(at(&analysis, "3:9")), Ok(Vec::new()));

    let graph = analysis.call_graph();
    assert_eq!(positions(&analysis, graph.vertices().filter_map(|own| own.span).collect()), ["1:2", "2:5", "4:2"]);
    let edges: Vec<_> = graph.edges().map(|edge| (edge.from, edge.to, edge.name)).collect();
    assert_eq!(edges, [(0, 1, "1:1"), (1, 2, "2:4"), (1, 3, "3:5"), (2, 3, "2:21")]);
}

#[test]
fn the_state_graph_of_a_straight_run_is_that_run() {
    let program = Pairs::parse("(car (cons 1 2))").unwrap();
    let analysis = Analyzer::new(Context::Zero).engine(Engine::PerState).analyze(&program);
    let graph = analysis.state_graph();
    let rules = ["start", "car", "cons", "number", "left", "number", "right", "first"];
    assert!(graph.edges().map(|edge| (edge.from, edge.to, edge.name)).eq((0..8).map(|n| (n, n + 1, rules[n]))));
    assert_eq!((graph.vertices().len(), graph.limit()), (9, None));
}

#[test]
fn a_false_flow_has_a_path_and_a_context_that_removes_it() {
    let analysis = analyze(IDENTITY);
    let explanation = analysis.why(at(&analysis, "2:14")).unwrap().try_finer_contexts();
    let [false_flow, true_flow] = &explanation.reasons[..] else { panic!("{explanation:?}") };
    assert_eq!((false_flow.topic, false_flow.value.to_string()), (Topic::Binding, "closure at 2:25".to_owned()));
    let stops = |kind| texts(false_flow.path.iter().filter(|step| step.kind == kind).map(|step| &step.at));
    assert_eq!(stops(StepKind::Made), ["2:25"]);
    assert_eq!(stops(StepKind::Bound), ["4:11", "2:14"]);
    assert_eq!(false_flow.removed_by(), Some(Context::Mcfa(1)));
    assert_eq!(true_flow.finer, [(Context::Mcfa(1), Fate::Kept), (Context::Mcfa(2), Fate::Kept)]);
}

#[test]
fn findings_have_kinds_and_results_have_notes() {
    let kinds = |text| analyze(text).findings().iter().map(|found| found.kind()).collect::<Vec<_>>();
    assert_eq!(kinds("(car 1)"), [FindingKind::Definite]);
    assert_eq!(kinds("((lambda (f) (cons (f (cons 1 2)) (f 3))) (lambda (p) (car p)))"), [FindingKind::Possible]);
    assert_eq!(kinds("(fail 1)"), [FindingKind::Raised]);

    assert_eq!(analyze("1").notes(), []);
    assert_eq!(texts(analyze("(cons 1 (guess 7))").notes()), ["assumed at 1:9: 7"]);
    assert_eq!(
        Countdown::analyze(&Countdown::parse("(stop 0)").unwrap(), Context::Kcfa(1)).notes(),
        [Note::IdleContext]
    );
}

/// The elements of a sequence are cells, which an engine with a store in each state must still be able to read.
#[test]
fn every_engine_quotes_the_elements_of_a_sequence() {
    let program = Pairs::parse("(all 1 (lambda (x) x) 3)").unwrap();
    for engine in Engine::ALL {
        let [finding] = &Analyzer::new(Context::Zero).engine(*engine).analyze(&program).findings()[..] else {
            panic!("{engine:?} should have one finding")
        };
        assert_eq!(finding.message, "1, closure at 1:8 and then 3", "{engine:?}");
        assert_eq!(texts(&finding.values), ["closure at 1:8", "1", "3"], "{engine:?}");
    }
}

#[test]
fn a_stuck_run_tells_its_nearest_rule() {
    let mut run = Run::new(&Pairs::parse("(car 1)").unwrap(), Stage::Written);
    assert_eq!(run.why_stuck(), None);
    run.finish();
    let nearest = run.why_stuck().unwrap().nearest.unwrap();
    assert_eq!((nearest.name, nearest.found.as_deref()), ("first", Some("1")));
    assert!(nearest.needs.len() == 1 && nearest.needs[0].starts_with("`pair("), "{nearest:?}");

    let mut run = Run::new(&Pairs::parse("1").unwrap(), Stage::Written);
    run.finish();
    assert_eq!(run.why_stuck(), None);
}

#[test]
fn a_fact_that_no_rule_records_is_an_error() {
    let analysis = analyze("1");
    assert_eq!(analysis.try_facts("trusted"), Ok(Vec::new()));
    let error = analysis.try_facts("trust").unwrap_err();
    assert_eq!(error.to_string(), "no rule records `trust`; the table records `calls`, `trusted`");
    assert_eq!(analysis.facts("trust"), []);

    let analysis = Countdown::analyze(&Countdown::parse("(tick (stop 0))").unwrap(), Context::Zero);
    let whole = at(&analysis, "1:1");
    assert!(matches!(analysis.callees(whole), Err(QueryError::NeverRecorded { .. })));
    assert!(matches!(analysis.callers(whole), Err(QueryError::NeverRecorded { .. })));
    assert_eq!(analysis.flows().unwrap().values(whole), Err(QueryError::NoReturns));
}

#[test]
fn a_question_about_no_expression_is_an_error() {
    let analysis = analyze("(car 1)");
    assert_eq!(analysis.expression_at("one"), Err(QueryError::NotAPosition("one".to_owned())));
    let error = analysis.expression_at("1:5").unwrap_err();
    assert_eq!(error.to_string(), "no expression starts at 1:5; the nearest is 1 at 1:6");
    for span in [Span::new(1, 3), Span::new(900, 901)] {
        let errors = [
            analysis.flows().unwrap().values(span).err(),
            analysis.why(span).err(),
            analysis.callees(span).err(),
            analysis.callers(span).err(),
        ];
        assert!(errors.iter().all(|error| matches!(error, Some(QueryError::NoExpression { .. }))), "{errors:?}");
    }
}

#[test]
fn an_incomplete_analysis_promises_nothing() {
    let analyzer = Analyzer::new(Context::Zero).limits(Limits::default().states(8));
    let analysis = analyzer.analyze(&Pairs::parse(IDENTITY).unwrap());
    assert_eq!(analysis.flows().err(), Some(QueryError::Incomplete(Limit::States)));
    assert_eq!(analysis.single_target(&analysis.calls()[0]), None);
    assert_eq!(analysis.why(at(&analysis, "1:1")).unwrap().limit, Some(Limit::States));
    assert_eq!([analysis.call_graph().limit(), analysis.state_graph().limit()], [Some(Limit::States); 2]);
}
