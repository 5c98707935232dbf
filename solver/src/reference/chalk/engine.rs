//! Putting Horn clauses to chalk: a predicate is a trait, a clause an impl, and a constant a type.

use std::cell::RefCell;
use std::fmt;
use std::sync::Arc;

use chalk_engine::solve::SLGSolver;
use chalk_ir::cast::Cast;
use chalk_ir::fold::shift::Shift;
use chalk_ir::*;
use chalk_solve::ext::GoalExt;
use chalk_solve::rust_ir::*;
use chalk_solve::{RustIrDatabase, Solver, SubstitutionResult};

use super::fuel::Fuel;
use super::horn::{A, Clause, Literal, Predicate, Program, Term};
use super::interner::{Counted as I, Id};

/// The size past which chalk would cut a type short. Ours have size one.
const TYPE_SIZE: usize = 10;

/// Chalk's tabling solver, on one program.
pub(super) struct Prover<'a> {
    database: Database<'a>,
    solver: SLGSolver<I>,
}

impl<'a> Prover<'a> {
    pub(super) fn new(program: &'a dyn Program, fuel: &'a Fuel) -> Self {
        let traits = RefCell::default();
        let database = Database { program, fuel, offered: RefCell::default(), traits };
        Self { database, solver: SLGSolver::new(TYPE_SIZE, None) }
    }

    /// Every constant of which `predicate` holds.
    pub(super) fn answers(&mut self, predicate: Predicate) -> Vec<u32> {
        let goal: Goal<I> = trait_ref(&predicate.of(A)).cast(I);
        let goal = goal.quantify(I, QuantifierKind::Exists, variables(1)).into_peeled_goal(I);
        let mut answers = Vec::new();
        self.solver.solve_multiple(&self.database, &goal, &mut |answer, _| {
            let SubstitutionResult::Definite(answer) = answer else {
                unreachable!("no clause has a negation or a term that grows");
            };
            answers.extend(constant(answer.value.subst.at(I, 0)));
            true
        });
        answers
    }

    pub(super) fn proves(&mut self, predicate: Predicate, constant: u32) -> bool {
        let goal: Goal<I> = trait_ref(&predicate.of(Term::Constant(constant))).cast(I);
        let solution = self.solver.solve(&self.database, &goal.into_closed_goal(I));
        solution.is_some_and(|solution| solution.is_unique())
    }
}

fn variables(count: usize) -> VariableKinds<I> {
    VariableKinds::from_iter(I, (0..count).map(|_| VariableKind::Ty(TyVariableKind::General)))
}

fn constant(argument: &GenericArg<I>) -> Option<u32> {
    match argument.ty(I)?.kind(I) {
        TyKind::Foreign(ForeignDefId(Id::Constant(number))) => Some(*number),
        _ => None,
    }
}

fn trait_ref(literal: &Literal) -> TraitRef<I> {
    let ty = |term: &Term| match *term {
        Term::Constant(number) => TyKind::Foreign(ForeignDefId(Id::Constant(number))).intern(I),
        Term::Variable(index) => BoundVar::new(DebruijnIndex::INNERMOST, index).to_ty(I),
    };
    TraitRef {
        trait_id: TraitId(Id::Predicate(literal.predicate)),
        substitution: Substitution::from_iter(I, literal.terms.iter().map(ty)),
    }
}

fn impl_datum(clause: &Clause) -> ImplDatum<I> {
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

fn trait_datum(predicate: Predicate) -> TraitDatum<I> {
    let bound = TraitDatumBound { where_clauses: Vec::new() };
    TraitDatum {
        id: TraitId(Id::Predicate(predicate)),
        binders: Binders::new(variables(predicate.arity()), bound),
        // Of a fundamental trait, chalk does not suppose that other crates may add impls.
        flags: TraitFlags {
            fundamental: true,
            auto: false,
            marker: false,
            upstream: false,
            non_enumerable: false,
            coinductive: false,
        },
        associated_ty_ids: Vec::new(),
        well_known: None,
    }
}

struct Database<'a> {
    program: &'a dyn Program,
    fuel: &'a Fuel,
    /// The clauses for the goal that chalk asked about last.
    offered: RefCell<Vec<Clause>>,
    traits: RefCell<rustc_hash::FxHashMap<Predicate, Arc<TraitDatum<I>>>>,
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

    fn trait_datum(&self, id: TraitId<I>) -> Arc<TraitDatum<I>> {
        let Id::Predicate(predicate) = id.0 else { unreachable!("each trait is a predicate") };
        let mut traits = self.traits.borrow_mut();
        traits.entry(predicate).or_insert_with(|| Arc::new(trait_datum(predicate))).clone()
    }

    fn impls_for_trait(
        &self,
        id: TraitId<I>,
        arguments: &[GenericArg<I>],
        _: &CanonicalVarKinds<I>,
    ) -> Vec<ImplId<I>> {
        let Id::Predicate(predicate) = id.0 else { unreachable!("each trait is a predicate") };
        let clauses = self.program.clauses(predicate, constant(&arguments[0]));
        // Chalk copies what is left of a body for each literal that it proves.
        self.fuel.burn(clauses.iter().map(|clause| clause.body.len().pow(2)).sum());
        let ids = (0..clauses.len()).map(Id::Clause).map(ImplId).collect();
        self.offered.replace(clauses);
        ids
    }

    fn impl_datum(&self, id: ImplId<I>) -> Arc<ImplDatum<I>> {
        let Id::Clause(index) = id.0 else { unreachable!("each impl is a clause") };
        Arc::new(impl_datum(&self.offered.borrow()[index]))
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
