//! `aam check`.

use super::arguments::{CheckOptions, Format};
use super::json::Json;
use super::{Done, Status, terminal, watch};
use crate::syntax::Tree;
use crate::{Outcome, Verdict};
use std::io::Write;
use std::rc::Rc;

pub(crate) fn check(tree: &Rc<Tree>, options: &CheckOptions, out: &mut dyn Write) -> Done {
    let analyzer = options.settings.analyzer(options.max_steps)?;
    let verdict = watch::watched("checking", "states or steps", || analyzer.check_tree(tree, options.seed));
    let limit_reached = |limit| options.settings.flow.limit_reached(limit, Some(analyzer.effective_engine()));
    let (status, name, steps, message) = match &verdict {
        Verdict::Covered(run) | Verdict::CoveredSoFar(run) | Verdict::Assumed { run, .. } => {
            let which = match &verdict {
                Verdict::Assumed { step, at, .. } => {
                    format!("those before step {step}, where it assumes something at {at}")
                }
                _ => "them".to_owned(),
            };
            let covered =
                format!("the stages agree on {}, and the analysis covers {which}", terminal::count(run.steps, "step"));
            match run.outcome {
                Outcome::Limit(limit) => (
                    Status::Limit,
                    "limit",
                    Some(run.steps),
                    format!("{covered}; then {}", super::hints::limit_reached(limit)),
                ),
                _ => (Status::Done, "covered", Some(run.steps), covered),
            }
        }
        Verdict::Incomplete(limit) => {
            (Status::Limit, "limit", None, format!("the analysis is incomplete: {}", limit_reached(*limit)))
        }
        Verdict::Missed { step, reason } => {
            (Status::Failed, "missed", Some(*step), format!("after {}, {reason}", terminal::count(*step, "step")))
        }
    };
    match options.format {
        Format::Text => writeln!(out, "{name}: {}", terminal::harmless(&message))?,
        Format::Json => Json::document(out, |json| {
            json.key("verdict")?.text(name)?;
            steps.iter().try_for_each(|steps| json.key("steps")?.scalar(*steps))?;
            if let Verdict::Assumed { at, .. } = &verdict {
                json.key("assumed_at")?.text(&at.to_string())?;
            }
            json.key("message")?.text(&message)
        })?,
    }
    Ok(status)
}
