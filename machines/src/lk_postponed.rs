use crate::Lk;

aam_runtime::machine! {
    /// Call by need, with each thunk made only when its call happens.
    pub machine LkPostponed extends Lk;
    remove c2;
    domains { κ += operand(e, ρ, κ); }
    #[site]
    app:  <(e0 e1), ρ, σ, κ>                         => <e0, ρ, σ, operand(e1, ρ, κ)>;
    #[call]
    call: <(lambda (x) e), ρ, σ, operand(e1, ρ1, κ)> => <e, ρ[x -> a], σ[a -> delayed(e1, ρ1)], κ> where fresh a;
}
