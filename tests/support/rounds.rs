//! How long the random tests of every package are. `AAM_LONG=1` gives each its full count, as in
//! `.ci/run`, and a larger number multiplies that.

/// A plain `cargo test` takes this share of each count.
const SHARE: usize = 5;

/// How many rounds to take, of a test whose full count is this.
pub fn rounds(full: usize) -> usize {
    match std::env::var("AAM_LONG") {
        Ok(factor) => full * factor.parse::<std::num::NonZeroUsize>().expect("AAM_LONG is a positive number").get(),
        Err(_) => full.div_ceil(SHARE),
    }
}
