//! What a command makes of each program, and how that is shown.

use std::path::Path;
use std::time::{Duration, Instant};

use clap::{Args, ValueEnum};

use super::console::{Console, Status};
use super::files::Revision;
use super::inputs::{Input, ReadError};
use super::{batch, panics};
use crate::base::timings::Timings;
use crate::driver::dialect::{Dialect, Verified};
use crate::driver::placement;
use crate::present::query;
use crate::present::render::json::{self, Facts};
use crate::present::render::{self, Colors, Warning};
use crate::{Analysis, Diagnostic, Options, Source, analyze};

#[derive(Debug, Default, Args)]
pub(super) struct Reporting {
    /// How to report
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// Print the time of each phase and the solver's counts to standard error
    #[arg(long)]
    timings: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    /// Errors with their source lines
    #[default]
    Human,
    /// One line an error
    Short,
    /// Errors as GitHub Actions annotations
    Github,
    /// One report of types and errors, on standard output
    Json,
}

#[derive(Debug, Default)]
pub(super) struct Verdict {
    pub diagnostics: Vec<Diagnostic>,
    pub warnings: Vec<Warning>,
    /// What there is to know of a program that is accepted.
    pub note: Option<&'static str>,
    pub output: Output,
    /// Needed only for [`Format::Json`].
    pub facts: Facts,
    pub timings: Vec<(&'static str, Duration)>,
    pub counts: Vec<(&'static str, u64)>,
}

#[derive(Debug, Default)]
pub(super) enum Output {
    #[default]
    Nothing,
    /// A result, which gets a heading if there are several files.
    Text(String),
    /// A diff that is not empty, which makes the command fail.
    Diff(String),
    Revision(Revision),
    /// Why the question about the file could not be answered.
    Failed(String),
}

/// A verdict as text, made on the thread that reached it.
#[derive(Default)]
struct Shown {
    status: Status,
    stdout: String,
    stderr: String,
    error: Option<String>,
    revision: Option<Revision>,
}

/// How the verdicts of one run look.
struct View<'a> {
    reporting: &'a Reporting,
    colors: Colors,
    files: usize,
}

impl Verdict {
    pub(super) fn rejected(diagnostics: Vec<Diagnostic>) -> Self {
        Self { diagnostics, ..Self::default() }
    }

    pub(super) fn of_analysis(analysis: &Analysis, format: Format) -> Self {
        if let Some(limit) = (format == Format::Json).then(|| analysis.unlistable(1)).flatten() {
            return Self::rejected([analysis.diagnostics(), &[limit]].concat());
        }
        let facts = || Facts {
            ty: analysis.result_type(),
            bindings: analysis.bindings(),
            added: placement::added_bindings(analysis),
            uses_recursive_data: analysis.uses_recursive_data(),
            ..Facts::default()
        };
        Self {
            diagnostics: analysis.diagnostics().to_vec(),
            warnings: Vec::new(),
            note: None,
            output: Output::Nothing,
            facts: (format == Format::Json).then(facts).unwrap_or_default(),
            timings: analysis.timings.clone(),
            counts: analysis.counts(),
        }
    }

    /// Counts the work on another part of the program too.
    pub(super) fn add_work(&mut self, part: &Self) {
        let mut timings = Timings(std::mem::take(&mut self.timings));
        timings.extend(&Timings(part.timings.clone()));
        self.timings = timings.0;
        for &(name, count) in &part.counts {
            match self.counts.iter_mut().find(|(known, _)| *known == name) {
                // These are the most that any unit took.
                Some((_, most)) if matches!(name, "rounds" | "sweeps") => *most = count.max(*most),
                Some((_, total)) => *total += count,
                None => self.counts.push((name, count)),
            }
        }
    }

