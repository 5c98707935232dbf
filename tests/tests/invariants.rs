//! Harmless rewrites and minimality, on each program of the corpus.
//!
//! `tests/violations.txt` lists the programs on which inference is known to break an invariant.
//! Any other violation fails. `UPDATE_EXPECT=1` rewrites the list.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::sync::Mutex;

use libtest_mimic::{Arguments, Failed, Trial};
use reach_infer::{analyze, test_support};
use reach_tests::corpus::{self, Entry};
use reach_tests::rewrite::{Outcome, Subject};
use reach_tests::seeds;

/// By invariant, how many rewrites have been tried and how many broke it.
static COUNTS: Mutex<BTreeMap<String, (usize, usize)>> = Mutex::new(BTreeMap::new());

/// The lines of the list: a program and an invariant.
static KNOWN: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());

fn main() {
    let list = corpus::root().join("tests/violations.txt");
    KNOWN.lock().unwrap().extend(fs::read_to_string(&list).unwrap().lines().map(String::from));
    let surface = corpus::entries().into_iter().filter(|entry| !entry.is_core());
    let trials = surface.map(|entry| {
        let is_deferred = entry.is_deferred();
        Trial::test(entry.name().to_owned(), move || test(&entry)).with_ignored_flag(is_deferred)
    });
    let arguments = Arguments::from_args();
    let conclusion = libtest_mimic::run(&arguments, trials.collect());
    for (invariant, (tried, broken)) in COUNTS.lock().unwrap().iter() {
        println!("{invariant}: {broken} violations in {tried} rewrites");
    }
    if corpus::is_blessing() {
        let lines: String = KNOWN.lock().unwrap().iter().map(|line| format!("{line}\n")).collect();
        fs::write(list, lines).unwrap();
    }
    conclusion.exit();
}

fn test(entry: &Entry) -> Result<(), Failed> {
    // Annotations name the arenas that inference adds, so those are written first.
    let arenas = test_support::arenas(&analyze(entry.source.text(), &entry.options));
    let source = entry.source.edited(&arenas);
    let Some(subject) = Subject::new(source.text(), &entry.options) else { return Ok(()) };
    let mut report = String::new();
    for (invariant, Outcome { tried, violations }) in subject.invariants(seeds(20) as usize) {
        let line = format!("{} {invariant}", entry.name());
        let mut known = KNOWN.lock().unwrap();
        match violations.first() {
            Some(_) if corpus::is_blessing() => _ = known.insert(line),
            None if corpus::is_blessing() => _ = known.remove(&line),
            Some(violation) if !known.contains(&line) => {
                report += &format!("{invariant}: {violation}\n");
            }
            Some(violation) if std::env::var_os("INFER_SEEDS").is_some() => {
                println!("known: {line}: {violation}");
            }
            _ => {}
        }
        let mut counts = COUNTS.lock().unwrap();
        let count = counts.entry(invariant).or_default();
        *count = (count.0 + tried, count.1 + violations.len());
    }
    if report.is_empty() { Ok(()) } else { Err(report.into()) }
}
