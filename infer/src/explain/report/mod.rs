//! Telling the user what was inferred, in the program's own names.

mod alias;
mod annotate;
mod binder;
mod bindings;
mod constraints;
mod data;
mod fill;
mod general;
mod header;
mod names;
mod printer;
mod roots;
mod same_type;
mod size;
mod walk;

pub(crate) use self::annotate::{Annotations, Detail, annotations};
pub(crate) use self::binder::{Described, TickName, describe_binder};
pub use self::bindings::{Binding, BindingKind};
pub(crate) use self::bindings::{describe, result_type};
pub(crate) use self::constraints::constraints;
pub(crate) use self::header::general_types;
pub(crate) use self::same_type::is_same_type;
pub(crate) use self::size::{excess, excess_of_lists};
