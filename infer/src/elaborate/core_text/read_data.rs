//! The declarations, constructors and patterns of a core program.

use std::fmt::Display;

use reach_core::{
    Arm, Component, Constructor, ConstructorId, DataTerm, Field, ParameterSort, Pattern, QType,
};

use super::names::Namespace;
use super::read::Reader;
use crate::syntax::ast::{self, ExprId, ExprKind, PatternKind, Symbol, TypeKind};
use crate::{Code, Diagnostic};

impl Reader<'_> {
    pub(super) fn declarations(&mut self, group: &[ast::Declaration]) {
        let mut ids = Vec::new();
        for ast::Declaration { name, parameters, .. } in group {
            let sort = |parameter: &ast::TypeParameter| match parameter.ty {
                Some(_) => ParameterSort::Type,
                None => ParameterSort::Qualifier,
            };
            let sorts = parameters.iter().map(sort).collect();
            let id = self.core.program.types.declare(self.ast.symbols.name(name.symbol), sorts);
            self.hide(name.symbol, Namespace::Type);
            self.data.insert(name.symbol, id);
            ids.push(id);
        }
        for (declaration, id) in group.iter().zip(ids) {
            let constructors = self.in_scope(|reader| reader.constructors(declaration));
            if let Err(error) = self.core.program.types.define(id, constructors) {
                let label = "a declaration mentions only its parameters and other declarations, \
                             and has no `♦` on a field or under a `Ref`";
                self.report(Diagnostic::new(
                    Code::Rule,
                    error.to_string(),
                    declaration.span,
                    label,
                ));
            }
            for (index, constructor) in declaration.constructors.iter().enumerate() {
                self.hide(constructor.name.symbol, Namespace::Term);
                self.constructors.insert(constructor.name.symbol, id.constructor(index));
            }
        }
    }

    fn constructors(&mut self, declaration: &ast::Declaration) -> Vec<Constructor> {
        // The first parameter has index 0, so it is the innermost binder.
        for parameter in declaration.parameters.iter().rev() {
            let var = self.bind(parameter.qualifier, parameter.ty);
            self.inside_type.push(var);
        }
        let names = self.inside_type.iter().rev().map(|var| self.core.names[var.index()]).collect();
        self.core.parameters.push(names);
        let name = |name: ast::Name| self.ast.symbols.name(name.symbol);
        let constructors = declaration.constructors.iter().map(|constructor| {
            (
                name(constructor.name),
                constructor.fields.iter().map(|it| (name(it.name), it.ty)).collect(),
            )
        });
        let constructors: Vec<(&str, Vec<_>)> = constructors.collect();
        let constructors = constructors.into_iter().map(|(name, fields)| {
            let fields = fields.into_iter().map(|(name, ty)| Field::new(name, self.component(ty)));
            Constructor::new(name, fields.collect())
        });
        let constructors = constructors.collect();
        self.inside_type.clear();
        constructors
    }

    pub(super) fn component(&mut self, id: ast::TypeId) -> Component {
        match self.ast.types[id].kind {
            TypeKind::Qualified(inner, ref qualifier)
                if qualifier.is_star() && !self.is_qualified(inner) =>
            {
                Component::Own(self.qualified_type(inner).ty)
            }
            _ => Component::Named(self.qualified_type(id)),
        }
    }

    /// The term `id`, if it is one of data.
    pub(super) fn data_term(&mut self, id: ExprId) -> Option<DataTerm> {
        Some(match self.ast.exprs[id].kind {
            ExprKind::Tuple(ref parts) => {
                DataTerm::Tuple(parts.iter().map(|&part| self.term(part)).collect())
            }
            ExprKind::Field(owner, name) => {
                DataTerm::Field(self.term(owner), self.ast.symbols.name(name.symbol).into())
            }
            ExprKind::Match(subject, ref arms) => {
                DataTerm::Match(self.term(subject), arms.iter().map(|arm| self.arm(arm)).collect())
            }
            _ if self.constructors.is_empty() => return None,
            _ => return self.construction(id),
        })
    }

    /// `C[arguments](values)`, where either list may be missing.
    fn construction(&mut self, id: ExprId) -> Option<DataTerm> {
        let exprs = &self.ast.exprs;
        let (head, values) = match exprs[id].kind {
            ExprKind::Call(head, ref values) => (head, &values[..]),
            _ => (id, &[][..]),
        };
        let (head, arguments) = match exprs[head].kind {
            ExprKind::TypeApply(head, ref arguments) => (head, &arguments[..]),
            _ => (head, &[][..]),
        };
        let ExprKind::Name(symbol) = exprs[head].kind else { return None };
        let constructor = self.constructor(symbol)?;
        let arguments: Box<[QType]> = arguments.iter().map(|it| self.type_argument(it)).collect();
        let values = values.iter().map(|&value| self.term(value)).collect();
        Some(DataTerm::Construct(constructor, arguments, values))
    }

    fn constructor(&self, symbol: Symbol) -> Option<ConstructorId> {
        self.constructors
            .get(&symbol)
            .copied()
            .filter(|_| !self.is_variable(symbol, Namespace::Term))
    }

    fn arm(&mut self, arm: &ast::Arm) -> Arm {
        self.in_scope(|reader| {
            let pattern = reader.pattern(&arm.pattern).unwrap_or(Pattern::Any);
            Arm::new(pattern, reader.term(arm.body))
        })
    }

    fn pattern(&mut self, pattern: &ast::Pattern) -> Option<Pattern> {
        let (symbol, span, parts) = match pattern.kind {
            PatternKind::Name(ast::Binder { symbol, span }) => (symbol?, span, &[][..]),
            PatternKind::Constructor(name, ref parts) => (name.symbol, name.span, &parts[..]),
            PatternKind::Tuple(ref parts) => return Some(Pattern::Tuple(self.binders(parts))),
            PatternKind::Unit => return self.literal(pattern, "()"),
            PatternKind::Bool(value) => return self.literal(pattern, value),
            PatternKind::Int(value) => return self.literal(pattern, value),
        };
        let constructor = self.constructor(symbol);
        if constructor.is_none() {
            let message =
                format!("cannot find the constructor `{}`", self.ast.symbols.name(symbol));
            self.report(Diagnostic::new(Code::Unbound, message, span, "not in scope here"));
        }
        let binders = self.binders(parts);
        Some(Pattern::Constructor(constructor?, binders))
    }

    fn literal(&mut self, pattern: &ast::Pattern, value: impl Display) -> Option<Pattern> {
        self.not_core(pattern.span, "no pattern is a literal", &format!("`{value}` is one"));
        None
    }

    fn binders(&mut self, parts: &[ast::Pattern]) -> Box<[Option<reach_core::Var>]> {
        let binder = |part: &ast::Pattern| match part.kind {
            PatternKind::Name(name) if self.constructor(name.symbol?).is_none() => {
                Some(self.bind(Some(name), None))
            }
            _ => {
                self.not_core(part.span, "no pattern is nested", "give this a `match` of its own");
                None
            }
        };
        parts.iter().map(binder).collect()
    }
}
