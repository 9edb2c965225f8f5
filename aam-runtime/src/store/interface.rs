//! Where an open program meets code that an analysis cannot see.

/// The names through which unknown code and a program call each other. A machine's own reader gets
/// this from the [`Source`](super::source::Source), and adds a model of that code to the program, at an empty
/// span. The model's own errors are not the program's, and are no findings.
#[derive(Clone, Default, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Interface {
    /// The definitions that unknown code calls, with unknown arguments.
    pub entries: Vec<String>,
    /// The names of unknown procedures, or of unknown libraries in a language that has those.
    pub externs: Vec<String>,
    /// If no entry is named and the program is a library, what it exports are the entries. Only a machine's own
    /// reader can tell, and it [says so](super::source::Source::set_entries).
    pub takes_exports: bool,
}

impl Interface {
    /// Whether there is no unknown code.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty() && self.externs.is_empty()
    }
}
