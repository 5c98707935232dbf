//! Harmless rewrites and minimality, on each program of the corpus.

use std::collections::BTreeMap;
use std::sync::Mutex;

use libtest_mimic::{Arguments, Failed, Trial};
use reach_tests::corpus::{self, Entry};
use reach_tests::rewrite::{Harmless, Outcome, Subject};

/// How many rewrites of one kind are tried on one program, unless `INFER_SEEDS` says otherwise.
const LIMIT: usize = 40;

/// How many rewrites have been tried, by kind.
static TRIED: Mutex<BTreeMap<String, usize>> = Mutex::new(BTreeMap::new());

fn main() {
    let limit = std::env::var("INFER_SEEDS").map_or(LIMIT, |n| n.parse().expect("a number"));
    let surface = corpus::entries().into_iter().filter(|entry| !entry.is_core());
    let trials =
        surface.map(|entry| Trial::test(entry.name().to_owned(), move || test(&entry, limit)));
    let arguments = Arguments::from_args();
    let conclusion = libtest_mimic::run(&arguments, trials.collect());
    for (kind, count) in TRIED.lock().unwrap().iter() {
        println!("{kind}: {count} rewrites");
    }
    conclusion.exit();
}

fn test(entry: &Entry, limit: usize) -> Result<(), Failed> {
    let Some(subject) = Subject::new(entry.source.text(), &entry.options) else { return Ok(()) };
    let mut report = String::new();
    let mut note = |kind: String, Outcome { tried, violations }| {
        for violation in violations.iter().take(3) {
            report += &format!("{kind}: {violation}\n");
        }
        *TRIED.lock().unwrap().entry(kind).or_default() += tried;
    };
    for kind in Harmless::ALL {
        note(format!("{kind:?}"), subject.harmless(kind, limit));
    }
    note("Minimality".into(), subject.minimality(limit));
    if report.is_empty() { Ok(()) } else { Err(report.into()) }
}
