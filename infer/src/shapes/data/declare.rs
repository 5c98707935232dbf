//! Declarations of data.

use reach_core::ParameterSort;

use super::tree::{Case, Constructor, Declaration, DeclarationId, Field, Form, Head, Parameter};
use crate::shapes::Shaper;
use crate::shapes::names::Meaning;
use crate::shapes::tree::{BinderKind, ShapeId};
use crate::syntax::ast;

impl Shaper<'_> {
    /// If this fails, the caller declares the group's names anew as broken.
    pub(in crate::shapes) fn declarations(&mut self, group: &[ast::Declaration]) {
        let ids: Vec<_> = group.iter().map(|declaration| self.announce(declaration)).collect();
        for (declaration, &id) in group.iter().zip(&ids) {
            let mark = self.names.mark();
            for parameter in self.tree.declarations[id].parameters.clone() {
                self.declare(parameter.binder);
            }
            let constructors =
                declaration.constructors.iter().map(|it| self.declare_constructor(it));
            self.tree.declarations[id].constructors = constructors.collect();
            self.names.leave(mark);
        }
        if !self.failed {
            self.tree.settle_plainness(&ids, &mut self.work);
            self.fill_defaults(&ids);
        }
        for id in ids {
            if self.failed {
                self.tree.declarations[id].constructors.clear();
            }
            let constructors = &self.tree.declarations[id].constructors;
            for (index, constructor) in constructors.iter().enumerate() {
                let case = Case { head: Head::Declared(id), index };
                self.names.declare(Some(constructor.symbol), Meaning::Constructor(case));
            }
            if let [record] = &constructors[..] {
                for field in &record.fields {
                    self.data.records.entry(field.symbol).or_default().push(id);
                }
            }
        }
    }

    /// Brings the type into scope, so that any field of its group can mention it.
    fn announce(&mut self, declaration: &ast::Declaration) -> DeclarationId {
        let parameter = |parameter: &ast::TypeParameter| {
            let symbol = parameter.qualifier.and_then(|name| name.symbol);
            let binder =
                self.binder(BinderKind::Quantifier, symbol, parameter.span, ShapeId::top());
            self.tree.binders[binder].type_symbol = parameter.ty.and_then(|name| name.symbol);
            let sort = parameter.ty.map_or(ParameterSort::Qualifier, |_| ParameterSort::Type);
            Parameter { binder, sort }
        };
        let parameters = declaration.parameters.iter().map(parameter).collect();
        let ast::Name { symbol, span } = declaration.name;
        let id = self.tree.declarations.push(Declaration {
            symbol,
            span,
            parameters,
            constructors: Vec::new(),
            plain_if: Some(Vec::new()),
            written_as: Some(self.ast.symbols.name(symbol).into()),
        });
        self.names.declare(Some(symbol), Meaning::Data(id));
        let constructors = declaration.constructors.iter();
        let fields = constructors.clone().flat_map(|it| &it.fields).map(|it| it.name.symbol);
        for symbol in constructors.map(|it| it.name.symbol).chain(fields).chain([symbol]) {
            self.tree.data_names.insert(symbol, self.ast.symbols.name(symbol).into());
        }
        id
    }

    fn declare_constructor(&mut self, constructor: &ast::Constructor) -> Constructor {
        let field = |field: &ast::Field| {
            let ty = self.component(field.ty);
            self.require_fit(ty, ty.form == Form::Own);
            Field { symbol: field.name.symbol, ty }
        };
        let ast::Name { symbol, span } = constructor.name;
        Constructor { symbol, span, fields: constructor.fields.iter().map(field).collect() }
    }
}
