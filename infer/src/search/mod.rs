//! Finding the qualifiers of a shaped program, unit by unit: the choices that no fixpoint makes.
//!
//! It must not know of core terms, or of how anything is printed.

mod backtrack;
mod homes;
mod instances;
mod modes;
mod reference;
mod remedies;
mod rounds;
mod slack;
mod strategies;

use std::collections::BTreeSet;
use std::sync::Arc;

use reach_solver::{Atom, Counts, Failure, Solution};
use rustc_hash::FxHashSet;

use self::reference::Reference;
use self::rounds::{Halt, Program, Round, Search};
use crate::base::options::{Effort, Purpose};
use crate::base::timings::Timings;
use crate::constraints::mode::ModeId;
use crate::constraints::units::{Unit, units};
use crate::constraints::{self, Decisions, Generated, Verdict};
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
    pub units: Vec<Solved>,
    /// By top-level statement, the index of its unit.
    places: Vec<usize>,
    /// The rounds of the unit that took most.
    pub rounds: u64,
    /// The variables and constraints of all rounds.
    pub stated: u64,
    /// The sizes of the solution, and the work of all rounds.
    pub counts: Counts,
}

/// What came of a unit.
#[derive(Debug)]
pub(crate) struct Solved {
    pub unit: Unit,
    effort: Effort,
    /// The failures to report.
    pub faults: Vec<Failure>,
    /// The errors that are no failure of the solver.
    pub diagnostics: Vec<Diagnostic>,
}

/// Fails only where the whole program is past a limit, or the solvers disagree.
pub(crate) fn infer(
    tree: Tree,
    options: &Options,
    timings: &mut Timings,
) -> Result<Inferred, Vec<Diagnostic>> {
    let (generated, system) = constraints::begin(&tree, options);
    let (solution, reference) = (Solution::unsolved(system), Reference::new(options.solver));
    let units = match options.purpose {
        Purpose::Names => Vec::new(),
        _ => timings.time("generate", || units(&tree, options)),
    };
    let (modal, modes, stated) = Default::default();
    let mut program = Program {
        tree: &tree,
        options,
        timings,
        generated,
        solution,
        reference,
        modal,
        modes,
        stated,
    };
    program.solve_prelude();
    let (mut solved, mut rounds) = (Vec::with_capacity(units.len()), 0);
    let (mut is_settled, mut places) = (true, vec![0; tree.body.statements.len() + 1]);
    for unit in units {
        let (mut search, mut effort) = (Search::new(&mut program, &unit), Effort::FirstForm);
        let (faults, diagnostics, decisions) = match search.best() {
            Ok((outcome, spent)) => {
                effort = spent;
                let round = search.last();
                (
                    faults(round, &tree, outcome.persistent),
                    round.generated.unit.diagnostics.clone(),
                    outcome.settled.decisions,
                )
            }
            Err(Halt::Unsettled(limit)) => {
                is_settled = false;
                (Vec::new(), vec![*limit], Decisions::default())
            }
            Err(Halt::Unserved) => unreachable!("only the unit of a mode can be unserved"),
            Err(Halt::TooLarge(limit)) => return Err(vec![*limit]),
        };
        rounds = rounds.max(search.rounds);
        let is_accepted = faults.is_empty() && diagnostics.is_empty();
        let verdict = if is_accepted { Verdict::Accepted } else { Verdict::Failed };
        if let Some(version) = program.freeze(&unit, decisions, verdict) {
            program.modal.insert(program.generated.versions[version].mode.definition, unit.clone());
        }
        for &statement in &unit.statements {
            places[statement] = solved.len();
        }
        solved.push(Solved { unit, effort, faults, diagnostics });
    }
    let Program { mut generated, mut solution, reference, stated, .. } = program;
    generated.link(&solution);
    if let Some(reference) = reference.filter(|_| is_settled) {
        timings.time("reference", || reference.confirm(&generated, &mut solution))?;
    }
    let counts = solution.counts();
    Ok(Inferred { tree, generated, solution, units: solved, places, rounds, stated, counts })
}

