//! What holds of arena placement on every program.

use reach_infer::test_support::{Features, monitor, random_program};
use reach_infer::{Analysis, Arenas, Code, Options, Source, analyze};
use reach_tests::corpus::render;

const STEPS: u64 = 100_000;

fn with(arenas: Arenas, source: &Source) -> Analysis {
    let mut options = Options::default();
    options.arenas = arenas;
    analyze(source.text(), &options)
}

fn codes(analysis: &Analysis) -> Vec<Code> {
    analysis.diagnostics().iter().map(|diagnostic| diagnostic.code).collect()
}

/// Fails with the shortest program that `property` does not hold of.
fn for_all(lifetimes: bool, property: impl Fn(&Source) -> Result<(), String>) {
    let count = std::env::var("INFER_SEEDS").map_or(400, |count| count.parse().unwrap());
    let failures = (0..count).filter_map(|index| {
        let features = Features { lifetimes, written_shapes: index % 2 == 1, data: false };
        let source = Source::new(format!("{index}.ra"), random_program(6, index, features));
        let failure = property(&source).err()?;
        Some((source.text().len(), format!("{}:\n{}\n{failure}", source.name(), source.text())))
    });
    let failures: Vec<_> = failures.collect();
    if let Some((_, shortest)) = failures.iter().min() {
        panic!("{} of {count} fail, such as {shortest}", failures.len());
    }
}

fn accepted(source: &Source, analysis: &Analysis) -> Result<(), String> {
    match analysis.diagnostics() {
        [] => Ok(()),
        errors => Err(render(source, errors)),
    }
}

#[test]
fn every_program_without_scopes_or_qualifiers_is_accepted() {
    for_all(false, |source| accepted(source, &with(Arenas::Placed, source)));
}

#[test]
fn one_arena_types_every_such_program() {
    for_all(false, |source| accepted(source, &with(Arenas::One, source)));
}

#[test]
fn a_placed_program_runs_safely_and_as_it_did() {
    for_all(true, |source| {
        let before = monitor(&with(Arenas::Written, source), STEPS).ok_or("it is ill-shaped")?;
        for arenas in [Arenas::Placed, Arenas::One] {
            let placed = with(arenas, source);
            if !placed.diagnostics().is_empty() {
                continue;
            }
            let after = monitor(&placed, STEPS).ok_or("it does not run")?;
            let is_changed = before.outcome.is_ok() && before.outcome != after.outcome;
            if before.is_unsafe() || is_changed || !after.violations.is_empty() {
                return Err(format!("{arenas:?} takes {before:?}\nto {after:?}"));
            }
        }
        Ok(())
    });
}

#[test]
fn the_printed_program_types_without_the_flag_and_changes_only_if_it_must() {
    for_all(true, |source| {
        let (written, placed) = (with(Arenas::Written, source), with(Arenas::Placed, source));
        if written.diagnostics().is_empty() && written.annotations() != placed.annotations() {
            return Err("it needs no arena, and comes out changed".into());
        }
        if written.diagnostics().is_empty() || !placed.diagnostics().is_empty() {
            return Ok(());
        }
        let printed = source.edited(&placed.annotations());
        assert_eq!(printed.text().lines().count(), source.text().lines().count());
        accepted(&printed, &with(Arenas::Written, &printed))
    });
}

#[test]
fn an_escape_or_an_overlap_stays_one() {
    for_all(true, |source| {
        let [before, after] =
            [Arenas::Written, Arenas::Placed].map(|arenas| codes(&with(arenas, source)));
        let is_hidden = |code: &Code| before.contains(code) && !after.contains(code);
        if [Code::Escape, Code::Overlap].iter().any(is_hidden) {
            return Err(format!("{before:?} becomes {after:?}"));
        }
        Ok(())
    });
}

#[test]
fn placement_is_suggested_exactly_when_it_works() {
    for_all(true, |source| {
        let written = with(Arenas::Written, source);
        if codes(&written).iter().any(|&code| code != Code::Unnameable) {
            return Ok(());
        }
        let works = with(Arenas::Placed, source).diagnostics().is_empty();
        for diagnostic in written.diagnostics() {
            let help = diagnostic.help.iter().find(|help| help.message.contains("--place-arenas"));
            if help.is_some() != works {
                return Err(format!("it works: {works}\n{}", diagnostic.render(source)));
            }
            if let Some(help) = help.filter(|help| !help.edits.is_empty()) {
                let mended = source.edited(&help.edits);
                accepted(&mended, &with(Arenas::Written, &mended))?;
            }
        }
        Ok(())
    });
}
