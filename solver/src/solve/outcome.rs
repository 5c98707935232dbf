//! What solving reports besides the atoms.

/// The kind of a [`Failure`](crate::Failure).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FailureKind {
    /// The target is written without the atom, or can neither name nor avoid it.
    Uncovered,
    /// The same, for an atom that a call's argument and function both reach.
    Overlap,
    /// A scoped binder is reachable from outside its scope.
    Outlives,
    /// A fresh argument would be substituted inside a type.
    FreshInType,
    /// A function would be substituted for its self-reference inside a type.
    SelfInType,
    /// An excluded atom is there.
    Excluded,
}

/// The size of a system, and the work that solving it took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Qualifier variables.
    pub variables: u64,
    /// Variables that are left once equal ones are merged.
    pub classes: u64,
    /// Constraints.
    pub constraints: u64,
    /// Times that an atom crossed a constraint.
    pub steps: u64,
    /// Steps taken in walking closures.
    pub closure_visits: u64,
    /// Calls whose function and argument share something fresh.
    pub overlaps: u64,
    /// Passes over all calls. Where there are units, the most that one took.
    pub sweeps: u64,
}
