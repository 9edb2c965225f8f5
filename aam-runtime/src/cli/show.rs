//! `aam show`.

use super::arguments::{ShowFormat, ShowOptions, ShownStage};
use super::json::Json;
use super::{Done, Status};
use crate::table::{Rule, RuleKind, Table};
use std::cmp::Reverse;
use std::io::{self, Write};

const LINE_WIDTH: usize = 100;

pub(crate) fn show(table: &Table, options: &ShowOptions, out: &mut dyn Write) -> Done {
    match options.format {
        ShowFormat::Text => text(table, options.stage, out)?,
        ShowFormat::Latex => crate::report::latex::write(table, options.stage, out)?,
        ShowFormat::Json => Json::document(out, |json| {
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
pub fn notes(stage: ShownStage) -> impl Iterator<Item = &'static str> {
    let notes = [
        "An environment maps each variable to an address, and the store maps that to a value.",
        "A field or register of a recursive sort, such as a continuation, is an address.",
        "Each state has a time. `tick` advances it, and `alloc` makes addresses from it.",
        "Times and addresses are finite. The store holds sets: `in` picks any member, and `⊔` adds one.",
    ];
    notes.into_iter().take(stage as usize)
}

fn is_ending(rule: &Rule) -> bool {
    matches!(rule.kind, RuleKind::Start | RuleKind::Final)
}

pub fn heading(rule: &Rule) -> String {
    match rule.kind {
        RuleKind::Start => "start".to_owned(),
        RuleKind::Final => "final".to_owned(),
        _ if rule.is_case => String::new(),
        _ => format!("{}:", rule.name),
    }
}

/// The start and final rules, the transitions, and the cases of metafunctions, each with its number.
pub fn groups(table: &Table) -> [Vec<(usize, &'static Rule)>; 3] {
    let those = |is_wanted: fn(&Rule) -> bool| -> Vec<_> {
        table.rules.iter().enumerate().filter(|(_, rule)| is_wanted(rule)).collect()
    };
    let mut transitions = those(|rule| !is_ending(rule) && !rule.is_case);
    transitions.sort_by_key(|(_, rule)| rule.rank);
    let mut cases = those(|rule| !is_ending(rule) && rule.is_case);
    cases.sort_by_key(|(_, rule)| (rule.name, rule.rank));
    [those(is_ending), transitions, cases]
}

/// What to say of a transition that ranks above or below most.
pub fn precedence(table: &Table, rule: &Rule) -> Option<&'static str> {
    let is_transition = |rule: &&Rule| !rule.is_case && !is_ending(rule);
    let ranks = || table.rules.iter().filter(is_transition).map(|rule| rule.rank);
    let usual = ranks().max_by_key(|rank| (ranks().filter(|other| other == rank).count(), Reverse(*rank)))?;
    (is_transition(&rule) && rule.rank != usual).then_some(if rule.rank > usual {
        "otherwise"
    } else {
        "(tried first)"
    })
}

fn text(table: &Table, stage: ShownStage, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}: {}\n", table.name, table.summary)?;
    table.declarations.iter().try_for_each(|sort| writeln!(out, "{sort}"))?;
    notes(stage)
        .enumerate()
        .try_for_each(|(index, note)| writeln!(out, "{}// {note}", if index == 0 { "\n" } else { "" }))?;
    for rules in groups(table) {
        let rules: Vec<&Rule> = rules.into_iter().map(|(_, rule)| rule).collect();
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
            let ranked = precedence(table, rule).map(|words| format!(" {words}")).unwrap_or_default();
            writeln!(out, "{}{line}{ranked}", if index == 0 { "\n" } else { "" })?;
        }
    }
    Ok(())
}
