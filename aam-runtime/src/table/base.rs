//! Base sorts: Rust values that programs contain and Rust functions compute with.

use super::{Role, Table, Tag, tag};
use std::any::{Any, TypeId};
use std::fmt::{self, Debug, Display};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

/// A Rust type that a table uses as a sort, as in `n: Number = base my::Number;`.
pub trait Base: Clone + Eq + Hash + Debug + Display + 'static {
    /// The `kind` of these values in reports.
    const KIND: &'static str;

    /// Literals for random programs, as a program writes them. Those that do not read are left out.
    const SAMPLES: &'static [&'static str] = &["0", "1", "2", "-1", "a", "b", "\"a\"", "\"b\"", "#t", "#f"];

    /// The value of a literal that is written as a bare token, such as `42`.
    fn from_token(_token: &str) -> Option<Self> {
        None
    }

    /// The value of a literal that is written in double quotes.
    fn from_text(_text: &str) -> Option<Self> {
        None
    }

    /// In text syntax, the value of a token of the table's own, from the bytes of its file. A sort that has this
    /// may hold bytes that are no UTF-8.
    fn from_bytes(_token: &[u8]) -> Option<Self> {
        None
    }

    /// The value as a program would write it.
    fn literal(&self) -> String {
        self.to_string()
    }

    /// How many bytes it owns on the heap, if that can be large. A run counts them against its limit.
    fn bytes(&self) -> usize {
        0
    }

    /// The value as a number, if it has one. One that fits 46 bits needs no allocation.
    fn pack(&self) -> Option<i64> {
        None
    }

    /// The inverse of [`pack`](Base::pack).
    fn unpack(_packed: i64) -> Option<Self> {
        None
    }

    /// The value as 64 bits, as for a float. A long run keeps those in place of a value that is not packed, which is faster.
    fn to_bits(&self) -> Option<u64> {
        None
    }

    /// The inverse of [`to_bits`](Base::to_bits).
    fn from_bits(_bits: u64) -> Option<Self> {
        None
    }
}

impl Base for bool {
    const KIND: &'static str = "boolean";

    fn from_token(token: &str) -> Option<bool> {
        match token {
            "#t" | "#true" => Some(true),
            "#f" | "#false" => Some(false),
            _ => None,
        }
    }

    fn literal(&self) -> String {
        if *self { "#t" } else { "#f" }.to_owned()
    }

    fn pack(&self) -> Option<i64> {
        Some(i64::from(*self))
    }

    fn unpack(packed: i64) -> Option<bool> {
        Some(packed != 0)
    }
}

impl Base for i64 {
    const KIND: &'static str = "number";
    const SAMPLES: &'static [&'static str] = &["0", "1", "2", "5", "-1", "9223372036854775807"];

    fn from_token(token: &str) -> Option<i64> {
        token.parse().ok()
    }

    #[inline]
    fn pack(&self) -> Option<i64> {
        Some(*self)
    }

    #[inline]
    fn unpack(packed: i64) -> Option<i64> {
        Some(packed)
    }

    #[inline]
    fn to_bits(&self) -> Option<u64> {
        Some(self.cast_unsigned())
    }

    #[inline]
    fn from_bits(bits: u64) -> Option<i64> {
        Some(bits.cast_signed())
    }
}

impl Base for String {
    const KIND: &'static str = "string";

    fn bytes(&self) -> usize {
        self.len()
    }

    fn from_text(text: &str) -> Option<String> {
        Some(text.to_owned())
    }

    fn literal(&self) -> String {
        format!("\"{}\"", self.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\t', "\\t"))
    }
}

/// The sort `Name`: a symbol that is not a variable, such as a field or a permission.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Name(Rc<str>);

impl Name {
    /// The name with this spelling.
    pub fn new(text: &str) -> Name {
        Name(text.into())
    }

    /// Its spelling.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl Base for Name {
    const KIND: &'static str = "symbol";
    const SAMPLES: &'static [&'static str] = &["p", "q"];

