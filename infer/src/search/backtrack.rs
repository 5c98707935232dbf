//! The last resort: ruling out the solver's guesses that a failure rests on, one by one.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use reach_solver::{Atom, FailureKind, Origin, Solution, System, Var};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::rounds::{Round, Search, Spent};
use crate::constraints::reason::Reason;
use crate::constraints::{Decision, Decisions, Generated, Locus};
use crate::shapes::tree::Tree;

/// Backtracking ends after this many rounds.
const ROUNDS: u64 = 256;

/// It also ends once its rounds have had this many variables and constraints between them.
const TOTAL_SIZE: usize = 1_000_000;

/// A start is extended in at most this many ways.
const STEPS: usize = 64;

impl Round {
    /// No guess decides whether a scoped cell is in a block's result. And a `val`'s annotation is
    /// checked against the preferred solution, so it selects no other.
    pub(super) fn invites_backtracking(&self) -> bool {
        let failures = self.solution.failures();
        !failures.is_empty()
            && failures.iter().all(|failure| {
                failure.kind != FailureKind::Outlives
                    && self.generated.provenance(failure.origin).reason != Reason::Binding
            })
    }
}

impl Search<'_> {
    /// A round without failures, if one is found within the budget. Each start that fails is extended
    /// by one step in every way. Few failures and few steps go first.
    pub(super) fn backtrack(&mut self) -> Option<Round> {
        let starts = starts(self.tree).into_iter().enumerate();
        let mut pending: BTreeMap<_, _> = starts.map(|(n, it)| ((0, n), it)).collect();
        let mut seen: Vec<Decisions> = pending.values().cloned().collect();
        self.spent = Spent::default();
        while let Some((_, start)) = pending.pop_first()
            && self.spent.rounds < ROUNDS
            && self.spent.size < TOTAL_SIZE
        {
            self.suspects = Some(Vec::new());
            let mut decisions = start.clone();
            let Ok(round) = self.settle(&mut decisions) else { continue };
            let faults = round.faults();
            tracing::debug!(?start, faults, "backtracked");
            if faults == 0 {
                return Some(round);
            }
            let suspects = self.suspects.take().into_iter().flatten().rev().flatten();
            let singles = round.other_homes().into_iter().chain(suspects).map(|it| vec![it]);
            for step in std::iter::once(round.remedies(&decisions)).chain(singles).take(STEPS) {
                let mut next = start.clone();
                next.extend(step);
                if !seen.contains(&next) {
                    pending.insert((faults + start.len(), seen.len()), next.clone());
                    seen.push(next);
                }
            }
        }
        None
    }
}

/// Each form, and then each with base values tracked: an untracked one can keep `♦` from a parameter
/// far from where that fails.
fn starts(tree: &Tree) -> Vec<Decisions> {
    let forms: &[_] =
        if tree.has_encoding() { &[Some(Decision::Parametric), None] } else { &[None] };
    let mut starts = Vec::new();
    for tracking in [None, Some(Decision::TrackBaseContents)] {
        starts.extend(forms.iter().map(|&form| form.into_iter().chain(tracking).collect()));
    }
    starts
}

/// The variables and atoms of one round, under names that hold in others.
pub(super) struct Loci {
    vars: Numbering<Var>,
    atoms: Numbering<Atom>,
}

type Numbering<T> = IndexMap<Locus, T, FxBuildHasher>;

fn number<T>(items: impl Iterator<Item = (T, Origin)>, generated: &Generated) -> Numbering<T> {
    let mut counts = FxHashMap::default();
    let locus = |(item, origin)| {
        let span = generated.provenance(origin).span;
        let ordinal = *counts.entry(span).and_modify(|count| *count += 1).or_insert(0);
        (Locus { span, ordinal }, item)
    };
    items.map(locus).collect()
}

impl Loci {
    pub(super) fn of(system: &System, generated: &Generated) -> Self {
        Self {
            vars: number(system.variable_origins(), generated),
            atoms: number(system.atom_origins(), generated),
        }
    }

    pub(super) fn forbid(&self, decisions: &Decisions, system: &mut System) {
        for decision in decisions {
            if let Decision::Forbid(var, atom) = decision
                && let Some((&var, &atom)) = self.vars.get(var).zip(self.atoms.get(atom))
            {
                system.forbid(var, atom);
            }
        }
    }

    /// The decisions against the guesses behind the conflicts of `solution`.
    pub(super) fn suspects(&self, solution: &Solution) -> Vec<Decision> {
        let forbid = |(var, atom): (Var, Atom)| {
            let (&var, _) = self.vars.get_index(var.index())?;
            Some(Decision::Forbid(var, *self.atoms.get_index(atom.index())?.0))
        };
        solution.suspects().into_iter().filter_map(forbid).collect()
    }
}
