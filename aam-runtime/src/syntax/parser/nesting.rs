//! Goes through the parts of each form, with its binders in scope. The forms that are open wait in a list, since
//! a program may nest very deeply.

use super::forms::Form;
use super::{MAX_NODES, Parsed, Parser};
use crate::store::heap::env::MAX_RIB;
use crate::store::source::POLL_INTERVAL;
use crate::store::word::{Word, tag};
use crate::syntax::MAX_NESTING;
use crate::syntax::data::{Datum, Symbol};
use crate::table::Constructor;
use smallvec::SmallVec;

/// A form whose parts are being parsed.
struct Open {
    datum: Datum,
    form: Form,
    first_descendant: usize,
    /// The parts of each field so far.
    parsed: SmallVec<[SmallVec<[Word; 2]>; 3]>,
    /// Each binder, with its field and its name.
    bound: SmallVec<[(u16, Symbol, u32); 2]>,
    /// The field of the next part.
    field: usize,
    /// It is the whole of a library's definition.
    ends_definition: bool,
}

impl Parser<'_> {
    pub(super) fn term(&mut self, datum: Datum, sort: usize) -> Parsed<Word> {
        let (mut open, mut part) = (Vec::<Open>::new(), Some((datum, sort)));
        loop {
            let word = match part {
                Some((datum, sort)) => self.begin(datum, sort, &mut open)?,
                None => open.pop().map(|form| self.close(form)),
            };
            let Some(form) = open.last_mut() else { return Ok(word.unwrap_or(Word::UNSET)) };
            if let Some(word) = word {
                self.change_scope(form, false);
                form.parsed[form.field].push(word);
            }
            part = self.next_part(form);
        }
    }

    /// Gives the word of an atom, or opens a form.
    fn begin(&mut self, datum: Datum, sort: usize, open: &mut Vec<Open>) -> Parsed<Option<Word>> {
        let definition = self.data.definition(datum).filter(|_| self.definition.is_none()).cloned();
        let ends_definition = definition.is_some();
        if ends_definition {
            self.definition = definition;
        }
        if self.tree.nodes.len() >= MAX_NODES - self.tree.table.constants.len() - MAX_NESTING {
            return Err(self.error(datum, "the program has too many expressions"));
        }
        if self.tree.nodes.len() + open.len() >= self.next_poll {
            self.next_poll += POLL_INTERVAL;
            let built = size_of_val(&self.tree.nodes[..]) + size_of_val(&self.tree.words[..]) + size_of_val(&open[..]);
            self.tree.source.room_for(self.data.span(datum), built + self.data.bytes())?;
        }
        let datum = if self.tree.table.sugar.is_empty() { datum } else { self.desugar(datum, sort)? };
        if self.data.items(datum).is_none() {
            let atom = self.atom(datum, sort)?;
            self.definition.take_if(|_| ends_definition);
            return Ok(Some(atom));
        }
        self.tree.table.imports.iter().for_each(|form| self.import_by(form, datum));
        let mut form = self.form(datum, sort)?;
        form.holes.iter_mut().for_each(|statements| self.nest(statements));
        let (first_descendant, parsed) = (self.tree.nodes.len(), form.holes.iter().map(|_| SmallVec::new()).collect());
        let own = Open { datum, form, first_descendant, parsed, bound: SmallVec::new(), field: 0, ends_definition };
        self.parse_binders(open.push_mut(own)).map(|()| None)
    }

    fn parse_binders(&mut self, open: &mut Open) -> Parsed<()> {
        let (table, scopes) = (self.tree.table, open.form.scopes);
        let per_round = table.constructor(open.form.tag).per_round;
        for (field, items) in open.form.holes.iter().enumerate() {
            if !open.form.is_binder(field) {
                continue;
            }
            let mut seen = rustc_hash::FxHashSet::default();
            let share_a_scope =
                items.len() > 1 && scopes.iter().any(|scope| scope.0 == field && !per_round.contains(scope));
            for item in items {
                let (symbol, word) = self.binder(*item)?;
                if share_a_scope && !table.repeats_binders && !seen.insert(symbol) {
                    let name = &self.data.spellings[symbol.0 as usize];
                    return Err(self.error(*item, format!("`{name}` is bound twice here")));
                }
                open.bound.push((field as u16, symbol, self.tree.binders.len() as u32 - 1));
                open.parsed[field].push(word);
            }
        }
        Ok(())
    }

    /// The next part that is no binder, and its sort. It brings the binders of that into scope.
    fn next_part(&mut self, open: &mut Open) -> Option<(Datum, usize)> {
        while open.form.holes.get(open.field)?.len() == open.parsed[open.field].len() {
            open.field += 1;
        }
        self.change_scope(open, true);
        let sort = self.tree.table.constructor(open.form.tag).fields[open.field].sort;
        Some((open.form.holes[open.field][open.parsed[open.field].len()], sort))
    }

    /// Before or after the next part. The binders that all parts of its field share stay in scope between those.
    fn change_scope(&mut self, open: &Open, is_before: bool) {
        let Open { form, bound, field, .. } = open;
        if bound.is_empty() {
            return;
        }
        let (per_round, round) = (self.tree.table.constructor(form.tag).per_round, open.parsed[*field].len());
        let is_at_end = round == if is_before { 0 } else { form.holes[*field].len() - 1 };
        let shared = if is_at_end { &bound[..] } else { &[] }.iter().filter(|(binder, ..)| {
            let scope = (usize::from(*binder), *field);
            form.scopes.contains(&scope) && !per_round.contains(&scope)
        });
        let first = |binder: usize| bound.partition_point(|(earlier, ..)| usize::from(*earlier) < binder);
        let own = per_round.iter().filter(|(_, body)| body == field).map(|(binder, _)| &bound[first(*binder) + round]);
        for (_, symbol, binder) in shared.chain(own) {
            let scope = &mut self.scopes[symbol.0 as usize];
            if is_before { scope.push(*binder) } else { _ = scope.pop() }
        }
    }

    fn close(&mut self, open: Open) -> Word {
        let (table, Open { form, parsed, .. }) = (self.tree.table, &open);
        let Constructor { fields, imports, .. } = *table.constructor(form.tag);
        if let Some(field) = imports {
            form.holes[field].iter().for_each(|name| self.import(*name, fields[field].sort, true));
        }
        for (_, field) in table.assigned_fields.unwrap_or_default().iter().filter(|(own, _)| *own == form.tag) {
            for variable in parsed[*field].iter().filter(|word| word.tag() == tag::VAR) {
                self.tree.binders[self.tree.words[variable.index() + 1].index()].assigned = true;
            }
        }
        let words = &mut self.tree.words;
        let mut cons = |tail: Word, head: &Word| {
            words.extend([*head, tail]);
            Word::new(tag::CONS, words.len() - 2)
        };
        let fields = parsed.iter().enumerate().map(|(field, items)| {
            if !fields[field].many {
                return items[0];
            }
            // A sequence of binders that fits one rib carries its length, so that `Heap::bind_all` need not count.
            let is_one_rib = form.is_binder(field) && !table.dynamic_scope && items.len() <= MAX_RIB;
            items.iter().rfold(Word::NIL, &mut cons).with_spare(if is_one_rib { items.len() } else { 0 })
        });
        let fields: SmallVec<[Word; 4]> = fields.collect();
        let word = self.node(form.tag, &fields, open.datum, open.first_descendant);
        self.definition.take_if(|_| open.ends_definition);
        word
    }
}
