//! The parts of the protocol's messages that the server reads, and its positions.

use serde::{Deserialize, Serialize};

use crate::{Source, Span};

/// From 0, and in units of UTF-16.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub(super) struct Position {
    line: u32,
    character: u32,
}

#[derive(Clone, Copy, Deserialize, Serialize)]
pub(super) struct Range {
    start: Position,
    end: Position,
}

/// The parameters of any message about a document.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct About {
    pub text_document: Identifier,
}

#[derive(Deserialize)]
pub(super) struct Identifier {
    pub uri: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Opened {
    pub text_document: Item,
}

#[derive(Deserialize)]
pub(super) struct Item {
    pub uri: String,
    pub version: Option<i64>,
    pub text: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Changed {
    pub text_document: Versioned,
    pub content_changes: Vec<Change>,
}

#[derive(Deserialize)]
pub(super) struct Versioned {
    pub uri: String,
    pub version: Option<i64>,
}

#[derive(Deserialize)]
pub(super) struct Change {
    /// Without one, the whole text is replaced.
    pub range: Option<Range>,
    pub text: String,
}

#[derive(Deserialize)]
pub(super) struct At {
    pub position: Position,
}

#[derive(Deserialize)]
pub(super) struct Within {
    pub range: Range,
    #[serde(default)]
    pub context: Context,
}

#[derive(Default, Deserialize)]
pub(super) struct Context {
    /// The kinds of code action that are wanted.
    pub only: Option<Vec<String>>,
}

impl Position {
    pub(super) fn of(source: &Source, offset: u32) -> Self {
        let (line, character) = source.utf16_position(offset);
        Self { line, character }
    }

    pub(super) fn offset(self, source: &Source) -> u32 {
        source.utf16_offset(self.line, self.character)
    }
}

impl Range {
    pub(super) fn of(source: &Source, span: Span) -> Self {
        Self { start: Position::of(source, span.start), end: Position::of(source, span.end) }
    }

    pub(super) fn span(self, source: &Source) -> Span {
        let (start, end) = (self.start.offset(source), self.end.offset(source));
        Span { start: start.min(end), end: start.max(end) }
    }
}
