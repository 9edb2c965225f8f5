use aam_runtime::{Base, machine};

machine! {
    /// `curly`, where a string from `source` must pass `sanitize` before it reaches `sink`.
    pub machine Taint extends crate::Curly;
    domains { u: Untrusted = base Untrusted; d += u; }

    #[before(builtin)]
    leak: ap<[|_(_ ...)|], [f @ "sink", u], _, κ> => co<u, κ> where record calls(f), warn "{u} reaches a sink";

    builtin("source", [m])   = distrust(m);
    builtin("sanitize", [u]) = escape(u);
    builtin("sanitize", [d]) = d;
    builtin("sink", [d])     = d;
    arithmetic("+", u, m)   -> u = |left: &Untrusted, right: &String| Untrusted(format!("{}{right}", left.0));
    arithmetic("+", m, u)   -> u = |left: &String, right: &Untrusted| Untrusted(format!("{left}{}", right.0));
    arithmetic("+", u0, u1) -> u = |left: &Untrusted, right: &Untrusted| Untrusted(format!("{}{}", left.0, right.0));
    fn distrust(m) -> u = Untrusted;
    fn escape(u) -> m = |text| text.0.replace('\'', "''");
}

/// A string that [`Taint`] does not trust.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Untrusted(String);

impl Base for Untrusted {
    const KIND: &'static str = "untrusted";

    fn bytes(&self) -> usize {
        self.0.len()
    }
}

impl std::fmt::Display for Untrusted {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "untrusted {}", self.0.literal())
    }
}
