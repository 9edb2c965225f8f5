//! A layer is checked with the table that extends it, and each hook must have its type.

aam_runtime::machine! {
    #[layer]
    machine Grammar;
    syntax text { n: Int; e: Exp ::= n | "twice" e; }
    state <e>;
}

aam_runtime::machine! {
    machine Unfinished extends Grammar;
    start e => <e>;
    final <n> => n;
}

aam_runtime::machine! {
    machine Hooked extends aam_machines::Iswim;
    validate = 1;
    wording = 2;
}

aam_runtime::machine! {
    machine Misspelt extends aam_machines::Iswim;
    domains { M: Shelf = map n -> d; }
    imports [|require(n)|];
    number: ev<n, ρ, κ> => co<border(ρ), κ>;
}

aam_runtime::machine! {
    machine Styled extends aam_machines::Iswim;
    syntax { e += (stop); }
    stop: ev<e @ (stop), _, _> => error "{e:cuont}";
}

fn main() {}
