//! How chalk's terms are stored.

use std::rc::Rc;

use chalk_ir::interner::{HasInterner, Interner};
use chalk_ir::*;

use super::horn::Relation;

/// What chalk takes for the name of a type, of a trait and of an impl.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Id {
    Constant(u32),
    Relation(Relation),
    Clause(usize),
}

/// Shares terms by counting references.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Counted;

impl HasInterner for Counted {
    type Interner = Self;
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
        type $stored = Vec<$item>;

        fn $intern<E>(
            self,
            items: impl IntoIterator<Item = Result<$item, E>>,
        ) -> Result<Self::$stored, E> {
            items.into_iter().collect()
        }

        fn $read(self, stored: &Self::$stored) -> &[$item] {
            stored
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
