//! Tuples and declared data, which extend the proved calculus.
//!
//! [`Term`](crate::Term) and [`Type`](crate::Type) are the view of a program without data. There a
//! [`DataTerm`] or a [`DataType`] shows as a variable that nothing binds, to which no proved rule
//! gives a meaning.

mod declaration;
mod plain;
mod term;
mod types;

pub use self::declaration::{
    Constructor, ConstructorId, DataId, Declaration, DeclarationError, Field, ParameterSort,
};
pub(crate) use self::plain::Plainness;
pub use self::term::{Arm, DataTerm, Pattern, component_index, component_name};
pub use self::types::{Component, DataType};
