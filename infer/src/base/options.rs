//! What inference is allowed to do. The defaults are the most precise; the rest are for comparison.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use crate::base::links::Links;

/// How to infer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// How a name that goes out of scope is removed from a type.
    pub avoidance: Avoidance,
    /// What a definition may be generic in.
    pub generalisation: Generalisation,
    /// Whether a use may get a copy of its definition.
    pub instances: Instances,
    /// Which parameters may accept a fresh argument.
    pub parameters: Parameters,
    pub(crate) purpose: Purpose,
    /// By top-level statement, how far the search may go. The last holds for the rest too.
    pub(crate) efforts: Option<Arc<[Effort]>>,
    /// The bytes of other analyses of the program that are in memory, which count against this one.
    pub(crate) held: usize,
    /// Who chooses the arena of each unscoped allocation.
    pub arenas: Arenas,
    /// Who chooses the allocations that are freed.
    pub scopes: Scopes,
    /// What solves the constraints.
    pub solver: Solver,
    /// The file that the text is from, which its imports are relative to. Without one, no file is
    /// read, and only `std` can be imported.
    pub path: Option<PathBuf>,
    /// By real path, the texts that an editor has in place of those on disk.
    pub(crate) unsaved: Option<Arc<BTreeMap<PathBuf, Arc<str>>>>,
    /// The files that the text consists of, once it is linked.
    pub(crate) links: Links,
    /// A technique that the solver does without, for benchmarks. It is no part of the stable API.
    #[doc(hidden)]
    pub ablation: Option<reach_solver::Ablation>,
}

impl Options {
    /// These options for the text of the file at `path`.
    pub(crate) fn at(&self, path: impl Into<PathBuf>) -> Self {
        Self { path: Some(path.into()), ..self.clone() }
    }

    /// Whether no option takes a technique of inference away.
    pub(crate) fn has_every_technique(&self) -> bool {
        (self.avoidance, self.generalisation, self.instances, self.parameters) == Default::default()
    }

    /// Whether a definition's signature comes from its body alone, and not from its callers.
    pub(crate) fn has_general_signatures(&self) -> bool {
        (self.generalisation, self.instances) == Default::default()
    }
}

/// How a name that goes out of scope is removed from a type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Avoidance {
    /// By unfolding it, by self-references, and by η-expanding values to introduce those.
    #[default]
    Coercions,
    /// By unfolding it, and by the self-references of function literals.
    SelfReferences,
    /// Only by unfolding it.
    Unfolding,
}

/// What a definition may be generic in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Generalisation {
    /// Shapes and qualifiers.
    #[default]
    Qualifiers,
    /// Shapes only.
    Shapes,
}

/// Whether a use may get a copy of its definition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Instances {
    /// It gets one if the general signature does not serve it.
    #[default]
    OnDemand,
    /// A definition has one signature, which is fitted to all its callers at once.
    Never,
}

/// Which parameters may accept a fresh argument.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Parameters {
    /// Any that can: an inferred domain may have `♦`.
    #[default]
    Growing,
    /// Only those written with `♦`.
    Precise,
}

/// Who chooses the arena of each unscoped allocation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Arenas {
    /// The program alone.
    #[default]
    Written,
    /// Inference adds names, arenas and arena parameters where the program would otherwise be `unnameable`.
    Placed,
    /// Inference puts every allocation into one arena, needed or not.
    One,
}

/// Who chooses the allocations that are freed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scopes {
    /// The program alone.
    #[default]
    Written,
    /// Inference adds `scoped` to every allocation in a block or a function that can take it.
    Placed,
}

/// What solves the constraints. A reference solver follows the decisions of the fast one, derives
/// the qualifiers anew, and reports any difference as an internal error.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// The worklist solver.
    #[default]
    Fast,
    /// A reference solver that applies every rule to every fact until nothing changes.
    Naive,
    /// A reference solver that puts the constraints to chalk as Horn clauses.
    #[cfg(feature = "chalk")]
    Chalk,
}

/// What an analysis will be asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Purpose {
    #[default]
    Anything,
    /// Diagnostics, bindings and annotations. Each phase frees what those do not need.
    Annotating,
    /// What each name refers to, and its shape. No unit is solved.
    Names,
    /// The failures that placement goes by. The last resorts are not tried against those.
    Placing,
}

/// How far the search for a solution goes. Each level includes those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effort {
    /// The first form: the parametric one, if there is encoded data.
    FirstForm,
    /// The free form too.
    BothForms,
    #[default]
    Backtracking,
}
