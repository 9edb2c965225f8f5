//! Extensions across crates, through several levels, and side by side.

use super::*;
use aam_machines::{Ceshk, CeskExt, Cm, Objects, ShiftReset};
use aam_runtime::machine;

machine! { machine Everything extends Ceshk, CeskExt, Cm; }

machine! {
    /// Three levels above `Iswim`, with strings, symbols and pairs.
    machine Lists extends Control;
    syntax {
        s: Str;
        e += s | (quote r) | (cons e0 e1) | (car e) | (join e0 e1);
    }
    domains {
        d += s | r | pair(d0, d1);
        κ += head(e, ρ, κ) | tail(d, κ) | first(κ) | prefix(e, ρ, κ) | suffix(d, κ);
    }
    string: ev<s, _, κ, μ>              => co<s, κ, μ>;
    quote:  ev<(quote r), _, κ, μ>      => co<r, κ, μ>;
    cons:   ev<(cons e0 e1), ρ, κ, μ>   => ev<e0, ρ, head(e1, ρ, κ), μ>;
    head:   co<d, head(e, ρ, κ), μ>     => ev<e, ρ, tail(d, κ), μ>;
    tail:   co<d1, tail(d0, κ), μ>      => co<pair(d0, d1), κ, μ>;
    car:    ev<(car e), ρ, κ, μ>        => ev<e, ρ, first(κ), μ>;
    take:   co<pair(d, _), first(κ), μ> => co<d, κ, μ>;
    join:   ev<(join e0 e1), ρ, κ, μ>   => ev<e0, ρ, prefix(e1, ρ, κ), μ>;
    prefix: co<d, prefix(e, ρ, κ), μ>   => ev<e, ρ, suffix(d, κ), μ>;
    suffix: co<s1, suffix(s0, κ), μ>    => co<concatenate(s0, s1), κ, μ>;
    not_a_pair:   co<_, first(_), _>     => error "not a pair" otherwise;
    not_a_string: co<_, suffix(_, _), _> => error "not a string" otherwise;
    fn concatenate(s, s) -> s = |left, right| left + &right;
}

machine! {
    machine Control extends Objects, ShiftReset;
    state find<r, d, [m ...], ρ, d1, κ, μ = top>;
}

#[test]
fn three_of_the_papers_extensions_combine_with_no_rule() {
    // `ok` walks the frames of `if` and `set!`, which it has never heard of.
    let text = "(frame () (if (grant (p) #f) #f ((λ (x) (set! x (test (p) x fail))) #f)))";
    assert_eq!(run::<Everything>(text), "fail");
    assert_covered::<Everything>(text);
    assert_sound::<Everything>(600);
}

#[test]
fn new_values_flow_through_inherited_rules() {
    let text = r#"(let ((box (new (class (v) (get (self) (shift k (k (k v))))) "ab")))
                    (reset (join (car (cons (send box get) (quote rest))) "c")))"#;
    assert_eq!(run::<Lists>(text), "\"abcc\"");
    assert_covered::<Lists>(text);
    assert_eq!(run::<Lists>("(car (cons (quote name) 1))"), "name");
    soundness::<Lists>(300);
}

aam_runtime::machine! {
    /// Lua with an operator for the greater of two numbers, and a function of its host.
    machine Hosted extends aam_machines::Lua;
    syntax text { bop += "><" as Greatest, left 10; }
    operation("><", i0, i1) -> i = |left: &i64, right: &i64| *left.max(right);
    unary("$double", i) -> i = |number: &i64| 2 * number;
    library = "function double(number) return $double($integer(number, 1)) end";
}

#[test]
fn lua_gains_an_operator_and_a_function() {
    assert_eq!(Hosted::run(&Hosted::parse("print(double(3 >< 21))").unwrap()).output, "42\n");
    let findings = Hosted::analyze(&Hosted::parse("double({})").unwrap(), aam_runtime::Context::Auto).findings();
    assert_eq!(findings[0].message, "bad argument #1 to 'double' (number expected, got table)");
}
