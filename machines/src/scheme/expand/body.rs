//! Bodies and the top level: a first pass finds the definitions, and a second expands the rest.

use rustc_hash::FxHashSet;

use super::Expander;
use super::files::LOAD;
use super::keyword::Keyword as K;
use super::scope::{Meaning, UnitId};
use crate::deep;
use crate::scheme::datum::{Atom, Datum, Identifier, Origin, Parsed, refuse};
use crate::scheme::tree::{Core, Exp, Var};

enum Item {
    Expression(Datum),
    /// An expression that is a body of its own.
    Body(Vec<Datum>),
    Variable(Var, Option<Datum>),
    Procedure(Var, Datum, Vec<Datum>),
    /// The variables, whether the last takes the remaining values, and the expression.
    Values(Vec<Var>, bool, Datum),
    /// A definition that leaves nothing to run.
    Syntax,
}

impl Item {
    fn defines(&self) -> &[Var] {
        match self {
            Item::Variable(x, _) | Item::Procedure(x, ..) => std::slice::from_ref(x),
            Item::Values(variables, ..) => variables,
            Item::Expression(_) | Item::Body(_) | Item::Syntax => &[],
        }
    }
}

#[derive(Default)]
pub struct Body {
    pub top_level: bool,
    items: Vec<(Item, Origin)>,
    /// The items that are one top-level step with the item before, as in a `begin`.
    followers: FxHashSet<usize>,
    /// The built-in syntax whose names the top level defines as variables.
    replaced: Vec<(Var, Meaning)>,
    variables: Vec<Var>,
    /// Variables that the program cannot name, which get their values first, in order.
    pub prologue: Vec<(Var, Exp)>,
    /// The first top-level step during which a continuation may be captured.
    first_resumable: Option<usize>,
    /// Names that change meaning along the body: before which item, from what and to what.
    changes: Vec<(usize, Identifier, Meaning, Meaning)>,
}

