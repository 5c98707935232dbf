//! Questions about one name in an analysed program, for `infer why` and the language server.

mod names;
mod why;

pub(crate) use self::names::{binder_at, binders_named, definition_at};
pub(crate) use self::why::{Explanation, explain};
