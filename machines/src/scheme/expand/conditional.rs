//! `if`, `and`, `or`, `cond` and `case`.

use super::Expander;
use super::keyword::Keyword;

use crate::scheme::datum::{Atom, Datum, Origin, Parsed, refuse};
use crate::scheme::tree::{Core, Exp, Var};

/// One clause of a `cond` or a `case`, expanded.
enum Clause {
    Else(Exp),
    Test(Exp),
    Guarded(Exp, Exp),
    /// The variable holds the test's value.
    Passing(Var, Exp, Exp),
}

impl Expander<'_> {
    /// Whether `datum` is the auxiliary keyword `name`, and no variable of that name.
    pub(super) fn is_auxiliary(&self, datum: &Datum, name: &str) -> bool {
        datum.identifier().is_some_and(|own| self.scopes.resolve(own).free_name().is_some_and(|own| own.name() == name))
    }

    pub(super) fn branch(&mut self, operands: &[Datum], at: Origin) -> Parsed<Exp> {
        let parts = self.expressions(operands)?;
        let otherwise = parts.get(2).copied().unwrap_or_else(|| self.unspecified(at));
        Ok(self.tree.add(Core::If([parts[0], parts[1], otherwise]), at))
    }

    pub(super) fn connective(&mut self, keyword: Keyword, operands: &[Datum], at: Origin) -> Parsed<Exp> {
        let mut tests = self.expressions(operands)?;
        let last = tests.pop().unwrap_or_else(|| self.tree.constant(Atom::Boolean(keyword == Keyword::And), at));
        Ok(tests.into_iter().rfold(last, |rest, test| {
            let core = match keyword {
                Keyword::And => Core::If([test, rest, self.tree.constant(Atom::Boolean(false), at)]),
                _ => Core::Or([test, rest]),
            };
            self.tree.add(core, at)
        }))
    }

    pub(super) fn cond(&mut self, clauses: &[Datum], at: Origin) -> Parsed<Exp> {
        self.chain(clauses, at, |this, parts, at| {
            Ok(match parts {
                [test, results @ ..] if this.is_auxiliary(test, "else") => Clause::Else(this.sequence(results, at)?),
                [test] => Clause::Test(this.expression(test)?),
                [test, arrow, receiver] if this.is_auxiliary(arrow, "=>") => {
                    let x = this.tree.temporary("test", at);
                    Clause::Passing(x, this.expression(test)?, this.pass(x, receiver, at)?)
                }
                [test, results @ ..] => Clause::Guarded(this.expression(test)?, this.sequence(results, at)?),
                [] => return Keyword::Cond.misused(at),
            })
        })
    }

    pub(super) fn case(&mut self, key: &Datum, clauses: &[Datum], at: Origin) -> Parsed<Exp> {
        let (key, x) = (self.expression(key)?, self.tree.temporary("key", at));
        let body = self.chain(clauses, at, |this, parts, at| {
            let (data, result) = match parts {
                [data, arrow, receiver] if this.is_auxiliary(arrow, "=>") => (data, this.pass(x, receiver, at)?),
                [data, results @ ..] => (data, this.sequence(results, at)?),
                [] => return Keyword::Case.misused(at),
            };
            match data.items() {
                Some(data) => Ok(Clause::Guarded(this.membership(x, data, at), result)),
                None if this.is_auxiliary(data, "else") => Ok(Clause::Else(result)),
                None => Keyword::Case.misused(at),
            }
        })?;
        Ok(self.tree.add(Core::Let(vec![x], vec![key], body), at))
    }

    /// No key is `eqv?` to a datum with parts, or to a string, so those are left out.
    fn membership(&mut self, key: Var, data: &[Datum], at: Origin) -> Exp {
        let tree = &mut self.tree;
        let atoms = data.iter().filter_map(Datum::atom).filter(|atom| !matches!(atom, Atom::Text(_)));
        let test = atoms.rfold(None, |rest, atom| {
            let operands = [tree.read(key, at), tree.constant(atom, at)];
            let test = tree.builtin("eqv?", &operands, at);
            Some(rest.map_or(test, |rest| tree.implied(Core::Or([test, rest]), at)))
        });
        test.unwrap_or_else(|| tree.constant(Atom::Boolean(false), at))
    }

    fn pass(&mut self, x: Var, receiver: &Datum, at: Origin) -> Parsed<Exp> {
        let call = vec![self.expression(receiver)?, self.tree.read(x, at)];
        Ok(self.tree.add(Core::Call(call), at))
    }

    fn chain(
        &mut self,
        clauses: &[Datum],
        at: Origin,
        mut expand: impl FnMut(&mut Self, &[Datum], Origin) -> Parsed<Clause>,
    ) -> Parsed<Exp> {
        let mut expanded = Vec::new();
        for clause in clauses {
            if let Some((Clause::Else(_), at)) = expanded.last() {
                return refuse(*at, "the `else` clause must be the last; is a bracket missing?");
            }
            let at = self.origin(clause);
            expanded.push((expand(self, clause.items().unwrap_or_default(), at)?, at));
        }
        let fallthrough = self.unspecified(at);
        Ok(expanded.into_iter().rfold(fallthrough, |rest, (clause, at)| match clause {
            Clause::Else(result) => result,
            Clause::Test(test) => self.tree.add(Core::Or([test, rest]), at),
            Clause::Guarded(test, result) => self.tree.add(Core::If([test, result, rest]), at),
            Clause::Passing(x, test, result) => {
                let held = self.tree.read(x, at);
                let body = self.tree.implied(Core::If([held, result, rest]), at);
                self.tree.add(Core::Let(vec![x], vec![test], body), at)
            }
        }))
    }
}
