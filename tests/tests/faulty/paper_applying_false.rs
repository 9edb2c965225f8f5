//! The extended CESK* figure has no rule for applying `#f`, or for `callcc` of `#f`.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    syntax { v += callcc | #f as False; e += (if e0 e1 e2); }
    domains { v += kont(κ); κ += if(e0, e1, ρ, κ); }
    if:      <(if e0 e1 e2), ρ, κ>                 => <e0, ρ, if(e1, e2, ρ, κ)>;
    else:    <#f, _, if(_, e1, ρʼ, κ)>             => <e1, ρʼ, κ>;
    then:    <v, _, if(e0, _, ρʼ, κ)>              => <e0, ρʼ, κ> otherwise;
    capture: <(lambda (x) e), ρ, fn(callcc, _, κ)> => <e, ρ[x -> (kont(κ), {})], κ>;
    again:   <kont(κ1), ρ, fn(callcc, _, κ)>       => <kont(κ), ρ, κ1>;
    throw:   <v, ρ, fn(kont(κ), _, _)>             => <v, ρ, κ>;
    itself:  <callcc, ρ, fn(callcc, _, κ)>         => <kont(κ), ρ, κ>;
}

fn main() {}
