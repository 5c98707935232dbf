//! Functions that are made to fit a given type: literals in a context, and η-expansions.

use reach_solver::{BinderKind, Extent, Role, Var};

use super::choice::{Decision, Part};
use super::draft::{DraftKind, Literal};
use super::open::Opening;
use super::place::Place;
use super::reason::Reason;
use super::types::{Abs, AbsKind, Env, QTy, Ty, TyId};
use super::{Frame, Generator, Value};
use crate::shapes::tree::{BinderId, Function, NodeId, Parts, Shape, WrittenId};
use crate::{Span, deeper};

/// From this many branches on, the functions in them state their results directly.
const MANY_BRANCHES: usize = 16;

/// What a function says of itself, where the expected type says the rest.
pub(super) struct Header {
    pub this: Option<BinderId>,
    pub parameter: Option<BinderId>,
    pub domain: Option<QTy>,
    pub span: Span,
}

impl Generator<'_> {
    /// Whether `function` can take `expected` for its signature, instead of having one of its own.
    pub(super) fn is_literal(&mut self, node: NodeId, function: &Function, mut ty: TyId) -> bool {
        let fits =
            function.layers.iter().all(|layer| match self.out.types[self.out.types.unstaged(ty)] {
                Ty::Abs(abs) if abs.kind.sort() == layer.sort => {
                    ty = abs.result.ty;
                    true
                }
                _ => false,
            });
        // Only the context can say where the quantifiers go that only the context has.
        let is_implicit = function.layers.iter().any(|layer| layer.is_implicit);
        let has_result = function.result.is_some_and(|result| {
            !(fits && is_implicit)
                || self.written_qualifier(Some(result)).is_some()
                || !self.is_bare_copy(result, ty)
        });
        let has_signature =
            function.capture.is_some() || has_result || self.tree.binders[function.this].is_used;
        fits && !has_signature && !self.is_on(Decision::Coerce(self.site(node).at(Part::Signature)))
    }

    /// The layers of `function` from `index` on, at the type `expected`.
    pub(super) fn literal(
        &mut self,
        node: NodeId,
        function: &Function,
        index: usize,
        expected: TyId,
    ) -> Value {
        let (Some(layer), Ty::Abs(abs)) = (function.layers.get(index), self.out.types[expected])
        else {
            return self.check(function.body, expected);
        };
        if abs.kind == AbsKind::Stage {
            let span = self.tree.nodes[node].span;
            return self.stage(expected, span, |this, ty| this.literal(node, function, index, ty));
        }
        let domain = layer.written.map(|written| self.written_domain(node, index, written, abs));
        let header = Header {
            this: Some(function.this).filter(|_| index == 0),
            parameter: Some(layer.binder),
            domain,
            span: self.tree.nodes[node].span,
        };
        deeper(|| {
            self.abstraction(expected, header, |generator, abs| {
                generator.literal(node, function, index + 1, abs.result.ty)
            })
        })
    }

    /// A parameter's annotation, with what it leaves open taken from `expected` where possible.
    fn written_domain(
        &mut self,
        node: NodeId,
        index: usize,
        written: WrittenId,
        expected: Abs,
    ) -> QTy {
        let (site, span) = (self.site(node).at(Part::Signature), self.tree.written[written].span);
        let (template, place) =
            (self.template(written), Place::outer(self.scope).domain(expected.kind.sort()));
        let mut opening = Opening::new(site.at(Part::Nth(index)), self.scope, span);
        let mut domain = expected.domain;
        if !self.is_bare_copy(written, domain.ty) {
            domain.ty = self.open_inside(template, place, &mut opening);
        }
        if self.written_qualifier(Some(written)).is_some() {
            domain.qual = self.open_qualifier(template, place, &mut opening);
        }
        let (repair, origin) = (self.offer_coercion(site), self.origin(Reason::Subsumption, span));
        self.system.narrow(expected.domain.qual, domain.qual, repair, origin);
        self.subtype(expected.domain.ty.into(), domain.ty.into(), repair, origin);
        domain
    }

    /// Whether `written` has the shape of `ty`, and no qualifier inside.
    pub(super) fn is_bare_copy(&mut self, written: WrittenId, ty: TyId) -> bool {
        if let (Parts::Data(parts), Ty::Data(data)) =
            (self.tree.written[written].parts, self.out.types[ty])
        {
            return self.is_bare_data(parts, data);
        }
        let parts =
            match (self.tree.written[written].parts, self.out.types[self.out.types.unstaged(ty)]) {
                _ if !self.spend(1) => return false,
                (Parts::None, ty) => {
                    return (self.tree.shapes[self.tree.written[written].shape] == Shape::Top)
                        == matches!(ty, Ty::Top);
                }
                (Parts::Ref(inner), Ty::Ref(referent)) => [Some((inner, referent)), None],
                (Parts::Abstraction { domain, result, .. }, Ty::Abs(abs)) => {
                    [domain.map(|domain| (domain, abs.domain)), Some((result, abs.result))]
                }
                _ => return false,
            };
        parts.into_iter().flatten().all(|(written, part)| {
            self.tree.written[written].qualifier.is_none()
                && deeper(|| self.is_bare_copy(written, part.ty))
        })
    }

    /// t-abs and t-tabs. `body` is given the function's own type, and drafts a value of its result type.
    pub(super) fn abstraction(
        &mut self,
        expected: TyId,
        header: Header,
        body: impl FnOnce(&mut Self, Abs) -> Value,
    ) -> Value {
        let Header { span, .. } = header;
        let Ty::Abs(wanted) = self.out.types[expected] else {
            unreachable!("callers match the expected type first")
        };
        let domain = header.domain.unwrap_or(wanted.domain);
        let origin = self.origin(Reason::Bookkeeping, span);
        // The result has what all the branches give, so a copy of it for each would be quadratic. If it
        // can name all that is in scope, this one needs no self-reference, and can do without a copy.
        let is_direct = self.branch.0 == expected
            && self.branch.1 >= MANY_BRANCHES
            && wanted.kind == AbsKind::Function
            && self.system.is_result_at(wanted.result.qual, self.scope);
        let wanted_result = wanted.result.qual;
        let result =
            QTy { qual: if is_direct { Var::EMPTY } else { wanted_result }, ..wanted.result };
        let capture = self.variable(Role::Capture, origin);
        let this = self.bind(self.scope, BinderKind::SelfReference, capture, header.this);
        let parameter =
            self.bind_parameter(this.into(), wanted.kind.sort(), domain, header.parameter);
        if let Some(source) = header.parameter {
            self.rebind(source, (parameter, domain.ty));
        }
        let outside = (
            std::mem::replace(&mut self.scope, parameter.into()),
            self.frame.replace(Frame { capture, this }),
        );
        self.observe(domain.qual, Reason::Observation, span);
        let env = self.rename(Env::IDENTITY, wanted, this, parameter);
        let mut abs = Abs {
            kind: wanted.kind,
            this,
            parameter,
            domain,
            result: self.instantiate_qualified(result, env, origin),
        };
        let body = body(self, abs);
        if is_direct {
            let back = self.rename(
                Env::IDENTITY,
                Abs { result: wanted.result, ..abs },
                wanted.this,
                wanted.parameter,
            );
            let given = self.instantiate_qualifier(body.qual, back, origin);
            self.flow(given, wanted_result, Reason::Return, self.result_span(body));
            abs.result.qual = body.qual;
        } else {
            self.flow(body.qual, abs.result.qual, Reason::Return, self.result_span(body));
            self.system.observe(abs.result.qual, capture, Extent::Atoms, Some(this), origin);
        }
        (self.scope, self.frame) = outside;
        self.observe(capture, Reason::Bookkeeping, span);
        let literal =
            Literal { abs, body_qualifier: body.qual, capture, body: body.term, expected };
        Value {
            term: self.draft(DraftKind::Literal(Box::new(literal)), span),
            ty: expected,
            qual: capture,
        }
    }
}
