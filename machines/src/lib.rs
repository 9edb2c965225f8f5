//! Ready-made machines. Each is one table, and has a module of types named after it.
//!
//! ```
//! use aam_machines::Cek;
//!
//! let program = Cek::parse("((lambda (x) x) (lambda (y) y))").unwrap();
//! assert_eq!(Cek::run(&program).steps, 4);
//! ```

#![warn(missing_docs)]

// Each table makes a module with the name of its file, so the files' own modules need other names.
macro_rules! tables {
    ($($module:ident = $file:literal,)*) => {$(
        #[path = $file]
        mod $module;
        pub use $module::*;
    )*};
}

tables! {
    amb_table = "amb.rs",
    blame_table = "blame.rs",
    bytecode_table = "bytecode.rs",
    cek_table = "cek.rs",
    cesk_ext_table = "cesk_ext.rs",
    ceshk_table = "ceshk.rs",
    cm_table = "cm.rs",
    curly_table = "curly.rs",
    dynamic_scope_table = "dynamic_scope.rs",
    effects_table = "effects.rs",
    imp_table = "imp.rs",
    iswim_table = "iswim.rs",
    lk_table = "lk.rs",
    lk_opt_table = "lk_opt.rs",
    lk_postponed_table = "lk_postponed.rs",
    objects_table = "objects.rs",
    prototypes_table = "prototypes.rs",
    shift_reset_table = "shift_reset.rs",
    taint_table = "taint.rs",
}

mod annotate;
pub use annotate::annotate;

pub mod scheme;
pub use scheme::Scheme;

#[cfg(feature = "lua")]
pub mod lua;
#[cfg(feature = "lua")]
pub use lua::Lua;

mod stream;
mod waiting;

/// Runs one level of a recursion that is as deep as its input, on a stack that grows.
fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}
