//! Closures with no `#[call]` are a warning even where warnings are denied.
#![deny(warnings, deprecated)]

aam_runtime::machine! {
    machine Uncalled extends aam_machines::Cek;
    call: <v, ρ, fn((lambda (x) e), ρ1, κ)> => <e, ρ1[x -> (v, ρ)], κ>;
}

fn main() {
    compile_error!("this is the only error");
}