    pub(super) fn of_checked(checked: &Verified, format: Format) -> Self {
        if let Some(analysis) = checked.analysis() {
            return Self::of_analysis(analysis, format);
        }
        let mut verdict = Self::rejected(checked.diagnostics().to_vec());
        verdict.facts.ty = (format == Format::Json).then(|| checked.result_type()).flatten();
        verdict.facts.uses_recursive_data =
            checked.core().is_some_and(|it| it.uses_recursive_data());
        verdict
    }
}

impl Reporting {
    /// Has `judge` look at each input, and shows the verdicts in order.
    pub(super) fn each(
        &self,
        console: &mut Console,
        inputs: &[Input],
        judge: impl Fn(&Input, &Source) -> Verdict + Sync,
    ) -> Status {
        let view = View { reporting: self, colors: console.stderr_colors, files: inputs.len() };
        let is_json = self.format == Format::Json;
        let (mut status, mut separator) = (Status::Accepted, "");
        console.print(if is_json { json::OPENING } else { "" });
        let work = |input: &Input| {
            panics::catch(|| view.process(input, &judge)).unwrap_or_else(|bug| {
                view.show(&Source::new(input.name(), ""), Verdict::rejected(vec![*bug]))
            })
        };
        let mut revisions = Vec::new();
        batch::in_order(inputs, work, |_, shown| {
            if is_json {
                console.print(std::mem::replace(&mut separator, json::SEPARATOR));
            }
            console.print_program(&shown.stdout);
            console.eprint(&shown.stderr);
            if let Some(message) = &shown.error {
                console.error(message);
            }
            status = status.max(shown.status);
            revisions.extend(shown.revision);
        });
        console.print(if is_json { json::CLOSING } else { "" });
        // Nothing is written until all is read, or a result could depend on the order of the work.
        for message in revisions.iter().filter_map(|revision| revision.save().err()) {
            status = status.max(console.error(&message));
        }
        status
    }
}

/// Prints the answer to a question about one program. A rejected program gets its errors too, as
/// what could be inferred helps most then.
pub(super) fn inspect(
    console: &mut Console,
    path: &Path,
    options: &Options,
    answer: impl Fn(&Source, &query::View) -> Result<String, String> + Sync,
) -> Status {
    let input = Input::new(path);
    if Dialect::of(&input.name()) == Dialect::Core {
        return console
            .error(&format!("{} is a core program: nothing in it is inferred", input.name()));
    }
    Reporting::default().each(console, &[input], |input, source| {
        let analysis = analyze(source.text(), &input.options(options));
        let output = query::View::new(source, &analysis).map_or(Output::Nothing, |view| {
            answer(source, &view).map_or_else(Output::Failed, Output::Text)
        });
        Verdict { output, ..Verdict::rejected(analysis.diagnostics().to_vec()) }
    })
}

impl View<'_> {
    fn process(&self, input: &Input, judge: impl Fn(&Input, &Source) -> Verdict) -> Shown {
        let start = Instant::now();
        let source = match input.read() {
            Ok(source) => source,
            Err(ReadError::Undecodable(error)) => {
                return self.show(&error.readable, Verdict::rejected(vec![error.diagnostic]));
            }
            Err(ReadError::Unreadable(message)) => {
                let is_json = self.reporting.format == Format::Json;
                let stdout =
                    if is_json { json::unreadable(&input.name(), &message) } else { String::new() };
                return Shown {
                    status: Status::Usage,
                    stdout,
                    error: Some(message),
                    ..Shown::default()
                };
            }
        };
        let read = start.elapsed();
        let _file =
            tracing::debug_span!("file", name = %render::printable(source.name())).entered();
        tracing::debug!(bytes = source.text().len(), "read");
        let mut verdict = judge(input, &source);
        let (mut timings, counts) =
            (std::mem::take(&mut verdict.timings), std::mem::take(&mut verdict.counts));
        let mut shown = self.show(&source, verdict);
        if self.reporting.timings {
            timings.insert(0, ("read", read));
            timings.push(("total", start.elapsed()));
            shown.stderr += &timing_table(&source, &timings, &counts);
        }
        shown
    }

    fn show(&self, source: &Source, verdict: Verdict) -> Shown {
        let Verdict { diagnostics, warnings, note, output, facts, .. } = verdict;
        let mut shown = Shown { status: Status::of(&diagnostics), ..Shown::default() };
        match output {
            Output::Nothing => {}
            Output::Text(text) if self.files > 1 => {
                let end = if text.is_empty() || text.ends_with(['\n', '\r']) { "" } else { "\n" };
                shown.stdout = format!("// {}\n{text}{end}", render::printable(source.name()));
            }
            Output::Text(text) => shown.stdout = text,
            Output::Diff(diff) => (shown.stdout, shown.status) = (diff, Status::Rejected),
            Output::Revision(revision) => shown.revision = Some(revision),
            Output::Failed(message) => (shown.error, shown.status) = (Some(message), Status::Usage),
        }
        shown.stderr.extend(warnings.iter().map(|warning| match self.reporting.format {
            Format::Github => warning.github(source),
            _ => warning.short(source),
        }));
        if let Some(note) = note.filter(|_| self.reporting.format != Format::Json) {
            shown.stderr += &format!("{}: note: {note}\n", render::printable(source.name()));
        }
        match self.reporting.format {
            Format::Json => shown.stdout = json::file(source, &facts, &diagnostics),
            Format::Short => {
                shown.stderr.extend(diagnostics.iter().map(|error| render::short(source, error)))
            }
            Format::Github => shown
                .stderr
                .extend(diagnostics.iter().map(|error| render::github::error(source, error))),
            Format::Human => {
                shown.stderr.extend(
                    diagnostics
                        .iter()
                        .map(|error| render::human(source, error, self.colors) + "\n"),
                );
                if diagnostics.len() > 1 {
                    shown.stderr += &format!(
                        "{} errors in {}\n",
                        diagnostics.len(),
                        render::printable(source.name())
                    );
                }
            }
        }
        if self.reporting.format == Format::Github {
            shown.stdout = render::github::fenced(shown.stdout);
        }
        if shown.status == Status::Bug && self.reporting.format != Format::Human {
            shown.stderr += &format!("note: {}\n", render::BUG_REPORT);
        }
        shown
    }
}

fn timing_table(source: &Source, timings: &[(&str, Duration)], counts: &[(&str, u64)]) -> String {
    let mut table = format!("timings for {}\n", render::printable(source.name()));
    table.extend(
        timings
            .iter()
            .map(|(phase, time)| format!("  {phase:<20}{:>12.3} ms\n", time.as_secs_f64() * 1e3)),
    );
    table.extend(counts.iter().map(|(what, count)| format!("  {what:<20}{count:>12}\n")));
    table
}
