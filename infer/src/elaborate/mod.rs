//! The solved draft as a core program, and core programs as text.
//!
//! It must not know how a solution was searched for, or how to word a failure of inference.

pub(crate) mod core_text;
mod fill;
pub(crate) mod named;

pub(crate) use self::fill::{
    elaborate, elaborate_with_variables, is_dropped, name_variables, without_names,
};
