//! Turns a decision tree and its rules into operations on numbered slots.

use super::Derived;
use super::control::Statements;
use super::ops::{Block, End, Op, Slot, Value};
use super::tree::{Builder, Knowledge, Match, Tree};
use crate::model::*;
use crate::shared::{Class, Control, Holder, MapQuery, SetOp};
use std::cell::{Cell, RefCell};
use std::collections::HashMap;

/// What is numbered through the whole table.
#[derive(Default)]
pub struct Numbers {
    places: Cell<u32>,
    pub constants: RefCell<Vec<Constant>>,
}

/// The state of lowering along one path through the tree.
#[derive(Clone)]
struct Path<'d> {
    derived: &'d Derived,
    numbers: &'d Numbers,
    form: Tag,
    control: Control,
    statements: Option<Statements>,
    /// The path has taken the label of the first of those.
    is_at_statement: bool,
    knowledge: Knowledge<'d>,
    computed: HashMap<Expr, Slot>,
    /// For each slot, whether it surely holds a term and not a reference to a cell.
    direct: Vec<bool>,
    resumed: bool,
    /// In a rule's body two equal calls are two calls, since either may allocate.
    in_body: bool,
}

pub fn lower(derived: &Derived, form: Tag, numbers: &Numbers) -> Block {
    let machine = &derived.machine;
    let control = derived.control(form);
    let knowledge = Knowledge::new(machine, form);
    let popped = if let Control::Returns(register) = control { Some(register) } else { None };
    let tree = Builder::new(machine, form, machine.nondeterministic).tree(popped);
    let direct =
        (0..knowledge.slots.len()).map(|index| derived.layout.class(machine, form, index) == Class::Inline).collect();

    let mut path = Path {
        derived,
        numbers,
        form,
        control,
        statements: derived.statements(form),
        is_at_statement: false,
        knowledge,
        computed: HashMap::new(),
        direct,
        resumed: false,
        in_body: false,
    };
    let mut ops = Vec::new();
    match control {
        Control::Evaluates(register) => ops.push(Op::Label(register)),
        Control::Returns(register) => {
            ops.push(Op::Pop(register));
            path.direct[register] = true;
        }
        Control::Carries => {
            let constructor = machine.constructor(form);
            ops.extend(constructor.fields.iter().position(|field| machine.is_syntax(field.sort)).map(Op::Anchor));
        }
    }
    path.tree(&tree, ops)
}

