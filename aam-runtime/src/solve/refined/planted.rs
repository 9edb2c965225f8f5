//! A fault for each rule by which the refined engine keeps or forgets knowledge. A test plants one, to show that
//! random testing finds it. Outside tests none is ever planted.

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Flaw {
    /// A write makes the path forget only the name that it goes through, or only its own index.
    Aliases,
    OtherIndices,
    /// A caller overlooks the writes of a region, or of the regions that this enters.
    CalleeWrites,
    NestedWrites,
    /// Every address is taken for one location.
    AllSingle,
    /// An address stays private once it is published.
    Escapes,
    /// A first value stays gone when a region, or the outermost code, writes it again.
    RestoredByRegion,
    RestoredByOutermost,
    /// What is gone at the first call of a region, or at its first way out, is taken to be at all.
    GoneAtEntry,
    GoneAtExit,
    /// Likewise at the first birth of a closure or a frame.
    GoneAtBirth,
    /// What was gone at a birth stays gone when it is written again.
    RestoredAfterBirth,
    /// Where two paths meet, the first one's knowledge of this kind stays.
    GoneAtMerge,
    NarrowingAtMerge,
    PrivateAtMerge,
    MemoryAtMerge,
    BoundsAtMerge,
    AnswersAtMerge,
    /// An answer outlasts a change to its operands.
    AnswersAfterChange,
    /// A loop is not gone round again after its first merge.
    ShortLoops,
    /// A merged value is taken to come from its first path when either is possible.
    FirstCase,
    /// Cutting a lattice element loses a part.
    LostPart,
    /// A stretch does not know which addresses those before it have shared.
    SharedBeforeStretch,
    /// A key that has been put in a single map stays there, though something removes it.
    RemovedKeys,
    /// A map is taken to have the keys with which the first of its site was published.
    FirstKeys,
    /// What is put in a crowd of maps does not reach each of them.
    PutThroughCrowd,
}

#[cfg(test)]
thread_local! {
    pub static PLANTED: std::cell::Cell<Option<Flaw>> = const { std::cell::Cell::new(None) };
    /// Makes small programs meet the thresholds that are meant for large ones.
    pub static IS_CRAMPED: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
    /// Takes every program for one that only the last pass can end on.
    pub static IS_TANGLED: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
    /// Takes the result of such a program for one that is too large to list its values.
    pub static IS_ABRIDGED: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

impl Flaw {
    #[cfg(test)]
    pub const ALL: [Flaw; 26] = [
        Flaw::Aliases,
        Flaw::OtherIndices,
        Flaw::CalleeWrites,
        Flaw::NestedWrites,
        Flaw::AllSingle,
        Flaw::Escapes,
        Flaw::RestoredByRegion,
        Flaw::RestoredByOutermost,
        Flaw::GoneAtEntry,
        Flaw::GoneAtExit,
        Flaw::GoneAtBirth,
        Flaw::RestoredAfterBirth,
        Flaw::GoneAtMerge,
        Flaw::NarrowingAtMerge,
        Flaw::PrivateAtMerge,
        Flaw::MemoryAtMerge,
        Flaw::BoundsAtMerge,
        Flaw::AnswersAtMerge,
        Flaw::AnswersAfterChange,
        Flaw::ShortLoops,
        Flaw::FirstCase,
        Flaw::LostPart,
        Flaw::SharedBeforeStretch,
        Flaw::RemovedKeys,
        Flaw::FirstKeys,
        Flaw::PutThroughCrowd,
    ];

    #[cfg(test)]
    pub fn is_planted(self) -> bool {
        PLANTED.get() == Some(self)
    }

    #[cfg(not(test))]
    pub fn is_planted(self) -> bool {
        false
    }
}

/// A threshold, or the one that a test may put in its place.
#[cfg(test)]
pub fn threshold<T>(usual: T, cramped: T) -> T {
    if IS_CRAMPED.get() { cramped } else { usual }
}

#[cfg(not(test))]
pub fn threshold<T>(usual: T, _cramped: T) -> T {
    usual
}

#[cfg(test)]
pub fn is_tangled() -> bool {
    IS_TANGLED.get()
}

#[cfg(not(test))]
pub fn is_tangled() -> bool {
    false
}

#[cfg(test)]
pub fn is_abridged() -> bool {
    IS_ABRIDGED.get()
}

#[cfg(not(test))]
pub fn is_abridged() -> bool {
    false
}
