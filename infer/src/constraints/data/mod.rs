//! The constraints of tuples and declared data.
//!
//! | module | its job |
//! | --- | --- |
//! | `types` | their types, and how those are opened and substituted in |
//! | `fields` | the type of a declared field, for given arguments |
//! | `terms` | t-con, t-tuple, t-field and t-match |
//! | `coerce` | s-tuple, s-data, and taking a tuple apart to build it anew |

mod coerce;
mod fields;
mod terms;
mod types;

use reach_solver::Atom;

pub(crate) use self::types::{DataTy, Holding, Member};
use super::draft::DraftId;
use super::types::TyId;
use crate::shapes::data::tree::{Case, Head};

/// A term of data whose annotations are still variables.
#[derive(Debug)]
pub(crate) enum DataDraft {
    /// The type that it builds, and each value with the field that it goes into.
    Construct(Case, TyId, Vec<(DraftId, Holding)>),
    Tuple(Vec<DraftId>),
    Field(DraftId, Head, usize),
    Match(DraftId, Vec<Arm>, TyId),
}

#[derive(Debug)]
pub(crate) struct Arm {
    /// `None` for `_`.
    pub case: Option<Case>,
    pub binders: Vec<Option<Atom>>,
    pub body: DraftId,
}
