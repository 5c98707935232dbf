//! The decisions that are not monotone. Each starts off, and is turned on when the solver asks.

use std::hash::BuildHasher;

use reach_solver::{Atom, Choice};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Generator;
use super::mode::ModeId;
use crate::Span;
use crate::base::index::Id;
use crate::shapes::tree::{BinderId, NodeId};

/// A place that has a type, named so that it is found again when constraints are generated anew.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Site {
    pub node: NodeId,
    /// A hash of the node's context, and of the way from the node.
    path: u64,
}

/// Which copy of a node is meant: the original, or that in some instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Context {
    /// A hash of the uses that lead to it.
    path: u64,
    /// How many there are, or nothing in an instance that all the uses in a unit share.
    depth: Option<u8>,
}

/// A use of a definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Use {
    pub site: Site,
    pub definition: BinderId,
    /// The context in which the definition is declared.
    pub home: Context,
    /// That of its instance.
    pub depth: u8,
}

/// The same for a variable or an atom. Other decisions can shift it, which only misleads the search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Locus {
    /// It comes from the span, after so many others of the unit.
    Nth(Span, u32),
    Frozen(Atom),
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
    /// Give the use an [instance](super::instance) of its own.
    Instantiate(Use),
    /// Give the use the instance for a [mode](super::mode).
    Serve(Site, ModeId),
    /// Give the callback a quantifier for an [arena that it is lent](super::loan).
    Lend(Site),
    /// Give the definition one instance for all the uses that have none of their own.
    Fit(BinderId),
    /// Leave the definition's quantifiers out of its general signature.
    Specific(Site),
    /// η-expand the value, as subtyping alone will not do.
    Coerce(Site),
    /// Give the tuple's component `*` for its qualifier.
    Forget(Site),
    /// Bind the call's arguments to names first.
    NameArguments(Site),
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
    Slack(Site),
    /// Keep this parameter of the definition out of the domains that are diverted.
    Screen(Site, BinderId),
    /// Let this parameter of the definition overlap in its slack, in place of those that are screened.
    Divert(Site, BinderId),
    /// Give encoded data its [parametric form](super::encoding).
    Parametric,
    /// Exempt the types that are made for this node from the parametric form.
    Free(Site),
    /// Let base values inside cells and type arguments have qualifiers.
    TrackBaseContents,
    /// Grow no argument for the sake of an overlap before all calls have been seen.
    Patience,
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
            | Self::Share(site, _)
            | Self::Instantiate(Use { site, .. })
            | Self::Serve(site, _)
            | Self::Lend(site)
            | Self::Specific(site)
            | Self::NameArguments(site)
            | Self::Slack(site)
            | Self::Screen(site, _)
            | Self::Divert(site, _)
            | Self::Free(site) => Some(site.node),
            Self::Fit(_)
            | Self::Forbid(..)
            | Self::Parametric
            | Self::TrackBaseContents
            | Self::Patience => None,
        }
    }

    /// Whether it still stands once a written quantifier has taken over the place of an inferred one.
    pub(crate) fn outlasts_housing(self) -> bool {
        self.node().is_none()
            || matches!(
                self,
                Self::Share(..)
                    | Self::Lend(_)
                    | Self::Slack(_)
                    | Self::Screen(..)
                    | Self::Divert(..)
            )
    }
}

/// An inferred quantifier whose position one of its definition's `written` ones could take over.
#[derive(Debug)]
pub(crate) struct Dispensable {
    pub function: Site,
    pub site: Site,
    pub written: Vec<BinderId>,
    /// Those of them that no position lets callers fill.
    pub homeless: Vec<BinderId>,
}

/// The decisions that are on.
pub(crate) type Decisions = FxHashSet<Decision>;

/// The kinds of some decisions. Most questions are about a kind of which none is on.
#[derive(Clone, Copy)]
pub(super) struct Kinds(u64);

impl Kinds {
    pub(super) fn of(decisions: &Decisions) -> Self {
        Self(decisions.iter().fold(0, |kinds, &decision| kinds | Self::bit(decision)))
    }

    #[inline(always)]
    fn has(self, decision: Decision) -> bool {
        self.0 & Self::bit(decision) != 0
    }

    /// Two kinds may have the same one.
    #[inline(always)]
    fn bit(decision: Decision) -> u64 {
        1 << (FxBuildHasher.hash_one(std::mem::discriminant(&decision)) % u64::from(u64::BITS))
    }
}

impl Context {
    pub(super) const ROOT: Self = Self { path: 0, depth: Some(0) };

    /// That of the instance which the uses of `definition`, declared here, share.
    pub(super) fn shared(self, definition: BinderId) -> Self {
        Self { path: mix(mix(self.path, u64::MAX), definition.index() as u64), depth: None }
    }

    pub(super) fn is_shared(self) -> bool {
        self.depth.is_none()
    }

    pub(super) fn depth(self) -> u8 {
        self.depth.unwrap_or(u8::MAX - 1)
    }
}

impl Use {
    /// That of its instance.
    pub(super) fn context(self) -> Context {
        let path = mix(mix(self.site.path, u64::MAX - 1), self.site.node.index() as u64);
        Context { path, depth: Some(self.depth) }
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
            Part::Nth(index) => 7 + index as u64,
        };
        Self { path: mix(self.path, step), ..self }
    }
}

fn mix(path: u64, step: u64) -> u64 {
    let mixed = (path ^ step).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9).rotate_left(31)
}

impl Generator<'_> {
    /// `node` in the present context.
    pub(super) fn site(&self, node: NodeId) -> Site {
        Site { node, path: self.context.path }
    }

    #[inline(always)]
    pub(super) fn is_on(&self, decision: Decision) -> bool {
        self.kinds.has(decision) && self.decisions.contains(&decision)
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
