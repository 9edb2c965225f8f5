use crate::Lk;

aam_runtime::machine! {
    /// Call by need, with no thunk for an operand that is a variable or a value.
    pub machine LkOpt extends Lk;
    #[site] #[before(app)]
    share: <(e x), ρ, σ, κ> => <e, ρ, σ, c2(ρ(x), κ)>;
    #[site] #[before(app)]
    ready: <(e v), ρ, σ, κ> => <e, ρ, σ[a -> computed(v, ρ)], c2(a, κ)> where fresh a;
}
