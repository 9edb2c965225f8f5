//! A machine's table, at any stage of its derivation.

use super::{buffered, json, latex};
use crate::table::{Rule, RuleKind, Shown, Table};
use crate::{Machine, Stage};
use std::cmp::Reverse;
use std::io::{self, Write};

const LINE_WIDTH: usize = 100;

/// In the order in which a table lists its rules' texts.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum ShownStage {
    Written,
    Store,
    Pointer,
    Timed,
    Abstract,
}

impl ShownStage {
    /// With the words for them on the command line.
    pub const NAMED: [(&str, ShownStage); 5] = [
        ("written", ShownStage::Written),
        ("store", ShownStage::Store),
        ("pointer", ShownStage::Pointer),
        ("timed", ShownStage::Timed),
        ("abstract", ShownStage::Abstract),
    ];
}

/// The reports of `aam show`: a table with all that it inherits.
#[must_use]
pub struct TableReport {
    pub(crate) table: &'static Table,
    pub(crate) stage: ShownStage,
}

impl TableReport {
    /// The table of `M` at a stage of its derivation.
    pub fn new<M: Machine>(stage: Stage) -> TableReport {
        TableReport { table: M::table(), stage: ShownStage::NAMED[stage as usize].1 }
    }

    /// The table of the abstract machine that `M` yields.
    pub fn abstracted<M: Machine>() -> TableReport {
        TableReport { table: M::table(), stage: ShownStage::Abstract }
    }

    /// Writes it in the notation of tables.
    pub fn text(&self, out: impl Write) -> io::Result<()> {
        buffered(out, |out| text(self.table, self.stage, out))
    }

    /// Writes one object, on one line.
    pub fn json(&self, out: impl Write) -> io::Result<()> {
        json::line(self, out)
    }

    /// Writes a whole document for `pdflatex`.
    pub fn latex(&self, out: impl Write) -> io::Result<()> {
        buffered(out, |out| latex::write(self.table, self.stage, out))
    }
}

struct NamedRule<'a>(&'a str, &'a Shown);

json::objects! {
    [] own: NamedRule<'_> { name: own.0, left: own.1.left, right: own.1.right, where: own.1.clauses }
    [] own: TableReport {
        name: own.table.name,
        summary: own.table.summary,
        sorts: own.table.declarations,
        rules: json::list(own.table.rules.iter().map(|rule| NamedRule(rule.name, &rule.shown[own.stage as usize]))),
    }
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
