//! `infer run`.

use std::path::PathBuf;
use std::time::Instant;

use clap::{Args, ValueHint};
use reach_core::Limits;

use super::InferenceFlags;
use super::console::{Console, Status};
use super::inputs::Input;
use super::verdict::{Output, Reporting, Verdict};
use crate::driver::dialect::{Dialect, Verified};

/// Infer, check and evaluate a program, and print its value
///
/// A file named `*.core.ra` is a core program, and goes to the checker alone.
#[derive(Debug, Args)]
#[command(after_help = "Examples:\n  infer run prog.ra\n  echo '!new Ref(6) * 7' | infer run -")]
pub(super) struct Run {
    /// The program, or `-` for standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    path: PathBuf,
    /// Stop with `limit` after this many steps
    #[arg(long, value_name = "N", default_value_t = Limits::default().steps)]
    fuel: u64,
    #[command(flatten)]
    reporting: Reporting,
    #[command(flatten)]
    inference: InferenceFlags,
}

impl Run {
    pub(super) fn execute(&self, console: &mut Console) -> Status {
        let mut limits = Limits::default();
        limits.steps = self.fuel;
        self.reporting.each(console, &[Input::new(&self.path)], |input, source| {
            let checked = Verified::new(
                source.text(),
                Dialect::of(source.name()),
                &input.options(&self.inference.options()),
            );
            let mut verdict = Verdict::of_checked(&checked, self.reporting.format);
            let start = Instant::now();
            match checked.run(limits) {
                Some(Ok(value)) => {
                    verdict.output = Output::Text(format!("{value}\n"));
                    verdict.facts.value = Some(value);
                }
                Some(Err(error)) => verdict.diagnostics.push(*error),
                None => return verdict,
            }
            verdict.timings.push(("run", start.elapsed()));
            verdict
        })
    }
}
