//! A solver for constraints over scoped reachability qualifiers.
//!
//! A *qualifier* is a set of [`Atom`]s: binders, and the freshness marker `♦`. Every binder has a
//! qualifier of its own, so atoms form a graph, and a binder whose qualifier has no `♦` may be
//! *unfolded* to it. A [`Var`] stands for a qualifier. It has a [`Scope`], and holds only the atoms
//! that can be named there. The solver knows nothing of terms or types.
//!
//! Build a [`System`], [solve](System::solve) it, and read the [`Solution`]:
//!
//! ```
//! use reach_solver::{BinderKind, Origin, Position, Role, Scope, System};
//!
//! let here = Origin(0);
//! let mut system = System::new();
//! let fresh = system.fresh(here);
//! let cell = system.bind(Scope::ROOT, BinderKind::Local, fresh);
//! let slot = system.open(Position::new(cell.into(), Role::Referent), here);
//! let of_cell = system.singleton(cell);
//! let alias = system.bind(cell.into(), BinderKind::Local, of_cell);
//! let of_alias = system.singleton(alias);
//! system.sub(of_alias, slot, None, here);
//!
//! // `slot` is older than `alias`, so the alias is unfolded on its way in.
//! let solution = system.solve();
//! assert_eq!(solution.atoms(slot).collect::<Vec<_>>(), [cell]);
//! assert!(solution.failures().is_empty());
//! ```
//!
//! # Avoidance
//!
//! When an atom flows to a variable that cannot name it, the solver *avoids* it: by a quantifier
//! or a parameter of a [substitution](System::substitute), by unfolding, by a self-reference, or by
//! `♦` in a domain. What none of these can do is a [`Failure`], which [`Solution::explain`] traces
//! back through the constraints.
//!
//! # Choices
//!
//! Some repairs lie outside the constraints, such as wrapping a term in a coercion. The client
//! marks each with a [`Choice`]. The solver reports those that it needs in [`Solution::flips`],
//! and the client states the system again with them made. A choice is only ever turned on, so
//! this ends.

#![cfg_attr(
    not(feature = "unstable-heuristics"),
    allow(
        dead_code,
        reason = "only that feature turns some techniques on, or asks what they found"
    )
)]

// The layers. Each imports only those above it. The blank lines keep rustfmt from sorting them.

mod system;

mod solve;

mod solution;

#[cfg(feature = "unstable-heuristics")]
mod heuristics;

#[cfg(feature = "unstable-heuristics")]
mod units;

pub mod reference;

pub use solution::Solution;
pub use solution::shortest::Derivations;
pub use solution::story::{Failure, Step, Thread};
#[cfg(feature = "unstable-heuristics")]
pub use solve::{Allowance, Breach};
pub use solve::{Counts, FailureKind};
#[cfg(feature = "unstable-heuristics")]
pub use system::ablation::Ablation;
pub use system::constraint::{Call, Constraint, Depth, Extent, Replacement};
#[cfg(feature = "unstable-heuristics")]
pub use system::forecast::Forecast;
pub use system::ids::{Atom, Choice, Origin, Scope, Subst, Var};
#[cfg(feature = "unstable-heuristics")]
pub use system::unit::{Guard, Signature};
pub use system::variable::{BinderKind, Position, Role};
pub use system::{Avoidance, System};
#[cfg(feature = "unstable-heuristics")]
pub use units::Point;
