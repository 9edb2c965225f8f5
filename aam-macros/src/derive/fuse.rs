//! Sees `v, ρ` as one closure wherever a table declares the pair `(v, ρ)` as a domain.
//!
//! A value then moves as one word, which the fast engine can pass by reference. A state whose
//! control is sometimes a value becomes two forms, one that evaluates and one that returns.

use crate::model::*;

pub struct Split {
    pub evaluating: Tag,
    pub returning: Tag,
    /// The control register; the environment is the next one.
    pub register: usize,
    pub closure: Tag,
    pub values: Tags,
}

struct Fusion {
    owner: Tag,
    index: usize,
    closure: Tag,
}

pub fn fuse(written: &Machine) -> (Machine, Vec<Split>, Vec<usize>) {
    let mut machine = written.clone();
    let mut origins: Vec<usize> = (0..machine.rules.len()).collect();
    let mut splits = Vec::new();
    let Some((sort, closure)) = closure_sort(written) else { return (machine, splits, origins) };
    let pair = &written.constructor(closure).fields;
    let (values, env) = (written.field_ty(&pair[0]), written.field_ty(&pair[1]));
    let fused_field = Field { fused: true, ..Field::new(&written.sorts[sort].metavariable, sort, false) };
    for owner in written.tags() {
        let constructor = written.constructor(owner);
        if !matches!(constructor.role, Role::Data | Role::State | Role::Function { .. }) {
            continue;
        }
        let mut is_split = false;
        for (index, fields) in constructor.fields.windows(2).enumerate().rev() {
            let control = written.field_ty(&fields[0]);
            if written.field_ty(&fields[1]) != env || !values.is_within(&control) || fields[0].added || is_split {
                continue;
            }
            let mut owner = owner;
            if control != values {
                if !matches!(constructor.role, Role::State) {
                    continue;
                }
                is_split = true;
                let split = Split {
                    evaluating: owner,
                    returning: machine.constructors.len() as Tag,
                    register: index,
                    closure,
                    values: values.tags(),
                };
                split_form(&mut machine, &split, &mut origins);
                owner = split.returning;
                splits.push(split);
            }
            machine.constructors[usize::from(owner)].fields.splice(index..index + 2, [fused_field.clone()]);
            let fusion = Fusion { owner, index, closure };
            machine.rules.iter_mut().for_each(|rule| fusion.rule(rule));
        }
    }
    (machine, splits, origins)
}

fn closure_sort(machine: &Machine) -> Option<(SortId, Tag)> {
    let is_closure = |tag: &Tag| match machine.constructor(*tag) {
        Constructor { role: Role::Tuple, fields, .. } => {
            matches!(fields.as_slice(), [code, env] if !code.many && machine.is_syntax(code.sort) && machine.is_env(env))
        }
        _ => false,
    };
    let tag = machine.tags().find(is_closure)?;
    Some((machine.sorts.iter().position(|sort| sort.ty == Ty::of([tag]))?, tag))
}

/// Both forms get every rule; the sorts of their registers rule out those that cannot apply.
fn split_form(machine: &mut Machine, split: &Split, origins: &mut Vec<usize>) {
    let form = machine.constructor(split.evaluating).clone();
    let mut narrowed = machine.sorts[form.fields[split.register].sort].clone();
    narrowed.ty = Ty::Union(&narrowed.ty.tags() - &split.values);
    machine.constructors[usize::from(split.evaluating)].fields[split.register].sort = machine.sorts.len();
    machine.sorts.push(narrowed);
    machine.constructors.push(form);
    for index in 0..machine.rules.len() {
        if machine.rules[index].form == split.evaluating {
            machine.rules.push(Rule { form: split.returning, ..machine.rules[index].clone() });
            origins.push(origins[index]);
        }
    }
}

impl Fusion {
    fn join<T>(&self, owner: Tag, parts: &mut Vec<T>, pair: impl FnOnce(Vec<T>) -> T) {
        if owner == self.owner {
            let joined = pair(parts.drain(self.index..self.index + 2).collect());
            parts.insert(self.index, joined);
        }
    }

    fn patterns(&self, owner: Tag, patterns: &mut Vec<Pattern>) {
        patterns.iter_mut().for_each(|pattern| self.pattern(pattern));
        self.join(owner, patterns, |pair| Pattern::Make(self.closure, pair));
    }

    fn pattern(&self, pattern: &mut Pattern) {
        match pattern {
            Pattern::Bind(_, inner) => self.pattern(inner),
            Pattern::Make(tag, fields) => self.patterns(*tag, fields),
            Pattern::Either(options) => options.iter_mut().for_each(|option| self.pattern(option)),
            Pattern::Any | Pattern::OneOf(_) => {}
        }
    }

    fn operands(&self, owner: Tag, operands: &mut Vec<Expr>) {
        self.join(owner, operands, |pair| Expr::Apply(Operator::Make(self.closure), pair));
    }

    fn rule(&self, rule: &mut Rule) {
        self.patterns(rule.form, &mut rule.patterns);
        rule.tests.iter_mut().for_each(|(pattern, _)| self.pattern(pattern));
        for expr in rule.expressions_mut() {
            *expr = expr.map(&mut |mut expr| {
                if let Expr::Apply(Operator::Make(tag) | Operator::Call(tag), operands) = &mut expr {
                    self.operands(*tag, operands);
                }
                expr
            });
        }
        if let Conclusion::Step(form, operands) = &mut rule.conclusion {
            self.operands(*form, operands);
        }
    }
}
