//! Each of these misuses `warn`, a depth, a position or code that is read.

aam_runtime::machine! {
    machine Faulty extends aam_machines::Iswim;
    domains { m: Str; r: Read ::= lam | m; }
    var:    ev<x, ρ, κ> => co<ρ(x), κ> where warn "one", warn "two";
    number: ev<n, _, κ> => co<n, κ> where warn "{d} is unknown";
    boolean: ev<b, ρ, κ> => co<b, κ> where deeper_than(ρ, 10);
    operator: ev<op, _, κ> => co<line(κ), κ>;
    fn deep(κ) -> b;
    deep(κ) = deeper_than(κ, 10);
    fn load(m) -> r;
    #[reads_code("it is harmless")]
    load(m) -> lam = |_, text: &String| aam_runtime::syntax::Code::new("code", text);
}

aam_runtime::machine! {
    machine Importing extends aam_machines::Iswim;
    syntax { e += (import n) imports n; }
}

fn main() {}
