//! `#[before]` names no rule.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    #[before(apply)]
    now: <(e v), ρ, κ> => <e, ρ, ar(v, ρ, κ)>;
}

fn main() {}
