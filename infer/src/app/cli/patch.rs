//! What a diff calls its files, so that `patch -p0` and `git apply` both find the right ones.
//!
//! Neither follows a symbolic link or leaves the directory that it runs in, and `git apply` drops a
//! name's first component if it has several.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::inputs::Input;

pub(super) enum PatchNames {
    /// `a.ra`, if every file is in the working directory.
    Bare,
    /// `./src/a.ra`, if every file is under the working directory, which this is.
    Dotted(PathBuf),
    /// The diff applies in the root directory.
    Absolute,
}

impl PatchNames {
    /// Also drops the second name of any file, as its changes cannot be made twice.
    pub(super) fn new(inputs: &mut Vec<Input>) -> Self {
        let mut files = FxHashSet::default();
        inputs.retain(|input| real_path(input).is_none_or(|path| files.insert(path)));
        let Ok(here) = Path::new(".").canonicalize() else { return Self::Absolute };
        if files.iter().all(|file| file.parent() == Some(&here)) {
            Self::Bare
        } else if files.iter().all(|file| file.starts_with(&here)) {
            Self::Dotted(here)
        } else {
            Self::Absolute
        }
    }

    pub(super) fn of(&self, input: &Input) -> PathBuf {
        let Some(path) = real_path(input) else { return input.name().into() };
        match self {
            Self::Bare => path.file_name().unwrap_or_default().into(),
            Self::Dotted(here) => Path::new(".").join(path.strip_prefix(here).unwrap_or(&path)),
            Self::Absolute => path,
        }
    }
}

fn real_path(input: &Input) -> Option<PathBuf> {
    input.path().filter(|path| path.is_file())?.canonicalize().ok()
}
