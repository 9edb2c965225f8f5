//! The checks of a chunk that its grammar cannot make: where `break`, `goto`, `return` and `...` may stand, and what
//! may be assigned.

use aam_runtime::view::{Ref, Sequence, Variable};
use aam_runtime::{Name, Position, Term};
use rustc_hash::FxHashSet;

use crate::deep;

type Checked<'a, T = ()> = Result<T, (Term<'a>, String)>;

pub fn elements(term: Option<Term<'_>>) -> Vec<Term<'_>> {
    let all = term.and_then(Term::get::<Sequence<Ref<Term>>>);
    all.map_or_else(Vec::new, |all| all.elements.into_iter().map(Ref::term).collect())
}

/// The `y` of a `<y>`.
pub fn attribute(marked: Term<'_>) -> Option<Name> {
    elements(marked.part(0)).first()?.get()
}

/// A statement of a block.
#[derive(Clone, Copy)]
struct Statement<'a> {
    form: Term<'a>,
    /// A variable that it declares.
    declares: Option<Term<'a>>,
}

/// What a function has seen so far.
#[derive(Default)]
struct Function<'a> {
    /// Those that are visible.
    labels: Vec<Name>,
    /// The jumps whose labels are yet to come, each with a variable whose scope it would enter.
    jumps: Vec<(Name, Term<'a>, Option<Term<'a>>)>,
    loops: usize,
}

#[derive(Default)]
struct Checker<'a> {
    function: Function<'a>,
    /// The binders of the variables that are `<const>` or `<close>`.
    constants: FxHashSet<Position>,
}

