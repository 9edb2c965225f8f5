//! The `aam` command.

use aam_machines::*;

fn main() -> std::process::ExitCode {
    aam_runtime::cli::Cli::new()
        .machine::<Cek>()
        .machine::<Lk>()
        .machine::<Ceshk>()
        .machine::<Cm>()
        .machine::<Scheme>()
        .main()
}
