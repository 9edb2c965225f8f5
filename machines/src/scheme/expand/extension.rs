//! The forms that an extension of the table adds. Its rules may evaluate an operand at any time, and
//! assign any variable that the form names.

use aam_runtime::syntax::Operand;

use super::Expander;
use super::scope::Meaning;
use crate::scheme::datum::{Datum, Origin, Parsed, refuse};
use crate::scheme::text::Symbol;
use crate::scheme::tree::{Core, Exp};

impl Expander<'_> {
    pub(super) fn extension(
        &mut self,
        keyword: Symbol,
        operands: &[Datum],
        roles: &[Operand],
        at: Origin,
    ) -> Parsed<Exp> {
        let mut parts = vec![None; operands.len()];
        let (mut binders, mut named) = (Vec::new(), Vec::new());
        for ((operand, role), part) in operands.iter().zip(roles).zip(&mut parts) {
            let (x, origin) = match (role, self.origin(operand)) {
                (Operand::Binder(bodies), origin) => {
                    let name = self.name(operand)?;
                    let x = self.tree.variable(name.symbol.clone(), origin);
                    binders.push((name, x, bodies));
                    (x, origin)
                }
                (Operand::Variable, origin) => match self.scopes.resolve(self.name(operand)?) {
                    Meaning::Variable(x) => (*named.push_mut(x), origin),
                    _ => return refuse(origin, format!("`{keyword}` needs a variable of the program here")),
                },
                _ => continue,
            };
            self.tree[x].assigned = true;
            *part = Some(self.tree.add(Core::Variable(x), origin));
        }
        self.lambdas += 1;
        let expand = |(index, part): (usize, Option<Exp>)| {
            self.scopes.enter();
            for (name, x, _) in binders.iter().filter(|(.., bodies)| bodies.contains(&index)) {
                self.scopes.bind(name, Meaning::Variable(*x));
            }
            let e = part.map_or_else(|| self.expression(&operands[index]), Ok);
            self.scopes.leave();
            e
        };
        let parts = parts.into_iter().enumerate().map(expand).collect::<Parsed<_>>()?;
        self.lambdas -= 1;
        let form = self.tree.add(Core::Extension(keyword, parts), at);
        named.into_iter().for_each(|x| self.guard_use(x, form));
        Ok(form)
    }
}
