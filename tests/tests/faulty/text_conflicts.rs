//! Precedence settles none of these conflicts.

aam_runtime::machine! {
    machine Operators;
    syntax text {
        n: Int;
        e: Exp ::= n | e0 "+" e1 as Plus | "if" e0 "then" e1 ("else" e2)?, right 1;
    }
    state <e>;
    start e => <e>;
    final <_> => outcome read;
}

aam_runtime::machine! {
    machine Blocks extends aam_machines::Curly;
    syntax text { s += B; }
}

fn main() {}
