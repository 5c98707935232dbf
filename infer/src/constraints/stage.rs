//! The quantifier that makes an [encoding](super::encoding) covariant in its payloads.
//!
//! ```text
//! forall [^k <: Top^{♦, a}] => forall [R^r <: Top^k] => ((A^a, R^r) => R^r)^k => R^r => R^r
//! ```
//!
//! `k` stands for all that a user brings to the encoding, and takes the only overlap check. Without
//! it, `r` and the callback would overlap in each payload of their bounds, so that no coercion could
//! add one. No result mentions `k`, so results stay precise.

use reach_core::Sort;
use reach_solver::{Atom, BinderKind, Var};

use super::choice::Decision;
use super::literal::Header;
use super::open::{Opening, Template};
use super::place::Place;
use super::reason::Reason;
use super::types::{Abs, AbsKind, QTy, Ty, TyId};
use super::{Generator, Value};
use crate::Span;
use crate::shapes::tree::{BinderId, ShapeId};

/// A stage whose binders exist, and whose encoding is being opened.
#[derive(Clone, Copy)]
pub(super) struct Stage {
    /// The encoding's result variable.
    var: BinderId,
    this: Atom,
    parameter: Atom,
    bound: Var,
    /// Where the encoding proper stands.
    pub place: Place,
}

impl Generator<'_> {
    /// The result variable of `shape`, if that is an encoding that gets a stage.
    pub(super) fn staged(&self, shape: ShapeId) -> Option<BinderId> {
        self.is_on(Decision::Parametric).then(|| self.tree.encoding_with_payloads(shape)).flatten()
    }

    /// Begins the stage of the encoding with the result variable `var`, whose `bound` it takes over.
    pub(super) fn begin_stage(
        &mut self,
        var: BinderId,
        (template, bound): (Template, &mut Var),
        place: Place,
        opening: &mut Opening,
    ) -> Stage {
        let is_written = self.written_qualifier(template.written).is_some();
        let domain = QTy { ty: TyId::top(), qual: if is_written { self.fresh } else { *bound } };
        let this = self.bind(place.scope, BinderKind::Opaque(None), self.fresh, None);
        let parameter = self.bind_parameter(this.into(), Sort::Type, domain, None);
        let place = place.result(this, parameter);
        let stage = Stage { var, this, parameter, bound: domain.qual, place };
        opening.stages.push(stage);
        if !is_written {
            *bound = self.stage_qualifier(var, place.domain(Sort::Type), opening);
        }
        stage
    }

    pub(super) fn end_stage(&mut self, stage: Stage, encoding: Ty, opening: &mut Opening) -> Ty {
        opening.stages.pop();
        let Stage { this, parameter, bound, place, .. } = stage;
        let result = QTy { ty: self.out.types.add(encoding), qual: self.applied(place, opening) };
        let domain = QTy { ty: TyId::top(), qual: bound };
        Ty::Abs(Abs { kind: AbsKind::Stage, this, parameter, domain, result })
    }

    /// `{k}`, for the stage of the encoding with the result variable `var`.
    pub(super) fn stage_qualifier(
        &mut self,
        var: BinderId,
        place: Place,
        opening: &Opening,
    ) -> Var {
        let atom = opening.stages.iter().rfind(|stage| stage.var == var).map(|it| it.parameter);
        let origin = self.origin(Reason::Position, opening.span);
        self.dictated(atom.as_slice(), place, origin)
    }

    pub(super) fn is_staged(&self, ty: TyId) -> bool {
        matches!(self.out.types[ty], Ty::Abs(abs) if abs.kind == AbsKind::Stage)
    }

    /// A value of the staged type `expected`, whose encoding proper `body` drafts.
    pub(super) fn stage(
        &mut self,
        expected: TyId,
        span: Span,
        body: impl FnOnce(&mut Self, TyId) -> Value,
    ) -> Value {
        let header = Header { this: None, parameter: None, domain: None, span };
        self.abstraction(expected, header, |generator, abs| body(generator, abs.result.ty))
    }
}
