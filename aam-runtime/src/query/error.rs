//! Questions that have no answer.

use crate::{Limit, Position};
use std::fmt;

/// Why a question about an analysis has no answer.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum QueryError {
    /// No rule of the table records a fact of this name.
    #[non_exhaustive]
    NeverRecorded {
        /// The name that was asked for.
        name: String,
        /// The facts that its rules do record.
        recorded: Vec<&'static str>,
    },
    /// The text is neither `LINE:COL` nor `PATH:LINE:COL`.
    NotAPosition(String),
    /// No expression or binder is there.
    #[non_exhaustive]
    NoExpression {
        /// Where one was sought.
        at: String,
        /// The start of the nearest one's text, and its position.
        nearest: Option<(String, Position)>,
    },
    /// The table has no state that returns a value to a continuation, and no metafunction from an
    /// expression and an environment to one. So only its binders are known to have values.
    NoReturns,
    /// A limit cut the analysis short, so an answer could leave something out.
    Incomplete(Limit),
}

impl QueryError {
    /// What is wrong, and what might help.
    pub(crate) fn wording(&self) -> (String, Option<String>) {
        match self {
            QueryError::NeverRecorded { name, recorded } => (
                format!("no rule records `{name}`"),
                (!recorded.is_empty()).then(|| format!("the table records `{}`", recorded.join("`, `"))),
            ),
            QueryError::NotAPosition(text) => {
                (format!("`{text}` is not a position"), Some("write it as LINE:COL, such as `3:14`".to_owned()))
            }
            QueryError::NoExpression { at, nearest } => (
                format!("no expression starts at {at}"),
                nearest.as_ref().map(|(text, at)| format!("the nearest is {text} at {at}")),
            ),
            QueryError::NoReturns => (
                "the table does not tell what an expression returns".to_owned(),
                Some("it needs a state that returns a value to a continuation".to_owned()),
            ),
            QueryError::Incomplete(limit) => (format!("the analysis was cut short by the limit on {limit}"), None),
        }
    }
}

impl fmt::Display for QueryError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (fault, help) = self.wording();
        out.write_str(&fault)?;
        help.map_or(Ok(()), |help| write!(out, "; {help}"))
    }
}

impl std::error::Error for QueryError {}
