//! `infer FILE…`, the main command.

use std::path::PathBuf;
use std::time::Instant;

use clap::{Args, ValueEnum, ValueHint};

use super::InferenceFlags;
use super::console::{Console, Status};
use super::inputs::Input;
use super::rewrite::Rewrite;
use super::verdict::{Format, Output, Reporting, Verdict};
use crate::base::options::Purpose;
use crate::elaborate::core_text;
use crate::present::render;
use crate::{Analysis, Options, Source, Span, analyze};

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
        match self.rewrite.inputs(&self.paths, self.reporting.format) {
            Ok(inputs) => self.reporting.each(console, &inputs, |input, source| {
                let analysis = analyze(source.text(), &self.options());
                let verdict = self.judge(input, source, &analysis);
                // The process is about to end, which frees the trees faster than their destructors.
                if inputs.len() == 1 {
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

    fn judge(&self, input: &Input, source: &Source, analysis: &Analysis) -> Verdict {
        let start = Instant::now();
        let mut verdict = Verdict::of_analysis(analysis, self.reporting.format);
        if self.ascii {
            respell_report(&mut verdict);
        }
        let is_wanted = self.reporting.format != Format::Json || self.rewrite.is_for_file();
        verdict.output = match self.emit {
            // They matter most when they have no solution.
            Some(Emit::Constraints) => Output::Text(self.spelt(constraints(source, analysis))),
            _ if !verdict.diagnostics.is_empty() || !is_wanted => Output::Nothing,
            Some(Emit::Core) => match analysis.core_text() {
                Some(text) => Output::Text(self.spelt(text)),
                None => {
                    let sizes = analysis.core.iter().map(core_text::check_size);
                    verdict.diagnostics.extend(sizes.filter_map(Result::err));
                    Output::Nothing
                }
            },
            None => {
                let mut edits = analysis.annotations();
                if self.ascii || (self.rewrite.is_for_file() && !source.is_unicode()) {
                    edits.iter_mut().for_each(|edit| respell(&mut edit.text));
                }
                self.rewrite.deliver(input, source, &edits)
            }
        };
        verdict.timings.push(("print", start.elapsed()));
        verdict
    }

    fn spelt(&self, mut text: String) -> String {
        if self.ascii {
            respell(&mut text);
        }
        text
    }
}

fn respell(text: &mut String) {
    if text.contains('♦') {
        *text = text.replace('♦', "<>");
    }
}

fn respell_report(verdict: &mut Verdict) {
    verdict.facts.ty.iter_mut().for_each(respell);
    for binding in verdict.facts.bindings.iter_mut().chain(&mut verdict.facts.added) {
        respell(&mut binding.ty);
        binding.qualifier.iter_mut().for_each(respell);
    }
    for diagnostic in &mut verdict.diagnostics {
        respell(&mut diagnostic.message);
        diagnostic.labels.iter_mut().for_each(|label| respell(&mut label.message));
        diagnostic.notes.iter_mut().for_each(respell);
        for help in &mut diagnostic.help {
            respell(&mut help.message);
            help.edits.iter_mut().for_each(|edit| respell(&mut edit.text));
        }
    }
}

fn constraints(source: &Source, analysis: &Analysis) -> String {
    let name = render::printable(source.name());
    let line =
        |(span, text): (Span, String)| format!("{name}:{}: {text}\n", source.position(span.start));
    analysis.constraints().into_iter().map(line).collect()
}
