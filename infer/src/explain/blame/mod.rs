//! The solver's failures as diagnostics, one for each cause.

mod closed;
mod path;
mod places;
mod story;
mod wording;

use reach_solver::{Atom, FailureKind};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::places::Places;
pub(crate) use self::story::Story;
use self::wording::Teller;
use crate::constraints::reason::{Provenance, Reason};
use crate::search::Inferred;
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

struct Report {
    error: Diagnostic,
    kind: FailureKind,
    subject: Atom,
    offence: Provenance,
}

pub(crate) fn diagnostics(ast: &Ast, inferred: &Inferred) -> Vec<Diagnostic> {
    let mut errors: Vec<_> = inferred.units.iter().flat_map(|it| it.diagnostics.clone()).collect();
    if inferred.units.iter().all(|unit| unit.faults.is_empty()) {
        return errors;
    }
    let places = Places::new(&inferred.tree);
    let (mut steps, mut told) = (0, FxHashSet::default());
    for unit in &inferred.units {
        let mut reports = Vec::new();
        for failure in &unit.faults {
            let story = Story::new(ast, inferred, failure, steps < STEPS);
            steps += story.steps.len();
            let teller = Teller::new(&story, &places);
            let marks = marks(&story, teller.offence.span);
            if !marks.iter().any(|mark| told.contains(mark)) {
                let (error, offence) = (teller.diagnostic(), teller.offence);
                reports.push(Report { error, kind: failure.kind, subject: story.subject, offence });
            }
            told.extend(marks);
        }
        errors.extend(without_aftermath(reports));
    }
    errors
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

/// A leak brings failures wherever the cell goes next, which are no further mistakes.
fn without_aftermath(reports: Vec<Report>) -> Vec<Diagnostic> {
    let escapes = || reports.iter().filter(|report| report.error.code == Code::Escape);
    let has_escape = escapes().next().is_some();
    let exits = escapes().filter(|report| report.offence.reason == Reason::Exit);
    let exits: FxHashMap<_, _> = exits.map(|exit| (exit.subject, exit.offence.span.end)).collect();
    let stores = escapes().filter(|report| report.offence.reason != Reason::Exit);
    let stores: FxHashMap<_, _> = stores.map(|store| (store.subject, store.offence.span)).collect();
    let mut places: Vec<_> = escapes().map(|report| report.offence.span).collect();
    places.sort_unstable();
    let is_aftermath = |Report { error, kind, subject, offence }: &Report| match error.code {
        // One call can both store a cell and give it back.
        Code::Escape if offence.reason == Reason::Exit => {
            stores.get(subject).is_some_and(|&it| offence.span.contains(it))
                || exits.get(subject).is_some_and(|&exit| exit <= offence.span.start)
        }
        Code::Escape => exits.get(subject).is_some_and(|&exit| exit <= offence.span.start),
        // It can widen the signatures that it goes through, and with them their other calls' overlaps.
        Code::Unnameable if *kind == FailureKind::Overlap => has_escape,
        // Nor has a part of the escaping value a name where that goes.
        Code::Unnameable => {
            let before = places.partition_point(|place| place.start <= offence.span.start);
            places[..before].last().is_some_and(|place| place.contains(offence.span))
        }
        _ => false,
    };
    reports
        .iter()
        .filter(|report| !is_aftermath(report))
        .map(|report| report.error.clone())
        .collect()
}
