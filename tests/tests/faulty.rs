//! Tables with a mistake, and exactly what rustc says of each. `TRYBUILD=overwrite` rewrites the messages.

#[test]
fn faulty_tables_are_refused() {
    trybuild::TestCases::new().compile_fail("tests/faulty/*.rs");
}
