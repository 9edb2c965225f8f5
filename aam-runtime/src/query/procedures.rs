//! The procedures that a program writes, and their names.

use super::findings::evaluated_sorts;
use super::wording::{harmless, quote};
use crate::store::text::quoted;
use crate::store::word::{Tag, Word, tag};
use crate::syntax::{Label, Source, Span, Tree};
use crate::table::{Holds, Role, Table};
use rustc_hash::FxHashSet;

/// A name is looked for within so many bytes of where a procedure starts.
const NEAR: u32 = 200;

pub struct Procedure {
    pub span: Span,
    pub name: Option<String>,
    /// As numbers of binders.
    pub parameters: Vec<usize>,
    pub body: Option<Label>,
    /// The number of the procedure that it lies in.
    outer: Option<usize>,
}

/// In the order of the text, outer before inner.
pub struct Procedures(pub Vec<Procedure>);

/// The forms that a table keeps with an environment as a value.
fn procedure_tags(table: &Table) -> FxHashSet<Tag> {
    let is_evaluated = evaluated_sorts(table);
    let closures = table.constructors.iter().filter(|own| matches!(own.role, Role::Data | Role::Tuple));
    let closures = closures.filter(|own| own.fields.iter().any(|field| field.holds == Holds::Env));
    // A thunk may have any expression.
    let code =
        closures.flat_map(|own| own.fields).filter(|field| field.holds == Holds::Syntax && !is_evaluated[field.sort]);

    code.flat_map(|field| table.sorts[field.sort].tags).copied().collect()
}

/// The form that binds a procedure's parameters, with its scopes. It is the procedure, or else its one part.
fn binding_form(tree: &Tree, procedure: Word) -> Option<(Word, &'static [(usize, usize)])> {
    let with_scopes = |form: Word| match tree.table.constructor(form.tag()).role {
        Role::Syntax { scopes: scopes @ [_, ..], .. } => Some((form, scopes)),
        _ => None,
    };
    let has_one_part = tree.table.constructor(procedure.tag()).fields.len() == 1;
    with_scopes(procedure).or_else(|| has_one_part.then(|| with_scopes(tree.words[procedure.index()]))?)
}

fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split(|letter: char| letter.is_whitespace() || "()[]{},;".contains(letter)).filter(|word| !word.is_empty())
}

/// The last word after its keyword and before its first part, as in `(define (area w h) …)` and `function M.area(w, h)`.
fn name_within(tree: &Tree, span: Span, parts: &FxHashSet<u32>) -> Option<String> {
    let end = (span.start + 1..span.end.min(span.start + NEAR)).find(|byte| parts.contains(byte));
    let text = &tree.source.text()[span.start as usize..];
    let head = text[..text.floor_char_boundary((end.unwrap_or(span.end.min(span.start + NEAR)) - span.start) as usize)]
        .split([')', '\n'])
        .next()?;
    let mut later = words(head);
    later.next();
    later
        .next_back()
        .filter(|word| word.contains(char::is_alphanumeric) || tree.table.text.is_none())
        .map(str::to_owned)
}

/// The word that it is the value of, as in `(define area (lambda …))` and `area = function …`.
fn name_before(tree: &Tree, span: Span, binder_ends: &FxHashSet<u32>) -> Option<String> {
    let text = tree.source.text();
    let from = text.ceil_char_boundary(span.start.saturating_sub(NEAR) as usize);
    let before = text[from..span.start as usize].trim_end();
    let target = before.trim_end_matches(['=', ':']).trim_end();
    let is_named = binder_ends.contains(&((from + before.len()) as u32))
        || tree.table.text.is_some()
            && target.len() < before.len()
            && target.ends_with(|last: char| last.is_alphanumeric() || last == '_');
    words(if tree.table.text.is_some() { target } else { before }).next_back().filter(|_| is_named).map(str::to_owned)
}

impl Procedures {
    pub fn of(tree: &Tree) -> Procedures {
        let tags = procedure_tags(tree.table);
        let written = tree.binders.iter().map(|binder| tree.node(binder.label)).filter(|node| !node.implied);
        let binder_ends: FxHashSet<u32> = written.map(|node| node.span.end).collect();
        let mut all = Vec::new();
        for node in tree
            .nodes
            .iter()
            .filter(|node| tags.contains(&node.word.tag()) && !node.span.is_empty() && !node.word.is_library())
        {
            let Some((form, scopes)) = binding_form(tree, node.word) else { continue };
            let field = |index: usize| tree.words[form.index() + index];
            let variables =
                scopes.iter().flat_map(|(binders, _)| tree.elements(field(*binders)).chain([field(*binders)]));
            let mut parameters: Vec<usize> = variables
                .filter(|word| word.tag() == tag::VAR)
                .map(|word| tree.words[word.index() + 1].index())
                .collect();
            parameters.sort_by_key(|binder| tree.node(tree.binders[*binder].label).span.start);
            parameters.dedup();
            let body = tree.label(field(scopes[0].1));
            let own =
                parameters.iter().map(|binder| tree.binders[*binder].label).filter(|label| !tree.node(*label).implied);
            let parts = own.chain(body).map(|label| tree.node(label).span.start).collect();
            let name = name_within(tree, node.span, &parts).or_else(|| name_before(tree, node.span, &binder_ends));
            all.push(Procedure {
                span: node.span,
                name: name.map(|name| harmless(&quoted(&name))),
                parameters,
                body,
                outer: None,
            });
        }
        all.sort_by_key(|own| (own.span.start, std::cmp::Reverse(own.span.end)));
        all.dedup_by_key(|own| own.span);
        let mut procedures = Procedures(Vec::new());
        for procedure in all {
            let outer = procedures.around(procedure.span);
            procedures.0.push(Procedure { outer, ..procedure });
        }
        procedures
    }

    /// The number of the innermost procedure that has this text in it, or is it.
    pub fn around(&self, span: Span) -> Option<usize> {
        let last = self.0.partition_point(|own| own.span.start <= span.start).checked_sub(1);
        std::iter::successors(last, |own| self.0[*own].outer).find(|own| self.0[*own].span.holds(span))
    }

    /// The innermost name among the procedures around some text.
    pub fn name_around(&self, span: Span) -> Option<&str> {
        std::iter::successors(self.around(span), |own| self.0[*own].outer)
            .take(NEAR as usize)
            .find_map(|own| self.0[own].name.as_deref())
    }

    /// The name of the procedure with this code, or else how the code starts.
    pub fn title(&self, source: &Source, code: Span) -> String {
        let own = self.around(code).map(|own| &self.0[own]).filter(|own| own.span == code);
        own.and_then(|own| own.name.clone()).unwrap_or_else(|| quote(source, code))
    }
}
