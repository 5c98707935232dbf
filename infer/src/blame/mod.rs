//! The solver's failures as diagnostics, one for each cause.

mod path;
mod places;
mod story;
mod wording;

use reach_solver::{Atom, BinderKind};
use rustc_hash::FxHashSet;

use self::places::Places;
pub(crate) use self::story::Story;
use self::wording::Teller;
use crate::generate::reason::Reason;
use crate::inference::Inferred;
use crate::syntax::ast::Ast;
use crate::{Code, Diagnostic, Span};

/// Steps that may be spent on explanations in all. After that a diagnostic has just its own place.
pub(crate) const STEPS: usize = 5_000_000;

/// Something that two reports of one mistake would have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Mark {
    Offence(Span),
    /// An atom, and a use of it that leads to the failure.
    Use(Atom, Span),
    /// An atom, and the cell that cannot hold it.
    Contents(Atom, Span),
}

pub(crate) fn diagnostics(ast: &Ast, inferred: &Inferred) -> Vec<Diagnostic> {
    let faults = inferred.faults();
    if faults.is_empty() {
        return Vec::new();
    }
    let places = Places::new(&inferred.tree);
    let mut leaks = Leaks::default();
    let (mut steps, mut told, mut diagnostics) = (0, FxHashSet::default(), Vec::new());
    for failure in faults {
        let story = Story::new(ast, inferred, failure, steps < STEPS);
        steps += story.steps.len();
        leaks.note(&story);
        let teller = Teller::new(&story, &places);
        let marks = marks(&story, teller.offence.span);
        if !marks.iter().any(|mark| told.contains(mark)) {
            diagnostics.push((teller.diagnostic(), story.failing().span));
        }
        told.extend(marks);
    }
    let aftermath = leaks.aftermath();
    diagnostics.retain(|(error, at)| error.code != Code::Unnameable || !aftermath.contains(at));
    diagnostics.into_iter().map(|(diagnostic, _)| diagnostic).collect()
}

fn marks(story: &Story, offence: Span) -> Vec<Mark> {
    let mut marks = vec![Mark::Offence(offence)];
    let atom = story.failure.atom;
    if matches!(story.code(), Code::Escape | Code::Unnameable) && atom != Atom::FRESH {
        let own_steps = story.steps[story.prologue..].iter().filter(|step| step.atom == atom);
        let first_use = own_steps.map(|step| story.provenance(step)).find(|step| {
            use Reason::{Argument, Capture, Placement, Read, Return, Store};
            matches!(step.reason, Placement | Capture | Read | Store | Argument | Return)
        });
        marks.extend(first_use.map(|step| Mark::Use(story.subject, step.span)));
        if matches!(story.target().reason, Reason::Contents | Reason::SignatureContents) {
            marks.push(Mark::Contents(story.subject, story.target().span));
        }
    }
    marks
}

/// A cell that has escaped has no name wherever it goes next, which is no second mistake.
#[derive(Default)]
struct Leaks {
    escaped: FxHashSet<Atom>,
    /// Each scoped cell on the way to an `unnameable`, with the constraint that fails.
    unnamed: FxHashSet<(Atom, Span)>,
}

impl Leaks {
    fn note(&mut self, story: &Story) {
        match story.code() {
            Code::Escape => _ = self.escaped.insert(story.subject),
            Code::Unnameable => {
                let atoms = story.steps.iter().map(|step| step.atom);
                let scoped =
                    atoms.filter(|&atom| story.inferred.solution.kind(atom) == BinderKind::Scoped);
                self.unnamed.extend(scoped.map(|atom| (atom, story.failing().span)));
            }
            _ => {}
        }
    }

    /// The constraints that an escaped cell takes part in breaking.
    fn aftermath(&self) -> FxHashSet<Span> {
        let caused = self.unnamed.iter().filter(|(atom, _)| self.escaped.contains(atom));
        caused.map(|&(_, span)| span).collect()
    }
}
