//! A program's text, with what it takes to point into it and to write it back.

pub(crate) mod encoding;
mod lines;

use std::sync::OnceLock;

use self::encoding::Encoding;
use self::lines::Lines;
use crate::{Diagnostic, Edit, Span};

/// A named program text. Every [`Span`] counts bytes of [`Source::text`].
///
/// ```
/// use reach_infer::Source;
///
/// let source = Source::decode("a.ra", b"// caf\xe9\r\n1 + 2".to_vec()).unwrap();
/// assert_eq!(source.text(), "// café\r\n1 + 2");
/// assert_eq!(source.position(12).to_string(), "2:3");
/// assert_eq!(source.to_bytes(), b"// caf\xe9\r\n1 + 2");
/// ```
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    encoding: Encoding,
    /// Built on demand, as annotating an accepted program needs no positions.
    lines: OnceLock<Lines>,
}

/// A place in a [`Source`], as people count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// From 1. A line ends at LF, CRLF or CR.
    pub line: u32,
    /// From 1, in characters.
    pub column: u32,
}

/// A file that is not text, or is too large.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}: {}", readable.name, diagnostic.message)]
#[non_exhaustive]
pub struct DecodeError {
    /// What is wrong.
    pub diagnostic: Diagnostic,
    /// What the diagnostic points into. It is empty if nothing could be read.
    pub readable: Source,
}

impl Source {
    /// Text that is already decoded. The name is only shown.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self::encoded(name.into(), text.into(), Encoding::Utf8)
    }

    pub(crate) fn encoded(name: String, text: String, encoding: Encoding) -> Self {
        Self { name, text, encoding, lines: OnceLock::new() }
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text, without a byte-order mark and with its line ends as they were.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Where the byte at `offset` is. An offset past the end counts as the end.
    pub fn position(&self, offset: u32) -> Position {
        self.lines().position(&self.text, self.text.floor_char_boundary(offset as usize))
    }

    /// The offset of `position`, if that is a character or the end of a line.
    pub(crate) fn offset(&self, Position { line, column }: Position) -> Option<u32> {
        let line = (1..=self.lines().count()).contains(&line).then(|| self.line(line))?;
        let starts = self.text[line.range()].char_indices().map(|(at, _)| line.start + at as u32);
        starts.chain([line.end]).nth(column.checked_sub(1)? as usize)
    }

    /// The line of `offset`, and the units of UTF-16 before it there. Both count from 0.
    pub(crate) fn utf16_position(&self, offset: u32) -> (u32, u32) {
        let Position { line, column } = self.position(offset);
        (line - 1, column - 1 + self.lines().astral_before(offset))
    }

    /// The reverse. Past the end of a line or of the text is that end, and inside a character is
    /// its start.
    pub(crate) fn utf16_offset(&self, line: u32, units: u32) -> u32 {
        if line >= self.lines().count() {
            return self.text.len() as u32;
        }
        let (line, mut passed) = (self.line(line + 1), 0);
        let found = self.text[line.range()].char_indices().find(|(_, c)| {
            passed += c.len_utf16() as u32;
            passed > units
        });
        found.map_or(line.end, |(at, _)| line.start + at as u32)
    }

    /// The source with `edits` made, under the same name and encoding.
    ///
    /// # Panics
    ///
    /// If the edits overlap, are out of order, or do not lie on characters of this text.
    pub fn edited(&self, edits: &[Edit]) -> Source {
        let added: usize = edits.iter().map(|edit| edit.text.len()).sum();
        let mut text = String::with_capacity(self.text.len() + added);
        let mut copied = 0;
        for edit in edits {
            text.push_str(&self.text[copied..edit.span.start as usize]);
            text.push_str(&edit.text);
            copied = edit.span.end as usize;
        }
        text.push_str(&self.text[copied..]);
        Self::encoded(self.name.clone(), text, self.encoding.edited(edits))
    }

    /// The text in the encoding that it was read from. Without edits, these are the same bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.encoding.encode(&self.text)
    }

    pub(crate) fn into_text(self) -> String {
        self.text
    }

    /// Whether the file's encoding has a `♦`.
    pub(crate) fn is_unicode(&self) -> bool {
        self.encoding != Encoding::Windows1252
    }

    /// Whether the file is its text after a UTF-8 byte-order mark.
    pub(crate) fn has_utf8_mark(&self) -> bool {
        matches!(self.encoding, Encoding::MarkedUtf8)
    }

    /// The line numbered `line`, without its line break.
    pub(crate) fn line(&self, line: u32) -> Span {
        self.lines().span(&self.text, line)
    }

    /// The numbers of the lines that `span` touches.
    pub(crate) fn lines_of(&self, span: Span) -> std::ops::RangeInclusive<u32> {
        let last = span.end.saturating_sub(1).max(span.start);
        self.lines().line_at(span.start)..=self.lines().line_at(last)
    }

    fn lines(&self) -> &Lines {
        self.lines.get_or_init(|| Lines::new(&self.text))
    }
}

impl std::fmt::Display for Position {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}
