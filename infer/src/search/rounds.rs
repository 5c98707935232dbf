//! Generating and solving constraints, again and again until the solver asks for no more choices.

use reach_solver::{Counts, Solution};
use rustc_hash::FxHashSet;

use super::backtrack::Loci;
use super::reference::{self, Reference};
use super::{TRACED, source_of};
use crate::base::options::Effort;
use crate::base::timings::Timings;
use crate::constraints::{Decision, Decisions, Generated, generate};
use crate::shapes::tree::Tree;
use crate::{Code, Diagnostic, Options, Span};

/// Any search may take this many rounds, and a small one as many more as fit in [`TOTAL_SIZE`].
const ROUNDS: u64 = 24;

/// How often remedies are tried.
const ATTEMPTS: usize = 6;

/// Variables and constraints, summed over the rounds of a search.
const TOTAL_SIZE: usize = 10_000_000;

pub(super) struct Search<'a> {
    pub tree: &'a Tree,
    options: &'a Options,
    timings: &'a mut Timings,
    pub spent: Spent,
    /// The rounds of all searches.
    rounds: u64,
    /// Their steps, visits and sweeps.
    work: Counts,
    /// While backtracking, the decisions against the guesses behind each round's conflicts.
    pub suspects: Option<Vec<Vec<Decision>>>,
}

/// What the present search has taken.
#[derive(Default)]
pub(super) struct Spent {
    pub rounds: u64,
    /// Variables and constraints, summed over those rounds.
    pub size: usize,
}

pub(super) struct Round {
    pub generated: Generated,
    pub solution: Solution,
    pub reference: Option<Reference>,
}

pub(super) struct Outcome {
    pub round: Round,
    /// Where the values come from that every attempt failed on, if `round` is not the last.
    pub persistent: Option<FxHashSet<Span>>,
}

impl<'a> Search<'a> {
    pub(super) fn new(tree: &'a Tree, options: &'a Options, timings: &'a mut Timings) -> Self {
        Self {
            tree,
            options,
            timings,
            spent: Spent::default(),
            rounds: 0,
            work: Counts::default(),
            suspects: None,
        }
    }

    /// All the rounds so far, and their work with the sizes of `solution`.
    pub(super) fn work(self, solution: &Solution) -> (u64, Counts) {
        let mut counts = solution.counts();
        (counts.steps, counts.closure_visits, counts.sweeps) =
            (self.work.steps, self.work.closure_visits, self.work.sweeps);
        (self.rounds, counts)
    }

    /// The outcome, and the effort that it took.
    pub(super) fn best(&mut self) -> Result<(Outcome, Effort), Vec<Diagnostic>> {
        let (outcome, effort) = self.preferred()?;
        if self.options.effort != Effort::Backtracking || !outcome.round.invites_backtracking() {
            return Ok((outcome, effort));
        }
        let found = self.backtrack().map(|round| Outcome { round, persistent: None });
        Ok((found.unwrap_or(outcome), Effort::Backtracking))
    }

    /// No form of encoded data serves all programs. The parametric one comes first, as it does not
    /// depend on the order of the calls. If neither is accepted, the one with fewer failures is reported.
    fn preferred(&mut self) -> Result<(Outcome, Effort), Vec<Diagnostic>> {
        let free = Decisions::default();
        if !self.tree.has_encoding() {
            return Ok((self.run(&free)?, Effort::FirstForm));
        }
        let Ok(parametric) = self.run(&Decisions::from_iter([Decision::Parametric])) else {
            return Ok((self.run(&free)?, Effort::BothForms));
        };
        let faults = parametric.round.faults();
        if faults == 0 || self.options.effort == Effort::FirstForm {
            return Ok((parametric, Effort::FirstForm));
        }
        let free = self.run(&free).ok().filter(|free| free.round.faults() <= faults);
        Ok((free.unwrap_or(parametric), Effort::BothForms))
    }

    /// Where an overlap strains a parameter, slack is more precise. But it ties together all the
    /// parameters that use it, so it is kept only if that adds no failure.
    fn run(&mut self, form: &Decisions) -> Result<Outcome, Vec<Diagnostic>> {
        let mut form = form.clone();
        let mut outcome = self.attempt(&form)?;
        if outcome.round.is_strained() {
            let mut slack = outcome.round.slack();
            slack.extend(&form);
            if let Some(better) = self.improved(&outcome, &slack) {
                (outcome, form) = (better, slack);
            }
        }
        Ok(self.screened(outcome, form))
    }

    /// Takes exposed parameters out of results. That may expose those of a wrapper in their turn.
    fn screened(&mut self, mut outcome: Outcome, mut form: Decisions) -> Outcome {
        for _ in 0..ATTEMPTS {
            let mut screens = outcome.round.screens();
            screens.retain(|&screen| form.insert(screen));
            if !screens.iter().any(|it| matches!(it, Decision::Screen(..))) {
                break;
            }
            form.extend(outcome.round.slack());
            match self.improved(&outcome, &form) {
                Some(better) if better.round.hides_any(&screens) => outcome = better,
                _ => break,
            }
        }
        outcome
    }

