//! Prints text syntax with the fewest brackets.
//!
//! A part needs brackets just where the parser would settle a conflict the other way: if it would go on with the
//! token after it, or if the form around it would end before one of its operators. So the printer works from
//! right to left, where it knows the next token.

use crate::store::lexer::Lexer;
use crate::store::text::quoted;
use crate::store::tree::Tree;
use crate::store::word::{Tag, Word, tag};
use crate::table::text::{Item, Symbol};
use crate::table::{Field, Role, Table};
use std::borrow::Cow;
use std::rc::Rc;

/// What is left of a part that is too long.
const ELLIPSIS: &str = "…";
/// About so many bytes are printed for one part.
const BYTES_PER_PART: usize = 3;
/// So much of the text after a token is looked at, to see whether the two may touch.
const LOOKAHEAD: usize = 32;

/// A part's number in a [`Sketch`].
#[derive(Clone, Copy)]
pub struct PartId(usize);

enum Part {
    Atom(Tag, String),
    /// The elements of each field.
    Form(Tag, Vec<Vec<PartId>>),
}

/// A tree to print.
#[derive(Default)]
pub struct Sketch(Vec<Part>);

/// An item of a form, with the number of the form's items up to it.
type Slot<'a> = (Piece<'a>, usize);

#[derive(Clone, Copy)]
enum Piece<'a> {
    Token(&'a str, Symbol),
    /// With its sort, and that sort's symbol.
    Part(PartId, usize, Symbol),
}

struct Printer<'a> {
    table: &'static Table,
    lexer: Rc<Lexer>,
    sketch: &'a Sketch,
    /// The text so far, from right to left.
    pieces: Vec<&'a str>,
    /// How it starts.
    ahead: String,
    /// The terminal that it starts with.
    next: Symbol,
    /// Its first token reads best if it touches the one before.
    leans_left: bool,
}

/// How a form is written, for a message.
pub fn production(items: &[Item], fields: &[Field]) -> String {
    let item = |item: &Item| match item {
        Item::Token(token, _) => Cow::from(*token),
        Item::Hole(field, _) => fields[*field].name.into(),
        Item::Repeat { items, most: 1, .. } => format!("[{}]", production(items, fields)).into(),
        Item::Repeat { items, separator, .. } => {
            format!("{}{} ...", production(items, fields), production(separator, fields)).into()
        }
    };
    items.iter().map(item).collect::<Vec<_>>().join(" ")
}

/// Appends a node, with `…` for what would take `out` far past `limit` bytes.
pub fn write(tree: &Tree, word: Word, limit: usize, out: &mut String) {
    let (mut sketch, mut room) = (Sketch::default(), limit.saturating_sub(out.len()) / BYTES_PER_PART);
    let root = sketch.of_tree(tree, word, &mut room, limit != usize::MAX);
    out.push_str(&sketch.text(tree.table, root));
}

impl Sketch {
    fn add(&mut self, part: Part) -> PartId {
        self.0.push(part);
        PartId(self.0.len() - 1)
    }

    /// A variable or a literal.
    pub fn atom(&mut self, tag: Tag, text: String) -> PartId {
        self.add(Part::Atom(tag, text))
    }

    pub fn form(&mut self, tag: Tag, fields: Vec<Vec<PartId>>) -> PartId {
        self.add(Part::Form(tag, fields))
    }

