//! What the corpus tests and the oracles need of the internals. Any release may change it.
//!
//! It must not know what any one test does with them.

pub mod outline;
mod pieces;

use rayon::prelude::*;
use reach_core::{Limits, Value};

pub use self::pieces::{Pieces, pieces};
use crate::base::options::Effort;
use crate::driver::dialect::{Dialect, Verified};
use crate::elaborate::core_text;
use crate::lab::erase::{Erasure, erase};
use crate::lab::expect;
use crate::lab::experiment::baseline::Baseline;
use crate::lab::experiment::{Configuration, Experiment, Switch, Times, measure};
pub use crate::lab::monitor::{Cells, Observed, Run, Violation, ViolationKind, monitor};
pub use crate::lab::random::{Dice, Features, random_program};
pub use crate::lab::step::{Defect, Stepped};
use crate::search::Inferred;
use crate::shapes::tree::NodeKind;
use crate::syntax::ast::{ExprKind, Placement};
use crate::{Analysis, Diagnostic, Edit, Options, Source, Span, syntax};

/// The options that the `//~ flags` of `source` select, unless an expectation is malformed.
pub fn options(source: &Source) -> Option<Options> {
    expect::parse::parse(source).ok().map(|(_, options)| options)
}

/// The default options, but a unit is rejected where the search would backtrack.
pub fn without_backtracking() -> Options {
    Options { efforts: Some([Effort::BothForms].into()), ..Options::default() }
}

/// Evaluates the elaborated program itself, not its text. A rejected program is not run.
pub fn run(analysis: &Analysis, limits: Limits) -> Option<Result<Value, Diagnostic>> {
    Some(core_text::run(analysis.core.as_ref()?, limits))
}

/// A program in either dialect, to be run by small steps and by the evaluator.
pub struct Stepper(Verified);

impl Stepper {
    /// Infers and checks `source`.
    pub fn new(source: &Source, options: &Options) -> Self {
        Self(Verified::new(source.text(), Dialect::of(source.name()), options))
    }

    /// What `infer step` finds, on a machine that may have a defect. `None` if it is rejected.
    pub fn step(&self, fuel: u64, defect: Option<Defect>) -> Option<Stepped> {
        crate::lab::step::step(&self.0, fuel, defect, None)
    }

    /// What `infer run` finds.
    pub fn run(&self, limits: Limits) -> Option<Result<String, Box<Diagnostic>>> {
        self.0.run(limits)
    }
}

/// `source` with its shapes and without its qualifiers, unless it has a syntax error.
pub fn erase_qualifiers(source: &Source) -> Option<Source> {
    Some(source.edited(&erase(source.text(), Erasure::Qualifiers).ok()?))
}

/// `source` without any annotation, unless it has a syntax error.
pub fn erase_all(source: &Source) -> Option<Source> {
    Some(source.edited(&erase(source.text(), Erasure::All).ok()?))
}

/// For each parameter and inferred quantifier of a function, whether it may be fresh and whether it reaches nothing.
pub fn parameters(analysis: &Analysis) -> Vec<(bool, bool)> {
    let Some(Inferred { tree, generated, solution, .. }) = &analysis.inferred else {
        return Vec::new();
    };
    let layers = tree.nodes.iter().filter_map(|(_, node)| match &node.kind {
        NodeKind::Function(function) => Some(&function.layers),
        _ => None,
    });
    let written = layers.flatten().map(|layer| generated.binders[layer.binder].0);
    let signatures = tree.nodes.iter().filter_map(|(node, _)| generated.signatures.get(&node));
    let inferred = signatures.flat_map(|it| generated.types.layers(it.ty)).map(|abs| abs.parameter);
    let atoms = written.chain(inferred);
    atoms.map(|atom| (solution.is_fresh(atom), solution.is_pure(atom))).collect()
}

/// The edits that add the arenas and the scopes, without any annotation.
pub fn arenas(analysis: &Analysis) -> Vec<Edit> {
    analysis.additions.edits()
}

/// The allocations in a block or a function of `source` that have neither `at` nor `scoped`.
pub fn unscoped(source: &Source) -> Vec<Span> {
    let (ast, _) = syntax::parse(source.text());
    let spans = |is_wanted: fn(&ExprKind) -> bool| {
        ast.exprs.iter().filter(move |(_, expr)| is_wanted(&expr.kind)).map(|(_, expr)| expr.span)
    };
    let scopes = || spans(|kind| matches!(kind, ExprKind::Block(_) | ExprKind::Function(_)));
    let fresh = spans(|kind| matches!(kind, ExprKind::NewRef { placement: Placement::Fresh, .. }));
    fresh.filter(|&allocation| scopes().any(|scope| scope.contains(allocation))).collect()
}

/// What `infer experiment --configuration default,place-arenas --baseline` finds: how many of
/// `sources` the baseline has, and a line for each loss of precision.
pub fn regressions(baseline: &str, sources: Vec<Source>) -> Result<(usize, Vec<String>), String> {
    let baseline = Baseline::parse(baseline.as_bytes())?;
    let configurations = [Switch::Default, Switch::PlaceArenas].map(Configuration::from).to_vec();
    let measured = |source| measure(source, &configurations, 1_000_000, Times::Omitted);
    let programs = sources.into_par_iter().map(measured).collect();
    let comparison = baseline.compare(&Experiment { configurations, programs });
    Ok((comparison.compared, comparison.regressions))
}
