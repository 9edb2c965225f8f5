//! A rule as it reads at each stage of the derivation.

use super::{Namer, Part, applied, constant, guard, operation};
use crate::derive::layout::Layout;
use crate::model::*;
use crate::shared::Class;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Stage {
    Written,
    Store,
    Pointer,
    Timed,
    Abstract,
}

pub const STAGES: [Stage; 5] = [Stage::Written, Stage::Store, Stage::Pointer, Stage::Timed, Stage::Abstract];

pub struct Shown {
    pub left: String,
    pub right: String,
    pub clauses: Vec<String>,
}

struct Writer<'m> {
    machine: &'m Machine,
    layout: &'m Layout,
    rule: &'m Rule,
    stage: Stage,
    namer: Namer,
    names: Vec<Option<Part>>,
    store: Option<String>,
    time: String,
    clauses: Vec<String>,
    writes: Vec<String>,
}

pub fn show(machine: &Machine, layout: &Layout, rule: &Rule, stage: Stage) -> Shown {
    let mut namer = Namer { taken: rule.variables.iter().map(|variable| variable.name.clone()).collect() };
    let registers = machine.written_registers.iter().flat_map(|(_, registers)| registers);
    let own_store = registers.into_iter().find(|register| matches!(machine.field_ty(register), Ty::Store(_)));
    let store =
        own_store.map(|register| register.name.clone()).or_else(|| (stage >= Stage::Store).then(|| namer.fresh("σ")));
    // The time must not look like a metavariable of the table.
    let is_free = |name: &&str| machine.sorts.iter().all(|sort| sort.metavariable != *name);
    let time = namer.fresh(["t", "τ", "u"].into_iter().find(is_free).unwrap_or("time"));
    let names = vec![None; rule.variables.len()];
    let mut writer =
        Writer { machine, layout, rule, stage, namer, names, store, time, clauses: Vec::new(), writes: Vec::new() };
    let patterns = writer.patterns(rule.form, &rule.patterns);
    let left = writer.state(rule.form, patterns, writer.store.clone(), writer.time.clone());
    for (pattern, subject) in &rule.tests {
        writer.test(pattern, subject);
    }
    for statement in &rule.body {
        writer.statement(statement);
    }
    let right = writer.conclusion();
    writer.clauses.extend(writer.writes.iter().map(|write| write.replacen(" -> ", " := ", 1)));
    Shown { left, right, clauses: writer.clauses }
}

