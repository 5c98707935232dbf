//! An open document, its errors, and what is inferred for it.

use std::path::Path;

use gen_lsp_types::{
    self as lsp, Location, Position, Range, TextDocumentContentChangeEvent as Change, Uri,
};

use super::findings::{Findings, Found};
use super::hints::{self, Hints};
use super::protocol::{self, Client};
use crate::base::links::Links;
use crate::driver::link::real_path;
use crate::present::query;
use crate::present::render::{self, Signs};
use crate::{Analysis, Diagnostic, Edit, Options, Source, Span};

/// The most claims that a hover explains.
const CLAIMS: usize = 6;

pub(super) struct Document {
    /// Its name is the URI.
    pub source: Source,
    /// Their path is the real one.
    pub options: Options,
    signs: Signs,
    version: Option<i32>,
    is_published: bool,
    findings: Findings,
}

impl Document {
    pub(super) fn new(
        uri: String,
        version: Option<i32>,
        text: String,
        options: &Options,
        signs: Signs,
    ) -> Self {
        let options =
            Options { path: protocol::path(&uri).map(|path| real_path(&path)), ..options.clone() };
        let (source, findings) = (Source::new(uri, text), Findings::default());
        Self { source, options, signs, version, is_published: false, findings }
    }

    pub(super) fn uri(&self) -> Uri {
        self.source.name().into()
    }

    pub(super) fn path(&self) -> Option<&Path> {
        self.options.path.as_deref()
    }

    pub(super) fn change(&mut self, version: Option<i32>, changes: Vec<Change>) {
        for change in changes {
            self.source = match change {
                Change::TextDocumentContentChangePartial(part) => self.source.edited(&[Edit {
                    span: protocol::span(&self.source, part.range),
                    text: part.text,
                }]),
                Change::TextDocumentContentChangeWholeDocument(whole) => {
                    Source::new(self.source.name(), whole.text)
                }
            };
        }
        self.version = version;
        self.forget();
    }

    pub(super) fn forget(&mut self) {
        self.findings.expire();
        self.is_published = false;
    }

    pub(super) fn is_analysed(&self) -> bool {
        self.findings.is_current()
    }

    /// Whether its analysis, made or to come, may depend on the file at `path`, or without one on any.
    pub(super) fn may_import(&self, path: Option<&Path>) -> bool {
        !self.is_analysed() || self.findings().may_import(path)
    }

    /// Its diagnostics, if the editor has not had them.
    pub(super) fn unpublished(&mut self) -> Option<lsp::PublishDiagnosticsParams> {
        if std::mem::replace(&mut self.is_published, true) {
            return None;
        }
        let diagnostics = self.errors().map(|error| self.diagnostic(&error)).collect();
        Some(lsp::PublishDiagnosticsParams { uri: self.uri(), version: self.version, diagnostics })
    }

    pub(super) fn hover(&self, position: Position, client: Client) -> Option<lsp::Hover> {
        let offset = protocol::offset(&self.source, position);
        let view = query::View::new(&self.source, self.findings().around(offset)?)?;
        let (span, binder) = view.binder_at(offset)?;
        let why = query::explain(&view, binder, CLAIMS)?;
        let (roots, claims) = (render::why::roots(&why), render::why::claims(&view, &why));
        let head = format!("{}: {}", why.name, why.ty);
        let (kind, mut value) = if client.reads_markdown {
            let claims = if claims.is_empty() { claims } else { format!("```text{claims}```\n") };
            (lsp::MarkupKind::Markdown, format!("```ra\n{head}\n```\n{roots}\n{claims}"))
        } else {
            (lsp::MarkupKind::PlainText, format!("{head}\n{roots}\n{claims}"))
        };
        self.signs.respell(&mut value);
        Some(lsp::Hover {
            contents: lsp::MarkupContent { kind, value }.into(),
            range: Some(self.range(span)),
        })
    }

