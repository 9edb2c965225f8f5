//! `aam why`.

use super::arguments::{Format, WhyOptions};
use super::json::Json;
use super::{Done, Failure, Status, terminal, watch};
use crate::query::flows::{Flows, Step};
use crate::query::topics::{Topic, topics, words};
use crate::solve::provenance::Target;
use crate::syntax::{Span, Tree};
use crate::{Analysis, Context, Value};
use std::io::{self, Write};
use std::rc::Rc;
use std::time::Duration;

/// A finer context is given up when it has this many times the states of the one asked for…
const FINER_GROWTH: usize = 20;
/// …or this many, if that is more.
const FINER_STATES: usize = 200_000;
/// Few states may still pass many values, so without `--timeout` it is also given up after this long.
const FINER_TIME: Duration = Duration::from_secs(10);

/// A value at the position, and how it gets there.
struct Reason {
    topic: Topic,
    value: Value,
    path: Vec<Step>,
    /// What became of it in each finer context that was tried.
    finer: Vec<(Context, Fate)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Removed,
    Kept,
    /// The analysis was given up.
    Unknown,
}

pub(crate) fn why(tree: &Rc<Tree>, options: &WhyOptions, out: &mut dyn Write) -> Done {
    let span = locate(tree, &options.at)?;
    let analysis = watch::watched("analyzing", "states", || options.flow.tracer().analyze_tree(tree));
    let mut flows = Flows::new(&analysis);
    let mut here: Vec<(Topic, Vec<Target>)> = Vec::new();
    for ((_, topic), targets) in topics(&analysis).into_iter().filter(|((own, _), _)| own.start == span.start) {
        match here.iter_mut().find(|(own, _)| *own == topic) {
            Some((_, known)) => known.extend(targets),
            None => here.push((topic, targets)),
        }
    }
    here.sort_by_key(|(topic, _)| *topic);
    // An application is asked about its callees, and a variable that is evaluated about its value there.
    let has = |wanted| here.iter().any(|(topic, _)| *topic == wanted);
    let is_call = has(Topic::Callees) || here.iter().any(|(topic, _)| matches!(topic, Topic::Offending(_)));
    let unwanted = if is_call { Some(Topic::Returned) } else { has(Topic::Returned).then_some(Topic::Binding) };
    here.retain(|(topic, _)| Some(*topic) != unwanted);
    let mut reasons = Vec::new();
    for (topic, targets) in &here {
        for value in analysis.values(words(&analysis, targets)) {
            reasons.push(Reason { topic: *topic, path: flows.path(targets, &value, span), value, finer: Vec::new() });
        }
    }
    // A message may quote the callee, or its name, beside the operands that it fails on.
    let of = |reason: &Reason| (reason.topic == Topic::Callees).then(|| reason.value.clone());
    let callees: Vec<Value> = reasons.iter().filter_map(of).collect();
    let is_callee =
        |value: &Value| callees.iter().any(|own| own == value || own.text.is_some() && own.text == value.text);
    reasons.retain(|reason| !matches!(reason.topic, Topic::Offending(_)) || !is_callee(&reason.value));
    if analysis.is_complete() && tree.table.has_calls() {
        try_finer(tree, options, span, analysis.states(), &mut reasons);
    }
    match options.format {
        Format::Json => json(tree, &analysis, &reasons, out)?,
        Format::Text => text(tree, &analysis, options, span, &reasons, out)?,
    }
    Ok(if analysis.is_complete() { Status::Done } else { Status::Limit })
}

