//! A guard has no complement.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    syntax { n: Int; e += (when n e); }
    fn positive(n) -> Bool = |n| n > 0;
    when: <(when n e), ρ, κ> => <e, ρ, κ> where positive(n);
}

fn main() {}
