//! The open documents, whose texts stand in for their files wherever those are imported.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use gen_lsp_types::{PublishDiagnosticsParams, TextDocumentContentChangeEvent, Uri};

use super::document::Document;
use super::protocol;
use crate::Options;
use crate::present::render::Signs;

pub(super) struct Workspace {
    options: Options,
    signs: Signs,
    /// By URI.
    documents: BTreeMap<String, Document>,
    /// The texts of those that are files, by real path.
    pub unsaved: BTreeMap<PathBuf, Arc<str>>,
}

impl Workspace {
    pub(super) fn new(options: Options, signs: Signs) -> Self {
        Self { options, signs, documents: BTreeMap::new(), unsaved: BTreeMap::new() }
    }

    pub(super) fn get(&self, uri: &str) -> Option<&Document> {
        self.documents.get(uri)
    }

    pub(super) fn documents(&self) -> impl Iterator<Item = &Document> {
        self.documents.values()
    }

    /// The URI that the editor knows the file at the real `path` by.
    pub(super) fn uri(&self, path: &Path) -> Uri {
        let open = self.documents().find(|document| document.path() == Some(path));
        open.map_or_else(|| protocol::uri(path), Document::uri)
    }

    pub(super) fn open(&mut self, uri: String, version: Option<i32>, text: String) {
        let document = Document::new(uri.clone(), version, text, &self.options, self.signs);
        self.documents.insert(uri.clone(), document);
        self.note_text(&uri);
    }

    pub(super) fn change(
        &mut self,
        uri: &str,
        version: Option<i32>,
        changes: Vec<TextDocumentContentChangeEvent>,
    ) {
        if let Some(document) = self.documents.get_mut(uri) {
            document.change(version, changes);
            self.note_text(uri);
        }
    }

    pub(super) fn close(&mut self, uri: &str) {
        if let Some(path) = self.documents.remove(uri).as_ref().and_then(Document::path) {
            self.unsaved.remove(path);
            self.forget(Some(path));
        }
    }

    pub(super) fn clear(&mut self) {
        self.documents.clear();
    }

    /// Any file on disk may have changed.
    pub(super) fn read_again(&mut self) {
        self.forget(None);
    }

    /// The diagnostics of one document that has not had its present ones.
    pub(super) fn unpublished(&mut self) -> Option<PublishDiagnosticsParams> {
        self.documents.values_mut().find_map(Document::unpublished)
    }

    fn note_text(&mut self, uri: &str) {
        let document = &self.documents[uri];
        if let Some(path) = document.path().map(Path::to_owned) {
            self.unsaved.insert(path.clone(), document.source.text().into());
            self.forget(Some(&path));
        }
    }

    /// Drops the analyses that may have read the file at `path`, or without one any file.
    fn forget(&mut self, path: Option<&Path>) {
        let unsaved = Arc::new(self.unsaved.clone());
        for document in self.documents.values_mut().filter(|document| document.may_import(path)) {
            document.options.unsaved = Some(unsaved.clone());
            document.forget();
        }
    }
}