impl Writer<'_> {
    fn state(&self, form: Tag, mut parts: Vec<Part>, store: Option<String>, time: String) -> String {
        if let Some((_, registers)) = self.machine.written_registers.iter().find(|(tag, _)| *tag == form) {
            let written = registers.iter().position(|register| matches!(self.machine.field_ty(register), Ty::Store(_)));
            let before_frames =
                registers.iter().position(|register| self.layout.holds_frames(&self.machine.field_ty(register)));
            if let Some(store) = store {
                parts.insert(written.or(before_frames).unwrap_or(parts.len()), Part::One(store));
            }
            parts.extend((self.stage >= Stage::Timed).then_some(Part::One(time)));
        }
        let text = applied(self.machine, form, parts).text();
        match self.rule.conclusion {
            // The start is a function of the program, and has no name.
            Conclusion::Step(..) if text.starts_with('(') => text.trim_matches(['(', ')']).to_owned(),
            _ => text,
        }
    }

    fn is_stored(&self, owner: Tag, index: usize) -> bool {
        let is_built = matches!(self.machine.constructor(owner).role, Role::Data | Role::Tuple | Role::State);
        self.stage >= Stage::Pointer && is_built && self.layout.class(self.machine, owner, index) == Class::Cut
    }

    fn read(&self, address: &str) -> String {
        self.store.as_ref().map_or_else(|| format!("*{address}"), |store| format!("{store}({address})"))
    }

    fn relation(&self) -> &'static str {
        if self.stage == Stage::Abstract { "in" } else { "=" }
    }

    fn allocate(&mut self, address: &str, purpose: &str) {
        let clause = if self.stage >= Stage::Timed {
            format!("{address} = alloc({purpose}, {})", self.time)
        } else {
            format!("fresh {address}")
        };
        self.clauses.push(clause);
    }

    fn patterns(&mut self, owner: Tag, patterns: &[Pattern]) -> Vec<Part> {
        let field = |(index, pattern): (usize, &Pattern)| {
            if !self.is_stored(owner, index) || !matches!(pattern, Pattern::Make(..) | Pattern::Either(_)) {
                return self.pattern(pattern);
            }
            let (address, position) = (self.namer.fresh("a"), self.clauses.len());
            let clause = format!("{} {} {}", self.pattern(pattern).text(), self.relation(), self.read(&address));
            self.clauses.insert(position, clause);
            Part::One(address)
        };
        patterns.iter().enumerate().map(field).collect()
    }

    fn pattern(&mut self, pattern: &Pattern) -> Part {
        match pattern {
            Pattern::Any | Pattern::OneOf(_) => Part::One("_".to_owned()),
            Pattern::Make(tag, fields) => applied(self.machine, *tag, self.patterns(*tag, fields)),
            Pattern::Either(options) => match options.first() {
                Some(Pattern::Make(tag, fields)) if self.layout.is_frame(*tag) => {
                    let tail = fields.iter().find(|field| !matches!(field, Pattern::Any)).unwrap_or(&Pattern::Any);
                    Part::One(format!("_(.., {})", self.pattern(tail).text()))
                }
                first => self.pattern(first.unwrap_or(&Pattern::Any)),
            },
            Pattern::Bind(variable, inner) => {
                let Variable { name, ty, .. } = &self.rule.variables[*variable];
                let is_bare = matches!(**inner, Pattern::Any | Pattern::OneOf(_));
                let own = match ty {
                    _ if name.is_empty() && is_bare => self.namer.of_sort(self.machine, ty),
                    _ if name.is_empty() => self.pattern(inner),
                    Ty::Seq(_) => Part::Many(vec![(name.clone(), true)]),
                    _ => Part::One(name.clone()),
                };
                self.names[*variable] = Some(own.clone());
                if name.is_empty() || is_bare {
                    own
                } else {
                    Part::One(format!("{name} @ {}", self.pattern(inner).text()))
                }
            }
        }
    }

    fn test(&mut self, pattern: &Pattern, subject: &Expr) {
        let (text, relation) = match self.reading(subject) {
            Some(read) => (read, self.relation()),
            None => (self.expr(subject).text(), "="),
        };
        let position = self.clauses.len();
        let clause = match pattern {
            Pattern::Make(tag @ (tag::TRUE | tag::FALSE), _) => guard(subject, &text, *tag == tag::TRUE),
            _ => format!("{} {relation} {text}", self.pattern(pattern).text()),
        };
        self.clauses.insert(position, clause);
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Let(variable, value) => self.test(&Pattern::Bind(*variable, Box::new(Pattern::Any)), value),
            Statement::Fresh(variable, operands) => {
                let address = self.pattern(&Pattern::Bind(*variable, Box::new(Pattern::Any))).text();
                match operands.as_slice() {
                    [length, fill] => {
                        let clause =
                            format!("fresh {address}[{}] = {}", self.expr(length).text(), self.expr(fill).text());
                        self.clauses.push(clause);
                    }
                    _ => self.allocate(&address, &self.rule.name),
                }
            }
            Statement::Write(target, value) => {
                let write = format!("{} -> {}", self.target(target), self.expr(value).text());
                self.writes.push(write);
            }
            Statement::Record(fact, value) => {
                let clause = format!("record {}({})", self.machine.facts[*fact], self.expr(value).text());
                self.clauses.push(clause);
            }
        }
    }

    fn conclusion(&mut self) -> String {
        match &self.rule.conclusion {
            Conclusion::Step(form, operands) => {
                let is_start = self.rule.form == self.machine.rules[0].form;
                let parts = self.operands(*form, operands);
                let store = self.store.as_ref().map(|store| {
                    let (store, writes) =
                        (if is_start { "{}" } else { store }, std::mem::take(&mut self.writes).join(", "));
                    match self.stage {
                        _ if writes.is_empty() => store.to_owned(),
                        Stage::Abstract => format!("{store} ⊔ [{writes}]"),
                        _ => format!("{store}[{writes}]"),
                    }
                });
                self.state(
                    *form,
                    parts,
                    store,
                    if is_start { self.time.clone() } else { format!("tick({})", self.time) },
                )
            }
            Conclusion::Return(value) | Conclusion::Value(value) => self.expr(value).text(),
            Conclusion::Impossible => "impossible".to_owned(),
            Conclusion::Outcome => format!("outcome {}", self.rule.name),
            Conclusion::Error(pieces, values) => {
                let quoted =
                    values.iter().map(|value| format!("{{{}}}", self.expr(value).text())).chain([String::new()]);
                format!(
                    "error {:?}",
                    pieces.iter().zip(quoted).map(|(piece, value)| piece.clone() + &value).collect::<String>()
                )
            }
        }
    }

    fn operands(&mut self, owner: Tag, operands: &[Expr]) -> Vec<Part> {
        let field = |(index, operand): (usize, &Expr)| {
            let part = self.expr(operand);
            let purpose = match operand {
                Expr::Apply(Operator::Make(tag), _) => &self.machine.constructor(*tag).name,
                Expr::Apply(Operator::With(_), _) => &self.rule.name,
                _ => return part,
            };
            if !self.is_stored(owner, index) {
                return part;
            }
            let address = self.namer.fresh("a");
            self.allocate(&address, purpose);
            self.writes.push(format!("{address} -> {}", part.text()));
            Part::One(address)
        };
        operands.iter().enumerate().map(field).collect()
    }

    fn target(&mut self, target: &[Expr]) -> String {
        let address = self.expr(&target[0]).text();
        target.get(1).map_or(address.clone(), |index| format!("{address}[{}]", self.expr(index).text()))
    }

    /// The expression as a read of the store, if it is one at this stage.
    fn reading(&mut self, expr: &Expr) -> Option<String> {
        let address = match expr {
            Expr::Apply(Operator::Read, target) => self.target(target),
            Expr::Apply(Operator::Lookup, operands) if self.stage >= Stage::Store => {
                format!("{}({})", self.expr(&operands[0]).text(), self.expr(&operands[1]).text())
            }
            _ => return None,
        };
        Some(self.read(&address))
    }

    fn expr(&mut self, expr: &Expr) -> Part {
        if let Some(read) = self.reading(expr) {
            if self.stage != Stage::Abstract {
                return Part::One(read);
            }
            let variables = |expr: &Expr| {
                if let Expr::Var(variable) = expr { Some(self.rule.variables[*variable].ty.clone()) } else { None }
            };
            let member = self.namer.of_sort(self.machine, &self.machine.ty(expr, &variables));
            self.clauses.push(format!("{} in {read}", member.text()));
            return member;
        }
        let (operator, operands) = match expr {
            Expr::Var(variable) | Expr::Slot(variable) => {
                return self.names[*variable].clone().unwrap_or(Part::One("_".to_owned()));
            }
            Expr::Constant(value) => return constant(self.machine, value),
            Expr::Apply(operator, operands) => (operator, operands),
        };
        let mut parts = match operator {
            Operator::Make(tag) => self.operands(*tag, operands),
            _ => operands.iter().map(|operand| self.expr(operand)).collect(),
        };
        match operator {
            Operator::Extend { many } if self.stage >= Stage::Store => {
                let dots = if *many { " ..." } else { "" };
                let bare = |part: &Part| {
                    part.text()
                        .strip_prefix('[')
                        .and_then(|text| text.strip_suffix(']'))
                        .map_or(part.text(), str::to_owned)
                };
                let address = self.namer.fresh("a") + dots;
                self.allocate(&address, &bare(&parts[1]));
                self.writes.extend(parts.drain(2..).map(|value| format!("{address} -> {}", bare(&value))));
                parts.push(Part::One(address));
            }
            Operator::Locate if self.stage >= Stage::Store => return operation(self.machine, &Operator::Lookup, parts),
            _ => {}
        }
        operation(self.machine, operator, parts)
    }
}
