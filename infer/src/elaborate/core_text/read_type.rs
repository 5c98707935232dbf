//! The types of a core program, in which an omitted qualifier is `{}`.

use reach_core::{Atom, Base, DataType, Name, QType, Qualifier, Sort, Type, Var};

use super::names::Namespace;
use super::read::{Parameter, Reader};
use crate::syntax::ast::{self, Binder, TypeArgument, TypeKind, TypeParameter};
use crate::{Span, deeper};

impl Reader<'_> {
    pub(super) fn qualified_type(&mut self, id: ast::TypeId) -> QType {
        deeper(|| self.type_level(id)).unwrap_or_else(|| self.top(Qualifier::empty()))
    }

    fn type_level(&mut self, id: ast::TypeId) -> Option<QType> {
        let ast::Type { ref kind, span } = self.ast.types[id];
        let shape = match *kind {
            TypeKind::Base(base) => Type::Base(base),
            TypeKind::Top => Type::Top,
            TypeKind::Named(symbol, ref arguments)
                if !self.is_variable(symbol, Namespace::Type)
                    && let Some(&data) = self.data.get(&symbol) =>
            {
                let arguments = arguments.iter().map(|&it| self.qualified_type(it)).collect();
                return Some(self.intern_data(DataType::Declared(data, arguments)));
            }
            TypeKind::Tuple(ref parts) => {
                let components = parts.iter().map(|&part| self.component(part)).collect();
                return Some(self.intern_data(DataType::Tuple(components)));
            }
            TypeKind::Qualifier(ref qualifier) => {
                let qualifier = self.qualifier(qualifier);
                return Some(self.top(qualifier));
            }
            TypeKind::Named(symbol, ref arguments) => {
                let var = self.resolve(symbol, Namespace::Type, span)?;
                if !arguments.is_empty() {
                    self.not_core(
                        span,
                        "only `Ref` and data take type arguments",
                        "a type variable",
                    );
                }
                Type::Var(self.name(var))
            }
            TypeKind::Ref(referent) => Type::Ref(self.qualified_type(referent)),
            TypeKind::Parenthesized(inner) => return Some(self.qualified_type(inner)),
            TypeKind::Qualified(inner, ref qualifier) => {
                if self.is_qualified(inner) {
                    self.not_core(qualifier.span, "a type has one qualifier", "a second one");
                }
                let ty = self.qualified_type(inner).ty;
                return Some(QType { ty, qualifier: self.qualifier(qualifier) });
            }
            TypeKind::Function(ref function) => {
                let parameter = match function.parameters[..] {
                    [] => Parameter::term(None, self.untracked(Base::Unit)),
                    [(name, domain)] => Parameter::term(name, self.qualified_type(domain)),
                    _ => self.several_parameters(function.parentheses.unwrap_or(span))?,
                };
                return Some(self.abstraction(function.this, parameter, function.result));
            }
            TypeKind::Forall(ref forall) => {
                let parameter = self.type_parameter(&forall.parameters, forall.brackets)?;
                return Some(self.abstraction(forall.this, parameter, forall.result));
            }
        };
        Some(self.intern(shape, Qualifier::empty()))
    }

    pub(super) fn is_qualified(&self, mut id: ast::TypeId) -> bool {
        while let TypeKind::Parenthesized(inner) = self.ast.types[id].kind {
            id = inner;
        }
        matches!(self.ast.types[id].kind, TypeKind::Qualified(..))
    }

    fn abstraction(&mut self, this: Option<Binder>, own: Parameter, result: ast::TypeId) -> QType {
        let ty = self.in_scope(|reader| {
            let (this, parameter) = (reader.bind(this, None), reader.bind(own.name, own.type_name));
            reader.inside_type.extend([this, parameter]);
            let result = reader.qualified_type(result);
            reader.inside_type.truncate(reader.inside_type.len() - 2);
            reader.core.program.types.abstraction(own.sort, this, parameter, own.domain, result)
        });
        QType { ty, qualifier: Qualifier::empty() }
    }

    /// A type's own binders get their indices at once. Closing over each in turn would copy the
    /// rest of the type as often as it has binders.
    fn name(&self, var: Var) -> Name {
        match self.inside_type.binary_search(&var) {
            Ok(level) => Name::Bound((self.inside_type.len() - 1 - level) as u32),
            Err(_) => Name::Free(var),
        }
    }

    /// An omitted bound is `Top^{}`, except that `[^x]` is short for `[_^x <: Top^♦]`.
    pub(super) fn type_parameter(&mut self, list: &[TypeParameter], at: Span) -> Option<Parameter> {
        let [parameter] = list else { return self.several_parameters(at) };
        let domain = match (parameter.bound, parameter.ty) {
            (Some(bound), _) => self.qualified_type(bound),
            (None, Some(_)) => self.top(Qualifier::empty()),
            (None, None) => self.top(Qualifier::fresh()),
        };
        let (name, type_name) = (parameter.qualifier, parameter.ty);
        Some(Parameter { sort: Sort::Type, name, type_name, domain })
    }

    pub(super) fn type_argument(&mut self, argument: &TypeArgument) -> QType {
        match argument {
            TypeArgument::Type(ty) => self.qualified_type(*ty),
            TypeArgument::Qualifier(qualifier) => {
                let qualifier = self.qualifier(qualifier);
                self.top(qualifier)
            }
        }
    }

    pub(super) fn qualifier(&mut self, qualifier: &ast::Qualifier) -> Qualifier {
        let atom = |&atom| match atom {
            ast::Atom::Fresh => Some(Atom::Fresh),
            ast::Atom::Star => {
                self.report(crate::syntax::misplaced_star(qualifier.span));
                None
            }
            ast::Atom::Name { symbol, hidden_by: 0, span } => {
                self.resolve(symbol, Namespace::Term, span).map(|var| Atom::Name(self.name(var)))
            }
            ast::Atom::Name { span, .. } => {
                self.not_core(span, "no name has an `@`", "rename the hidden variable instead");
                None
            }
            ast::Atom::Ticked { span, .. } => {
                self.not_core(span, "no name has a tick", "bind it with a quantifier instead");
                None
            }
        };
        qualifier.atoms.iter().filter_map(atom).collect()
    }

    pub(super) fn untracked(&mut self, base: Base) -> QType {
        self.intern(Type::Base(base), Qualifier::empty())
    }

    fn top(&mut self, qualifier: Qualifier) -> QType {
        self.intern(Type::Top, qualifier)
    }

    fn intern_data(&mut self, shape: DataType) -> QType {
        QType { ty: self.core.program.types.intern_data(shape), qualifier: Qualifier::empty() }
    }

    fn intern(&mut self, shape: Type, qualifier: Qualifier) -> QType {
        QType { ty: self.core.program.types.intern(shape), qualifier }
    }
}
