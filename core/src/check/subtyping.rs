//! Γ ⊢ S <: T.

use super::context::Kind;
use super::{Checker, Fault};
use crate::sets::Set;
use crate::types::Form::{Data, Proved};
use crate::{Abstraction, Name, QType, Qualifier, Sort, Type, TypeId, deeper};

/// How many pairs of distinct types one subtyping premise may compare.
pub const SUBTYPING_FUEL: u32 = 100_000;

impl Checker<'_, '_> {
    pub(super) fn is_subtype(&mut self, s: TypeId, t: TypeId) -> Result<bool, Fault> {
        self.fuel = SUBTYPING_FUEL;
        self.shapes(s, t)
    }

    /// `ty`, or its bound if s-tvar applies. A closed bound is not a variable, so once is enough.
    pub(super) fn promote(&self, ty: TypeId) -> TypeId {
        self.s_tvar(ty).unwrap_or(ty)
    }

    /// A type variable is below its bound only if the bound's shape has no free variable.
    fn s_tvar(&self, ty: TypeId) -> Option<TypeId> {
        let Type::Var(Name::Free(var)) = self.types[ty] else { return None };
        let bound = self.context[var].ty.ty;
        (self.types.facts(bound).free == Set::EMPTY).then_some(bound)
    }

    pub(super) fn shapes(&mut self, s: TypeId, t: TypeId) -> Result<bool, Fault> {
        // s-refl and s-top.
        if s == t || self.types[t] == Type::Top || self.subtypes.contains(&(s, t)) {
            return Ok(true);
        }
        self.fuel = self.fuel.checked_sub(1).ok_or(Fault::OutOfFuel)?;
        self.audit()?;
        let holds = deeper(|| match (self.types.form(s).clone(), self.types.form(t).clone()) {
            (Proved(Type::Ref(first)), Proved(Type::Ref(second))) => self.s_ref(&first, &second),
            (Proved(Type::Abs(first)), Proved(Type::Abs(second))) => self.s_abs(s, &first, &second),
            (Data(first), Data(second)) => self.s_data(&first, &second),
            _ => self.s_tvar(s).map_or(Ok(false), |bound| self.shapes(bound, t)),
        })?;
        if holds {
            self.subtypes.insert((s, t));
        }
        Ok(holds)
    }

    /// sq-sub.
    pub(super) fn qualified(&mut self, s: &QType, t: &QType) -> Result<bool, Fault> {
        let excess = self.subqualifying.excess(&self.context, &s.qualifier, &t.qualifier);
        Ok(excess.is_none() && self.shapes(s.ty, t.ty)?)
    }

    pub(super) fn s_ref(&mut self, s: &QType, t: &QType) -> Result<bool, Fault> {
        Ok(self.qualified(s, t)? && self.qualified(t, s)?)
    }

    /// s-fun and s-all, where `own` is the type that `s` describes.
    fn s_abs(&mut self, own: TypeId, s: &Abstraction, t: &Abstraction) -> Result<bool, Fault> {
        if s.sort != t.sort || !self.qualified(&t.domain, &s.domain)? {
            return Ok(false);
        }
        if s.result == t.result {
            return Ok(true);
        }
        let (this, parameter) = (self.context.new_variable(), self.context.new_variable());
        let own = QType { ty: own, qualifier: Qualifier::fresh() };
        self.context.bind(this, Kind::SelfReference, own)?;
        self.context.bind(parameter, Kind::of_parameter(t.sort), t.domain.clone())?;
        let ty = match t.sort {
            Sort::Term => t.domain.ty,
            Sort::Type => self.types.intern(Type::Var(Name::Free(parameter))),
        };
        let argument = QType { ty, qualifier: Qualifier::single(parameter) };
        let [s, t] =
            [s, t].map(|a| self.types.open(&a.result, &Qualifier::single(this), &argument));
        let holds = self.qualified(&s, &t);
        self.context.unbind(this);
        self.context.unbind(parameter);
        holds
    }
}
