//! Text syntax written out: forms as they are declared, and as rules match them.

use super::text::{Text, text};
use super::{Part, is_confusable, quoted};
use crate::model::{Constructor, Machine};
use crate::notation::{Comment, GROUPINGS, Item, Notation, Precedence, Rounds, Scanner, TextSyntax, is_word};
use crate::shared::Piece::{self, *};

/// `e0 "+" e1`
pub fn declared(form: &Constructor, items: &[Item]) -> Text {
    let item = |item: &Item| match item {
        Item::Token(token) => quoted(token),
        Item::Hole(field) => Metavariable.of(&form.fields[*field].name),
        Item::Repeat { items, separator, rounds } => {
            let round = declared(form, items);
            let round = if items.len() == 1 { round } else { text!['(', round, ')'] };
            let dots = text![Gap, separator.as_ref().map(|token| text![quoted(token), Gap]), Dots];
            match rounds {
                Rounds::AtMostOne => text![round, Word.of("?")],
                Rounds::Any => text![round, dots],
                Rounds::AtLeastOne => text![round, dots, Word.of("+")],
            }
        }
    };
    Text::join(items.iter().map(item), Gap)
}

/// `, left 6`
pub fn precedence(precedence: Option<Precedence>) -> Option<Text> {
    let Precedence { level, grouping } = precedence?;
    let (word, _) = GROUPINGS.into_iter().find(|(_, own)| *own == grouping)?;
    Some(text![Comma, Word.of(word), Gap, Number.of(level.to_string())])
}

/// The `comment` and `token` statements.
pub fn lexical(machine: &Machine, syntax: &TextSyntax) -> Vec<Text> {
    let comments = syntax.comments.iter().map(|comment| {
        text![
            Word.of("comment"),
            Gap,
            match comment {
                Comment::Marked(start, end) => text![quoted(start), end.as_ref().map(|end| text![Gap, quoted(end)])],
                Comment::Rust(rust) => Verbatim.of(rust.text()),
            }
        ]
    });
    let tokens = syntax.scanners.iter().map(|(sort, scanner)| {
        text![
            Word.of("token"),
            Gap,
            Metavariable.of(&machine.sorts[*sort].metavariable),
            Is,
            match scanner {
                Scanner::Pattern(pattern) => quoted(pattern),
                Scanner::Rust(rust) => Verbatim.of(rust.text()),
            }
        ]
    });
    comments.chain(tokens).collect()
}

/// `[|e0 + e1|]`
pub fn written(machine: &Machine, notation: &Notation, parts: &[Part]) -> Text {
    let tokens: Vec<&str> = notation.items.iter().flat_map(Item::tokens).collect();
    let mut pieces = Vec::new();
    write(&notation.items, parts, 0, &mut |piece| pieces.push(piece));
    let is_token = |index: usize, tokens: &[&str]| matches!(pieces[index], Err(token) if tokens.contains(&token));
    let shown = (0..pieces.len()).map(|index| {
        let touches = index == 0
            || is_token(index - 1, &["(", "["])
            || is_token(index, &[")", "]", ",", ";"])
            || is_token(index, &["(", "["]) && pieces[index - 1].is_ok();
        // A sign that touches another could be taken for a part of it.
        let is_safe = index == 0
            || !(is_token(index, &[",", ";"]) && pieces[index - 1].is_err())
            || is_token(index - 1, &[")", "]", "}"]);
        let piece = pieces[index].clone().unwrap_or_else(|token| {
            if can_stand_bare(machine, token, &tokens) { Keyword.of(token) } else { quoted(token) }
        });
        text![(!(touches && is_safe)).then_some(Gap), piece]
    });
    shown.fold(text![OpenText], Text::then).then(Piece::CloseText)
}

/// Whether Rust can read a token in a form with these tokens.
fn can_stand_bare(machine: &Machine, token: &str, all: &[&str]) -> bool {
    let count = |bracket: &str| all.iter().filter(|own| **own == bracket).count();
    match [["(", ")"], ["[", "]"], ["{", "}"]].into_iter().find(|pair| pair.contains(&token)) {
        Some([open, close]) => count(open) == count(close),
        None if is_word(token) => token != "_" && !is_confusable(machine, token),
        None => {
            token.chars().all(|sign| "+-*/<>=!?%&^|~:;,.".contains(sign))
                && !["//", "/*", "..."].iter().any(|own| token.contains(own))
        }
    }
}

/// Gives each part, or else token.
fn write<'i>(items: &'i [Item], parts: &[Part], round: usize, give: &mut impl FnMut(Result<Text, &'i str>)) {
    for item in items {
        match item {
            Item::Token(token) => give(Err(token)),
            Item::Hole(field) => give(Ok(parts[*field].in_round(round))),
            Item::Repeat { items, separator, rounds } => {
                let sequences = item.holes().into_iter().map(|field| parts[*field].clone().elements());
                let longest = sequences.max_by_key(Vec::len).unwrap_or_default();
                let most = if *rounds == Rounds::AtMostOne { 1 } else { usize::MAX };
                for (round, (_, is_repeated)) in longest.iter().enumerate().take(most) {
                    separator.iter().filter(|_| round > 0).for_each(|token| give(Err(token)));
                    write(items, parts, round, give);
                    if *is_repeated {
                        give(Ok(text![Dots]));
                    }
                }
            }
        }
    }
}
