//! What the checker accepts, and input too large to keep in a file.

use super::{Library, Verdict};
use crate::check::scope::is_lexical;

fn extension(statements: &str) -> Verdict {
    Library::bundled().judge_text(&format!("machine Extension extends Cek; {statements}"))
}

/// Whether a table with no fault is shown to be lexical.
#[track_caller]
fn clean(statements: &str) -> bool {
    let verdict = extension(statements);
    assert_eq!([verdict.errors, verdict.warnings].concat(), [""; 0]);
    is_lexical(&verdict.machine.unwrap())
}

#[track_caller]
fn refused(statements: &str, reason: &str) {
    let errors = extension(statements).errors;
    assert!(matches!(&errors[..], [only] if only.contains(reason)), "{errors:?}");
}

#[test]
fn an_equality_is_the_same_test_either_way_round() {
    clean(
        "syntax { n: Int; e += (same n0 n1 e0 e1); }
        yes: <(same n0 n1 e _), ρ, κ> => <e, ρ, κ> where n0 == n1;
        no:  <(same n0 n1 _ e), ρ, κ> => <e, ρ, κ> where n1 != n0;",
    );
}

#[test]
fn an_added_field_is_the_same_test_in_every_rule() {
    let table = "domains { b: Bool; κ with b = false; } syntax { e += (marked e0 e1); }
        yes: <(marked e _), ρ, κ> => <e, ρ, κ> where κ.b;";
    refused(table, "no rule covers `<(marked e0 e1), ρ, κ> where !κ.b`");
    clean(&format!("{table} no: <(marked _ e), ρ, κ> => <e, ρ, κ> where !κ.b;"));
}

#[test]
fn a_rule_that_only_leads_to_a_final_state_is_no_loop() {
    clean(
        "syntax { e += fail; }
        final <fail, _, mt> => outcome fail;
        unwind: <fail, ρ, _> => <fail, ρ, mt> otherwise;",
    );
}

#[test]
fn allow_silences_a_rule() {
    clean("syntax { e += spin; } #[allow(dead)] spin: <spin, ρ, κ> => <spin, ρ, κ>;");
    assert!(!clean("syntax { e += (closed e); } #[allow(scope)] closed: <(closed e), _, κ> => <e, {}, κ>;"));
}

#[test]
fn binders_may_be_bound_one_at_a_time() {
    assert!(clean(
        "syntax { e += (let ((x e0) ...) e) binds x in e; }
        domains { κ += next(x, [x1 ...], e, ρ, κ); }
        none: <(let () e), ρ, κ>                   => <e, ρ, κ>;
        some: <(let ((x e0) (x1 _) ...) e), ρ, κ>  => <e0, ρ, next(x, [x1 ...], e, ρ, κ)>;
        more: <v, ρ1, next(x, [x1, x2 ...], e, ρ, κ)> => <v, ρ1, next(x1, [x2 ...], e, ρ[x -> (v, ρ1)], κ)>;
        last: <v, ρ1, next(x, [], e, ρ, κ)>           => <e, ρ[x -> (v, ρ1)], κ>;",
    ));
}

#[test]
fn a_round_owes_only_its_own_binder() {
    let table = |binds: &str, tail: &str| {
        format!(
            "syntax {{ e += (first e (x e1) ...) binds {binds} in e1; }}
            domains {{ κ += try([x ...], [e ...], ρ, κ); }}
            first: <(first e (x e1) ...), ρ, κ> => <e, ρ, try([x ...], [e1 ...], ρ, κ)>;
            take:  <v, ρ1, try([x], [e], ρ, κ)> => <e, ρ[x -> (v, ρ1)], κ>;
            skip:  <v, ρ1, try([_, x1 @ _, x ...], [_, e, _ ...], ρ, κ)> => <e, ρ[x1 -> (v, ρ1)], κ> where same_length([x ...], [x ...]);
            next:  <v, ρ1, try([_, x ...], {tail}, ρ, κ)> => <v, ρ1, try([x ...], [e ...], ρ, κ)> otherwise;
            none:  <_v, _, try(_, _, _, _)> => error \"no clause\" otherwise;"
        )
    };
    assert!(clean(&table("each x", "[_, e ...]")));
    for (binds, tail) in [("x", "[_, e ...]"), ("each x", "[e ...]")] {
        let warnings = extension(&table(binds, tail)).warnings;
        assert!(warnings.iter().any(|warning| warning.contains("which this rule does not bind")), "{binds} {tail}");
    }
    refused(
        "syntax { e += (let (x ...) (e ...)) binds each x in e; } let: <(let (_ ...) (_ ...)), _, _> => error \"\";",
        "under one `...`",
    );
}

