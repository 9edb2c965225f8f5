//! Every report of the command, for any [`Write`]. This needs the feature `reports`.
//!
//! | of | type | formats |
//! | --- | --- | --- |
//! | an analysis | [`AnalysisReport`], [`Sarif`], [`Baseline`] | text, one line a finding, JSON, HTML, DOT, SARIF, a baseline |
//! | the answer to [`why`](crate::Analysis::why) | [`ExplanationReport`] | text, JSON |
//! | a run | [`RunReport`] | text, JSON, HTML |
//! | a [check](crate::Analyzer::check) of one program, or of [random ones](crate::Random::soundness) | [`VerdictReport`], [`RandomReport`] | text, JSON |
//! | a machine's table | [`TableReport`] | text, JSON, LaTeX |
//!
//! A method buffers what it writes, and flushes it at the end. It fails only if the writer does.
//!
//! With this feature, results are also [`Serialize`](serde::Serialize), in the shape of the command's JSON.

pub(crate) mod allowances;
mod analysis;
pub(crate) mod baseline;
mod dot;
mod explanation;
mod findings;
mod html;
pub(crate) mod json;
mod latex;
pub(crate) mod message;
mod page;
mod random;
mod run;
mod sarif;
pub(crate) mod table;
mod text;
pub(crate) mod verdict;

pub use analysis::AnalysisReport;
pub use baseline::Baseline;
pub use explanation::ExplanationReport;
pub use random::RandomReport;
pub use run::RunReport;
pub use sarif::Sarif;
pub use table::TableReport;
pub use text::Section;
pub use verdict::VerdictReport;

use crate::Limit;
use std::fmt;
use std::io::{self, BufWriter, Write};

macro_rules! opaque {
    ($($name:ident $(<$life:lifetime>)?),*) => {$(
        impl fmt::Debug for $name$(<$life>)? {
            fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
                out.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    )*};
}

opaque!(AnalysisReport<'_>, ExplanationReport<'_>, RandomReport<'_>, RunReport<'_>, TableReport, VerdictReport<'_>);

/// Says what stopped some work. The command also names the flag that moves the limit.
pub(crate) type Advice<'a> = &'a dyn Fn(Limit) -> String;

pub(crate) fn limit_reached(limit: Limit) -> String {
    if limit == Limit::Interrupt {
        "it was interrupted".to_owned()
    } else {
        format!("the limit on {limit} was reached")
    }
}

type Out<'a> = BufWriter<&'a mut dyn Write>;

/// A buffer that is only dropped would keep a failure to itself.
fn buffered<R>(mut out: impl Write, write: impl FnOnce(&mut Out) -> io::Result<R>) -> io::Result<R> {
    let mut out = BufWriter::new(&mut out as &mut dyn Write);
    let result = write(&mut out)?;
    out.flush().map(|()| result)
}
