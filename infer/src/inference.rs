//! Generating and solving constraints, again and again until the solver asks for no more choices.

use reach_solver::{Counts, Solution, Var};

use crate::analysis::Timings;
use crate::generate::{Decision, Decisions, Generated, generate};
use crate::shapes::tree::Tree;
use crate::{Code, Diagnostic, Options, Span};

/// Any program may take this many rounds, and a small one as many more as fit in [`TOTAL_SIZE`].
const ROUNDS: u64 = 24;

/// Variables and constraints, summed over all rounds.
const TOTAL_SIZE: usize = 10_000_000;

/// A shaped program with its least qualifiers.
#[derive(Debug)]
pub(crate) struct Inferred {
    pub tree: Tree,
    pub generated: Generated,
    pub solution: Solution,
    pub rounds: u64,
    /// The last round's sizes, and the work of all rounds.
    pub counts: Counts,
}

/// This ends: every round but the last turns on a decision, and a program has finitely many.
pub(crate) fn infer(
    tree: Tree,
    options: &Options,
    timings: &mut Timings,
) -> Result<Inferred, Vec<Diagnostic>> {
    let mut decisions = Decisions::default();
    let (mut rounds, mut total_size, mut earlier) = (0, 0, Counts::default());
    loop {
        rounds += 1;
        let (generated, system) = timings.time("generate", || generate(&tree, options, &decisions));
        if !generated.diagnostics.is_empty() {
            return Err(generated.diagnostics);
        }
        total_size += system.size();
        let solution = timings.time("solve", || system.solve());
        let mut counts = solution.counts();
        counts.steps += earlier.steps;
        counts.closure_visits += earlier.closure_visits;
        counts.sweeps += earlier.sweeps;
        earlier = counts;

        let before = decisions.len();
        decisions.extend(solution.flips().map(|choice| generated.decision(choice)));
        if decisions.len() == before
            && solution.failures().iter().any(|failure| failure.target == Var::EMPTY)
        {
            decisions.insert(Decision::TrackBaseContents);
        }
        tracing::debug!(
            round = rounds,
            flips = decisions.len() - before,
            failures = solution.failures().len(),
            "solved"
        );
        if decisions.len() == before {
            return Ok(Inferred { tree, generated, solution, rounds, counts });
        }
        if rounds >= ROUNDS && total_size > TOTAL_SIZE {
            let node = solution.flips().find_map(|choice| generated.decision(choice).node());
            let span = node.map_or(Span::default(), |node| tree.nodes[node].span);
            let message = format!("inference has not settled after {rounds} rounds");
            let diagnostic =
                Diagnostic::new(Code::Limit, message, span, "this still needs another");
            return Err(vec![
                diagnostic
                    .note("each round finds the coercions that those of the last one call for"),
            ]);
        }
    }
}
