//! The qualifiers that a declaration leaves out. They follow from it alone, never from its uses.
//!
//! | position | default |
//! | --- | --- |
//! | a plain shape | `{}` |
//! | a field or a component | `*` |
//! | a referent, or a qualifier argument | `r`, the declaration's implicit parameter |
//! | a domain or a bound | `{♦, r}` |
//! | a result | `{♦, self, parameters, r}` |

use reach_core::ParameterSort;

use super::tree::{DeclarationId, Form, Head, Parameter, Part};
use crate::shapes::tree::{
    BinderId, BinderKind, Parts, Qualifier, Shape, ShapeId, Written, WrittenId,
};
use crate::shapes::{Shaper, TYPE_SIZE, too_large};
use crate::{Code, Diagnostic, Span, deeper};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Slot {
    /// It has no qualifier but a written one.
    Bare,
    Referent,
    Domain,
    /// The result of the function with this self-reference.
    Result(BinderId),
}

/// One field's type, as far as it has been entered.
struct Filling {
    id: DeclarationId,
    implicit: BinderId,
    uses_implicit: bool,
    /// The declaration's parameters, and the binders around the position.
    in_scope: Vec<BinderId>,
    /// The parameters around the position that can reach something.
    tracked: Vec<BinderId>,
    /// The position is inside a bound, which s-tvar needs closed.
    is_closed: bool,
}

