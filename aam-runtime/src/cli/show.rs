//! `aam show`.

use super::arguments::{Format, ShowOptions, ShownStage};
use super::json::Json;
use super::{Done, Status};
use crate::table::{Rule, RuleKind, Table};
use std::io::{self, Write};

const LINE_WIDTH: usize = 100;

pub(super) fn show(table: &Table, options: &ShowOptions, out: &mut dyn Write) -> Done {
    match options.format {
        Format::Text => text(table, options.stage, out)?,
        Format::Json => Json::document(out, |json| {
            json.key("name")?.text(table.name)?;
            json.key("summary")?.text(table.summary)?;
            json.key("sorts")?.array(table.declarations, |json, sort| json.text(sort))?;
            json.key("rules")?.array(table.rules, |json, rule| {
                let shown = &rule.shown[options.stage as usize];
                json.object(|json| {
                    [("name", rule.name), ("left", shown.left), ("right", shown.right)]
                        .into_iter()
                        .try_for_each(|(key, text)| json.key(key)?.text(text))?;
                    json.key("where")?.array(shown.clauses, |json, clause| json.text(clause))
                })
            })
        })?,
    }
    Ok(Status::Done)
}

/// What a stage adds to the one before it.
fn notes(stage: ShownStage) -> impl Iterator<Item = &'static str> {
    let notes = [
        "An environment maps each variable to an address, and the store maps that to a value.",
        "A field or register of a recursive sort, such as a continuation, is an address.",
        "Each state has a time. `tick` advances it, and `alloc` makes addresses from it.",
        "Times and addresses are finite. The store holds sets: `in` picks any member, and `⊔` adds one.",
    ];
    notes.into_iter().take(stage as usize)
}

fn text(table: &Table, stage: ShownStage, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}: {}\n", table.name, table.summary)?;
    table.declarations.iter().try_for_each(|sort| writeln!(out, "{sort}"))?;
    notes(stage)
        .enumerate()
        .try_for_each(|(index, note)| writeln!(out, "{}// {note}", if index == 0 { "\n" } else { "" }))?;
    let heading = |rule: &Rule| match rule.kind {
        RuleKind::Start => "start".to_owned(),
        RuleKind::Final => "final".to_owned(),
        _ if rule.is_case => String::new(),
        _ => format!("{}:", rule.name),
    };
    let is_ending = |rule: &Rule| matches!(rule.kind, RuleKind::Start | RuleKind::Final);
    let mut transitions: Vec<&Rule> = table.rules.iter().filter(|rule| !is_ending(rule) && !rule.is_case).collect();
    transitions.sort_by_key(|rule| rule.rank);
    let mut cases: Vec<&Rule> = table.rules.iter().filter(|rule| !is_ending(rule) && rule.is_case).collect();
    cases.sort_by_key(|rule| (rule.name, rule.rank));
    let first_rank = transitions.first().map_or(0, |rule| rule.rank);
    for rules in [table.rules.iter().filter(|rule| is_ending(rule)).collect(), transitions, cases] {
        let width = |text: &dyn Fn(&Rule) -> String| {
            rules
                .iter()
                .map(|rule| text(rule).chars().count())
                .filter(|width| *width <= LINE_WIDTH / 2)
                .max()
                .unwrap_or_default()
        };
        let (heading_width, left_width) = (width(&heading), width(&|rule| rule.shown[stage as usize].left.to_owned()));
        for (index, rule) in rules.iter().enumerate() {
            let (shown, arrow) =
                (&rule.shown[stage as usize], if rule.is_case && !is_ending(rule) { "=" } else { "=>" });
            let gap = if heading_width == 0 { "" } else { " " };
            let mut line =
                format!("{:heading_width$}{gap}{:left_width$} {arrow} {}", heading(rule), shown.left, shown.right);
            if !shown.clauses.is_empty() {
                let clauses = shown.clauses.join(", ");
                let fits = line.chars().count() + clauses.chars().count() + " where ".len() <= LINE_WIDTH;
                line += &if fits {
                    format!(" where {clauses}")
                } else {
                    format!("\n{:heading_width$}     where {clauses}", "")
                };
            }
            let ranked = if !rule.is_case && rule.rank > first_rank && !is_ending(rule) { " otherwise" } else { "" };
            writeln!(out, "{}{line}{ranked}", if index == 0 { "\n" } else { "" })?;
        }
    }
    Ok(())
}
