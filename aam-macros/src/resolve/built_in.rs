//! The functions that every table has. One of its own with the same name hides it.

use super::maps::nothing;
use super::rule::RuleResolver;
use crate::derive::stacks::may_be_stack;
use crate::diagnostics::{Fallible, fail};
use crate::model::*;
use crate::parse::ast::{Kind, Name, Term};
use quote::{format_ident, quote};

/// Each with a call of it.
pub const BUILT_IN: [(&str, &str); 10] = [
    ("same_length", "two sequences, as in `same_length([x ...], [d ...])`"),
    ("size", "a map, as in `size(o)`"),
    ("border", "a map, as in `border(o)`"),
    ("library", "nothing, as in `library()`"),
    ("first_key", "a map, as in `first_key(o)`"),
    ("next_key", "a map and one of its keys, as in `next_key(o, d)`"),
    ("deeper_than", "a stack and a number above zero, as in `deeper_than(κ, 10000)`"),
    ("line", "a form of the program, as in `line(e)`"),
    ("position", "a form of the program, as in `position(e)`"),
    ("module", "a value of a base sort, as in `module(s)`"),
];

impl RuleResolver<'_> {
    pub(super) fn built_in(&mut self, name: &Name, terms: &[Term]) -> Fallible<Expr> {
        let Some((_, usage)) = BUILT_IN.iter().find(|(own, _)| *own == name.text) else {
            return self.undeclared(name, true);
        };
        let call = match (name.text.as_str(), terms) {
            ("same_length", [left, right]) => {
                let operands = vec![self.infer(left)?, self.infer(right)?];
                let fits = operands.iter().all(|operand| matches!(self.ty(operand), Ty::Seq(_)));
                fits.then_some(Expr::Apply(Operator::SameLength, operands))
            }
            ("library", []) => self.library(name),
            ("size" | "border", [map]) => {
                let zero = self.index(&Term { span: name.span, kind: Kind::Integer(0) });
                let zero = zero.or_else(|_| fail(name.span, "a size is an `Int`, and this machine declares none"))?;
                Some(Expr::Apply(Operator::Size { is_border: name.text == "border" }, vec![self.map(map)?.0, zero]))
            }
            ("first_key", [map]) => {
                let (map, sort) = self.map(map)?;
                Some(Expr::Apply(Operator::NextKey(sort), vec![map, nothing()]))
            }
            ("next_key", [map, key]) => {
                let (map, sort) = self.map(map)?;
                let key = self.check(key, &Ty::Union(self.machine().key_tags(sort)))?;
                Some(Expr::Apply(Operator::NextKey(sort), vec![map, key]))
            }
            ("deeper_than", [frames, Term { kind: Kind::Integer(depth), .. }]) => {
                self.deeper_than(name, frames, *depth)?
            }
            ("line" | "position" | "module", [operand]) => self.of_the_program(name, operand)?,
            _ => None,
        };
        call.map_or_else(|| fail(name.span, format!("`{}` takes {usage}", name.text)), Ok)
    }

    fn deeper_than(&mut self, name: &Name, frames: &Term, depth: i64) -> Fallible<Option<Expr>> {
        if self.is_case {
            return fail(name.span, "only a rule can ask how deep the stack is, and not a metafunction");
        }
        let frames = self.infer(frames)?;
        let (machine, ty) = (self.machine(), self.ty(&frames));
        let is_stack =
            (0..machine.sorts.len()).any(|sort| may_be_stack(machine, sort) && ty.is_within(&machine.sorts[sort].ty));
        let depth = u32::try_from(depth).ok().filter(|depth| is_stack && *depth > 0);
        Ok(depth.map(|depth| Expr::Apply(Operator::DeeperThan(depth), vec![frames])))
    }

    fn library(&mut self, name: &Name) -> Option<Expr> {
        let lifted = Lifted {
            name: name.text.clone(),
            span: name.span,
            parameters: Vec::new(),
            result: self.machine().program_sort()?,
            fallible: false,
            effect: false,
            rust: Rust::Here(quote!(__aam::library)),
            answers: None,
            approximation: None,
            kind: LiftedKind::Library,
        };
        let all = &mut self.resolver.machine.lifted;
        let index = all.iter().position(|own| matches!(own.kind, LiftedKind::Library)).unwrap_or(all.len());
        all.extend((index == all.len()).then_some(lifted));
        Some(Expr::Apply(Operator::Lifted(index), Vec::new()))
    }

    /// A call of one of the runtime's Rust functions, which is declared for each sort that it is given.
    fn of_the_program(&mut self, name: &Name, term: &Term) -> Fallible<Option<Expr>> {
        let operand = self.infer(term)?;
        let (machine, ty, is_module) = (self.machine(), self.ty(&operand), name.text == "module");
        let takes = |sort: &Sort| match sort.kind {
            SortKind::Base(_) => is_module,
            SortKind::Syntax | SortKind::Var => !is_module,
            SortKind::Data | SortKind::Builtin => false,
        };
        let Some(sort) = machine.sorts.iter().position(|sort| takes(sort) && ty.is_within(&sort.ty)) else {
            return Ok(None);
        };
        let wanted = if name.text == "line" { "Int" } else { "Str" };
        let result =
            if is_module { machine.program_sort() } else { machine.sorts.iter().position(|sort| sort.name == wanted) };
        let Some(result) = result else {
            return fail(name.span, format!("`{}` gives a `{wanted}`, and this machine declares none", name.text));
        };
        let fallible = is_module && !matches!(operand, Expr::Var(name) if self.imported.contains(&name));
        let function = format_ident!("{}", name.text);
        let lifted = Lifted {
            name: name.text.clone(),
            span: name.span,
            parameters: vec![Field::new("", sort, false)],
            result,
            fallible,
            effect: false,
            rust: Rust::Here(quote!(__aam::#function)),
            answers: None,
            approximation: None,
            kind: if is_module { LiftedKind::Module } else { LiftedKind::BuiltIn },
        };
        let all = &mut self.resolver.machine.lifted;
        let index = all
            .iter()
            .position(|own| {
                own.name == name.text
                    && own.parameters.first().is_some_and(|own| own.sort == sort)
                    && own.fallible == fallible
            })
            .unwrap_or(all.len());
        all.extend((index == all.len()).then_some(lifted));
        Ok(Some(Expr::Apply(Operator::Lifted(index), vec![operand])))
    }
}