impl Expander<'_> {
    pub(super) fn body(&mut self, forms: &[Datum], at: Origin) -> Parsed<Exp> {
        if forms.is_empty() {
            return refuse(at, "this form needs a body");
        }
        let mut body = Body::default();
        self.scopes.enter();
        self.scan(&mut body, forms)?;
        self.close(body, at)
    }

    pub(super) fn letrec(&mut self, bindings: &Datum, forms: &[Datum], at: Origin) -> Parsed<Exp> {
        let (names, values) = self.bindings(bindings)?;
        let mut body = Body::default();
        self.scopes.enter();
        for (name, value) in names.iter().zip(values) {
            let x = self.define(&mut body, name)?;
            if self.tree[x].assigned {
                return refuse(self.origin(name), format!("`{}` is bound twice here", self.tree[x].name));
            }
            body.items.push((Item::Variable(x, Some(value)), at));
        }
        body.items.push((Item::Body(forms.to_vec()), at));
        self.close(body, at)
    }

    fn close(&mut self, mut body: Body, at: Origin) -> Parsed<Exp> {
        let steps = self.expand_items(&mut body)?;
        let steps = self.leave(&body, steps);
        let code = self.declare_with_flags(body.variables, steps, at);
        let bind = |code, (x, value)| self.tree.implied(Core::Let(vec![x], vec![value], code), at);
        Ok(body.prologue.into_iter().rfold(code, bind))
    }

    /// `scan` gives it its forms.
    pub(super) fn top_level(
        &mut self,
        at: Origin,
        scan: impl FnOnce(&mut Self, &mut Body) -> Parsed<()>,
    ) -> Parsed<Exp> {
        let mut body = Body { top_level: true, ..Body::default() };
        self.scopes.enter();
        scan(self, &mut body)?;
        let steps = self.expand_items(&mut body)?;
        let reflection = self.reflect(&body.variables, at)?;
        let mut steps = self.leave(&body, steps);
        if let Some(first) = body.first_resumable {
            let first = self.join_followers(&mut steps, first, &body.followers);
            self.make_resumable(&mut steps, first, &mut body.variables);
        }
        steps.splice(..0, reflection);
        Ok(self.declare_with_flags(body.variables, steps, at))
    }

    pub(super) fn scan(&mut self, body: &mut Body, forms: &[Datum]) -> Parsed<()> {
        let mut pending: Vec<_> = forms.iter().rev().map(|form| (form.clone(), false)).collect();
        while let Some((form, follows)) = pending.pop() {
            let (form, head) = self.expose(&form)?;
            let at = self.origin(&form);
            self.spend(super::FUEL_PER_FORM, at)?;
            self.postponed_bytes += size_of::<(Item, Origin)>();
            let is_begin = matches!(head, Some(Meaning::Keyword(K::Begin | K::CondExpand)));
            let spliced = self.spliced(&form, head.as_ref())?;
            let spliced = match (head, form.items()) {
                _ if let Some(forms) = spliced => forms,
                (Some(Meaning::Keyword(K::Begin)), Some([_, forms @ ..])) => forms.to_vec(),

                (Some(Meaning::Free { name, .. }), Some([_, path]))
                    if body.top_level
                        && name.name() == LOAD
                        && self.author(&form) == UnitId::PROGRAM
                        && !self.is_extern(&name)
                        && matches!(path.atom(), Some(Atom::Text(_))) =>
                {
                    self.last_load = Some(body.items.len());
                    self.include(std::slice::from_ref(path), UnitId::PROGRAM, false, at)?
                }
                (head, items) => {
                    // From here on, `load` is a variable, and its calls are left as they are.
                    if let (Some(Meaning::Keyword(K::Set)), Some([_, name, _])) = (&head, items)
                        && body.top_level
                        && self.author(&form) == UnitId::PROGRAM
                        && self.is_auxiliary(name, LOAD)
                    {
                        self.define(body, &Datum::symbol(LOAD, at.implied()))?;
                    }
                    let definition = match (head, items) {
                        (Some(Meaning::Keyword(K::Import)), Some([_, sets @ ..])) if body.top_level => {
                            self.import(body, self.author(&form), sets)?;
                            Some(Item::Syntax)
                        }
                        (Some(Meaning::Keyword(K::DefineLibrary)), _) if body.top_level => {
                            self.define_library(&form)?;
                            Some(Item::Syntax)
                        }
                        (Some(Meaning::Keyword(keyword)), Some([_, operands @ ..])) => {
                            self.definition(body, keyword, operands, at)?
                        }
                        _ => None,
                    };
                    body.followers
                        .extend((body.top_level && follows && definition.is_none()).then_some(body.items.len()));
                    body.items.push((definition.unwrap_or(Item::Expression(form)), at));
                    continue;
                }
            };
            let follows = |index| if index == 0 { follows } else { is_begin };
            pending.extend(spliced.into_iter().enumerate().rev().map(|(index, form)| (form, follows(index))));
        }
        Ok(())
    }

    fn definition(&mut self, body: &mut Body, keyword: K, operands: &[Datum], at: Origin) -> Parsed<Option<Item>> {
        Ok(Some(match (keyword, operands) {
            (K::Define, [target, forms @ ..]) if let ([name, parameters @ ..], rest) = target.formals() => {
                let parameters = Datum::list(parameters.to_vec(), rest.cloned(), at);
                if name.identifier().is_none() && !name.formals().0.is_empty() {
                    // `(define ((f a) b) ...)` defines a procedure that returns a procedure.
                    let lambda =
                        [Datum::library_name("lambda", at), parameters].into_iter().chain(forms.iter().cloned());
                    let curried = [name.clone(), Datum::list(lambda.collect(), None, at)];
                    return deep(|| self.definition(body, keyword, &curried, at));
                }
                Item::Procedure(self.define(body, name)?, parameters, forms.to_vec())
            }
            (K::Define, [name] | [name, _]) => Item::Variable(self.define(body, name)?, operands.get(1).cloned()),
            (K::DefineValues, [names, value]) => {
                let (names, rest) = names.formals();
                let variables = names.iter().chain(rest).map(|name| self.define(body, name));
                Item::Values(variables.collect::<Parsed<_>>()?, rest.is_some(), value.clone())
            }
            (K::DefineSyntax, [name, spec]) => {
                let meaning = self.transformer(spec, self.scopes.depth())?;
                self.rebind(body, self.name(name)?, meaning);
                if body.top_level && self.name(name)?.alias == 0 {
                    self.reflection.note_macro(name, spec);
                }
                Item::Syntax
            }
            (K::DefineRecordType, [name, constructor, predicate, fields @ ..]) => {
                self.define_record(body, [name, constructor, predicate], fields, self.lambdas > 0)?;
                Item::Syntax
            }
            (K::DefineR6rsRecord, [names, clauses @ ..]) => {
                self.define_r6rs_record(body, names, clauses)?;
                Item::Syntax
            }
            (K::Define | K::DefineValues | K::DefineSyntax | K::DefineRecordType | K::DefineR6rsRecord, _) => {
                return keyword.misused(at);
            }
            _ => return Ok(None),
        }))
    }

    pub(super) fn rebind(&mut self, body: &mut Body, name: &Identifier, meaning: Meaning) {
        if let Some(old) = self.scopes.bind(name, meaning.clone()) {
            body.changes.push((body.items.len(), name.clone(), old, meaning));
        }
    }

    fn define(&mut self, body: &mut Body, datum: &Datum) -> Parsed<Var> {
        let name = self.name(datum)?;
        if let Some(&Meaning::Variable(x)) = self.scopes.local(name) {
            self.tree[x].assigned = true;
            return Ok(x);
        }
        let x = self.tree.variable(name.symbol.clone(), self.origin(datum));
        if body.top_level && self.scopes.is_written(name) {
            match self.scopes.resolve(name) {
                syntax @ (Meaning::Keyword(_) | Meaning::Macro(_)) if name.alias == 0 => {
                    body.replaced.push((x, syntax))
                }
                Meaning::Free { name, by_library } if by_library || self.is_builtin(&name) => {
                    self.definitions.shadowing.insert(x, name);
                }
                _ => {}
            }
            self.reflection.variables.extend((name.alias == 0).then(|| (name.symbol.clone(), x)));
        }
        self.rebind(body, name, Meaning::Variable(x));
        body.variables.push(x);
        Ok(x)
    }

    /// Whether an item is a definition that evaluates nothing: of a procedure, a constant or syntax.
    fn is_declaration(&self, item: &Item) -> bool {
        match item {
            Item::Procedure(..) | Item::Syntax | Item::Variable(_, None) => true,
            Item::Variable(_, Some(form)) => {
                form.identifier().is_none() && form.atom().is_some()
                    || matches!(self.head(form), Some(Meaning::Keyword(K::Lambda | K::CaseLambda | K::Quote)))
            }
            Item::Expression(_) | Item::Body(_) | Item::Values(..) => false,
        }
    }

    /// How many items from the first are declarations, which take effect together. One that takes a
    /// keyword's name is the last, since the next may then mean something else.
    fn count_declarations(&self, items: &[(Item, Origin)]) -> usize {
        let mut may_go_on = true;
        let is_next = |(item, _): &&(Item, Origin)| {
            let keeps_keywords = item.defines().iter().all(|x| !self.outgoing.contains_key(x));
            std::mem::replace(&mut may_go_on, keeps_keywords) && self.is_declaration(item)
        };
        items.iter().take_while(is_next).count()
    }

    fn finish_definitions(&mut self, items: &[(Item, Origin)]) {
        for x in items.iter().flat_map(|(item, _)| item.defines()) {
            self.definitions.pending.remove(x);
        }
    }

    /// The second pass.
    fn expand_items(&mut self, body: &mut Body) -> Parsed<Vec<Exp>> {
        for (_, name, old, _) in body.changes.iter().rev() {
            self.scopes.bind(name, old.clone());
        }
        self.definitions.pending.extend(&body.variables);
        self.outgoing.extend(body.replaced.drain(..));
        let (items, mut changes) = (std::mem::take(&mut body.items), body.changes.drain(..).peekable());
        let (mut steps, mut declared) = (Vec::new(), 0);
        for (index, (item, at)) in items.iter().enumerate() {
            while let Some((_, name, _, new)) = changes.next_if(|change| change.0 <= index) {
                self.scopes.bind(&name, new);
            }
            if index >= declared {
                let next_change = changes.peek().map_or(items.len(), |change| change.0.min(items.len()));
                declared = index + self.count_declarations(&items[index..next_change]);
                self.finish_definitions(&items[index..declared]);
            }
            if body.top_level {
                self.top_step = index;
            }
            steps.push(self.item(item, *at)?);
            // Nothing is captured during a declaration, so it can be one step with the next form.
            if body.first_resumable.is_some() && index < declared && index + 1 < items.len() {
                body.followers.insert(index + 1);
            }
            // A continuation may leave a top-level form for good, with its variables undefined.
            if body.top_level && self.may_capture && index >= declared {
                body.first_resumable.get_or_insert(index);
            } else {
                self.finish_definitions(&items[index..=index]);
            }
            for x in item.defines() {
                self.outgoing.remove(x);
            }
        }
        drop(changes);
        body.items = items;
        Ok(steps)
    }

    /// Leaves the body's scope. Only now is it known which definitions have flags to raise.
    fn leave(&mut self, body: &Body, steps: Vec<Exp>) -> Vec<Exp> {
        self.scopes.leave();
        steps.into_iter().zip(&body.items).map(|(step, (item, _))| self.raising_flags(step, item.defines())).collect()
    }

    fn item(&mut self, item: &Item, at: Origin) -> Parsed<Exp> {
        let (x, value) = match item {
            Item::Expression(form) => return self.expression(form),
            Item::Body(forms) => return self.body(forms, at),
            Item::Syntax => return Ok(self.unspecified(at)),
            Item::Values(variables, rest, value) => return self.receive(variables, *rest, value, at),
            Item::Variable(x, Some(value)) => (x, self.expression(value)?),
            Item::Variable(x, None) => (x, self.unspecified(at)),
            Item::Procedure(x, parameters, forms) => (x, self.lambda(parameters, forms, at)?),
        };
        Ok(self.tree.add(Core::Set(*x, value), at))
    }

    /// Sets `variables` to the values of `producer`.
    fn receive(&mut self, variables: &[Var], has_rest: bool, producer: &Datum, at: Origin) -> Parsed<Exp> {
        let producer = self.expression(producer)?;
        let tree = &mut self.tree;
        let mut parameters: Vec<_> = variables.iter().map(|_| tree.temporary("value", at)).collect();
        let sets = variables.iter().zip(&parameters).map(|(&x, &parameter)| {
            let value = tree.read(parameter, at);
            tree.set(x, value, at)
        });
        let sets = sets.collect();
        let (body, rest) = (tree.sequence(sets, at), parameters.pop_if(|_| has_rest));
        let operands =
            [tree.lambda(Vec::new(), producer, at), tree.implied(Core::Lambda { parameters, rest, body }, at)];
        Ok(tree.builtin("call-with-values", &operands, at))
    }
}
