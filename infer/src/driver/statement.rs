//! Top-level statements as the keys of a union-find.

use ena::unify::UnifyKey;

use crate::base::index::{Id, id};

id!(
    /// A top-level statement, by its place in the syntax tree.
    StatementId
);

impl UnifyKey for StatementId {
    type Value = ();

    fn index(&self) -> u32 {
        Id::index(*self) as u32
    }

    fn from_index(index: u32) -> Self {
        Self::new(index as usize)
    }

    fn tag() -> &'static str {
        "statement"
    }
}
