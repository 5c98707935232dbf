//! Using a value at another type: by subtyping if that will do, and otherwise by η-expansion.

use reach_solver::{BinderKind, Choice, Origin};

use super::call::Operand;
use super::choice::{Decision, Part, Site};
use super::draft::DraftKind;
use super::literal::Header;
use super::reason::Reason;
use super::types::{Abs, AbsKind, Env, QTy, Ty, TyId, View};
use super::{Generator, Value};
use crate::base::options::Avoidance;
use crate::deeper;

#[derive(Clone, Copy)]
pub(super) enum Relation {
    /// With the choice that would η-expand the value whose type this is part of.
    Subtype(Option<Choice>),
    /// Each is a subtype of the other, as s-ref asks. No coercion reaches inside a cell, but one
    /// around it can change the argument that a referent depends on.
    Equivalent(Option<Choice>),
}

impl Generator<'_> {
    /// `value` at the type `to`. Its qualifier grows by what a coercion has to capture.
    pub(super) fn coerce(&mut self, mut value: Value, to: TyId, site: Site) -> Value {
        if value.ty == to {
            return value;
        }
        if !matches!(self.out.types[to], Ty::Var(_) | Ty::Top) {
            value = self.expose(value);
        }
        if let Some(tuple) = self.coerce_tuple(value, to, site) {
            return tuple;
        }
        let is_function =
            matches!((self.out.types[value.ty], self.out.types[to]), (Ty::Abs(_), Ty::Abs(_)));
        let is_restaged = self.is_staged(value.ty) != self.is_staged(to);
        if is_function && (is_restaged || self.is_on(Decision::Coerce(site))) {
            return deeper(|| self.eta_expand(value, to, site));
        }
        if !(self.out.types.is_ground(value.ty) && self.out.types.is_ground(to)) {
            let repair = if is_function { self.offer_coercion(site) } else { None };
            repair.inspect(|&repair| self.system.repairs(repair, value.qual));
            let origin = self.origin(Reason::Subsumption, self.span_of(value));
            self.subtype(value.ty.into(), to.into(), repair, origin);
        }
        self.widen(value, QTy { ty: to, qual: value.qual })
    }

    pub(super) fn offer_coercion(&mut self, site: Site) -> Option<Choice> {
        if self.options.avoidance == Avoidance::Coercions {
            self.offer(Decision::Coerce(site))
        } else {
            None
        }
    }

    /// `{ val g = value; fun f(x) = g(x) }`, with `x` and the call coerced in their turn.
    fn eta_expand(&mut self, mut value: Value, to: TyId, site: Site) -> Value {
        self.out.unit.coercions += 1;
        let (outside, span) = (self.scope, self.span_of(value));
        let mut statements = Vec::new();
        if !matches!(self.out.drafts[value.term].kind, DraftKind::Var(_)) {
            value = self.temporary(value, &mut statements);
        }
        let DraftKind::Var(function) = self.out.drafts[value.term].kind else { return value };
        let header = Header { this: None, parameter: None, domain: None, span };
        let expansion = self.abstraction(to, header, |generator, abs| {
            let function = generator.variable_value(function, value.ty, span);
            let mut callee = generator.callee(function, span);
            if abs.kind == AbsKind::Function {
                let argument = generator.variable_value(abs.parameter, abs.domain.ty, span);
                generator.pass_term(&mut callee, Operand::Value(argument), site.at(Part::Domain));
            } else if abs.kind == AbsKind::Stage {
                if generator.is_staged(value.ty) {
                    generator.pass_stage(&mut callee);
                }
            } else {
                let argument = generator.out.types.add(Ty::Var(abs.parameter));
                generator.pass_type(&mut callee, argument, None);
            }
            let result = generator.finish(callee);
            generator.coerce(result, abs.result.ty, site.at(Part::Result))
        });
        self.close_block(outside, statements, expansion, span)
    }

    pub(super) fn subtype(&mut self, from: View, to: View, repair: Option<Choice>, origin: Origin) {
        self.relate(from, to, Relation::Subtype(repair), origin);
    }

    pub(super) fn relate(&mut self, from: View, to: View, relation: Relation, origin: Origin) {
        let (from, to) = (self.resolve(from), self.resolve(to));
        let types = &self.out.types;
        if from == to || types.is_ground(from.ty) && types.is_ground(to.ty) || !self.spend(1) {
            return;
        }
        deeper(|| match (self.out.types[from.ty], self.out.types[to.ty], relation) {
            (_, Ty::Top, Relation::Subtype(_)) => {}
            (Ty::Var(left), Ty::Var(right), _) if left == right => {}
            (Ty::Var(var), _, Relation::Subtype(_)) if let Some(&bound) = self.bounds.get(&var) => {
                self.relate(bound.into(), to, relation, origin);
            }
            (Ty::Ref(left), Ty::Ref(right), _) => {
                let [left_qual, right_qual] =
                    [(left, from), (right, to)].map(|(referent, view)| {
                        self.instantiate_qualifier(referent.qual, view.env, origin)
                    });
                let (Relation::Subtype(repair) | Relation::Equivalent(repair)) = relation;
                if repair.is_some() && (left_qual, right_qual) != (left.qual, right.qual) {
                    self.system.sub(left_qual, right_qual, repair, origin);
                    self.system.sub(right_qual, left_qual, repair, origin);
                } else {
                    self.system.equal(left_qual, right_qual, origin);
                }
                self.relate(
                    from.env.view(left.ty),
                    to.env.view(right.ty),
                    Relation::Equivalent(repair),
                    origin,
                );
            }
            (Ty::Abs(left), Ty::Abs(right), _)
                if left.kind.sort() == right.kind.sort()
                    && (left.kind == AbsKind::Stage) == (right.kind == AbsKind::Stage) =>
            {
                self.relate_abstractions((left, from.env), (right, to.env), relation, origin);
            }
            (Ty::Data(left), Ty::Data(right), _) if left.head == right.head => {
                self.relate_data((left, from.env), (right, to.env), relation, origin);
            }
            // Only one of them has an inferred quantifier here, which a coercion can supply.
            (Ty::Abs(_), Ty::Abs(_), Relation::Subtype(Some(coercion))) => {
                self.out.unit.wanted.push(coercion)
            }
            _ => self.mismatch(self.out.provenance(origin).span),
        });
    }

    /// s-fun and s-all.
    fn relate_abstractions(
        &mut self,
        (from, from_env): (Abs, Env),
        (to, to_env): (Abs, Env),
        relation: Relation,
        origin: Origin,
    ) {
        let repair = if let Relation::Subtype(repair) = relation { repair } else { None };
        let is_mutual = matches!(relation, Relation::Equivalent(_));
        let wide = self.instantiate_qualifier(from.domain.qual, from_env, origin);
        let narrow = self.instantiate_qualifier(to.domain.qual, to_env, origin);
        self.system.narrow(narrow, wide, repair, origin);
        if is_mutual {
            self.system.narrow(wide, narrow, None, origin);
        }
        self.relate(to_env.view(to.domain.ty), from_env.view(from.domain.ty), relation, origin);

        if self.out.types.is_constant(from.result) && self.out.types.is_constant(to.result) {
            return;
        }
        let bound = if to.kind == AbsKind::Function {
            TyId::top()
        } else {
            self.instantiate(to_env.view(to.domain.ty), origin)
        };
        let (this, parameter) =
            self.bind_like(to, BinderKind::Opaque(repair), QTy { ty: bound, qual: narrow });
        let (from_env, to_env) = (
            self.rename(from_env, from, this, parameter),
            self.rename(to_env, to, this, parameter),
        );
        let smaller = self.instantiate_qualifier(from.result.qual, from_env, origin);
        let larger = self.instantiate_qualifier(to.result.qual, to_env, origin);
        self.system.sub(smaller, larger, repair, origin);
        if is_mutual {
            self.system.sub(larger, smaller, None, origin);
        }
        self.relate(from_env.view(from.result.ty), to_env.view(to.result.ty), relation, origin);
    }
}
