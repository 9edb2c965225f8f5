//! Reads `[|e0 + e1|]` by the table's own grammar, as the S-expression that the parser would make of it.
//!
//! The automaton that reads programs knows no metavariables and starts only at a whole program. These texts are
//! short, so this tries each form of the sort on each way to cut them.

use crate::diagnostics::{Fallible, fail};
use crate::model::*;
use crate::notation::{Grouping, Item, Notation, Precedence, Rounds, is_word};
use crate::parse::ast::{Kind, Name, Term, Written};
use crate::parse::text::round;
use proc_macro2::Span;
use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

/// How many ways to cut a text are tried.
const MOST_TRIES: usize = 200_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// A side of a rule.
    Rule,
    SugarPattern,
    Template,
}

#[derive(Clone)]
enum Piece {
    Token(String),
    Word(String),
    Text(String),
    Dots,
    Term(Term),
}

/// A term, with the weakest precedence that is open to its left and to its right.
#[derive(Clone)]
struct Read {
    term: Term,
    edges: [Option<Precedence>; 2],
}

struct Reader<'m> {
    machine: &'m Machine,
    purpose: Purpose,
    pieces: Vec<(Piece, Span)>,
    whole: Span,
    known: HashMap<(SortId, Range<usize>), Option<Read>>,
    tries: usize,
}

/// The S-expression for a text that stands for one of these forms.
pub fn read(machine: &Machine, term: &Term, forms: &Tags, purpose: Purpose) -> Fallible<Term> {
    let Kind::Written(tokens) = &term.kind else { return Ok(term.clone()) };
    if machine.text.is_none() {
        return fail(term.span, "`[| |]` is for a machine with `syntax text`; this one has S-expressions");
    }
    let pieces = pieces(machine, tokens, purpose)?;
    let all = 0..pieces.len();
    let mut reader = Reader { machine, purpose, pieces, whole: term.span, known: HashMap::new(), tries: 0 };
    if let Some(read) = reader.among(forms, all.clone()) {
        return Ok(read.term);
    }
    // A form of the wrong sort gets its message from whoever asked.
    if let Some(read) = reader.among(&machine.tags().collect(), all).filter(|_| purpose == Purpose::Rule) {
        return Ok(read.term);
    }
    let like =
        reader.likeliest(forms).map(|tag| format!("; the nearest is `{}`", crate::show::production(machine, tag)));
    fail(term.span, format!("no form looks like `{}`{}", term.spelling(), like.unwrap_or_default()))
}

fn pieces(machine: &Machine, written: &[Written], purpose: Purpose) -> Fallible<Vec<(Piece, Span)>> {
    let forms = machine.constructors.iter().filter_map(|each| each.notation.as_ref()).flat_map(|own| &own.items);
    let brackets = machine.text.iter().flat_map(|text| &text.brackets).flat_map(|(_, pair)| pair);
    let tokens: BTreeSet<&str> = forms.flat_map(Item::tokens).chain(brackets.map(String::as_str)).collect();
    let (mut pieces, mut rest) = (Vec::new(), written);
    while let Some(first) = rest.first() {
        let mut length = 1;
        pieces.push(match first {
            Written::Word(Name { text, span }) if machine.sort_of(text).is_none() && tokens.contains(text.as_str()) => {
                (Piece::Token(text.clone()), *span)
            }
            Written::Word(Name { text, span }) => (Piece::Word(text.clone()), *span),
            Written::Quoted(Name { text, span }) if tokens.contains(text.as_str()) => {
                (Piece::Token(text.clone()), *span)
            }
            Written::Quoted(Name { text, span }) if text.strip_prefix('$').is_some_and(is_word) => {
                (Piece::Word(text.clone()), *span)
            }
            Written::Quoted(Name { text, span }) => (Piece::Text(text.clone()), *span),
            Written::Dots => (Piece::Dots, Span::call_site()),
            Written::Term(term) => (Piece::Term(nested(machine, term, purpose)?), term.span),
            Written::Sign(Name { span, .. }, _) => {
                let run = 1 + rest[1..].iter().take_while(|next| matches!(next, Written::Sign(_, true))).count();
                let spelled = |length: usize| rest[..length].iter().map(Written::spelling).collect::<String>();
                let Some(longest) = (1..=run).rfind(|length| tokens.contains(spelled(*length).as_str())) else {
                    let help = if spelled(run) == "?" {
                        "; an optional part that may be missing is written with `...`"
                    } else {
                        ""
                    };
                    return fail(*span, format!("the grammar has no token `{}`{help}", spelled(run)));
                };
                length = longest;
                (Piece::Token(spelled(length)), *span)
            }
        });
        rest = &rest[length..];
    }
    Ok(pieces)
}

