//! The reference solver on chalk.
//!
//! There are two programs of Horn clauses. The [first](facts) derives what is in each variable.
//! "Every atom of this variable is covered" needs the variable complete, so the [second](verdicts)
//! is stated over the first one's answers, and derives which constraints hold.

mod engine;
mod facts;
mod fuel;
mod horn;
mod interner;
mod verdicts;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use self::engine::Prover;
use self::facts::Facts;
use self::fuel::Fuel;
use self::horn::Predicate;
use self::verdicts::Verdicts;
use super::sets::{Set, Sets};
use super::{Answers, Objection, Plan};
use crate::constraint::Constraint;
use crate::ids::{Atom, ConstraintId};

/// A system with more variables would only use up the fuel.
const VARIABLES: usize = 50_000;

pub(super) fn solve(plan: &Plan) -> Result<Answers, Objection> {
    if plan.problem.vars().nth(VARIABLES).is_some() {
        return Err(Objection::TooLarge);
    }
    fuel::with_fuel(|fuel| ask(plan, fuel)).ok_or(Objection::TooLarge)
}

fn ask(plan: &Plan, fuel: &Fuel) -> Answers {
    let problem = &plan.problem;
    let facts = Facts::new(plan);
    let mut prover = Prover::new(&facts, fuel);
    let mut atoms = |predicate| Set::from_iter(prover.answers(predicate).into_iter().map(Atom));
    let sets = Sets::new(problem.vars().map(|var| atoms(Predicate::In(var))));
    let mut overlaps = FxHashMap::default();
    for (id, constraint) in problem.constraints() {
        if matches!(constraint, Constraint::Admit(call) if sets.is_fresh(call.domain)) {
            overlaps.insert(id, atoms(Predicate::Shared(id)));
        }
    }
    let mut violated: BTreeSet<_> =
        prover.answers(Predicate::Violated).into_iter().map(ConstraintId).collect();

    let verdicts = Verdicts::new(problem, &sets, overlaps);
    let mut prover = Prover::new(&verdicts, fuel);
    for (id, constraint) in problem.constraints() {
        if Verdicts::judges(constraint) && !prover.proves(Predicate::Satisfied, id.0) {
            violated.insert(id);
        }
    }
    drop(prover);
    Answers { sets, violated }
}
