//! Having a reference solver derive the qualifiers of the rounds that are kept.

use reach_solver::Solution;
use reach_solver::reference::{Engine, Objection, Recorder};

use crate::constraints::Generated;
use crate::{Code, Diagnostic, Solver};

/// A reference solver, and the decisions of the fast solver that it is to follow.
pub(super) struct Reference {
    engine: Engine,
    recorder: Recorder,
}

impl Reference {
    pub(super) fn new(solver: Solver) -> Option<Self> {
        let engine = match solver {
            Solver::Fast => return None,
            Solver::Naive => Engine::Naive,
            #[cfg(feature = "chalk")]
            Solver::Chalk => Engine::Chalk,
        };
        Some(Self { engine, recorder: Recorder::default() })
    }

    pub(super) fn solve_unit(&mut self, solution: &mut Solution) {
        self.recorder.solve_unit(solution);
    }

    /// Succeeds only if every variable of `solution` is exactly the reference solver's answer.
    pub(super) fn confirm(
        self,
        generated: &Generated,
        solution: &mut Solution,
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
        self.recorder
            .plan(solution)
            .confirm(solution, self.engine)
            .map_err(|objection| vec![diagnostic(objection)])
    }
}
