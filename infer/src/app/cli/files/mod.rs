//! How every command writes a file: whole or not at all, and as the same file that it was.

mod draft;

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use self::draft::Draft;
use super::console::reason;
use super::inputs::Input;
use crate::Source;

/// A new version of a program, for the file that the old one was read from.
#[derive(Debug)]
pub(super) struct Revision {
    path: PathBuf,
    old: Vec<u8>,
    new: Vec<u8>,
}

impl Revision {
    pub(super) fn new(path: &Path, old: &Source, new: &Source) -> Self {
        Self { path: path.to_owned(), old: old.to_bytes(), new: new.to_bytes() }
    }

    /// Refuses if the file has changed since it was read.
    pub(super) fn save(&self) -> Result<(), String> {
        explained(&self.path, replace(&self.path, Some(&self.old), &self.new))
    }
}

/// Writes a report in place of any earlier one.
pub(super) fn write_report(path: &Path, text: &str) -> Result<(), String> {
    let is_stream = |metadata: fs::Metadata| {
        let streams = [Handle::stdout(), Handle::stderr()];
        !metadata.is_file() || streams.into_iter().flatten().any(|stream| is_at(path, &stream))
    };
    let written = match fs::metadata(path).map(is_stream) {
        Ok(true) => {
            File::options().append(true).open(path).and_then(|mut it| it.write_all(text.as_bytes()))
        }
        Ok(false) => replace(path, None, text.as_bytes()),
        Err(error) if error.kind() == ErrorKind::NotFound => {
            let target = link_target(path);
            Draft::beside(&target, text.as_bytes()).and_then(|draft| draft.replace(&target))
        }
        Err(error) => Err(error),
    };
    explained(path, written)
}

/// Writes a new file. One that is there already must have these contents.
pub(super) fn create(path: &Path, text: &str) -> Result<(), String> {
    let created = Draft::beside(path, text.as_bytes()).and_then(|draft| draft.create(path));
    let created = created.or_else(|error| match fs::symlink_metadata(path) {
        Err(_) => Err(error),
        Ok(_) if path.is_file() && fs::read(path)? == text.as_bytes() => Ok(()),
        Ok(_) => Err(io::Error::other("it exists, with other contents")),
    });
    explained(path, created)
}

/// `--junit *.ra`, with the report's name forgotten, is a slip that would cost a program.
pub(super) fn protect(flag: &str, report: &Path, inputs: &[Input]) -> Result<(), String> {
    let is_program = |path: &Path| path.extension().is_some_and(|it| it.eq_ignore_ascii_case("ra"));
    let is_input = |existing: &Handle| {
        inputs.iter().any(|input| match input.path() {
            Some(path) => is_at(path, existing),
            None => Handle::stdin().is_ok_and(|stdin| stdin == *existing),
        })
    };
    let trouble = match regular(report) {
        None if is_program(report) => "pass for a program, as",
        Some(_) if is_program(report) || is_program(&link_target(report)) => "replace",
        Some(existing) if is_input(&existing) => "replace",
        _ => return Ok(()),
    };
    let report = report.display();
    Err(format!(
        "the report would {trouble} {report}; `{flag}` takes the name of the file to write"
    ))
}

/// Opening anything else could wait for ever.
fn regular(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok()).flatten()
}

fn is_at(path: &Path, file: &Handle) -> bool {
    regular(path).is_some_and(|found| found == *file)
}

/// Where the symbolic links from `path` lead, whether or not anything is there.
fn link_target(path: &Path) -> PathBuf {
    /// The system gives up on a longer chain too.
    const LINKS: usize = 40;
    let next = |path: &PathBuf| Some(path.parent()?.join(fs::read_link(path).ok()?));
    std::iter::successors(Some(path.to_owned()), next).take(LINKS + 1).last().unwrap_or_default()
}

fn explained(path: &Path, result: io::Result<()>) -> Result<(), String> {
    result.map_err(|error| format!("cannot write {}: {}", path.display(), reason(&error)))
}

/// Gives an existing file the contents `new`, provided that it still has the `expected` ones.
fn replace(path: &Path, expected: Option<&[u8]>, new: &[u8]) -> io::Result<()> {
    // A symbolic link stays one, and its target changes.
    let path = fs::canonicalize(path)?;
    let metadata = fs::metadata(&path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    // Renaming asks only the directory for permission.
    let mut file = File::options().read(true).write(true).open(&path)?;
    let draft = Draft::in_place_of(&path, &file, new)?;
    // This comes after all that is slow, so that a save has the least time to slip in.
    let mut old = Vec::new();
    file.read_to_end(&mut old)?;
    let is_same_file = is_at(&path, &Handle::from_file(file.try_clone()?)?);
    // The command may have been given the file under another name too.
    if is_same_file && old == new {
        return Ok(());
    }
    if !is_same_file || expected.is_some_and(|expected| expected != old) {
        return Err(io::Error::other("it has changed since it was read"));
    }
    match draft {
        Some(draft) => draft.replace(&path),
        None => overwrite(&path, &mut file, &old, new),
    }
}

/// Writes into the file itself. That cannot be done in one step, so a copy is kept meanwhile.
fn overwrite(path: &Path, file: &mut File, old: &[u8], new: &[u8]) -> io::Result<()> {
    let copy = Draft::backup(path, old)?;
    let mut fill = |bytes: &[u8]| {
        file.rewind()?;
        file.write_all(bytes)?;
        file.set_len(bytes.len() as u64)?;
        file.sync_all()
    };
    fill(new).or_else(|error| {
        if fill(old).is_ok() {
            return Err(error);
        }
        let kept = copy.keep()?;
        Err(io::Error::other(format!("{}; its text is in {}", reason(&error), kept.display())))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_save_made_meanwhile_is_kept() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("a.ra");
        let revision = Revision::new(&path, &Source::new("", "1"), &Source::new("", "2"));
        for is_linked in [false, true] {
            fs::write(&path, "3").unwrap();
            if is_linked {
                fs::hard_link(&path, directory.path().join("b.ra")).unwrap();
            }
            assert!(revision.save().unwrap_err().ends_with("it has changed since it was read"));
            assert_eq!(fs::read(&path).unwrap(), b"3");
        }
        assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 2);
    }
}
