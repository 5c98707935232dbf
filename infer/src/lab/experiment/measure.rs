//! Measuring one program.

use std::ops::{Index, IndexMut};
use std::time::Instant;

use reach_solver::Atom;
use serde::{Serialize, Serializer};

use super::{Configuration, Outcome, Program, Ran, Roots};
use crate::constraints::draft::DraftKind;
use crate::constraints::types::AbsKind;
use crate::driver::analysis::{as_written, without_suggestions};
use crate::driver::link::linked;
use crate::elaborate::is_dropped;
use crate::explain::report;
use crate::lab::erase::{Erasure, erase};
use crate::lab::monitor::{Cells, Run, Scrutiny, contracts, watch};
use crate::search::Inferred;
use crate::{Analysis, Code, Options, Source};

/// Pairs are quadratic, so they are drawn from this many of a program's bindings, the first.
const PAIRED_BINDINGS: usize = 2_000;

/// A count. All but `Constraints`, `Classes` and `SolverSteps` are zero for a rejected program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    Bindings,
    Roots,
    Pairs,
    SeparatePairs,
    AnnotationsWritten,
    AnnotationsInferred,
    Coercions,
    Quantifiers,
    Arenas,
    /// The roots of the bindings that got a value in the run, but for the vacant ones.
    RootsObserved,
    RootsReached,
    Constraints,
    Classes,
    SolverSteps,
    Instances,
    CellsAllocated,
    CellsFreed,
    /// The most cells that were live at once. A total is the sum of the programs' peaks.
    PeakCells,
}

/// The name of each [`Measure`] in JSON and CSV, in the same order.
pub(super) const NAMES: [&str; 18] = [
    "bindings",
    "roots",
    "pairs",
    "separate_pairs",
    "annotations_written",
    "annotations_inferred",
    "coercions",
    "quantifiers",
    "arenas",
    "roots_observed",
    "roots_reached",
    "constraints",
    "classes",
    "solver_steps",
    "instances",
    "cells_allocated",
    "cells_freed",
    "peak_live_cells",
];

#[derive(Clone, Debug, Default)]
pub(crate) struct Measures(pub [u64; NAMES.len()]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Times {
    Measured,
    Omitted,
}

/// Infers `source` under each of `configurations`, and runs it for at most `steps`.
pub(crate) fn measure(
    source: Source,
    configurations: &[Configuration],
    steps: u64,
    times: Times,
) -> Program {
    let text = source.text();
    let listable = |mut analysis: Analysis| {
        // The run at hand has three copies, and each earlier one keeps about a third of one.
        analysis.diagnostics.extend(analysis.unlistable(3 + configurations.len() / 3));
        analysis
    };
    let written = listable(linked(text, &Options::default().at(source.name()), as_written));
    let run = match watch(&written, steps, Scrutiny::Roots) {
        None => Ran::NotRun,
        Some(run) if run.is_unsafe() => Ran::Unsafe,
        Some(Run { outcome: Ok(_), .. }) => Ran::Safe,
        Some(_) => Ran::Unfinished,
    };
    drop(written);
    let pars = contracts::pars(text).into_iter().filter(|par| !par.has_contract);
    let idle_pars = pars.map(|par| par.at).collect();
    let erasures = erase(text, Erasure::All).unwrap_or_default();
    let written = annotations(erasures.iter().map(|edit| &text[edit.span.range()]));
    let outcome = |configuration: &Configuration| {
        let start = Instant::now();
        let analysis = listable(linked(text, &configuration.options(&source), without_suggestions));
        let milliseconds = start.elapsed().as_micros() as f64 / 1e3;
        let diagnostics = analysis.diagnostics();
        let mut errors: Vec<_> = diagnostics.iter().map(|error| error.code.name()).collect();
        errors.sort_unstable();
        errors.dedup();
        let run = errors.is_empty().then(|| watch(&analysis, steps, Scrutiny::Roots)).flatten();
        let cells = run.as_ref().map(|run| run.cells).unwrap_or_default();
        let bindings = roots(&source, run);
        let place = diagnostics.iter().find_map(|error| error.own_label());
        Outcome {
            configuration: configuration.name(),
            accepted: errors.is_empty(),
            errors,
            error_line: place.map(|label| source.position(label.span.start).line),
            measures: Measures::of(&analysis, &bindings, written, cells),
            milliseconds: (times == Times::Measured).then_some(milliseconds),
            bindings,
            bug: diagnostics.iter().find(|error| error.code == Code::Internal).cloned(),
        }
    };
    let results = configurations.iter().map(outcome).collect();
    Program { path: source.name().to_owned(), source, run, idle_pars, results }
}

fn roots(source: &Source, run: Option<Run>) -> Vec<Roots> {
    let observed = run.into_iter().flat_map(|run| run.bindings);
    let roots = observed.map(|observed| Roots {
        line: source.position(observed.binding.span.start).line,
        name: observed.binding.name,
        reaches: observed.binding.reaches.into(),
        reached: observed.reached.map(Into::into),
        vacant: observed.vacant.into(),
    });
    roots.collect()
}

/// How many of these stretches of text are annotations, and not just brackets that go with one.
fn annotations<'a>(stretches: impl Iterator<Item = &'a str>) -> usize {
    stretches.filter(|text| text.contains([':', '^', '[', '='])).count()
}

