//! Where in a type a qualifier stands.

use reach_core::Sort;
use reach_solver::{Atom, Scope};

use super::choice::Site;
use crate::shapes::tree::BinderId;

/// Who supplies the values at a position: the type's owner, or those who use it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Polarity {
    Positive,
    Negative,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Slot {
    Outer,
    Referent,
    Domain,
    Bound,
    /// The result of the function with this self-reference.
    Result(Atom),
}

/// Where in a type a position is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub slot: Slot,
    pub polarity: Polarity,
    pub scope: Scope,
    pub is_inner: bool,
    pub is_invariant: bool,
    /// It is inside a type argument, which the callee may have in a cell.
    pub is_argument: bool,
    /// It is inside a type argument of data.
    pub is_in_data: bool,
    pub is_hidden: bool,
    /// It is inside a bound, where no outside name may occur.
    pub is_closed: bool,
    /// It is inside a parameter whose own qualifier is written, and so leaves no room for what a
    /// callback would have to capture to have names in its type.
    pub is_confined: bool,
    /// It lies between two parameters of one written list of this sort.
    pub gap: Option<Sort>,
    /// The result variable of the encoding whose own structure it is part of.
    pub encoding: Option<BinderId>,
    /// The result variable of the staged encoding whose own parameter list it is part of.
    pub staged: Option<BinderId>,
    /// The callback whose type it is part of, if that could be [lent](super::loan) an arena.
    pub borrower: Option<Site>,
    /// The quantifier of that loan.
    pub loan: Option<Atom>,
    /// It is part of what that callback is passed.
    pub is_lent: bool,
}

impl Place {
    pub(super) fn outer(scope: Scope) -> Self {
        Self {
            slot: Slot::Outer,
            polarity: Polarity::Positive,
            scope,
            is_inner: false,
            is_invariant: false,
            is_argument: false,
            is_in_data: false,
            is_hidden: false,
            is_closed: false,
            is_confined: false,
            gap: None,
            encoding: None,
            staged: None,
            borrower: None,
            loan: None,
            is_lent: false,
        }
    }

    pub(super) fn hidden(self) -> Self {
        Self { is_hidden: true, ..self }
    }

    /// Whoever holds a cell both stores and fetches functions, so their domains start anew.
    pub(super) fn referent(self) -> Self {
        Self { slot: Slot::Referent, polarity: Polarity::Positive, is_invariant: true, ..self }
    }

    pub(super) fn domain(self, sort: Sort) -> Self {
        let polarity = if self.polarity == Polarity::Positive {
            Polarity::Negative
        } else {
            Polarity::Positive
        };
        let slot = if sort == Sort::Term { Slot::Domain } else { Slot::Bound };
        Self { slot, polarity, is_lent: self.loan.is_some(), ..self }
    }

    pub(super) fn result(self, this: Atom, parameter: Atom) -> Self {
        Self { slot: Slot::Result(this), scope: parameter.into(), ..self }
    }

    pub(super) fn is_input(self) -> bool {
        self.is_invariant || self.polarity == Polarity::Negative
    }
}