#[test]
fn closures_need_a_call() {
    let uncalled = "call: <v, ρ, fn((lambda (x) e), ρ1, κ)> => <e, ρ1[x -> (v, ρ)], κ>;";
    assert!(matches!(&extension(uncalled).warnings[..], [only] if only.contains("no rule is marked `#[call]`")));
    let allowed = Library::bundled().judge_text(&format!("#[allow(no_calls)] machine M extends Cek; {uncalled}"));
    assert_eq!([allowed.errors, allowed.warnings].concat(), [""; 0]);
}

#[test]
fn arithmetic_gets_a_hint() {
    for term in ["n0 / n1", "n0/n1", "n0/2", "n0 * n1", "n0 % (n1)"] {
        let rule = format!("div: <(div n0 n1), ρ, κ> => <{term}, ρ, κ>;");
        let errors = extension(&format!("syntax {{ n: Int; e += (div n0 n1); }} {rule}")).errors;
        assert!(matches!(&errors[..], [only] if only.contains("computes with Rust functions")), "{term}: {errors:?}");
    }
}

#[test]
fn a_table_that_binds_a_variable_again_is_not_lexical() {
    assert!(!clean(
        "syntax { e += (rebind x v e); }
        rebind: <(rebind x v e), ρ, κ> => <e, ρ[x -> (v, ρ)], κ>;",
    ));
}

#[test]
fn a_condition_may_call_a_function_that_fills_its_own_addresses() {
    clean(
        "domains { a: Addr = &d; }
        fn survives(d) -> Bool;
        survives(d) = true where fresh a, a := d;
        #[before(var)]
        lost: <x, ρ, _> => error \"lost\" where !survives(ρ(x));",
    );
}

#[test]
fn terms_of_any_depth_are_refused() {
    let rule = |term: String| format!("#[before(var)] deep: <x, ρ, κ> => <x, ρ, κ> where {term};");
    refused(&rule(format!("{}true{}", "(".repeat(1000), ")".repeat(1000))), "levels deep");
    refused(&rule(format!("{}true", "!".repeat(100_000))), "levels deep");
    refused(&rule(format!("{}{{}} == {{}}", "{} + ".repeat(100_000))), "levels deep");
    refused(&rule(format!("{}x = x", "x @ ".repeat(100_000))), "levels deep");
    refused(&rule(format!("_ = ρ{}", "[x -> _]".repeat(100_000))), "levels deep");
    refused(&rule(format!("_ = [{}]", "κ, ".repeat(100_000))), "at most 128 items");
    refused(&rule(format!("_ = {}x{}", "ρ[".repeat(40), " -> _]".repeat(40))), "expected `Var`");
}

#[test]
fn tables_too_large_to_generate_are_refused() {
    let doubling: String = (0..60).map(|n| format!("t{} = two(t{n}, t{n}), ", n + 1)).collect();
    let function = "domains { t: Tree ::= leaf | two(t0, t1); } fn grow(t) -> t;";
    refused(&format!("{function} grow(t0) = leaf where {doubling} t60 == t0; grow(t) = t;"), "is too large");
    let cases: String = (0..300).map(|n| format!("same({n}) = {n};")).collect();
    refused(&format!("syntax {{ n: Int; }} fn same(n) -> n; {cases} same(n) = n;"), "too many tests");
    let operands: String = (0..40).map(|n| format!(" _n{n}")).collect();
    let wide = format!("syntax {{ n: Int; v += n; e += (wide e ...); }} wide: <(wide{operands}), _, _> => error \"\";");
    assert!(extension(&wide).errors.iter().any(|error| error.contains("too many tests")));
    let constructors: String = (0..31_000).map(|n| format!("| leaf{n}")).collect();
    refused(&format!("domains {{ t: Tree ::= {constructors}; }}"), "at most 30000");
}

/// rustdoc only sees that these examples fail.
#[test]
fn the_reference_quotes_the_real_messages() {
    let examples: Vec<&str> =
        include_str!("../../../docs/notation.md").split("```rust,compile_fail\n").skip(1).collect();
    assert!(examples.len() >= 8);
    for example in examples {
        let parts: Vec<&str> = example.split("```").collect();
        let code = parts[0].lines().map(|line| line.strip_prefix("# ").unwrap_or(line));
        let mut library = Library::bundled();
        let name = library.add(&code.collect::<Vec<_>>().join("\n")).remove(0);
        let verdict = library.judge(&library.0[&name]);
        let messages = [("error", verdict.errors), ("warning", verdict.warnings)]
            .map(|(level, all)| all.iter().map(|message| format!("{level}: {message}\n")).collect::<String>());
        assert_eq!(parts[2].strip_prefix("text\n").unwrap(), messages.concat());
    }
}
