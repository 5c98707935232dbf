//! The decisions that are not monotone. Each starts off, and is turned on when the solver asks.

use reach_solver::Choice;
use rustc_hash::FxHashSet;

use super::Generator;
use crate::Span;
use crate::shapes::tree::{BinderId, NodeId};

/// A place that has a type, named so that it is found again when constraints are generated anew.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Site {
    pub node: NodeId,
    /// A hash of the way from the node. Two ways that collide only cost precision.
    path: u32,
}

/// The same for a variable or an atom. Other decisions can shift it, which only misleads the search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Locus {
    pub span: Span,
    /// How many others come from that span before it.
    pub ordinal: u32,
}

/// The steps that lead from one [`Site`] to another.
#[derive(Clone, Copy, Debug)]
pub(super) enum Part {
    Domain,
    Result,
    /// The type that is made for a node that has none of its own.
    Type,
    Annotation,
    Signature,
    Referent,
    /// A parameter, a type argument, or a qualifier position.
    Nth(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Decision {
    /// η-expand the value, as subtyping alone will not do.
    Coerce(Site),
    /// Give the tuple's component `*` for its qualifier.
    Forget(Site),
    /// Bind the call's arguments to names first.
    NameArguments(NodeId),
    /// Give the domain `♦` only if something demands it.
    Precise(Site),
    /// Prefer `♦` for a callback's domain, so that the callback need not capture what it is passed.
    Growing(Site),
    /// Describe what the callback returns by a quantifier, not by the callback's self-reference.
    Quantify(Site),
    /// Generalise the position by this written quantifier, not by one of its own.
    Share(Site, BinderId),
    /// Describe the parameter by a quantifier that comes before all others. Two such parameters can
    /// each overlap with a third, and stay separate.
    Separate(Site),
    /// Do not guess the atom at the second locus for the variable at the first.
    Forbid(Locus, Locus),
    /// Give the definition a first quantifier that takes only overlaps.
    Slack(NodeId),
    /// Keep this parameter of the definition out of the domains that are diverted.
    Screen(NodeId, BinderId),
    /// Let this parameter of the definition overlap in its slack, in place of those that are screened.
    Divert(NodeId, BinderId),
    /// Give encoded data its [parametric form](super::encoding).
    Parametric,
    /// Exempt the types that are made for this node from the parametric form.
    Free(NodeId),
    /// Let base values inside cells and type arguments have qualifiers.
    TrackBaseContents,
    /// Grow no argument for the sake of an overlap before all calls have been seen.
    Patience,
    /// Grow any argument for the sake of an overlap, sooner than give up a preference.
    UnrelatedGrowth,
}

impl Decision {
    pub(crate) fn node(self) -> Option<NodeId> {
        match self {
            Self::Coerce(site)
            | Self::Forget(site)
            | Self::Growing(site)
            | Self::Precise(site)
            | Self::Quantify(site)
            | Self::Separate(site)
            | Self::Share(site, _) => Some(site.node),
            Self::NameArguments(node)
            | Self::Slack(node)
            | Self::Screen(node, _)
            | Self::Divert(node, _)
            | Self::Free(node) => Some(node),
            Self::Forbid(..)
            | Self::Parametric
            | Self::TrackBaseContents
            | Self::Patience
            | Self::UnrelatedGrowth => None,
        }
    }
}

/// An inferred quantifier whose position one of its definition's `written` ones could take over.
#[derive(Debug)]
pub(crate) struct Dispensable {
    pub site: Site,
    pub written: Vec<BinderId>,
    /// Those of them that no position lets callers fill.
    pub homeless: Vec<BinderId>,
}

/// The decisions that are on.
pub(crate) type Decisions = FxHashSet<Decision>;

impl From<NodeId> for Site {
    fn from(node: NodeId) -> Self {
        Self { node, path: 0 }
    }
}

impl Site {
    pub(super) fn at(self, part: Part) -> Self {
        let step = match part {
            Part::Domain => 1,
            Part::Result => 2,
            Part::Type => 3,
            Part::Annotation => 4,
            Part::Signature => 5,
            Part::Referent => 6,
            Part::Nth(index) => 7 + index as u32,
        };
        Self { path: (self.path.rotate_left(5) ^ step).wrapping_mul(0x9E37_79B1), ..self }
    }
}

impl Generator<'_> {
    pub(super) fn is_on(&self, decision: Decision) -> bool {
        !self.decisions.is_empty() && self.decisions.contains(&decision)
    }

    /// Offers `decision` to the solver, unless it is on already.
    pub(super) fn offer(&mut self, decision: Decision) -> Option<Choice> {
        if self.is_on(decision) {
            return None;
        }
        self.out.offers.push(decision);
        Some(Choice::new(self.out.offers.len() as u32 - 1))
    }
}
