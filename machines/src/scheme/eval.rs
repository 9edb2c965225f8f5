//! The Rust half of `eval`: it expands a datum, and hands the core forms to the library as data.

use std::sync::atomic::{AtomicU32, Ordering};

use aam_runtime::syntax::Grammar;
use aam_runtime::{Console, Term};
use rustc_hash::FxHashMap;

use super::datum::{Atom, Datum, Origin, Shape, Tag};
use super::front::Language;
use super::reader::Reader;
use super::tree::{Core, Exp, Tree, Var};
use super::{Fallible, Number, Port, Scheme, Symbol, deep, expand, port, print};

/// A port from which the library can build the expansion of `form`. `globals` lists the names of
/// the environment.
pub fn expand(console: &mut Console, form: &Term<'_>, globals: &Term<'_>) -> Fallible<Port> {
    // Far from the serials of the program's own record types, and never the same twice.
    static RECORD_TYPES: AtomicU32 = AtomicU32::new(1 << 28);
    let text = format!("{} {}", print::written(console, globals).contents(), print::written(console, form).contents());
    let data =
        Reader::new(&text, Some(0)).read_all().map_err(|error| format!("`eval` takes only data: {}", error.message))?;
    let [globals, form] = &data[..] else { return Err("`eval` takes one datum".into()) };
    let serial = RECORD_TYPES.fetch_add(1 << 8, Ordering::Relaxed);
    let mut host = Language::new(Grammar::of::<Scheme>(), None);
    let expansion = expand::evaluated(form, globals.items().unwrap_or_default(), serial, &mut host);
    let (tree, root, external) = expansion.map_err(|error| format!("in `eval`: {}", error.message))?;
    port::holding(&Writer { tree, external }.expression(root))
}

pub fn record_type(name: &Symbol, serial: &Number) -> Tag {
    Tag { name: name.clone(), serial: serial.index(u32::MAX as usize).unwrap_or_default() as u32 }
}

struct Writer {
    tree: Tree,
    /// The variables that live in the environment. They go by name, and the others by number.
    external: FxHashMap<Var, Symbol>,
}

fn atom(atom: Atom) -> Datum {
    Datum::new(Shape::Atom(atom), Origin::NOWHERE)
}

fn number(n: u32) -> Datum {
    atom(Atom::Number(Number::Small(n.into())))
}

fn list(items: impl IntoIterator<Item = Datum>) -> Datum {
    Datum::list(items.into_iter().collect(), None, Origin::NOWHERE)
}

impl Writer {
    fn variable(&self, x: &Var) -> Datum {
        self.external.get(x).map_or_else(|| number(x.0), |name| atom(Atom::Symbol(name.clone())))
    }

    fn locals(&self, variables: &[Var]) -> Datum {
        list(variables.iter().filter(|x| !self.external.contains_key(x)).map(|x| number(x.0)))
    }

    /// `(keyword detail subexpression ...)`
    fn expression(&self, e: Exp) -> Datum {
        let name = |name: &Symbol| atom(Atom::Symbol(name.clone()));
        let nothing = || atom(Atom::Null);
        let (keyword, detail) = match &self.tree[e] {
            Core::Constant(Atom::Tag(tag)) => ("tag", list([name(&tag.name), number(tag.serial)])),
            Core::Constant(Atom::Unspecified) => ("begin", nothing()),
            Core::Constant(Atom::Eof) => ("eof", nothing()),
            Core::Constant(constant) => ("quote", atom(constant.clone())),
            Core::Variable(x) => ("get", self.variable(x)),
            Core::Free { name: free, .. } | Core::Unbound(free) | Core::Extension(free, _) => ("get", name(free)),
            Core::Primitive(primitive) => ("primitive", name(primitive)),
            Core::Lambda { parameters, rest, .. } => {
                let parameters = parameters.iter().map(|x| number(x.0)).collect();
                ("lambda", Datum::list(parameters, rest.map(|x| number(x.0)), Origin::NOWHERE))
            }
            Core::CaseLambda(_) => ("cases", nothing()),
            Core::Call(_) => ("call", nothing()),
            Core::If(_) => ("if", nothing()),
            Core::Or(_) => ("or", nothing()),
            Core::Set(x, _) => ("set", self.variable(x)),
            Core::Sequence(_) | Core::Library(..) | Core::Titled(..) => ("begin", nothing()),
            Core::Let(variables, ..) => ("let", self.locals(variables)),
            Core::Declare(variables, _) => ("declare", self.locals(variables)),
        };
        let children = self.tree.children(e).map(|child| deep(|| self.expression(child)));
        list([Datum::symbol(keyword, Origin::NOWHERE), detail].into_iter().chain(children))
    }
}
