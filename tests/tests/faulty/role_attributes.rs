//! Roles in the wrong places.

aam_runtime::machine! {
    machine Faulty extends aam_machines::Cek;
    #[raised]
    var: <x, ρ, κ> => <v, ρ1, κ> where (v, ρ1) = ρ(x);
    #[raised] #[unbound]
    app: <(_ _), _, _> => error "no";
    arg: <v, ρ, ar(e, ρ1, κ)> => <e, ρ1, fn(v, ρ, κ)> where #[assumptions] record calls(v);
    stack ρ;
}

fn main() {}
