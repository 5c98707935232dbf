//! The declarative checker. It infers nothing, and accepts only what the rules derive.
//!
//! | module | judgement |
//! | --- | --- |
//! | `typing` | Γ^φ ⊢ t : Q, one function a rule |
//! | `block` | the same for `val` and `scoped` |
//! | `subtyping` | Γ ⊢ S <: T |
//! | `subqualifying` | Γ ⊢ p <: q |
//! | `context` | Γ, φ and transitive closures |
//! | `allowance` | none: when to give up |
//! | `data` | typing and subtyping for tuples and declared data, which the proof does not have |

mod allowance;
mod block;
mod context;
mod data;
mod refusal;
mod subqualifying;
mod subtyping;
mod typing;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::allowance::Allowance;
use self::context::{Context, Kind, NARROW};
pub use self::refusal::{Demand, Fault, Flaw, Refusal, Rule, Shape};
use self::subqualifying::Subqualifying;
pub use self::subtyping::SUBTYPING_FUEL;
use crate::data::Plainness;
use crate::term::DataTerms;
use crate::{Base, DataId, Program, QType, Qualifier, Term, TermId, Type, TypeId, Types, Var};

/// Verifies `program`. Its table of types grows, and nothing else in it changes.
///
/// # Errors
///
/// The first premise that fails, in order of evaluation.
pub fn check(program: &mut Program) -> Result<Checked, Refusal> {
    check_and_record(program, None)
}

/// [`check`], which also enters each term's type in `record`. Not part of the library's interface.
#[doc(hidden)]
pub fn check_and_record(
    program: &mut Program,
    record: Option<&mut FxHashMap<TermId, QType>>,
) -> Result<Checked, Refusal> {
    run(program, record, Allowance::default())
}

/// [`check`], which gives up past `allowance`. Not part of the library's interface.
#[doc(hidden)]
pub fn check_within(program: &mut Program, allowance: Allowance) -> Result<Checked, Refusal> {
    run(program, None, allowance)
}

fn run(
    program: &mut Program,
    record: Option<&mut FxHashMap<TermId, QType>>,
    allowance: Allowance,
) -> Result<Checked, Refusal> {
    let mut checker = Checker {
        context: Context::new(program.variable_count()),
        terms: &program.terms,
        data: &program.data,
        plainness: Plainness::new(&program.types),
        opened: FxHashSet::default(),
        bases: [Base::Unit, Base::Bool, Base::Int].map(|b| program.types.intern(Type::Base(b))),
        types: &mut program.types,
        subqualifying: Subqualifying::default(),
        subtypes: FxHashSet::default(),
        youngest: FxHashMap::default(),
        fuel: 0,
        allowance,
        next_audit: 0,
        record,
    };
    let result = checker.top_level(&program.body)?;
    let closure_visits = checker.context.visits() + checker.subqualifying.visits;
    let uses_recursive_data = checker.types.is_any_recursive(&checker.opened);
    let work = checker.work();
    Ok(Checked { result, closure_visits, work, uses_recursive_data, context: checker.context })
}

/// What the checker found out about a program that it accepts.
#[derive(Debug)]
pub struct Checked {
    result: QType,
    closure_visits: u64,
    work: u64,
    uses_recursive_data: bool,
    context: Context,
}

impl Checked {
    /// The type of the program's last value, which may mention the top-level variables.
    pub fn result(&self) -> &QType {
        &self.result
    }

    /// The type that `var` is bound at, or its bound if it is a quantifier's variable.
    pub fn binding(&self, var: Var) -> Option<&QType> {
        self.context.get(var).map(|binding| &binding.ty)
    }

    /// Whether the program builds or takes apart a value of a recursive declaration. The proof of
    /// soundness does not cover those.
    pub fn uses_recursive_data(&self) -> bool {
        self.uses_recursive_data
    }

    /// How many steps went into closures, overlaps and unfolding. It is the same on every run.
    pub fn closure_visits(&self) -> u64 {
        self.closure_visits
    }

    /// What counted against [`Allowance::work`]. Not part of the library's interface.
    #[doc(hidden)]
    pub fn work(&self) -> u64 {
        self.work
    }
}

struct Checker<'a, 'r> {
    terms: &'a [Term],
    data: &'a DataTerms,
    types: &'a mut Types,
    plainness: Plainness,
    /// The declarations whose fields some rule has used.
    opened: FxHashSet<DataId>,
    /// By [`Base`].
    bases: [TypeId; 3],
    context: Context,
    subqualifying: Subqualifying,
    /// The pairs known to be in the subtype relation. They stay so, as no variable is rebound.
    subtypes: FxHashSet<(TypeId, TypeId)>,
    /// The last to be bound of the free variables of each wide type that has been found well formed.
    /// Scopes nest, so the others are in scope for as long as it is.
    youngest: FxHashMap<TypeId, Var>,
    fuel: u32,
    allowance: Allowance,
    next_audit: u64,
    record: Option<&'r mut FxHashMap<TermId, QType>>,
}

impl Checker<'_, '_> {
    /// `base^{}`.
    fn untracked(&self, base: Base) -> QType {
        QType { ty: self.bases[base as usize], qualifier: Qualifier::empty() }
    }

    /// Every written type passes through here, so the rules meet only well-formed ones.
    fn well_formed(&mut self, ty: &QType) -> Result<(), Fault> {
        let facts = self.types.facts(ty.ty);
        if let Some(flaw) = facts.flaw {
            return Err(Fault::IllFormed(flaw));
        }
        require(facts.binders_needed == 0, Fault::IllFormed(Flaw::LooseIndex))?;
        if self.youngest.get(&ty.ty).is_none_or(|&var| self.context.in_scope(var).is_err()) {
            self.free_variables_are_bound(ty.ty)?;
        }
        self.well_formed_qualifier(&ty.qualifier)
    }

    fn free_variables_are_bound(&mut self, ty: TypeId) -> Result<(), Fault> {
        let (facts, mut count, mut youngest) = (self.types.facts(ty), 0, None);
        self.types.sets.try_for_each(facts.free, &mut |var| {
            self.context.in_scope(var)?;
            (count, youngest) = (count + 1, youngest.max(Some((self.context[var].order, var))));
            Ok(())
        })?;
        self.types.sets.try_for_each(facts.free_as_types, &mut |var| {
            require(self.context[var].kind == Kind::Quantified, Fault::NotAType(var))
        })?;
        self.youngest.extend(youngest.filter(|_| count > NARROW).map(|(_, var)| (ty, var)));
        self.types.work += count as u64;
        Ok(())
    }

    fn well_formed_qualifier(&self, qualifier: &Qualifier) -> Result<(), Fault> {
        require(qualifier.binders_needed() == 0, Fault::IllFormed(Flaw::LooseIndex))?;
        qualifier.variables().try_for_each(|var| self.context.in_scope(var))
    }
}

fn require(premise: bool, otherwise: Fault) -> Result<(), Fault> {
    if premise { Ok(()) } else { Err(otherwise) }
}

/// Makes a failed premise the refusal of a term.
trait Blame<T> {
    fn blame(self, rule: Rule, term: TermId) -> Result<T, Refusal>;
}

impl<T> Blame<T> for Result<T, Fault> {
    fn blame(self, rule: Rule, term: TermId) -> Result<T, Refusal> {
        self.map_err(|fault| Refusal { term, rule, fault })
    }
}
