//! Types what the tutorial tells its reader to. Its Rust is the binary `calc`, whose tests run by themselves.

use pretty_assertions::assert_eq;
use std::process::Command;

#[test]
fn the_commands_print_what_the_page_shows() {
    let page = include_str!("../../../docs/tutorial.md").replace("\r\n", "\n");
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("tutorial");
    std::fs::create_dir_all(&folder).unwrap();
    let (pieces, mut commands) = (page.split("```").collect::<Vec<_>>(), 0);
    for pair in pieces.chunks_exact(2) {
        if let Some(program) = pair[1].strip_prefix("text\n") {
            std::fs::write(folder.join(pair[0].rsplit('`').nth(1).unwrap()), program).unwrap();
        } else if let Some(session) = pair[1].strip_prefix("console\n$ cargo run -q -- ") {
            let (arguments, shown) = session.split_once('\n').unwrap();
            let mut command = Command::new(env!("CARGO_BIN_EXE_calc"));
            let output = command.args(arguments.split(' ')).current_dir(&folder).output().unwrap();
            let printed = String::from_utf8(output.stdout).unwrap();
            // The page leaves out lines, such as the count of states.
            let mut lines = printed.lines();
            let found: Vec<&str> = shown.lines().filter(|line| *line == "…" || lines.any(|own| own == *line)).collect();
            assert_eq!(found, shown.lines().collect::<Vec<_>>(), "{printed}");
            commands += 1;
        }
    }
    assert_eq!(commands, 4);
}
