//! Comments of the form `aam: allow(rule)`, which drop a finding from the reports.

use crate::Finding;
use crate::query::FindingKind;
use crate::query::messages::Told;
use crate::store::text::quoted;
use crate::syntax::{Span, Tree};
use rustc_hash::FxHashMap;

const MARK: &str = "aam: allow(";
/// The rule of the finding about an allowance that drops nothing.
pub const NEEDLESS: &str = "needless_allow";

struct Allowance<'a> {
    rule: &'a str,
    /// Where the comment names the rule.
    span: Span,
    /// Where the line that it is for starts.
    line: u32,
}

/// A machine may have any comments, so a mark counts unless it lies in a literal.
fn allowances(tree: &Tree) -> Vec<Allowance<'_>> {
    let (source, text) = (&tree.source, tree.source.text());
    if !text.contains(MARK) {
        return Vec::new();
    }
    let written = || (0..).zip(&tree.nodes).filter(|(_, node)| !node.span.is_empty() && !node.implied);
    let mut edges: Vec<u32> = written().flat_map(|(_, node)| [node.span.start, node.span.end - 1]).collect();
    edges.sort_unstable();
    // A reader may give a literal that it makes up the text of a whole form.
    let is_token = |span: &Span| {
        edges.get(edges.partition_point(|edge| *edge <= span.start)).is_none_or(|next| *next + 1 >= span.end)
    };
    let is_literal = |word: crate::store::word::Word| {
        matches!(tree.table.constructor(word.tag()).role, crate::table::Role::Literal(_))
    };
    let mut literals: Vec<Span> =
        written().filter(|(_, node)| is_literal(node.word)).map(|(_, node)| node.span).filter(is_token).collect();
    literals.sort_unstable();
    let mut found = Vec::new();
    for (start, _) in text.match_indices(MARK) {
        let mark = Span::new(start, start + MARK.len());
        let before = &literals[..literals.partition_point(|literal| literal.start <= mark.start)];
        let (own, rest) = (source.line(mark), &text[mark.end as usize..]);
        let end = rest.find(|letter: char| !(letter.is_alphanumeric() || "_, ".contains(letter)));
        let Some(end) =
            end.filter(|end| rest[*end..].starts_with(')') && !before.last().is_some_and(|last| last.holds(mark)))
        else {
            continue;
        };
        // The code on its own line, or else the next code.
        let code = edges.get(edges.partition_point(|edge| *edge < own.start)).copied();
        let code = code
            .map(|edge| Span { start: edge, end: edge })
            .filter(|code| source.file_start(*code) == source.file_start(mark));
        let (line, mut from) = (code.map_or(own, |code| source.line(code)).start, mark.end as usize);
        for rule in rest[..end].split([',', ' ']) {
            found.extend((!rule.is_empty()).then_some(Allowance {
                rule,
                span: Span::new(from, from + rule.len()),
                line,
            }));
            from += rule.len() + 1;
        }
    }
    found
}

/// Drops the findings that the program's comments allow. It gives a finding for each allowance that has dropped none.
pub fn apply(tree: &Tree, findings: &mut Vec<Finding>) -> Vec<Finding> {
    let (source, allowances) = (&tree.source, allowances(tree));
    let mut is_used: FxHashMap<(u32, &str), bool> =
        allowances.iter().map(|own| ((own.line, own.rule), false)).collect();
    findings.retain(|finding| {
        let line = source.line(Span { start: source.anchor(finding.span), ..finding.span }).start;
        is_used.get_mut(&(line, finding.rule)).map(|is_used| *is_used = true).is_none()
    });
    let needless = |Allowance { rule, span, .. }: &Allowance| {
        let message = match tree.table.finding_rules().any(|own| own == *rule) {
            true => format!("there is no finding `{rule}` here to allow"),
            false => format!("`{}` is no rule of this machine's findings", quoted(rule)),
        };
        Finding {
            rule: NEEDLESS,
            apart: Some(FindingKind::Needless),
            ..Finding::new(source, *span, None, Told::plain(message))
        }
    };
    allowances.iter().filter(|own| !is_used[&(own.line, own.rule)]).map(needless).collect()
}

impl crate::table::Table {
    /// The names that its findings may have.
    pub(crate) fn finding_rules(&self) -> impl Iterator<Item = &'static str> + use<> {
        let own = self.rules.iter().filter(|rule| rule.message().is_some()).map(|rule| rule.name);
        own.chain([crate::store::heap::Fault::RULE, NEEDLESS])
    }
}
