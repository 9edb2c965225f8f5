//! What ties a table to the Rust types that show its terms.

use super::View;
use crate::table::Table;

/// A machine that [`machine!`](crate::machine) declared. Only the macro implements this.
pub trait Machine: Copy + 'static {
    /// The sort of its programs.
    type Syntax<'a>: View<'a>;
    /// Its states.
    type State<'a>: View<'a>;

    #[doc(hidden)]
    fn table() -> &'static Table;
}
