//! `aam why`.

use super::arguments::{Format, WhyOptions};
use super::{Done, Failure, Status, terminal, watch};
use crate::query::QueryError;
use crate::query::results::expression_at;
use crate::report::ExplanationReport;
use crate::syntax::Tree;
use std::io::{self, Write};
use std::rc::Rc;

pub(crate) fn why(tree: &Rc<Tree>, options: &WhyOptions, out: &mut dyn Write) -> Done {
    let misused = |error: QueryError| {
        let (fault, help) = error.wording();
        Failure::usage(&fault, &help.unwrap_or_default())
    };
    // A slip in the position should not wait for the analysis.
    let span = expression_at(tree, &options.at).map_err(misused)?;
    let analyzer = options.analyzer();
    let analysis = watch::watched("analyzing", "states", || analyzer.analyze_tree(tree));
    let explanation = watch::watched("tracing", "states", || analysis.why(span)).map_err(misused)?;
    let explanation = watch::watched("trying finer contexts", "states", || explanation.try_finer_contexts());
    let advice = |limit| options.flow.limit_reached(limit, None);
    let mut report = ExplanationReport::new(&explanation);
    (report.palette, report.advice) = (terminal::palette(io::stdout()), &advice);
    match options.format {
        Format::Json => report.json(out)?,
        Format::Text => report.text(out)?,
    }
    Ok(if explanation.limit.is_none() { Status::Done } else { Status::Limit })
}
