//! `infer test`.

use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};

use super::console::{BAD, Console, GOOD, Status};
use super::files::{self, Revision};
use super::inputs::{self, Input, ReadError};
use super::{batch, panics};
use crate::lab::expect;
use crate::present::render::junit::{self, Case, CaseResult};
use crate::present::render::{self, Colors, github, printable};
use crate::{Diagnostic, Source, Unmet, unmet_expectations};

const EXAMPLES: &str = "\
Expectations:
  //~ reaches a, b   the roots of the first val or def on this line (or: nothing)
  //~ type Q         its type, up to bound names
  //~ error CODE     an error with this code has a label on this line
  //~ value V        what `infer run` prints
  //~ flags FLAGS    the flags under which the others hold

Examples:
  infer test corpus
  infer test corpus --filter scope --junit results.xml";

/// Hold programs to the `//~` expectations in their comments
///
/// A program without `//~ error` must be accepted. A file named `*.core.ra` goes to the checker alone.
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Test {
    /// Programs, directories of `.ra` files, or `-` for standard input
    #[arg(value_name = "PATH", required = true, value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Only the files whose path contains this text; may be repeated
    #[arg(long, value_name = "TEXT")]
    filter: Vec<String>,
    /// Rewrite the expectations to say what is so
    #[arg(long)]
    bless: bool,
    /// Also write the results to this file, as JUnit XML
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    junit: Option<PathBuf>,
    /// How to report failures
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
enum Format {
    /// What was expected and what was found, with source lines
    #[default]
    Human,
    /// GitHub Actions annotations
    Github,
}

struct Outcome {
    status: Status,
    blessed: Option<Revision>,
    /// What went wrong, for the terminal.
    details: String,
    /// The same for GitHub.
    annotations: String,
}

impl Test {
    pub(super) fn execute(&self, console: &mut Console) -> Status {
        let inputs = match self.inputs() {
            Ok(inputs) => inputs,
            Err(message) => return console.error(&message),
        };
        let colors = console.stdout_colors;
        let (mut status, mut failed, mut cases) = (Status::Accepted, 0, Vec::new());
        let work = |input: &Input| {
            panics::catch(|| self.test(input, colors)).unwrap_or_else(|bug| {
                Outcome::rejected(&Source::new(input.name(), ""), &bug, colors)
            })
        };
        let mut finish = |input: &Input, outcome: Outcome| {
            let outcome = self.conclude(&input.name(), outcome, console);
            failed += usize::from(outcome.status != Status::Accepted);
            status = status.max(outcome.status);
            cases.push(Case { name: input.name(), result: outcome.result() });
        };
        if self.bless {
            // Nothing is written until all is read.
            let mut outcomes = Vec::new();
            batch::in_order(&inputs, work, |_, outcome| outcomes.push(outcome));
            inputs.iter().zip(outcomes).for_each(|(input, outcome)| finish(input, outcome));
        } else {
            batch::in_order(&inputs, work, finish);
        }
        if let Some(path) = &self.junit
            && let Err(message) = files::write_report(path, &junit::report(&cases))
        {
            status = status.max(console.error(&message));
        }
        let summary = format!("{} passed, {failed} failed", cases.len() - failed);
        console.print(colors.paint(if failed == 0 { GOOD } else { BAD }, &summary) + "\n");
        status
    }

    /// Saves the file if it was blessed, and tells how it fared.
    fn conclude(&self, name: &str, mut outcome: Outcome, console: &mut Console) -> Outcome {
        let (colors, name) = (console.stdout_colors, printable(name));
        let mut text = String::new();
        match outcome.blessed.take().map(|revision| revision.save()) {
            Some(Ok(())) => text += &format!("{} {name}\n", colors.paint(GOOD, "blessed")),
            Some(Err(message)) => outcome = Outcome::inaccessible(message),
            None => {}
        }
        match outcome.status {
            Status::Accepted => {}
            Status::Usage => _ = console.error(&outcome.details),
            _ => text += &format!("{} {name}\n{}\n", colors.paint(BAD, "FAIL"), outcome.details),
        }
        if self.format == Format::Github {
            console.eprint(&outcome.annotations);
            text = github::fenced(text);
        }
        console.print(text);
        outcome
    }

    fn inputs(&self) -> Result<Vec<Input>, String> {
        let mut inputs = inputs::expand(&self.paths);
        if let Some(report) = &self.junit {
            files::protect("--junit", report, &inputs)?;
        }
        if self.bless && inputs.iter().any(|input| matches!(input, Input::Stdin)) {
            return Err("`--bless` needs a file, and `-` is standard input".into());
        }
        if !self.filter.is_empty() {
            // A filter must not hide a path that is wrong.
            let is_wrong = |input: &Input| {
                matches!(input, Input::Barren(..))
                    || input.path().is_some_and(|path| !path.exists())
            };
            inputs.retain(|input| {
                self.filter.iter().any(|text| input.name().contains(text)) || is_wrong(input)
            });
        }
        if inputs.is_empty() { Err("no file's path matches `--filter`".into()) } else { Ok(inputs) }
    }

    fn test(&self, input: &Input, colors: Colors) -> Outcome {
        let mut source = match input.read() {
            Ok(source) => source,
            Err(ReadError::Undecodable(error)) => {
                return Outcome::rejected(&error.readable, &error.diagnostic, colors);
            }
            Err(ReadError::Unreadable(message)) => return Outcome::inaccessible(message),
        };
        let mut unmet = unmet_expectations(&source);
        let edits = if self.bless { expect::bless(&source, &unmet) } else { Vec::new() };
        let mut blessed = None;
        if let Some(path) = input.path().filter(|_| !edits.is_empty()) {
            let edited = source.edited(&edits);
            blessed = Some(Revision::new(path, &source, &edited));
            source = edited;
            unmet = unmet_expectations(&source);
        }
        let least = if unmet.is_empty() { Status::Accepted } else { Status::Rejected };
        Outcome {
            status: least
                .max(Status::of(unmet.iter().filter_map(|unmet| unmet.diagnostic.as_ref()))),
            blessed,
            annotations: unmet.iter().map(|unmet| annotation(&source, unmet)).collect(),
            details: unmet.iter().map(|unmet| describe(&source, unmet, colors)).collect(),
        }
    }
}

impl Outcome {
    fn rejected(source: &Source, error: &Diagnostic, colors: Colors) -> Self {
        Self {
            status: Status::of([error]),
            blessed: None,
            annotations: github::error(source, error),
            details: indented(&render::human(source, error, colors)),
        }
    }

    fn inaccessible(message: String) -> Self {
        Self { status: Status::Usage, blessed: None, details: message, annotations: String::new() }
    }

    fn result(&self) -> CaseResult {
        let text = anstream::adapter::strip_str(self.details.trim()).to_string();
        match self.status {
            Status::Accepted => CaseResult::Passed,
            Status::Rejected => CaseResult::Failed(text),
            Status::Usage | Status::Bug => CaseResult::Error(text),
        }
    }
}

fn describe(source: &Source, unmet: &Unmet, colors: Colors) -> String {
    let place = format!("{}:{}", printable(source.name()), unmet.line);
    match &unmet.diagnostic {
        Some(error) => format!(
            "  {place}: unexpected error\n{}",
            indented(&render::human(source, error, colors))
        ),
        None => format!(
            "  {place}: expected {}, found {}\n",
            printable(&unmet.expected),
            printable(&unmet.actual)
        ),
    }
}

fn annotation(source: &Source, unmet: &Unmet) -> String {
    let Unmet { line, expected, actual, .. } = unmet;
    match &unmet.diagnostic {
        Some(error) => github::error(source, error),
        None => github::failure(source, *line, &format!("expected {expected}, found {actual}")),
    }
}

fn indented(text: &str) -> String {
    text.lines().map(|line| format!("    {line}\n")).collect()
}
