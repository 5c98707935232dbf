//! The reference solvers, and the solver without each of its techniques, on the corpus.

use rayon::prelude::*;
use reach_infer::{Code, Options, Solver, analyze};
use reach_solver::Ablation;
use reach_tests::corpus;

/// The programs on which `change` alters what `view` shows of the analysis.
fn differences(
    change: impl Fn(&mut Options) + Sync,
    view: fn(&str, &Options) -> String,
) -> Vec<String> {
    let entries = corpus::entries().into_par_iter();
    let differences = entries.filter(|it| !it.is_core() && !it.is_deferred()).filter_map(|entry| {
        let mut options = entry.options.clone();
        change(&mut options);
        let found = view(entry.source.text(), &options);
        let differs = found != view(entry.source.text(), &entry.options);
        differs.then(|| format!("{}: {found:.300}", entry.name()))
    });
    differences.collect()
}

fn everything(text: &str, options: &Options) -> String {
    let analysis = analyze(text, options);
    format!("{:?}", (analysis.diagnostics(), analysis.bindings(), analysis.core_text()))
}

#[test]
fn the_naive_solver_agrees() {
    assert_eq!(differences(|options| options.solver = Solver::Naive, everything), [""; 0]);
}

#[test]
fn chalk_agrees() {
    assert_eq!(differences(|options| options.solver = Solver::Chalk, everything), [""; 0]);
}

#[test]
fn chalk_refuses_a_large_program_with_limit() {
    let aliases = String::from_iter((1..60_000).map(|i| format!("val x{i} = x{}\n", i - 1)));
    let mut options = Options::default();
    options.solver = Solver::Chalk;
    let analysis = analyze(&format!("val x0 = new Ref(0)\n{aliases}"), &options);
    assert_eq!(Vec::from_iter(analysis.diagnostics().iter().map(|it| it.code)), [Code::Limit]);
}

#[test]
fn the_representation_of_sets_changes_nothing() {
    for ablation in [Ablation::ScannedSets, Ablation::DenseSets] {
        assert_eq!(differences(|options| options.ablation = Some(ablation), everything), [""; 0]);
    }
}

#[test]
fn the_naive_solver_agrees_without_union_find_or_differences() {
    for ablation in [Ablation::NoUnionFind, Ablation::NoDifferences] {
        let view = |text: &str, options: &Options| {
            let analysis = analyze(text, options);
            let internal = analysis.diagnostics().iter().filter(|it| it.code == Code::Internal);
            format!("{:?}", Vec::from_iter(internal))
        };
        let change = |options: &mut Options| {
            (options.solver, options.ablation) = (Solver::Naive, Some(ablation));
        };
        assert_eq!(differences(change, view), [""; 0], "{ablation:?}");
    }
}
