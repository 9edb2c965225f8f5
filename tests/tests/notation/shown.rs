//! This table is written exactly as `aam show` prints it. So what that prints compiles.

aam::machine! {
/// Sums, with a limit that a form can lower.
machine Shown;
syntax {
    b: Bool;
    n: Int;
    op: Operator ::= cases of apply;
    e: Exp ::= n | (op e0 e1) as Operation | (at-most! n e) | "?" as Hole;
}
domains {
    κ: Kont ::= mt | left(op, e, κ) | right(op, n, κ);
    κ with n_most = 100;
}

sugar (negate e) => (- 0 e);

state ev<e, κ>, co<n, κ>;
stack κ;

start e         => ev<e, mt>;
final co<n, mt> => n where !exceeds(n, 100);

number: ev<n, κ>                 => co<n, κ>;
#[site]
left:   ev<(op e0 e1), κ>        => ev<e0, left(op, e1, κ)>;
limit:  ev<(at-most! n e), κ>    => ev<e, κ[n_most -> n]>;
#[raised]
hole:   ev<"?", _>               => error "there is a \"hole\"";
right:  co<n, left(op, e, κ)>    => ev<e, right(op, n, κ)>;
#[call(op)]
apply:  co<n1, right(op, n0, κ)> => co<n, κ> where n = apply(op, n0, n1), !exceeds(n, κ.n_most);
large:  co<n, _>                 => error "{n} makes too much" otherwise;

fn exceeds(n, n) -> b = |number, most| number > most;
fn apply(op, n, n) -> n;

apply("+", n0, 0)  = n0;
apply("+", n0, n1) -> n = |left: &i64, right: &i64| left.saturating_add(*right);
apply("-", n0, n1) -> n = |left: &i64, right: &i64| left.saturating_sub(*right);
}

#[test]
fn a_table_is_shown_as_it_can_be_written() {
    let source = include_str!("shown.rs").replace("\r\n", "\n");
    let table = source.split_once("machine! {\n").unwrap().1.split_once("}\n\n#[test]").unwrap().0;
    let mut shown = Vec::new();
    aam::report::TableReport::new::<Shown>(aam::Stage::Written).text(&mut shown).unwrap();
    pretty_assertions::assert_eq!(String::from_utf8(shown).unwrap(), table);
}

#[test]
fn each_piece_of_a_rule_is_typeset_as_what_it_is() {
    let mut latex = Vec::new();
    aam::report::TableReport::new::<Shown>(aam::Stage::Written).latex(&mut latex).unwrap();
    let latex = String::from_utf8(latex).unwrap().replace("\\allowbreak", "");
    let row = r"$\con{ev}\langle (\form{at{-}most{!}}\ n\ e), \kappa \rangle $ & $\con{ev}\langle e, \kappa [n_{\word{most}}\mapsto n]\rangle $";
    assert!(latex.contains(row), "{latex}");
}
