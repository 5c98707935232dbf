//! `infer erase`.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::console::{Console, Status};
use super::rewrite::Rewrite;
use super::verdict::{Format, Reporting, Verdict};
use crate::lab::erase::{Erasure, erase};
use crate::lab::monitor::contracts;
use crate::present::render::Warning;

/// Remove qualifiers, or every annotation, from programs
///
/// It removes qualifiers, capture sets, qualifier variables and their arguments, and keeps shapes.
/// The program has to parse, but need not be well typed.
#[derive(Debug, Args)]
#[command(after_help = "Examples:\n  infer erase prog.ra\n  infer erase --all --write src")]
pub(super) struct Erase {
    /// Programs, directories of `.ra` files, or `-` for standard input
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Also remove types, type parameters, type arguments and aliases
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    rewrite: Rewrite,
    #[command(flatten)]
    reporting: Reporting,
}

impl Erase {
    pub(super) fn execute(&self, console: &mut Console) -> Status {
        if self.reporting.format == Format::Json && !self.rewrite.is_for_file() {
            return console.error(
                "the erased program and `--format json` both need standard output; add `--write`",
            );
        }
        let job = match self.rewrite.job(&self.paths, self.reporting.format) {
            Ok(job) => job,
            Err(message) => return console.error(message),
        };
        let erasure = if self.all { Erasure::All } else { Erasure::Qualifiers };
        job.run(console, &self.reporting, |input, source| match erase(source.text(), erasure) {
            Ok(edits) => {
                let pars =
                    contracts::pars(source.text()).into_iter().filter(|par| par.has_contract);
                let message =
                    "this erases the contract of `par`, whose tasks may then share an arena";
                let warnings =
                    pars.map(|par| Warning { at: par.at, message: message.into() }).collect();
                Verdict {
                    output: job.deliver(input, source, &edits),
                    warnings,
                    ..Verdict::default()
                }
            }
            Err(errors) => Verdict::rejected(errors),
        })
    }
}
