//! The calculus {A}♦<: of reachability types with arenas and scopes.
//!
//! Build a [`Program`], have [`check`] verify it, and run it with [`evaluate`].
//!
//! ```
//! use reach_core::{Limits, Placement, Program, Statement, Term, Var, check, evaluate};
//!
//! // val cell = new Ref(42); !cell
//! let mut program = Program::default();
//! let content = program.add(Term::Int(42));
//! let allocation = program.add(Term::NewRef(content, Placement::Fresh));
//! program.body.statements.push(Statement::Val(Var(0), allocation));
//! let cell = program.add(Term::Var(Var(0)));
//! program.body.result = Some(program.add(Term::Deref(cell)));
//!
//! let checked = check(&mut program)?;
//! assert!(checked.binding(Var(0)).unwrap().qualifier.is_fresh());
//! assert_eq!(evaluate(&program, Limits::default(), &mut ())?.to_string(), "42");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod check;
mod data;
mod evaluate;
#[cfg(any(test, feature = "test-support"))]
mod expand;
mod qualifier;
mod sets;
mod substitution;
mod term;
#[cfg(test)]
mod tests;
mod types;

#[doc(hidden)]
pub use check::{Allowance, check_and_record, check_within};
pub use check::{Checked, Demand, Fault, Flaw, Refusal, Rule, SUBTYPING_FUEL, Shape, check};
pub use data::{
    Arm, Component, Constructor, ConstructorId, DataId, DataTerm, DataType, Declaration,
    DeclarationError, Field, ParameterSort, Pattern, component_index, component_name,
};
pub use evaluate::{Arena, Closure, Data, Limits, Observer, RunError, Trap, Value, evaluate};
#[cfg(any(test, feature = "test-support"))]
pub use expand::expand_vals;
pub use qualifier::{Atom, Name, Qualifier, Var};
pub use term::{BinaryOp, Block, Function, Placement, Program, Statement, Term, TermId, UnaryOp};
pub use types::{Abstraction, Base, QType, Sort, Type, TypeId, Types};

/// Runs `f`, on a new stack segment if little of this one is left. Every recursion over a term or
/// a type goes through here.
#[inline]
fn deeper<R>(f: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 10, 4 << 20, f)
}
