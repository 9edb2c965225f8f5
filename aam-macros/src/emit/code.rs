//! The operations as data, for the refined stages and the engines.

use super::{Emitter, number};
use crate::derive::ops::{Arms, Block};
use crate::shared::Data;
use proc_macro2::TokenStream;
use quote::quote;

/// One operation names a block by where it starts.
impl Data for Block {
    fn data(&self) -> TokenStream {
        self.position(0).data()
    }
}

impl Data for Arms {
    fn data(&self) -> TokenStream {
        let arms = self.iter().enumerate();
        let mut runs: Vec<_> =
            arms.flat_map(|(index, (tags, arm))| tags.runs().map(move |run| (run, index, arm))).collect();
        runs.sort_by_key(|(run, ..)| *run);
        let runs = runs.into_iter().map(|((first, last), index, arm)| {
            let (target, index, usage) = (arm.data(), number(index), arm.usage.data());
            quote!(__aam::Arm { first: #first, last: #last, target: #target, number: #index, usage: #usage })
        });
        quote!(&[#(#runs),*])
    }
}

impl Emitter<'_> {
    pub(super) fn code_data(&self) -> TokenStream {
        let mut code = Vec::new();
        for (_, block) in &self.derived.code {
            block.visit(&mut |block| {
                assert_eq!(code.len(), block.position(0), "blocks are visited in the order of their positions");
                code.extend(block.ops.iter().map(Data::data).chain([block.end.data()]));
            });
        }
        quote!(&[#(#code),*])
    }
}
