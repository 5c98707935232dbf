//! What the corpus tests and the oracles need of the internals. Any release may change it.
//!
//! It must not know what any one test does with them.

pub mod outline;
mod pieces;

use rayon::prelude::*;
use reach_core::{Limits, Value};

pub use self::pieces::{Pieces, pieces};
use crate::elaborate::core_text;
use crate::lab::erase::{Erasure, erase};
use crate::lab::expect;
use crate::lab::experiment::baseline::Baseline;
use crate::lab::experiment::{Configuration, Experiment, Times, measure};
pub use crate::lab::monitor::{Observed, Run, Violation, ViolationKind, monitor};
pub use crate::lab::random::{Dice, Features, random_program};
use crate::{Analysis, Diagnostic, Edit, Options, Source};

/// The options that the `//~ flags` of `source` select, unless an expectation is malformed.
pub fn options(source: &Source) -> Option<Options> {
    expect::parse::parse(source).ok().map(|(_, options)| options)
}

/// Evaluates the elaborated program itself, not its text. A rejected program is not run.
pub fn run(analysis: &Analysis, limits: Limits) -> Option<Result<Value, Diagnostic>> {
    Some(core_text::run(analysis.core.as_ref()?, limits))
}

/// `source` with its shapes and without its qualifiers, unless it has a syntax error.
pub fn erase_qualifiers(source: &Source) -> Option<Source> {
    Some(source.edited(&erase(source.text(), Erasure::Qualifiers).ok()?))
}

/// `source` without any annotation, unless it has a syntax error.
pub fn erase_all(source: &Source) -> Option<Source> {
    Some(source.edited(&erase(source.text(), Erasure::All).ok()?))
}

/// The insertions that add the arenas, without any annotation.
pub fn arenas(analysis: &Analysis) -> Vec<Edit> {
    analysis.additions.edits_with(Vec::new())
}

/// What `infer experiment --configuration default,place-arenas --baseline` finds: how many of
/// `sources` the baseline has, and a line for each loss of precision.
pub fn regressions(baseline: &str, sources: Vec<Source>) -> Result<(usize, Vec<String>), String> {
    let baseline = Baseline::parse(baseline.as_bytes())?;
    let configurations = vec![Configuration::Default, Configuration::PlaceArenas];
    let measured = |source| measure(source, &configurations, 1_000_000, Times::Omitted);
    let programs = sources.into_par_iter().map(measured).collect();
    let comparison = baseline.compare(&Experiment { configurations, programs });
    Ok((comparison.compared, comparison.regressions))
}
