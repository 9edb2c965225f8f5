//! The extended CESK* figure: `set` returns the old value with the new one's environment.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    syntax { e += (set! x e); }
    domains { a: Addr = &d; σ: Store = a -> d; κ += set(a, κ); }
    state <e, ρ, σ = {}, κ>;
    assign: <(set! x e), ρ, σ, κ> => <e, ρ, σ, set(&ρ(x), κ)>;
    set:    <v, ρ, σ, set(a, κ)>  => <vʼ, ρ, σ[a -> v], κ> where vʼ = σ(a);
}

fn main() {}
