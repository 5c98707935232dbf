//! `infer experiment`.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValue, TypedValueParser};
use clap::{Arg, Args, ValueEnum, ValueHint};
use indicatif::{ProgressBar, ProgressDrawTarget};

use super::console::{Console, Status, reason};
use super::inputs::{self, Input, ReadError};
use super::{batch, files, panics};
use crate::driver::dialect::Dialect;
use crate::lab::experiment::baseline::{Baseline, Comparison};
use crate::lab::experiment::table::{self, Extent};
use crate::lab::experiment::{
    self, Configuration, Program, Switch, Times, data, difference, html, latex, measure,
};
use crate::present::render::{self, Warning};
use crate::{Diagnostic, Source};

/// A shorter run shows no progress bar.
const QUIET: Duration = Duration::from_millis(500);

const EXAMPLES: &str = "\
Examples:
  infer experiment corpus --report out.html
  infer experiment corpus --configuration default,place-arenas+unfold-only --format differences
  infer experiment corpus --format json --no-times > old.json
  infer experiment corpus --baseline old.json";

/// Compare configurations of inference on a set of programs, and against a run of each
///
/// Core programs are left out, and `//~` comments have no effect but under `flags`. A rejected program is a result,
/// and not an error.
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Experiment {
    /// Programs, directories of `.ra` files, or `-` for standard input
    #[arg(value_name = "PATH", required = true, value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// How to report
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Also write a page with charts
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    report: Option<PathBuf>,
    /// Fail if a program is newly rejected or a binding's roots grew, since this JSON was written
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    baseline: Option<PathBuf>,
    /// Use only these configurations; `a+b` is both together
    #[arg(long, value_parser = Switches, value_name = "NAME", value_delimiter = ',')]
    configuration: Vec<Configuration>,
    /// Add a row for each program to the tables
    #[arg(long)]
    per_program: bool,
    /// Leave out the times, so that equal runs give equal output
    #[arg(long)]
    no_times: bool,
    /// Stop each run after this many steps
    #[arg(long, value_name = "N", default_value_t = 1_000_000)]
    fuel: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
enum Format {
    /// Tables for a terminal
    #[default]
    Human,
    /// A row for each program and configuration
    Csv,
    /// Everything, with the roots of each binding; `--baseline` reads it
    Json,
    /// The tables, for a paper
    Latex,
    /// The programs and bindings that differ from the first configuration
    Differences,
}

/// Reads a [`Configuration`], and offers the single switches to the help and to completions.
#[derive(Clone)]
struct Switches;

impl TypedValueParser for Switches {
    type Value = Configuration;

    fn parse_ref(
        &self,
        command: &clap::Command,
        argument: Option<&Arg>,
        value: &OsStr,
    ) -> Result<Configuration, clap::Error> {
        (|text: &str| text.parse::<Configuration>()).parse_ref(command, argument, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(Switch::value_variants().iter().filter_map(Switch::to_possible_value)))
    }
}

impl Experiment {
    pub(super) fn execute(&self, console: &mut Console) -> Status {
        self.try_execute(console).unwrap_or_else(|message| console.error(&message))
    }

    fn try_execute(&self, console: &mut Console) -> Result<Status, String> {
        let baseline = self.baseline.as_deref().map(read_baseline).transpose()?;
        let mut inputs = inputs::expand(&self.paths);
        if let Some(report) = &self.report {
            files::protect("--report", report, &inputs)?;
            files::protect("--report", report, self.baseline.clone().map(Input::Named).as_slice())?;
        }
        inputs.retain(|input| Dialect::of(&input.name()) == Dialect::Surface);
        if inputs.is_empty() {
            return Err("there are only core programs, in which nothing is inferred".into());
        }
        let (experiment, mut status) = self.conduct(&inputs, console);
        if experiment.programs.is_empty() {
            return Ok(status);
        }
        for program in &experiment.programs {
            for &at in &program.idle_pars {
                let message = "this `par` has no contract, so no race in it is seen; write `^♦` on \
                               the types of its two tasks";
                console.eprint(&Warning { at, message: message.into() }.short(&program.source));
            }
        }
        let extent = if self.per_program { Extent::Programs } else { Extent::Totals };
        console.print_program(&match self.format {
            Format::Human => table::text(&experiment, extent),
            Format::Differences => difference::text(&experiment),
            Format::Csv => data::csv(&experiment),
            Format::Json => data::json(&experiment),
            Format::Latex => latex::tables(&experiment, extent),
        });
        let mut comparison = baseline.map(|baseline| baseline.compare(&experiment));
        if let Some(comparison) = &mut comparison {
            // A file that still exists was only left out of this experiment.
            comparison.missing.retain(|path| !Path::new(path).exists());
        }
        if let Some(path) = &self.report
            && let Err(message) =
                files::write_report(path, &html::page(&experiment, comparison.as_ref()))
        {
            status = status.max(console.error(&message));
        }
        Ok(status.max(comparison.map_or(status, |it| gate(&it, &experiment, console))))
    }

    fn conduct(&self, inputs: &[Input], console: &mut Console) -> (experiment::Experiment, Status) {
        let mut configurations = self.configuration.clone();
        configurations.sort_unstable();
        configurations.dedup();
        if configurations.is_empty() {
            configurations = Configuration::standard();
        }
        let times = if self.no_times { Times::Omitted } else { Times::Measured };
        let work = |input: &Input| -> Result<Program, Trouble> {
            let source = input.read().map_err(Trouble::Input)?;
            panics::catch(|| measure(source, &configurations, self.fuel, times))
                .map_err(Trouble::Bug)
        };
        let bar =
            ProgressBar::with_draw_target(Some(inputs.len() as u64), ProgressDrawTarget::hidden());
        let (mut programs, mut status) = (Vec::new(), Status::Accepted);
        batch::in_order(inputs, work, |input, result| {
            if bar.is_hidden() && bar.elapsed() > QUIET {
                bar.set_draw_target(ProgressDrawTarget::stderr());
            }
            bar.inc(1);
            if !result
                .as_ref()
                .is_ok_and(|program| program.results.iter().all(|one| one.bug.is_none()))
            {
                status = status.max(bar.suspend(|| complain(input, &result, console)));
            }
            programs.extend(result.ok());
        });
        bar.finish_and_clear();
        (experiment::Experiment { configurations, programs }, status)
    }
}

/// Why a program is left out.
enum Trouble {
    Input(ReadError),
    Bug(Box<Diagnostic>),
}

fn complain(input: &Input, result: &Result<Program, Trouble>, console: &mut Console) -> Status {
    let colors = console.stderr_colors;
    let mut show = |source: &Source, diagnostic: &Diagnostic| {
        console.eprint(&render::human(source, diagnostic, colors));
        Status::of([diagnostic])
    };
    match result {
        Ok(program) => {
            let bugs = program.results.iter().filter_map(|outcome| {
                Some(
                    outcome
                        .bug
                        .clone()?
                        .note(format!("the configuration is {}", outcome.configuration)),
                )
            });
            bugs.map(|bug| show(&program.source, &bug)).max().unwrap_or_default()
        }
        Err(Trouble::Bug(bug)) => show(&Source::new(input.name(), ""), bug),
        Err(Trouble::Input(ReadError::Undecodable(error))) => {
            show(&error.readable, &error.diagnostic)
        }
        Err(Trouble::Input(ReadError::Unreadable(message))) => console.error(message),
    }
}

fn read_baseline(path: &Path) -> Result<Baseline, String> {
    let bytes = inputs::read_file(path).map_err(|error| reason(&error));
    let baseline = bytes.and_then(|bytes| Baseline::parse(&bytes));
    baseline.map_err(|why| format!("cannot read the baseline {}: {why}", path.display()))
}

fn gate(
    comparison: &Comparison,
    experiment: &experiment::Experiment,
    console: &mut Console,
) -> Status {
    if comparison.compared == 0 {
        return console.error("the baseline has none of these paths under these configurations");
    }
    let vanished: Vec<_> =
        comparison.missing.iter().map(|path| format!("{path}: vanished")).collect();
    for line in comparison.regressions.iter().chain(&comparison.improvements).chain(&vanished) {
        console.eprint(&format!("{}\n", render::printable(line)));
    }
    console.eprint(&format!(
        "baseline: {} of {} programs compared, regressions: {}, improvements: {}, vanished: {}\n",
        comparison.compared,
        experiment.programs.len(),
        comparison.regressions.len(),
        comparison.improvements.len(),
        vanished.len(),
    ));
    if comparison.regressions.is_empty() { Status::Accepted } else { Status::Rejected }
}