impl Measures {
    fn of(analysis: &Analysis, bindings: &[Roots], written: usize, cells: Cells) -> Self {
        let mut measures = Self::default();
        measures[Measure::CellsAllocated] = cells.allocated;
        measures[Measure::CellsFreed] = cells.freed;
        measures[Measure::PeakCells] = cells.peak;
        let Some(inferred) = &analysis.inferred else { return measures };
        measures[Measure::Constraints] = inferred.counts.constraints;
        measures[Measure::Classes] = inferred.counts.classes;
        measures[Measure::SolverSteps] = inferred.counts.steps;
        if !analysis.diagnostics().is_empty() {
            return measures;
        }
        let insertions = report::annotations(&analysis.ast, inferred, report::Detail::Full).edits;
        let insertions = insertions.iter().filter(|edit| !analysis.additions.is_inside(edit.span));
        let (pairs, separate) = pairs(analysis, inferred);
        let ran = || bindings.iter().filter_map(|roots| Some((roots, roots.reached.as_ref()?)));
        for (measure, count) in [
            (Measure::Bindings, bindings.len()),
            (Measure::Roots, bindings.iter().map(|roots| roots.reaches.len()).sum()),
            (Measure::Pairs, pairs),
            (Measure::SeparatePairs, separate),
            (Measure::AnnotationsWritten, written),
            (Measure::AnnotationsInferred, annotations(insertions.map(|edit| &*edit.text))),
            (Measure::Coercions, inferred.generated.coercions),
            (Measure::Quantifiers, quantifiers(inferred)),
            (Measure::Instances, inferred.generated.instances),
            (Measure::Arenas, analysis.additions.arenas()),
            (Measure::RootsObserved, ran().map(|(it, _)| it.reaches.len() - it.vacant.len()).sum()),
            (Measure::RootsReached, ran().map(|(_, reached)| reached.len()).sum()),
        ] {
            measures[measure] = count as u64;
        }
        measures
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, count)| *sum += count);
    }

    pub(super) fn ratio(&self, part: Measure, whole: Measure) -> Option<f64> {
        (self[whole] > 0).then(|| self[part] as f64 / self[whole] as f64)
    }
}

/// The pairs of bindings of which one is in scope at the other and neither has a base type, and
/// how many of them have no root in common.
fn pairs(analysis: &Analysis, inferred: &Inferred) -> (usize, usize) {
    let Inferred { generated, solution, .. } = inferred;
    let is_tracked = |atom| {
        let ty = generated.source(atom).map(|source| generated.binders[source].1);
        !ty.is_some_and(|ty| generated.types.is_plain(ty))
    };
    let with_roots = |atom: Atom| {
        let mut roots = solution.closure(solution.qualifier(atom));
        roots.push(atom);
        roots.retain(|&root| solution.is_fresh(root));
        roots.sort_unstable();
        (atom, roots)
    };
    let bindings: Vec<_> = report::describe(&analysis.ast, inferred)
        .into_iter()
        .filter(|(binding, atom)| !analysis.additions.is_inside(binding.span) && is_tracked(*atom))
        .take(PAIRED_BINDINGS)
        .map(|(_, atom)| with_roots(atom))
        .collect();
    let (mut pairs, mut separate) = (0, 0);
    for (index, (atom, roots)) in bindings.iter().enumerate() {
        for (earlier, others) in &bindings[..index] {
            if solution.is_in_scope(*earlier, (*atom).into()) {
                pairs += 1;
                if others.iter().all(|root| roots.binary_search(root).is_err()) {
                    separate += 1;
                }
            }
        }
    }
    (pairs, separate)
}

/// The quantifiers that inference put on functions, over a type or over a qualifier alone.
fn quantifiers(Inferred { generated, solution, .. }: &Inferred) -> usize {
    let functions = generated.drafts.iter().filter_map(|(_, draft)| match &draft.kind {
        DraftKind::Function(function) => {
            Some(generated.types.layers(function.ty).take(function.captures.len()))
        }
        _ => None,
    });
    let inferred = functions
        .flatten()
        .filter(|layer| matches!(layer.kind, AbsKind::Generalised | AbsKind::Optional));
    inferred.filter(|&layer| !is_dropped(layer, solution)).count()
}

impl Index<Measure> for Measures {
    type Output = u64;

    fn index(&self, measure: Measure) -> &u64 {
        &self.0[measure as usize]
    }
}

impl IndexMut<Measure> for Measures {
    fn index_mut(&mut self, measure: Measure) -> &mut u64 {
        &mut self.0[measure as usize]
    }
}

impl Serialize for Measures {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(NAMES.into_iter().zip(self.0))
    }
}
