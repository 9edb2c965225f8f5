//! A long run goes on in native code, unless it has little memory. Both ways must give the same.

use aam_machines::{Iswim, Lua, Scheme};
use aam_runtime::{Finished, Limit, Limits, Machine, Outcome, Program, Run, Stage};

const TOO_LITTLE_FOR_NATIVE_CODE: usize = 256 << 20;
const WARM_UP: u64 = 100_000;

fn both_ways<M: Machine>(text: &str, limits: Limits) -> Finished {
    let program = Program::<M>::parse(text).unwrap_or_else(|error| panic!("{error}"));
    let [native, interpreted] = [limits, limits.memory(TOO_LITTLE_FOR_NATIVE_CODE)]
        .map(|limits| Run::new(&program, Stage::Written).limits(limits).finish());
    assert_eq!(native.outcome, interpreted.outcome, "{text}");
    assert_eq!((native.steps, &native.output), (interpreted.steps, &interpreted.output), "{text}");
    assert!(native.steps > 2 * WARM_UP, "{text} takes only {} steps", native.steps);
    native
}

fn value<M: Machine>(text: &str) -> String {
    let finished = both_ways::<M>(text, Limits::default());
    finished.value().unwrap_or_else(|| panic!("{:?}", finished.outcome)).to_string()
}

fn printed(text: &str) -> String {
    both_ways::<Lua>(text, Limits::default()).output
}

#[test]
fn recursion() {
    let fib = "(letrec ((fib (lambda (n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2))))))) (fib 22))";
    assert_eq!(value::<Scheme>(fib), "17711");
    let fib = "(let ((fib (lambda (self) (lambda (n) (if (< n 2) n (+ ((self self) (- n 1)) ((self self) (- n 2))))))))
                 ((fib fib) 22))";
    assert_eq!(value::<Iswim>(fib), "17711");
}

#[test]
fn numbers_that_change_their_sort() {
    // The sum of 1 to 100,000, and two to the power of 100.
    let sum = "(do ((i 1 (+ i 1)) (s 0 (+ s (if (> i 60000) (inexact i) i)))) ((> i 100000) s))";
    assert_eq!(value::<Scheme>(sum), "5000050000.0");
    let power = "(do ((i 0 (+ i 1)) (p 1 (if (= 0 (modulo i 500)) (* p 2) p))) ((= i 50000) p))";
    assert_eq!(value::<Scheme>(power), "1267650600228229401496703205376");
    assert_eq!(
        printed("local s = 0 for i = 1, 100000 do s = s + (i > 60000 and i / 1 or i) end print(s)"),
        "5000050000.0\n"
    );
}

#[test]
fn data_that_outlives_collections() {
    let halves = "(define v (make-vector 100 '()))
                  (do ((i 0 (+ i 1))) ((= i 100000))
                    (vector-set! v (modulo i 100) (cons (/ i 2.0) (vector-ref v (modulo i 100)))))
                  (apply + (map (lambda (l) (apply + l)) (vector->list v)))";
    assert_eq!(value::<Scheme>(halves), "2499975000.0");
    let keys = "local t, n = {}, 0
                for i = 1, 20000 do t['k' .. i] = i; t[i + 0.5] = i; t[{}] = i end
                for i = 1, 20000 do n = n + t['k' .. i] - t[i + 0.5] end
                for _, v in pairs(t) do n = n + v end
                print(n, t.k777)";
    assert_eq!(printed(keys), "600030000\t777\n");
}

#[test]
fn fields_that_come_and_go() {
    let text = "local base = {x = 1}
                local t, s = setmetatable({}, {__index = base}), 0
                for i = 1, 30000 do
                  if i == 10001 then t.x = 2 elseif i == 20001 then t.x = nil; t.y = 7; base.x = 3 end
                  s = s + t.x
                end
                print(s)";
    assert_eq!(printed(text), "60000\n");
}

#[test]
fn a_procedure_that_is_replaced() {
    let text = "(define (f) 1)
                (do ((i 0 (+ i 1)) (s 0 (+ s (f)))) ((= i 60000) s) (if (= i 50000) (set! f (lambda () 3))))";
    assert_eq!(value::<Scheme>(text), "80000");
}

#[test]
fn continuations_and_coroutines() {
    let text = "(define n 0) (define k #f)
                (define r (+ 1 (call/cc (lambda (c) (set! k c) 0))))
                (set! n (+ n 1))
                (if (< n 30000) (k r) r)";
    assert_eq!(value::<Scheme>(&format!("(let () {text})")), "30000");
    let text = "local s = 0
                for i in coroutine.wrap(function() for i = 1, 10000 do coroutine.yield(i) end end) do s = s + i end
                print(s)";
    assert_eq!(printed(text), "50005000\n");
}

#[test]
fn code_that_the_run_reads() {
    let text = "local s = 0
                for i = 1, 200 do s = s + load('local t = {} for j = 1, 500 do t[j] = {j} end return #t + ' .. i)() end
                print(s)";
    assert_eq!(printed(text), "120100\n");
    let text = "(do ((i 0 (+ i 1)) (s 0 (+ s (if (< i 40000) 0 (eval `(* 2 ,i) (interaction-environment)))))) ((= i 40010) s))";
    assert_eq!(value::<Scheme>(text), "800090");
}

#[test]
fn an_error_is_at_its_place() {
    let text = "(define (walk l)\n  (walk (cdr l)))\n(walk (make-list 100000 0))";
    let Outcome::Error(error) = both_ways::<Scheme>(text, Limits::default()).outcome else { panic!("no error") };
    assert_eq!(error.at.to_string(), "2:9");
}

#[test]
fn the_limit_on_steps_is_exact() {
    for steps in [300_000, 300_001, 333_333] {
        let finished = both_ways::<Scheme>("(let loop ((i 0)) (loop (+ i 1)))", Limits::default().steps(steps));
        assert_eq!((finished.outcome, finished.steps), (Outcome::Limit(Limit::Steps), steps));
    }
}

aam_runtime::machine! {
    machine Countdown;
    syntax {
        n: Int;
        e: Exp ::= (from n);
    }
    domains { k: Kont ::= mt; }
    state ev<e, k>, co<n, k>;
    start e => ev<e, mt>;
    begin: ev<(from n), k> => co<n, k>;
    count: co<n, k>        => co<before(n), k>;
    fn before(n) -> n = |number| if number == 0 { panic!("the bottom") } else { number - 1 };
}

#[test]
fn a_panic_in_a_tables_rust_can_be_caught() {
    let panic = std::panic::catch_unwind(|| Countdown::run(&Countdown::parse("(from 300000)").unwrap()).steps);
    assert_eq!(panic.unwrap_err().downcast_ref::<&str>(), Some(&"the bottom"));
}
