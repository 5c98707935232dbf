//! Generating and solving constraints, again and again until the solver asks for no more choices.

use reach_solver::{Atom, Counts, Failure, Solution, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::Timings;
use crate::generate::reason::Reason;
use crate::generate::{Decision, Decisions, Dispensable, Generated, generate};
use crate::reference::{self, Reference};
use crate::shapes::tree::{BinderId, Tree};
use crate::{Code, Diagnostic, Options, Span};

/// Any program may take this many rounds, and a small one as many more as fit in [`TOTAL_SIZE`].
const ROUNDS: u64 = 24;

/// How often remedies are tried.
const ATTEMPTS: usize = 6;

/// Up to this many failures are compared between attempts.
const TRACED: usize = 200;

/// Variables and constraints, summed over all rounds.
const TOTAL_SIZE: usize = 10_000_000;

/// A shaped program with its least qualifiers.
#[derive(Debug)]
pub(crate) struct Inferred {
    pub tree: Tree,
    pub generated: Generated,
    pub solution: Solution,
    /// Where the values come from that every attempt failed on, if the reported one is not the last.
    persistent: Option<FxHashSet<Span>>,
    pub rounds: u64,
    /// The last round's sizes, and the work of all rounds.
    pub counts: Counts,
}

/// Once the flips have settled, the remedies of any failures are tried. If the program is rejected
/// all the same, the last attempt with the fewest failures is the one reported.
pub(crate) fn infer(
    tree: Tree,
    options: &Options,
    timings: &mut Timings,
) -> Result<Inferred, Vec<Diagnostic>> {
    let mut search = Search {
        tree: &tree,
        options,
        timings,
        rounds: 0,
        total_size: 0,
        counts: Counts::default(),
    };
    let mut decisions = Decisions::default();
    let mut round = search.settle(&mut decisions)?;
    let mut best = None;
    for _ in 0..ATTEMPTS {
        let remedies = round.remedies(&decisions);
        if remedies.is_empty() {
            break;
        }
        if best.as_ref().is_none_or(|(faults, _)| round.faults() <= *faults) {
            best = Some((round.faults(), decisions.clone()));
        }
        decisions.extend(remedies);
        drop(round);
        round = search.settle(&mut decisions)?;
    }
    // Which preferences are given up depends on the way there, so another way may end better.
    if round.faults() > 0 && decisions.iter().any(|it| matches!(it, Decision::Precise(_))) {
        let counts = search.counts;
        let other = [Decision::UnrelatedGrowth, Decision::Patience].into_iter().find_map(|start| {
            let other = search.settle(&mut Decisions::from_iter([start])).ok()?;
            (other.faults() == 0).then_some(other)
        });
        match other {
            Some(other) => round = other,
            None => search.counts = with_work_of(counts, search.counts),
        }
    }
    let mut persistent = None;
    if let Some((_, mut decisions)) = best.filter(|(faults, _)| *faults < round.faults()) {
        let Round { generated, solution, .. } = &round;
        persistent = Some(
            solution
                .failures()
                .iter()
                .take(TRACED)
                .map(|failure| source_of(failure, &tree, generated, solution))
                .collect(),
        );
        drop(round);
        round = search.settle(&mut decisions)?;
    }
    if let Some(reference) = round.reference.take() {
        let confirm = || reference.confirm(&round.generated, &round.solution);
        search.timings.time("reference", confirm)?;
    }
    let (Round { generated, solution, .. }, Search { rounds, counts, .. }) = (round, search);
    Ok(Inferred { tree, generated, solution, persistent, rounds, counts })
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

/// The sizes of `sizes`, and the work of `work`.
fn with_work_of(mut sizes: Counts, work: Counts) -> Counts {
    (sizes.steps, sizes.closure_visits, sizes.sweeps) =
        (work.steps, work.closure_visits, work.sweeps);
    sizes
}

struct Search<'a> {
    tree: &'a Tree,
    options: &'a Options,
    timings: &'a mut Timings,
    rounds: u64,
    total_size: usize,
    counts: Counts,
}

struct Round {
    generated: Generated,
    solution: Solution,
    reference: Option<Reference>,
}

impl Search<'_> {
    /// This ends: every round but the last turns on a decision, and a program has finitely many.
    fn settle(&mut self, decisions: &mut Decisions) -> Result<Round, Vec<Diagnostic>> {
        loop {
            let round = self.round(decisions)?;
            let Round { generated, solution, .. } = &round;
            let flips: Vec<_> = solution.flips().map(|choice| generated.decision(choice)).collect();
            tracing::debug!(
                round = self.rounds,
                ?flips,
                failures = solution.failures().len(),
                "solved"
            );
            if flips.is_empty() {
                return Ok(round);
            }
            if self.rounds >= ROUNDS && self.total_size > TOTAL_SIZE {
                let node = flips.iter().find_map(|decision| decision.node());
                let span = node.map_or(Span::default(), |node| self.tree.nodes[node].span);
                let message = format!("inference has not settled after {} rounds", self.rounds);
                let diagnostic =
                    Diagnostic::new(Code::Limit, message, span, "this still needs another");
                return Err(vec![
                    diagnostic
                        .note("each round finds the coercions that those of the last one call for"),
                ]);
            }
            decisions.extend(flips);
        }
    }

    fn round(&mut self, decisions: &Decisions) -> Result<Round, Vec<Diagnostic>> {
        let (generated, system) =
            self.timings.time("generate", || generate(self.tree, self.options, decisions));
        if !generated.diagnostics.is_empty() {
            return Err(generated.diagnostics);
        }
        self.rounds += 1;
        self.total_size += system.size();
        let (solution, reference) =
            self.timings.time("solve", || reference::solve(system, self.options.solver));
        let earlier = std::mem::replace(&mut self.counts, solution.counts());
        self.counts.steps += earlier.steps;
        self.counts.closure_visits += earlier.closure_visits;
        self.counts.sweeps += earlier.sweeps;
        Ok(Round { generated, solution, reference })
    }
}

