//! Under any flags, the output is accepted under the same flags, and does not change again.
//!
//! Each program takes a few combinations in turn, so that all are met often. `INFER_SEEDS=N` gives
//! every program all of them, and sets the number of random programs.

use rayon::prelude::*;
use reach_infer::test_support::{Features, random_program};
use reach_infer::{
    Arenas, Avoidance, Generalisation, Instances, Options, Parameters, Scopes, Source, analyze,
};
use reach_tests::{corpus, round_trip, seeds};

/// The ordinary suite leaves out longer programs, and those that bring a library along.
const LONG: usize = 550;

fn combinations() -> Vec<Options> {
    let mut all = Vec::new();
    for arenas in [Arenas::Written, Arenas::Placed, Arenas::One] {
        for avoidance in [Avoidance::Coercions, Avoidance::SelfReferences, Avoidance::Unfolding] {
            for (generalisation, instances) in [
                (Generalisation::Qualifiers, Instances::OnDemand),
                (Generalisation::Qualifiers, Instances::Never),
                (Generalisation::Shapes, Instances::OnDemand),
            ] {
                for parameters in [Parameters::Growing, Parameters::Precise] {
                    let mut options = Options::default();
                    (options.arenas, options.avoidance) = (arenas, avoidance);
                    (options.generalisation, options.parameters) = (generalisation, parameters);
                    options.instances = instances;
                    all.push(options.clone());
                    options.scopes = Scopes::Placed;
                    all.push(options);
                }
            }
        }
    }
    all
}

fn is_thorough() -> bool {
    std::env::var_os("INFER_SEEDS").is_some()
}

/// Tries each program under `each` combinations, and fails with the shortest that is not stable.
fn are_stable(programs: &[Source], each: usize) {
    let all = combinations();
    let each = if is_thorough() { all.len() } else { each.min(all.len()) };
    let outcomes = (0..programs.len() * each).into_par_iter().filter_map(|turn| {
        // The stride shares no factor with the number of combinations.
        let (source, options) = (&programs[turn / each], &all[turn * 13 % all.len()]);
        let options = &mut options.clone();
        options.path = Some(source.name().into());
        let analysis = analyze(source.text(), options);
        analysis.diagnostics().is_empty().then(|| {
            let failure = round_trip::annotated(source, &analysis, options).err()?;
            Some((source.text().len(), format!("{} under {options:?}: {failure}", source.name())))
        })
    });
    let outcomes: Vec<_> = outcomes.collect();
    assert!(outcomes.len() >= programs.len() / 2, "only {} are accepted", outcomes.len());
    if let Some((_, shortest)) = outcomes.iter().flatten().min() {
        let failures = outcomes.iter().flatten().count();
        panic!("{failures} of {} fail, such as {shortest}", outcomes.len());
    }
}

#[test]
fn small_programs_are_stable_under_every_combination() {
    let programs = [
        "val f = fun g(x) = x",
        "val a = new Ref(1)",
        "val _arena = new Ref(); val a = new Ref(1)",
        "val _arena = new Ref(); def f(_arena) = new Ref(_arena + 1)",
        "val slot = new Ref(new Ref(1))\nslot := new Ref(2)",
    ];
    are_stable(&programs.map(|text| Source::new(text, text)), usize::MAX);
}

#[test]
fn the_corpus_is_stable() {
    let entries = corpus::entries().into_iter().filter(|entry| !entry.is_core());
    let is_short = |source: &Source| source.text().len() < LONG && !source.name().contains("/std/");
    let programs = entries.map(|entry| entry.source);
    let programs: Vec<_> = programs.filter(|it| is_thorough() || is_short(it)).collect();
    are_stable(&programs, 3);
}

#[test]
fn random_programs_are_stable() {
    let programs = (0..seeds(120)).map(|index| {
        let features = Features {
            lifetimes: index % 3 == 0,
            written_shapes: index % 2 == 1,
            data: index % 5 == 0,
        };
        Source::new(format!("{index}.ra"), random_program(17, index, features))
    });
    are_stable(&programs.collect::<Vec<_>>(), 3);
}
