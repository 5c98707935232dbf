//! Every place of a name, in the open documents and all that they import, and changing it there.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use gen_lsp_types::{Location, Position, ReferenceParams, Uri, WorkspaceEdit};

use super::document::Document;
use super::protocol;
use super::workspace::Workspace;
use crate::present::query::{Occurrence, View};
use crate::{Code, Edit, Options, Source, Span, analyze, syntax};

/// A file, the same whichever document it is seen from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Origin<'a> {
    File(&'a Path),
    /// By its URI.
    Unsaved(&'a str),
    Standard(&'a str),
}

/// All the places of one name.
struct Places<'a> {
    definition: (Origin<'a>, Span),
    files: BTreeMap<Origin<'a>, (&'a Source, BTreeSet<Span>)>,
    /// Those that see any of them.
    documents: Vec<&'a Document>,
}

pub(super) fn references(
    workspace: &Workspace,
    document: &Document,
    params: ReferenceParams,
) -> Option<Vec<Location>> {
    let places = Places::find(workspace, document, params.text_document_position_params.position)?;
    let mut locations = Vec::new();
    for (&origin, (source, spans)) in &places.files {
        let Some(uri) = origin.uri(workspace) else { continue };
        let wanted = spans.iter().filter(|&&span| {
            params.context.include_declaration || (origin, span) != places.definition
        });
        locations.extend(
            wanted.map(|&span| Location { uri: uri.clone(), range: protocol::range(source, span) }),
        );
    }
    Some(locations)
}

/// The edit, or why it would do harm.
pub(super) fn rename(
    workspace: &Workspace,
    document: &Document,
    position: Position,
    name: &str,
) -> Result<WorkspaceEdit, String> {
    let places = Places::find(workspace, document, position)
        .ok_or("there is no name here that can be renamed")?;
    if !syntax::is_name(name) {
        return Err(format!("`{name}` is not a name"));
    }
    if places.documents.iter().any(|it| it.errors().any(|error| error.code == Code::Syntax)) {
        return Err("a statement with a syntax error could use the name unseen".into());
    }
    let (mut changes, mut edited) = (Vec::new(), BTreeMap::new());
    let mut unsaved = workspace.unsaved.clone();
    for (&origin, (source, spans)) in &places.files {
        let uri = origin.uri(workspace).ok_or("the name belongs to the standard library")?;
        let edits: Vec<_> = spans.iter().map(|&span| Edit { span, text: name.into() }).collect();
        changes.push((uri, protocol::text_edits(source, &edits)));
        let source = source.edited(&edits);
        if let Origin::File(path) = origin {
            unsaved.insert(path.to_owned(), source.text().into());
        }
        edited.insert(origin, source);
    }
    let unsaved = Some(Arc::new(unsaved));
    let means_the_same = |document: &&Document| {
        let source = edited.get(&Origin::of(document)).unwrap_or(&document.source);
        let analysis = analyze(
            source.text(),
            &Options {
                unsaved: unsaved.clone(),
                purpose: document.findings().names_purpose(),
                ..document.options.clone()
            },
        );
        let [before, after] = [document.view(), View::new(source, &analysis)];
        before.map(|view| view.resolution()) == after.map(|view| view.resolution())
    };
    if !places.documents.iter().all(means_the_same) {
        return Err(format!("with `{name}`, some name would mean something else than it does"));
    }
    Ok(WorkspaceEdit { changes: Some(changes.into_iter().collect()), ..WorkspaceEdit::default() })
}

impl<'a> Places<'a> {
    fn find(workspace: &'a Workspace, document: &'a Document, position: Position) -> Option<Self> {
        let offset = protocol::offset(&document.source, position);
        let is_here = |it: &Occurrence| it.span.contains(Span { start: offset, end: offset });
        let found = document.view()?.occurrences().into_iter().find(is_here)?;
        let (origin, _, span) = locate(document, found.definition)?;
        let mut places =
            Self { definition: (origin, span), files: BTreeMap::new(), documents: Vec::new() };
        for document in workspace.documents() {
            let mut is_seen = false;
            for occurrence in document.view().iter().flat_map(View::occurrences) {
                let (origin, _, span) = locate(document, occurrence.definition)?;
                if (origin, span) == places.definition {
                    let (origin, source, span) = locate(document, occurrence.span)?;
                    places.files.entry(origin).or_insert((source, BTreeSet::new())).1.insert(span);
                    is_seen = true;
                }
            }
            places.documents.extend(is_seen.then_some(document));
        }
        Some(places)
    }
}

fn locate(document: &Document, span: Span) -> Option<(Origin<'_>, &Source, Span)> {
    Some(match document.analysis()?.additions.links.locate(span) {
        Some((file, span)) => {
            let origin =
                file.path.as_deref().map_or(Origin::Standard(file.source.name()), Origin::File);
            (origin, &file.source, span)
        }
        None => (Origin::of(document), &document.source, span),
    })
}

impl<'a> Origin<'a> {
    fn of(document: &'a Document) -> Self {
        document.path().map_or(Origin::Unsaved(document.source.name()), Origin::File)
    }

    fn uri(self, workspace: &Workspace) -> Option<Uri> {
        match self {
            Origin::File(path) => Some(workspace.uri(path)),
            Origin::Unsaved(uri) => Some(uri.into()),
            Origin::Standard(_) => None,
        }
    }
}
