//! The calculus {A}♦<: of reachability types with arenas and scopes.

mod qualifier;
mod term;
mod types;

pub use qualifier::{Atom, Name, Qualifier, Var};
pub use term::{BinaryOp, Block, Function, Placement, Program, Statement, Term, TermId, UnaryOp};
pub use types::{Abstraction, Base, QType, Sort, Type, TypeId, Types};