impl Program<'_> {
    /// Keeps the last round, which is that of `unit` with `decisions` on.
    fn freeze(&mut self, unit: &Unit, decisions: Decisions, verdict: Verdict) -> Option<ModeId> {
        let version = self.generated.freeze(self.tree, unit, (&self.solution, decisions), verdict);
        self.solution.freeze();
        version
    }

    /// Freezes what all units share.
    fn solve_prelude(&mut self) {
        match &mut self.reference {
            Some(reference) => reference.solve_unit(&mut self.solution),
            None => self.solution.solve_unit(),
        }
        self.solution.freeze();
    }
}

impl Inferred {
    /// The index of the unit whose statement binds `atom`.
    pub(crate) fn unit_of(&self, atom: Atom) -> usize {
        self.places[(self.solution.section(atom) as usize).saturating_sub(1)]
    }

    /// The index of the unit of a top-level statement.
    pub(crate) fn unit_at(&self, statement: usize) -> usize {
        self.places[statement]
    }

    /// The units whose names `unit` mentions. They come before it.
    pub(crate) fn imported_units(&self, unit: usize) -> impl Iterator<Item = usize> {
        self.units[unit].unit.imports.iter().map(|&it| self.unit_of(self.generated.binders[it].0))
    }

    /// `units`, and all that they rest on.
    pub(crate) fn units_under(&self, units: impl IntoIterator<Item = usize>) -> BTreeSet<usize> {
        let (mut found, mut pending) = (BTreeSet::new(), Vec::from_iter(units));
        while let Some(unit) = pending.pop() {
            if found.insert(unit) {
                pending.extend(self.imported_units(unit));
            }
        }
        found
    }

    /// By top-level statement, how far the search for its unit went.
    pub(crate) fn efforts(&self) -> Arc<[Effort]> {
        let effort = |&unit: &usize| self.units.get(unit).map(|it| it.effort).unwrap_or_default();
        self.places.iter().map(effort).collect()
    }

    /// Whether the unit of the statement that binds `atom` is accepted.
    pub(crate) fn is_accepted(&self, atom: Atom) -> bool {
        let unit = &self.units[self.unit_of(atom)];
        unit.faults.is_empty() && unit.diagnostics.is_empty()
    }

    /// Whether `atom` is a quantifier that the source has no name for in qualifiers.
    pub(crate) fn is_ticked(&self, atom: Atom) -> bool {
        let source = self.generated.source(atom);
        self.solution.is_quantifier(atom)
            && source.is_none_or(|it| self.tree.binders[it].symbol.is_none())
    }

    /// About how many bytes it has.
    pub(crate) fn footprint(&self) -> usize {
        self.tree.footprint() + self.generated.footprint() + self.solution.footprint()
    }

    /// The failures to report.
    pub(crate) fn faults(&self) -> Vec<&Failure> {
        self.units.iter().flat_map(|unit| &unit.faults).collect()
    }
}

/// The failures of `round`, less those that a remedy would have mended but for a real fault elsewhere.
/// Those others come from the `persistent` values.
fn faults(round: Round, tree: &Tree, persistent: Option<FxHashSet<Span>>) -> Vec<Failure> {
    let all = round.failures();
    let persistent = persistent.filter(|it| it.len() < TRACED && all.len() < TRACED);
    let persists = |failure: &Failure| {
        failure.remedy.is_none()
            || persistent.as_ref().is_none_or(|it| it.contains(&source_of(failure, tree, round)))
    };
    let faults: Vec<_> = all.iter().copied().filter(persists).collect();
    if faults.is_empty() { all.to_vec() } else { faults }
}

/// Where the value that `failure` is about is bound or made. This is the same in every attempt.
fn source_of(failure: &Failure, tree: &Tree, Round { generated, solution }: Round) -> Span {
    let first = solution
        .explain(failure)
        .first()
        .map_or((failure.atom, failure.origin), |step| (step.atom, step.origin));
    generated
        .source(first.0)
        .map_or(generated.provenance(first.1).span, |binder| tree.binders[binder].span)
}
