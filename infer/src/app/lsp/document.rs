//! An open document, and the answers to questions about it.

use std::cell::OnceCell;

use serde_json::{Value, json};

use super::hints::Hints;
use super::protocol::{At, Change, Item, Position, Range, Within};
use crate::app::cli::panics;
use crate::driver::dialect::{Dialect, Verified};
use crate::present::query;
use crate::present::render;
use crate::syntax::limits::{FILE_SIZE, file_too_large};
use crate::{Analysis, Diagnostic, Edit, Options, Source, Span};

pub(super) const QUICK_FIX: &str = "quickfix";
pub(super) const REWRITE: &str = "refactor.rewrite";
pub(super) const ANNOTATE_FILE: &str = "source.annotate";

/// The most claims that a hover explains.
const CLAIMS: usize = 6;

pub(super) struct Document {
    /// Its name is the URI.
    source: Source,
    version: Option<i64>,
    options: Options,
    is_published: bool,
    checked: OnceCell<Result<Verified, Box<Diagnostic>>>,
    hints: OnceCell<Hints>,
}

impl Document {
    pub(super) fn new(Item { uri, version, text }: Item, options: Options) -> Self {
        let (checked, hints) = Default::default();
        Self {
            source: Source::new(uri, text),
            version,
            options,
            is_published: false,
            checked,
            hints,
        }
    }

    pub(super) fn change(&mut self, version: Option<i64>, changes: Vec<Change>) {
        for Change { range, text } in changes {
            self.source = match range {
                Some(range) => self.source.edited(&[Edit { span: range.span(&self.source), text }]),
                None => Source::new(self.source.name(), text),
            };
        }
        (self.version, self.is_published) = (version, false);
        (self.checked, self.hints) = Default::default();
    }

    /// The parameters of `publishDiagnostics`, if this text has not had them.
    pub(super) fn unpublished(&mut self) -> Option<Value> {
        if std::mem::replace(&mut self.is_published, true) {
            return None;
        }
        let diagnostics: Vec<_> =
            self.errors().iter().map(|error| self.diagnostic(error)).collect();
        let mut report = json!({"uri": self.source.name(), "diagnostics": diagnostics});
        if let Some(version) = self.version {
            report["version"] = version.into();
        }
        Some(report)
    }

    pub(super) fn hover(&self, At { position }: At) -> Option<Value> {
        let view = self.view()?;
        let (span, binder) = view.binder_at(position.offset(&self.source))?;
        let why = query::explain(&view, binder, CLAIMS)?;
        let mut value =
            format!("```ra\n{}: {}\n```\n{}\n", why.name, why.ty, render::why::roots(&why));
        if !why.claims.is_empty() {
            value += &format!("```text{}```\n", render::why::claims(&view, &why));
        }
        Some(json!({"contents": {"kind": "markdown", "value": value}, "range": self.range(span)}))
    }

    pub(super) fn definition(&self, At { position }: At) -> Option<Value> {
        Some(self.location(self.view()?.definition_at(position.offset(&self.source))?))
    }

    pub(super) fn inlay_hints(&self, Within { range, .. }: Within) -> Option<Value> {
        const TYPE: u8 = 1;
        let hints = self.hints()?;
        let shown = hints.within(range.span(&self.source)).map(|index| {
            let Edit { span, text } = &hints.edits[index];
            let position = Position::of(&self.source, span.start);
            let mut hint = json!({"position": position, "label": text, "kind": TYPE});
            if let Some(edits) = hints.insertion(index) {
                hint["textEdits"] = self.text_edits(edits);
            }
            hint
        });
        Some(shown.collect())
    }

