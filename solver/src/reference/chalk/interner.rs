//! How chalk's terms are stored.

use std::rc::Rc;

use chalk_ir::interner::{HasInterner, Interner};
use chalk_ir::*;

/// What chalk takes for the name of a type, of a trait and of an impl.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Id {
    Constant(u32),
    Relation(u32),
    Clause(u32),
    Blank,
}

/// Shares terms by counting references.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Counted;

impl HasInterner for Counted {
    type Interner = Self;
}

/// Chalk copies its lists at every step, and nearly all of ours have at most one item.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum List<T> {
    Empty,
    One(T),
    Many(Rc<[T]>),
}

impl<T> List<T> {
    fn collect<E>(mut items: impl Iterator<Item = Result<T, E>>) -> Result<Self, E> {
        let Some(first) = items.next().transpose()? else { return Ok(Self::Empty) };
        let Some(second) = items.next().transpose()? else { return Ok(Self::One(first)) };
        let mut all = vec![first, second];
        for item in items {
            all.push(item?);
        }
        Ok(Self::Many(all.into()))
    }

    fn as_slice(&self) -> &[T] {
        match self {
            Self::Empty => &[],
            Self::One(item) => std::slice::from_ref(item),
            Self::Many(items) => items,
        }
    }
}

macro_rules! nodes {
    ($($stored:ident, $intern:ident, $read:ident: $data:ty;)*) => {$(
        type $stored = Rc<$data>;

        fn $intern(self, data: $data) -> Self::$stored {
            Rc::new(data)
        }

        fn $read(self, stored: &Self::$stored) -> &$data {
            stored
        }
    )*};
}

macro_rules! lists {
    ($($stored:ident, $intern:ident, $read:ident: $item:ty;)*) => {$(
        type $stored = List<$item>;

        fn $intern<E>(
            self,
            items: impl IntoIterator<Item = Result<$item, E>>,
        ) -> Result<Self::$stored, E> {
            List::collect(items.into_iter())
        }

        fn $read(self, stored: &Self::$stored) -> &[$item] {
            stored.as_slice()
        }
    )*};
}

impl Interner for Counted {
    type DefId = Id;
    type InternedAdtId = ();
    type Identifier = ();
    type FnAbi = ();
    type InternedConcreteConst = ();
    type InternedType = Rc<TyData<Self>>;
    type InternedGenericArg = GenericArgData<Self>;

    fn intern_ty(self, kind: TyKind<Self>) -> Self::InternedType {
        Rc::new(TyData { flags: kind.compute_flags(self), kind })
    }

    fn ty_data(self, ty: &Self::InternedType) -> &TyData<Self> {
        ty
    }

    fn intern_generic_arg(self, data: GenericArgData<Self>) -> Self::InternedGenericArg {
        data
    }

    fn generic_arg_data(self, argument: &Self::InternedGenericArg) -> &GenericArgData<Self> {
        argument
    }

    fn const_eq(self, _: &Self::InternedType, _: &(), _: &()) -> bool {
        true
    }

    nodes! {
        InternedLifetime, intern_lifetime, lifetime_data: LifetimeData<Self>;
        InternedConst, intern_const, const_data: ConstData<Self>;
        InternedGoal, intern_goal, goal_data: GoalData<Self>;
        InternedProgramClause, intern_program_clause, program_clause_data: ProgramClauseData<Self>;
    }

    lists! {
        InternedGoals, intern_goals, goals_data: Goal<Self>;
        InternedSubstitution, intern_substitution, substitution_data: GenericArg<Self>;
        InternedProgramClauses, intern_program_clauses, program_clauses_data: ProgramClause<Self>;
        InternedQuantifiedWhereClauses, intern_quantified_where_clauses,
            quantified_where_clauses_data: QuantifiedWhereClause<Self>;
        InternedVariableKinds, intern_generic_arg_kinds, variable_kinds_data: VariableKind<Self>;
        InternedCanonicalVarKinds, intern_canonical_var_kinds,
            canonical_var_kinds_data: CanonicalVarKind<Self>;
        InternedConstraints, intern_constraints, constraints_data: InEnvironment<Constraint<Self>>;
        InternedVariances, intern_variances, variances_data: Variance;
    }
}
