//! What a primitive takes, as the cases of its metafunction say.

use crate::table::{Arm, Holds, Op, Role, Table, Tag};
use std::collections::BTreeSet;

/// For each operand, the tags that it may have.
pub type Operands = Vec<BTreeSet<Tag>>;

impl Table {
    /// What the cases for a keyword take, in the metafunctions whose first argument is that keyword and which have so
    /// many more. A case that puts the keyword in its result is one that refuses, and a function with no such case is no primitive.
    pub(crate) fn operands_of(&self, keyword: Tag, count: usize) -> Option<Operands> {
        let mut taken: Option<Operands> = None;
        for function in self.constructors {
            let (Role::Function { entry }, [first, operands @ ..]) = (&function.role, function.fields) else {
                continue;
            };
            if first.holds != Holds::Syntax
                || operands.len() != count
                || !self.sorts[first.sort].tags.contains(&keyword)
            {
                continue;
            }
            let any = operands.iter().map(|field| self.sorts[field.sort].tags.iter().copied().collect()).collect();
            let cases = self.cases(*entry, keyword, any);
            // A helper that treats all keywords alike, such as one that some cases call, tells nothing of this one.
            if !self.switches_on_keyword(*entry) {
                continue;
            }
            let may_refuse = cases.iter().any(|(refuses, _)| *refuses);
            for (_, operands) in cases.iter().filter(|(refuses, _)| may_refuse && !refuses) {
                let taken = taken.get_or_insert_with(|| vec![BTreeSet::new(); count]);
                taken.iter_mut().zip(operands).for_each(|(all, own)| all.extend(own));
            }
        }
        taken
    }

    fn switches_on_keyword(&self, start: u32) -> bool {
        match self.block(start).last() {
            Some(Op::Switch { on: 0, .. }) => true,
            Some(Op::Switch { arms, .. }) => {
                let targets: BTreeSet<u32> = arms.iter().map(|arm| arm.target).collect();
                targets.into_iter().any(|target| self.switches_on_keyword(target))
            }
            _ => false,
        }
    }

    /// Each way to a case of a metafunction, with whether that refuses, and the operands that go that way.
    fn cases(&self, entry: u32, keyword: Tag, any: Operands) -> Vec<(bool, Operands)> {
        let (mut found, mut pending) = (Vec::new(), vec![(entry, any)]);
        while let Some((start, operands)) = pending.pop() {
            let block = self.block(start);
            let Some(Op::Switch { on, arms }) = block.last() else {
                let keeps_keyword = |op: &Op| {
                    matches!(op, Op::Hold { from: 0, .. })
                        || matches!(op, Op::Make { fields, .. } if fields.contains(&0))
                };
                found.push((block.iter().any(keeps_keyword), operands));
                continue;
            };
            let target_of = |tag: Tag| Arm::find(arms, tag).map(|arm| arm.target);
            let Some(index) = usize::from(*on).checked_sub(1) else {
                pending.extend(target_of(keyword).map(|target| (target, operands)));
                continue;
            };
            for target in arms.iter().map(|arm| arm.target).collect::<BTreeSet<u32>>() {
                let mut operands = operands.clone();
                operands.get_mut(index).into_iter().for_each(|tags| tags.retain(|tag| target_of(*tag) == Some(target)));
                pending.extend(operands.iter().all(|tags| !tags.is_empty()).then_some((target, operands)));
            }
        }
        found
    }

    /// The `kind` that reports give the terms with a tag, unless the table's `describe` says another.
    pub(crate) fn kind_of(&self, tag: Tag) -> &'static str {
        match self.constructor(tag) {
            constructor if !constructor.kind.is_empty() => constructor.kind,
            constructor => self.base_sort(tag).map_or(constructor.name, |sort| sort.kind),
        }
    }
}
