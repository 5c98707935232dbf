//! The reference solver on chalk.
//!
//! The [program] has two strata. The [first](facts) derives what is in each variable. The
//! [second](verdicts) derives which constraints are violated. That turns on what a variable lacks,
//! so it is asked for only when the first is complete.

mod engine;
mod facts;
mod fuel;
mod horn;
mod interner;
mod program;
mod queries;
mod verdicts;

use self::fuel::Fuel;
use self::horn::Predicate::{In, Violated};
use self::program::Program;
use self::queries::Queries;
use super::sets::Sets;
use super::{Answers, Objection, Plan};
use crate::system::ids::{Atom, ConstraintId};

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
    let mut queries = Queries::new(Program::new(plan, fuel));
    // Any order gives the same answers. Closures read the binders' qualifiers, so those go first.
    let qualifiers = problem.binders().map(|binder| problem.qualifier(binder));
    for var in qualifiers.chain(problem.vars()) {
        queries.settle(In(var));
    }
    // The second stratum has no cycle through two predicates, so each is complete when it is read.
    queries.settle(Violated);
    let atoms = |var| queries.answers(In(var)).iter().copied().map(Atom).collect();
    Answers {
        sets: Sets::new(problem.vars().map(atoms)),
        violated: queries.answers(Violated).iter().copied().map(ConstraintId).collect(),
    }
}
