//! The corpus, one test a file. `UPDATE_EXPECT=1` rewrites the snapshots of the diagnostics.

use std::collections::BTreeSet;
use std::fs;

use libtest_mimic::{Arguments, Failed, Trial};
use reach_infer::{Diagnostic, Source, analyze, check_core, unmet_expectations};
use reach_tests::corpus::{self, Entry, is_blessing};
use reach_tests::round_trip;

const SNAPSHOTS: &str = "tests/snapshots";
const BLESS: &str = "UPDATE_EXPECT=1 cargo test -p reach-tests --test corpus";

fn main() {
    let entries = corpus::entries();
    assert!(!entries.is_empty(), "the corpus is empty");
    let names: BTreeSet<_> = entries.iter().map(snapshot).collect();
    let mut trials: Vec<_> = entries
        .into_iter()
        .map(|entry| Trial::test(entry.name().to_owned(), move || test(&entry)))
        .collect();
    trials.push(Trial::test("every_snapshot_has_a_program", move || {
        let found = corpus::files(SNAPSHOTS, "txt");
        found.iter().filter(|path| !names.contains(*path)).try_for_each(|path| is_absent(path))
    }));
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn test(entry: &Entry) -> Result<(), Failed> {
    let Entry { source, options } = entry;
    meets_expectations(source)?;
    let core = if entry.is_core() {
        match check_core(source.text()) {
            Ok(core) => round_trip::read_core(&core.to_string())?,
            Err(errors) => return is_rejected_as_before(entry, &errors),
        }
    } else {
        let analysis = analyze(source.text(), options);
        if !analysis.diagnostics().is_empty() {
            return is_rejected_as_before(entry, analysis.diagnostics());
        }
        let annotated = round_trip::annotated(source, &analysis, options)?;
        meets_expectations(&annotated)
            .map_err(|unmet| format!("once annotated, {unmet}\n{}", annotated.text()))?;
        round_trip::emitted_core(&analysis)?
    };
    round_trip::expanded(core.program())?;
    is_absent(&snapshot(entry))
}

fn meets_expectations(source: &Source) -> Result<(), String> {
    let mut report = String::new();
    for unmet in unmet_expectations(source) {
        report += &format!("{unmet}\n{}", corpus::render(source, unmet.diagnostic.as_slice()));
    }
    if report.is_empty() { Ok(()) } else { Err(report) }
}

fn snapshot(entry: &Entry) -> String {
    format!("{SNAPSHOTS}/{}.txt", entry.name().trim_end_matches(".ra"))
}

fn is_rejected_as_before(entry: &Entry, errors: &[Diagnostic]) -> Result<(), Failed> {
    let path = corpus::root().join(snapshot(entry));
    if is_blessing() {
        fs::create_dir_all(path.with_file_name(""))?;
    } else if !path.exists() {
        return Err(format!("the diagnostic has no snapshot yet: run `{BLESS}`").into());
    }
    expect_test::expect_file![path].assert_eq(&corpus::render(&entry.source, errors));
    Ok(())
}

/// No rejected program goes with the snapshot at `path`.
fn is_absent(path: &str) -> Result<(), Failed> {
    let file = corpus::root().join(path);
    match file.exists() {
        false => Ok(()),
        true if is_blessing() => Ok(fs::remove_file(file)?),
        true => Err(format!("{path} belongs to no rejected program: run `{BLESS}`").into()),
    }
}
