//! `infer FILE…`, the main command.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use clap::{Args, ValueEnum, ValueHint};

use super::InferenceFlags;
use super::console::{Console, Status};
use super::inputs::Input;
use super::rewrite::{Job, Rewrite};
use super::verdict::{Format, Output, Reporting, Verdict};
use crate::base::options::Purpose;
use crate::base::parallel;
use crate::driver::parts::{Grain, Parts};
use crate::driver::stable::{Omission, Written};
use crate::elaborate::core_text;
use crate::present::render::{self, Signs, Warning};
use crate::{Analysis, Code, Diagnostic, Options, Source, Span, analyze};

/// The most lines that a warning lists.
const LINES_SHOWN: usize = 10;

#[derive(Debug, Args)]
pub(super) struct Annotate {
    /// Programs, directories of `.ra` files, or `-` for standard input
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Print this in place of the annotated program
    #[arg(long, value_enum, value_name = "WHAT", conflicts_with_all = ["write", "diff"])]
    emit: Option<Emit>,
    #[command(flatten)]
    rewrite: Rewrite,
    /// Write `<>` for `♦` in whatever is added
    #[arg(long)]
    ascii: bool,
    #[command(flatten)]
    reporting: Reporting,
    #[command(flatten)]
    inference: InferenceFlags,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Emit {
    /// The core program, with nothing left to infer
    Core,
    /// The constraints, each with its source position
    Constraints,
}

impl Annotate {
    pub(super) fn execute(&self, console: &mut Console) -> Status {
        if self.emit.is_some() && self.reporting.format == Format::Json {
            return console.error("`--emit` and `--format json` both need standard output");
        }
        match self.rewrite.job(&self.paths, self.reporting.format) {
            Ok(job) => job.run(console, &self.reporting, |input, source| {
                let options = input.options(&self.options());
                if let Some(verdict) = self.judge_in_parts(&job, input, source, &options) {
                    return verdict;
                }
                let analysis = analyze(source.text(), &options);
                let verdict = self.judge(&job, input, source, &analysis);
                // The process is about to end, which frees the trees faster than their destructors.
                if job.inputs.len() == 1 {
                    std::mem::forget(analysis);
                }
                verdict
            }),
            Err(message) => console.error(message),
        }
    }

    fn options(&self) -> Options {
        let purpose = if self.emit.is_none() { Purpose::Annotating } else { Purpose::Anything };
        Options { purpose, ..self.inference.options() }
    }

    fn judge(&self, job: &Job, input: &Input, source: &Source, analysis: &Analysis) -> Verdict {
        let start = Instant::now();
        let mut verdict = Verdict::of_analysis(analysis, self.reporting.format);
        if self.ascii {
            respell_report(&mut verdict);
        }
        verdict.output = match self.emit {
            // They matter most when they have no solution.
            Some(Emit::Constraints) => Output::Text(self.spelt(constraints(source, analysis))),
            _ if !verdict.diagnostics.is_empty() || !self.has_output() => Output::Nothing,
            Some(Emit::Core) => match analysis.core_text() {
                Some(text) => Output::Text(self.spelt(text)),
                None => {
                    let sizes = analysis.core.iter().map(core_text::check_size);
                    verdict.diagnostics.extend(sizes.filter_map(Result::err));
                    Output::Nothing
                }
            },
            None => self.deliver(job, input, source, analysis.written(), &mut verdict.warnings),
        };
        verdict.timings.push(("print", start.elapsed()));
        verdict
    }

