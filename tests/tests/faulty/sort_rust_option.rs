//! A Rust function returns an `Option`, and the table does not say so; and the reverse.

aam_runtime::machine! {
    machine Faulty extends aam_machines::Cek;
    syntax { n: Int; }
    fn quotient(n, n) -> n = i64::checked_div;
    fn sum(n, n) -> n? = i64::wrapping_add;
    fn same(n) -> n = Into::into;
}

fn main() {}