    fn of_tree(&mut self, tree: &Tree, word: Word, room: &mut usize, is_brief: bool) -> PartId {
        let (table, tag) = (tree.table, word.tag());
        let constructor = table.constructor(tag);
        let literal = |word: Word| {
            tree.tokens
                .get(&word)
                .map_or_else(|| super::literal(tree, word), |span| tree.source.slice(*span).to_owned())
        };
        *room = room.saturating_sub(1);
        let text = match constructor.role {
            Role::Syntax { .. } if *room == 0 && !constructor.fields.is_empty() => ELLIPSIS.to_owned(),
            Role::Syntax { .. } => {
                // The fields under one `...` must stay as long as each other.
                let (most, mut fields) = (*room, Vec::new());
                for (field, word) in constructor.fields.iter().zip(&tree.words[word.index()..]) {
                    let is_alone = constructor.fields.iter().filter(|field| field.many).count() == 1;
                    let mut parts = Vec::new();
                    for element in tree.elements(*word).chain((!field.many).then_some(*word)) {
                        if field.many && (parts.len() == most || is_alone && *room == 0) {
                            parts.push(self.atom(tag::VAR, ELLIPSIS.to_owned()));
                            break;
                        }
                        parts.push(crate::with_stack(|| self.of_tree(tree, element, room, is_brief)));
                    }
                    fields.push(parts);
                }
                return self.form(tag, fields);
            }
            _ if tag == tag::VAR => tree.variable_name(word).to_string(),
            Role::Literal(_) => literal(tree.words[word.index()]),
            _ => literal(word),
        };
        self.atom(tag, if is_brief { quoted(&text) } else { text })
    }

    pub fn text(&self, table: &'static Table, root: PartId) -> String {
        let lexer = Lexer::of(table.text.expect("only text syntax is sketched"));
        let mut printer =
            Printer { table, lexer, sketch: self, pieces: Vec::new(), ahead: String::new(), next: 0, leans_left: true };
        printer.bare(root, &[]);
        printer.pieces.into_iter().rev().collect()
    }
}