fn locate(tree: &Tree, at: &str) -> Result<Span, Failure> {
    let numbers = at.rsplit_once(':').and_then(|(rest, column)| {
        let (file, line) = rest.rsplit_once(':').map_or((None, rest), |(file, line)| (Some(file), line));
        Some((file, line.parse::<u32>().ok()?, column.parse::<u32>().ok()?))
    });
    let Some((file, line, column)) = numbers else {
        return Err(Failure::usage(&format!("`{at}` is not a position"), "write it as LINE:COL, such as `--at 3:14`"));
    };
    let file = file.filter(|file| *file != tree.source.file_name(Span::default()));
    let spans = tree.nodes.iter().map(|node| (tree.source.position(node.span), node.span));
    let nearest = spans
        .filter(|(position, span)| !span.is_empty() && position.file.as_deref() == file)
        .min_by_key(|(own, span)| (own.line.abs_diff(line), own.column.abs_diff(column), span.end));
    match nearest {
        Some((position, span)) if (position.line, position.column) == (line, column) => Ok(span),
        _ => {
            let help =
                nearest.map(|(own, span)| format!("the nearest is {} at {own}", terminal::quote(&tree.source, span)));
            Err(Failure::usage(&format!("no expression starts at {at}"), &help.unwrap_or_default()))
        }
    }
}

fn finer(context: Context) -> Context {
    match context {
        Context::Zero => Context::Mcfa(1),
        Context::Mcfa(depth) => Context::Mcfa(depth.saturating_add(1)),
        Context::Kcfa(depth) | Context::Paper(depth) => Context::Kcfa(depth.saturating_add(1)),
    }
}

fn try_finer(tree: &Rc<Tree>, options: &WhyOptions, span: Span, states: usize, reasons: &mut [Reason]) {
    let next = finer(options.flow.context);
    for context in [next, finer(next)] {
        let is_open = |reason: &Reason| reason.finer.last().is_none_or(|(_, fate)| *fate == Fate::Kept);
        if !reasons.iter().any(is_open) {
            return;
        }
        let mut analyzer = options.flow.in_context(context);
        analyzer.limits.states = analyzer.limits.states.min((states * FINER_GROWTH).max(FINER_STATES));
        analyzer.limits.time.get_or_insert(FINER_TIME);
        analyzer.keeps_provenance = reasons.iter().any(|reason| reason.topic == Topic::Returned);
        let analysis = watch::watched(&format!("trying {context}"), "states", || analyzer.analyze_tree(tree));
        let here = topics(&analysis).into_iter().filter(|((own, _), _)| own.start == span.start);
        let found: Vec<(Topic, Vec<Value>)> =
            here.map(|((_, topic), targets)| (topic, analysis.values(words(&analysis, &targets)))).collect();
        for reason in reasons.iter_mut().filter(|reason| is_open(reason)) {
            let mut values = found.iter().filter(|(topic, _)| *topic == reason.topic).flat_map(|(_, values)| values);
            let fate = match values.any(|value| overlap(value, &reason.value)) {
                true => Fate::Kept,
                false if analysis.is_complete() => Fate::Removed,
                false => Fate::Unknown,
            };
            reason.finer.push((context, fate));
        }
        if !analysis.is_complete() {
            return;
        }
    }
}

/// "Any number" is not removed while some number stays, nor the other way round.
fn overlap(left: &Value, right: &Value) -> bool {
    left == right || left.kind == right.kind && (left.is_vague() || right.is_vague())
}

fn json(tree: &Tree, analysis: &Analysis, reasons: &[Reason], out: &mut dyn Write) -> io::Result<()> {
    let positions = |json: &mut Json, steps: &mut dyn Iterator<Item = &Step>| {
        json.array(steps, |json, step| json.text(&tree.source.position(step.span).to_string()))
    };
    let fields = |json: &mut Json, reason: &Reason| {
        json.key("value")?.value(&reason.value)?;
        positions(json.key("path")?, &mut reason.path.iter())?;
        positions(json.key("merges")?, &mut reason.path.iter().filter(|step| step.merges > 0))?;
        let contexts =
            |wanted| reason.finer.iter().filter(move |(_, fate)| *fate == wanted).map(|(context, _)| context);
        json.key("kept_by")?.array(contexts(Fate::Kept), |json, context| json.text(&context.to_string()))?;
        json.key("removed_by")?.scalar(contexts(Fate::Removed).next().map(Context::to_string))
    };
    Json::document(out, |json| {
        json.key("complete")?.scalar(analysis.is_complete())?;
        analysis.limit().iter().try_for_each(|limit| json.key("limit")?.text(&limit.to_string()))?;
        let values = reasons.iter().filter(|reason| !matches!(reason.topic, Topic::Offending(_) | Topic::Fact(_)));
        json.key("values")?.array(values, |json, reason| json.object(|json| fields(json, reason)))?;
        let others = reasons.iter().filter_map(|reason| match reason.topic {
            Topic::Offending(rule) => Some(("rule", rule, reason)),
            Topic::Fact(name) => Some(("fact", name, reason)),
            _ => None,
        });
        json.key("others")?.array(others, |json, (key, name, reason)| {
            json.object(|json| json.key(key)?.text(name).and_then(|()| fields(json, reason)))
        })
    })
}