pub fn chunk(root: Term<'_>) -> Checked<'_> {
    Checker::default().function(root)
}

/// The statements of a list, and those in the scopes of its declarations.
fn flattened(list: Option<Term<'_>>) -> Vec<Statement<'_>> {
    let (mut all, mut list) = (Vec::new(), list);
    while let Some(statements) = list.take() {
        for form in elements(Some(statements)) {
            let (declares, rest) = match form.constructor() {
                "Local" => (elements(form.part(0)).first().copied(), form.part(3)),
                "Recursive" => (form.part(0), form.part(2)),
                _ => (None, None),
            };
            list = rest;
            all.push(Statement { form, declares });
        }
    }
    all
}

fn name_of(variable: Term<'_>) -> &str {
    variable.get::<Variable>().map_or("?", Variable::name)
}

impl<'a> Checker<'a> {
    fn function(&mut self, form: Term<'a>) -> Checked<'a> {
        let outer = std::mem::take(&mut self.function);
        self.parts(form, usize::MAX)?;
        match std::mem::replace(&mut self.function, outer).jumps.first() {
            Some((label, jump, _)) => Err((*jump, format!("no visible label '{label}' for goto"))),
            None => Ok(()),
        }
    }

    fn parts(&mut self, form: Term<'a>, count: usize) -> Checked<'a> {
        (0..count).map_while(|index| form.part(index)).try_for_each(|part| deep(|| self.any(part)))
    }

    fn any(&mut self, term: Term<'a>) -> Checked<'a> {
        if let Some(all) = term.get::<Sequence<Ref<Term>>>() {
            return all.elements.into_iter().try_for_each(|element| self.any(element.term()));
        }
        match term.constructor() {
            _ if term.get::<Variable>().is_some() => Ok(()),
            "Lambda" => self.function(term),
            "Statements" => self.block(&flattened(term.part(0))),
            "Spread"
                if term
                    .part(0)
                    .and_then(Term::get::<Variable>)
                    .is_some_and(|own| own.is_bound_outside(&["Lambda"])) =>
            {
                Err((term, "cannot use '...' outside a vararg function".to_owned()))
            }
            _ => self.parts(term, usize::MAX),
        }
    }

    fn block(&mut self, statements: &[Statement<'a>]) -> Checked<'a> {
        let (labels, jumps) = (self.function.labels.len(), self.function.jumps.len());
        // Labels and empty statements at the end of a block are outside the scopes of its variables.
        let end = statements.iter().rposition(|own| !matches!(own.form.constructor(), "Label" | "Empty")).unwrap_or(0);
        for (index, Statement { form, declares }) in statements.iter().copied().enumerate() {
            match form.constructor() {
                "Label" => self.label(form, jumps, index >= end)?,
                "Return" => {
                    // The test of a `repeat` is added after the end of its block, and so is the call of an entry.
                    let is_written_later = |later: &&Statement| later.form.position() > form.position();
                    let mut later =
                        statements[index + 1..].iter().filter(is_written_later).map(|own| own.form).peekable();
                    later.next_if(|next| next.constructor() == "Empty");
                    later.next().map_or(Ok(()), |next| {
                        Err((next, "'end' expected: a `return` is the last statement of its block".to_owned()))
                    })?;
                    self.parts(form, 1)?;
                }
                _ => self.statement(form)?,
            }
            self.function.jumps[jumps..].iter_mut().for_each(|(.., entered)| *entered = entered.or(declares));
        }
        self.function.labels.truncate(labels);
        self.function.jumps[jumps..].iter_mut().for_each(|(.., entered)| *entered = None);
        Ok(())
    }

    /// The jumps from `first_jump` on come from its block.
    fn label(&mut self, form: Term<'a>, first_jump: usize, is_at_end: bool) -> Checked<'a> {
        let Some(name) = form.part(0).and_then(Term::get::<Name>) else { return Ok(()) };
        if self.function.labels.contains(&name) {
            return Err((form, format!("label '{name}' already defined")));
        }
        for (_, jump, entered) in self.function.jumps.extract_if(first_jump.., |(own, ..)| *own == name) {
            if let Some(variable) = entered.filter(|_| !is_at_end) {
                return Err((jump, format!("<goto {name}> jumps into the scope of local '{}'", name_of(variable))));
            }
        }
        self.function.labels.push(name);
        Ok(())
    }

    fn statement(&mut self, form: Term<'a>) -> Checked<'a> {
        match form.constructor() {
            "Break" if self.function.loops == 0 => Err((form, "break outside a loop".to_owned())),
            "Goto" => {
                let ahead =
                    form.part(0).and_then(Term::get::<Name>).filter(|label| !self.function.labels.contains(label));
                self.function.jumps.extend(ahead.map(|label| (label, form, None)));
                Ok(())
            }
            "While" | "Count" | "Iterate" => {
                self.function.loops += 1;
                self.parts(form, usize::MAX).map(|()| self.function.loops -= 1)
            }
            "Local" => self.parts(form, 3).and_then(|()| self.attributes(form)),
            "Recursive" => self.parts(form, 2),
            "Assign" => {
                let binder = |place: &Term| place.get::<Variable>()?.binder();
                match elements(form.part(0))
                    .into_iter()
                    .find(|place| binder(place).is_some_and(|at| self.constants.contains(&at)))
                {
                    Some(place) => Err((place, format!("attempt to assign to const variable '{}'", name_of(place)))),
                    None => self.parts(form, 2),
                }
            }
            kind if matches!(kind, "Index" | "Bracketed") || form.get::<Variable>().is_some() => {
                Err((form, "syntax error: this is neither a call nor an assignment".to_owned()))
            }
            _ => self.parts(form, usize::MAX),
        }
    }

    fn attributes(&mut self, local: Term<'a>) -> Checked<'a> {
        let mut closes = false;
        for (variable, marked) in elements(local.part(0)).into_iter().zip(elements(local.part(1))) {
            match attribute(marked).as_ref().map(Name::as_str) {
                None => continue,
                Some("close") if std::mem::replace(&mut closes, true) => {
                    return Err((marked, "multiple to-be-closed variables in local list".to_owned()));
                }
                Some("const" | "close") => self.constants.extend(variable.position()),
                Some(other) => return Err((marked, format!("unknown attribute '{other}'"))),
            }
        }
        Ok(())
    }
}