    /// The same for a long program, on all cores, unless one core program or all its bindings are wanted.
    fn judge_in_parts(
        &self,
        job: &Job,
        input: &Input,
        source: &Source,
        options: &Options,
    ) -> Option<Verdict> {
        if self.emit.is_some() || self.reporting.format == Format::Json {
            return None;
        }
        let start = Instant::now();
        // Two parts are seldom as long as each other, and may both need the same instances.
        let parts = Parts::new(source.text(), options, Grain::COARSE, &mut Default::default());
        let parts = parts.filter(|it| it.excerpts.len() > 2)?;
        let mut verdict = Verdict::default();
        verdict.timings.push(("split", start.elapsed()));
        verdict.counts.push(("parts", parts.excerpts.len() as u64));
        let is_wanted = AtomicBool::new(self.has_output());
        let is_past_limit = AtomicBool::new(false);
        let found = parallel::map(
            &parts.excerpts,
            |it| it.text.len(),
            |excerpt| {
                // One limit ends all inference, so the other parts need not run into theirs.
                if is_past_limit.load(Ordering::Relaxed) {
                    return Default::default();
                }
                let analysis = parts.analyze(excerpt);
                let is_limit = |error: &Diagnostic| error.code == Code::Limit;
                is_past_limit
                    .fetch_or(analysis.diagnostics().iter().any(is_limit), Ordering::Relaxed);
                let (mut own, start) =
                    (Verdict::of_analysis(&analysis, Format::Short), Instant::now());
                is_wanted.fetch_and(own.diagnostics.is_empty(), Ordering::Relaxed);
                let written = is_wanted.load(Ordering::Relaxed).then(|| analysis.written());
                own.timings.push(("print", start.elapsed()));
                (own, written.unwrap_or_default())
            },
        );
        found.iter().for_each(|(own, _)| verdict.add_work(own));
        verdict.diagnostics = parts.diagnostics(found.iter().map(|it| &it.0.diagnostics[..]))?;
        if self.ascii {
            respell_report(&mut verdict);
        }
        if is_wanted.into_inner() {
            let written = parts.written(found.iter().map(|it| &it.1))?;
            verdict.output = self.deliver(job, input, source, written, &mut verdict.warnings);
        }
        Some(verdict)
    }

    fn has_output(&self) -> bool {
        self.emit.is_some()
            || self.rewrite.is_for_file()
            || matches!(self.reporting.format, Format::Human | Format::Short)
    }

    fn deliver(
        &self,
        job: &Job,
        input: &Input,
        source: &Source,
        Written { mut edits, omissions }: Written,
        warned: &mut Vec<Warning>,
    ) -> Output {
        warned.extend(warnings(source, omissions));
        if self.ascii || (self.rewrite.is_for_file() && !source.is_unicode()) {
            edits.iter_mut().for_each(|edit| respell(&mut edit.text));
        }
        job.deliver(input, source, &edits)
    }

    fn spelt(&self, mut text: String) -> String {
        if self.ascii {
            respell(&mut text);
        }
        text
    }
}

/// One warning for each reason that less is written than was inferred, at its first place.
fn warnings(source: &Source, mut omissions: Vec<(Omission, u32)>) -> Vec<Warning> {
    omissions.sort_unstable();
    let warning = |group: &[(Omission, u32)]| {
        let (why, at) = group[0];
        let reason = match why {
            Omission::Unstable => "with all of it, the program would not be inferred the same way",
            Omission::Unspellable => "a type has no name there, as it is hidden or not imported",
        };
        let mut lines: Vec<_> = group.iter().map(|&(_, at)| source.position(at).line).collect();
        lines.dedup();
        let shown: Vec<_> = lines.iter().take(LINES_SHOWN).map(u32::to_string).collect();
        let more = match lines.len() - shown.len() {
            0 => String::new(),
            more => format!(" and {more} more"),
        };
        let (noun, shown) = (if lines.len() == 1 { "line" } else { "lines" }, shown.join(", "));
        let message =
            format!("less is written than was inferred on {noun} {shown}{more}: {reason}");
        Warning { at, message }
    };
    omissions.chunk_by(|one, other| one.0 == other.0).map(warning).collect()
}

fn respell(text: &mut String) {
    Signs::Ascii.respell(text);
}

fn respell_report(verdict: &mut Verdict) {
    verdict.facts.ty.iter_mut().for_each(respell);
    for binding in verdict.facts.bindings.iter_mut().chain(&mut verdict.facts.added) {
        respell(&mut binding.ty);
        binding.qualifier.iter_mut().for_each(respell);
    }
    verdict.diagnostics.iter_mut().for_each(|error| Signs::Ascii.respell_error(error));
}

fn constraints(source: &Source, analysis: &Analysis) -> String {
    let line = |(span, text): (Span, String)| {
        let (file, span) = analysis.additions.links.place(source, span);
        format!("{}:{}: {text}\n", render::printable(file.name()), file.position(span.start))
    };
    analysis.constraints().into_iter().map(line).collect()
}
