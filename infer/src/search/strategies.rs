//! The order in which a unit's attempts are made.
//!
//! | step | tried when | kept when |
//! | --- | --- | --- |
//! | [`Search::each_form`] | the unit has encoded data, and the parametric form fails | it has no more faults |
//! | [`Search::with_slack`] | an overlap strains a parameter | it is accepted, or has fewer faults |
//! | [`Search::with_loans`] | a failure is about what a callback is passed | the general signature has the loan, or it has fewer faults, or as many and none in that callback |
//! | [`Search::with_screens`] | a result reaches a parameter only by an overlap | as for slack, and the result does without |
//! | [`Search::with_separation`] | two parameters overlap by way of a third | it has fewer faults |
//! | [`Search::with_remedies`] | a failure has a remedy | it has the fewest faults |
//! | [`Search::without_coercions`] | faults remain | it is accepted |
//! | [`Search::with_sharing`] | faults remain, and some use has an instance | it is accepted |
//! | [`Search::backtrack`] | faults remain, and a guess may be to blame | it is accepted |

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use super::rounds::{Halt, Search, Settled, Spent};
use super::{TRACED, source_of};
use crate::Span;
use crate::base::options::{Effort, Purpose};
use crate::constraints::{Decision, Decisions};

/// How often remedies are tried.
const ATTEMPTS: usize = 6;

pub(super) struct Outcome {
    pub settled: Settled,
    /// Where the values come from that every attempt failed on, if this is not the last.
    pub persistent: Option<FxHashSet<Span>>,
}

impl From<Settled> for Outcome {
    fn from(settled: Settled) -> Self {
        Self { settled, persistent: None }
    }
}

impl Search<'_, '_> {
    /// The outcome, which is then the last round, and the effort that it took.
    pub(super) fn best(&mut self) -> Result<(Outcome, Effort), Halt> {
        let (mut outcome, mut effort) = self.each_form()?;
        let options = self.program.options;
        if self.revive(&outcome.settled).invites_backtracking()
            && !(options.purpose == Purpose::Placing && self.last().yields_to_placement(options))
        {
            (outcome, effort) = self.with_sharing().unwrap_or((outcome, effort));
        }
        if self.allowed_effort() == Effort::Backtracking
            && self.revive(&outcome.settled).invites_backtracking()
            && !self.last().yields_to_placement(options)
        {
            outcome = self.backtrack().map_or(outcome, Outcome::from);
            (effort, self.suspects) = (Effort::Backtracking, None);
        }
        self.revive(&outcome.settled);
        Ok((outcome, effort))
    }

    fn allowed_effort(&self) -> Effort {
        let Some(efforts) = &self.program.options.efforts else { return Effort::default() };
        let own = self
            .unit
            .statements
            .iter()
            .filter_map(|&statement| efforts.get(statement).or(efforts.last()));
        own.copied().max().unwrap_or_default()
    }

    /// What one use asks of a signature can be what another needs, and would not ask for itself.
    fn with_sharing(&mut self) -> Option<(Outcome, Effort)> {
        let shared = self.granted.shared(self.program.tree, &self.program.generated)?;
        let own = std::mem::replace(&mut self.granted, shared);
        let found = self.each_form().ok().filter(|(outcome, _)| outcome.settled.faults == 0);
        self.granted = own;
        found
    }

    /// No form of encoded data serves all programs. The parametric one comes first, as it does not
    /// depend on the order of the calls. If neither is accepted, the one with fewer failures is reported.
    fn each_form(&mut self) -> Result<(Outcome, Effort), Halt> {
        let free = Decisions::default();
        if !self.unit.has_encoding {
            return Ok((self.with_slack(free)?, Effort::FirstForm));
        }
        let Ok(parametric) = self.with_slack(Decisions::from_iter([Decision::Parametric])) else {
            return Ok((self.with_slack(free)?, Effort::BothForms));
        };
        let faults = parametric.settled.faults;
        if faults == 0 || self.allowed_effort() == Effort::FirstForm {
            return Ok((parametric, Effort::FirstForm));
        }
        let free = self.with_slack(free).ok().filter(|free| free.settled.faults <= faults);
        Ok((free.unwrap_or(parametric), Effort::BothForms))
    }

    /// Where an overlap strains a parameter, slack is more precise. But it ties together all the
    /// parameters that use it, so it is kept only if that adds no failure.
    fn with_slack(&mut self, mut form: Decisions) -> Result<Outcome, Halt> {
        let mut outcome = self.attempt(&form)?;
        let round = self.revive(&outcome.settled);
        if round.is_strained() {
            let mut slack = round.slack();
            slack.extend(&form);
            if let Some(better) = self.improved(&outcome, &slack) {
                (outcome, form) = (better, slack);
            }
        }
        let outcome = self.with_loans(outcome, &mut form);
        Ok(self.with_screens(outcome, form))
    }

