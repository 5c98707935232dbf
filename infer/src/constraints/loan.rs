//! The quantifier for an arena that a definition lends to its callback.
//!
//! ```text
//! forall [^k <: Top^♦] => Ref[(() => Int)^k]^k => A
//! ```
//!
//! The arena is younger than the callback's type, which can name it only by a quantifier of its own.
//! With that, the callback can store what it builds in the arena. Shapes do not know of the quantifier.

use reach_core::Sort;
use reach_solver::{BinderKind, Position, Role};

use super::Generator;
use super::choice::{Decision, Part, Site};
use super::open::{Opening, Template};
use super::place::{Place, Polarity, Slot};
use super::reason::Reason;
use super::types::{Abs, AbsKind, QTy, Ty, TyId};
use crate::shapes::tree::Shape;

impl Generator<'_> {
    /// Where the callback is whose type `template` is, if it is passed something that can be tracked.
    pub(super) fn borrower(
        &self,
        template: Template,
        place: Place,
        opening: &Opening,
    ) -> Option<Site> {
        let Shape::Function(domain, result) = self.tree.shapes[template.shape] else { return None };
        let is_parameter = opening.is_signature
            && !place.is_inner
            && (place.slot, place.polarity) == (Slot::Domain, Polarity::Negative);
        let is_tracked = !matches!(self.tree.shapes[domain], Shape::Base(_))
            || matches!(self.tree.shapes[result], Shape::Function(..));
        (is_parameter && is_tracked).then(|| opening.site.at(Part::Nth(opening.positions)))
    }

    pub(super) fn is_lent(&self, borrower: Option<Site>) -> bool {
        borrower.is_some_and(|site| self.is_on(Decision::Lend(site)))
    }

    /// The callback's type, behind its quantifier. `place` is that of its parts.
    pub(super) fn open_loan(
        &mut self,
        template: Template,
        place: Place,
        opening: &mut Opening,
    ) -> Ty {
        let origin = self.origin(Reason::Parameter, opening.span);
        let position =
            Position::new(place.scope, Role::Domain(None)).inside_type_at(opening.anchor);
        let bound = self.system.open(position, origin);
        self.system.subset(self.fresh, bound, origin);
        let domain = QTy { ty: TyId::top(), qual: bound };
        let this = self.bind(place.scope, BinderKind::Opaque(None), self.fresh, None);
        let parameter = self.bind_parameter(this.into(), Sort::Type, domain, None);
        let place = Place { loan: Some(parameter), ..place.result(this, parameter) };
        let callback = self.open_abstraction(template, place, opening);
        let result = QTy { ty: self.out.types.add(callback), qual: self.applied(place, opening) };
        Ty::Abs(Abs { kind: AbsKind::Stage, this, parameter, domain, result })
    }
}
