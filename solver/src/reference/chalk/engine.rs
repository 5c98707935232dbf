//! Putting Horn clauses to chalk: a relation is a trait, a clause an impl, and a constant a type.

use std::cell::RefCell;
use std::fmt;
use std::sync::Arc;

use chalk_engine::solve::SLGSolver;
use chalk_ir::cast::Cast;
use chalk_ir::fold::shift::Shift;
use chalk_ir::*;
use chalk_solve::rust_ir::*;
use chalk_solve::{RustIrDatabase, Solver, SubstitutionResult};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::fuel::Fuel;
use super::horn::{Clause, Literal, Relation, Term};
use super::interner::{Counted as I, Id};

/// The size past which chalk would cut a type short. Ours have size one.
const TYPE_SIZE: usize = 10;

const TYPE: VariableKind<I> = VariableKind::Ty(TyVariableKind::General);

/// Where chalk finds its clauses.
pub(super) trait Source {
    /// The clauses for `relation`, or at least those that fit its `first` argument if that is known.
    fn clauses(&self, relation: Relation, first: Option<u32>) -> Vec<Clause>;
}

/// Chalk's tabling solver. It keeps its tables from one query to the next.
pub(super) struct Prover<'a> {
    fuel: &'a Fuel,
    solver: SLGSolver<I>,
    traits: Traits,
    blank: Arc<TraitDatum<I>>,
}

/// Numbers the relations, because chalk copies and hashes the name of a trait at every step.
type Traits = RefCell<IndexSet<Relation, FxBuildHasher>>;

impl<'a> Prover<'a> {
    pub(super) fn new(fuel: &'a Fuel) -> Self {
        #[allow(clippy::arc_with_non_send_sync, reason = "chalk asks for an `Arc`")]
        let blank = Arc::new(blank_trait());
        Self { fuel, solver: SLGSolver::new(TYPE_SIZE, None), traits: Traits::default(), blank }
    }

    /// Every value of the one variable of `goal` for which it holds.
    pub(super) fn answers(&mut self, source: &dyn Source, goal: &Literal) -> Vec<u32> {
        let Self { fuel, solver, traits, blank } = self;
        let database = Database { source, fuel, traits, blank, offered: RefCell::default() };
        let goal: Goal<I> = trait_ref(traits, goal).cast(I);
        let binder = CanonicalVarKind::new(TYPE, UniverseIndex::ROOT);
        let canonical = Canonical {
            value: InEnvironment::new(&Environment::new(I), goal),
            binders: CanonicalVarKinds::from1(I, binder),
        };
        let mut answers = Vec::new();
        let goal = UCanonical { canonical, universes: 1 };
        solver.solve_multiple(&database, &goal, &mut |answer, _| {
            let SubstitutionResult::Definite(answer) = answer else {
                unreachable!("chalk sees no negation, and no term that grows");
            };
            answers.extend(constant(answer.value.subst.at(I, 0)));
            true
        });
        answers
    }
}

fn variables(count: usize) -> VariableKinds<I> {
    VariableKinds::from_iter(I, (0..count).map(|_| TYPE))
}

fn constant(argument: &GenericArg<I>) -> Option<u32> {
    match argument.ty(I)?.kind(I) {
        TyKind::Foreign(ForeignDefId(Id::Constant(number))) => Some(*number),
        _ => None,
    }
}

fn trait_ref(traits: &Traits, literal: &Literal) -> TraitRef<I> {
    let (number, _) = traits.borrow_mut().insert_full(literal.relation);
    let ty = |term: &Term| match *term {
        Term::Constant(number) => TyKind::Foreign(ForeignDefId(Id::Constant(number))).intern(I),
        Term::Variable(index) => BoundVar::new(DebruijnIndex::INNERMOST, index).to_ty(I),
    };
    TraitRef {
        trait_id: TraitId(Id::Relation(number as u32)),
        substitution: Substitution::from_iter(I, literal.terms.iter().map(ty)),
    }
}

fn impl_datum(traits: &Traits, clause: &Clause) -> ImplDatum<I> {
    let trait_ref = |literal| trait_ref(traits, literal);
    let terms = clause.body.iter().chain([&clause.head]).flat_map(|literal| &literal.terms);
    let count = terms.fold(0, |count, term| match *term {
        Term::Variable(index) => count.max(index + 1),
        Term::Constant(_) => count,
    });
    // Chalk proves the last condition first.
    let conditions = clause.body.iter().rev().map(trait_ref).map(WhereClause::Implemented);
    let where_clauses =
        conditions.map(|condition| Binders::empty(I, condition.shifted_in(I))).collect();
    let bound = ImplDatumBound { trait_ref: trait_ref(&clause.head), where_clauses };
    ImplDatum {
        polarity: Polarity::Positive,
        binders: Binders::new(variables(count), bound),
        impl_type: ImplType::Local,
        associated_ty_value_ids: Vec::new(),
    }
}

