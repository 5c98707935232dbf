//! The laws of modular inference, on the corpus and on generated programs. See `docs/inference.md`.

use reach_infer::test_support::{Features, random_program};
use reach_infer::{Options, analyze};
use reach_tests::fault::{Fault, seeds, survey};
use reach_tests::laws::clients::Clients;
use reach_tests::laws::{Program, add_callers};
use reach_tests::{corpus, is_long_run};

type Law = fn(&Program, &Program) -> Result<usize, Fault>;

/// The library of `seed`, with those of its callers that are accepted.
fn helpers_and_callers(seed: u64) -> String {
    Clients::new(seed).text(|text| analyze(text, &Options::default()).diagnostics().is_empty())
}

fn random(seed: u64) -> String {
    random_program(0, seed / 2, Features { data: seed % 2 == 1, ..Features::default() })
}

/// Holds each program to `law`, with the next one for a neighbour.
fn holds(law: Law) {
    let (options, count) = (Options::default(), if is_long_run() { 1_000 } else { 100 });
    // Placement is outside the laws, and so is a flag that fits signatures to their callers.
    let is_plain = |text: &str| !text.contains("//~ flags") && !text.contains("import ");
    let entries =
        corpus::entries().into_iter().filter(|it| !it.is_core() && is_plain(it.source.text()));
    let entries = entries.step_by(if is_long_run() { 1 } else { 7 });
    let corpus: Vec<_> = entries.map(|entry| entry.source.text().to_owned()).collect();
    let stored = |index: u64| corpus[index as usize % corpus.len()].clone();
    let families: [(_, &(dyn Fn(u64) -> String + Sync)); 3] = [
        (0..corpus.len() as u64, &stored),
        (seeds(count / 10), &helpers_and_callers),
        (seeds(count), &random),
    ];
    let mut report = String::new();
    for (seeds, program) in families {
        let mut tried = 0;
        let property = |seed, text: &str| {
            let next = program(seed + 1);
            let Some(own) = Program::new(text, &options) else { return Ok(0) };
            law(&own, Program::new(&next, &options).as_ref().unwrap_or(&own))
        };
        report.extend(survey(seeds, program, property, |count| tried += count).err());
        println!("{tried} cases");
        assert!(tried > 0);
    }
    assert!(report.is_empty(), "{report}");
}

#[test]
fn a_signature_does_not_depend_on_later_text() {
    holds(|program, _| program.cut());
}

#[test]
fn annotating_a_library_loses_no_client() {
    holds(|program, _| program.annotate_library());
}

#[test]
fn programs_are_accepted_side_by_side() {
    holds(|program, neighbour| program.side_by_side(neighbour));
}

#[test]
fn a_leak_adds_its_own_error_and_no_other() {
    holds(|program, _| program.add_leak());
}

#[test]
fn one_call_never_changes_another() {
    let property = |_, text: &str| {
        let lines = text.lines().map(|line| format!("{line}\n"));
        let (clients, library): (Vec<_>, Vec<_>) =
            lines.partition(|line| line.starts_with("{ val a"));
        add_callers(&library.concat(), &clients, &Options::default())
    };
    let mut tried = 0;
    let program = |seed| Clients::new(seed).text(|_| true);
    survey(seeds(if is_long_run() { 400 } else { 40 }), program, property, |count| tried += count)
        .unwrap_or_else(|it| panic!("{it}"));
    assert!(tried > 0);
}
