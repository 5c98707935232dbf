//! `infer step`.

use std::path::PathBuf;
use std::time::Instant;

use clap::{Args, ValueHint};

use super::InferenceFlags;
use super::console::{Console, Status};
use super::inputs::Input;
use super::verdict::{Format, Output, Reporting, Verdict};
use crate::driver::dialect::{Dialect, Verified};
use crate::lab::step::{Stepped, step};

/// Run a program by the paper's small steps, and check that each preserves its type
///
/// For each step it shows the rule, the new term, the store and the killed arenas. A file named
/// `*.core.ra` is a core program, and goes to the checker alone.
#[derive(Debug, Args)]
#[command(
    after_help = "Examples:\n  infer step prog.ra\n  infer step --quiet --fuel 100000 prog.ra"
)]
pub(super) struct Step {
    /// The program, or `-` for standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    path: PathBuf,
    /// Print only the count of steps and the value
    #[arg(short, long)]
    quiet: bool,
    /// Stop with `limit` after this many steps
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    fuel: u64,
    #[command(flatten)]
    reporting: Reporting,
    #[command(flatten)]
    inference: InferenceFlags,
}

impl Step {
    pub(super) fn execute(&self, console: &mut Console) -> Status {
        self.reporting.each(console, &[Input::new(&self.path)], |input, source| {
            let options = input.options(&self.inference.options());
            let checked = Verified::new(source.text(), Dialect::of(source.name()), &options);
            let mut verdict = Verdict::of_checked(&checked, self.reporting.format);
            let (start, mut trace) = (Instant::now(), Vec::new());
            let run = step(&checked, self.fuel, None, (!self.quiet).then_some(&mut trace));
            let Some(Stepped { steps, value }) = run else { return verdict };
            verdict.timings.push(("step", start.elapsed()));
            verdict.facts.steps = Some(steps);
            let mut text = String::new();
            if self.reporting.format != Format::Json {
                text.extend((1..).zip(&trace).map(|(number, step)| format!("{number}. {step}")));
            } else if !self.quiet {
                verdict.facts.trace = serde_json::to_value(&trace).ok();
            }
            match value {
                Ok(value) => {
                    text += &format!("steps: {steps}\nvalue: {value}\n");
                    verdict.facts.value = Some(value);
                }
                Err(error) => verdict.diagnostics.push(*error),
            }
            verdict.output = Output::Text(text);
            verdict
        })
    }
}
