//! Slow solvers that check the fast one, and share none of its propagation, set or closure code.
//!
//! An engine must not know what the fast solver derived.
//!
//! Some of the fast solver's decisions are not monotone, so no Horn clause can state them. They are
//! read off it as a [`Plan`]. Under a plan the constraints have one least solution, which an
//! [`Engine`] derives from the system as it was stated.
//!
//! ```
//! use reach_solver::reference::{Engine, Plan};
//! use reach_solver::{Origin, Position, Role, Scope, System};
//!
//! let mut system = System::new();
//! let fresh = system.fresh(Origin(1));
//! let value = system.open(Position::new(Scope::ROOT, Role::Value), Origin(2));
//! system.sub(fresh, value, None, Origin(3));
//!
//! let (solution, plan) = Plan::solve(system);
//! assert_eq!(plan.confirm(&solution, Engine::Naive), Ok(()));
//! ```

#[cfg(feature = "chalk")]
mod chalk;
mod naive;
mod plan;
mod problem;
mod record;
mod sets;
mod validate;

use std::collections::BTreeSet;
use std::fmt;

pub use self::plan::Plan;
#[cfg(feature = "unstable-heuristics")]
pub use self::plan::Recorder;
use self::problem::Problem;
use self::sets::Sets;
use crate::system::constraint::Constraint;
use crate::system::ids::{Atom, ConstraintId, Origin, Var};
use crate::{Solution, System};

/// A reference solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Applies every rule to every fact until nothing changes.
    Naive,
    /// States the constraints as Horn clauses, and has chalk answer them.
    #[cfg(feature = "chalk")]
    Chalk,
}

/// Why a solution is not confirmed. All but the first mean that one of the two solvers is wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's sentence names its fields")]
pub enum Objection {
    /// The system takes more work than the engine is allowed.
    TooLarge,
    /// The engine derives `atom ∈ var`, and the solution lacks it. The origin is the variable's.
    Missing { atom: Atom, var: Var, origin: Origin },
    /// The solution has `atom ∈ var`, and the engine does not derive it.
    Unfounded { atom: Atom, var: Var, origin: Origin },
    /// The constraint from `origin` is violated, and the solution has no flip or failure for it.
    Unreported { origin: Origin },
    /// The solution has a failure at the constraint from `origin`, which holds.
    Spurious { origin: Origin },
}

impl Objection {
    /// The variable or the constraint on which the solvers disagree.
    pub fn origin(self) -> Option<Origin> {
        match self {
            Self::TooLarge => None,
            Self::Missing { origin, .. }
            | Self::Unfounded { origin, .. }
            | Self::Unreported { origin }
            | Self::Spurious { origin } => Some(origin),
        }
    }
}

impl fmt::Display for Objection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::TooLarge => write!(f, "the system is too large for the reference solver"),
            Self::Missing { atom, var, .. } => {
                write!(f, "only the reference solver puts atom {} in variable {}", atom.0, var.0)
            }
            Self::Unfounded { atom, var, .. } => {
                write!(f, "only the fast solver puts atom {} in variable {}", atom.0, var.0)
            }
            Self::Unreported { .. } => write!(f, "the fast solver overlooks a violated constraint"),
            Self::Spurious { .. } => write!(f, "the fast solver fails at a constraint that holds"),
        }
    }
}

impl std::error::Error for Objection {}

/// What an engine finds.
struct Answers {
    sets: Sets,
    violated: BTreeSet<ConstraintId>,
}

impl Plan {
    /// Has `engine` solve the system under this plan, and compares that with `solution`, which
    /// must be the one that came with the plan.
    pub fn confirm(&self, solution: &Solution, engine: Engine) -> Result<(), Objection> {
        let answers = match engine {
            Engine::Naive => naive::solve(self)?,
            #[cfg(feature = "chalk")]
            Engine::Chalk => chalk::solve(self)?,
        };
        self.compare_sets(solution, &answers.sets)?;
        self.compare_failures(solution, &answers.violated)
    }

    fn compare_sets(&self, solution: &Solution, sets: &Sets) -> Result<(), Objection> {
        for var in self.problem.vars().filter(|&var| self.problem.is_stated(var)) {
            let (fast, origin) = (BTreeSet::from_iter(solution.atoms(var)), solution.origin(var));
            if let Some(&atom) = sets[var].difference(&fast).next() {
                return Err(Objection::Missing { atom, var, origin });
            }
            if let Some(&atom) = fast.difference(&sets[var]).next() {
                return Err(Objection::Unfounded { atom, var, origin });
            }
        }
        Ok(())
    }

    fn compare_failures(
        &self,
        solution: &Solution,
        violated: &BTreeSet<ConstraintId>,
    ) -> Result<(), Objection> {
        if let Some(&id) = self.failed.difference(violated).next() {
            return Err(Objection::Spurious { origin: self.problem.origin(id) });
        }
        if solution.flips().len() > 0 || solution.solver.has_excused {
            return Ok(());
        }
        // A binder that several `<:` unfold into one variable fails once, at the first of them.
        let target = |id: &ConstraintId| match self.problem.constraint(*id) {
            Constraint::Sub { into, .. } => Some(solution.class(into)),
            _ => None,
        };
        let reported: BTreeSet<Var> = self.failed.iter().filter_map(target).collect();
        let mut unreported = violated.difference(&self.failed);
        match unreported.find(|id| target(id).is_none_or(|into| !reported.contains(&into))) {
            Some(&id) => Err(Objection::Unreported { origin: self.problem.origin(id) }),
            None => Ok(()),
        }
    }
}

/// The origins of the constraints of `system` that `solution` does not satisfy, in order.
///
/// This reads each [`Constraint`] by its definition, and uses no plan.
pub fn violations(system: &System, solution: &Solution) -> Result<Vec<Origin>, Objection> {
    let problem = Problem::new(system);
    let sets = Sets::new(problem.vars().map(|var| solution.atoms(var).collect()));
    Ok(validate::violated(&problem, &sets)?.into_iter().map(|id| problem.origin(id)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scope;

    #[test]
    fn a_failure_that_is_overlooked_or_made_up_is_noticed() {
        let mut system = System::new();
        let [fresh, other] =
            [(); 2].map(|()| system.written(&[Atom::FRESH], Scope::ROOT, Origin(0)));
        system.sub(fresh, Var::EMPTY, None, Origin(1));
        system.sub(fresh, other, None, Origin(2));
        let (solution, mut plan) = Plan::solve(system);
        let all = BTreeSet::from_iter(plan.problem.constraints().map(|(id, _)| id));
        let cases = [
            (plan.failed.clone(), Ok(())),
            (BTreeSet::new(), Err(Objection::Unreported { origin: Origin(1) })),
            (all, Err(Objection::Spurious { origin: Origin(2) })),
        ];
        for (failed, expected) in cases {
            plan.failed = failed;
            assert_eq!(plan.confirm(&solution, Engine::Naive), expected);
            #[cfg(feature = "chalk")]
            assert_eq!(plan.confirm(&solution, Engine::Chalk), expected);
        }
    }
}
