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
    cek_table = "cek.rs",
    ceshk_table = "ceshk.rs",
    cm_table = "cm.rs",
    lk_table = "lk.rs",
}

pub mod scheme;
pub use scheme::Scheme;
