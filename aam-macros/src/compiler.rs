//! What the compiler will do with the macro's output.

use proc_macro2::Span;
use std::ffi::OsString;
use std::path::Path;

/// Whether no program will be made of it: for an editor, `cargo check` or `cargo clippy`.
pub fn only_checks(span: Span) -> bool {
    crate::parse::spacing::is_from_editor(span) || is_check(std::env::args_os())
}

/// A macro runs inside the compiler, and so has its arguments. Another driver, such as Miri's, may run what it
/// has only checked.
fn is_check(mut arguments: impl Iterator<Item = OsString>) -> bool {
    let is_plain = |driver: OsString| {
        Path::new(&driver).file_stem().is_some_and(|name| name == "rustc" || name == "clippy-driver")
    };
    let emits = |argument: &OsString| argument.as_encoded_bytes().starts_with(b"--emit");
    arguments.next().is_some_and(is_plain) && arguments.filter(emits).eq(["--emit=dep-info,metadata"])
}

#[test]
fn only_the_checks_of_cargo_count() {
    for (command, expected) in [
        ("/bin/rustc lib.rs --emit=dep-info,metadata -g", true),
        ("clippy-driver.exe rustc --emit=dep-info,metadata", true),
        ("rustc --emit=dep-info,metadata,link", false),
        ("rustc --emit=dep-info,metadata --emit link", false),
        ("rustc lib.rs", false),
        ("miri --emit=dep-info,metadata", false),
    ] {
        assert_eq!(is_check(command.split(' ').map(OsString::from)), expected, "{command}");
    }
}
