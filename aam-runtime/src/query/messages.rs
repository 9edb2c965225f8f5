//! What a finding says: the table's message, with only the values at fault and with what was expected.

use super::Analysis;
use crate::solve::space::Subject;
use crate::step::clock::CellId;
use crate::store::heap::AbstractHeap;
use crate::store::text::quoted;
use crate::store::word::{Tag, Word, tag};
use crate::syntax::Label;
use crate::table::operands::Operands;
use crate::table::{Role, Rule, Shape, Style, phrase};
use crate::view::{Cells, Term, Value};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

/// A message lists so many values in one place, or so many kinds.
const SHOWN: usize = 3;

/// A keyword, and a number of operands.
type Primitive = (Tag, usize);

/// What many messages have in common.
#[derive(Default)]
pub struct Memo {
    /// What each primitive takes.
    operands: RefCell<FxHashMap<Primitive, Option<Rc<Operands>>>>,
    /// How some terms read, if they are many.
    values: RefCell<FxHashMap<Vec<Word>, Arc<[Value]>>>,
}

/// Words the messages about the terms of one heap.
pub struct Messages<'a> {
    pub heap: &'a AbstractHeap,
    pub cells: &'a dyn Cells,
    /// How some terms read together.
    pub values: &'a dyn Fn(Vec<Word>) -> Arc<[Value]>,
    pub memo: &'a Memo,
}

pub struct Told {
    pub message: String,
    /// All that it quotes…
    pub values: Vec<Value>,
    /// …and those that do more than name the operation.
    pub at_fault: Arc<[Value]>,
}

impl Told {
    /// A message that quotes no value.
    pub fn plain(message: String) -> Told {
        Told { message, values: Vec::new(), at_fault: Arc::default() }
    }
}

/// What a message quotes in one place.
struct Quotation {
    style: Style,
    /// For a sequence, the terms of each element. Any other value is one column.
    columns: Vec<Vec<Word>>,
    /// A sequence may have more elements.
    is_open: bool,
    is_at_fault: bool,
    /// What the operation takes instead.
    expected: Option<String>,
}

impl Messages<'_> {
    /// `quoted` has the terms for each value that the rule's message quotes.
    pub fn tell(&self, rule: &Rule, quoted: Vec<Vec<Word>>, form: Label) -> Told {
        let quotations = self.quotations(rule, quoted);
        let said = quotations.iter().map(|own| self.say(own, form)).chain([String::new()]);
        let pieces = rule.message().unwrap_or_default().iter().zip(said);
        let mut message: String = pieces.map(|(piece, said)| phrase(piece).0.to_owned() + &said).collect();
        message.extend(quotations.iter().filter_map(|own| Some(format!("; it takes {}", own.expected.as_ref()?))));
        let values = |is_wanted: fn(&&Quotation) -> bool| {
            let values =
                (self.values)(quotations.iter().filter(is_wanted).flat_map(|own| own.columns.concat()).collect());
            match values.iter().any(Value::is_message) {
                true => values.iter().filter(|value| !value.is_message()).cloned().collect(),
                false => values,
            }
        };
        Told {
            message,
            values: values(|own| own.style != Style::Count).to_vec(),
            at_fault: values(|own| own.is_at_fault),
        }
    }

    fn spread(&self, words: impl Iterator<Item = Word>) -> Vec<Word> {
        let members =
            |word: Word| if word.tag() == tag::CELL { self.cells.members(CellId::of(word)) } else { vec![word] };
        words.flat_map(members).collect()
    }

    fn quotations(&self, rule: &Rule, quoted: Vec<Vec<Word>>) -> Vec<Quotation> {
        let (heap, table) = (self.heap, self.heap.table);
        let is_keyword =
            |word: &Word| matches!(table.constructor(word.tag()).role, Role::Syntax { shape: Shape::Keyword(_), .. });
        let operation = quoted.iter().position(|words| !words.is_empty() && words.iter().all(is_keyword));
        let operation = operation.filter(|_| quoted.len() > 1);
        // A library's own primitive may take more than the procedure around it does.
        let most_kinds =
            if operation.is_some_and(|place| quoted[place].iter().any(|word| word.is_library())) { 1 } else { SHOWN };
        let keywords: BTreeSet<Tag> =
            operation.iter().flat_map(|place| &quoted[*place]).map(|word| word.tag()).collect();
        let quotation = |(place, (words, piece)): (usize, (Vec<Word>, &&str))| {
            let style = phrase(piece).1;
            let is_at_fault = !matches!(style, Style::Count | Style::Name) && operation != Some(place);
            let mut own = Quotation { style, columns: Vec::new(), is_open: false, is_at_fault, expected: None };
            if style == Style::Count
                || words.is_empty()
                || !words.iter().all(|word| matches!(word.tag(), tag::NIL | tag::CONS))
            {
                own.columns.push(words);
                return own;
            }
            for word in &words {
                for (index, element) in heap.elements(*word).enumerate() {
                    own.columns.resize_with(own.columns.len().max(index + 1), Vec::new);
                    own.columns[index].push(element);
                }
            }
            own.is_open = words.iter().flat_map(|word| heap.links(*word)).any(|end| end.tag() == tag::MANY);
            let is_even = !own.is_open && own.columns.iter().all(|column| column.len() == words.len());
            own.columns.iter_mut().for_each(|column| *column = self.spread(column.iter().copied()));
            if is_even {
                self.keep_misfits(&mut own, &keywords, most_kinds);
            }
            own
        };
        quoted.into_iter().zip(rule.message().unwrap_or_default()).enumerate().map(quotation).collect()
    }

    /// If some operands are of a kind that a primitive never takes, drops the others.
    fn keep_misfits(&self, operands: &mut Quotation, keywords: &BTreeSet<Tag>, most_kinds: usize) -> Option<()> {
        let (heap, count) = (self.heap, operands.columns.len());
        let taken = |keyword: &Tag| {
            let mut known = self.memo.operands.borrow_mut();
            known
                .entry((*keyword, count))
                .or_insert_with(|| heap.table.operands_of(*keyword, count).map(Rc::new))
                .clone()
        };
        let all: Vec<Rc<Operands>> = keywords.iter().map(taken).collect::<Option<_>>()?;
        let tag_of = |word: &Word| heap.unwrap_literal(*word).tag();
        let misfits = |(index, column): (usize, &Vec<Word>)| {
            let is_misfit = |word: &&Word| all.iter().any(|taken| !taken[index].contains(&tag_of(word)));
            Some((index, column.iter().filter(is_misfit).copied().collect::<Vec<Word>>()))
                .filter(|(_, own)| !own.is_empty())
        };
        let misfits: Vec<(usize, Vec<Word>)> = operands.columns.iter().enumerate().filter_map(misfits).collect();
        let expected = &all.first()?[misfits.first()?.0];
        if all.iter().all(|taken| misfits.iter().all(|(index, _)| taken[*index] == *expected)) {
            let given: BTreeSet<&str> =
                misfits.iter().flat_map(|(_, own)| own).map(|word| heap.table.kind_of(tag_of(word))).collect();
            // Where only some of a kind will do, the sort says which.
            let name = |tag: &Tag| match heap.table.kind_of(*tag) {
                kind if given.contains(kind) => heap.table.constructor(*tag).name.to_lowercase(),
                kind => kind.replace('_', " "),
            };
            let kinds: BTreeSet<String> = expected.iter().map(name).collect();
            let with_article = |kind: &String| {
                format!("{} {kind}", if kind.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" })
            };
            operands.expected =
                (kinds.len() <= most_kinds).then(|| kinds.iter().map(with_article).collect::<Vec<_>>().join(" or "));
        }
        operands.columns = misfits.into_iter().map(|(_, own)| own).collect();
        Some(())
    }

    fn say(&self, quotation: &Quotation, form: Label) -> String {
        let column = |words: &Vec<Word>| {
            let (mut worded, mut others) = (Vec::new(), words.clone());
            let text = |word: Word| {
                Term::new(self.heap, Some(self.cells), word).worded(self.heap.tree.node(form).word, quotation.style)
            };
            others.retain(|word| text(*word).map(|text| worded.push(text)).is_none());
            worded.sort_unstable();
            if words.is_empty() { "a value".to_owned() } else { either(worded, &(self.values)(others)) }
        };
        let mut columns: Vec<String> = quotation.columns.iter().map(column).collect();
        columns.extend(quotation.is_open.then(|| "…".to_owned()));
        match quotation.style {
            Style::Silent => String::new(),
            _ if columns.is_empty() => "nothing".to_owned(),
            _ => columns.join(", "),
        }
    }
}

