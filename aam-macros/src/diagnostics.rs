//! Mistakes found in a table, gathered so that one build reports them all.

use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub span: Span,
    pub message: String,
}

pub type Fallible<T> = Result<T, Diagnostic>;

pub fn fail<T>(span: Span, message: impl Into<String>) -> Fallible<T> {
    Err(Diagnostic { span, message: message.into() })
}

#[derive(Default, Debug)]
pub struct Diagnostics {
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
}

impl Diagnostics {
    pub fn error(&mut self, span: Span, message: impl Into<String>) {
        self.errors.push(Diagnostic { span, message: message.into() });
    }

    pub fn warn(&mut self, span: Span, message: impl Into<String>) {
        self.warnings.push(Diagnostic { span, message: message.into() });
    }

    /// Records a failure and carries on.
    pub fn keep<T>(&mut self, result: Fallible<T>) -> Option<T> {
        result.map_err(|error| self.errors.push(error)).ok()
    }

    pub fn to_tokens(&self) -> TokenStream {
        let errors = self
            .errors
            .iter()
            .map(|Diagnostic { span, message }| quote_spanned!(*span=> ::core::compile_error!(#message);));
        // Stable Rust has no warnings for macros, but it does warn of a deprecated item.
        let warnings = self.warnings.iter().map(|Diagnostic { span, message }| {
            quote_spanned!(*span=> const _: () = {
                #[deprecated(note = #message)]
                const fn table_warning() {}
                table_warning()
            };)
        });
        errors.chain(warnings).collect()
    }
}
