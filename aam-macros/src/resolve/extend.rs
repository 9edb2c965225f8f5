//! Inheritance. Each machine exports a macro that hands its layers to an extension.

use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::parse::{self, ast::Layer, cursor::Cursor};
use proc_macro2::{Delimiter, Group, Literal, Span, TokenStream};
use quote::quote;

/// A layer, with where it stands in the machine's ancestry.
pub struct Ancestor {
    pub layer: Layer,
    pub tokens: TokenStream,
    /// The ids of the layers that this one sees, its own last.
    pub sees: Vec<u64>,
    /// The parent through which the layer is inherited; none for the machine's own.
    pub via: Option<TokenStream>,
}

impl Ancestor {
    pub fn builds_on(&self, other: &Ancestor) -> bool {
        self.layer.id != other.layer.id && self.sees.contains(&other.layer.id)
    }
}

pub enum Lineage {
    /// Oldest first.
    Complete(Vec<Ancestor>),
    /// A call of the next parent's macro, which calls `machine!` back.
    Ask(TokenStream),
    /// A parent has errors.
    Faulty {
        own: Box<Layer>,
        /// Those of the machine and of all its ancestors.
        sort_names: Vec<String>,
        /// One that the parent reports itself. The compiler shows two equal errors as one.
        cause: Diagnostic,
    },
}

/// Reads a table, or `@inherit { table } [layers of one parent] [layers of the next] …`.
pub fn lineage(input: TokenStream, diagnostics: &mut Diagnostics) -> Option<Lineage> {
    let mut cursor = Cursor::new(input.clone(), Span::call_site());
    let mut answers = Vec::new();
    let mut tokens = input;
    if cursor.eat("@") && cursor.eat("inherit") {
        tokens = cursor.group(Delimiter::Brace).map(|table| table.stream()).unwrap_or_default();
        answers.extend(std::iter::from_fn(|| cursor.group(Delimiter::Bracket)));
    }
    let layer = parse::layer(tokens.clone(), diagnostics)?;
    if let Some(parent) = layer.parents.get(answers.len()) {
        // The table is read again with the answer.
        diagnostics.errors.clear();
        return Some(Lineage::Ask(quote!(#parent! { @inherit { #tokens } #(#answers)* })));
    }
    let mut ancestors: Vec<Ancestor> = Vec::new();
    for (answer, parent) in answers.iter().zip(&layer.parents) {
        let mut answer = Cursor::inside(answer);
        while let (Some(sees), Some(table)) = (answer.group(Delimiter::Parenthesis), answer.group(Delimiter::Brace)) {
            let sees: Vec<u64> = sees.stream().into_iter().filter_map(|id| id.to_string().parse().ok()).collect();
            let mut layer = parse::layer(table.stream(), diagnostics)?;
            layer.id = *sees.last()?;
            if ancestors.iter().all(|known| known.layer.id != layer.id) {
                ancestors.push(Ancestor { layer, tokens: table.stream(), sees, via: Some(parent.clone()) });
            }
        }
    }
    let faults: Vec<_> = answers.iter().filter_map(|answer| fault(answer, layer.name.span())).collect();
    if let Some((cause, _)) = faults.first() {
        let layers = ancestors.iter().map(|ancestor| &ancestor.layer).chain([&layer]);
        let names = layers.map(|layer| &layer.sort_names).chain(faults.iter().map(|(_, names)| names));
        let sort_names = names.flatten().cloned().collect();
        return Some(Lineage::Faulty { own: Box::new(layer), sort_names, cause: cause.clone() });
    }
    let sees = ancestors.iter().map(|ancestor| ancestor.layer.id).chain([layer.id]).collect();
    ancestors.push(Ancestor { layer, tokens, sees, via: None });
    Some(Lineage::Complete(ancestors))
}

/// What the machine's macro answers to an extension.
pub fn answer(ancestors: &[Ancestor]) -> TokenStream {
    let layers = ancestors.iter().map(|Ancestor { tokens, sees, .. }| {
        let sees = sees.iter().map(|id| proc_macro2::Literal::u64_unsuffixed(*id));
        quote!((#(#sees)*) { #tokens })
    });
    quote!([#(#layers)*])
}

/// What a faulty machine's macro answers: one of its errors, then the names of its sorts.
pub fn faulty_answer(error: &Diagnostic, sort_names: &[String]) -> TokenStream {
    let mut message = Literal::string(&error.message);
    message.set_span(error.span);
    quote!([#message #(#sort_names)*])
}

/// Reads such an answer. `written` is any token that the extension's author wrote.
fn fault(answer: &Group, written: Span) -> Option<(Diagnostic, Vec<String>)> {
    let mut answer = Cursor::inside(answer);
    let message = answer.string()?;
    // The span must not tell that it came through a macro, or the error would differ from the parent's.
    let cause = Diagnostic { span: message.span.resolved_at(written), message: message.text, missing: None };
    Some((cause, std::iter::from_fn(|| answer.string()).map(|name| name.text).collect()))
}