    /// Lends arenas to the callbacks that failures are about. A wrapper may need the same in its turn.
    fn with_loans(&mut self, mut outcome: Outcome, form: &mut Decisions) -> Outcome {
        if outcome.settled.faults == 0 {
            return outcome;
        }
        let (mut lending, mut last) = (form.clone(), outcome.settled.clone());
        for _ in 0..ATTEMPTS {
            let round = self.revive(&last);
            let mut loans = round.loans();
            loans.retain(|&loan| lending.insert(loan));
            // Without a loan that its definition needs, an instance fails for no fault of its caller.
            let is_due = loans.iter().any(|&loan| round.is_in_general_signature(loan));
            let Some(Ok(next)) = (!loans.is_empty()).then(|| self.attempt(&lending)) else { break };
            last = next.settled.clone();
            // Of as many faults, those that are left once a loan has done its work are the real ones.
            let is_better = match next.settled.faults.cmp(&outcome.settled.faults) {
                Ordering::Less => true,
                Ordering::Equal => {
                    let blamed = self.revive(&last).loans();
                    loans.iter().any(|loan| !blamed.contains(loan))
                }
                Ordering::Greater => false,
            };
            if is_due || is_better {
                (outcome, *form) = (next, lending.clone());
            }
        }
        outcome
    }

    /// Takes exposed parameters out of results. That may expose those of a wrapper in their turn.
    fn with_screens(&mut self, mut outcome: Outcome, mut form: Decisions) -> Outcome {
        for _ in 0..ATTEMPTS {
            let round = self.revive(&outcome.settled);
            let mut screens = round.screens();
            screens.retain(|&screen| form.insert(screen));
            if !screens.iter().any(|it| matches!(it, Decision::Screen(..))) {
                break;
            }
            form.extend(round.slack());
            let Some(better) = self.improved(&outcome, &form) else { break };
            if !self.revive(&better.settled).hides_any(&screens) {
                break;
            }
            outcome = better;
        }
        outcome
    }

    /// The outcome in `form`, if that is accepted or has fewer failures than `known`.
    fn improved(&mut self, known: &Outcome, form: &Decisions) -> Option<Outcome> {
        let most = known.settled.faults.saturating_sub(1);
        self.attempt(form).ok().filter(|outcome| outcome.settled.faults <= most)
    }

    /// If the unit is rejected in `form`, the last round with the fewest failures is the outcome.
    fn attempt(&mut self, form: &Decisions) -> Result<Outcome, Halt> {
        let _span = tracing::debug_span!("search", ?form).entered();
        self.spent = Spent::default();
        let first = self.settle(form.clone())?;
        if first.faults == 0 {
            return Ok(first.into());
        }
        let first = self.with_separation(first, form.clone());
        let (last, best) = self.with_remedies(first)?;
        if last.faults == 0 {
            return Ok(last.into());
        }
        let tree = self.program.tree;
        let round = self.revive(&last);
        let failures = round.failures().iter().take(TRACED);
        let persistent = Some(failures.map(|failure| source_of(failure, tree, round)).collect());
        Ok(match (self.without_coercions(&last.decisions), best) {
            (Some(accepted), _) => accepted.into(),
            (None, Some(settled)) if settled.faults < last.faults => {
                Outcome { settled, persistent }
            }
            _ => last.into(),
        })
    }

    /// Separates the parameters of the last round, which is `best`. Each wrapper around a definition
    /// may need the same in its turn.
    fn with_separation(&mut self, mut best: Settled, mut start: Decisions) -> Settled {
        while best.faults > 0 && !self.is_exhausted() {
            let known = start.len();
            start.extend(self.last().separations(self.program.tree));
            let is_new = start.len() > known;
            let Some(Ok(settled)) = is_new.then(|| self.settle(start.clone())) else { break };
            if settled.faults < best.faults {
                best = settled;
            }
        }
        best
    }

    /// The round that all remedies lead to, and the best of those on the way.
    fn with_remedies(&mut self, mut last: Settled) -> Result<(Settled, Option<Settled>), Halt> {
        let mut best: Option<Settled> = None;
        for _ in 0..ATTEMPTS {
            let remedies = self.revive(&last).remedies(&last.decisions);
            if remedies.is_empty() {
                break;
            }
            if best.as_ref().is_none_or(|best| last.faults <= best.faults) {
                best = Some(last.clone());
            }
            last.decisions.extend(remedies);
            last = self.settle(last.decisions)?;
        }
        Ok((last, best))
    }

    /// A coercion may have been asked for only for want of a later decision, and now be in the way.
    fn without_coercions(&mut self, decisions: &Decisions) -> Option<Settled> {
        let mut kept = decisions.clone();
        kept.retain(|it| !matches!(it, Decision::Coerce(_) | Decision::NameArguments(_)));
        let is_new = !kept.is_empty() && kept.len() < decisions.len();
        is_new.then(|| self.settle(kept))?.ok().filter(|other| other.faults == 0)
    }
}
