//! `aam check --random`.

use super::arguments::{CheckOptions, Format};
use super::{Done, Failure, hints, watch};
use crate::report::RandomReport;
use crate::table::Table;
use crate::trust::random::Search;
use std::io::Write;

pub(crate) fn check(table: &'static Table, count: usize, options: &CheckOptions, out: &mut dyn Write) -> Done {
    let mut search = Search::new(table, count);
    (search.seed, search.overall) = (options.seed, crate::Limits::default().alarm(&watch::ALARM));
    search.limits.steps = options.max_steps.unwrap_or(search.limits.steps);
    search.limits.states = options.settings.flow.max_states.unwrap_or(search.limits.states);
    search.limits.memory =
        search.limits.memory.min(options.settings.flow.in_context(crate::Context::Zero).limits.memory);
    let result = watch::watched("checking", "programs", || search.soundness());
    let mut report = RandomReport::new(&result);
    match &result {
        Err(failure) if failure.program.is_none() && failure.tested < count => {
            return Err(Failure::usage(&failure.reason, ""));
        }
        Ok(tally) if tally.programs < count => report.stop = watch::ALARM.limit().map(hints::limit_reached),
        _ => {}
    }
    match options.format {
        Format::Text => report.text(out)?,
        Format::Json => report.json(out)?,
    }
    Ok(report.headline().into())
}
