//! Turning off one of the solver's techniques, to measure what it buys.

/// A technique to do without. This is for benchmarks, and no part of the stable API.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ablation {
    /// Equal referents stay two variables, with a `<:` each way.
    NoUnionFind,
    /// An edge rereads its whole source whenever that grows.
    NoDifferences,
    /// No set has an index.
    ScannedSets,
    /// Every set that is not empty has a bitset over all binders.
    DenseSets,
}
