//! Questions about one name in an analysed program, for `infer why` and the language server.

mod names;
mod occurrences;
mod scope;
mod view;
mod why;

pub(crate) use self::names::{binders_named, nearest_name};
pub(crate) use self::occurrences::Occurrence;
pub(crate) use self::scope::{Definition, NameKind};
pub(crate) use self::view::View;
pub(crate) use self::why::{Explanation, explain};
