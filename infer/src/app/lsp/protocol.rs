//! Between the protocol's terms and ours: positions, URIs, parameters, errors and capabilities.

use std::path::{Path, PathBuf};

use gen_lsp_types::{ErrorCodes, Position, Range, TextEdit, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::{Edit, Source, Span};

/// What a URI escapes in a path.
const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~').remove(b':');

/// An error in place of a result.
pub(super) struct Refusal {
    pub code: Value,
    pub message: String,
}

impl Refusal {
    pub(super) fn new(code: impl serde::Serialize, message: impl Into<String>) -> Self {
        Self { code: json!(code), message: message.into() }
    }
}

/// What the editor has said that it can do.
#[derive(Clone, Copy, Default)]
pub(super) struct Client {
    pub reads_markdown: bool,
    pub takes_action_literals: bool,
    pub applies_edits: bool,
    pub takes_nested_symbols: bool,
}

impl Client {
    /// Each is looked up on its own, so that an oddity elsewhere among them costs nothing.
    pub(super) fn new(params: &Value) -> Self {
        let (general, document) =
            (&params["capabilities"], &params["capabilities"]["textDocument"]);
        let formats = document["hover"]["contentFormat"].as_array();
        Self {
            reads_markdown: formats.and_then(|it| it.first()).is_some_and(|it| it == "markdown"),
            takes_action_literals: document["codeAction"]["codeActionLiteralSupport"].is_object(),
            applies_edits: general["workspace"]["applyEdit"] == true,
            takes_nested_symbols: document["documentSymbol"]["hierarchicalDocumentSymbolSupport"]
                == true,
        }
    }
}

/// Reads `params`. Fields that the protocol requires, and that the server can do without, may be missing.
pub(super) fn read<P: DeserializeOwned>(mut params: Value) -> Result<P, Refusal> {
    for (parent, field, default) in [
        ("", "context", json!({})),
        ("/context", "includeDeclaration", json!(true)),
        ("/context", "diagnostics", json!([])),
        ("/context", "triggerKind", json!(1)),
        ("/textDocument", "languageId", json!("ra")),
        ("/textDocument", "version", json!(0)),
    ] {
        let parent = params.pointer_mut(parent).and_then(Value::as_object_mut);
        if let Some(value) =
            parent.map(|it| it.entry(field).or_insert(Value::Null)).filter(|it| it.is_null())
        {
            *value = default;
        }
    }
    serde_json::from_value(params)
        .map_err(|error| Refusal::new(ErrorCodes::InvalidParams, error.to_string()))
}

/// Positions count from 0, and in units of UTF-16.
pub(super) fn position(source: &Source, offset: u32) -> Position {
    let (line, character) = source.utf16_position(offset);
    Position { line, character }
}

pub(super) fn offset(source: &Source, position: Position) -> u32 {
    source.utf16_offset(position.line, position.character)
}

pub(super) fn range(source: &Source, span: Span) -> Range {
    Range { start: position(source, span.start), end: position(source, span.end) }
}

pub(super) fn span(source: &Source, range: Range) -> Span {
    let (start, end) = (offset(source, range.start), offset(source, range.end));
    Span { start: start.min(end), end: start.max(end) }
}

pub(super) fn text_edits<'a>(
    source: &Source,
    edits: impl IntoIterator<Item = &'a Edit>,
) -> Vec<TextEdit> {
    let edit =
        |edit: &Edit| TextEdit { range: range(source, edit.span), new_text: edit.text.clone() };
    edits.into_iter().map(edit).collect()
}

/// `uri` without its query or fragment.
pub(super) fn resource(uri: &str) -> &str {
    uri.split(['?', '#']).next().unwrap_or(uri)
}

/// The path of a `file:` URI on this machine.
pub(super) fn path(uri: &str) -> Option<PathBuf> {
    let rest = resource(uri).strip_prefix("file:")?;
    let path =
        rest.strip_prefix("//").map_or(rest, |it| it.strip_prefix("localhost").unwrap_or(it));
    let path = percent_decode_str(path).decode_utf8().ok()?;
    let below_root = path.strip_prefix('/')?;
    Some(if cfg!(windows) { below_root } else { &path }.into())
}

pub(super) fn uri(path: &Path) -> Uri {
    let path = path.to_string_lossy();
    let path = path.trim_start_matches(r"\\?\").replace(std::path::MAIN_SEPARATOR, "/");
    Uri(format!("file:///{}", percent_encode(path.trim_start_matches('/').as_bytes(), ESCAPED)))
}
