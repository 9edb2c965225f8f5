//! Finds the uses of a body's variables that may run before their definitions, and guards them.
//!
//! A step that only makes a procedure is dormant until a running step refers to its variable. A
//! use is safe if its variable is defined before its step can first run. Every other use tests a
//! flag, and falls back on the built-in of the same name or on an error.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Expander;
use super::reentry::CAPTURING;
use crate::scheme::datum::Atom;
use crate::scheme::deep;
use crate::scheme::text::Symbol;
use crate::scheme::tree::{Core, Exp, Var};

/// A definition or an expression of a body.
pub struct Step {
    pub code: Exp,
    pub defines: Vec<Var>,
    /// Running it calls nothing and reads no variable of the program.
    pub inert: bool,
    /// It is known to call no continuation, so the next step runs only once this one is done.
    pub finishes: bool,
}

#[derive(Clone, Copy)]
struct Use {
    variable: Var,
    at: Exp,
    /// It is not inside a `lambda` of its step.
    immediate: bool,
}

struct OpenBody {
    lambdas: usize,
    /// For each step so far, its uses of the body's variables.
    uses: Vec<Vec<Use>>,
}

#[derive(Default)]
pub struct Readiness {
    /// How many `lambda`s surround the form being expanded.
    pub lambdas: usize,
    /// Top-level variables with the name of a built-in.
    pub shadowing: FxHashSet<Var>,
    /// Variables that are set before the program starts.
    pub constants: FxHashSet<Var>,
    /// The first top-level step that names a way to capture a continuation.
    pub first_capture: Option<usize>,
    /// The top-level steps that name an extern.
    naming_externs: FxHashSet<usize>,
    bodies: Vec<OpenBody>,
    owners: FxHashMap<Var, usize>,
}

impl Readiness {
    pub fn open(&mut self, variables: &[Var]) {
        self.owners.extend(variables.iter().map(|&x| (x, self.bodies.len())));
        self.bodies.push(OpenBody { lambdas: self.lambdas, uses: Vec::new() });
    }

    pub fn is_of_a_body(&self, x: Var) -> bool {
        self.owners.contains_key(&x)
    }

    pub fn next_step(&mut self) {
        if let Some(body) = self.bodies.last_mut() {
            body.uses.push(Vec::new());
        }
    }

    /// The top-level step that is being expanded.
    pub fn top_step(&self) -> usize {
        self.bodies.first().map_or(0, |top| top.uses.len().saturating_sub(1))
    }

    pub fn mention(&mut self, name: &Symbol, is_extern: bool) {
        if is_extern {
            self.naming_externs.insert(self.top_step());
        } else if self.first_capture.is_none() && CAPTURING.contains(&name.name()) {
            self.first_capture = Some(self.top_step());
        }
    }

    /// The first of the top level's steps during which an extern may be called.
    pub fn first_to_reach_extern(&self, steps: &[Step]) -> Option<usize> {
        let top = self.bodies.first().filter(|_| !self.naming_externs.is_empty())?;
        wakings(steps, &top.uses).position(|woken| woken.iter().any(|step| self.naming_externs.contains(step)))
    }
}

/// For each step, those whose code may first run during it: none if it is dormant, or else itself and
/// the dormant steps that it wakes.
fn wakings(steps: &[Step], uses: &[Vec<Use>]) -> impl Iterator<Item = Vec<usize>> {
    let (mut wanted, mut dormant) = (FxHashSet::default(), FxHashMap::<Var, Vec<usize>>::default());
    steps.iter().enumerate().map(move |(now, step)| {
        let (mut woken, mut pending) = (Vec::new(), Vec::new());
        match step.defines[..] {
            [x] if step.inert && !wanted.contains(&x) => dormant.entry(x).or_default().push(now),
            _ => pending.push(now),
        }
        while let Some(index) = pending.pop() {
            woken.push(index);
            for this in uses[index].iter().filter(|this| wanted.insert(this.variable)) {
                pending.extend(dormant.remove(&this.variable).into_iter().flatten());
            }
        }
        woken
    })
}

