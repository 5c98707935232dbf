//! Whether a written type abstraction is passed on whole or as an instance.
//!
//! `val zero = [C] => …` may be data, which a helper has to keep polymorphic, or a function whose
//! inferred quantifier was written out. Neither reading subsumes the other, so each has a usual
//! one, and takes the other only where that avoids a type error. So does a group of `def`s with
//! written quantifiers, which are each member's own or else shared by all.

use super::Shaper;
use super::tree::{BinderId, Tree};
use crate::{Code, Diagnostic, Span};

/// How many more times the shapes of one program may be inferred.
const RETRIES: usize = 8;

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
    /// The others that were passed on before the first error, in order of use.
    used: Vec<Span>,
}

/// What one pass over the program gives.
pub(super) struct Attempt {
    pub(super) tree: Tree,
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) readings: Readings,
}

impl Attempt {
    /// Where the first error is, or past every place if there is none.
    fn progress(&self) -> u32 {
        self.diagnostics.first().map_or(u32::MAX, |error| error.labels[0].span.start)
    }

    /// The abstractions that may be behind the first error, the likeliest first.
    pub(super) fn suspects(&self) -> Vec<Span> {
        let mut suspects = Vec::new();
        if self.diagnostics.first().is_some_and(|error| error.code == Code::Type) {
            for &name in self.readings.used.iter().rev() {
                if suspects.len() < RETRIES && !suspects.contains(&name) {
                    suspects.push(name);
                }
            }
        }
        suspects
    }
}

/// Flips one suspect after another, and keeps each change that gets past the first error.
pub(super) fn search(attempt: impl Fn(Readings) -> Attempt) -> Attempt {
    let mut best = attempt(Readings::default());
    let mut suspects = best.suspects().into_iter();
    for _ in 0..RETRIES {
        let Some(suspect) = suspects.next() else { break };
        let flipped = [&best.readings.flipped[..], &[suspect]].concat();
        let next = attempt(Readings { flipped, used: Vec::new() });
        if next.progress() > best.progress() {
            suspects = next.suspects().into_iter();
            best = next;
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
        if self.diagnostics.is_empty() {
            self.readings.used.push(place);
        }
        false
    }
}
