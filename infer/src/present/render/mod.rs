//! Diagnostics and edits as text, for people and for programs.

pub(crate) mod diff;
mod excerpt;
pub(crate) mod github;
mod human;
pub(crate) mod json;
pub(crate) mod junit;
mod signs;
pub(crate) mod why;

use std::borrow::Cow;

pub(crate) use human::{BUG_REPORT, Colors, human};
pub(crate) use signs::Signs;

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
            let (file, span) = diagnostic.place(source, label);
            let (name, position) = (file.name(), file.position(span.start));
            let adds_nothing = message.contains(&label.message);
            let label = if adds_nothing { String::new() } else { format!(": {}", label.message) };
            format!("{name}:{position}: error[{code}]: {message}{label}")
        }
    };
    printable(&line).into_owned() + "\n"
}

/// Something that the user should know, and that does not change the exit status.
#[derive(Debug)]
pub(crate) struct Warning {
    pub at: u32,
    pub message: String,
}

impl Warning {
    pub(crate) fn short(&self, source: &Source) -> String {
        let line =
            format!("{}:{}: warning: {}", source.name(), source.position(self.at), self.message);
        printable(&line).into_owned() + "\n"
    }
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
