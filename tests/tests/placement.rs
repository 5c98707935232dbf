//! What holds of placing arenas and scopes on every program.

use reach_infer::test_support::{Features, arenas, monitor, random_program, unscoped};
use reach_infer::{
    Analysis, Arenas, Binding, BindingKind, Code, Edit, Options, Scopes, Source, Span, analyze,
};
use reach_tests::corpus::{self, render};
use reach_tests::fault::{Fault, seeds, survey};

const STEPS: u64 = 100_000;

const PAR: &str = "def par(f: (() => Unit)^♦, g: (() => Unit)^♦) = { f(); g() }";

fn options(arenas: Arenas, scopes: Scopes) -> Options {
    let mut options = Options::default();
    (options.arenas, options.scopes) = (arenas, scopes);
    options
}

fn with(arenas: Arenas, source: &Source) -> Analysis {
    analyze(source.text(), &options(arenas, Scopes::Written))
}

fn codes(analysis: &Analysis) -> Vec<Code> {
    analysis.diagnostics().iter().map(|diagnostic| diagnostic.code).collect()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Lifetimes {
    Written,
    None,
}

/// Holds random programs to `property`, which tells whether it applied. Gives how often it did.
fn for_all(
    count: u64,
    lifetimes: Lifetimes,
    property: impl Fn(&Source) -> Result<bool, Fault> + Sync,
) -> u64 {
    let program = |seed| {
        let lifetimes = lifetimes == Lifetimes::Written;
        random_program(
            6,
            seed,
            Features { lifetimes, written_shapes: seed % 2 == 1, data: seed % 4 >= 2 },
        )
    };
    let of_well_shaped = |_, text: &str| {
        let source = Source::new("program", text);
        let is_ill = |code: &Code| matches!(code, Code::Syntax | Code::Type | Code::Unbound);
        let outcome = property(&source);
        // Shrinking leads to such programs.
        if outcome.is_err() && codes(&with(Arenas::Written, &source)).iter().any(is_ill) {
            return Ok(false);
        }
        outcome
    };
    let mut applied = 0;
    let result = survey(seeds(count), program, of_well_shaped, |it| applied += u64::from(it));
    result.unwrap_or_else(|report| panic!("\n{report}"));
    applied
}

fn accepted(source: &Source, analysis: &Analysis) -> Result<bool, Fault> {
    match analysis.diagnostics() {
        [] => Ok(true),
        errors => {
            Err(Fault::new(format!("rejected with `{}`", errors[0].code), render(source, errors)))
        }
    }
}

#[test]
fn every_program_without_scopes_or_qualifiers_is_accepted() {
    for_all(800, Lifetimes::None, |source| accepted(source, &with(Arenas::Placed, source)));
}

#[test]
fn one_arena_types_every_such_program_without_data() {
    let applied = for_all(800, Lifetimes::None, |source| match source.text().contains("data ") {
        true => Ok(false),
        false => accepted(source, &with(Arenas::One, source)),
    });
    assert!(applied > 0);
}

/// `text` as the body of a function that runs twice under `par`. The first `kept` of the `def`s that
/// it starts with stay outside, with its declarations.
fn run_twice(text: &str, kept: usize) -> Source {
    let (declarations, lines): (Vec<_>, Vec<_>) =
        text.lines().partition(|line| line.starts_with("data ") || line.starts_with("type "));
    let is_whole = |pair: &&[&str]| {
        pair[0].starts_with("def ")
            && !pair[0].ends_with(['{', '('])
            && !pair[1].starts_with("and ")
    };
    let (outside, inside) = lines.split_at(lines.windows(2).take_while(is_whole).count().min(kept));
    let [declarations, outside, inside] =
        [&declarations[..], outside, inside].map(|it| it.join("\n"));
    let text = format!(
        "{declarations}\n{PAR}\n{outside}\ndef run() = {{\n{inside}\n()\n}}\npar(run, run)\n"
    );
    Source::new("program", text)
}

#[test]
fn two_runs_of_a_program_stay_separate() {
    for kept in [0, usize::MAX] {
        for_all(200, Lifetimes::None, |source| {
            let twice = run_twice(source.text(), kept);
            accepted(&twice, &with(Arenas::Placed, &twice))
        });
    }
}

#[test]
fn a_definition_that_reached_nothing_still_does() {
    let applied = for_all(400, Lifetimes::None, |source| {
        let [before, after] = [Arenas::Written, Arenas::Placed].map(|it| with(it, source));
        let mut closed = before.bindings();
        closed.retain(|it| it.kind == BindingKind::Def && it.reaches.is_empty());
        let is_grown =
            |now: &Binding| !now.reaches.is_empty() && closed.iter().any(|it| it.span == now.span);
        match after.bindings().into_iter().find(is_grown) {
            Some(grown) => Err(Fault::new("a definition has a root", format!("{grown:?}"))),
            None => Ok(!before.diagnostics().is_empty() && !closed.is_empty()),
        }
    });
    assert!(applied > 0);
}

#[test]
fn a_placed_program_runs_safely_and_as_it_did() {
    let applied = for_all(400, Lifetimes::Written, |source| {
        let Some(before) = monitor(&with(Arenas::Written, source), STEPS) else { return Ok(false) };
        let mut has_applied = false;
        for arenas in [Arenas::Placed, Arenas::One] {
            let placed = analyze(source.text(), &options(arenas, Scopes::Placed));
            if !placed.diagnostics().is_empty() {
                continue;
            }
            let after = monitor(&placed, STEPS).ok_or(Fault::new("it does not run", ""))?;
            let is_changed = before.outcome.is_ok() && before.outcome != after.outcome;
            if before.is_unsafe() || is_changed || !after.violations.is_empty() {
                return Err(Fault::new(
                    format!("{arenas:?} changes it"),
                    format!("{before:?}\n{after:?}"),
                ));
            }
            has_applied = true;
        }
        Ok(has_applied)
    });
    assert!(applied > 0);
}

#[test]
fn the_printed_program_types_without_the_flag_and_changes_only_if_it_must() {
    let applied = for_all(400, Lifetimes::Written, |source| {
        let (written, placed) = (with(Arenas::Written, source), with(Arenas::Placed, source));
        if written.diagnostics().is_empty() && written.annotations() != placed.annotations() {
            return Err(Fault::new("it needs no arena, and comes out changed", ""));
        }
        if written.diagnostics().is_empty() || !placed.diagnostics().is_empty() {
            return Ok(false);
        }
        let printed = source.edited(&placed.annotations());
        accepted(&printed, &with(Arenas::Written, &printed))
    });
    assert!(applied > 0);
}

#[test]
fn an_escape_or_an_overlap_stays_an_error() {
    let applied = for_all(400, Lifetimes::Written, |source| {
        let [before, after] = [Arenas::Written, Arenas::Placed].map(|it| codes(&with(it, source)));
        let is_hidden = |code: &Code| before.contains(code) && !after.contains(code);
        if [Code::Escape, Code::Overlap].iter().any(is_hidden) {
            return Err(Fault::new("an error is gone", format!("{before:?} becomes {after:?}")));
        }
        Ok(before.contains(&Code::Escape))
    });
    assert!(applied > 0);
}

#[test]
fn placement_is_suggested_exactly_when_it_works() {
    let applied = for_all(400, Lifetimes::Written, |source| {
        let written = with(Arenas::Written, source);
        if codes(&written).iter().any(|&code| code != Code::Unnameable) {
            return Ok(false);
        }
        let works = with(Arenas::Placed, source).diagnostics().is_empty();
        for diagnostic in written.diagnostics() {
            let help = diagnostic.help.iter().find(|help| help.message.contains("--place-arenas"));
            if help.is_some() != works {
                return Err(Fault::new(format!("it works: {works}"), diagnostic.render(source)));
            }
            if let Some(help) = help.filter(|help| !help.edits.is_empty()) {
                let mended = source.edited(&help.edits);
                accepted(&mended, &with(Arenas::Written, &mended))?;
            }
        }
        Ok(works && !written.diagnostics().is_empty())
    });
    assert!(applied > 0);
}

/// With `--place-scopes`, `source` keeps its verdict, is printed as a program that types without the
/// flag, and can take no other `scoped`. Tells whether any was added.
fn scopes_are_maximal(source: &Source, mut options: Options) -> Result<bool, Fault> {
    let unplaced = analyze(source.text(), &options);
    options.scopes = Scopes::Placed;
    let placed = analyze(source.text(), &options);
    if codes(&placed) != codes(&unplaced) {
        return Err(Fault::new("the verdict changes", render(source, placed.diagnostics())));
    }
    if !placed.diagnostics().is_empty() {
        return Ok(false);
    }
    (options.arenas, options.scopes) = Default::default();
    let printed = source.edited(&placed.annotations());
    accepted(&printed, &analyze(printed.text(), &options))?;
    let bare = source.edited(&arenas(&placed));
    for Span { end, .. } in unscoped(&bare) {
        let more = bare.edited(&[Edit::new(Span { start: end, end }, " scoped ")]);
        if analyze(more.text(), &options).diagnostics().is_empty() {
            return Err(Fault::new(
                "it can take one more",
                format!("{}\n{}", bare.text(), more.text()),
            ));
        }
    }
    Ok(arenas(&placed) != arenas(&unplaced))
}

#[test]
fn no_allocation_that_is_left_can_be_scoped() {
    for lifetimes in [Lifetimes::None, Lifetimes::Written] {
        let property =
            |it: &Source| scopes_are_maximal(it, options(Arenas::Placed, Scopes::Written));
        assert!(for_all(200, lifetimes, property) > 0);
    }
}

#[test]
fn nor_can_one_in_the_corpus() {
    let entries = corpus::entries().into_iter().filter(|entry| !entry.is_core());
    let is_wanted = |source: &Source| {
        let folders = ["/arenas/", "/placement/", "/scopes/"];
        reach_tests::is_long_run() || folders.iter().any(|it| source.name().contains(it))
    };
    for source in entries.map(|entry| entry.source).filter(is_wanted) {
        let mut options = options(Arenas::Placed, Scopes::Written);
        options.path = Some(source.name().into());
        if let Err(Fault { kind, detail }) = scopes_are_maximal(&source, options) {
            panic!("{}: {kind}\n{detail}", source.name());
        }
    }
}
