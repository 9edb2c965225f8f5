//! Environments. A variable that is never assigned is bound to its value's name, and any other to an address.

use super::Walk;
use super::path::Path;
use super::rule::{Results, Thread};
use super::sequences::Link;
use super::value::{Seen, Value, Values};
use crate::solve::refined::summary::{AddressKind, Selector, Site, UNBOUND};
use crate::solve::space::Subject;
use crate::store::heap::Fault;
use crate::store::word::{Word, Words};
use crate::table::Slot;
use smallvec::SmallVec;

impl Walk<'_, '_> {
    fn key(&self, variable: Word) -> u32 {
        self.summary.heap.field(variable, 0).index() as u32
    }

    /// What a key is bound to, which may be [`UNBOUND`].
    fn binding(&mut self, path: &Path, mut env: Value, key: u32) -> Option<Value> {
        let mut ribs = 0;
        while let Some(rib) = self.names.rib(env) {
            if let Some(value) = rib.values.get(key.wrapping_sub(rib.first_key) as usize) {
                self.summary.work += ribs / 8;
                return Some(*value);
            }
            let (least, end) = rib.skip.keys;
            (env, ribs) = (if (least..end).contains(&key) { rib.outer } else { rib.skip.to }, ribs + 1);
        }
        self.summary.work += ribs / 8;
        match env.seen() {
            Seen::Known(_) => Some(Value::known(UNBOUND)),
            Seen::Named(name) => self.part(path, name, Selector::Variable(key)),
        }
    }

    /// A variable, and what it is bound to.
    fn bound(&mut self, this: &mut Thread, env: Slot, variable: Slot) -> Option<(Word, Value)> {
        let variable = self.chosen_word(this, variable)?;
        let binding = self.binding(&this.path, this.get(env), self.key(variable))?;
        let (binding, may_be_unbound) = self.without(&mut this.path, binding, UNBOUND);
        if may_be_unbound {
            self.fault(Fault::Unbound(variable), &this.at);
        }
        Some((variable, binding?))
    }

    pub fn lookup(&mut self, this: &mut Thread, env: Slot, variable: Slot) -> Option<Value> {
        let (variable, binding) = self.bound(this, env, variable)?;
        if self.shared.variables.has_address(self.key(variable)) {
            self.read(this, binding, None)
        } else {
            self.resolved(&this.path, binding)
        }
    }

    pub fn locate(&mut self, this: &mut Thread, env: Slot, variable: Slot) -> Option<Value> {
        let (variable, binding) = self.bound(this, env, variable)?;
        let key = self.key(variable);
        if self.shared.variables.has_address(key) {
            return Some(binding);
        }
        // The pass will start again. It goes on meanwhile, to find the other such variables.
        self.shared.variables.wants_address(key);
        Some(self.variable_address(this, variable, Some(binding)))
    }

    pub fn is_bound(&mut self, this: &mut Thread, env: Slot, variable: Slot) -> Option<Value> {
        let variable = self.chosen_word(this, variable)?;
        let binding = self.binding(&this.path, this.get(env), self.key(variable))?;
        let paths = self.cases(&this.path, binding, UNBOUND);
        let answers = [Word::FALSE, Word::TRUE].into_iter().zip(paths);
        let results: Results = answers.filter_map(|(answer, path)| Some((Value::known(answer), path?))).collect();
        self.each(this, results)
    }

    pub fn extend(
        &mut self,
        this: &mut Thread,
        env: Slot,
        names: Slot,
        values: Option<Slot>,
        many: bool,
    ) -> Option<Value> {
        let (names, values) = (self.chosen(this, names)?, values.map(|slot| this.get(slot)));
        let (names, rest) = if many {
            self.elements(&this.path, names)?
        } else {
            (Values::from_slice(&[names]), Value::known(Word::NIL))
        };
        let known = |name: &Value| if let Seen::Known(variable) = name.seen() { Some(variable) } else { None };
        let variables = names.iter().map(known).collect::<Option<Words>>();
        let Some(variables) = variables.filter(|_| rest == Value::known(Word::NIL)) else { return self.give_up() };
        let values = match values {
            Some(values) if many => Some(self.exactly(this, values, variables.len())?),
            value => value.map(|value| Values::from_slice(&[value])),
        };
        let mut bindings = SmallVec::<[_; 4]>::new();
        for (index, variable) in variables.into_iter().enumerate() {
            bindings.push((variable, self.bind(this, variable, values.as_ref().map(|values| values[index]))));
        }
        let mut env = this.get(env);
        let ribs: SmallVec<[_; 2]> =
            bindings.chunk_by(|(left, _), (right, _)| self.key(*left) + 1 == self.key(*right)).collect();
        for rib in ribs {
            let (site, first_key) = (self.binding_site(this, rib[0].0), self.key(rib[0].0));
            let values = rib.iter().map(|(_, value)| *value).collect();
            env = self.names.add_rib(site, first_key, values, env);
        }
        Some(env)
    }

    /// The elements of a sequence that must have this many.
    fn exactly(&mut self, this: &mut Thread, mut sequence: Value, count: usize) -> Option<Values> {
        let mut elements = Values::new();
        loop {
            let should_end = elements.len() == count;
            match self.link(&this.path, sequence)? {
                Link::End if should_end => return Some(elements),
                Link::Next(head, tail) if !should_end => (_, sequence) = (elements.push(head), tail),
                link => {
                    self.fault(Fault::Lengths, &this.at);
                    matches!(link, Link::Unknown).then_some(())?;
                    let [ended, going_on] = self.cases(&this.path, sequence, Word::NIL);
                    this.path = if should_end { ended? } else { going_on? };
                }
            }
        }
    }

    fn bind(&mut self, this: &mut Thread, variable: Word, value: Option<Value>) -> Value {
        if let Some(value) = value {
            self.note(&this.path, Subject::Binding(self.summary.heap.binder_of(variable) as u32), value);
        }
        match value {
            _ if self.shared.variables.gets_address(self.key(variable), value.is_some()) => {
                self.variable_address(this, variable, value)
            }
            value => value.unwrap_or(Value::known(Word::UNSET)),
        }
    }

    fn binding_site(&mut self, this: &Thread, variable: Word) -> Site {
        let heap = &self.summary.heap;
        let label = heap.tree.binders[heap.binder_of(variable)].label;
        let context = self.shared.contexts.of_binding(&heap.tree, label, this.at.label, this.at.before, this.at.time);
        Site { position: 0, label, anchor: 0, context, ordinal: 0 }
    }

    fn variable_address(&mut self, this: &mut Thread, variable: Word, value: Option<Value>) -> Value {
        let kind = AddressKind::Variable { binder: self.summary.heap.binder_of(variable) as u32 };
        let site = self.binding_site(this, variable);
        self.allocate(this, site, kind, None, value)
    }
}
