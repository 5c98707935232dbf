//! The last resort: ruling out the solver's guesses that a failure rests on.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use indexmap::{IndexMap, IndexSet};
use reach_solver::{Atom, BinderKind, Failure, FailureKind, Origin, Solution, System, Var};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::rounds::{Round, Search, Settled, Spent};
use crate::base::options::{Arenas, Options, Purpose};
use crate::constraints::reason::Reason;
use crate::constraints::units::Unit;
use crate::constraints::{Decision, Decisions, Generated, Locus};

/// Backtracking ends after this many rounds.
const ROUNDS: u64 = 512;

/// It also ends once its rounds have had this many variables and constraints between them.
const TOTAL_SIZE: usize = 1_000_000;

/// A start is extended in at most this many ways.
const STEPS: usize = 64;

/// A variable, and an atom that the solver has put there of its own choice.
pub(super) type Guess = (Locus, Locus);

impl Round<'_> {
    /// No guess decides whether a scoped cell is in a block's result. And a `val`'s annotation is
    /// checked against the preferred solution, so it selects no other.
    pub(super) fn invites_backtracking(&self) -> bool {
        let failures = self.failures();
        !failures.is_empty()
            && failures.iter().all(|failure| {
                failure.kind != FailureKind::Outlives
                    && self.generated.provenance(failure.origin).reason != Reason::Binding
            })
    }

    /// Whether placement goes before the last resorts: a new cell has no name where it is needed, and
    /// got there by no overlap. In a program as it is written, that has to be a cell's contents, for
    /// which a guess is hardly ever to blame.
    pub(super) fn yields_to_placement(&self, options: &Options) -> bool {
        let Self { generated, solution } = *self;
        let is_trial = options.purpose == Purpose::Placing;
        let lacks_a_name = |failure: &Failure| {
            let landing = solution.why_precise(failure.target).last().map(|&(_, landing)| landing);
            let target = generated.provenance(solution.origin(landing.unwrap_or(failure.target)));
            let is_open = match target.reason {
                Reason::Contents | Reason::SignatureContents => true,
                Reason::Annotation | Reason::Bookkeeping => false,
                _ => is_trial,
            };
            is_open
                && failure.kind == FailureKind::Uncovered
                && (failure.atom == Atom::FRESH || solution.kind(failure.atom) == BinderKind::Local)
                && solution.meetings(failure).is_empty()
        };
        (is_trial || options.arenas == Arenas::Placed)
            && self.failures().iter().take(super::TRACED).any(lacks_a_name)
    }
}

impl Search<'_, '_> {
    /// A round without failures, if one is found within the budget. Each start that fails is extended
    /// by one step in every way. Few failures and few steps go first.
    pub(super) fn backtrack(&mut self) -> Option<Settled> {
        let starts = starts(self.unit).into_iter().enumerate();
        let mut pending: BTreeMap<_, _> = starts.map(|(n, it)| ((0, n), it)).collect();
        let mut seen: FxHashSet<_> = pending.values().map(fingerprint).collect();
        self.spent = Spent::default();
        while let Some((_, start)) = pending.pop_first()
            && self.spent.rounds < ROUNDS
            && self.spent.size < TOTAL_SIZE
        {
            self.suspects = Some(Vec::new());
            let Ok(settled) = self.settle(start.clone()) else { continue };
            let faults = settled.faults;
            tracing::debug!(?start, faults, "backtracked");
            if faults == 0 {
                return Some(settled);
            }
            let suspects = self.suspects.take().into_iter().flatten().rev().flatten();
            let round = self.last();
            let homes = round.other_homes().into_iter().map(|it| vec![it]);
            let steps = std::iter::once(round.remedies(&settled.decisions)).chain(homes);
            for step in steps.chain(against(suspects.collect())).take(STEPS) {
                let mut next = start.clone();
                next.extend(step);
                if seen.insert(fingerprint(&next)) {
                    pending.insert((faults + start.len(), seen.len()), next);
                }
            }
        }
        None
    }
}

/// The steps against `guesses`: all those at one place in the source, and then each alone. A type has
/// many variables at one place, and a guess that is ruled out for one of them is often made for the next.
fn against(guesses: Vec<Guess>) -> impl Iterator<Item = Vec<Decision>> {
    let place = |locus| if let Locus::Nth(span, _) = locus { Locus::Nth(span, 0) } else { locus };
    let mut groups = IndexMap::<_, IndexSet<_, FxBuildHasher>, FxBuildHasher>::default();
    for &(var, atom) in &guesses {
        groups.entry((place(var), place(atom))).or_default().insert(Decision::Forbid(var, atom));
    }
    let together = groups.into_values().filter(|group| group.len() > 1).map(Vec::from_iter);
    together.chain(guesses.into_iter().map(|(var, atom)| vec![Decision::Forbid(var, atom)]))
}

/// The same for equal sets. Two that collide only cost an attempt.
fn fingerprint(decisions: &Decisions) -> u64 {
    let hasher = BuildHasherDefault::<DefaultHasher>::new();
    decisions.iter().map(|decision| hasher.hash_one(decision)).fold(0, u64::wrapping_add)
}

/// Each form, and then each with base values tracked: an untracked one can keep `♦` from a parameter
/// far from where that fails.
fn starts(unit: &Unit) -> Vec<Decisions> {
    let forms: &[_] = if unit.has_encoding { &[Some(Decision::Parametric), None] } else { &[None] };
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
        (Locus::Nth(span, ordinal), item)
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

    fn atom(&self, locus: &Locus) -> Option<Atom> {
        if let Locus::Frozen(atom) = *locus { Some(atom) } else { self.atoms.get(locus).copied() }
    }

    pub(super) fn forbid(&self, decisions: &Decisions, system: &mut System) {
        for decision in decisions {
            if let Decision::Forbid(var, atom) = decision
                && let Some(&var) = self.vars.get(var)
                && let Some(atom) = self.atom(atom)
            {
                system.forbid(var, atom);
            }
        }
    }

    /// The guesses behind the conflicts of `solution`.
    pub(super) fn suspects(&self, solution: &Solution) -> Vec<Guess> {
        let guess = |(var, atom): (Var, Atom)| {
            let (&var, _) =
                self.vars.get_index(var.index().checked_sub(self.vars.first()?.1.index())?)?;
            let Some(index) = atom.index().checked_sub(self.atoms[0].index()) else {
                return Some((var, Locus::Frozen(atom)));
            };
            Some((var, *self.atoms.get_index(index)?.0))
        };
        solution.suspects().into_iter().filter_map(guess).collect()
    }
}
