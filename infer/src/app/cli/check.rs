//! `infer check`.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::console::{Console, Status};
use super::inputs;
use super::verdict::{Reporting, Verdict};
use crate::Options;
use crate::driver::dialect::{Dialect, Verified};

const RECURSIVE_DATA: &str =
    "this verdict assumes the rules for recursive data, which the proof does not cover";

/// Verify core programs with the checker alone
///
/// Nothing is inferred: an omitted qualifier means `{}`. If all is well it prints nothing, or
/// a note that the verdict rests on recursive data.
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  infer --emit core prog.ra | infer check -")]
pub(super) struct Check {
    /// Core programs, directories of `.ra` files, or `-` for standard input
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    reporting: Reporting,
}

impl Check {
    pub(super) fn execute(&self, console: &mut Console) -> Status {
        self.reporting.each(console, &inputs::expand(&self.paths), |_, source| {
            let checked = Verified::new(source.text(), Dialect::Core, &Options::default());
            let verdict = Verdict::of_checked(&checked, self.reporting.format);
            Verdict { note: verdict.facts.uses_recursive_data.then_some(RECURSIVE_DATA), ..verdict }
        })
    }
}
