//! What the text of a rule or a declaration is made of, so that it can be typeset without being read again.

macro_rules! pieces {
    (
        words { $($(#[$word_doc:meta])* $word:ident,)* }
        signs { $($(#[$sign_doc:meta])* $sign:ident = $spelling:literal,)* }
    ) => {
        #[derive(Clone, Copy, PartialEq, Debug)]
        pub enum Piece { $($(#[$word_doc])* $word,)* $($(#[$sign_doc])* $sign,)* }

        impl Piece {
            /// How a table spells a sign, with the spaces around it. A word has a text of its own.
            pub fn spelling(self) -> &'static str {
                match self {
                    $(Piece::$word => "",)*
                    $(Piece::$sign => $spelling,)*
                }
            }
        }

        pub const DECLARATION: &str = stringify!(
            /// A word or a sign of the notation. `aam-macros/src/shared/pieces.rs` declares them.
            #[derive(Clone, Copy, PartialEq, Debug)]
            pub enum Piece { $($(#[$word_doc])* $word,)* $($(#[$sign_doc])* $sign,)* }

            impl Piece {
                /// By their numbers.
                const ALL: &[Piece] = &[$(Piece::$word,)* $(Piece::$sign,)*];
            }
        );
    };
}

pieces! {
    words {
        Metavariable,
        /// The name of a constructor or a form of state.
        Constructor,
        /// The name of a function, a fact or a sort.
        Name,
        /// A word of the object language.
        Keyword,
        /// A word of the notation, such as `fresh`.
        Word,
        Number,
        /// A string with its quotes, or Rust.
        Verbatim,
        /// What the compiler needs and a reader does not: an attribute, or the name of a form.
        Detail,
        /// `(` or `[`
        Open,
        /// `)` or `]`
        Close,
    }
    signs {
        /// Between two terms that stand side by side.
        Gap = " ",
        Comma = ", ",
        Dot = ".",
        Dots = "...",
        /// In `_(.., κ)`.
        Others = "..",
        Wildcard = "_",
        OpenState = "<",
        CloseState = ">",
        OpenSet = "{",
        CloseSet = "}",
        Empty = "{}",
        OpenText = "[|",
        CloseText = "|]",
        HasSort = ": ",
        Produces = " ::= ",
        Adds = " += ",
        Or = " | ",
        Is = " = ",
        Assigns = " := ",
        Rewrites = " => ",
        /// In an update.
        MapsTo = " -> ",
        /// In the declaration of a map or a function.
        To = " -> ",
        Equal = " == ",
        Unequal = " != ",
        Member = " in ",
        Join = " ⊔ ",
        Union = " + ",
        Difference = " - ",
        Intersection = " & ",
        At = " @ ",
        Not = "!",
        Contents = "*",
        AddressOf = "&",
    }
}
