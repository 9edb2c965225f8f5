//! What both this crate and the runtime must know, declared once.
//!
//! A crate of procedural macros can export no type. So each declaration here is compiled into this
//! crate, and is also kept as text, which `shared_declarations!` writes into `aam_runtime::table`.

mod operations;
mod pieces;
pub mod tag;

pub use operations::{End, Op, Value};
pub use pieces::Piece;

use proc_macro2::{Literal, TokenStream};
use quote::quote;

/// The runtime's copy of every declaration.
pub fn declarations() -> TokenStream {
    let (operations, pieces, tags) = (operations::DECLARATION, pieces::DECLARATION, tag::DECLARATION);
    let text = format!("{operations} {pieces} {ENUMS} pub mod tag {{ use super::Tag; {tags} }}");
    text.parse().expect("the text was made from tokens")
}

/// A value that generated code holds as a constant.
pub trait Data {
    /// The constant's expression.
    fn data(&self) -> TokenStream;
}

macro_rules! numbers_are_data {
    ($($number:ty),*) => {$(
        impl Data for $number {
            fn data(&self) -> TokenStream {
                let number = Literal::u64_unsuffixed(*self as u64);
                quote!(#number)
            }
        }
    )*};
}
numbers_are_data!(u16, u32, usize);

impl Data for bool {
    fn data(&self) -> TokenStream {
        quote!(#self)
    }
}

impl Data for (usize, bool) {
    fn data(&self) -> TokenStream {
        let (first, second) = (self.0.data(), self.1);
        quote!((#first, #second))
    }
}

impl<T: Data> Data for Option<T> {
    fn data(&self) -> TokenStream {
        self.as_ref().map(T::data).map_or_else(|| quote!(__aam::None), |inner| quote!(__aam::Some(#inner)))
    }
}

impl<T: Data> Data for Vec<T> {
    fn data(&self) -> TokenStream {
        let items = self.iter().map(T::data);
        quote!(&[#(#items),*])
    }
}

/// The name `$name`. The type only tells the caller's `$(…)?` when to give it.
macro_rules! named {
    ($name:ident, $type:ty) => {
        $name
    };
}

/// Makes each of these variants of `$own` the data for the same variant of the runtime's `$theirs`.
macro_rules! variants_are_data {
    (
        $own:ident as $theirs:ident {$(
            $(#[$doc:meta])* $variant:ident $(($only:ty))? $({ $($field:ident: $type:ty),* $(,)? })?,
        )*}
        $($other:pat => $data:expr,)*
    ) => {
        impl Data for $own {
            fn data(&self) -> TokenStream {
                match self {
                    $($own::$variant $((named!(only, $only)))? $({ $($field),* })? => {
                        $(let only = <$only as Data>::data(only);)?
                        $($(let $field = $field.data();)*)?
                        #[allow(unused_mut)]
                        let mut data = quote!(__aam::$theirs::$variant);
                        $(let only = named!(only, $only); data.extend(quote!((#only)));)?
                        $(data.extend(quote!({ $($field: #$field),* }));)?
                        data
                    })*
                    $($other => $data,)*
                }
            }
        }
    };
}
use {named, variants_are_data};

macro_rules! enums {
    ($($(#[$doc:meta])* pub enum $name:ident { $($variants:tt)* })*) => {
        $(
            $(#[$doc])*
            #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
            pub enum $name { $($variants)* }
            variants_are_data!($name as $name { $($variants)* });
        )*
        const ENUMS: &str = stringify!($(
            $(#[$doc])*
            #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
            pub enum $name { $($variants)* }
        )*);
    };
}

enums! {
    /// Where a state finds the label of the expression that it works on.
    pub enum Control {
        /// In this register.
        Evaluates(usize),
        /// In the frame that it pops from this register.
        Returns(usize),
        /// It carries the label of the state before it.
        Carries,
    }

    /// Whether a field goes through the store.
    pub enum Class {
        /// Always part of the term that holds it.
        Inline,
        /// Part of the term, except that the fast engine keeps it in a cell.
        Flow,
        /// An address, from the pointer stage on.
        Cut,
    }

    /// What a field holds.
    pub enum Holds {
        Syntax,
        Env,
        Frames,
        Other,
    }

    /// What a field belongs to.
    pub enum Holder {
        Register,
        Frame,
        Value,
    }

    /// What an arm of a switch does with the term that was tested.
    pub enum Usage {
        /// The same for every term with its tag.
        Ignores,
        /// It only puts the term where a cell may stand in its place.
        Moves,
        Inspects,
    }

    /// What a rule asks of a map.
    pub enum MapQuery {
        /// The value under a key, or `nothing`.
        Get,
        /// The key after one, or `nothing`. The first key is after `nothing`.
        NextKey,
        /// How many keys it has, as a value with the tag of the operand that stands for the key.
        Size,
        /// Likewise zero or a key, such that the next integer is no key.
        Border,
    }

    pub enum SetOp {
        Insert,
        InsertAll,
        Union,
        Difference,
        Intersection,
        Complement,
    }

    /// Where a declaration stands in a table that is written out.
    pub enum Section {
        Header,
        Syntax,
        Domains,
        /// Sugar and lattices.
        Sugar,
        /// The forms of state, and statements such as `nondeterministic`.
        Settings,
        Functions,
    }

    /// What a report makes of a value.
    pub enum ValueRole {
        Ordinary,
        /// An error quotes it as part of its own words, and not as a value at fault.
        Message,
        /// It prints as nothing at the end of a run.
        Unspecified,
    }

    /// What a report makes of an error.
    pub enum ErrorRole {
        Ordinary,
        /// The program stops itself on purpose.
        Raised,
        /// A name is defined nowhere.
        Unbound,
    }
}

/// In a piece of a message, it comes before the style of the value that follows. The runtime has its twin.
pub const STYLE: char = '\0';
