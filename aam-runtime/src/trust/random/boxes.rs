//! A language for tests, in which every program is about locations.

use crate::lattice::Interval;
use crate::{Base, machine};
use std::cell::Cell;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

/// A base value that a Rust function can change. Two are equal while they are in the same position.
#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct Switch(Rc<Cell<bool>>);

impl Hash for Switch {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl fmt::Display for Switch {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.get().fmt(out)
    }
}

impl Base for Switch {
    const KIND: &'static str = "switch";
}

machine! {
    /// Boxes, arrays, maps, procedures, continuations and loops. A statement with an operand of the wrong kind does
    /// nothing, so that every program runs.
    pub(super) machine Boxes;
    syntax {
        x: Var;
        /// The first variable starts as a box, and the others as numbers that an analysis does not know.
        m: Program ::= (main (x0 x1 x2) n1 n2 s0 s1 s ...) binds x0, x1, x2 in s0, s1, s;
        t: Atom ::= x | n;
        e: Exp ::= t | (box t) | (row t) | (get x t) | (switch) | (table) | (lambda (x) q) binds x in q;
        q: Block ::= (do s0 s ...);
        s: Statement ::= (set x e) | (put x t0 t1) | (flip x) | (call x t) | (mark x) | (see x t) | (drop x t)
            | (let x e q) binds x in q | (each x (t0 t ...) q) binds x in q
            | (less x t q0 q1) | (same x t q0 q1) | (count x t q);
    }
    domains {
        n: Int;
        b: Bool;
        w: Switch = base Switch;
        d: Value ::= n | w | cell(a) | cells(a) | entries(M) | closure(e, ρ) | continuation(κ);
        a: Addr = &d;
        M: Entries = map d -> d;
        ρ: Env = x -> d;
        κ: Kont ::= halt | then([s ...], ρ, κ) | again(x, s, ρ, κ) | others(s, [t ...], ρ, κ);
    }
    assume in range;
    state begin<m, ρ>, do<s, ρ, κ>, block<q, ρ, κ>, go<κ>, ap<d, d1, κ>;
    start m => begin<m, {}>;
    final go<halt> => 0;

    main: begin<(main (x0 x1 x2) n1 n2 s0 s1 s ...), ρ> => go<then([s0, s1, s ...], ρ1, halt)>
        where fresh a, a := 0, ρ1 = ρ[x0 -> cell(a), x1 -> hidden(n1), x2 -> hidden(n2)];

    block:  block<(do s0 s ...), ρ, κ>  => do<s0, ρ, then([s ...], ρ, κ)>;
    last:   go<then([s], ρ, κ)>         => do<s, ρ, κ>;
    next:   go<then([s, s1, s2 ...], ρ, κ)> => do<s, ρ, then([s1, s2 ...], ρ, κ)>;
    end:    go<then([], _, κ)>          => go<κ>;
    let:    do<(let x e q), ρ, κ>       => block<q, ρ[x -> value(e, ρ)], κ>;
    set:    do<(set x e), ρ, κ>         => go<κ> where &ρ(x) := value(e, ρ);
    mark:   do<(mark x), ρ, κ>          => go<κ> where &ρ(x) := continuation(κ);
    see:    do<(see x t), ρ, κ>         => go<κ> where _d = content(ρ(x), atom(t, ρ));
    put:    do<(put x t0 t1), ρ, κ>     => go<κ> where _b = fill(ρ(x), atom(t0, ρ), atom(t1, ρ));
    drop:   do<(drop x t), ρ, κ>        => go<κ> where _b = dropped(ρ(x), atom(t, ρ));
    flip:   do<(flip x), ρ, κ>          => go<κ> where _b = flipped(ρ(x));
    less:   do<(less x t q0 q1), ρ, κ>  => block<pick(below(ρ(x), atom(t, ρ)), q0, q1), ρ, κ>;
    same:   do<(same x t q0 q1), ρ, κ>  => block<pick(ρ(x) == atom(t, ρ), q0, q1), ρ, κ>;

    round: do<s @ (count x t q), ρ, κ> => block<q, ρ, again(x, s, ρ, κ)> where true = below(ρ(x), atom(t, ρ));
    leave: do<(count _ _ _), _, κ>     => go<κ> otherwise;
    again: go<again(x, s, ρ, κ)>       => do<s, ρ, κ> where &ρ(x) := successor(ρ(x));

    // A call of the block for each atom.
    each:  do<s @ (each _ (t0 t ...) _), ρ, κ> => go<others(s, [t0, t ...], ρ, κ)>;
    #[call(s)]
    one:   go<others(s @ (each x (_ _ ...) q), [t0, t ...], ρ, κ)> => block<q, ρ[x -> atom(t0, ρ)], others(s, [t ...], ρ, κ)>;
    done:  go<others(_, _, _, κ)> => go<κ> otherwise;

    call:   do<(call x t), ρ, κ> => ap<ρ(x), atom(t, ρ), κ>;
    #[call(d0)]
    enter:  ap<d0 @ closure((lambda (x) q), ρ), d, κ> => block<q, ρ[x -> d], κ>;
    resume: ap<d @ continuation(κ), _, _> => go<κ> where record calls(d);
    ignore: ap<_, _, κ>                   => go<κ> otherwise;

    fn atom(t, ρ) -> d;
    atom(x, ρ) = ρ(x);
    atom(n, _) = n;
    fn value(e, ρ) -> d;
    value(t, ρ) = atom(t, ρ);
    value((box t), ρ) = cell(a) where fresh a, a := atom(t, ρ);
    value((row t), ρ) = cells(a) where fresh a[2] = atom(t, ρ);
    value((get x t), ρ) = content(ρ(x), atom(t, ρ));
    value((table), _) = entries(M) where fresh M;
    value((switch), _) = new_switch(0);
    value(e @ (lambda (_) _), ρ) = closure(e, ρ);

    fn content(d, d) -> d;
    content(cell(a), _) = *a;
    content(cells(a), n) = *a[parity(n)];
    content(entries(M), d0) = d where d = M(d0);
    content(d, _) = d;
    fn fill(d, d, d) -> b;
    fill(cell(a), _, d) = true where a := d;
    fill(cells(a), n, d) = true where a[parity(n)] := d;
    fill(entries(M), d0, d) = true where M[d0] := d;
    fill(_, _, _) = false;
    fn dropped(d, d) -> b;
    dropped(entries(M), d) = true where remove d from M;
    dropped(_, _) = false;
    fn below(d, d) -> b;
    below(n0, n1) = is_less(n0, n1);
    below(_, _) = false;
    fn successor(d) -> d;
    successor(n) = n1 where n1 = sum(n, 1);
    successor(d) = d;
    fn flipped(d) -> b;
    flipped(w) = toggle(w);
    flipped(_) = false;
    fn pick(b, q, q) -> q;
    pick(true, q, _) = q;
    pick(false, _, q) = q;

    #[effect]
    fn hidden(n) -> n = |_, n| n;
    fn parity(n) -> n = |n: i64| n & 1;
    fn new_switch(n) -> w = |_| Switch::default();
    fn toggle(w) -> b = |switch: Switch| switch.0.replace(!switch.0.get());
    fn sum(n, n) -> n? = i64::checked_add;
    fn is_less(n, n) -> b = |left, right| left < right;
    lattice Interval for n { sum: checked_add, is_less: less };
}
