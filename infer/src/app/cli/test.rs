//! `infer test`.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::console::{BAD, Console, GOOD, Status, reason};
use super::inputs::{self, Input, ReadError};
use super::{batch, panics, rewrite};
use crate::lab::expect;
use crate::present::render::junit::{self, Case, CaseResult};
use crate::present::render::{self, Colors, printable};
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
}

struct Outcome {
    status: Status,
    blessed: bool,
    /// What went wrong, for the terminal.
    details: String,
}

impl Test {
    pub(super) fn execute(&self, console: &mut Console) -> Status {
        let inputs = match self.inputs() {
            Ok(inputs) => inputs,
            Err(message) => return console.error(message),
        };
        let colors = console.stdout_colors;
        let (mut status, mut failed, mut cases) = (Status::Accepted, 0, Vec::new());
        let work = |input: &Input| {
            panics::catch(|| self.test(input, colors)).unwrap_or_else(|bug| {
                Outcome::rejected(&Source::new(input.name(), ""), &bug, colors)
            })
        };
        batch::in_order(&inputs, work, |input, outcome| {
            let name = input.name();
            if outcome.blessed {
                console.print(format!("{} {}\n", colors.paint(GOOD, "blessed"), printable(&name)));
            }
            if outcome.status == Status::Usage {
                console.error(&outcome.details);
            } else if outcome.status != Status::Accepted {
                console.print(format!(
                    "{} {}\n{}\n",
                    colors.paint(BAD, "FAIL"),
                    printable(&name),
                    outcome.details
                ));
            }
            failed += usize::from(outcome.status != Status::Accepted);
            status = status.max(outcome.status);
            cases.push(Case { name, result: outcome.result() });
        });
        if let Some(path) = &self.junit
            && let Err(error) = std::fs::write(path, junit::report(&cases))
        {
            status = status.max(console.error(&format!(
                "cannot write {}: {}",
                path.display(),
                reason(&error)
            )));
        }
        let summary = format!("{} passed, {failed} failed", cases.len() - failed);
        console.print(colors.paint(if failed == 0 { GOOD } else { BAD }, &summary) + "\n");
        status
    }

    fn inputs(&self) -> Result<Vec<Input>, &'static str> {
        // `--junit corpus/*.ra`, with the report's name forgotten, would overwrite a program.
        if self
            .junit
            .as_ref()
            .is_some_and(|path| path.extension().is_some_and(|extension| extension == "ra"))
        {
            return Err(
                "`--junit` takes the name of the report to write, and this one is a program's",
            );
        }
        let mut inputs = inputs::expand(&self.paths);
        if self.bless && inputs.iter().any(|input| matches!(input, Input::Stdin)) {
            return Err("`--bless` needs a file, and `-` is standard input");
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
        if inputs.is_empty() { Err("no file's path matches `--filter`") } else { Ok(inputs) }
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
        if let Some(path) = input.path().filter(|_| !edits.is_empty()) {
            source = source.edited(&edits);
            if let Err(message) = rewrite::save(path, &source) {
                return Outcome::inaccessible(message);
            }
            unmet = unmet_expectations(&source);
        }
        let least = if unmet.is_empty() { Status::Accepted } else { Status::Rejected };
        Outcome {
            status: least
                .max(Status::of(unmet.iter().filter_map(|unmet| unmet.diagnostic.as_ref()))),
            blessed: !edits.is_empty(),
            details: unmet.iter().map(|unmet| describe(&source, unmet, colors)).collect(),
        }
    }
}

impl Outcome {
    fn rejected(source: &Source, error: &Diagnostic, colors: Colors) -> Self {
        Self {
            status: Status::of([error]),
            blessed: false,
            details: indented(&render::human(source, error, colors)),
        }
    }

    fn inaccessible(message: String) -> Self {
        Self { status: Status::Usage, blessed: false, details: message }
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

fn indented(text: &str) -> String {
    text.lines().map(|line| format!("    {line}\n")).collect()
}
