//! Rules are ranked in a circle.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    #[before(app, second)]
    first:  <(x _), _, _> => error "first";
    #[before(app, first)]
    second: <(_ x), _, _> => error "second";
}

fn main() {}
