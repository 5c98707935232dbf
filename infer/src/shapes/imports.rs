//! The files of a linked program, and which names each of them sees.

use reach_core::Base;

use super::Shaper;
use super::names::{Mark, Meaning};
use super::statement::Ending;
use super::tree::{Alias, Block, File, Imported, Shape, ShapeId};
use crate::base::index::{Id, Table};
use crate::base::links::FileId;
use crate::syntax::ast::{self, Symbol};
use crate::{Edit, Span};

/// By file, its own top-level names that no later one of them hides.
type Exports = Table<FileId, Vec<(Symbol, Meaning)>>;

impl Shaper<'_> {
    /// Adds the statements of every file to `body`. Tells whether the program's result has failed.
    pub(super) fn files(&mut self, body: &mut Block) -> bool {
        let (mut exports, mut has_failed) = (Exports::default(), false);
        for (index, file) in self.ast.files.iter().enumerate() {
            let (outside, shapes) = (self.names.mark(), self.tree.shapes.len());
            self.tree.aliases.clear();
            let imported = self.import(file, &exports);
            self.tree.files.push(File { span: file.span, first: body.statements.len(), imported });
            let (own, is_last) = (self.names.mark(), index + 1 == self.ast.files.len());
            let ending = if is_last { Ending::Result(None) } else { Ending::Continued };
            has_failed =
                self.body(&self.ast.body[file.statements.clone()], ending, file.span.end, body);
            self.point_to_other_files(file, &exports);
            if !is_last {
                exports.push(self.close_file(outside, own, shapes));
            }
        }
        has_failed
    }

    /// Declares what `file` imports, and gives the values among that.
    fn import(&mut self, file: &ast::File, exports: &Exports) -> Vec<Imported> {
        let mut imported = Vec::new();
        self.tree.declarations.as_mut_slice().iter_mut().for_each(|it| it.written_as = None);
        for import in &file.imports {
            for (member, meaning) in import.file.iter().flat_map(|&id| &exports[id]) {
                let name = self.imported_name(import, *member);
                let symbol = self.ast.symbols.find(&name);
                self.names.declare(symbol, meaning.clone());
                match (meaning, symbol) {
                    (&Meaning::Value(binder), _) => imported.push(Imported { name, binder }),
                    (&Meaning::Data(id), _) => self.tree.declarations[id].written_as = Some(name),
                    (Meaning::Alias(alias), Some(symbol)) => {
                        let (parameters, body) = (alias.parameters.clone(), alias.body);
                        let alias =
                            Alias { symbol, parameters, body, scope: file.span, is_unique: true };
                        self.tree.aliases.insert(symbol, alias);
                    }
                    _ => {}
                }
            }
        }
        imported
    }

    fn imported_name(&self, import: &ast::Import, member: Symbol) -> String {
        let name = |symbol| self.ast.symbols.name(symbol);
        import
            .prefix
            .map_or_else(|| name(member).into(), |it| format!("{}.{}", name(it), name(member)))
    }

    /// Ends the scope of a file's names, and gives those from `own` on. The shapes from `first` on are
    /// the file's, and what it has left unknown of them is settled, so that no importer has a say.
    fn close_file(&mut self, outside: Mark, own: Mark, first: usize) -> Vec<(Symbol, Meaning)> {
        for id in (first..self.tree.shapes.len()).map(ShapeId::new) {
            if let Shape::Unknown(_) = self.view(id) {
                self.subsume(id, ShapeId::base(Base::Unit), Span::default());
            }
        }
        self.unresolved.clear();
        let exports = self.names.visible_since(own);
        self.names.leave(outside);
        exports
    }

    /// Points each unbound name of `file` at another file's definition of it.
    fn point_to_other_files(&mut self, file: &ast::File, exports: &Exports) {
        for &(index, symbol) in self.unresolved.iter().take(super::names::SUGGESTIONS) {
            let definition = |id: FileId| {
                exports[id].iter().find_map(|export| match *export {
                    (name, Meaning::Value(binder)) if name == symbol => Some(binder),
                    _ => None,
                })
            };
            let mut imports = file.imports.iter();
            let error = self.diagnostics[index].clone();
            let error =
                if let Some(import) = imports.rfind(|it| it.file.and_then(definition).is_some()) {
                    let (span, text) = (error.labels[0].span, self.imported_name(import, symbol));
                    crate::Diagnostic { help: Vec::new(), ..error }
                        .help(format!("it is imported as `{text}`"), vec![Edit { span, text }])
                } else if let Some(binder) = exports.iter().find_map(|(id, _)| definition(id)) {
                    crate::Diagnostic { help: Vec::new(), ..error }
                    .label(self.tree.binders[binder].span, "it is defined here")
                    .note(
                        "an import brings a file's own names, and not those that the file imports",
                    )
                } else {
                    error
                };
            self.diagnostics[index] = error;
        }
    }
}
