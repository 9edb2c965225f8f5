//! A datum that `read` has parsed, as the parts from which `%build` in the library makes it.
//!
//! First comes the count of labels. Then a datum is one of these, where `LABEL` is the mark `label` and a count, or nothing:
//!
//! | parts | datum |
//! | --- | --- |
//! | `pair`, `LABEL`, two data | a pair |
//! | `vector`, a count, `LABEL`, so many data | a vector |
//! | `bytevector`, a string with a character for each byte, `LABEL` | a bytevector |
//! | `reference`, a count | the object with that label |
//! | an atom | itself |

use rustc_hash::FxHashMap;

use super::Fallible;
use super::datum::{Atom, Datum, Shape};
use crate::deep;

#[derive(Clone)]
pub enum Part {
    Mark(&'static str),
    Count(usize),
    Atom(Atom),
}

#[derive(Default)]
struct Walk {
    parts: Vec<Part>,
    /// What stands for a reference to each label that has been met.
    labels: FxHashMap<u64, Vec<Part>>,
    objects: usize,
}

/// The next part is the last.
pub fn of(datum: &Datum) -> Fallible<Vec<Part>> {
    let mut walk = Walk::default();
    walk.datum(datum)?;
    walk.parts.reverse();
    walk.parts.push(Part::Count(walk.objects));
    Ok(walk.parts)
}

impl Walk {
    fn datum(&mut self, mut datum: &Datum) -> Fallible<()> {
        let mut labels = Vec::new();
        while let Shape::Labelled(label, inner) = datum.shape() {
            labels.push(*label);
            datum = inner;
        }
        let leaf = match (datum.shape(), datum.atom()) {
            (_, Some(Atom::Eof)) => return Err("`#!eof` is no datum".into()),
            (_, Some(atom)) => vec![Part::Atom(atom)],
            (Shape::Reference(label), _) => {
                self.labels.get(label).cloned().ok_or_else(|| format!("no `#{label}=` comes before `#{label}#`"))?
            }
            (shape, _) => return deep(|| self.object(shape, &labels)),
        };
        self.labels.extend(labels.into_iter().map(|label| (label, leaf.clone())));
        self.parts.extend(leaf);
        Ok(())
    }

    fn object(&mut self, shape: &Shape, labels: &[u64]) -> Fallible<()> {
        match shape {
            Shape::Vector(items) => self.parts.extend([Part::Mark("vector"), Part::Count(items.len())]),
            Shape::Bytes(bytes) => self.parts.extend([Part::Mark("bytevector"), Part::Atom(Atom::of_bytes(bytes))]),
            _ => self.parts.push(Part::Mark("pair")),
        }
        if !labels.is_empty() {
            let reference = vec![Part::Mark("reference"), Part::Count(self.objects)];
            self.labels.extend(labels.iter().map(|label| (*label, reference.clone())));
            self.parts.extend([Part::Mark("label"), Part::Count(self.objects)]);
            self.objects += 1;
        }
        match shape {
            Shape::Vector(items) => items.iter().try_for_each(|item| self.datum(item)),
            Shape::List(items, tail) => {
                for (index, item) in items.iter().enumerate() {
                    self.parts.extend((index > 0).then_some(Part::Mark("pair")));
                    self.datum(item)?;
                }
                self.parts.extend(tail.is_none().then_some(Part::Atom(Atom::Null)));
                tail.iter().try_for_each(|tail| self.datum(tail))
            }
            _ => Ok(()),
        }
    }
}