/// The uses that may find their variable unset, each with whether it certainly does.
/// From the step `abandonable` on, a step may be left for good before it finishes.
fn early_uses(steps: &[Step], uses: &[Vec<Use>], abandonable: usize) -> Vec<(Use, bool)> {
    let (mut defined, mut early) = (FxHashSet::default(), Vec::new());
    for (now, (step, woken)) in steps.iter().zip(wakings(steps, uses)).enumerate() {
        if step.inert {
            defined.extend(step.defines.iter().copied());
        }
        let unset = woken.iter().flat_map(|&index| &uses[index]).filter(|this| !defined.contains(&this.variable));
        early.extend(unset.map(|&this| (this, this.immediate && now < abandonable)));
        if now <= abandonable || step.finishes {
            defined.extend(step.defines.iter().copied());
        }
    }
    early
}

impl Expander<'_> {
    pub(super) fn note_use(&mut self, variable: Var, at: Exp) {
        let Readiness { owners, bodies, lambdas, .. } = &mut self.readiness;
        if let Some(body) = owners.get(&variable).map(|&owner| &mut bodies[owner])
            && let Some(uses) = body.uses.last_mut()
        {
            uses.push(Use { variable, at, immediate: body.lambdas == *lambdas });
        }
    }

    /// Notes the built-ins that the top level may reach before it defines their names anew.
    pub(super) fn mention_shadowed(&mut self, steps: &[Step], reentry: Option<usize>) {
        let uses = self.readiness.bodies.last().map_or(&[][..], |body| &body.uses);
        for (Use { variable, .. }, _) in early_uses(steps, uses, reentry.unwrap_or(usize::MAX)) {
            if self.readiness.shadowing.contains(&variable) {
                let name = self.tree[variable].name.clone();
                if CAPTURING.contains(&name.name()) {
                    self.readiness.first_capture = Some(0);
                }
                self.mentioned.insert(name);
            }
        }
    }

    pub(super) fn is_inert(&self, e: Exp) -> bool {
        match &self.tree[e] {
            Core::Constant(_) | Core::Lambda { .. } | Core::CaseLambda(_) | Core::Titled(..) => true,
            Core::Variable(x) => self.readiness.constants.contains(x),
            Core::Let(_, values, body) => {
                // Only the shape `(let (...) (lambda ...))` matters, and a limit keeps this linear.
                let is_simple = |&e: &Exp| !matches!(self.tree[e], Core::Let(..)) && deep(|| self.is_inert(e));
                values.iter().chain([body]).all(is_simple)
            }
            _ => false,
        }
    }

    /// Closes the innermost body. Adds the flags to `variables`, and returns each step's code.
    pub(super) fn check_readiness(
        &mut self,
        steps: Vec<Step>,
        variables: &mut Vec<Var>,
        reentry: Option<usize>,
    ) -> Vec<Exp> {
        let uses = self.readiness.bodies.pop().map(|body| body.uses).unwrap_or_default();
        let mut flags = FxHashMap::default();
        let mut lowerings = Vec::new();
        for (Use { variable, at: e, .. }, certain) in early_uses(&steps, &uses, reentry.unwrap_or(usize::MAX)) {
            let (tree, shadows) = (&mut self.tree, self.readiness.shadowing.contains(&variable));
            let (name, at) = (tree[variable].name.clone(), tree.origin(e));
            let fallback = if shadows { Core::Free { name, by_library: true } } else { Core::Unbound(name) };
            if certain && !tree[variable].assigned {
                tree[e] = fallback;
                continue;
            }
            let flag = *flags.entry(variable).or_insert_with(|| {
                let (flag, no) = (tree.temporary("ready", at), tree.constant(Atom::Boolean(false), at));
                tree[flag].assigned = true;
                variables.push(flag);
                lowerings.push(tree.set(flag, no, at));
                flag
            });
            let original = tree.displace(e);
            self.tree[e] = match tree[original] {
                Core::Set(..) if shadows => Core::Sequence(vec![original, self.raise_flag(flag, e)]),
                _ => Core::If([tree.read(flag, at), original, tree.add(fallback, at)]),
            };
        }
        let finish = |step: Step| {
            let mut code = std::mem::take(&mut lowerings);
            code.push(step.code);
            code.extend(step.defines.iter().filter_map(|x| flags.get(x)).map(|&flag| self.raise_flag(flag, step.code)));
            self.tree.sequence(code, self.tree.origin(step.code))
        };
        steps.into_iter().map(finish).collect()
    }

    fn raise_flag(&mut self, flag: Var, after: Exp) -> Exp {
        let at = self.tree.origin(after);
        let yes = self.tree.constant(Atom::Boolean(true), at);
        self.tree.set(flag, yes, at)
    }
}
