//! Whether a written type abstraction is passed on whole or as an instance.
//!
//! `val zero = [C] => …` may be data, which a helper has to keep polymorphic, or a function whose
//! inferred quantifier was written out. Neither reading subsumes the other, so each has a usual
//! one, and takes the other only where that avoids a type error. So does a group of `def`s with
//! written quantifiers, which are each member's own or else shared by all.

use super::Shaper;
use super::tree::{BinderId, Tree};
use crate::{Code, Diagnostic, Span};

/// How many changes are tried for one error.
const RETRIES: usize = 8;

/// Each try takes a pass over the program. Past the first error's, they may have this many nodes in all.
const NODES: usize = 2_000_000;

/// What the name of a type abstraction stands for where no shape is expected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reading {
    Whole,
    Instance,
}

/// The abstractions of a program, by the places of their names.
#[derive(Debug, Default)]
pub(super) struct Readings {
    /// Those that do not have their usual reading.
    flipped: Vec<Span>,
    /// The others that were passed on, in order of use, each after so many errors.
    used: Vec<(Span, usize)>,
}

/// What one pass over the program gives.
pub(super) struct Attempt {
    pub(super) tree: Tree,
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) readings: Readings,
}

impl Attempt {
    /// Where the error after the first `skipped` is, or past every place if there is none.
    fn progress(&self, skipped: usize) -> u32 {
        self.diagnostics.get(skipped).map_or(u32::MAX, |error| error.labels[0].span.start)
    }

    /// The abstractions that may be behind that error, the likeliest first.
    fn suspects(&self, skipped: usize) -> Vec<Span> {
        let mut suspects = Vec::new();
        if self.diagnostics.get(skipped).is_some_and(|error| error.code == Code::Type) {
            let before = self.readings.used.partition_point(|&(_, errors)| errors <= skipped);
            for &(name, _) in self.readings.used[..before].iter().rev() {
                if suspects.len() < RETRIES && !suspects.contains(&name) {
                    suspects.push(name);
                }
            }
        }
        suspects
    }
}

/// For each error in turn, flips one suspect after another, and keeps a change that gets past it.
pub(super) fn search(attempt: impl Fn(Readings) -> Attempt) -> Attempt {
    let mut best = attempt(Readings::default());
    let (mut skipped, mut tries) = (0, RETRIES + NODES / best.tree.nodes.len().max(1_000));
    while skipped < best.diagnostics.len() && tries > 0 {
        let better = best.suspects(skipped).into_iter().take(tries).find_map(|suspect| {
            tries -= 1;
            let flipped = [&best.readings.flipped[..], &[suspect]].concat();
            let next = attempt(Readings { flipped, used: Vec::new() });
            (next.progress(skipped) > best.progress(skipped)).then_some(next)
        });
        match better {
            Some(better) => best = better,
            None => skipped += 1,
        }
    }
    best
}

impl Shaper<'_> {
    /// Decides whether a use of `binder` that nothing guides keeps its quantifiers.
    pub(super) fn keeps_whole(&mut self, binder: BinderId) -> bool {
        let Some(usual) = self.states[binder].reading else { return false };
        (usual == Reading::Whole) != self.is_reread(self.tree.binders[binder].span)
    }

    /// Whether what stands at `place` has its other reading. If not, a type error may give it that.
    pub(super) fn is_reread(&mut self, place: Span) -> bool {
        if self.readings.flipped.contains(&place) {
            return true;
        }
        self.readings.used.push((place, self.diagnostics.len()));
        false
    }
}
