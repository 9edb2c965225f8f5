//! Each of these misuses a map or a set, or forgets that a key may be missing.

aam_runtime::machine! {
    machine Faulty extends aam_machines::Prototypes;
    domains { S: Seen = set d; }
    fn one(M, d) -> d;
    one(M, d) = M(d);
    fn two(S, d) -> d;
    two(S, d) = d where S[d] := d;
    fn three(M, d) -> d;
    three(M, d) = d where add d to M;
    fn four(d) -> n;
    four(d) = size(d);
    fn five(M, d) -> d;
    five(M, d0) = d where d = M(d0);
}

aam_runtime::machine! {
    machine Keyed extends aam_machines::Prototypes;
    domains { A: Folded = map fold(d) -> d; B: Summed = map sum(d) -> d; }
}

fn main() {}
