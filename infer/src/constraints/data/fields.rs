//! The types of the fields of a declaration, for given arguments.

use reach_core::{Base, ParameterSort, Sort};
use reach_solver::{Atom, BinderKind, Depth, Origin, Replacement, Role, Scope, Subst, Var};

use super::{DataTy, Member};
use crate::constraints::reason::Reason;
use crate::constraints::types::{Abs, AbsKind, QTy, Ty, TyId};
use crate::constraints::{Generator, NOWHERE};
use crate::shapes::data::tree::{Case, Form, Head, Part};
use crate::shapes::tree::{BinderId, Parts, Qualifier, Shape, WrittenId};
use crate::{Span, deeper};

/// What the binders of one field's type stand for.
struct Instance {
    /// By parameter of the declaration.
    arguments: Vec<(BinderId, QTy)>,
    /// The binders of the type around the position at hand.
    atoms: Vec<(BinderId, Atom)>,
    span: Span,
}

impl Instance {
    fn argument(&self, binder: BinderId) -> Option<QTy> {
        self.arguments.iter().find(|it| it.0 == binder).map(|it| it.1)
    }

    fn atom(&self, binder: BinderId) -> Option<Atom> {
        self.atoms.iter().rfind(|it| it.0 == binder).map(|it| it.1)
    }
}

impl Generator<'_> {
    /// The field `index` that `case` has in a value of type `data`.
    pub(super) fn field(&mut self, data: DataTy, case: Case, index: usize, span: Span) -> Member {
        let members = self.out.types.members(data);
        let (Head::Declared(id), Some(constructor)) = (case.head, self.tree.constructor(case))
        else {
            return members[index];
        };
        let parameters = self.tree.declarations[id].parameters.iter().map(|it| it.binder);
        let arguments = parameters.zip(members.iter().map(|member| member.qty)).collect();
        let mut instance = Instance { arguments, atoms: Vec::new(), span };
        self.declared_member(constructor.fields[index].ty, self.scope, &mut instance)
    }

    fn declared_member(&mut self, part: Part, scope: Scope, instance: &mut Instance) -> Member {
        let qty = self.declared(part.written, scope, instance);
        if part.form == Form::Own { Member::own(qty.ty) } else { Member::named(qty) }
    }

    fn declared(&mut self, id: WrittenId, scope: Scope, instance: &mut Instance) -> QTy {
        self.declared_with(id, Role::Argument, scope, instance)
    }

    /// A qualifier argument grows by `role`: an argument only for what nothing else can cover, and
    /// an instance for an overlap too.
    fn declared_with(
        &mut self,
        id: WrittenId,
        role: Role,
        scope: Scope,
        instance: &mut Instance,
    ) -> QTy {
        let qual = match &self.tree.written[id].qualifier {
            Some(qualifier) => self.declared_qualifier(qualifier, role, scope, instance),
            None => Var::EMPTY,
        };
        QTy { ty: deeper(|| self.declared_shape(id, scope, instance)), qual }
    }

    fn declared_shape(&mut self, id: WrittenId, scope: Scope, instance: &mut Instance) -> TyId {
        let tree = self.tree;
        let ty = match (tree.written[id].parts, tree.shapes[tree.written[id].shape]) {
            (_, Shape::Base(base)) => return TyId::base(base),
            (_, Shape::Var(var)) if let Some(argument) = instance.argument(var) => {
                return argument.ty;
            }
            _ if !self.spend(1) => return TyId::top(),
            (_, Shape::Var(var)) if let Some(atom) = instance.atom(var) => Ty::Var(atom),
            (Parts::Ref(referent), _) => Ty::Ref(self.declared(referent, scope, instance)),
            (Parts::Abstraction { this, parameter, domain, result, .. }, shape) => {
                let is_function = matches!(shape, Shape::Function(..));
                let (kind, sort) = if is_function {
                    (AbsKind::Function, Sort::Term)
                } else {
                    (AbsKind::Quantifier, Sort::Type)
                };
                let unit = QTy { ty: TyId::base(Base::Unit), qual: Var::EMPTY };
                let domain = domain.map_or(unit, |domain| {
                    self.declared_with(domain, Role::Instance, scope, instance)
                });
                let own = self.bind(scope, BinderKind::Opaque(None), self.fresh, this);
                let argument = self.bind_parameter(own.into(), sort, domain, parameter);
                let outer = instance.atoms.len();
                instance.atoms.extend(
                    this.map(|it| (it, own)).into_iter().chain(parameter.map(|it| (it, argument))),
                );
                let result = self.declared(result, argument.into(), instance);
                instance.atoms.truncate(outer);
                Ty::Abs(Abs { kind, this: own, parameter: argument, domain, result })
            }
            (Parts::Data(parts), Shape::Data(head, _)) => {
                let member = |(index, &part): (usize, &Part)| {
                    let is_shape = matches!(head, Head::Declared(id) if tree.declarations[id].parameters[index].sort == ParameterSort::Type);
                    self.declared_member(
                        if is_shape { Part { form: Form::Own, ..part } } else { part },
                        scope,
                        instance,
                    )
                };
                let members: Vec<_> =
                    tree.written_lists[parts].iter().enumerate().map(member).collect();
                return self.data_type(head, &members);
            }
            _ => return TyId::top(),
        };
        self.out.types.add(ty)
    }

    /// A qualifier argument that stands alone is its own variable. Among other atoms, it is
    /// substituted as a call's argument is.
    fn declared_qualifier(
        &mut self,
        qualifier: &Qualifier,
        role: Role,
        scope: Scope,
        instance: &Instance,
    ) -> Var {
        if let (&[only], false) = (&qualifier.binders[..], qualifier.is_fresh)
            && let Some(argument) = instance.argument(only)
        {
            return argument.qual;
        }
        let origin = self.origin(Reason::Position, instance.span);
        let (mut atoms, mut subst) =
            (Vec::from_iter(qualifier.is_fresh.then_some(Atom::FRESH)), Subst::IDENTITY);
        for &binder in &qualifier.binders {
            atoms.extend(instance.atom(binder));
            if let Some(argument) = instance.argument(binder).filter(|it| it.qual != Var::EMPTY) {
                let parameter = self.bind(scope, BinderKind::Parameter, self.fresh, None);
                let argument = self.growing_copy(argument.qual, role, origin);
                subst = self.system.extend(subst, parameter, Replacement::Argument(argument, None));
                atoms.push(parameter);
            }
        }
        if atoms.is_empty() {
            return Var::EMPTY;
        }
        let written = self.origin(Reason::Annotation, qualifier.span);
        let base = self.system.written(&atoms, scope, written);
        self.system.substitute(base, subst, Depth::Deep, origin)
    }

    /// An argument that is equivalent to `qual`, and passes on to it what it is made to take.
    fn growing_copy(&mut self, qual: Var, role: Role, origin: Origin) -> Var {
        let copy = self.variable(role, NOWHERE);
        self.system.subset(qual, copy, NOWHERE);
        self.system.sub(copy, qual, None, origin);
        copy
    }
}
