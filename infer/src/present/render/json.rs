//! The JSON report. Its fields are a promise: add to them, and change none.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

use crate::{Binding, BindingKind, Diagnostic, Source, Span};

/// What stands before the first file's entry, between two entries, and after the last.
pub(crate) const OPENING: &str = "{\"version\":1,\"files\":[\n";
pub(crate) const SEPARATOR: &str = ",\n";
pub(crate) const CLOSING: &str = "\n]}\n";

/// What a command found out about a program, besides its errors.
#[derive(Debug, Default)]
pub(crate) struct Facts {
    pub ty: Option<String>,
    pub bindings: Vec<Binding>,
    /// The arenas that inference declared.
    pub added: Vec<Binding>,
    pub value: Option<String>,
    /// How many small steps were taken, and each of them.
    pub steps: Option<u64>,
    pub trace: Option<serde_json::Value>,
    pub uses_recursive_data: bool,
}

#[derive(Default, Serialize)]
struct File<'a> {
    path: &'a str,
    ok: bool,
    #[serde(rename = "type")]
    ty: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    steps: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: Option<&'a serde_json::Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'a str>,
    /// What the verdict rests on that the proof of soundness does not cover.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    assumes: Vec<&'static str>,
    bindings: Vec<BindingEntry<'a>>,
    diagnostics: Vec<DiagnosticEntry<'a>>,
}

#[derive(Serialize)]
struct BindingEntry<'a> {
    name: &'a str,
    kind: &'static str,
    line: u32,
    column: u32,
    #[serde(rename = "type")]
    ty: &'a str,
    qualifier: &'a [String],
    reaches: &'a [String],
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    added: bool,
}

#[derive(Serialize)]
struct DiagnosticEntry<'a> {
    code: &'static str,
    message: &'a str,
    labels: Vec<LabelEntry<'a>>,
    notes: &'a [String],
    help: Vec<HelpEntry<'a>>,
}

#[derive(Serialize)]
struct LabelEntry<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    path: Option<&'a str>,
    #[serde(flatten)]
    place: Place,
    message: &'a str,
    primary: bool,
}

#[derive(Serialize)]
struct HelpEntry<'a> {
    message: &'a str,
    edits: Vec<EditEntry<'a>>,
}

#[derive(Serialize)]
struct EditEntry<'a> {
    #[serde(flatten)]
    place: Place,
    text: &'a str,
}

#[derive(Serialize)]
struct Place {
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
}

/// The entry of a file that was read.
pub(crate) fn file(source: &Source, facts: &Facts, diagnostics: &[Diagnostic]) -> String {
    let entry = |binding| binding_entry(source, binding);
    let added = facts.added.iter().map(|arena| BindingEntry { added: true, ..entry(arena) });
    serialize(&File {
        path: source.name(),
        ok: diagnostics.is_empty(),
        ty: facts.ty.as_deref(),
        value: facts.value.as_deref(),
        steps: facts.steps,
        trace: facts.trace.as_ref(),
        error: None,
        assumes: facts.uses_recursive_data.then_some("recursive-data").into_iter().collect(),
        bindings: facts.bindings.iter().map(entry).chain(added).collect(),
        diagnostics: diagnostics.iter().map(|error| diagnostic_entry(source, error)).collect(),
    })
}

/// The entry of a path that could not be read.
pub(crate) fn unreadable(path: &str, error: &str) -> String {
    serialize(&File { path, error: Some(error), ..File::default() })
}

fn binding_entry<'a>(source: &Source, binding: &'a Binding) -> BindingEntry<'a> {
    let position = source.position(binding.span.start);
    BindingEntry {
        name: &binding.name,
        kind: match binding.kind {
            BindingKind::Val => "val",
            BindingKind::Def => "def",
        },
        line: position.line,
        column: position.column,
        ty: &binding.ty,
        qualifier: &binding.qualifier,
        reaches: &binding.reaches,
        added: false,
    }
}

fn diagnostic_entry<'a>(source: &'a Source, diagnostic: &'a Diagnostic) -> DiagnosticEntry<'a> {
    let place = |span: Span| {
        let (source, span) = diagnostic.links.place(source, span);
        let (start, end) = (source.position(span.start), source.position(span.end));
        Place { line: start.line, column: start.column, end_line: end.line, end_column: end.column }
    };
    let labels = diagnostic.labels.iter().enumerate().map(|(index, label)| LabelEntry {
        path: (!diagnostic.links.is_empty()).then(|| diagnostic.place(source, label).0.name()),
        place: place(label.span),
        message: &label.message,
        primary: index == 0,
    });
    let help = diagnostic.help.iter().map(|help| HelpEntry {
        message: &help.message,
        edits: help
            .edits
            .iter()
            .map(|edit| EditEntry { place: place(edit.span), text: &edit.text })
            .collect(),
    });
    DiagnosticEntry {
        code: diagnostic.code.name(),
        message: &diagnostic.message,
        labels: labels.collect(),
        notes: &diagnostic.notes,
        help: help.collect(),
    }
}

fn serialize(file: &File) -> String {
    let mut bytes = Vec::new();
    file.serialize(&mut Serializer::with_formatter(&mut bytes, Escaping))
        .expect("a vector takes every write");
    String::from_utf8(bytes).expect("JSON is UTF-8")
}

/// Also escapes the control characters that JSON would let through.
struct Escaping;

impl Formatter for Escaping {
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        let mut copied = 0;
        for (offset, c) in text.char_indices().filter(|&(_, c)| super::stand_in(c).is_some()) {
            write!(out, "{}\\u{:04x}", &text[copied..offset], c as u32)?;
            copied = offset + c.len_utf8();
        }
        out.write_all(&text.as_bytes()[copied..])
    }
}