    fn from_token(token: &str) -> Option<Name> {
        Some(Name::new(token))
    }

    fn from_text(text: &str) -> Option<Name> {
        Some(Name::new(text))
    }
}

/// [`Base`], without the type.
pub(crate) trait Erased: Any + Debug {
    fn equals(&self, other: &dyn Erased) -> bool;
    fn hash_into(&self, hasher: &mut dyn Hasher);
    fn literal_text(&self) -> String;
    /// As it displays.
    fn text(&self) -> String {
        self.literal_text()
    }
    fn packed(&self) -> Option<i64>;
    fn owned_bytes(&self) -> usize;
}

impl<T: Base> Erased for T {
    fn equals(&self, other: &dyn Erased) -> bool {
        (other as &dyn Any).downcast_ref() == Some(self)
    }

    fn hash_into(&self, mut hasher: &mut dyn Hasher) {
        self.hash(&mut hasher);
    }

    fn literal_text(&self) -> String {
        self.literal()
    }

    fn text(&self) -> String {
        self.to_string()
    }

    fn owned_bytes(&self) -> usize {
        self.bytes()
    }

    fn packed(&self) -> Option<i64> {
        self.pack()
    }
}

/// A value of any base sort.
#[derive(Clone, Debug)]
pub(crate) struct Boxed(pub Rc<dyn Erased>);

impl Boxed {
    pub fn new(value: impl Base) -> Boxed {
        Boxed(Rc::new(value))
    }

    pub fn get<T: Base>(&self) -> Option<&T> {
        (&*self.0 as &dyn Any).downcast_ref()
    }
}

impl PartialEq for Boxed {
    fn eq(&self, other: &Boxed) -> bool {
        self.0.equals(&*other.0)
    }
}

impl Eq for Boxed {}

impl Hash for Boxed {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.hash_into(hasher);
    }
}

/// What the runtime needs of a base sort.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct BaseSort {
    pub(crate) kind: &'static str,
    pub(crate) samples: &'static [&'static str],
    pub(crate) from_token: fn(&str) -> Option<Boxed>,
    pub(crate) from_text: fn(&str) -> Option<Boxed>,
    pub(crate) from_bytes: fn(&[u8]) -> Option<Boxed>,
    pub(crate) unpack: fn(i64) -> Option<Boxed>,
    pub(crate) from_bits: fn(u64) -> Option<Boxed>,
    #[cfg_attr(not(native), expect(dead_code))]
    pub(crate) to_bits: fn(&Boxed) -> Option<u64>,
    pub(crate) contains: fn(&Boxed) -> bool,
    pub(crate) type_id: fn() -> TypeId,
}

#[doc(hidden)]
impl BaseSort {
    pub const fn of<T: Base>() -> BaseSort {
        BaseSort {
            kind: T::KIND,
            samples: T::SAMPLES,
            from_token: |token| T::from_token(token).map(Boxed::new),
            from_text: |text| T::from_text(text).map(Boxed::new),
            from_bytes: |token| T::from_bytes(token).map(Boxed::new),
            unpack: |packed| T::unpack(packed).map(Boxed::new),
            from_bits: |bits| T::from_bits(bits).map(Boxed::new),
            to_bits: |value| value.get::<T>()?.to_bits(),
            contains: |value| value.get::<T>().is_some(),
            type_id: TypeId::of::<T>,
        }
    }
}

impl Table {
    /// A value as this machine's programs would write it.
    pub(crate) fn literal(&self, value: &Boxed) -> String {
        let truth = value.get::<bool>().filter(|_| self.text.is_some());
        truth.map_or_else(|| value.0.literal_text(), bool::to_string)
    }

    pub(crate) fn base_sort(&self, tag: Tag) -> Option<BaseSort> {
        match self.constructor(tag).role {
            Role::Base(sort) => Some(sort),
            _ => matches!(tag, tag::FALSE | tag::TRUE).then_some(BaseSort::of::<bool>()),
        }
    }
}
