//! The `aam` command.

mod allocator;

use aam_machines::*;

#[global_allocator]
static ALLOCATOR: allocator::BySize = allocator::BySize;

fn main() -> std::process::ExitCode {
    let cli = aam_runtime::cli::Cli::new()
        .machine::<Cek>()
        .machine::<Lk>()
        .machine::<LkOpt>()
        .machine::<LkPostponed>()
        .machine::<CeskExt>()
        .machine::<Ceshk>()
        .machine::<Cm>()
        .machine::<Scheme>()
        .machine::<Iswim>()
        .machine::<Imp>()
        .machine::<ShiftReset>()
        .machine::<Effects>()
        .machine::<Objects>()
        .machine::<Blame>()
        .machine::<DynamicScope>()
        .machine::<Amb>()
        .machine::<Curly>()
        .machine::<Prototypes>()
        .machine::<Taint>()
        .machine::<Bytecode>();
    #[cfg(feature = "lua")]
    let cli = cli.machine::<Lua>();
    cli.rewriter("annotate", "Prepare a `cm` program to run with a principal's permissions", "PERMISSION", annotate)
        .main()
}
