use crate::Cek;

aam_runtime::machine! {
    /// Stack inspection: λsec, with permissions as continuation marks.
    pub machine Cm extends Cek;
    syntax {
        r: Name;
        e += fail | (frame (r ...) e) | (grant (r ...) e) | (test (r ...) e0 e1);
    }
    domains {
        R: Permissions = {r ...};
        /// The permissions that a frame denies, and those that it grants.
        m: Marks = (R_denied, R_granted);
        κ with m = ({}, {});
    }
    final <fail, _, _> => outcome fail;

    frame: <(frame (r ...) e), ρ, κ>     => <e, ρ, κ[m -> (R0 + !{r ...}, R1 & {r ...})]> where (R0, R1) = κ.m;
    grant: <(grant (r ...) e), ρ, κ>     => <e, ρ, κ[m -> (R0 - {r ...}, R1 + {r ...})]> where (R0, R1) = κ.m;
    pass:  <(test (r ...) e0 _), ρ, κ>   => <e0, ρ, κ> where ok({r ...}, κ);
    deny:  <(test (r ...) _ e1), ρ, κ>   => <e1, ρ, κ> where !ok({r ...}, κ);

    /// Whether the stack allows every permission in `R`.
    fn ok(R, κ) -> Bool;
    ok({}, _)            = true;
    ok(R, κ)             = false where (R0, _) = κ.m, R & R0 != {};
    ok(_, mt)            = true;
    ok(R, κ @ _(.., κ1)) = ok(R - R1, κ1) where (_, R1) = κ.m;
}