impl<'a> Printer<'a> {
    /// The tokens and parts of a form, and its operator.
    fn slots(&self, part: PartId) -> Option<(Tag, Tag, Vec<Slot<'a>>)> {
        let Part::Form(tag, fields) = &self.sketch.0[part.0] else { return None };
        let (text, sorts) = (self.lexer.text, self.table.constructor(*tag).fields);
        let piece = |item: &'static Item, round: usize| match *item {
            Item::Token(token, symbol) => Piece::Token(token, symbol),
            Item::Hole(field, symbol) => Piece::Part(fields[field][round], sorts[field].sort, symbol),
            Item::Repeat { .. } => unreachable!("`...` does not nest"),
        };
        let (mut slots, mut operator) = (Vec::new(), 0);
        for (item, count) in text.forms[usize::from(*tag)].iter().zip(1..) {
            let Item::Repeat { items, separator, .. } = item else {
                slots.push((piece(item, 0), count));
                // An operator with a precedence is a token of each production that it has a part in.
                if let Piece::Part(part, ..) = piece(item, 0)
                    && let Part::Form(own, _) = self.sketch.0[part.0]
                    && let [Item::Token(token, symbol)] = text.forms[usize::from(own)]
                    && operator == 0
                    && text.endings.iter().any(|ending| (ending.of.0, ending.of.1) == (*tag, own))
                {
                    operator = own;
                    slots.last_mut()?.0 = Piece::Token(token, *symbol);
                }
                continue;
            };
            for round in 0..item.fields().first().map_or(0, |field| fields[*field].len()) {
                let own = separator.iter().filter(|_| round > 0).chain(*items);
                slots.extend(own.map(|item| (piece(item, round), count)));
            }
        }
        Some((*tag, operator, slots))
    }

    fn brackets(&self, part: PartId, sort: usize) -> Option<(&'static str, &'static str)> {
        let (Part::Atom(tag, _) | Part::Form(tag, _)) = &self.sketch.0[part.0];
        let tags = |sort: usize| self.table.sorts[sort].tags;
        let fits = |own: usize| {
            tags(own).contains(tag) && (own == sort || tags(own).iter().all(|tag| tags(sort).contains(tag)))
        };
        self.lexer.text.brackets.iter().find(|(own, ..)| fits(*own)).map(|(_, open, close)| (*open, *close))
    }

    /// Whether a part would take the next token. It answers for those at its end that can have no brackets.
    fn goes_on(&self, mut part: PartId) -> bool {
        while let Some((tag, operator, slots)) = self.slots(part) {
            let last = slots.last();
            let ending = self.lexer.text.ending((tag, operator, last.map_or(0, |(_, count)| *count)));
            match last {
                _ if ending.is_some_and(|ending| ending.goes_on.contains(&self.next)) => return true,
                Some((Piece::Part(inner, sort, _), _)) if self.brackets(*inner, *sort).is_none() => part = *inner,
                _ => break,
            }
        }
        false
    }

    /// Whether a part has one of some terminals after its first part.
    fn is_cut(&self, mut part: PartId, stops: &[Symbol]) -> bool {
        let text = self.lexer.text;
        while let Some((.., slots)) = self.slots(part).filter(|_| !stops.is_empty()) {
            let Some((Piece::Part(first, sort, _), _)) = slots.first() else { break };
            let is_cut = match slots.get(1) {
                Some((Piece::Token(_, symbol), _)) => stops.contains(symbol),
                Some((Piece::Part(.., symbol), _)) => match symbol.checked_sub(text.terminals.len()) {
                    Some(sort) => text.nonterminals[sort].first.iter().all(|first| stops.contains(first)),
                    None => stops.contains(symbol),
                },
                None => false,
            };
            if is_cut || self.brackets(*first, *sort).is_some() {
                return is_cut;
            }
            part = *first;
        }
        false
    }

    /// `stops` are the terminals before which the form to its left would end.
    fn part(&mut self, part: PartId, sort: usize, stops: &[Symbol]) {
        match self.brackets(part, sort).filter(|_| self.goes_on(part) || self.is_cut(part, stops)) {
            Some((open, close)) => {
                self.token(close, false);
                self.bare(part, &[]);
                self.token(open, true);
                self.leans_left = false;
            }
            None => self.bare(part, stops),
        }
    }

    fn bare(&mut self, part: PartId, stops: &[Symbol]) {
        let Some((tag, operator, slots)) = self.slots(part) else {
            let Part::Atom(_, text) = &self.sketch.0[part.0] else { return };
            return self.token(text, false);
        };
        for (index, (piece, count)) in slots.iter().enumerate().rev() {
            match *piece {
                Piece::Token(token, _) => {
                    let is_prefix = index == 0 && slots.len() == 2 && !token.contains(char::is_alphabetic);
                    self.token(token, is_prefix || token == ".");
                    let follows_part = index > 0 && matches!(slots[index - 1].0, Piece::Part(..));
                    let is_label = token == ":" && follows_part && (index == 1 || slots[index - 1].1 == *count);
                    self.leans_left |= is_label || follows_part && matches!(token, "(" | "[" | ".");
                }
                Piece::Part(inner, sort, _) => {
                    let own = self.lexer.text.ending((tag, operator, *count)).map_or(&[][..], |ending| ending.stops);
                    let ends_item = slots.get(index + 1).is_none_or(|(_, next)| next != count);
                    let stops = if index == 0 {
                        stops
                    } else if ends_item {
                        own
                    } else {
                        &[]
                    };
                    crate::with_stack(|| self.part(inner, sort, stops));
                }
            }
        }
    }

    /// Puts a token before the text so far, with a space unless they read better without and stay two tokens.
    fn token(&mut self, token: &'a str, leans_right: bool) {
        let joined = format!("{token}{}", self.ahead);
        let may_touch = self.leans_left || leans_right || matches!(token, "(" | "[");
        let touching = may_touch.then(|| self.lexer.starts(&joined, token.len())).flatten();
        let touches = touching.is_some() || self.pieces.is_empty() || may_touch && token == ELLIPSIS;
        self.ahead = if touches { joined } else { format!("{token} {}", self.ahead) };
        self.ahead.truncate(self.ahead.floor_char_boundary(LOOKAHEAD));
        self.pieces.extend((!touches).then_some(" ").into_iter().chain([token]));
        self.next = touching.or_else(|| self.lexer.starts(token, token.len())).unwrap_or(0);
        self.leans_left = matches!(token, ")" | "]" | "," | ";");
    }
}