    pub(super) fn definition(&self, position: Position) -> Option<Location> {
        let definition = self.view()?.definition_at(protocol::offset(&self.source, position))?;
        Some(self.location(&self.analysis()?.additions.links, definition))
    }

    pub(super) fn inlay_hints(&self, range: Range) -> Option<Vec<lsp::InlayHint>> {
        let span = protocol::span(&self.source, range);
        let hints = self.hints(span)?;
        let shown = hints.within(span).map(|index| lsp::InlayHint {
            position: protocol::position(&self.source, hints.edits[index].span.start),
            label: hints.label(index).into(),
            kind: Some(lsp::InlayHintKind::Type),
            text_edits: hints
                .insertion(index)
                .map(|edits| protocol::text_edits(&self.source, edits)),
            tooltip: None,
            padding_left: None,
            padding_right: None,
            data: None,
        });
        Some(shown.collect())
    }

    pub(super) fn findings(&self) -> Found<'_> {
        self.findings.of(&self.source, &self.options, self.version)
    }

    pub(super) fn errors(&self) -> impl Iterator<Item = Diagnostic> {
        let errors = self.findings().errors();
        errors.iter().cloned().map(|mut error| {
            self.signs.respell_error(&mut error);
            error
        })
    }

    /// One that knows what each name refers to, if no more.
    pub(super) fn analysis(&self) -> Option<&Analysis> {
        self.findings().names()
    }

    pub(super) fn view(&self) -> Option<query::View<'_>> {
        query::View::new(&self.source, self.analysis()?)
    }

    /// Those of the statements that `span` touches, if no others.
    pub(super) fn hints(&self, span: Span) -> Option<Hints> {
        let mut hints = Hints::new(self.findings().annotated(span)?);
        self.respell(&mut hints.edits);
        Some(hints)
    }

    pub(super) fn annotations(&self) -> Vec<Edit> {
        let mut edits = self.findings().annotations();
        hints::join(&mut edits);
        self.respell(&mut edits);
        edits
    }

    fn respell(&self, edits: &mut [Edit]) {
        edits.iter_mut().for_each(|edit| self.signs.respell(&mut edit.text));
    }

    /// `error` at its first place in this document.
    pub(super) fn diagnostic(&self, error: &Diagnostic) -> lsp::Diagnostic {
        let own = error.own_label();
        let label = own.filter(|label| !error.message.contains(&label.message));
        let mut lines = vec![error.message.clone()];
        lines.extend(label.map(|label| label.message.clone()));
        lines.extend(error.notes.iter().map(|note| format!("note: {note}")));
        lines.extend(error.help.iter().map(|help| format!("help: {}", help.message)));
        let related = error.labels.iter().filter(|&label| own.is_some_and(|own| own != label));
        let related = related.map(|label| lsp::DiagnosticRelatedInformation {
            location: self.location(&error.links, label.span),
            message: label.message.clone(),
        });
        lsp::Diagnostic {
            range: self.range(own.map_or(Span::default(), |label| label.span)),
            severity: Some(lsp::DiagnosticSeverity::Error),
            code: Some(error.code.name().to_owned().into()),
            code_description: None,
            source: Some("infer".into()),
            message: lines.join("\n").into(),
            tags: None,
            related_information: Some(related.collect()),
            data: None,
        }
    }

    /// An editor cannot open a module of `std`, so its import stands for it.
    pub(super) fn location(&self, links: &Links, span: Span) -> Location {
        let own = |span| Location { uri: self.uri(), range: self.range(span) };
        let Some((file, span)) = links.locate(span) else { return own(span) };
        file.path.as_deref().map_or_else(
            || own(file.entry),
            |path| Location {
                uri: protocol::uri(path),
                range: protocol::range(&file.source, span),
            },
        )
    }

    pub(super) fn range(&self, span: Span) -> Range {
        protocol::range(&self.source, span)
    }
}
