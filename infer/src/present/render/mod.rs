//! Diagnostics and edits as text, for people and for programs.

pub(crate) mod diff;
mod excerpt;
mod human;
pub(crate) mod json;
pub(crate) mod junit;
pub(crate) mod why;

use std::borrow::Cow;

pub(crate) use human::{BUG_REPORT, Colors, human};

use crate::{Diagnostic, Source};

impl Diagnostic {
    /// The diagnostic as the `infer` command shows it, without colours.
    pub fn render(&self, source: &Source) -> String {
        human(source, self, Colors::Off)
    }
}

/// One line: `a.ra:3:5: error[escape]: message: label`.
pub(crate) fn short(source: &Source, diagnostic: &Diagnostic) -> String {
    let (name, code, message) = (source.name(), diagnostic.code, &diagnostic.message);
    let line = match diagnostic.primary() {
        None => format!("{name}: error[{code}]: {message}"),
        Some(label) => {
            let position = source.position(label.span.start);
            let adds_nothing = message.contains(&label.message);
            let label = if adds_nothing { String::new() } else { format!(": {}", label.message) };
            format!("{name}:{position}: error[{code}]: {message}{label}")
        }
    };
    printable(&line).into_owned() + "\n"
}

/// A GitHub Actions workflow command, which shows as an annotation on the line.
pub(crate) fn github(source: &Source, diagnostic: &Diagnostic) -> String {
    let data = |text: &str| printable(text).replace('%', "%25");
    let file = data(source.name()).replace(':', "%3A").replace(',', "%2C");
    let mut place = String::new();
    let mut lines = vec![data(&diagnostic.message)];
    if let Some(primary) = diagnostic.primary() {
        let (start, end) = (source.position(primary.span.start), source.position(primary.span.end));
        place = format!(",line={},endLine={}", start.line, end.line);
        // GitHub takes columns only within one line.
        if start.line == end.line {
            place += &format!(",col={},endColumn={}", start.column, end.column);
        }
        let labels = diagnostic.labels.iter().filter(|label| !label.message.is_empty());
        lines.extend(labels.map(|label| {
            format!("{}: {}", source.position(label.span.start), data(&label.message))
        }));
    }
    lines.extend(diagnostic.notes.iter().map(|note| format!("note: {}", data(note))));
    lines.extend(diagnostic.help.iter().map(|help| format!("help: {}", data(&help.message))));
    format!("::error file={file}{place},title=infer {}::{}\n", diagnostic.code, lines.join("%0A"))
}

/// `text` on one line, with a visible stand-in for each character that could drive a terminal.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    replace_controls(text, |c| c == '\t')
}

/// The same for text whose line breaks are meant.
pub(crate) fn printable_lines(text: &str) -> Cow<'_, str> {
    replace_controls(text, |c| matches!(c, '\t' | '\n'))
}

/// One character stands in for one, so columns stay right.
fn replace_controls(text: &str, keep: impl Fn(char) -> bool) -> Cow<'_, str> {
    let replace = |c| if keep(c) { None } else { stand_in(c) };
    if text.chars().all(|c| replace(c).is_none()) {
        return text.into();
    }
    text.chars().map(|c| replace(c).unwrap_or(c)).collect::<String>().into()
}

fn stand_in(c: char) -> Option<char> {
    match c {
        '\0'..='\x1f' => char::from_u32('␀' as u32 + c as u32),
        '\x7f' => Some('␡'),
        // C1 controls, line separators, and the marks that reorder text.
        '\u{80}'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => Some('\u{fffd}'),
        _ => None,
    }
}
