//! A metafunction names the store.

use aam_machines::Lk;

aam_runtime::machine! {
    machine Faulty extends Lk;
    fn content(a) -> s;
    content(a) = σ(a);
}

fn main() {}
