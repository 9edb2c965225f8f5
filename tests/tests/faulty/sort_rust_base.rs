pub struct Colour;

aam_runtime::machine! {
    machine M;
    syntax { e: Exp ::= (paint); }
    domains { c: Colour = base Colour; }
    state <e>;
    start e => <e>;
    final <_> => outcome done;
}

fn main() {}
