//! Every later build is held to what each release did with its corpus, one test a program.

use libtest_mimic::{Arguments, Failed, Trial};
use reach_infer::{Options, Source, analyze, test_support};
use reach_tests::corpus;
use reach_tests::fault::Fault;
use reach_tests::gate::{Fixture, expectations_hold, holds};

fn main() {
    let mut trials = Vec::new();
    for path in corpus::files("tests/release", "gz") {
        let Fixture { records, baseline } = Fixture::read(&corpus::root().join(&path)).unwrap();
        let release = path.trim_start_matches("tests/release/").trim_end_matches(".json.gz");
        let sources = records.iter().map(|it| Source::new(&it.path, &it.source)).collect();
        let baseline =
            Trial::test(format!("{release}/baseline"), move || meets(&baseline, sources));
        // It infers the corpus three times more, so it is left to the long run.
        trials.push(baseline.with_ignored_flag(!reach_tests::is_long_run()));
        trials.extend(records.into_iter().map(|record| {
            Trial::test(format!("{release}/{}", record.path), move || {
                let outcome = holds(&record).and_then(|()| expectations_hold(&record));
                outcome.map_err(|Fault { kind, detail }| format!("{kind}\n{detail}").into())
            })
        }));
    }
    assert!(!trials.is_empty(), "no release is on record");
    // These are what the gate has found among random programs.
    trials.extend(corpus::files("tests/release", "ra").into_iter().map(|path| {
        let text = std::fs::read_to_string(corpus::root().join(&path)).unwrap();
        Trial::test(path, move || match analyze(&text, &Options::default()).diagnostics() {
            [] => Ok(()),
            errors => Err(corpus::render(&Source::new("", &text), errors).into()),
        })
    }));
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

/// The stored baseline opens whole, and no program has lost precision since.
fn meets(baseline: &str, mut sources: Vec<Source>) -> Result<(), Failed> {
    sources.retain(|source| !source.name().ends_with(".core.ra"));
    let count = sources.len();
    match test_support::regressions(baseline, sources)? {
        (compared, _) if compared != count => Err(format!("{compared} of {count} compared").into()),
        (_, regressions) if regressions.is_empty() => Ok(()),
        (_, regressions) => Err(regressions.join("\n").into()),
    }
}
