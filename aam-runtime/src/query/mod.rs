//! What can be asked of an analysis or a run, as data.
//!
//! | to find | ask |
//! | --- | --- |
//! | what may go wrong, how grave it is, and what a reader must know besides | [`Analysis::findings`], [`Finding::kind`], [`Analysis::notes`] |
//! | what is wrong in code that no run reaches | [`Analysis::dormant_findings`] |
//! | the kinds that each procedure takes and returns | [`Analysis::signatures`] |
//! | the expression at a position | [`Analysis::expression_at`] |
//! | the values of an expression or a binder | [`Analysis::flows`], then [`Flows::values`] |
//! | where a value is made, what it holds, and all that it reaches | [`AbstractValue::made_at`], [`AbstractValue::fields`], [`Flows::reachable`] |
//! | what a call may call, and who may call a procedure | [`Analysis::callees`], [`Analysis::callers`] |
//! | what rules have noted with `record` | [`Analysis::try_facts`] |
//! | how a value gets somewhere, and which finer context removes it | [`Analysis::why`] |
//! | the call graph and the state graph | [`Analysis::call_graph`], [`Analysis::state_graph`] |
//! | why a run is stuck | [`Run::why_stuck`](crate::Run::why_stuck) |
//!
//! An expression or a binder is named by its [`Span`](crate::Span). One piece of text may stand for
//! several expressions, as the operand of a macro does; an answer is then about them all.

pub(crate) mod allowance;
pub(crate) mod analyzer;
pub(crate) mod calls;
mod captures;
mod descriptions;
pub(crate) mod dormant;
mod error;
pub(crate) mod explorer;
pub(crate) mod findings;
pub(crate) mod flow_graph;
mod flows;
mod graphs;
pub(crate) mod messages;
pub(crate) mod misspellings;
mod notes;
mod number_set;
mod operands;
mod paths;
pub(crate) mod procedures;
pub(crate) mod results;
mod returns;
pub(crate) mod shown;
mod signatures;
mod solution;
mod statistics;
pub(crate) mod stuck;
pub(crate) mod topics;
pub(crate) mod value_sets;
mod why;
pub(crate) mod wording;

pub use error::QueryError;
pub use findings::FindingKind;
pub use flows::{AbstractValue, Field, Flows};
pub use graphs::{Edge, Graph, Vertex};
pub use notes::Note;
pub use operands::Ingredient;
pub use paths::{Step, StepKind};
pub use signatures::Signature;
pub use stuck::{NearestRule, Stuck};
pub use topics::Topic;
pub(crate) use why::Origin;
pub use why::{Explanation, Fate, Reason};

use crate::{Analysis, Analyzer, Finding, Site};
