//! `aam run`.

use super::arguments::{RunFormat, RunOptions};
use super::output::{self, CapturedOutput, ProgramOutput};
use super::{Done, Status, terminal, watch};
use crate::Outcome;
use crate::report::RunReport;
use crate::run::Execution;
use crate::syntax::Tree;
use std::io::{self, Write};
use std::rc::Rc;

pub(crate) fn run(tree: &Rc<Tree>, options: &RunOptions, out: &mut dyn Write) -> Done {
    let mut execution = Execution::new(tree, options.stage);
    execution.set_limits(options.bounds.limits(options.max_steps));
    execution.runner.seed = options.seed;
    execution.runner.console.arguments.extend_from_slice(&options.arguments);
    execution.firings = options.stats.then(|| vec![0; tree.table.rules.len()]);
    match options.format {
        RunFormat::Json => execution.runner.console.stream = Some(Box::new(CapturedOutput)),
        RunFormat::Text if !options.trace => execution.runner.console.stream = Some(Box::<ProgramOutput>::default()),
        _ => {}
    }
    if options.trace {
        watch::yield_terminal();
    }
    let advice = |limit| options.limit_reached(limit);
    let mut report = RunReport::of(&mut execution, options.stage);
    (report.has_trace, report.palette) = (options.trace, terminal::palette(io::stderr()));
    report.advice = &advice;
    report.take_output = Some(output::take_captured);
    let finished = match options.format {
        RunFormat::Json => watch::watched("running", "steps", || report.json(&mut *out))?,
        RunFormat::Html => watch::watched("running", "steps", || report.html(&mut *out))?,
        RunFormat::Text => {
            let finished = watch::watched("running", "steps", || report.play(out))?;
            output::take_failure().map_or(Ok(()), Err)?;
            report.write_result(&finished, out)?;
            out.flush()?;
            report.complaints(&finished).iter().for_each(|complaint| terminal::complain(complaint));
            finished
        }
    };
    super::statistics::of_run(&execution);
    Ok(match finished.outcome {
        Outcome::Value(_) => Status::Done,
        Outcome::Limit(_) => Status::Limit,
        _ => Status::Failed,
    })
}
