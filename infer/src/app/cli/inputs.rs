//! From the paths on the command line to sources.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::console::reason;
use crate::syntax::limits::FILE_SIZE;
use crate::{DecodeError, Options, Source};

pub(super) enum Input {
    Stdin,
    /// Named on the command line.
    Named(PathBuf),
    /// Found in a directory.
    Found(PathBuf),
    /// A directory that gave no programs, and why.
    Barren(PathBuf, String),
}

pub(super) enum ReadError {
    /// The whole message.
    Unreadable(String),
    Undecodable(Box<DecodeError>),
}

/// The inputs in the order given, with each directory replaced by its `.ra` files in sorted order.
pub(super) fn expand(paths: &[PathBuf]) -> Vec<Input> {
    let mut inputs = Vec::new();
    for path in paths {
        match Input::new(path) {
            // It can be read only once.
            Input::Stdin if inputs.iter().any(|input| matches!(input, Input::Stdin)) => {}
            Input::Named(path) if path.is_dir() => walk(&path, &mut inputs),
            input => inputs.push(input),
        }
    }
    inputs
}

fn walk(directory: &Path, inputs: &mut Vec<Input>) {
    let is_visible = |entry: &DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let before = inputs.len();
    for entry in WalkDir::new(directory).sort_by_file_name().into_iter().filter_entry(is_visible) {
        match entry {
            Ok(entry) if is_program(entry.path()) => inputs.push(Input::Found(entry.into_path())),
            Ok(_) => {}
            Err(error) => {
                let why = error.io_error().map_or_else(|| error.to_string(), reason);
                inputs.push(Input::Barren(error.path().unwrap_or(directory).to_owned(), why));
            }
        }
    }
    if inputs.len() == before {
        inputs.push(Input::Barren(
            directory.to_owned(),
            "it is a directory with no `.ra` files".into(),
        ));
    }
}

/// A dangling link counts, so that it is reported. A named pipe does not, as reading it could hang.
fn is_program(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ra"))
        && path.metadata().map_or(true, |metadata| metadata.is_file())
}

impl Input {
    pub(super) fn new(path: &Path) -> Self {
        if path == Path::new("-") { Input::Stdin } else { Input::Named(path.to_owned()) }
    }

    pub(super) fn path(&self) -> Option<&Path> {
        match self {
            Input::Stdin => None,
            Input::Named(path) | Input::Found(path) | Input::Barren(path, _) => Some(path),
        }
    }

    /// `options` for this program. Standard input imports from the working directory.
    pub(super) fn options(&self, options: &Options) -> Options {
        options.at(self.path().map_or_else(|| self.name().into(), Path::to_owned))
    }

    pub(super) fn name(&self) -> String {
        self.path().map_or_else(|| "<stdin>".into(), |path| path.display().to_string())
    }

    pub(super) fn read(&self) -> Result<Source, ReadError> {
        let bytes = match self {
            Input::Stdin => read_bounded(io::stdin().lock(), 0).map_err(|error| reason(&error)),
            Input::Named(path) | Input::Found(path) => {
                read_file(path).map_err(|error| reason(&error))
            }
            Input::Barren(_, why) => Err(why.clone()),
        };
        let name = self.name();
        let bytes =
            bytes.map_err(|why| ReadError::Unreadable(format!("cannot read {name}: {why}")))?;
        Source::decode(name, bytes).map_err(ReadError::Undecodable)
    }
}

pub(super) fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    read_bounded(file, size)
}

/// Reads one byte past the limit at most, so that an endless stream is refused like a large file.
fn read_bounded(reader: impl Read, size: u64) -> io::Result<Vec<u8>> {
    let most = FILE_SIZE as u64 + 1;
    let mut bytes = Vec::with_capacity(size.min(most) as usize);
    reader.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}
