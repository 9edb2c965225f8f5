//! Two guards may both hold.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    syntax { n: Int; e += (sign n e0 e1); }
    fn positive(n) -> Bool = |n| n > 0;
    fn even(n) -> Bool = |n| n % 2 == 0;
    plus:  <(sign n e _), ρ, κ> => <e, ρ, κ> where positive(n);
    minus: <(sign n _ e), ρ, κ> => <e, ρ, κ> where even(n);
    zero:  <(sign _ _ _), _, _> => error "no sign" otherwise;
}

fn main() {}