impl Path<'_> {
    fn place(&self) -> u32 {
        self.numbers.places.replace(self.numbers.places.get() + 1)
    }

    fn constant(&self, constant: &Constant) -> Value {
        let mut constants = self.numbers.constants.borrow_mut();
        let index = constants.iter().position(|known| known == constant).unwrap_or_else(|| {
            constants.push(constant.clone());
            constants.len() - 1
        });
        Value::Constant { index }
    }

    fn define(&mut self, ops: &mut Vec<Op>, value: Value, ty: Ty, direct: bool) -> Slot {
        let slot = self.direct.len();
        self.direct.push(direct);
        self.knowledge.slots.push(ty);
        ops.push(Op::Let(slot, value));
        slot
    }

    fn force(&mut self, ops: &mut Vec<Op>, slot: Slot) -> Slot {
        if !std::mem::replace(&mut self.direct[slot], true) {
            ops.push(Op::Force(slot));
        }
        slot
    }

    fn forced(&mut self, ops: &mut Vec<Op>, expr: &Expr) -> Slot {
        let slot = self.value(ops, expr);
        self.force(ops, slot)
    }

    fn tree(&mut self, tree: &Tree, mut ops: Vec<Op>) -> Block {
        let end = match tree {
            Tree::Switch(subject, arms) => {
                let slot = self.forced(&mut ops, subject);
                let arm = |(tags, tree): &(Tags, Tree)| {
                    let (mut path, mut ops) = (self.clone(), Vec::new());
                    path.knowledge.tested.push((subject.clone(), tags.clone()));
                    if let (Control::Returns(_), Expr::Slot(register)) = (self.control, subject) {
                        path.resume(&mut ops, *register);
                    }
                    if self.statements.is_some_and(|own| !own.are_evaluated_elsewhere) {
                        path.take_up_statement(&mut ops);
                    }
                    (tags.clone(), path.tree(tree, ops))
                };
                End::Switch { on: slot, arms: arms.iter().map(arm).collect() }
            }
            Tree::Leaf(matches) => match matches.as_slice() {
                [] => End::Stuck,
                [only] => return self.rule(only, ops),
                several => {
                    End::Choose { targets: several.iter().map(|found| self.clone().rule(found, Vec::new())).collect() }
                }
            },
        };
        Block::new(ops, end)
    }

    /// Takes the label of the first statement, if there is known to be one.
    fn take_up_statement(&mut self, ops: &mut Vec<Op>) {
        let Some(block) = self.statements.map(|own| Expr::Slot(own.register)) else { return };
        if !self.is_at_statement && self.knowledge.tags(&block) == Tags::from([tag::CONS]) {
            let first = self.forced(ops, &block.field(tag::CONS, 0));
            ops.push(Op::Label(first));
            self.is_at_statement = true;
        }
    }

    /// Takes the label and the context from the first frame that the rule pops.
    fn resume(&mut self, ops: &mut Vec<Op>, register: usize) {
        let Derived { machine, layout, .. } = self.derived;
        let Some(tags) = self.knowledge.outcome(&Expr::Slot(register)) else { return };
        let stamped: Vec<Tag> = tags.iter().filter(|tag| layout.is_stamped(machine, *tag)).collect();
        if !self.resumed && !stamped.is_empty() {
            ops.push(match tags.len() {
                1 => Op::ResumeAt(register, machine.constructor(stamped[0]).fields.len()),
                _ => Op::Resume(register),
            });
            self.resumed = stamped.len() == tags.len();
        }
    }

    /// Whether the control register is a form with parts, or a variable, and so not a value.
    fn has_own_label(&self, register: usize) -> bool {
        let tags = self.knowledge.tags(&Expr::Slot(register));
        let is_form = |tag: &Tag| {
            *tag == tag::VAR
                || matches!(self.derived.machine.constructor(*tag).role, Role::Syntax { shape: Shape::List(_), .. })
        };
        tags.len() == 1 && tags.iter().all(|tag| is_form(&tag))
    }

    fn rule(&mut self, found: &Match, mut ops: Vec<Op>) -> Block {
        let rule = &self.derived.machine.rules[found.rule];
        let origin = self.derived.origins[found.rule];
        if self.statements.is_some_and(|own| own.is_spelled_out(rule)) {
            self.take_up_statement(&mut ops);
        }
        let is_at_end_of_block = self.statements.is_some_and(|own| rule.patterns[own.register].head().is_none());
        if matches!(self.control, Control::Evaluates(register) if !self.has_own_label(register))
            || is_at_end_of_block && !self.is_at_statement
        {
            (0..rule.patterns.len()).for_each(|register| self.resume(&mut ops, register));
        }
        if matches!(self.derived.machine.constructor(self.form).role, Role::State) {
            ops.push(Op::Fire(origin));
        }
        ops.extend(rule.enters_site.then_some(Op::Enter));
        let mut found = found.clone();
        // A call named by a clause is made once, however often the body uses its result.
        for bound in found.bindings.iter().flatten() {
            bound.visit(&mut |expr| {
                if matches!(expr, Expr::Apply(Operator::Call(_) | Operator::Lifted(_) | Operator::Extend { .. }, _)) {
                    self.value(&mut ops, expr);
                }
            });
        }
        self.in_body = true;
        ops.extend(rule.callee.is_some().then_some(Op::Tick));
        let mut writes = Vec::new();
        for statement in &rule.body {
            self.statement(statement, rule, &mut found, &mut ops, &mut writes);
        }
        if let Some(callee) = &rule.callee {
            let callee = self.value(&mut ops, &found.close(callee));
            ops.push(Op::Record { fact: CALLS, value: callee });
        }
        let close = |operands: &[Expr]| operands.iter().map(|operand| found.close(operand)).collect::<Vec<Expr>>();
        let end = match &rule.conclusion {
            Conclusion::Step(form, operands) => self.step(&mut ops, *form, &close(operands), rule.callee.is_some()),
            Conclusion::Return(value) => match found.close(value) {
                Expr::Apply(Operator::Call(function), operands) => {
                    End::TailCall { function, arguments: self.arguments(&mut ops, function, &operands) }
                }
                value => End::Return { value: self.value(&mut ops, &value) },
            },
            Conclusion::Value(value) => {
                End::Finish { rule: origin, value: Some(self.value(&mut ops, &found.close(value))) }
            }
            Conclusion::Impossible => End::Impossible,
            Conclusion::Outcome => End::Finish { rule: origin, value: None },
            Conclusion::Error(_, values) => End::Error {
                rule: origin,
                values: close(values).iter().map(|value| self.value(&mut ops, value)).collect(),
            },
        };
        ops.extend(writes);
        Block::new(ops, end)
    }

    fn statement(
        &mut self,
        statement: &Statement,
        rule: &Rule,
        found: &mut Match,
        ops: &mut Vec<Op>,
        writes: &mut Vec<Op>,
    ) {
        match statement {
            Statement::Let(variable, value) => {
                let value = found.close(value);
                let slot = self.value(ops, &value);
                self.knowledge.slots[slot] = self.knowledge.ty(&value);
                found.bindings[*variable] = Some(Expr::Slot(slot));
            }
            Statement::Fresh(variable, _) if let map @ Ty::Map(_) = &rule.variables[*variable].ty => {
                let fresh = Value::FreshMap { place: self.place() };
                found.bindings[*variable] = Some(Expr::Slot(self.define(ops, fresh, map.clone(), true)));
            }
            Statement::Write(target, value) if matches!(self.knowledge.ty(&found.close(&target[0])), Ty::Map(_)) => {
                let [map, key] = [0, 1].map(|index| self.forced(ops, &found.close(&target[index])));
                writes.push(Op::Put { map, key, value: self.value(ops, &found.close(value)) });
            }
            Statement::Warn(_, values) => {
                let values = values.iter().map(|value| self.value(ops, &found.close(value))).collect();
                writes.push(Op::Warn { rule: self.derived.origins[found.rule], values });
            }
            Statement::Fresh(variable, operands) => {
                let operands: Vec<Slot> =
                    operands.iter().map(|operand| self.value(ops, &found.close(operand))).collect();
                let fresh = Value::Fresh {
                    place: self.place(),
                    length: operands.first().copied(),
                    fill: operands.last().copied(),
                };
                found.bindings[*variable] =
                    Some(Expr::Slot(self.define(ops, fresh, rule.variables[*variable].ty.clone(), true)));
            }
            Statement::Write(target, value) => {
                let address = self.forced(ops, &found.close(&target[0]));
                let index = target.get(1).map(|index| self.value(ops, &found.close(index)));
                writes.push(Op::Write { address, index, value: self.value(ops, &found.close(value)) });
            }
            Statement::Record(fact, value) => {
                let value = self.value(ops, &found.close(value));
                ops.push(Op::Record { fact: *fact, value });
            }
        }
    }

    fn step(&mut self, ops: &mut Vec<Op>, form: Tag, operands: &[Expr], is_call: bool) -> End {
        let machine = &self.derived.machine;
        let fields = &machine.constructor(form).fields;
        let Some(split) = self.derived.splits.iter().find(|split| split.evaluating == form) else {
            return End::Goto { form, registers: self.registers(ops, form, operands, is_call) };
        };
        let control = split.register;
        let tags = self.knowledge.tags(&operands[control]);
        if tags.is_subset(&split.values) {
            let mut operands = operands.to_vec();
            let pair = operands.drain(control..control + 2).collect();
            operands.insert(control, Expr::Apply(Operator::Make(split.closure), pair));
            return End::Goto {
                form: split.returning,
                registers: self.registers(ops, split.returning, &operands, false),
            };
        }
        let registers = self.registers(ops, form, operands, is_call);
        if tags.is_disjoint(&split.values) {
            return End::Goto { form, registers };
        }
        // Only the program can tell whether this expression is already a value.
        let (mut path, mut value_ops) = (self.clone(), Vec::new());
        let make = Value::Make { tag: split.closure, fields: registers[control..control + 2].to_vec(), stamped: false };
        let mut returned = registers.clone();
        returned.splice(
            control..control + 2,
            [path.define(&mut value_ops, make, machine.field_ty(&fields[control]), true)],
        );
        let returning = Block::new(value_ops, End::Goto { form: split.returning, registers: returned });
        let subject = registers[control];
        let evaluating = Block::new(Vec::new(), End::Goto { form, registers });
        End::Switch { on: subject, arms: vec![(&tags & &split.values, returning), (&tags - &split.values, evaluating)] }
    }

    fn registers(&mut self, ops: &mut Vec<Op>, form: Tag, operands: &[Expr], is_call: bool) -> Vec<Slot> {
        let machine = &self.derived.machine;
        let fields = &machine.constructor(form).fields;
        let awaited = fields.iter().position(|field| !field.many && machine.is_syntax(field.sort));
        let mut operands = operands.to_vec();
        if let Some(awaited) = awaited {
            let expression = self.forced(ops, &operands[awaited]);
            operands[awaited] = Expr::Slot(expression);
            ops.push(Op::Anchor(expression));
        }
        let mut registers = self.held(ops, form, &operands, true);
        let syntax: Vec<usize> = (0..fields.len()).filter(|index| machine.is_syntax(fields[*index].sort)).collect();
        let is_body = |field: &Field| !field.many || matches!(machine.sorts[field.sort].kind, SortKind::Syntax);
        if let (true, &[body], Some(env)) =
            (is_call, &syntax[..], fields.iter().position(|field| machine.is_env(field)))
            && is_body(&fields[body])
        {
            let flatten = Value::Flatten { env: registers[env], body: registers[body] };
            registers[env] = self.define(ops, flatten, machine.field_ty(&fields[env]), true);
        }
        registers
    }

    /// Computes the fields of a term, each in the shape that its class asks for.
    fn held(&mut self, ops: &mut Vec<Op>, owner: Tag, operands: &[Expr], in_register: bool) -> Vec<Slot> {
        (0..operands.len()).map(|index| self.hold(ops, owner, index, &operands[index], in_register)).collect()
    }

    fn hold(&mut self, ops: &mut Vec<Op>, owner: Tag, index: usize, operand: &Expr, in_register: bool) -> Slot {
        let from = self.value(ops, operand);
        match self.derived.layout.class(&self.derived.machine, owner, index) {
            Class::Inline => self.force(ops, from),
            Class::Flow if in_register && self.direct[from] => from,
            class => {
                let holder = if in_register {
                    Holder::Register
                } else if self.derived.layout.is_frame(owner) {
                    Holder::Frame
                } else {
                    Holder::Value
                };
                let hold = Value::Hold { from, place: self.place(), cut: class == Class::Cut, holder };
                self.define(ops, hold, self.knowledge.ty(operand), false)
            }
        }
    }

    fn arguments(&mut self, ops: &mut Vec<Op>, function: Tag, operands: &[Expr]) -> Vec<Slot> {
        let argument = |(index, operand): (usize, &Expr)| match self.derived.layout.class(
            &self.derived.machine,
            function,
            index,
        ) {
            Class::Inline => self.forced(ops, operand),
            Class::Flow | Class::Cut => self.value(ops, operand),
        };
        operands.iter().enumerate().map(argument).collect()
    }

    fn value(&mut self, ops: &mut Vec<Op>, expr: &Expr) -> Slot {
        if let Some(slot) = self.computed.get(expr) {
            return *slot;
        }
        let ty = self.knowledge.ty(expr);
        let (operator, operands) = match expr {
            Expr::Slot(slot) | Expr::Var(slot) => return *slot,
            Expr::Constant(constant) => return self.define(ops, self.constant(constant), ty, true),
            Expr::Apply(operator, operands) => (operator, operands.as_slice()),
        };
        let slot = match operator {
            Operator::Make(tag) if let Some(whole) = self.taken_apart(*tag, operands) => return self.value(ops, whole),
            Operator::SetOf => self.set(ops, &operands[0]),
            Operator::Lookup
            | Operator::Read
            | Operator::Get(_)
            | Operator::NextKey(_)
            | Operator::Call(_)
            | Operator::Field(tag::CONS, 0) => {
                let value = self.operation(ops, operator, operands);
                let slot = self.define(ops, value, ty, false);
                ops.push(Op::Arrive(slot));
                slot
            }
            _ => {
                let value = self.operation(ops, operator, operands);
                let direct = match operator {
                    Operator::Field(owner, index) => {
                        *owner == tag::CONS
                            || self.derived.layout.class(&self.derived.machine, *owner, *index) == Class::Inline
                    }
                    _ => true,
                };
                self.define(ops, value, ty, direct)
            }
        };
        if !(self.in_body && matches!(operator, Operator::Call(_) | Operator::Lifted(_) | Operator::Extend { .. })) {
            self.computed.insert(expr.clone(), slot);
        }
        slot
    }

    /// The tuple whose own fields these are, so that it need not be opened and built again.
    fn taken_apart<'e>(&self, tag: Tag, operands: &'e [Expr]) -> Option<&'e Expr> {
        let Expr::Apply(Operator::Field(..), whole) = operands.first()? else { return None };
        let is_own = |(index, operand): (usize, &Expr)| *operand == whole[0].clone().field(tag, index);
        (matches!(self.derived.machine.constructor(tag).role, Role::Tuple) && operands.iter().enumerate().all(is_own))
            .then_some(&whole[0])
    }

    fn set(&mut self, ops: &mut Vec<Op>, members: &Expr) -> Slot {
        let parts: Vec<(&Expr, bool)> = match members {
            Expr::Apply(Operator::Sequence(spliced), parts) => parts.iter().zip(spliced.iter().copied()).collect(),
            whole => vec![(whole, true)],
        };
        let mut set = self.define(ops, self.constant(&Constant::EmptySet), Ty::Set, true);
        for (part, spliced) in parts {
            let part = self.forced(ops, part);
            set = self.define(
                ops,
                Value::Set {
                    operation: if spliced { SetOp::InsertAll } else { SetOp::Insert },
                    left: set,
                    right: part,
                },
                Ty::Set,
                true,
            );
        }
        set
    }

    fn operation(&mut self, ops: &mut Vec<Op>, operator: &Operator, operands: &[Expr]) -> Value {
        let Derived { machine, layout, .. } = self.derived;
        let mut forced = |index: usize| self.forced(ops, &operands[index]);
        match operator {
            Operator::Make(tag) if operands.is_empty() => Value::Immediate { tag: *tag },
            Operator::Make(tag) => Value::Make {
                tag: *tag,
                fields: self.held(ops, *tag, operands, false),
                stamped: layout.is_stamped(machine, *tag),
            },
            Operator::Field(_, index) => Value::Field { of: forced(0), index: *index },
            Operator::With(_, index) => {
                let of = forced(0);
                let owner = self.knowledge.tags(&operands[0]).first().unwrap_or_default();
                Value::With { of, index: *index, value: self.hold(ops, owner, *index, &operands[1], false) }
            }
            Operator::EmptyEnv(_) => Value::Immediate { tag: tag::EMPTY_ENV },
            Operator::Lookup => Value::Lookup { env: forced(0), variable: forced(1) },
            Operator::Locate => Value::Locate { env: forced(0), variable: forced(1) },
            Operator::IsBound => Value::IsBound { env: forced(0), variable: forced(1) },
            Operator::Extend { many } => {
                let (env, names) = (forced(0), forced(1));
                let values = operands
                    .get(2)
                    .map(|values| if *many { self.forced(ops, values) } else { self.value(ops, values) });
                Value::Extend { env, names, values, many: *many }
            }
            Operator::Read => {
                Value::Read { address: forced(0), index: operands.get(1).map(|index| self.value(ops, index)) }
            }
            Operator::Get(_) => Value::Query { query: MapQuery::Get, map: forced(0), key: forced(1) },
            Operator::Size { is_border } => Value::Query {
                query: if *is_border { MapQuery::Border } else { MapQuery::Size },
                map: forced(0),
                key: forced(1),
            },
            // An analysis does not know the order of the keys, and so need not look at this one.
            Operator::NextKey(_) => {
                Value::Query { query: MapQuery::NextKey, map: forced(0), key: self.value(ops, &operands[1]) }
            }
            Operator::DeeperThan(depth) => Value::DeeperThan { frames: self.value(ops, &operands[0]), depth: *depth },
            Operator::Call(function) => {
                Value::Call { function: *function, arguments: self.arguments(ops, *function, operands) }
            }
            Operator::Lifted(index) => {
                let lifted = &machine.lifted[*index];
                let ignores = lifted.ignores_abstract_operands();
                let slots = operands
                    .iter()
                    .map(|operand| if ignores { self.value(ops, operand) } else { self.forced(ops, operand) });
                Value::Lifted { function: *index, arguments: slots.collect() }
            }
            Operator::Sequence(_) if operands.is_empty() => Value::Immediate { tag: tag::NIL },
            Operator::Sequence(spliced) => {
                let part = |(operand, spliced): (&Expr, &bool)| {
                    (if *spliced { self.forced(ops, operand) } else { self.value(ops, operand) }, *spliced)
                };
                Value::Sequence { parts: operands.iter().zip(spliced).map(part).collect(), place: self.place() }
            }
            Operator::SameLength => Value::SameLength { left: forced(0), right: forced(1) },
            Operator::Equal => Value::Equal { left: forced(0), right: forced(1) },
            Operator::Not => Value::Not { of: forced(0) },
            Operator::Union | Operator::SetOf => {
                Value::Set { operation: SetOp::Union, left: forced(0), right: forced(1) }
            }
            Operator::Difference => Value::Set { operation: SetOp::Difference, left: forced(0), right: forced(1) },
            Operator::Intersection => Value::Set { operation: SetOp::Intersection, left: forced(0), right: forced(1) },
            Operator::Complement => Value::Set { operation: SetOp::Complement, left: forced(0), right: forced(0) },
        }
    }
}
