//! A Rust function may have no result.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    syntax { n: Int; e += (half n e); }
    fn half(n) -> n? = |n| (n % 2 == 0).then_some(n / 2);
    half: <(half n e), ρ, κ> => <e, ρ, κ> where n1 = half(n);
}

fn main() {}
