//! Inheritance. Each machine exports a macro that hands its layers to an extension.

use crate::diagnostics::Diagnostics;
use crate::parse::{self, ast::Layer, cursor::Cursor};
use proc_macro2::{Delimiter, Span, TokenStream};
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
    /// This parent has errors, which it reports itself.
    Faulty(Box<Layer>, TokenStream),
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
    if let Some((_, parent)) = answers.iter().zip(&layer.parents).find(|(answer, _)| answer.stream().is_empty()) {
        let parent = parent.clone();
        return Some(Lineage::Faulty(Box::new(layer), parent));
    }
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
