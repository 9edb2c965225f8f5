//! The trusted annotator of λsec.

use crate::Cm;
use crate::cm::Exp;
use aam_runtime::syntax::{Data, Datum, Span, Symbol};
use aam_runtime::view::{Ref, Sequence, Variable};
use aam_runtime::{Name, Position, Program};
use std::collections::HashMap;

/// Prepares a principal's code to run with the given permissions: each `lambda` gets a `frame` around
/// its body, and each `grant` loses the permissions that the principal lacks. Positions are kept.
///
/// ```
/// use aam_machines::{Cm, annotate};
///
/// let program = Cm::parse("(lambda (x) (grant (read write) x))").unwrap();
/// let annotated = annotate(&program, &["read"]);
/// assert_eq!(annotated.to_string(), "(lambda (x) (frame (read) (grant (read) x)))");
/// ```
#[must_use]
pub fn annotate(program: &Program<Cm>, permissions: &[&str]) -> Program<Cm> {
    let mut annotator = Annotator { data: Data::new(), permissions, symbols: HashMap::new() };
    let root = annotator.expression(program.syntax()).expect("a program is all syntax");
    Program::from_data(program.source(), &annotator.data, root).expect("annotation keeps forms and scopes")
}

struct Annotator<'a> {
    data: Data,
    permissions: &'a [&'a str],
    symbols: HashMap<(&'a str, Option<Position>), Symbol>,
}

fn names(sequence: Ref<'_, Sequence<Ref<'_, Name>>>) -> Option<Vec<Name>> {
    sequence.get()?.elements.into_iter().map(Ref::get).collect()
}

impl<'a> Annotator<'a> {
    fn expression(&mut self, expression: Ref<'a, Exp<'a>>) -> Option<Datum> {
        let span = expression.term().span()?;
        let (keyword, parts) = crate::deep(|| {
            Some(match expression.get()? {
                Exp::Var(variable) => (None, vec![self.variable(variable)?]),
                Exp::Fail => (None, vec![self.data.token("fail", span)]),
                Exp::App(operator, operand) => {
                    let parts = [self.expression(operator)?, self.expression(operand)?];
                    (None, vec![self.data.list(&parts, span)])
                }
                Exp::Lam(parameter, body) => {
                    let own: Vec<Name> = self.permissions.iter().map(|permission| Name::new(permission)).collect();
                    let framed = vec![self.set(own, span), self.expression(body)?];
                    let parameter = self.variable(parameter)?;
                    (Some("lambda"), vec![self.data.list(&[parameter], span), self.form("frame", framed, span)])
                }
                Exp::Frame(set, body) => (Some("frame"), vec![self.set(names(set)?, span), self.expression(body)?]),
                Exp::Grant(set, body) => {
                    let mut granted = names(set)?;
                    granted.retain(|name| self.permissions.contains(&name.as_str()));
                    (Some("grant"), vec![self.set(granted, span), self.expression(body)?])
                }
                Exp::Test(set, passed, denied) => (
                    Some("test"),
                    vec![self.set(names(set)?, span), self.expression(passed)?, self.expression(denied)?],
                ),
            })
        })?;
        Some(match keyword {
            Some(keyword) => self.form(keyword, parts, span),
            None => parts[0],
        })
    }

    fn form(&mut self, keyword: &str, mut parts: Vec<Datum>, span: Span) -> Datum {
        parts.insert(0, self.data.token(keyword, span));
        self.data.list(&parts, span)
    }

    fn set(&mut self, names: Vec<Name>, span: Span) -> Datum {
        let names: Vec<Datum> = names.into_iter().map(|name| self.data.value(name, span)).collect();
        self.data.list(&names, span)
    }

    fn variable(&mut self, variable: Ref<'a, Variable<'a>>) -> Option<Datum> {
        let (span, variable) = (variable.term().span()?, variable.get()?);
        let symbol = self.symbols.entry((variable.name(), variable.binder()));
        let symbol = *symbol.or_insert_with(|| self.data.unique(variable.name()));
        Some(self.data.symbol(symbol, span))
    }
}
