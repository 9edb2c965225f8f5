use crate::Iswim;

aam_runtime::machine! {
    /// Nondeterministic choice. A run takes one path, picked by its seed; an analysis takes them all.
    pub machine Amb extends Iswim;
    nondeterministic;
    syntax { e += fail | (either e0 e1); }
    sugar (amb)             => fail;
    sugar (amb e)           => e;
    sugar (amb e0 e1 e ...) => (either e0 (amb e1 e ...));
    sugar (require e)       => (if e #t fail);
    final ev<fail, _, _> => outcome fail;

    left:  ev<(either e _), ρ, κ> => ev<e, ρ, κ>;
    right: ev<(either _ e), ρ, κ> => ev<e, ρ, κ>;
}