/// A rule reads a nested text by the sort of its place, as it does any pattern.
fn nested(machine: &Machine, term: &Term, purpose: Purpose) -> Fallible<Term> {
    if purpose == Purpose::Rule { Ok(term.clone()) } else { read(machine, term, &machine.tags().collect(), purpose) }
}

fn weaker(own: Option<Precedence>, other: Option<Precedence>) -> Option<Precedence> {
    own.into_iter().chain(other).min_by_key(|precedence| precedence.level)
}

impl Reader<'_> {
    fn term(&self, kind: Kind, at: usize) -> Term {
        Term { span: self.pieces.get(at).map_or(self.whole, |(_, span)| *span), kind }
    }

    fn is_token(&self, at: usize, token: &str) -> bool {
        matches!(self.pieces.get(at), Some((Piece::Token(own), _)) if own == token)
    }

    /// The form that has the most tokens in common with the text.
    fn likeliest(&self, forms: &Tags) -> Option<Tag> {
        let likeness = |tag: Tag| {
            let tokens: Vec<&str> =
                self.machine.constructor(tag).notation.as_ref()?.items.iter().flat_map(Item::tokens).collect();
            let shared =
                tokens.iter().filter(|token| (0..self.pieces.len()).any(|at| self.is_token(at, token))).count();
            (shared > 0).then_some((2 * shared as isize - tokens.len() as isize, std::cmp::Reverse(tag)))
        };
        forms.iter().filter_map(likeness).max().map(|(_, tag)| tag.0)
    }

    fn of_sort(&mut self, sort: SortId, range: Range<usize>) -> Option<Read> {
        if let Some(known) = self.known.get(&(sort, range.clone())) {
            return known.clone();
        }
        // A form that is only a list may have itself for its one part.
        self.known.insert((sort, range.clone()), None);
        let read = self.among(&self.machine.written_forms(sort), range.clone());
        self.known.insert((sort, range), read.clone());
        read
    }

    fn among(&mut self, forms: &Tags, range: Range<usize>) -> Option<Read> {
        let machine = self.machine;
        if let Some(kind) = (range.len() == 1).then(|| self.single(forms, &self.pieces[range.start].0)).flatten() {
            return Some(Read { term: self.term(kind, range.start), edges: [None; 2] });
        }
        for (sort, [open, close]) in machine.text.iter().flat_map(|text| &text.brackets) {
            if range.len() > 2
                && self.is_token(range.start, open)
                && self.is_token(range.end - 1, close)
                && machine.sorts[*sort].ty.tags().is_subset(forms)
                && let Some(inner) = self.of_sort(*sort, range.start + 1..range.end - 1)
            {
                return Some(Read { edges: [None; 2], ..inner });
            }
        }
        // A form with no token, such as a program that is a list of statements, looks like its one part.
        let has_token = |tag: &Tag| {
            machine
                .constructor(*tag)
                .notation
                .iter()
                .flat_map(|own| &own.items)
                .any(|item| matches!(item, Item::Token(_)))
        };
        let (marked, bare): (Vec<Tag>, Vec<Tag>) = forms.iter().partition(has_token);
        let (lists, joined): (Vec<Tag>, Vec<Tag>) =
            bare.into_iter().partition(|tag| machine.constructor(*tag).fields.iter().all(|field| field.many));
        // A wildcard is a whole part, and not the first of a list.
        let is_wild = matches!(self.pieces.get(range.start), Some((Piece::Term(Term { kind: Kind::Wildcard, .. }), _)));
        let is_whole = range.len() == self.pieces.len();
        [marked, joined, if is_wild && !is_whole { Vec::new() } else { lists }]
            .concat()
            .into_iter()
            .find_map(|tag| self.form(tag, range.clone()))
    }

    fn single(&self, forms: &Tags, piece: &Piece) -> Option<Kind> {
        let machine = self.machine;
        let has_base = |name: &str| {
            forms.iter().any(|tag| matches!(machine.constructor(tag), Constructor { role: Role::Base(_), name: own, .. } if name.is_empty() || own == name))
        };
        let is_sugar = self.purpose != Purpose::Rule;
        match piece {
            Piece::Word(word) if let Some(sort) = machine.sort_of(word) => {
                let own = machine.sorts[sort].ty.tags();
                let is_string = machine.sorts[sort].name == "Name"
                    && forms.iter().any(|tag| {
                        machine.constructor(tag).name != "Int" && matches!(machine.constructor(tag).role, Role::Base(_))
                    });
                let fits = if self.purpose == Purpose::Template {
                    own.is_subset(forms) || is_string
                } else {
                    !own.is_disjoint(forms)
                };
                fits.then(|| Kind::Name(word.clone()))
            }
            Piece::Token(word) | Piece::Word(word) if self.atom(forms, word).is_some() => {
                Some(Kind::Text(word.clone()))
            }
            Piece::Word(word) if matches!(word.as_str(), "true" | "false") => forms
                .contains(&tag::TRUE)
                .then(|| Kind::Name(if is_sugar { format!("#{}", &word[..1]) } else { word.clone() })),
            // A template may name a variable of the program or of its library.
            Piece::Word(word) => {
                let is_variable = is_sugar && forms.contains(&tag::VAR);
                (has_base("Name") || is_variable).then(|| Kind::Text(word.clone()))
            }
            Piece::Text(text) => {
                has_base("").then(|| Kind::Text(if is_sugar { format!("\"{text}\"") } else { text.clone() }))
            }
            Piece::Term(Term { kind: Kind::Integer(_), .. }) if !has_base("") => None,
            Piece::Term(term) => Some(term.kind.clone()),
            Piece::Token(_) | Piece::Dots => None,
        }
    }

    fn atom(&self, forms: &Tags, token: &str) -> Option<&Constructor> {
        let mut all = forms.iter().map(|tag| self.machine.constructor(tag));
        all.find(|each| matches!(&each.role, Role::Syntax { shape: Shape::Keyword(own), .. } if own == token))
    }

    fn form(&mut self, tag: Tag, range: Range<usize>) -> Option<Read> {
        let form = self.machine.constructor(tag);
        let (Role::Syntax { shape: shape @ Shape::List(_), .. }, Some(notation)) = (&form.role, &form.notation) else {
            return None;
        };
        let mut edges = [None; 2];
        let parts = self.items(form, &notation.items, range.clone(), &mut |reader, parts| {
            reader.edges(form, notation, parts).map(|own| edges = own).is_some()
        })?;
        let head = self.term(Kind::Text(shape.keyword()?.to_owned()), range.start);
        let kind = Kind::Form([head].into_iter().chain(parts.into_iter().map(|part| part.term)).collect(), None);
        Some(Read { term: Term { span: self.whole, kind }, edges })
    }

    /// The edges of a form with these parts, unless precedence says that one of them is no part of it.
    fn edges(&self, form: &Constructor, notation: &Notation, parts: &[Read]) -> Option<[Option<Precedence>; 2]> {
        let operator = |part: &Read| {
            let Kind::Text(token) = &part.term.kind else { return None };
            let sorts = form.fields.iter().map(|field| self.machine.written_forms(field.sort));
            sorts.into_iter().find_map(|forms| self.atom(&forms, token)?.notation.as_ref()?.precedence)
        };
        let Some(own) = notation.precedence.or_else(|| parts.iter().find_map(operator)) else { return Some([None; 2]) };
        let is_operand =
            |item: Option<&Item>, part: &&Read| matches!(item, Some(Item::Hole(_))) && operator(part).is_none();
        let first = parts.first().filter(|part| is_operand(notation.items.first(), part));
        let last = parts.last().filter(|part| is_operand(notation.items.last(), part));
        let fits_left = first.and_then(|part| part.edges[1]).is_none_or(|part| part.against(own) == Grouping::Left);
        let fits_right = last.and_then(|part| part.edges[0]).is_none_or(|part| own.against(part) == Grouping::Right);
        let edge = |part: Option<&Read>, side: usize| weaker(Some(own), part?.edges[side]);
        (fits_left && fits_right).then(|| [edge(first, 0), edge(last, 1)])
    }

    /// The first parts for some items that `accepts` takes. An earlier part takes as much as it can.
    fn items(
        &mut self,
        form: &Constructor,
        items: &[Item],
        range: Range<usize>,
        accepts: &mut dyn FnMut(&Self, &[Read]) -> bool,
    ) -> Option<Vec<Read>> {
        let mut parts = Vec::new();
        self.cut(form, items, range, &mut parts, accepts).then_some(parts)
    }

    fn cut(
        &mut self,
        form: &Constructor,
        items: &[Item],
        Range { start, end }: Range<usize>,
        parts: &mut Vec<Read>,
        accepts: &mut dyn FnMut(&Self, &[Read]) -> bool,
    ) -> bool {
        let Some((item, rest)) = items.split_first() else { return start == end && accepts(self, parts) };
        if let Item::Token(token) = item {
            return start < end && self.is_token(start, token) && self.cut(form, rest, start + 1..end, parts, accepts);
        }
        for middle in (start..=end).rev() {
            self.tries += 1;
            let may_go_on = match rest.first() {
                Some(Item::Token(token)) => middle < end && self.is_token(middle, token),
                next => next.is_some() || middle == end,
            };
            let Some(part) =
                (may_go_on && self.tries < MOST_TRIES).then(|| self.part(form, item, start..middle)).flatten()
            else {
                continue;
            };
            let count = parts.len();
            parts.extend((!item.holes().is_empty()).then_some(part));
            if self.cut(form, rest, middle..end, parts, accepts) {
                return true;
            }
            parts.truncate(count);
        }
        false
    }

    fn part(&mut self, form: &Constructor, item: &Item, range: Range<usize>) -> Option<Read> {
        let Item::Repeat { rounds: allowed, .. } = item else {
            return self.of_sort(form.fields[*item.holes()[0]].sort, range);
        };
        let mut rounds = if range.is_empty() { Vec::new() } else { self.rounds(form, item, range.clone())? };
        match (allowed, &rounds[..]) {
            (Rounds::AtLeastOne, []) | (Rounds::AtMostOne, [_, _, ..]) => return None,
            // To the checks an optional part is a sequence, so a rule must also match the longer ones.
            (Rounds::AtMostOne, [only]) if self.purpose == Purpose::Rule && !matches!(only.kind, Kind::Dots(_)) => {
                let others = round(vec![self.term(Kind::Wildcard, range.start); item.holes().len()], self.whole);
                rounds.push(self.term(Kind::Dots(Box::new(others)), range.start));
            }
            _ => {}
        }
        Some(Read { term: self.term(Kind::Form(rounds, None), range.start), edges: [None; 2] })
    }

    /// One round or more. `...` after a round stands for any number of them.
    fn rounds(&mut self, form: &Constructor, repeat: &Item, Range { start, end }: Range<usize>) -> Option<Vec<Term>> {
        let Item::Repeat { items, separator, .. } = repeat else { return None };
        (start + 1..=end).rev().find_map(|middle| {
            let has_dots = middle < end && matches!(self.pieces[middle].0, Piece::Dots);
            let next = middle + usize::from(has_dots);
            let later = match separator {
                _ if next == end => None,
                Some(separator) => Some(self.is_token(next, separator).then_some(next + 1)?),
                None => Some(next),
            };
            let holes = self.items(form, items, start..middle, &mut |_, _| true)?;
            let first = round(holes.into_iter().map(|hole| hole.term).collect(), self.whole);
            let first = if has_dots { self.term(Kind::Dots(Box::new(first)), start) } else { first };
            let later = later.map_or(Some(Vec::new()), |later| self.rounds(form, repeat, later..end))?;
            Some([first].into_iter().chain(later).collect())
        })
    }
}
