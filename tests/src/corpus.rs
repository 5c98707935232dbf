//! The programs under `corpus/`.

use std::path::{Path, PathBuf};

use reach_infer::{Diagnostic, Options, Source, test_support};
use walkdir::WalkDir;

/// A file of the corpus.
#[derive(Clone, Debug)]
pub struct Entry {
    /// Its text, under its path from the root of the repository.
    pub source: Source,
    /// What its `//~ flags` select.
    pub options: Options,
}

impl Entry {
    /// Its path within the corpus, such as `basic/recursion.ra`.
    pub fn name(&self) -> &str {
        self.source.name().trim_start_matches("corpus/")
    }

    /// Whether it goes to the checker alone.
    pub fn is_core(&self) -> bool {
        self.name().ends_with(".core.ra")
    }

    /// Whether a test that infers each program many times over leaves this one to the long run.
    /// The programs of 500 bytes and more are a sixth of the corpus, and nine tenths of the work.
    pub fn is_deferred(&self) -> bool {
        self.source.text().len() >= 500 && !crate::is_long_run()
    }
}

/// The root of the repository.
pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("")
}

/// The files under `folder` with this extension, sorted, as paths from the root with `/` in them.
pub fn files(folder: &str, extension: &str) -> Vec<String> {
    let root = root();
    let found = WalkDir::new(root.join(folder)).sort_by_file_name().into_iter();
    found
        .map(|entry| entry.expect("the folder is readable").into_path())
        .filter(|path| path.extension().is_some_and(|found| found == extension))
        .map(|path| {
            let path = path.strip_prefix(&root).expect("the folder is under the root");
            path.to_string_lossy().replace('\\', "/")
        })
        .collect()
}

/// Every program of the corpus, in order of their paths.
pub fn entries() -> Vec<Entry> {
    // A program's imports are read relative to its name.
    std::env::set_current_dir(root()).expect("the repository is there");
    let read = |path: String| {
        let bytes = std::fs::read(root().join(&path)).expect("the file is readable");
        let source = Source::decode(path, bytes).unwrap_or_else(|error| panic!("{error}"));
        // A malformed expectation fails the file's own test.
        Entry { options: test_support::options(&source).unwrap_or_default(), source }
    };
    files("corpus", "ra").into_iter().map(read).collect()
}

/// `diagnostics` as the command shows them.
pub fn render(source: &Source, diagnostics: &[Diagnostic]) -> String {
    diagnostics.iter().map(|diagnostic| diagnostic.render(source)).collect::<Vec<_>>().join("\n")
}

/// Whether the tests are to rewrite what they have on record.
pub fn is_blessing() -> bool {
    std::env::var_os("UPDATE_EXPECT").is_some()
}
