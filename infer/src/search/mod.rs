//! Finding the qualifiers of a shaped program: the choices that no fixpoint makes.
//!
//! It must not know of core terms, or of how anything is printed.

mod backtrack;
mod homes;
mod reference;
mod remedies;
mod rounds;
mod slack;

use reach_solver::{Counts, Failure, Solution};
use rustc_hash::FxHashSet;

use self::rounds::{Round, Search};
use crate::base::options::Effort;
use crate::base::timings::Timings;
use crate::constraints::Generated;
use crate::shapes::tree::Tree;
use crate::{Diagnostic, Options, Span};

/// Up to this many failures are compared between attempts.
const TRACED: usize = 200;

/// A shaped program with its least qualifiers.
#[derive(Debug)]
pub(crate) struct Inferred {
    pub tree: Tree,
    pub generated: Generated,
    pub solution: Solution,
    /// Where the values come from that every attempt failed on, if the reported one is not the last.
    persistent: Option<FxHashSet<Span>>,
    pub effort: Effort,
    pub rounds: u64,
    /// The last round's sizes, and the work of all rounds.
    pub counts: Counts,
}

pub(crate) fn infer(
    tree: Tree,
    options: &Options,
    timings: &mut Timings,
) -> Result<Inferred, Vec<Diagnostic>> {
    let mut search = Search::new(&tree, options, timings);
    let (outcome, effort) = search.best()?;
    let Round { generated, solution, reference } = outcome.round;
    let (rounds, counts) = search.work(&solution);
    if let Some(reference) = reference {
        timings.time("reference", || reference.confirm(&generated, &solution))?;
    }
    Ok(Inferred {
        tree,
        generated,
        solution,
        persistent: outcome.persistent,
        effort,
        rounds,
        counts,
    })
}

impl Inferred {
    /// The failures to report: not those that a remedy would have mended, but for a real fault elsewhere.
    pub(crate) fn faults(&self) -> Vec<&Failure> {
        let all = self.solution.failures();
        let persistent = self
            .persistent
            .as_ref()
            .filter(|persistent| persistent.len() < TRACED && all.len() < TRACED);
        let persists = |failure: &&Failure| {
            failure.remedy.is_none()
                || persistent.is_none_or(|persistent| {
                    persistent.contains(&source_of(
                        failure,
                        &self.tree,
                        &self.generated,
                        &self.solution,
                    ))
                })
        };
        let faults: Vec<_> = all.iter().filter(persists).collect();
        if faults.is_empty() { all.iter().collect() } else { faults }
    }
}

/// Where the value that `failure` is about is bound or made. This is the same in every attempt.
fn source_of(failure: &Failure, tree: &Tree, generated: &Generated, solution: &Solution) -> Span {
    let first = solution
        .explain(failure)
        .first()
        .map_or((failure.atom, failure.origin), |step| (step.atom, step.origin));
    generated
        .source(first.0)
        .map_or(generated.provenance(first.1).span, |binder| tree.binders[binder].span)
}
