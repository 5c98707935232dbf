//! Compares this tree with an older build of `infer`.
//!
//! It is an example, since `cargo run` and `cargo install --git` need `infer` to be the only binary.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::{Args, Parser};
use rayon::prelude::*;
use reach_tests::fault::{Fault, guarded};
use reach_tests::gate::{Build, Fixture, Record, holds};
use reach_tests::shrink::shrink;
use walkdir::WalkDir;

/// How many programs the older build gets at once, and so how many are in memory.
const BATCH: u64 = 200;

/// The batches take turns at these flags of `infer generate`.
const SERIES: [&[&str]; 3] = [&[], &["--written-shapes"], &["--no-lifetimes"]];

const EVERY_FLAG: &str = "default,place-arenas,one-arena,unfold-only,no-coercions,\
    no-qualifier-generalisation,precise-parameters,solver=naive,solver=chalk";

/// Hold this tree to an older build of `infer`
#[derive(Parser)]
enum Gate {
    /// Fail if a program that OLD accepts is rejected, has another value, or has a new root
    Compare(Compare),
    /// Write what OLD does with the corpus of its checkout, as a fixture for `tests/release`
    Record {
        /// A commit, or the path of a binary
        old: String,
        /// A checkout of that commit
        checkout: PathBuf,
        /// The new file
        fixture: PathBuf,
    },
}

#[derive(Args)]
struct Compare {
    /// A commit, which is built once under `target/gate`, or the path of a binary
    old: String,
    /// How many random programs, from OLD's `infer generate`
    #[arg(long, default_value_t = 3 * BATCH)]
    count: u64,
    /// The seed of the first batch. Each later batch takes the next
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Take the `.ra` files under this path in place of random programs
    #[arg(long, value_name = "PATH", conflicts_with_all = ["count", "seed"])]
    programs: Option<PathBuf>,
    /// The inference flags, without their dashes. Each is tried alone, on every program
    #[arg(long, value_delimiter = ',', default_value = EVERY_FLAG)]
    flags: Vec<String>,
    /// Save each program that fails in this folder, for `--programs`
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// Print the shortest program of each kind of fault as it is, and do not shrink it
    #[arg(long)]
    no_shrink: bool,
}

/// What came of the programs under one flag.
#[derive(Default)]
struct Tally {
    tried: usize,
    accepted: usize,
    /// By kind, how many, and the shortest.
    faults: BTreeMap<String, (usize, Record)>,
}

fn main() -> ExitCode {
    let outcome = match Gate::parse() {
        Gate::Compare(compare) => compare.run(),
        Gate::Record { old, checkout, fixture } => record(&old, &checkout, &fixture),
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(2)
    })
}

fn record(old: &str, checkout: &Path, fixture: &Path) -> Result<ExitCode> {
    let programs = read(&checkout.join("corpus"))?.into_iter();
    let mut records: Vec<_> =
        programs.map(|(name, text)| Record::new(format!("corpus/{name}"), text, &[])).collect();
    Build::find(old)?.record(&mut records)?;
    let baseline = fs::read_to_string(checkout.join("corpus/baseline.json"))
        .context("cannot read the baseline")?;
    let written = Fixture { records, baseline }.write(fixture);
    written.with_context(|| format!("cannot write {}", fixture.display()))?;
    Ok(ExitCode::SUCCESS)
}

/// The `.ra` files under `path`, each with its name from there.
fn read(path: &Path) -> Result<Vec<(String, String)>> {
    let base = if path.is_file() { path.parent().unwrap_or(path) } else { path };
    let mut programs = Vec::new();
    for entry in WalkDir::new(path).sort_by_file_name() {
        let file = entry?.into_path();
        if file.extension().is_some_and(|extension| extension == "ra") {
            let text = fs::read_to_string(&file);
            let text = text.with_context(|| format!("cannot read {}", file.display()))?;
            programs.push((file.strip_prefix(base)?.to_string_lossy().replace('\\', "/"), text));
        }
    }
    ensure!(!programs.is_empty(), "{} has no `.ra` file", path.display());
    Ok(programs)
}

fn judge(record: &Record) -> Result<(), Fault> {
    guarded(&record.source, || holds(record))
}

impl Compare {
    fn run(&self) -> Result<ExitCode> {
        let old = Build::find(&self.old)?;
        let mut tallies: Vec<_> = self.flags.iter().map(|_| Tally::default()).collect();
        if let Some(path) = &self.programs {
            for batch in read(path)?.chunks(BATCH as usize) {
                self.add(&old, batch, &mut tallies)?;
            }
        } else {
            let bar = indicatif::ProgressBar::new(self.count);
            for batch in 0..self.count.div_ceil(BATCH) {
                let (seed, count) = (self.seed.wrapping_add(batch), self.count - batch * BATCH);
                let series = SERIES[(seed % SERIES.len() as u64) as usize];
                self.add(&old, &old.generate(seed, count.min(BATCH), series)?, &mut tallies)?;
                bar.inc(count.min(BATCH));
            }
            bar.finish_and_clear();
        }
        for (flag, Tally { tried, accepted, faults }) in self.flags.iter().zip(&tallies) {
            let failed: usize = faults.values().map(|(count, _)| count).sum();
            println!("{flag}: {tried} tried, {accepted} accepted by {}, {failed} fail", self.old);
        }
        for (flag, tally) in self.flags.iter().zip(&tallies) {
            for (kind, (count, shortest)) in &tally.faults {
                println!("\n=== {flag}: {kind} ({count} of them; {})", shortest.path);
                println!("{}", self.example(&old, kind, shortest));
            }
        }
        ensure!(tallies.iter().any(|tally| tally.accepted > 0), "nothing was accepted to compare");
        Ok(u8::from(tallies.iter().any(|tally| !tally.faults.is_empty())).into())
    }

    fn add(&self, old: &Build, programs: &[(String, String)], tallies: &mut [Tally]) -> Result<()> {
        for (flag, tally) in self.flags.iter().zip(tallies) {
            let flags = Vec::from_iter((flag != "default").then(|| format!("--{flag}")));
            let mut records: Vec<_> =
                programs.iter().map(|(name, text)| Record::new(name, text, &flags)).collect();
            old.record(&mut records)?;
            tally.tried += records.len();
            tally.accepted += records.iter().filter(|record| !record.forms.is_empty()).count();
            let faults = records.into_par_iter().filter_map(|it| Some((judge(&it).err()?, it)));
            for (fault, record) in faults.collect::<Vec<_>>() {
                if let Some(folder) = &self.keep {
                    let path = folder.join(&record.path);
                    fs::create_dir_all(path.with_file_name(""))
                        .and_then(|()| fs::write(&path, &record.source))
                        .with_context(|| format!("cannot write {}", path.display()))?;
                }
                let (count, shortest) =
                    tally.faults.entry(fault.kind).or_insert((0, record.clone()));
                *count += 1;
                if record.source.len() < shortest.source.len() {
                    *shortest = record;
                }
            }
        }
        Ok(())
    }

    /// A small program that the two builds differ on in the way that they do on `record`.
    fn example(&self, old: &Build, kind: &str, record: &Record) -> String {
        let fault = |text: &str| {
            let mut records = [Record::new(&record.path, text, &record.flags)];
            old.record(&mut records).ok()?;
            judge(&records[0]).err().filter(|fault| fault.kind == kind)
        };
        let text = match self.no_shrink {
            true => record.source.clone(),
            false => shrink(&record.source, |text| fault(text).is_some()),
        };
        format!("{text}---\n{}", fault(&text).map(|fault| fault.detail).unwrap_or_default())
    }
}
