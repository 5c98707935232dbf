//! Where an edited program goes: to standard output, into a diff, or back into its file.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::console::reason;
use super::inputs::{self, Input};
use super::verdict::{Format, Output};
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
    pub(super) fn inputs(
        &self,
        paths: &[PathBuf],
        format: Format,
    ) -> Result<Vec<Input>, &'static str> {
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
        Ok(inputs)
    }

    pub(super) fn deliver(&self, input: &Input, source: &Source, edits: &[Edit]) -> Output {
        if self.diff {
            let diff = diff::unified(source, edits);
            return if diff.is_empty() { Output::Nothing } else { Output::Diff(diff) };
        }
        let edited = source.edited(edits);
        match input.path() {
            Some(_) if self.write && edited.text() == source.text() => Output::Nothing,
            Some(path) if self.write => {
                save(path, &edited).map_or_else(Output::Failed, |()| Output::Nothing)
            }
            _ => Output::Text(edited.into_text()),
        }
    }
}

/// Replaces the file at `path` in one step, so that no failure leaves half of it.
pub(super) fn save(path: &Path, source: &Source) -> Result<(), String> {
    replace(path, &source.to_bytes())
        .map_err(|error| format!("cannot write {}: {}", path.display(), reason(&error)))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A symbolic link stays one, and its target changes.
    let path = fs::canonicalize(path)?;
    let metadata = fs::metadata(&path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    file.write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only the superuser may give a file away; anyone else becomes its owner.
        let _ = fchown(file.as_file(), Some(metadata.uid()), Some(metadata.gid()));
    }
    file.as_file().set_permissions(metadata.permissions())?;
    file.as_file().sync_all()?;
    file.persist(&path)?;
    Ok(())
}
