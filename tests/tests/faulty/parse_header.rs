//! There is no header.

aam_runtime::machine! {
    state <e>;
}

fn main() {}
