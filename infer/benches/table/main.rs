//! Prints the tables of `docs/performance.md`: `cargo bench -p reach-infer [-- TABLE…]`.

mod editing;
mod families;
mod joined;
mod measure;
mod tables;
mod traps;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Parser;
use clap::builder::PossibleValuesParser;
use measure::{Bench, Clock};
use tables::TABLES;

/// Measure `infer`. Relative paths start at the package's folder, `infer/`
#[derive(Parser)]
struct Arguments {
    /// Only these tables
    #[arg(value_parser = PossibleValuesParser::new(TABLES.map(|(name, _)| name)))]
    tables: Vec<String>,
    /// Measure this binary in place of the one that cargo has built
    #[arg(long, default_value = env!("CARGO_BIN_EXE_infer"))]
    binary: PathBuf,
    /// How whole processes are timed
    #[arg(long, value_enum, default_value = "wall")]
    clock: Clock,
    /// Run each command this often, in place of each table's own number
    #[arg(long)]
    runs: Option<NonZeroUsize>,
    /// Leave the programs in this folder
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() {
    // `cargo test --all-targets` runs this too, but without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
    let Arguments { tables, binary, clock, runs, keep, .. } = Arguments::parse();
    let temporary = tempfile::tempdir().expect("a temporary directory can be made");
    let directory = keep.unwrap_or_else(|| temporary.path().into());
    let bench = Bench { binary, clock, runs: runs.map(NonZeroUsize::get), directory };
    for (name, table) in TABLES {
        if tables.is_empty() || tables.iter().any(|wanted| wanted == name) {
            println!("### {name}\n");
            table(&bench);
            println!();
        }
    }
}
