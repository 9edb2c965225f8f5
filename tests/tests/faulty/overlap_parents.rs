//! Two parents each give a form a rule.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Left extends Cek;
    #[before(app)]
    left: <(x _), _, _> => error "left";
}

aam_runtime::machine! {
    machine Right extends Cek;
    #[before(app)]
    right: <(_ x), _, _> => error "right";
}

aam_runtime::machine! {
    machine Faulty extends Left, Right;
}

fn main() {}
