//! Workflow commands of GitHub Actions, which show as annotations on the lines of a change.

use std::env;
use std::path::{Component, Path, PathBuf};

use super::{Warning, printable};
use crate::{Diagnostic, Label, Source};

pub(crate) fn error(source: &Source, diagnostic: &Diagnostic) -> String {
    let (mut shown, mut place) = (source, String::new());
    let mut lines = vec![data(&diagnostic.message)];
    // A module of `std` is no file of the repository.
    let is_built_in = |label: &Label| {
        diagnostic.links.locate(label.span).is_some_and(|(file, _)| file.path.is_none())
    };
    if let Some(label) =
        diagnostic.primary().filter(|it| !is_built_in(it)).or(diagnostic.own_label())
    {
        let span;
        (shown, span) = diagnostic.place(source, label);
        let (start, end) = (shown.position(span.start), shown.position(span.end));
        place = format!(",line={},endLine={}", start.line, end.line);
        // GitHub takes columns only within one line.
        if start.line == end.line {
            place += &format!(",col={},endColumn={}", start.column, end.column);
        }
        let labels = diagnostic.labels.iter().filter(|label| !label.message.is_empty());
        lines.extend(labels.map(|label| {
            let (file, span) = diagnostic.place(source, label);
            let name =
                if std::ptr::eq(file, shown) { String::new() } else { data(file.name()) + ":" };
            format!("{name}{}: {}", file.position(span.start), data(&label.message))
        }));
    }
    lines.extend(diagnostic.notes.iter().map(|note| format!("note: {}", data(note))));
    lines.extend(diagnostic.help.iter().map(|help| format!("help: {}", data(&help.message))));
    let (file, code) = (file(shown.name()), diagnostic.code);
    format!("::error file={file}{place},title=infer {code}::{}\n", lines.join("%0A"))
}

/// An expectation on `line` that is not met.
pub(crate) fn failure(source: &Source, line: u32, message: &str) -> String {
    format!(
        "::error file={},line={line},title=infer test::{}\n",
        file(source.name()),
        data(message)
    )
}

impl Warning {
    pub(crate) fn github(&self, source: &Source) -> String {
        let (file, line) = (file(source.name()), source.position(self.at).line);
        format!("::warning file={file},line={line},title=infer::{}\n", data(&self.message))
    }
}

/// `text` from a user's file, with commands turned off around it if the runner would find one there.
pub(crate) fn fenced(text: String) -> String {
    let is_command = |line: &str| line.trim_start().starts_with("::") || line.contains("##[");
    if !text.split(['\n', '\r']).any(is_command) {
        return text;
    }
    // The text must not be able to turn them on again.
    let mut token = "infer".to_owned();
    while text.contains(&token) {
        token = token.repeat(2);
    }
    let end = if text.ends_with('\n') { "" } else { "\n" };
    format!("::stop-commands::{token}\n{text}{end}::{token}::\n")
}

fn data(text: &str) -> String {
    printable(text).replace('%', "%25")
}

/// GitHub compares the name with paths from the root of the repository, letter by letter.
fn file(name: &str) -> String {
    let here = env::current_dir().unwrap_or_default();
    let mut path = PathBuf::new();
    for component in here.join(name).components() {
        match component {
            Component::ParentDir => _ = path.pop(),
            other => path.push(other),
        }
    }
    let roots = env::var_os("GITHUB_WORKSPACE").map(PathBuf::from).into_iter().chain([here]);
    let mut inside =
        roots.filter(|root| root.is_absolute()).filter_map(|root| path.strip_prefix(root).ok());
    let path = inside.next().unwrap_or(Path::new(name)).to_string_lossy();
    data(&path.replace(std::path::MAIN_SEPARATOR, "/")).replace(':', "%3A").replace(',', "%2C")
}
