//! The core language that the expander yields, as an arena.

use std::ops::{Index, IndexMut};

use super::datum::{Atom, Origin};
use super::text::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Exp(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Var(pub u32);

#[derive(Clone, Debug)]
pub enum Core {
    Constant(Atom),
    Variable(Var),
    /// A name that the program does not bind. Linking replaces it.
    Free {
        name: Symbol,
        by_library: bool,
    },
    Unbound(Symbol),
    /// A name from a library that is assumed as unknown code. Linking replaces it.
    Unknown(Symbol),
    Primitive(Symbol),
    /// A procedure of the library, which the program sees as a primitive of this name. If the table has
    /// one of that name, it takes the numbers of operands that it can.
    Library(Symbol, Exp),
    /// Likewise, with no part for the table: one clause, a procedure of a record type, or an extern.
    Titled(Symbol, Exp),
    Lambda {
        parameters: Vec<Var>,
        rest: Option<Var>,
        body: Exp,
    },
    CaseLambda(Vec<Exp>),
    /// The operator, then the operands.
    Call(Vec<Exp>),
    If([Exp; 3]),
    Or([Exp; 2]),
    Set(Var, Exp),
    Sequence(Vec<Exp>),
    Let(Vec<Var>, Vec<Exp>, Exp),
    /// Variables without values, which the body sets before it reads them.
    Declare(Vec<Var>, Exp),
    /// A form that an extension of the table adds.
    Extension(Symbol, Vec<Exp>),
}

#[derive(Debug)]
pub struct Variable {
    pub name: Symbol,
    pub origin: Origin,
    /// It is the target of a `set!`, or of a second definition.
    pub assigned: bool,
}

#[derive(Debug, Default)]
pub struct Tree {
    nodes: Vec<(Core, Origin)>,
    variables: Vec<Variable>,
}

impl Tree {
    pub fn add(&mut self, core: Core, origin: Origin) -> Exp {
        self.nodes.push((core, origin));
        Exp(self.nodes.len() as u32 - 1)
    }

    pub fn variable(&mut self, name: Symbol, origin: Origin) -> Var {
        self.variables.push(Variable { name, origin, assigned: false });
        Var(self.variables.len() as u32 - 1)
    }

    /// How many expressions and variables there are.
    pub fn size(&self) -> usize {
        self.nodes.len() + self.variables.len()
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        // Most nodes own a small block, for their parts or for a name.
        const BLOCK_BYTES: usize = 24;
        size_of_val(&self.nodes[..]) + size_of_val(&self.variables[..]) + self.size() * BLOCK_BYTES
    }

    pub fn expressions(&self) -> impl Iterator<Item = Exp> + use<> {
        (0..self.nodes.len() as u32).map(Exp)
    }

    pub fn origin(&self, e: Exp) -> Origin {
        self.nodes[e.0 as usize].1
    }

    /// Moves `e` to a new node, so that the old one can be overwritten with a form around it.
    pub fn displace(&mut self, e: Exp) -> Exp {
        let core = std::mem::replace(&mut self[e], Core::Constant(Atom::Unspecified));
        self.add(core, self.origin(e))
    }

    /// The subexpressions, in the order of evaluation.
    pub fn children(&self, e: Exp) -> impl Iterator<Item = Exp> {
        let (first, last): (&[Exp], _) = match &self[e] {
            Core::Library(_, e)
            | Core::Titled(_, e)
            | Core::Lambda { body: e, .. }
            | Core::Set(_, e)
            | Core::Declare(_, e) => (&[], Some(e)),
            Core::CaseLambda(es) | Core::Call(es) | Core::Sequence(es) | Core::Extension(_, es) => (es, None),
            Core::If(es) => (es, None),
            Core::Or(es) => (es, None),
            Core::Let(_, values, body) => (values, Some(body)),
            _ => (&[], None),
        };
        first.iter().chain(last).copied()
    }

    // The builders below make forms that are implied by the source at `at`, not written there.

    pub fn implied(&mut self, core: Core, at: Origin) -> Exp {
        self.add(core, at.implied())
    }

    pub fn temporary(&mut self, name: &str, at: Origin) -> Var {
        self.variable(Symbol::new(name), at.implied())
    }

    pub fn constant(&mut self, atom: Atom, at: Origin) -> Exp {
        self.implied(Core::Constant(atom), at)
    }

    pub fn read(&mut self, x: Var, at: Origin) -> Exp {
        self.implied(Core::Variable(x), at)
    }

    pub fn set(&mut self, x: Var, value: Exp, at: Origin) -> Exp {
        self.implied(Core::Set(x, value), at)
    }

    pub fn lambda(&mut self, parameters: Vec<Var>, body: Exp, at: Origin) -> Exp {
        self.implied(Core::Lambda { parameters, rest: None, body }, at)
    }

    pub fn call(&mut self, operator: Exp, operands: &[Exp], at: Origin) -> Exp {
        self.implied(Core::Call([&[operator], operands].concat()), at)
    }

    /// A call of a built-in procedure, whatever the program has bound its name to.
    pub fn builtin(&mut self, name: &str, operands: &[Exp], at: Origin) -> Exp {
        let operator = self.implied(Core::Free { name: Symbol::new(name), by_library: true }, at);
        self.call(operator, operands, at)
    }

    /// A procedure of so many parameters that calls a built-in with them.
    pub fn forwarding(&mut self, name: &str, count: usize, at: Origin) -> Exp {
        let parameters: Vec<Var> = (0..count).map(|_| self.temporary("operand", at)).collect();
        let operands: Vec<Exp> = parameters.iter().map(|&x| self.read(x, at)).collect();
        let call = self.builtin(name, &operands, at);
        self.lambda(parameters, call, at)
    }

    pub fn sequence(&mut self, steps: Vec<Exp>, at: Origin) -> Exp {
        match steps[..] {
            [] => self.constant(Atom::Unspecified, at),
            [only] => only,
            _ => self.implied(Core::Sequence(steps), at),
        }
    }

    pub fn declare(&mut self, variables: Vec<Var>, steps: Vec<Exp>, at: Origin) -> Exp {
        let body = self.sequence(steps, at);
        if variables.is_empty() { body } else { self.implied(Core::Declare(variables, body), at) }
    }
}

impl Index<Exp> for Tree {
    type Output = Core;
    fn index(&self, e: Exp) -> &Core {
        &self.nodes[e.0 as usize].0
    }
}

impl IndexMut<Exp> for Tree {
    fn index_mut(&mut self, e: Exp) -> &mut Core {
        &mut self.nodes[e.0 as usize].0
    }
}

impl Index<Var> for Tree {
    type Output = Variable;
    fn index(&self, x: Var) -> &Variable {
        &self.variables[x.0 as usize]
    }
}

impl IndexMut<Var> for Tree {
    fn index_mut(&mut self, x: Var) -> &mut Variable {
        &mut self.variables[x.0 as usize]
    }
}
