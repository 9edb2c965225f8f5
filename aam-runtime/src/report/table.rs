//! A machine's table, at any stage of its derivation.

use super::{buffered, json, latex};
use crate::table::{Declaration, Rule, RuleKind, Section, Shown, Table};
use crate::{Machine, Stage};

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

    /// Writes it in the notation of tables. At the stage `Written`, that is a table which `machine!` accepts.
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
        sorts: json::list(sorts(own.table).map(|sort| sort.text)),
        rules: json::list(own.table.rules.iter().map(|rule| NamedRule(rule.name, &rule.shown[own.stage as usize]))),
    }
}

/// What a stage adds to the one before it.
pub fn notes(stage: ShownStage) -> impl Iterator<Item = &'static str> {
    let notes = [
        "An environment maps each variable to an address, and the store maps that to a value. \
         A metafunction that needs the store is given it.",
        "A continuation, or any other stack, is the address of its top frame. A field of a recursive sort is an address too.",
        "Each state has a time. `tick` and `alloc` make the next time and new addresses from the state that takes the step.",
        "Times and addresses are finite. The store holds sets: `in` picks any member, and `⊔` adds one.",
    ];
    notes.into_iter().take(stage as usize)
}

/// The declarations that say what the terms are.
pub fn sorts(table: &Table) -> impl Iterator<Item = &'static Declaration> + Clone + use<> {
    table.declarations.iter().filter(|own| matches!(own.section, Section::Syntax | Section::Domains | Section::Sugar))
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
    // The order of all that is marked `otherwise` matters, so a final rule that is stays among the transitions.
    let endings = those(|rule| is_ending(rule) && !rule.is_fallback);
    let mut transitions = those(|rule| !rule.is_case && (!is_ending(rule) || rule.is_fallback));
    transitions.sort_by_key(|(_, rule)| rule.is_fallback.then_some(rule.rank));
    let mut cases = those(|rule| !is_ending(rule) && rule.is_case);
    cases.sort_by_key(|(_, rule)| (rule.name, rule.rank));
    [endings, transitions, cases]
}

/// What to say of a transition that ranks above or below others.
pub fn precedence(rule: &Rule) -> Option<&'static str> {
    match rule {
        Rule { is_case: true, .. } => None,
        Rule { is_fallback: true, .. } => Some("otherwise"),
        Rule { is_first, .. } => is_first.then_some("(tried first)"),
    }
}

fn text(table: &Table, stage: ShownStage, out: &mut dyn Write) -> io::Result<()> {
    let is_written = stage == ShownStage::Written;
    let section =
        |section: Section| table.declarations.iter().filter(move |own| own.section == section).map(|own| own.text);
    let paragraph = |lines: Vec<&str>, out: &mut dyn Write| match lines.is_empty() {
        true => Ok(()),
        false => writeln!(out, "\n{};", lines.join(";\n")),
    };
    if !table.summary.is_empty() {
        writeln!(out, "/// {}", table.summary)?;
    }
    section(Section::Header).try_for_each(|header| writeln!(out, "{header};"))?;
    let syntax = if table.text.is_some() { "syntax text" } else { "syntax" };
    for (name, block) in [(syntax, Section::Syntax), ("domains", Section::Domains)] {
        let lines: String = section(block).map(|line| format!("    {line};\n")).collect();
        if !lines.is_empty() {
            writeln!(out, "{name} {{\n{lines}}}")?;
        }
    }
    paragraph(section(Section::Sugar).collect(), out)?;
    if is_written {
        paragraph(section(Section::Settings).collect(), out)?;
    } else {
        writeln!(out, "\n// These rules are derived, and `machine!` does not read them.")?;
        notes(stage).try_for_each(|note| writeln!(out, "// {note}"))?;
    }
    let [endings, transitions, cases] = groups(table);
    rules(&endings, stage, out)?;
    rules(&transitions, stage, out)?;
    paragraph(section(Section::Functions).filter(|_| is_written).collect(), out)?;
    rules(&cases, stage, out)
}

/// Writes a group of rules, with their arrows in one column.
fn rules(rules: &[(usize, &Rule)], stage: ShownStage, out: &mut dyn Write) -> io::Result<()> {
    let width = |text: &dyn Fn(&Rule) -> String| {
        let widths = rules.iter().map(|(_, rule)| text(rule).chars().count());
        widths.filter(|width| *width <= LINE_WIDTH / 2).max().unwrap_or_default()
    };
    let (heading_width, left_width) = (width(&heading), width(&|rule| rule.shown[stage as usize].left.to_owned()));
    if !rules.is_empty() {
        writeln!(out)?;
    }
    for (_, rule) in rules {
        let shown = &rule.shown[stage as usize];
        let (arrow, right) = match rule.answer {
            Some(answer) if stage == ShownStage::Written => ("->", answer),
            _ => (if rule.is_case && !is_ending(rule) { "=" } else { "=>" }, shown.right),
        };
        let gap = if heading_width == 0 { "" } else { " " };
        let mut line = format!("{:heading_width$}{gap}{:left_width$} {arrow} {right}", heading(rule), shown.left);
        if !shown.clauses.is_empty() {
            let clauses = shown.clauses.join(", ");
            let fits = line.chars().count() + clauses.chars().count() + " where ".len() <= LINE_WIDTH;
            line += &if fits {
                format!(" where {clauses}")
            } else {
                format!("\n{:heading_width$}     where {clauses}", "")
            };
        }
        if !rule.attributes.is_empty() {
            writeln!(out, "{}", rule.attributes)?;
        }
        writeln!(out, "{line}{};", if rule.is_fallback && !rule.is_case { " otherwise" } else { "" })?;
    }
    Ok(())
}
