//! Write an abstract machine once, as a transition table in [`machine!`], and get its interpreter
//! and a sound analyzer. The method is Van Horn and Might's "Abstracting Abstract Machines".
//!
//! ```
//! use aam_runtime::{Context, machine};
//!
//! machine! {
//!     /// The call-by-value λ-calculus.
//!     pub machine Cek;
//!     syntax {
//!         x: Var;
//!         e: Exp ::= x | v | (e0 e1) as App;
//!         v: Lam ::= (lambda (x) e) binds x in e;
//!     }
//!     domains {
//!         d: Closure = (v, ρ);
//!         ρ: Env = x -> d;
//!         κ: Kont ::= mt | ar(e, ρ, κ) | fn(v, ρ, κ);
//!     }
//!     state <e, ρ, κ>;
//!     start e => <e, {}, mt>;
//!     final <v, ρ, mt> => (v, ρ);
//!     var:  <x, ρ, κ>                         => <v, ρ1, κ> where (v, ρ1) = ρ(x);
//!     app:  <(e0 e1), ρ, κ>                   => <e0, ρ, ar(e1, ρ, κ)>;
//!     arg:  <v, ρ, ar(e, ρ1, κ)>              => <e, ρ1, fn(v, ρ, κ)>;
//!     #[call]
//!     call: <v, ρ, fn((lambda (x) e), ρ1, κ)> => <e, ρ1[x -> (v, ρ)], κ>;
//! }
//!
//! fn main() -> Result<(), aam_runtime::SyntaxError> {
//!     let program = Cek::parse("((lambda (x) x) (lambda (y) y))")?;
//!     assert_eq!(Cek::run(&program).steps, 4);
//!     let analysis = Cek::analyze(&program, Context::Kcfa(1));
//!     assert_eq!(analysis.results()[0].to_string(), "closure at 1:17");
//!     Ok(())
//! }
//! ```
//!
//! | to | use |
//! | --- | --- |
//! | step through a run, at any stage of the derivation | [`Run`] |
//! | pick an engine, set limits, or check an analysis against a run | [`Analyzer`] |
//! | read what an analysis found | [`Analysis`] |
//! | ask for an expression's values, callers, paths and graphs | [`query`] |
//! | choose how calls are told apart | [`Context`], or your own [`Policy`] |
//! | step through the abstract machine | [`Explorer`] |
//! | test a machine on random programs | [`Random`] |
//! | use Rust types in a table | [`Base`], [`Answer`] and [`lattice`] |
//! | write a parser of your own | [`syntax`] |
//! | look inside a state | [`view`] |
//! | write reports, or serialize results | `report`, with the feature `reports` |
//! | get a command line with reports | `cli::main`, with the feature `cli` |

#![warn(missing_docs)]
// No layer below the reports asks about features, so without them some of it goes unused.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

#[cfg(feature = "cli")]
pub mod cli;
#[cfg(test)]
mod layers;
pub mod query;
#[cfg(feature = "reports")]
pub mod report;
mod run;
mod solve;
mod step;
mod store;
pub mod syntax;
#[doc(hidden)]
mod table;
mod trust;
pub mod view;

pub use query::analyzer::Analyzer;
pub use query::explorer::{AbstractState, Explorer};
pub use query::findings::{Certainty, Finding};
pub use query::results::{Analysis, Binding, Site};
pub use run::{Finished, Outcome, Run, RunError, Stage, Warning};
pub use solve::Engine;
pub use step::policy::{Allocation, Call, Context, Event, Origin, ParseContextError, Policy, Time};
pub use store::console::Console;
pub use store::lattice;
pub use store::limits::{Alarm, Limit, Limits};
pub use syntax::{Position, Program, Span, SyntaxError};
pub use table::base::{Base, Name};
pub use trust::Verdict;
pub use trust::random::{Counterexample, Random, Tally};
#[doc(inline)]
pub use view::answer::{Answer, Receiver};
pub use view::machine::Machine;
pub use view::{Term, Value};

/// Declares an abstract machine by its transition table.
///
/// The table is checked, and becomes a type that implements [`Machine`], with a module of types for
/// its syntax and states.
#[macro_export]
macro_rules! machine {
    ($($table:tt)*) => { $crate::generated::machine! { @runtime($crate) $($table)* } };
}

/// What generated code uses. It changes with every version.
#[doc(hidden)]
pub mod generated {
    pub use crate::__if_native as if_native;
    #[cfg(native)]
    pub use crate::run::native::{Direct, Entries};
    pub use crate::run::{Interpreter, Runner};
    pub use crate::solve::fast::{DONE, FastCode, RunAhead as Fast};
    pub use crate::step::execute::{Activation, Moment};
    pub use crate::store::console::Wrapper;
    pub use crate::store::heap::layout::Layout;
    pub use crate::store::heap::sequence::OpenSequence;
    pub use crate::store::heap::{Fault, Heap};
    pub use crate::store::lattice::Answers;
    pub use crate::store::lattice::elements::{DeclaredLattice, LatticeSort, Lattices};
    pub use crate::store::lattice::transfer::{Known, OwnTransfer, Transfer};
    pub use crate::store::limits::refusal;
    pub use crate::store::word::Word;
    pub use crate::syntax::code::{library, line, load, module, position};
    pub use crate::syntax::{Read, Validate};
    pub use crate::table::base::BaseSort;
    pub use crate::table::*;
    pub use crate::view::answer::{WordReceiver, viewed};
    pub use crate::view::value::Describe;
    pub use crate::view::value::Wording;
    pub use crate::{Machine, Name};
    pub use Option::{None, Some};
    pub use Result::{Err, Ok};
    pub use aam_macros::machine;

    /// Holds if a Rust function returns what its table says. It is there for its message.
    #[diagnostic::on_unimplemented(
        message = "this function returns `{Found}`, but the table declares `{Self}`",
        label = "returns `{Found}`",
        note = "declare a function that returns an `Option` with `?`, as in `-> n?`, and any other without"
    )]
    pub trait Declared<Found> {
        fn from_found(found: Found) -> Self;
    }

    #[diagnostic::do_not_recommend]
    impl<T> Declared<T> for T {
        #[inline(always)]
        fn from_found(found: T) -> T {
            found
        }
    }

    #[inline(always)]
    pub fn as_declared<T: Declared<Found>, Found>(found: Found) -> T {
        T::from_found(found)
    }

    /// Gives the Rust type of a base sort, by a hash of its name.
    pub trait HasBase<const NAME: u64> {
        type Type;
    }
}

/// Runs code that may recurse as deep as its input.
fn with_stack<R>(run: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(256 << 10, 8 << 20, run)
}
