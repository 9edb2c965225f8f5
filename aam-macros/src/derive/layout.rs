//! Which fields go through the store, so that abstract terms have a bounded size.

use crate::model::*;
use crate::shared::Class;
use std::collections::{BTreeMap, HashSet};

pub struct Layout {
    /// The constructors of the stacks.
    frames: Tags,
    cut: HashSet<(Tag, usize)>,
}

impl Layout {
    pub fn new(machine: &Machine) -> Layout {
        let frames =
            super::stacks::stacks(machine).into_iter().flat_map(|sort| machine.sorts[sort].ty.tags()).collect();
        let mut layout = Layout { frames, cut: HashSet::new() };
        let built = |tag: &Tag| matches!(machine.constructor(*tag).role, Role::Data | Role::Tuple);
        let fields: Vec<(Tag, usize, SortId)> = machine
            .tags()
            .filter(built)
            .flat_map(|tag| {
                machine.constructor(tag).fields.iter().enumerate().map(move |(index, field)| (tag, index, field))
            })
            .filter(|(.., field)| !field.many)
            .map(|(tag, index, field)| (tag, index, field.sort))
            .collect();
        // Syntax is cut last, since the engines key their states on it.
        for may_cut_syntax in [false, true] {
            let inline = fields.iter().filter(|(owner, index, _)| layout.class(machine, *owner, *index) != Class::Cut);
            let reach = reach(machine, inline.map(|(owner, _, sort)| (*owner, *sort)));
            let on_cycle = fields.iter().filter(|(owner, _, sort)| {
                (may_cut_syntax || !machine.is_syntax(*sort)) && reach[*sort].contains(owner)
            });
            layout.cut.extend(on_cycle.map(|(owner, index, _)| (*owner, *index)));
        }
        layout
    }

    pub fn holds_frames(&self, ty: &Ty) -> bool {
        matches!(ty, Ty::Union(tags) if !tags.is_empty() && tags.is_subset(&self.frames))
    }

    pub fn is_frame(&self, tag: Tag) -> bool {
        self.frames.contains(&tag)
    }

    /// A frame remembers where and when it was pushed, in one more field.
    pub fn is_stamped(&self, machine: &Machine, tag: Tag) -> bool {
        self.is_frame(tag) && machine.constructor(tag).fields.iter().any(|field| !field.added)
    }

    pub fn class(&self, machine: &Machine, owner: Tag, index: usize) -> Class {
        let constructor = machine.constructor(owner);
        let field = &constructor.fields[index];
        if field.many || matches!(constructor.role, Role::Syntax { .. } | Role::Literal(_)) {
            Class::Inline
        } else if self.cut.contains(&(owner, index)) || self.holds_frames(&machine.field_ty(field)) {
            Class::Cut
        } else if matches!(machine.sorts[field.sort].kind, SortKind::Data | SortKind::Base(_)) {
            Class::Flow
        } else {
            Class::Inline
        }
    }
}

/// For each sort, the constructors that a term of it can hold through these fields.
fn reach(machine: &Machine, fields: impl Iterator<Item = (Tag, SortId)>) -> Vec<Tags> {
    let mut holders: BTreeMap<SortId, Tags> = BTreeMap::new();
    for (owner, sort) in fields {
        holders.entry(sort).or_default().insert(owner);
    }
    let from = |sort: &Sort| {
        let mut reached = sort.ty.tags();
        loop {
            let held = holders.iter().filter(|(_, owners)| !owners.is_disjoint(&reached));
            let more = held.fold(reached.clone(), |all, (sort, _)| &all | &machine.sorts[*sort].ty.tags());
            if more == reached {
                return reached;
            }
            reached = more;
        }
    };
    machine.sorts.iter().map(from).collect()
}