fn text(
    tree: &Tree,
    analysis: &Analysis,
    options: &WhyOptions,
    span: Span,
    reasons: &[Reason],
    out: &mut dyn Write,
) -> io::Result<()> {
    let source = &tree.source;
    let subject = format!("{} at {}", terminal::quote(source, span), terminal::position(source, span));
    if let Some(limit) = analysis.limit() {
        writeln!(out, "INCOMPLETE, so values may be missing: {}\n", options.flow.limit_reached(limit, None))?;
    }
    if reasons.is_empty() {
        let is_dead = analysis.unreached().iter().any(|dead| dead.start <= span.start && span.end <= dead.end);
        return writeln!(out, "{subject} {}", if is_dead { "is never reached" } else { "has no flow to explain" });
    }
    // What the form itself spells out needs no path, and would hide the answer.
    let is_within = |step: &Step| span.start <= step.span.start && step.span.end <= span.end && step.merges == 0;
    let is_plain = |reason: &Reason| reason.path.len() <= 2 && reason.path.iter().all(is_within);
    let (plain, mut traced): (Vec<&Reason>, Vec<&Reason>) = reasons.iter().partition(|reason| is_plain(reason));
    traced.sort_by_key(|reason| !matches!(reason.topic, Topic::Offending(_)));
    for (index, reason) in traced.iter().enumerate() {
        let (gap, value) = (if index == 0 { "" } else { "\n" }, terminal::value(source, &reason.value));
        writeln!(out, "{gap}{subject} {} {}", reason.topic.title(), terminal::bold(&value))?;
        let positions: Vec<String> = reason.path.iter().map(|step| terminal::position(source, step.span)).collect();
        let width = positions.iter().map(|position| position.chars().count()).max().unwrap_or_default();
        for (step, position) in reason.path.iter().zip(positions) {
            write!(out, "  {position:width$}  {:8}  {}", step.role.name(), terminal::quote(source, step.span))?;
            match step.merges {
                0 => writeln!(out)?,
                others => writeln!(out, "  <- merges with {}", terminal::count(others, "other value"))?,
            }
        }
        let verdict = match reason.finer.last() {
            Some((context, Fate::Removed)) if matches!(reason.topic, Topic::Offending(_)) => {
                format!("`--context {context}` removes it, so no run fails on it here")
            }
            Some((context, Fate::Removed)) => format!("`--context {context}` removes it, so no run has this flow"),
            Some((context, Fate::Kept)) => format!("a finer context does not remove it (tried up to {context})"),
            Some((context, Fate::Unknown)) => {
                let cause =
                    if watch::is_interrupted() { "was interrupted" } else { "was given up; ask with that flag" };
                format!("whether `--context {context}` removes it is not known: that analysis {cause}")
            }
            None => continue,
        };
        writeln!(out, "  {verdict}")?;
    }
    if !plain.is_empty() {
        let heading = if traced.is_empty() { format!("{subject}:") } else { "\nbesides:".to_owned() };
        writeln!(out, "{heading}")?;
    }
    for Reason { topic, value, finer, .. } in plain {
        let removed = finer.last().filter(|(_, fate)| *fate == Fate::Removed);
        let removed = removed.map(|(context, _)| format!("; not so with `--context {context}`")).unwrap_or_default();
        // Beside a value that has come a long way, this one is seldom at fault.
        let is_bystander = matches!(topic, Topic::Offending(_)) && traced.iter().any(|other| other.topic == *topic);
        let title = if is_bystander { "is also given".to_owned() } else { topic.title() };
        writeln!(out, "  it {title} {}, which is made there{removed}", terminal::value(source, value))?;
    }
    Ok(())
}
