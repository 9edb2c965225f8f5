//! Sequences. They are terms like any other, with a member for each of their first few links.

use super::Walk;
use super::path::Path;
use super::rule::{Results, Thread};
use super::value::{Seen, Value, Values};
use crate::solve::refined::summary::{Held, Member, Selector, SetId, Site};
use crate::store::word::{Word, tag};
use crate::table::Slot;

/// How far an opaque sequence is followed link by link. It may be a cycle.
const MOST_OPAQUE_LINKS: usize = 32;
const MOST_DISTINCT_LINKS: u8 = 16;

pub enum Link {
    End,
    Next(Value, Value),
    Unknown,
}

impl Walk<'_, '_> {
    /// Nothing, if the sequence has no value yet.
    pub fn link(&mut self, path: &Path, sequence: Value) -> Option<Link> {
        self.summary.work += 1;
        Some(match (self.resolved(path, sequence)?.seen(), self.names.built(sequence)) {
            (Seen::Known(word), _) if word.tag() == tag::CONS => {
                let [head, tail] = self.summary.heap.pair(word).map(Value::known);
                Link::Next(head, tail)
            }
            (Seen::Known(_), _) => Link::End,
            (_, Some(built)) => Link::Next(built.fields[0], built.fields[1]),
            (Seen::Named(name), None) => {
                let set = self.set_of_name(path, name);
                if self.summary.filter_tags(set, |tag| tag == tag::CONS) != set {
                    return Some(Link::Unknown);
                }
                Link::Next(self.field_of_name(path, name, 0)?, self.field_of_name(path, name, 1)?)
            }
        })
    }

    /// The elements that a sequence surely has, and the rest of it.
    pub fn elements(&mut self, path: &Path, mut sequence: Value) -> Option<(Values, Value)> {
        let (mut elements, mut opaque) = (Values::new(), 0);
        while opaque < MOST_OPAQUE_LINKS {
            opaque += usize::from(self.names.opaque(sequence).is_some());
            match self.link(path, sequence)? {
                Link::End => return Some((elements, Value::known(Word::NIL))),
                Link::Next(head, tail) => (_, sequence) = (elements.push(head), tail),
                Link::Unknown => break,
            }
        }
        Some((elements, sequence))
    }

    pub fn sequence(&mut self, this: &mut Thread, parts: &[(Slot, bool)]) -> Option<Value> {
        let (mut site, mut rest) = (self.site(this), Value::known(Word::NIL));
        for (part, is_spliced) in parts.iter().rev() {
            let part = this.get(*part);
            let elements = match is_spliced {
                true if rest == Value::known(Word::NIL) => {
                    rest = part;
                    continue;
                }
                true => {
                    let (elements, more) = self.elements(&this.path, part)?;
                    if more != Value::known(Word::NIL) {
                        rest = self.append_unknown(&mut this.path, site, more, rest)?;
                    }
                    elements
                }
                false => Values::from_slice(&[part]),
            };
            for element in elements.into_iter().rev() {
                rest = self.build(tag::CONS, site, this.at.trail, Values::from_slice(&[element, rest]));
                site.ordinal = (site.ordinal + 1).min(MOST_DISTINCT_LINKS);
            }
        }
        Some(rest)
    }

    /// The front has any length, so all its links become one.
    fn append_unknown(&mut self, path: &mut Path, site: Site, front: Value, back: Value) -> Option<Value> {
        let (front, back) = (self.publish(path, front), self.publish(path, back));
        let mut links = front;
        loop {
            let tails = self.load(links, Selector::Field(1));
            let before = links;
            links = self.summary.union(links, tails);
            if links == before {
                break;
            }
        }
        let fields = [Held::Cell; 2].into_iter().collect();
        let link = self.summary.members.intern(Member::Term {
            tag: tag::CONS,
            site: Site { ordinal: u8::MAX, ..site },
            fields,
        });
        let (heads, any) = (self.load(links, Selector::Field(0)), self.summary.union(SetId::of(link), back));
        self.store(link, Selector::Field(0), heads);
        self.store(link, Selector::Field(1), any);
        let may_be_empty = self.summary.filter_tags(front, |tag| tag == tag::CONS) != front;
        self.one_of(if may_be_empty { any } else { SetId::of(link) })
    }

    pub fn same_length(&mut self, this: &mut Thread, left: Value, right: Value) -> Option<Value> {
        let mut results = Results::new();
        self.compare_lengths(std::mem::take(&mut this.path), [left, right], &mut results);
        let results = self.merge_results(results);
        self.each(this, results)
    }

    fn compare_lengths(&mut self, mut path: Path, mut both: [Value; 2], results: &mut Results) -> Option<()> {
        let [yes, no] = [Word::TRUE, Word::FALSE].map(Value::known);
        let mut opaque = 0;
        loop {
            opaque += usize::from(both.iter().all(|side| self.names.opaque(*side).is_some()));
            let links = [self.link(&path, both[0])?, self.link(&path, both[1])?];
            let (unknown, other) = match links {
                [Link::End, Link::End] => {
                    results.push((yes, path));
                    return Some(());
                }
                [Link::End, Link::Next(..)] | [Link::Next(..), Link::End] => {
                    results.push((no, path));
                    return Some(());
                }
                [Link::Next(_, left), Link::Next(_, right)] if opaque < MOST_OPAQUE_LINKS => {
                    both = [left, right];
                    continue;
                }
                [Link::Unknown, Link::Unknown] | [Link::Next(..), Link::Next(..)] => {
                    results.extend([(yes, path.clone()), (no, path)]);
                    return Some(());
                }
                [Link::Unknown, other] => (0, other),
                [other, Link::Unknown] => (1, other),
            };
            let [ended, going_on] = self.cases(&path, both[unknown], Word::NIL);
            let (same, different) = if matches!(other, Link::End) { (ended, going_on) } else { (going_on, ended) };
            results.extend(different.map(|path| (no, path)));
            path = same?;
        }
    }
}
