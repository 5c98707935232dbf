//! The names that a document defines, and those that could stand at a place in it.

use gen_lsp_types::{
    BaseSymbolInformation, CompletionItem, CompletionItemKind, DocumentSymbol,
    DocumentSymbolResponse, Location, Position, SymbolInformation, SymbolKind,
};

use super::document::Document;
use super::protocol::{self, Client};
use crate::present::query::{Definition, NameKind};

impl Document {
    pub(super) fn symbols(&self, client: Client) -> Option<DocumentSymbolResponse> {
        let definitions = self.view()?.outline().into_iter();
        // The protocol's structures still have a field that it has deprecated.
        #[allow(deprecated)]
        let response = if client.takes_nested_symbols {
            let symbol = |Definition { name, kind, span, statement }| DocumentSymbol {
                name,
                kind: kinds(kind).0,
                range: self.range(statement),
                selection_range: self.range(span),
                detail: None,
                tags: None,
                deprecated: None,
                children: None,
            };
            definitions.map(symbol).collect::<Vec<_>>().into()
        } else {
            let symbol = |Definition { name, kind, statement, .. }| SymbolInformation {
                base_symbol_information: BaseSymbolInformation {
                    name,
                    kind: kinds(kind).0,
                    tags: None,
                    container_name: None,
                },
                location: Location { uri: self.uri(), range: self.range(statement) },
                deprecated: None,
            };
            definitions.map(symbol).collect::<Vec<_>>().into()
        };
        Some(response)
    }

    pub(super) fn completions(&self, position: Position) -> Option<Vec<CompletionItem>> {
        let names = self.view()?.names_at(protocol::offset(&self.source, position));
        let item = |(label, kind)| CompletionItem {
            label,
            kind: Some(kinds(kind).1),
            ..CompletionItem::default()
        };
        Some(names.into_iter().map(item).collect())
    }
}

fn kinds(kind: NameKind) -> (SymbolKind, CompletionItemKind) {
    match kind {
        NameKind::Value => (SymbolKind::Variable, CompletionItemKind::Variable),
        NameKind::Function => (SymbolKind::Function, CompletionItemKind::Function),
        NameKind::Type => (SymbolKind::Class, CompletionItemKind::Class),
        NameKind::Field => (SymbolKind::Field, CompletionItemKind::Field),
        NameKind::Import => (SymbolKind::Module, CompletionItemKind::Module),
    }
}
