//! Where an edited program goes: to standard output, into a diff, or back into its file.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::Args;

use super::console::{Console, Status};
use super::files::Revision;
use super::inputs::{self, Input};
use super::patch::PatchNames;
use super::verdict::{Format, Output, Reporting, Verdict};
use crate::driver::dialect::Dialect;
use crate::present::render::diff;
use crate::{Edit, Source};

#[derive(Debug, Args)]
pub(super) struct Rewrite {
    /// Change each file in place, unless it has an error
    #[arg(long)]
    write: bool,
    /// Print a unified diff, and exit with 1 if there is one
    #[arg(long, conflicts_with = "write")]
    diff: bool,
}

impl Rewrite {
    /// Whether the result is meant for the file that the program came from.
    pub(super) fn is_for_file(&self) -> bool {
        self.write || self.diff
    }

    /// The inputs under `paths`, or why they cannot be rewritten as asked.
    pub(super) fn job(&self, paths: &[PathBuf], format: Format) -> Result<Job, &'static str> {
        let mut inputs = inputs::expand(paths);
        if self.write && inputs.iter().any(|input| matches!(input, Input::Stdin)) {
            return Err("`--write` needs a file, and `-` is standard input");
        }
        if self.diff && format == Format::Json {
            return Err("`--diff` and `--format json` both need standard output");
        }
        if self.is_for_file() {
            // What a core program leaves out means `{}`, so rewriting one changes what it says.
            inputs.retain(|input| {
                !matches!(input, Input::Found(_)) || Dialect::of(&input.name()) == Dialect::Surface
            });
        }
        if inputs.is_empty() {
            return Err(
                "there are only `*.core.ra` files here, and one of those is rewritten only if it is named",
            );
        }
        let names = self.diff.then(|| PatchNames::new(&mut inputs));
        Ok(Job { inputs, names, is_in_place: self.write })
    }
}

/// The programs to edit, and where the results go.
pub(super) struct Job {
    pub inputs: Vec<Input>,
    /// Only for a diff.
    names: Option<PatchNames>,
    is_in_place: bool,
}

impl Job {
    /// Has `judge` look at each input, and shows or saves the results.
    pub(super) fn run(
        &self,
        console: &mut Console,
        reporting: &Reporting,
        judge: impl Fn(&Input, &Source) -> Verdict + Sync,
    ) -> Status {
        let has_diff = AtomicBool::new(false);
        let status = reporting.each(console, &self.inputs, |input, source| {
            let verdict = judge(input, source);
            has_diff.fetch_or(matches!(verdict.output, Output::Diff(_)), Ordering::Relaxed);
            verdict
        });
        if has_diff.into_inner() && matches!(self.names, Some(PatchNames::Absolute)) {
            console.eprint(
                "note: a file is outside this directory, so apply the diff with `patch -d / -p0`\n",
            );
        }
        status
    }

    pub(super) fn deliver(&self, input: &Input, source: &Source, edits: &[Edit]) -> Output {
        if let Some(names) = &self.names {
            let diff = diff::unified(&names.of(input), source, edits);
            return if diff.is_empty() { Output::Nothing } else { Output::Diff(diff) };
        }
        let edited = source.edited(edits);
        match input.path().filter(|_| self.is_in_place) {
            Some(_) if edited.text() == source.text() => Output::Nothing,
            Some(path) => Output::Revision(Revision::new(path, source, &edited)),
            None => Output::Text(edited.into_text()),
        }
    }
}
