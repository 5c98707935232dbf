//! Having a reference solver derive the qualifiers of the round that is reported.

use reach_solver::reference::{Engine, Objection, Plan};
use reach_solver::{Solution, System};

use crate::constraints::Generated;
use crate::{Code, Diagnostic, Solver};

/// A reference solver, and the decisions of the fast solver that it is to follow.
pub(crate) struct Reference {
    engine: Engine,
    plan: Plan,
}

pub(crate) fn solve(system: System, solver: Solver) -> (Solution, Option<Reference>) {
    let engine = match solver {
        Solver::Fast => return (system.solve(), None),
        Solver::Naive => Engine::Naive,
        #[cfg(feature = "chalk")]
        Solver::Chalk => Engine::Chalk,
    };
    let (solution, plan) = Plan::solve(system);
    (solution, Some(Reference { engine, plan }))
}

impl Reference {
    /// Succeeds only if every variable of `solution` is exactly the reference solver's answer.
    pub(crate) fn confirm(
        self,
        generated: &Generated,
        solution: &Solution,
    ) -> Result<(), Vec<Diagnostic>> {
        let diagnostic = |objection: Objection| match objection.origin() {
            Some(origin) => {
                let message = format!("the solvers disagree: {objection}");
                Diagnostic::new(Code::Internal, message, generated.provenance(origin).span, "here")
            }
            None => Diagnostic::about_file(
                Code::Limit,
                "the program is too large for the reference solver",
            )
            .note("`--solver fast`, the default, has no such limit"),
        };
        self.plan.confirm(solution, self.engine).map_err(|objection| vec![diagnostic(objection)])
    }
}