/// What chalk is told of every trait. From a trait's own datum it would make clauses for Rust's
/// `where` bounds, and try them on each goal. Those of this one match no goal.
fn blank_trait() -> TraitDatum<I> {
    let bound = TraitDatumBound { where_clauses: Vec::new() };
    TraitDatum {
        id: TraitId(Id::Blank),
        binders: Binders::empty(I, bound),
        flags: TraitFlags {
            fundamental: true,
            auto: false,
            marker: false,
            upstream: true,
            non_enumerable: false,
            coinductive: false,
        },
        associated_ty_ids: Vec::new(),
        well_known: None,
    }
}

struct Database<'a> {
    source: &'a dyn Source,
    fuel: &'a Fuel,
    /// The clauses for the goal that chalk asked about last.
    offered: RefCell<Vec<Clause>>,
    traits: &'a Traits,
    blank: &'a Arc<TraitDatum<I>>,
}

impl fmt::Debug for Database<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Database").finish_non_exhaustive()
    }
}

/// The parts of Rust that the clauses do not use, and so chalk does not ask about.
macro_rules! absent {
    ($($name:ident($($parameter:ty),*) -> $result:ty;)*) => {$(
        fn $name(&self, $(_: $parameter),*) -> $result {
            unreachable!("the clauses have only traits, impls and foreign types")
        }
    )*};
}

impl UnificationDatabase<I> for Database<'_> {
    absent! {
        fn_def_variance(FnDefId<I>) -> Variances<I>;
        adt_variance(AdtId<I>) -> Variances<I>;
    }
}

#[allow(clippy::arc_with_non_send_sync, reason = "chalk asks for an `Arc`")]
impl RustIrDatabase<I> for Database<'_> {
    fn interner(&self) -> I {
        self.fuel.burn(1);
        I
    }

    fn unification_database(&self) -> &dyn UnificationDatabase<I> {
        self
    }

    fn trait_datum(&self, _: TraitId<I>) -> Arc<TraitDatum<I>> {
        Arc::clone(self.blank)
    }

    fn impls_for_trait(
        &self,
        id: TraitId<I>,
        arguments: &[GenericArg<I>],
        _: &CanonicalVarKinds<I>,
    ) -> Vec<ImplId<I>> {
        let Id::Relation(number) = id.0 else { unreachable!("each trait is a relation") };
        let relation = self.traits.borrow()[number as usize];
        let clauses = self.source.clauses(relation, constant(&arguments[0]));
        let ids = (0..clauses.len() as u32).map(Id::Clause).map(ImplId).collect();
        self.offered.replace(clauses);
        ids
    }

    fn impl_datum(&self, id: ImplId<I>) -> Arc<ImplDatum<I>> {
        let Id::Clause(index) = id.0 else { unreachable!("each impl is a clause") };
        Arc::new(impl_datum(self.traits, &self.offered.borrow()[index as usize]))
    }

    fn custom_clauses(&self) -> Vec<ProgramClause<I>> {
        Vec::new()
    }

    fn program_clauses_for_env(&self, _: &Environment<I>) -> ProgramClauses<I> {
        ProgramClauses::empty(I)
    }

    fn well_known_trait_id(&self, _: WellKnownTrait) -> Option<TraitId<I>> {
        None
    }

    absent! {
        associated_ty_data(AssocTypeId<I>) -> Arc<AssociatedTyDatum<I>>;
        associated_ty_from_impl(ImplId<I>, AssocTypeId<I>) -> Option<AssociatedTyValueId<I>>;
        associated_ty_value(AssociatedTyValueId<I>) -> Arc<AssociatedTyValue<I>>;
        well_known_assoc_type_id(WellKnownAssocType) -> Option<AssocTypeId<I>>;
        adt_datum(AdtId<I>) -> Arc<AdtDatum<I>>;
        adt_repr(AdtId<I>) -> Arc<AdtRepr<I>>;
        adt_size_align(AdtId<I>) -> Arc<AdtSizeAlign>;
        coroutine_datum(CoroutineId<I>) -> Arc<CoroutineDatum<I>>;
        coroutine_witness_datum(CoroutineId<I>) -> Arc<CoroutineWitnessDatum<I>>;
        fn_def_datum(FnDefId<I>) -> Arc<FnDefDatum<I>>;
        opaque_ty_data(OpaqueTyId<I>) -> Arc<OpaqueTyDatum<I>>;
        hidden_opaque_type(OpaqueTyId<I>) -> Ty<I>;
        local_impls_to_coherence_check(TraitId<I>) -> Vec<ImplId<I>>;
        impl_provided_for(TraitId<I>, &TyKind<I>) -> bool;
        is_object_safe(TraitId<I>) -> bool;
        closure_kind(ClosureId<I>, &Substitution<I>) -> ClosureKind;
        closure_inputs_and_output(ClosureId<I>, &Substitution<I>)
            -> Binders<FnDefInputsAndOutputDatum<I>>;
        closure_upvars(ClosureId<I>, &Substitution<I>) -> Binders<Ty<I>>;
        closure_fn_substitution(ClosureId<I>, &Substitution<I>) -> Substitution<I>;
        discriminant_type(Ty<I>) -> Ty<I>;
    }
}
