//! What a user's compiler and Cargo make of specs.

mod rebuild;

/// `TRYBUILD=overwrite cargo test --test ui` renews the expected messages.
#[test]
fn errors_and_warnings() {
    trybuild::TestCases::new().compile_fail("tests/ui/cases/*.rs");
}
