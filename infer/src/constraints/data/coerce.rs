//! Using data at another type.

use reach_solver::{Choice, Origin, Var};

use super::{DataTy, Holding, Member};
use crate::constraints::choice::{Decision, Part, Site};
use crate::constraints::coerce::Relation;
use crate::constraints::draft::DraftKind;
use crate::constraints::reason::Reason;
use crate::constraints::types::{Env, QTy, Ty, TyId};
use crate::constraints::{Generator, Value};
use crate::deeper;
use crate::shapes::data::tree::Head;

impl Generator<'_> {
    /// `value` at the type `to`, if both are tuples.
    pub(in crate::constraints) fn coerce_tuple(
        &mut self,
        value: Value,
        to: TyId,
        site: Site,
    ) -> Option<Value> {
        let (from, wanted) = self.tuples(value.ty, to)?;
        if self.is_on(Decision::Coerce(site)) || self.needs_names(value.ty, to) {
            return Some(deeper(|| self.rebuild(value, from, (to, wanted), site)));
        }
        let (repair, origin) =
            (self.offer_coercion(site), self.origin(Reason::Subsumption, self.span_of(value)));
        self.widen_components(value.ty, to, repair, origin);
        let value = self.widen(value, QTy { ty: to, qual: value.qual });
        Some(self.untrack(value))
    }

    fn tuples(&self, from: TyId, to: TyId) -> Option<(DataTy, DataTy)> {
        match (self.out.types[from], self.out.types[to]) {
            (Ty::Data(from), Ty::Data(to)) if [from.head, to.head] == [Head::Tuple; 2] => {
                Some((from, to))
            }
            _ => None,
        }
    }

    fn pairs(&self, from: DataTy, to: DataTy) -> Vec<(Member, Member)> {
        let [from, to] = [from, to].map(|ty| self.out.types.members(ty).iter().copied());
        from.zip(to).collect()
    }

    /// Whether `to` names a component that `from` has forgotten.
    fn needs_names(&mut self, from: TyId, to: TyId) -> bool {
        let Some((from, to)) = self.tuples(from, to).filter(|_| from != to && self.spend(1)) else {
            return false;
        };
        self.pairs(from, to).into_iter().any(|(from, to)| {
            (from.holding, to.holding != Holding::Own) == (Holding::Own, true)
                || deeper(|| self.needs_names(from.qty.ty, to.qty.ty))
        })
    }

    /// `{ val t = value; (t._1, t._2) }`, with each component coerced in its turn. A forgotten one
    /// gets the name of the whole.
    fn rebuild(
        &mut self,
        mut value: Value,
        from: DataTy,
        (to, wanted): (TyId, DataTy),
        site: Site,
    ) -> Value {
        self.out.unit.coercions += 1;
        let (outside, span, mut statements) = (self.scope, self.span_of(value), Vec::new());
        if !matches!(self.out.drafts[value.term].kind, DraftKind::Var(_)) {
            value = self.temporary(value, &mut statements);
        }
        let pairs = self.pairs(from, wanted);
        let component = |(index, (field, wanted)): (usize, (Member, Member))| {
            let field = self.read_field(value, (Head::Tuple, index), field, span);
            self.coerce(field, wanted.qty.ty, site.at(Part::Nth(index)))
        };
        let values: Vec<_> = pairs.into_iter().enumerate().map(component).collect();
        let tuple = self.tuple_at(&values, to, wanted, span);
        self.close_block(outside, statements, tuple, span)
    }

    /// s-tuple for a value's own components, which no coercion can give a name that they lack.
    fn widen_components(&mut self, from: TyId, to: TyId, repair: Option<Choice>, origin: Origin) {
        let Some((from, to)) = self.tuples(from, to).filter(|_| from != to && self.spend(1)) else {
            return self.subtype(from.into(), to.into(), repair, origin);
        };
        for (from, to) in self.pairs(from, to) {
            self.relate_component(from, to, None, origin);
            deeper(|| self.widen_components(from.qty.ty, to.qty.ty, repair, origin));
        }
    }

    /// s-tuple and s-data, inside another type.
    pub(in crate::constraints) fn relate_data(
        &mut self,
        (from, from_env): (DataTy, Env),
        (to, to_env): (DataTy, Env),
        relation: Relation,
        origin: Origin,
    ) {
        let (Relation::Subtype(repair) | Relation::Equivalent(repair)) = relation;
        let relation =
            if from.head == Head::Tuple { relation } else { Relation::Equivalent(repair) };
        for (mut left, mut right) in self.pairs(from, to) {
            let given = (left.qty.qual, right.qty.qual);
            left.qty.qual = self.instantiate_qualifier(left.qty.qual, from_env, origin);
            right.qty.qual = self.instantiate_qualifier(right.qty.qual, to_env, origin);
            let are_named = left.holding != Holding::Own && right.holding != Holding::Own;
            let is_renamed = repair.is_some() && given != (left.qty.qual, right.qty.qual);
            match relation {
                Relation::Subtype(repair) => self.relate_component(left, right, repair, origin),
                // As for the referents in s-ref.
                Relation::Equivalent(_) if are_named && !is_renamed => {
                    self.system.equal(left.qty.qual, right.qty.qual, origin);
                }
                Relation::Equivalent(repair) => {
                    let repair = repair.filter(|_| are_named);
                    self.relate_component(left, right, repair, origin);
                    self.relate_component(right, left, repair, origin);
                }
            }
            self.relate(from_env.view(left.qty.ty), to_env.view(right.qty.ty), relation, origin);
        }
    }

    /// If `to` cannot name what `from` holds, `repair` is flipped, or else `to` is forgotten.
    fn relate_component(
        &mut self,
        from: Member,
        to: Member,
        repair: Option<Choice>,
        origin: Origin,
    ) {
        let Holding::Named(forgetting) = to.holding else { return };
        match from.holding {
            Holding::Named(_) => {
                self.system.sub(from.qty.qual, to.qty.qual, repair.or(forgetting), origin)
            }
            // This never holds.
            Holding::Own => self.system.sub(self.fresh, Var::EMPTY, repair.or(forgetting), origin),
        }
    }
}