    pub(super) fn code_actions(&self, Within { range, context }: Within) -> Option<Value> {
        // Editors send the cursor, and a fix is wanted from anywhere on its line.
        let Span { start, end } = range.span(&self.source);
        let line = |offset| self.source.line(self.source.position(offset).line);
        let lines = line(start).to(line(end));
        let touches = |span: Span| span.start <= lines.end && lines.start <= span.end;
        let is_wanted = |kind: &str| {
            let covers = |only: &String| kind == only || kind.starts_with(&format!("{only}."));
            context.only.as_ref().is_none_or(|only| only.iter().any(covers))
        };
        let mut actions = Vec::new();
        let errors = self.errors().iter().filter(|_| is_wanted(QUICK_FIX));
        for error in errors.filter(|error| error.labels.iter().any(|label| touches(label.span))) {
            for help in error.help.iter().filter(|help| !help.edits.is_empty()) {
                let mut action = self.action(&help.message, QUICK_FIX, &help.edits);
                action["diagnostics"] = json!([self.diagnostic(error)]);
                actions.push(action);
            }
        }
        // What is inferred for a rejected program is shown, but not offered wholesale.
        if let Some((analysis, hints)) = self.analysis().zip(self.hints())
            && self.errors().is_empty()
        {
            let statements = analysis.ast.body.iter();
            let statements =
                statements.map(|statement| analysis.additions.original(statement.span));
            let here = statements.filter(|&span| touches(span)).reduce(Span::to);
            let here = here.map_or_else(Vec::new, |here| hints.with_arenas(hints.within(here)));
            for (title, kind, edits) in [
                ("insert the inferred annotations here", REWRITE, here),
                ("insert all inferred annotations", ANNOTATE_FILE, hints.edits.iter().collect()),
            ] {
                if is_wanted(kind) && !edits.is_empty() {
                    actions.push(self.action(title, kind, edits));
                }
            }
        }
        Some(actions.into())
    }

    fn checked(&self) -> &Result<Verified, Box<Diagnostic>> {
        let (text, dialect) = (self.source.text(), Dialect::of(self.source.name()));
        self.checked.get_or_init(|| {
            if text.len() > FILE_SIZE {
                return Err(file_too_large().into());
            }
            panics::catch(|| Verified::new(text, dialect, &self.options))
        })
    }

    fn errors(&self) -> &[Diagnostic] {
        self.checked()
            .as_ref()
            .map_or_else(|error| std::slice::from_ref(&**error), Verified::diagnostics)
    }

    fn analysis(&self) -> Option<&Analysis> {
        self.checked().as_ref().ok()?.analysis()
    }

    fn view(&self) -> Option<query::View<'_>> {
        query::View::new(&self.source, self.analysis()?)
    }

    fn hints(&self) -> Option<&Hints> {
        self.analysis().map(|analysis| self.hints.get_or_init(|| Hints::new(analysis)))
    }

    fn diagnostic(&self, error: &Diagnostic) -> Value {
        const ERROR: u8 = 1;
        let primary = error.primary();
        let label = primary.filter(|label| !error.message.contains(&label.message));
        let mut lines = vec![error.message.clone()];
        lines.extend(label.map(|label| label.message.clone()));
        lines.extend(error.notes.iter().map(|note| format!("note: {note}")));
        lines.extend(error.help.iter().map(|help| format!("help: {}", help.message)));
        let related = error.labels.iter().skip(1);
        let related = related
            .map(|label| json!({"location": self.location(label.span), "message": label.message}));
        json!({
            "range": self.range(primary.map_or(Span::default(), |label| label.span)),
            "severity": ERROR,
            "code": error.code.name(),
            "source": "infer",
            "message": lines.join("\n"),
            "relatedInformation": related.collect::<Value>(),
        })
    }

    fn action<'a>(
        &self,
        title: &str,
        kind: &str,
        edits: impl IntoIterator<Item = &'a Edit>,
    ) -> Value {
        let changes = json!({self.source.name(): self.text_edits(edits)});
        json!({"title": title, "kind": kind, "edit": {"changes": changes}})
    }

    fn text_edits<'a>(&self, edits: impl IntoIterator<Item = &'a Edit>) -> Value {
        let edit = |edit: &Edit| json!({"range": self.range(edit.span), "newText": edit.text});
        edits.into_iter().map(edit).collect()
    }

    fn location(&self, span: Span) -> Value {
        json!({"uri": self.source.name(), "range": self.range(span)})
    }

    fn range(&self, span: Span) -> Range {
        Range::of(&self.source, span)
    }
}