    /// The outcome in `form`, if that is accepted or has fewer failures than `known`.
    fn improved(&mut self, known: &Outcome, form: &Decisions) -> Option<Outcome> {
        let most = known.round.faults().saturating_sub(1);
        self.attempt(form).ok().filter(|outcome| outcome.round.faults() <= most)
    }

    /// Once the flips have settled, the remedies of any failures are tried. If the program is
    /// rejected all the same, the last attempt with the fewest failures is the outcome.
    fn attempt(&mut self, form: &Decisions) -> Result<Outcome, Vec<Diagnostic>> {
        let _span = tracing::debug_span!("search", ?form).entered();
        self.spent = Spent::default();
        let mut decisions = form.clone();
        let mut round = self.settle(&mut decisions)?;
        let homes = round.possible_homes();
        let separations = round.separations(self.tree);
        if let Some(round) = self.separated(form, separations) {
            return Ok(Outcome { round, persistent: None });
        }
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
            round = self.settle(&mut decisions)?;
        }
        if round.faults() > 0 {
            let starts = round.restarts(&decisions, homes);
            let other = starts.into_iter().find_map(|mut start| {
                start.extend(form);
                self.settle(&mut start).ok().filter(|other| other.faults() == 0)
            });
            round = other.unwrap_or(round);
        }
        let Some((_, mut decisions)) = best.filter(|(faults, _)| *faults < round.faults()) else {
            return Ok(Outcome { round, persistent: None });
        };
        let Round { generated, solution, .. } = &round;
        let failures = solution.failures().iter().take(TRACED);
        let sources = failures.map(|failure| source_of(failure, self.tree, generated, solution));
        let persistent = Some(sources.collect());
        drop(round);
        Ok(Outcome { round: self.settle(&mut decisions)?, persistent })
    }

    /// A round without failures, if separating parameters leads to one. Each wrapper around a
    /// definition may need the same in its turn.
    fn separated(&mut self, form: &Decisions, mut separations: Vec<Decision>) -> Option<Round> {
        let mut start = form.clone();
        while !self.is_exhausted() {
            let known = start.len();
            start.extend(separations);
            if start.len() == known {
                break;
            }
            let round = self.settle(&mut start.clone()).ok()?;
            if round.faults() == 0 {
                return Some(round);
            }
            separations = round.separations(self.tree);
        }
        None
    }

    /// This ends: every round but the last turns on a decision, and a program has finitely many.
    pub(super) fn settle(&mut self, decisions: &mut Decisions) -> Result<Round, Vec<Diagnostic>> {
        loop {
            let round = self.round(decisions)?;
            let homes = round.evident_homes();
            if !homes.is_empty() {
                // What was decided so far may have been for the sake of the quantifiers that go.
                decisions.retain(|decision| {
                    decision.node().is_none()
                        || matches!(
                            decision,
                            Decision::Share(..)
                                | Decision::Slack(_)
                                | Decision::Screen(..)
                                | Decision::Divert(..)
                        )
                });
                tracing::debug!(round = self.rounds, ?homes, "housed");
                decisions.extend(homes);
                continue;
            }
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
            if self.is_exhausted() {
                let node = flips.iter().find_map(|decision| decision.node());
                let span = node.map_or(Span::default(), |node| self.tree.nodes[node].span);
                let message =
                    format!("inference has not settled after {} rounds", self.spent.rounds);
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

    fn is_exhausted(&self) -> bool {
        self.spent.rounds >= ROUNDS && self.spent.size > TOTAL_SIZE
    }

    fn round(&mut self, decisions: &Decisions) -> Result<Round, Vec<Diagnostic>> {
        let (generated, mut system) =
            self.timings.time("generate", || generate(self.tree, self.options, decisions));
        if !generated.diagnostics.is_empty() {
            return Err(generated.diagnostics);
        }
        self.rounds += 1;
        self.spent.rounds += 1;
        self.spent.size += system.size();
        let loci = self.suspects.is_some().then(|| Loci::of(&system, &generated));
        loci.iter().for_each(|loci| loci.forbid(decisions, &mut system));
        let (solution, reference) =
            self.timings.time("solve", || reference::solve(system, self.options.solver));
        if let Some((suspects, loci)) = self.suspects.as_mut().zip(loci) {
            suspects.push(loci.suspects(&solution));
        }
        let counts = solution.counts();
        self.work.steps += counts.steps;
        self.work.closure_visits += counts.closure_visits;
        self.work.sweeps += counts.sweeps;
        Ok(Round { generated, solution, reference })
    }
}