impl Round {
    /// The decisions that are worth a try, and not on yet.
    fn remedies(&self, decisions: &Decisions) -> Vec<Decision> {
        let remedy = |failure: &Failure| match failure.remedy {
            _ if failure.target == Var::EMPTY
                && !decisions.contains(&Decision::TrackBaseContents) =>
            {
                Some(Decision::TrackBaseContents)
            }
            Some(remedy) if self.generated.decision(remedy) == Decision::Patience => {
                Some(Decision::Patience)
            }
            // A `val`'s annotation is checked against the solution, and changes no signature elsewhere.
            _ if self.generated.provenance(failure.origin).reason == Reason::Binding => None,
            remedy => Some(self.generated.decision(remedy?)),
        };
        let sharing = self.sharing();
        if sharing.is_empty() {
            self.solution.failures().iter().filter_map(remedy).collect()
        } else {
            sharing
        }
    }

    /// Where an inferred quantifier meets a written qualifier, a quantifier of that one can take
    /// over its position. The smallest such qualifier says most about which.
    fn sharing(&self) -> Vec<Decision> {
        let Self { generated, solution, .. } = self;
        if generated.dispensable.is_empty() {
            return Vec::new();
        }
        let owners: FxHashMap<Var, Atom> =
            generated.dispensable.keys().map(|&atom| (solution.qualifier(atom), atom)).collect();
        let mut meetings = Vec::new();
        for failure in solution.failures().iter().take(TRACED) {
            meetings.push((failure.atom, failure.target));
            meetings.extend(solution.explain(failure).iter().map(|it| (it.atom, failure.target)));
            // The quantifier was unfolded there, and now its bound admits nothing.
            if let Some(&quantifier) = owners.get(&failure.target) {
                let pins = solution.why_precise(failure.target);
                meetings.extend(pins.into_iter().map(|(_, landing)| (quantifier, landing)));
            }
        }
        meetings.retain(|&(_, var)| solution.role(var).is_none());
        meetings.sort_by_key(|&(_, var)| solution.atoms(var).len());
        let mut shared = FxHashSet::default();
        let share = |(atom, var): (Atom, Var)| {
            let Dispensable { site, written } = generated.dispensable.get(&atom)?;
            let is_there = |&&it: &&BinderId| solution.contains(var, generated.binders[it].0);
            let &quantifier = written.iter().find(is_there)?;
            shared.insert(atom).then_some(Decision::Share(*site, quantifier))
        };
        meetings.into_iter().filter_map(share).collect()
    }

    /// The failures, counting one atom at one constraint once.
    fn faults(&self) -> usize {
        let faults = self.solution.failures().iter().map(|failure| (failure.origin, failure.atom));
        faults.collect::<FxHashSet<_>>().len()
    }
}