/// Many values are told by their kinds, so that the odd one is not hidden.
fn either(worded: Vec<String>, values: &[Value]) -> String {
    let has_room = worded.len() + values.len() <= SHOWN;
    let of_kind = |alike: &[Value]| match alike {
        [first, _, ..] if !has_room && !first.is_message() => vec![first.kind.to_owned()],
        _ => alike.iter().map(Value::to_string).collect(),
    };
    let most = if worded.is_empty() { 3 * SHOWN } else { SHOWN };
    let texts = worded.into_iter().chain(values.chunk_by(|left, right| left.kind == right.kind).flat_map(of_kind));
    let mut shown = Vec::new();
    for text in texts.filter(|text| !text.is_empty()).map(|text| quoted(&text)) {
        if !shown.contains(&text) {
            if shown.len() == most {
                return shown.join(" or ") + " or others";
            }
            shown.push(text);
        }
    }
    // A table may word a value so that it starts with a space.
    shown.join(" or ").replace(" or  ", " or ")
}

impl Analysis {
    fn with_messages<R>(&self, work: impl FnOnce(Messages) -> R) -> R {
        let values = |words: Vec<Word>| {
            if words.len() <= SHOWN {
                return self.values(words).into();
            }
            let mut known = self.memo.values.borrow_mut();
            known.entry(words).or_insert_with_key(|words| self.values(words.iter().copied()).into()).clone()
        };
        work(Messages { heap: &self.space().heap, cells: self.store(), values: &values, memo: &self.memo })
    }

    fn quoted(&self, rule: u16, labels: &[Label]) -> Vec<Vec<Word>> {
        let places = self.tree().table.rules[usize::from(rule)].message().map_or(0, |pieces| pieces.len() - 1);
        let words = |place| labels.iter().flat_map(|at| self.words(Subject::Quoted(rule, *at, place as u8))).collect();
        (0..places).map(words).collect()
    }

    /// The message of a rule at the expressions that share one piece of text.
    pub(super) fn tell(&self, rule: u16, labels: &[Label]) -> Told {
        let own = &self.tree().table.rules[usize::from(rule)];
        self.with_messages(|messages| messages.tell(own, self.quoted(rule, labels), labels[0]))
    }

    /// The terms at fault among those that a message quotes in one place.
    pub(super) fn at_fault(&self, rule: u16, at: Label, place: u8) -> Vec<Word> {
        let own = &self.tree().table.rules[usize::from(rule)];
        let quotations = self.with_messages(|messages| messages.quotations(own, self.quoted(rule, &[at])));
        quotations
            .get(usize::from(place))
            .filter(|own| own.is_at_fault)
            .map(|own| own.columns.concat())
            .unwrap_or_default()
    }
}
