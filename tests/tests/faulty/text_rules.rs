//! Rules and sugar that do not fit the grammar of text, and a form that has no rule.

aam_runtime::machine! {
    machine Faulty extends aam_machines::Curly;
    syntax text { s += "unless" "(" e ")" B | "skip" ";"; }
    sugar [|unless (e) B|] => [|if e B|];
    unbound n => [|null|];
    until: ev<[|while (e) until B|], _, κ> => co<1, κ>;
    power: ev<[|e0 ^ e1|], _, κ> => co<1, κ>;
}

aam_runtime::machine! {
    machine Uncovered extends aam_machines::Curly;
    syntax text { s += "repeat" B ("until" e ";")?; }
    repeat: ev<[|repeat B|], ρ, κ> => ev<B, ρ, κ>;
}

aam_runtime::machine! {
    machine Bracketed extends aam_machines::Cek;
    var: <[|x|], ρ, κ> => <v, ρ1, κ> where (v, ρ1) = ρ(x);
}

fn main() {}
