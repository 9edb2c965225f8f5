//! Faults planted in the engines, to show that random testing finds them.

use crate::solve::planted::{Flaw, PLANTED};
use crate::{Engine, Random, machine};

machine! {
    pub(crate) machine Lambda;
    syntax {
        x: Var;
        e: Exp ::= x | v | (e0 e1) as App;
        v: Lam ::= (lambda (x) e) binds x in e;
    }
    domains {
        d: Closure = (v, env);
        env: Env = x -> d;
        k: Kont ::= mt | ar(e, env, k) | fn(v, env, k);
    }
    state <e, env, k>;
    start e => <e, {}, mt>;
    final <v, env, mt> => (v, env);
    var:  <x, env, k>                           => <v, env1, k> where (v, env1) = env(x);
    app:  <(e0 e1), env, k>                     => <e0, env, ar(e1, env, k)>;
    arg:  <v, env, ar(e, env1, k)>              => <e, env1, fn(v, env, k)>;
    #[call]
    call: <v, env, fn((lambda (x) e), env1, k)> => <e, env1[x -> (v, env)], k>;
}

fn caught(fault: Flaw) -> (String, String) {
    PLANTED.set(Some(fault));
    let found = Random::<Lambda>::new(500).soundness().unwrap_err();
    PLANTED.set(None);
    (found.program.unwrap(), found.reason)
}

#[test]
fn the_engines_are_sound_with_no_fault() {
    let tally = Random::<Lambda>::new(100).soundness().unwrap();
    assert_eq!((tally.unfired(), tally.analyses), (vec![], 100 * (Engine::ALL.len() + 1)));
    assert!(tally.incomplete * 10 < tally.analyses, "{tally:?}");
}

#[test]
fn a_missed_root_is_caught_and_shrunk() {
    // The continuation is lost at once, so the smallest program of all shows it.
    let (program, reason) = caught(Flaw::MissedRoot);
    assert_eq!(program.matches('(').count(), "(lambda (x) x)".matches('(').count(), "{program}");
    assert!(reason.contains("--gc"), "{reason}");
}

#[test]
fn a_strong_update_is_caught_and_shrunk() {
    let (program, reason) = caught(Flaw::StrongUpdate);
    assert!(program.matches("lambda").count() <= 5, "{program}");
    assert!(reason.contains("--gc") || reason.contains("per-state"), "{reason}");
}

#[test]
fn a_fault_that_shows_only_while_recording_is_caught() {
    let (_, reason) = caught(Flaw::ForgetfulRecording);
    assert!(reason.contains("--engine fast") && reason.contains("when it records paths"), "{reason}");
}
