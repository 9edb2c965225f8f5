//! Which fields go through the store, so that abstract terms have a bounded size.

use crate::model::*;
use std::collections::HashSet;

/// Mirrors `aam_runtime::table::Class`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Always part of the term that holds it.
    Inline,
    /// Part of the term, except that the fast engine keeps it in a cell.
    Flow,
    /// An address, from the pointer stage on.
    Cut,
}

pub struct Layout {
    /// The constructors of continuations and the like: recursive sorts that live in a register.
    frames: Tags,
    cut: HashSet<(Tag, usize)>,
}

impl Layout {
    pub fn new(machine: &Machine) -> Layout {
        let mut layout = Layout { frames: frames(machine), cut: HashSet::new() };
        let built = |tag: &Tag| matches!(machine.constructor(*tag).role, Role::Data | Role::Tuple);
        let fields: Vec<(Tag, usize, &Field)> = machine
            .tags()
            .filter(built)
            .flat_map(|tag| {
                machine.constructor(tag).fields.iter().enumerate().map(move |(index, field)| (tag, index, field))
            })
            .filter(|(.., field)| !field.many)
            .collect();
        // Syntax is cut last, since the engines key their states on it.
        for may_cut_syntax in [false, true] {
            let on_cycle = fields.iter().filter(|(owner, _, field)| {
                (may_cut_syntax || !machine.is_syntax(field.sort)) && layout.reaches(machine, field, *owner)
            });
            let on_cycle: Vec<(Tag, usize)> = on_cycle.map(|(owner, index, _)| (*owner, *index)).collect();
            layout.cut.extend(on_cycle);
        }
        layout
    }

    fn reaches(&self, machine: &Machine, from: &Field, goal: Tag) -> bool {
        let mut pending: Vec<Tag> = machine.field_ty(from).tags().into_iter().collect();
        let mut seen = Tags::new();
        while let Some(tag) = pending.pop() {
            let constructor = machine.constructor(tag);
            if matches!(constructor.role, Role::Data | Role::Tuple) && seen.insert(tag) {
                let inline =
                    (0..constructor.fields.len()).filter(|index| self.class(machine, tag, *index) != Class::Cut);
                pending.extend(inline.flat_map(|index| machine.field_ty(&constructor.fields[index]).tags()));
            }
        }
        seen.contains(&goal)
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

fn frames(machine: &Machine) -> Tags {
    let mut results = Tags::new();
    for rule in &machine.rules {
        if let Conclusion::Value(value) = &rule.conclusion {
            results.extend(rule.ty(machine, value).tags());
        }
    }
    let registers =
        machine.written_registers.iter().flat_map(|(_, registers)| registers).filter(|register| !register.many);
    let is_frame_sort = |sort: &SortId| {
        let tags = machine.sorts[*sort].ty.tags();
        let mut fields = tags.iter().flat_map(|tag| &machine.constructor(*tag).fields);
        matches!(machine.sorts[*sort].kind, SortKind::Data)
            && (results.is_empty() || !results.is_subset(&tags))
            && tags.iter().all(|tag| matches!(machine.constructor(*tag).role, Role::Data))
            && fields.any(|field| field.sort == *sort && !field.many)
    };
    registers
        .map(|register| register.sort)
        .filter(is_frame_sort)
        .flat_map(|sort| machine.sorts[sort].ty.tags())
        .collect()
}
