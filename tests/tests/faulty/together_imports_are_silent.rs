//! What was imported for a faulty table, or from it or its extensions, reports nothing more.

mod helpers {
    pub trait Double {
        fn double(self) -> i64;
    }

    impl Double for i64 {
        fn double(self) -> i64 {
            2 * self
        }
    }

    pub fn negate(number: i64) -> i64 {
        -number
    }

    pub fn same(number: i64) -> i64 {
        number
    }
}

mod parent {
    use crate::helpers::{Double, negate, same};
    use aam_machines::Cek;
    use aam_runtime::lattice::Interval;

    aam_runtime::machine! {
        pub machine Faulty extends Cek;
        syntax { n: Int; }
        fn negative(n) -> n = negate;
        fn twice(n) -> n = |number| number.double();
        fn broken(n: Int) -> n = same;
        lattice Interval for n;
    }
}

aam_runtime::machine! {
    machine Child extends parent::Faulty;
}

aam_runtime::machine! {
    #[nonexhaustive]
    machine Headless extends aam_machines::Cek;
}

use child::{Exp, Kont::Mt};
use parent::faulty::*;

fn main() {
    let _ = |expression: Exp, _: Val, _: headless::Lam| matches!(expression, Exp::App(..));
    let _ = (Mt, Headless::parse(""));
}