impl Shaper<'_> {
    pub(super) fn fill_defaults(&mut self, group: &[DeclarationId]) {
        let mut fillings: Vec<_> = group.iter().map(|&id| self.filling(id)).collect();
        // One that takes `r` passes it to those that mention it, so they are filled anew.
        loop {
            let mut has_grown = false;
            let mut filled = Vec::new();
            for filling in &mut fillings {
                let had_implicit = filling.uses_implicit;
                let constructors = self.tree.declarations[filling.id].constructors.iter();
                let fields: Vec<_> =
                    constructors.flat_map(|it| &it.fields).map(|it| it.ty).collect();
                for field in fields {
                    self.visits = 0;
                    let part = self.fill_component(field, filling);
                    let is_plain = self.is_plain_written(part.written);
                    filled.push(if is_plain { Part { form: Form::Type, ..part } } else { part });
                }
                if filling.uses_implicit && !had_implicit {
                    let parameter =
                        Parameter { binder: filling.implicit, sort: ParameterSort::Qualifier };
                    self.tree.declarations[filling.id].parameters.push(parameter);
                    has_grown = true;
                }
            }
            if !has_grown || self.failed {
                let mut filled = filled.into_iter();
                for &id in group {
                    let constructors = self.tree.declarations[id].constructors.iter_mut();
                    let fields = constructors.flat_map(|it| &mut it.fields);
                    fields.zip(&mut filled).for_each(|(field, ty)| field.ty = ty);
                }
                return;
            }
        }
    }

    fn filling(&mut self, id: DeclarationId) -> Filling {
        let span = self.tree.declarations[id].span;
        Filling {
            id,
            implicit: self.binder(BinderKind::Quantifier, None, span, ShapeId::top()),
            uses_implicit: false,
            in_scope: self.tree.declarations[id].parameters.iter().map(|it| it.binder).collect(),
            tracked: Vec::new(),
            is_closed: false,
        }
    }

    /// A plain component has `*` too, as in inferred types. It comes out with `{}` all the same.
    fn fill_component(&mut self, part: Part, filling: &mut Filling) -> Part {
        let is_named =
            part.form == Form::Type && self.tree.written[part.written].qualifier.is_some();
        let written = self.fill(part.written, Slot::Bare, filling);
        Part { written, form: if is_named { Form::Type } else { Form::Own } }
    }

    fn is_plain_written(&self, id: WrittenId) -> bool {
        self.tree.is_always_plain(self.tree.written[id].shape)
    }

    fn fill(&mut self, id: WrittenId, slot: Slot, filling: &mut Filling) -> WrittenId {
        let written = self.tree.written[id].clone();
        self.visits += 1;
        if self.visits > TYPE_SIZE || self.work == 0 {
            self.report(too_large(written.span));
            return id;
        }
        let parts = deeper(|| self.fill_parts(&written, filling));
        let qualifier = match written.qualifier {
            Some(qualifier) => Some(self.require_closed(qualifier, filling)),
            None if self.is_plain_written(id) => None,
            None => default(slot, written.span, filling),
        };
        self.add_written(Written { parts, qualifier, ..written })
    }

    fn fill_parts(&mut self, written: &Written, filling: &mut Filling) -> Parts {
        let span = written.span;
        match (written.parts, self.tree.shapes[written.shape]) {
            (Parts::Ref(referent), _) => Parts::Ref(self.fill(referent, Slot::Referent, filling)),
            (Parts::Abstraction { this, parameter, domain, result, continues }, shape) => {
                let is_universal = matches!(shape, Shape::Forall { .. });
                let domain =
                    domain.or_else(|| is_universal.then(|| self.leaf(ShapeId::top(), span)));
                let domain = domain.map(|domain| self.fill_domain(domain, is_universal, filling));
                let mut bind = |kind| self.binder(kind, None, span, ShapeId::top());
                let this = this.unwrap_or_else(|| bind(BinderKind::SelfReference));
                let parameter = parameter.unwrap_or_else(|| bind(BinderKind::Parameter));
                let outer = (filling.in_scope.len(), filling.tracked.len());
                filling.in_scope.extend([this, parameter]);
                if domain.is_some_and(|domain| self.tree.written[domain].qualifier.is_some()) {
                    filling.tracked.push(parameter);
                }
                let result = self.fill(result, Slot::Result(this), filling);
                filling.in_scope.truncate(outer.0);
                filling.tracked.truncate(outer.1);
                let (this, parameter) = (Some(this), Some(parameter));
                Parts::Abstraction { this, parameter, domain, result, continues }
            }
            (Parts::Data(parts), Shape::Data(head, _)) => {
                let given = self.tree.written_lists[parts].clone();
                let parts = match head {
                    Head::Tuple => {
                        given.iter().map(|&it| self.fill_component(it, filling)).collect()
                    }
                    Head::Declared(id) => self.fill_arguments(id, &given, span, filling),
                };
                Parts::Data(self.tree.written_lists.push(parts))
            }
            _ => Parts::None,
        }
    }

    /// A bound's own qualifier may be open, but nothing inside it.
    fn fill_domain(&mut self, id: WrittenId, is_bound: bool, filling: &mut Filling) -> WrittenId {
        if !is_bound {
            return self.fill(id, Slot::Domain, filling);
        }
        let outer =
            (std::mem::replace(&mut filling.is_closed, true), std::mem::take(&mut filling.tracked));
        let bound = self.fill(id, Slot::Bare, filling);
        (filling.is_closed, filling.tracked) = outer;
        let Written { ref qualifier, span, .. } = self.tree.written[bound];
        if qualifier.is_none() {
            self.tree.written[bound].qualifier = default(Slot::Domain, span, filling);
        }
        bound
    }

    /// One for each parameter of `id`, in order.
    fn fill_arguments(
        &mut self,
        id: DeclarationId,
        given: &[Part],
        span: Span,
        filling: &mut Filling,
    ) -> Box<[Part]> {
        let declaration = &self.tree.declarations[id];
        let arguments =
            declaration.parameters.clone().into_iter().zip(declaration.arguments(given));
        let fill = |(parameter, argument): (Parameter, Option<WrittenId>)| {
            let argument = argument.unwrap_or_else(|| self.leaf(ShapeId::top(), span));
            let (slot, form) = match parameter.sort {
                ParameterSort::Type => (Slot::Bare, Form::Type),
                _ => (Slot::Referent, Form::Qualifier),
            };
            Part { written: self.fill(argument, slot, filling), form }
        };
        arguments.map(fill).collect()
    }

    fn require_closed(&mut self, qualifier: Qualifier, filling: &Filling) -> Qualifier {
        if let Some(&outside) = qualifier.binders.iter().find(|it| !filling.in_scope.contains(it)) {
            let message = "a declaration mentions only its own parameters";
            let error =
                Diagnostic::new(Code::Unbound, message, qualifier.span, "this has a variable")
                    .label(self.tree.binders[outside].span, "bound outside the declaration");
            self.report(error.note("a parameter such as `[^q]` can stand for it"));
        }
        qualifier
    }
}

fn default(slot: Slot, span: Span, filling: &mut Filling) -> Option<Qualifier> {
    let mut binders = match slot {
        Slot::Bare => return None,
        Slot::Referent | Slot::Domain => Vec::new(),
        Slot::Result(this) => filling.tracked.iter().copied().chain([this]).collect(),
    };
    if !filling.is_closed {
        filling.uses_implicit = true;
        binders.push(filling.implicit);
    }
    Some(Qualifier { is_fresh: slot != Slot::Referent, binders, span })
}
