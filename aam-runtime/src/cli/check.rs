//! `aam check`.

use super::arguments::{CheckOptions, Format};
use super::{Done, Status, hints, watch};
use crate::report::VerdictReport;
use crate::report::verdict::Headline;
use crate::syntax::Tree;
use std::io::Write;
use std::rc::Rc;

pub(crate) fn check(tree: &Rc<Tree>, options: &CheckOptions, out: &mut dyn Write) -> Done {
    let analyzer = options.settings.analyzer(options.max_steps)?;
    let verdict = watch::watched("checking", "states or steps", || analyzer.check_tree(tree, options.seed));
    let advice = |limit| options.settings.flow.limit_reached(limit, Some(analyzer.effective_engine()));
    let mut report = VerdictReport::new(&verdict);
    (report.advice_on_run, report.advice_on_analysis) = (&hints::limit_reached, &advice);
    match options.format {
        Format::Text => report.text(out)?,
        Format::Json => report.json(out)?,
    }
    Ok(report.headline().into())
}

impl From<Headline> for Status {
    fn from(headline: Headline) -> Status {
        match headline {
            Headline::Covered => Status::Done,
            Headline::Limit => Status::Limit,
            Headline::Missed => Status::Failed,
        }
    }
}
