//! Environments: chains of ribs. A rib binds a run of consecutive keys, so a lookup compares one
//! word for each rib and needs no analysis of the table's scopes.
//!
//! A variable's *key* is the number of its binder or, under dynamic scope, of its name. A rib is
//! `[names, outer, values…]`, where `names` has the first key as its index and the count of keys in its spare bits.

use super::{Fault, Heap};
use crate::store::word::{Word, tag};
use std::ops::Range;

/// Where a rib's values start.
pub const VALUES: usize = 2;
/// A rib's width, and the offset of a location in it, must fit a word's spare bits.
pub const MAX_RIB: usize = u16::MAX as usize - VALUES;
/// How many ribs a lookup walks before it turns to [bisecting](super::far) the rest.
const NEAR: usize = 64;

impl Heap {
    /// The keys that a rib binds.
    #[inline(always)]
    pub(crate) fn keys(&self, rib: Word) -> Range<usize> {
        let names = self.field(rib, 0);
        names.index()..names.index() + names.spare()
    }

    /// The ribs of an environment, from the innermost out.
    pub(crate) fn ribs(&self, env: Word) -> impl Iterator<Item = Word> + '_ {
        let rib = |env: Word| (env.tag() == tag::RIB).then_some(env);
        std::iter::successors(rib(env), move |inner| rib(self.field(*inner, 1)))
    }

    pub(crate) fn rib_values(&self, rib: Word) -> &[Word] {
        &self.words[rib.index() + VALUES..][..self.keys(rib).len()]
    }

    /// The rib that binds a variable, and the offset of its value.
    #[inline(always)]
    pub(crate) fn find(&self, env: Word, variable: Word) -> Option<(Word, usize)> {
        let key = self.field(variable, 0).index();
        match self.find_near(env, key) {
            None if env.tag() == tag::RIB => self.find_far(env, key),
            near => near,
        }
    }

    #[inline(always)]
    fn find_near(&self, mut env: Word, key: usize) -> Option<(Word, usize)> {
        for _ in 0..NEAR {
            if env.tag() != tag::RIB {
                break;
            }
            let [names, outer] = self.pair(env);
            let offset = key.wrapping_sub(names.index());
            if offset < names.spare() {
                return Some((env, VALUES + offset));
            }
            env = outer;
        }
        None
    }

    /// A [`lookup`](Self::lookup) among the nearest ribs alone, which is small enough to inline everywhere. It gives
    /// `UNSET` if the variable is further out, unbound or without a value.
    #[inline(always)]
    pub fn lookup_near(&self, env: Word, variable: Word) -> Word {
        let place = self.find_near(env, self.field(variable, 0).index());
        place.map_or(Word::UNSET, |(rib, offset)| self.field(rib, offset))
    }

    #[inline(always)]
    pub fn lookup(&self, env: Word, variable: Word) -> Result<Word, Fault> {
        let (rib, offset) = self.find(env, variable).ok_or(Fault::Unbound(variable))?;
        match self.field(rib, offset) {
            Word::UNSET => Err(Fault::Unset),
            value => Ok(value),
        }
    }

    #[inline]
    pub fn locate(&self, env: Word, variable: Word) -> Result<Word, Fault> {
        let (rib, offset) = self.find(env, variable).ok_or(Fault::Unbound(variable))?;
        Ok(rib.with_tag(tag::LOCATION).with_spare(offset))
    }

    pub fn is_bound(&self, env: Word, variable: Word) -> bool {
        self.find(env, variable).is_some()
    }

    #[inline(always)]
    pub fn bind(&mut self, env: Word, variable: Word, value: Word) -> Word {
        self.make(tag::RIB, [self.field(variable, 0), env, value])
    }

    /// The ribs inside the one that binds a variable, outermost first, and the environment outside it.
    pub(crate) fn around(&self, env: Word, variable: Word) -> (Vec<Word>, Word) {
        let Some((shadowed, _)) = self.find(env, variable) else { return (Vec::new(), env) };
        let mut inner: Vec<Word> = self.ribs(env).take_while(|rib| *rib != shadowed).collect();
        inner.reverse();
        (inner, self.field(shadowed, 1))
    }

    /// Binds a variable, and drops the binding that this shadows. Under dynamic scope a loop binds one name again and
    /// again, and its environment would otherwise grow for ever.
    pub fn rebind(&mut self, env: Word, variable: Word, value: Word) -> Word {
        // Dropping a binding copies the ribs inside it. If the table can assign variables, a write to an old rib
        // would then miss the copy, so the shadowed binding stays.
        if self.table.assigned_fields != Some(&[]) {
            return self.bind(env, variable, value);
        }
        let (inner, outer) = self.around(env, variable);
        let env = inner
            .into_iter()
            .fold(outer, |outer, rib| self.make(tag::RIB, [self.field(rib, 0), outer, self.field(rib, VALUES)]));
        self.bind(env, variable, value)
    }

    /// Whether a variable can join a rib with these names.
    #[inline(always)]
    pub(crate) fn continues(&self, names: Word, variable: Word) -> bool {
        self.field(variable, 0).index() == names.index() + names.spare()
            && names.spare() < MAX_RIB
            && !self.table.dynamic_scope
    }

    #[inline(always)]
    fn bind_each(
        &mut self,
        mut env: Word,
        mut variables: Word,
        mut next: impl FnMut(&Heap) -> Option<Word>,
    ) -> Option<Word> {
        let mut names: Option<Word> = None;
        while variables.tag() == tag::CONS {
            let (variable, value) = (self.field(variables, 0), next(self)?);
            variables = self.field(variables, 1);
            names = Some(match names.filter(|names| self.continues(*names, variable)) {
                Some(names) => {
                    self.words.push(value);
                    self.words[env.index()] = names.with_spare(names.spare() + 1);
                    names.with_spare(names.spare() + 1)
                }
                None => {
                    env = if self.table.dynamic_scope {
                        self.rebind(env, variable, value)
                    } else {
                        self.bind(env, variable, value)
                    };
                    self.field(variable, 0)
                }
            });
        }
        Some(env)
    }

    /// Binds each variable of a sequence to its value. If one rib can bind them all, the parser has put their count
    /// in the spare bits of the sequence; otherwise those are 0.
    #[inline(always)]
    pub fn bind_all(&mut self, env: Word, variables: Word, mut values: Word) -> Result<Word, Fault> {
        let count = variables.spare();
        if count == 0 {
            return if variables == Word::NIL && values == Word::NIL {
                Ok(env)
            } else {
                self.bind_apart(env, variables, values)
            };
        }
        let names = self.field(self.field(variables, 0), 0).with_spare(count);
        let rib = self.make(tag::RIB, [names, env]);
        while values.tag() == tag::CONS {
            let [value, rest] = self.pair(values);
            self.words.push(value);
            values = rest;
        }
        if self.words.len() == rib.index() + VALUES + count { Ok(rib) } else { Err(Fault::Lengths) }
    }

    #[inline(never)]
    fn bind_apart(&mut self, env: Word, variables: Word, mut values: Word) -> Result<Word, Fault> {
        let env = self.bind_each(env, variables, |heap| {
            let value = (values.tag() == tag::CONS).then(|| heap.field(values, 0))?;
            values = heap.field(values, 1);
            Some(value)
        });
        env.filter(|_| values == Word::NIL).ok_or(Fault::Lengths)
    }

    pub fn declare_all(&mut self, env: Word, variables: Word) -> Word {
        self.bind_each(env, variables, |_| Some(Word::UNSET)).unwrap_or(env)
    }
}
