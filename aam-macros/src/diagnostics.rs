//! Mistakes found in a table, gathered so that one build reports them all.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use std::collections::HashSet;

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub span: Span,
    pub message: String,
    /// The name that was not found, which a faulty declaration may explain.
    pub missing: Option<String>,
}

pub type Fallible<T> = Result<T, Diagnostic>;

pub fn fail<T>(span: Span, message: impl Into<String>) -> Fallible<T> {
    Err(Diagnostic { span, message: message.into(), missing: None })
}

/// Fails for want of `name`, and suggests the closest of the `known` names.
pub fn unknown<'k, T>(
    span: Span,
    name: &str,
    known: impl IntoIterator<Item = &'k str>,
    message: impl Into<String>,
) -> Fallible<T> {
    let suggestion = closest(name, known).map(|close| format!("; did you mean `{close}`?")).unwrap_or_default();
    Err(Diagnostic { span, message: message.into() + &suggestion, missing: Some(name.to_owned()) })
}

pub fn closest<'k>(name: &str, known: impl IntoIterator<Item = &'k str>) -> Option<&'k str> {
    let length = name.chars().count();
    // Every letter is one edit away from every other, so a name of one letter is close to none.
    let allowed = length.div_ceil(3).min(length.saturating_sub(1));
    let others = known.into_iter().filter(|other| !other.is_empty() && *other != name);
    let distances = others.map(|other| (strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase()), other));
    let is_close = |(distance, other): &(usize, &str)| {
        *distance <= allowed || length > 2 && name.starts_with(other) && other.len() > 2
    };
    distances.filter(is_close).min().map(|(_, other)| other)
}

/// `1 field`, `3 fields`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[derive(Default, Debug)]
pub struct Diagnostics {
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// Warnings that a crate which denies warnings still builds with.
    pub advice: Vec<Diagnostic>,
}

impl Diagnostics {
    pub fn error(&mut self, span: Span, message: impl Into<String>) {
        self.keep::<()>(fail(span, message));
    }

    pub fn warn(&mut self, span: Span, message: impl Into<String>) {
        self.warnings.extend(fail::<()>(span, message).err());
    }

    pub fn advise(&mut self, span: Span, message: impl Into<String>) {
        self.advice.extend(fail::<()>(span, message).err());
    }

    /// Records a failure and carries on.
    pub fn keep<T>(&mut self, result: Fallible<T>) -> Option<T> {
        result.map_err(|error| self.errors.push(error)).ok()
    }

    /// Each error once, in the order of the table.
    pub fn distinct_errors(&self) -> Vec<&Diagnostic> {
        // In an editor all spans have one position, but their descriptions still differ.
        let mut seen = HashSet::new();
        let is_new = |error: &&Diagnostic| seen.insert((format!("{:?}", error.span), error.message.clone()));
        let mut errors: Vec<&Diagnostic> = self.errors.iter().filter(is_new).collect();
        errors.sort_by_key(|error| error.span.start());
        errors
    }

    /// Stable Rust has no warnings for macros, but it does warn of a deprecated item.
    pub fn warning_tokens(&self) -> TokenStream {
        let mut warnings: Vec<&Diagnostic> = self.warnings.iter().collect();
        warnings.sort_by_key(|warning| warning.span.start());
        let tokens = |Diagnostic { span, message, .. }: &Diagnostic| {
            quote_spanned!(*span=> const _: () = {
                #[deprecated(note = #message)]
                const fn table_warning() {}
                table_warning()
            };)
        };
        let (warnings, advice) = (warnings.into_iter().map(tokens), self.advice.iter().map(tokens));
        quote!(#(#warnings)* #(#[warn(warnings, deprecated)] #advice)*)
    }
}

impl ToTokens for Diagnostic {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let message = &self.message;
        tokens.extend(quote_spanned!(self.span=> ::core::compile_error!(#message);));
    }
}
