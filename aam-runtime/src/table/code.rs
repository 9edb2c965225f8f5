//! What can be read off a table's code without running it.

use crate::table::{Arm, Control, Op, Role, RuleKind, Table, Tag};

impl Op {
    /// Where the code may go on, if this operation ends a block.
    fn targets(&self) -> Option<Vec<u32>> {
        match self {
            Op::Switch { arms, .. } => {
                let mut targets: Vec<u32> = arms.iter().map(|arm| arm.target).collect();
                targets.sort_unstable();
                targets.dedup();
                Some(targets)
            }
            Op::Choose { targets } => Some(targets.to_vec()),
            Op::Goto { .. }
            | Op::Return { .. }
            | Op::TailCall { .. }
            | Op::Finish { .. }
            | Op::Error { .. }
            | Op::Stuck
            | Op::Impossible => Some(Vec::new()),
            Op::Force(_)
            | Op::Arrive(_)
            | Op::Fire(_)
            | Op::Label(_)
            | Op::Resume(_)
            | Op::Anchor(_)
            | Op::Enter
            | Op::Tick
            | Op::Record { .. }
            | Op::Write { .. }
            | Op::Immediate { .. }
            | Op::Constant { .. }
            | Op::Field { .. }
            | Op::Hold { .. }
            | Op::Make { .. }
            | Op::With { .. }
            | Op::Lookup { .. }
            | Op::Locate { .. }
            | Op::IsBound { .. }
            | Op::Extend { .. }
            | Op::Flatten { .. }
            | Op::Read { .. }
            | Op::Fresh { .. }
            | Op::Sequence { .. }
            | Op::SameLength { .. }
            | Op::Equal { .. }
            | Op::Not { .. }
            | Op::Set { .. }
            | Op::Call { .. }
            | Op::Lifted { .. } => None,
        }
    }
}

impl Table {
    /// The operations from `start` up to and including the one that ends their block.
    pub(crate) fn block(&self, start: u32) -> &'static [Op] {
        let code = &self.code[start as usize..];
        &code[..code.iter().position(|op| op.targets().is_some()).map_or(code.len(), |last| last + 1)]
    }

    /// Every operation that may run from `start` to the end of a rule.
    pub(crate) fn operations_from(&self, start: u32) -> Vec<&'static Op> {
        let (mut found, mut pending) = (Vec::new(), vec![start]);
        while let Some(start) = pending.pop() {
            let block = self.block(start);
            found.extend(block);
            pending.extend(block.last().and_then(Op::targets).into_iter().flatten());
        }
        found
    }

    /// The transitions that may fire from `start`, in the table's order.
    pub(crate) fn steps_from(&self, start: u32) -> Vec<u16> {
        let fired = self.operations_from(start).into_iter().filter_map(|op| match op {
            Op::Fire(rule) if self.rules[usize::from(*rule)].kind == RuleKind::Step => Some(*rule),
            _ => None,
        });
        let mut rules: Vec<u16> = fired.collect();
        rules.sort_unstable();
        rules.dedup();
        rules
    }

    /// Whether any rule is marked `#[call]`. If none is, all contexts are alike.
    pub(crate) fn has_calls(&self) -> bool {
        self.code.iter().any(|op| matches!(op, Op::Tick))
    }

    /// Each form of state, with how it finds its expression.
    pub(crate) fn state_forms(&self) -> impl Iterator<Item = (Tag, Control)> + use<> {
        (0..).zip(self.constructors).filter_map(|(tag, constructor)| match constructor.role {
            Role::State { control, .. } => Some((tag, control)),
            _ => None,
        })
    }

    /// The transitions that may start the evaluation of a form with this tag. A value needs none.
    pub(crate) fn steps_for(&self, tag: Tag) -> Vec<u16> {
        let of_form = |(form, control): (Tag, Control)| match (control, self.block(self.entry(form)).last()) {
            (Control::Evaluates(register), Some(Op::Switch { on, arms })) if usize::from(*on) == register => {
                Arm::find(arms, tag).map(|arm| self.steps_from(arm.target))
            }
            _ => None,
        };
        self.state_forms().filter_map(of_form).flatten().collect()
    }

    /// For each rule, whether the expression at which it fires may be done after it. It is not if the
    /// rule pushes a frame that returns there, or leads to a state that goes on working there.
    pub(crate) fn finishing_rules(&self) -> Vec<bool> {
        let is_popped = |frame: Tag| {
            self.state_forms().any(|(form, control)| match control {
                Control::Returns(register) => {
                    self.sorts[self.constructor(form).fields[register].sort].tags.contains(&frame)
                }
                _ => false,
            })
        };
        let mut finishes = vec![false; self.rules.len()];
        for (next, op) in (1..).zip(self.code) {
            let Op::Fire(rule) = op else { continue };
            let pushes =
                self.block(next).iter().any(|op| matches!(op, Op::Make { tag, stamped: true, .. } if is_popped(*tag)));
            let leaves = |op: &&Op| match op {
                Op::Goto { form, .. } => !pushes && self.control(*form) != Control::Carries,
                Op::Finish { .. } => true,
                _ => false,
            };
            finishes[usize::from(*rule)] |= self.operations_from(next).iter().any(leaves);
        }
        finishes
    }
}
