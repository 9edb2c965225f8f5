//! What can be read off a table's code without running it.

use crate::table::{Arm, Control, Field, Holds, Op, Role, RuleKind, Table, Tag};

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
            | Op::Put { .. }
            | Op::Warn { .. }
            | Op::FreshMap { .. }
            | Op::Query { .. }
            | Op::DeeperThan { .. }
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
        let fired = self
            .operations_from(start)
            .into_iter()
            .filter_map(|op| if let Op::Fire(rule) = op { Some(*rule) } else { None });
        let mut rules: Vec<u16> = fired.filter(|rule| self.rules[usize::from(*rule)].kind == RuleKind::Step).collect();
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
        // A later form of state that holds the expression only goes on with it.
        self.state_forms().filter_map(of_form).find(|rules| !rules.is_empty()).unwrap_or_default()
    }

    /// Whether a form of state runs a block, and so goes from the label that it carries to those of its statements.
    fn runs_block(&self, form: Tag) -> bool {
        self.control(form) == Control::Carries
            && self.operations_from(self.entry(form)).iter().any(|op| matches!(op, Op::Label(_)))
    }

    /// For each rule, whether it fires only at a statement that its own state took from a block.
    pub(crate) fn statement_rules(&self) -> Vec<bool> {
        let (mut at_statement, mut elsewhere) = (vec![0; self.rules.len()], vec![0; self.rules.len()]);
        let carrying = self.state_forms().filter(|(_, control)| *control == Control::Carries);
        let mut pending: Vec<(u32, bool)> = carrying.map(|(form, _)| (self.entry(form), false)).collect();
        while let Some((start, mut has_label)) = pending.pop() {
            for op in self.block(start) {
                has_label |= matches!(op, Op::Label(_));
                if let Op::Fire(rule) = op {
                    (if has_label { &mut at_statement } else { &mut elsewhere })[usize::from(*rule)] += 1;
                }
                pending.extend(op.targets().into_iter().flatten().map(|target| (target, has_label)));
            }
        }
        at_statement.into_iter().zip(elsewhere).map(|(there, elsewhere)| there > 0 && elsewhere == 0).collect()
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
        let goes_on_working: Vec<Tag> = self
            .state_forms()
            .filter(|(form, control)| *control == Control::Carries && !self.runs_block(*form))
            .map(|(form, _)| form)
            .collect();
        let mut finishes = vec![false; self.rules.len()];
        for (next, op) in (1..).zip(self.code) {
            let Op::Fire(rule) = op else { continue };
            let pushes =
                self.block(next).iter().any(|op| matches!(op, Op::Make { tag, stamped: true, .. } if is_popped(*tag)));
            let leaves = |op: &&Op| {
                matches!(op, Op::Goto { form, .. } if !pushes && !goes_on_working.contains(form))
                    || matches!(op, Op::Finish { .. })
            };
            finishes[usize::from(*rule)] |= self.operations_from(next).iter().any(leaves);
        }
        finishes
    }

    /// For each rule, whether it drops one of several stacks, as a `return` drops the rest of its procedure.
    pub(crate) fn escaping_rules(&self) -> Vec<bool> {
        let stacks = |tag: Tag| {
            self.constructor(tag).fields.iter().filter(|field| field.holds == Holds::Frames).map(|field| field.sort)
        };
        let mut escapes = vec![false; self.rules.len()];
        for (form, _) in self.state_forms().filter(|(form, _)| stacks(*form).count() > 1) {
            let mut pending = vec![self.entry(form)];
            while let Some(start) = pending.pop() {
                for (next, op) in (start + 1..).zip(self.block(start)) {
                    pending.extend(op.targets().into_iter().flatten());
                    let Op::Fire(rule) = op else { continue };
                    let made = self.operations_from(next).into_iter().filter_map(|op| match op {
                        Op::Make { tag, .. } | Op::Goto { form: tag, .. } => Some(*tag),
                        _ => None,
                    });
                    let kept: Vec<_> = made.flat_map(stacks).collect();
                    escapes[usize::from(*rule)] |= stacks(form).any(|sort| !kept.contains(&sort));
                }
            }
        }
        escapes
    }

    /// For each rule, whether it may keep its continuation, so that a later rule can return to that from anywhere.
    pub(crate) fn capturing_rules(&self) -> Vec<bool> {
        let is_frame = |tag: &Tag| matches!(self.constructor(*tag).role, Role::Frame);
        let mixes = |field: &Field| field.holds != Holds::Frames && self.sorts[field.sort].tags.iter().any(is_frame);
        let are_frames_values = self.constructors.iter().flat_map(|constructor| constructor.fields).any(mixes);
        let takes_frames = |tag: &Tag| self.constructor(*tag).fields.iter().any(|field| field.holds == Holds::Frames);
        let keeps = |op: &&Op| match op {
            Op::Make { tag, .. } => !is_frame(tag) && takes_frames(tag),
            Op::Call { function, .. } => takes_frames(function),
            _ => matches!(op, Op::Write { .. } | Op::Put { .. }),
        };
        let mut captures = vec![are_frames_values; self.rules.len()];
        for (next, op) in (1..).zip(self.code) {
            let Op::Fire(rule) = op else { continue };
            captures[usize::from(*rule)] |= self.operations_from(next).iter().any(keeps);
        }
        captures
    }
}
