//! `alloc` and `tick`: the one dial between the speed and the precision of an analysis.

use crate::syntax::Label;
use std::cell::Cell;
use std::fmt;
use std::str::FromStr;

/// What an analysis remembers of how a state was reached.
#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
#[non_exhaustive]
pub struct Time {
    /// The application that was last entered, if the policy keeps it.
    pub site: Option<Label>,
    /// Recent call sites, latest first.
    pub calls: Vec<Option<Label>>,
}

impl Time {
    /// The time after a call at `site`, remembering at most `depth` calls.
    #[must_use]
    pub fn after_call(&self, site: Option<Label>, depth: usize) -> Time {
        Time { site: None, calls: [site].into_iter().chain(self.calls.iter().copied()).take(depth).collect() }
    }
}

/// A step at which time may tick.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[non_exhaustive]
pub enum Event {
    /// A rule marked `#[site]` enters this application.
    Enter(Label),
    /// A rule marked `#[call]` makes the call at this application.
    Call(Label),
}

/// What an address is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[non_exhaustive]
pub enum Allocation {
    /// A binding of this binder.
    Binding(Label),
    /// A frame, or anything else, made while working on this expression.
    Other(Label),
}

/// Where a value comes from, as far as an analysis knows.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
#[non_exhaustive]
pub struct Origin {
    /// The name of its constructor in the table, or of its base sort.
    pub constructor: &'static str,
    /// The expression that made it. A constant has none, nor has one of very many values of its constructor.
    pub made_at: Option<Label>,
    /// The context in which it was made.
    pub context: Time,
}

/// A call that is about to [enter](Policy::enter) its body.
#[derive(Debug)]
pub struct Call<'a> {
    pub(crate) site: Label,
    pub(crate) body: Label,
    /// The callee, then the arguments. One that has several origins has none here.
    pub(crate) origins: &'a [Option<Origin>],
    pub(crate) has_several: &'a [bool],
    /// The first of those that was asked for. The engine splits the call by it, and asks again.
    pub(crate) undecided: Cell<Option<usize>>,
}

impl Call<'_> {
    /// The application.
    pub fn site(&self) -> Label {
        self.site
    }

    /// The code that it enters.
    pub fn body(&self) -> Label {
        self.body
    }

    /// The value that is called, if the rule takes an environment out of one.
    pub fn callee(&self) -> Option<&Origin> {
        self.origin(0)
    }

    /// The value of the parameter with this index, if the rule binds so many.
    pub fn argument(&self, index: usize) -> Option<&Origin> {
        self.origin(index.saturating_add(1))
    }

    fn origin(&self, index: usize) -> Option<&Origin> {
        let origin = self.origins.get(index)?.as_ref();
        self.undecided.set(self.undecided.get().or(self.has_several[index].then_some(index)));
        origin
    }
}

/// How an analysis tells calls apart. Every policy is sound; the analysis ends if the policy gives
/// finitely many times.
pub trait Policy {
    /// The time after an event.
    fn tick(&self, time: &Time, event: Event) -> Time;

    /// The context of a new address, from the time before and after the step that makes it. Two
    /// allocations of one kind at one expression share an address when their contexts are equal.
    fn alloc(&self, allocation: Allocation, before: &Time, after: &Time) -> Time {
        match allocation {
            Allocation::Binding(_) => after.clone(),
            Allocation::Other(_) => before.clone(),
        }
    }

    /// The context in which the body of a call runs, from the time after its [tick](Self::tick). Only the
    /// [refined engine](crate::Engine::Refined) asks, once for each origin of what this method looks at.
    /// The parameters are bound in it too, but for those that the program assigns.
    fn enter(&self, time: &Time, call: &Call<'_>) -> Time {
        let _ = call;
        time.clone()
    }

    /// Whether a return restores the caller's time and a call copies its free variables, as in m-CFA.
    fn has_flat_closures(&self) -> bool {
        false
    }
}

/// The bundled policies. They parse from and display as `auto`, `0cfa`, `kcfa:K`, `mcfa:M` and `paper:K`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
#[non_exhaustive]
pub enum Context {
    /// One address for each variable.
    #[default]
    Zero,
    /// The last K calls.
    Kcfa(usize),
    /// The top M frames of the call stack, with flat closures.
    Mcfa(usize),
    /// The `tick` and `alloc` of the paper, which bind in the contour from before the call.
    Paper(usize),
    /// The [refined engine](crate::Engine::Refined) chooses, call by call. To any other it is 0CFA.
    Auto,
}

impl Context {
    /// Whether time never changes.
    pub(crate) fn is_constant(self) -> bool {
        matches!(self, Context::Auto | Context::Zero | Context::Kcfa(0) | Context::Mcfa(0))
    }
}

impl Policy for Context {
    fn tick(&self, time: &Time, event: Event) -> Time {
        match (*self, event) {
            (Context::Paper(_), Event::Enter(site)) => Time { site: Some(site), ..time.clone() },
            (Context::Paper(depth), Event::Call(_)) => time.after_call(time.site, depth),
            (Context::Kcfa(depth) | Context::Mcfa(depth), Event::Call(site)) => time.after_call(Some(site), depth),
            _ => time.clone(),
        }
    }

    fn alloc(&self, allocation: Allocation, before: &Time, after: &Time) -> Time {
        let is_late = matches!(allocation, Allocation::Binding(_)) && !matches!(self, Context::Paper(_));
        Time { site: None, calls: if is_late { &after.calls } else { &before.calls }.clone() }
    }

    fn has_flat_closures(&self) -> bool {
        matches!(self, Context::Mcfa(1..))
    }
}

/// A text that names no [`Context`].
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct ParseContextError;

impl fmt::Display for ParseContextError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("expected `auto`, `0cfa`, or `kcfa`, `mcfa` or `paper` with a depth, as in `kcfa:1`")
    }
}

impl std::error::Error for ParseContextError {}

impl FromStr for Context {
    type Err = ParseContextError;

    fn from_str(text: &str) -> Result<Context, ParseContextError> {
        match text.split_once(':').map(|(name, depth)| (name, depth.parse())) {
            None if text == "auto" => Ok(Context::Auto),
            None if text == "0cfa" => Ok(Context::Zero),
            Some(("kcfa", Ok(depth))) => Ok(Context::Kcfa(depth)),
            Some(("mcfa", Ok(depth))) => Ok(Context::Mcfa(depth)),
            Some(("paper", Ok(depth))) => Ok(Context::Paper(depth)),
            _ => Err(ParseContextError),
        }
    }
}

impl fmt::Display for Context {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Context::Auto => write!(out, "auto"),
            Context::Zero => write!(out, "0cfa"),
            Context::Kcfa(depth) => write!(out, "kcfa:{depth}"),
            Context::Mcfa(depth) => write!(out, "mcfa:{depth}"),
            Context::Paper(depth) => write!(out, "paper:{depth}"),
        }
    }
}
