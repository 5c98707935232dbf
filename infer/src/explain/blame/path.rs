//! Choosing the few labels that lead from an allocation to a failure.

use reach_solver::{Atom, Step};
use rustc_hash::FxHashSet;

use super::wording::Teller;
use crate::constraints::reason::{Provenance, Reason};
use crate::shapes::tree::{BinderId, BinderKind};
use crate::{Code, Diagnostic, Span};

/// The most labels besides the primary one.
const LABELS: usize = 7;

/// Detours are shown only up to this many labels.
const WITH_DETOURS: usize = 3;

/// An expression of up to this many bytes is taken in at a glance, and gets no label inside.
const GLANCE: u32 = 60;

/// How much a label is needed, the most needed first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Essential,
    /// A store, a placement or a loan to a callback, after which nothing in the text shows who reaches what.
    Hidden,
    Capture,
    /// A name that comes to reach the subject.
    Name,
    Transfer,
    /// Inside a helper that only gives the value back.
    Detour,
}

struct Remark {
    rank: Rank,
    span: Span,
    /// The code that it speaks for, in which a second label would say the same again.
    extent: Span,
    text: String,
}

impl Remark {
    fn new(rank: Rank, span: Span, text: String) -> Self {
        Self { rank, span, extent: span, text }
    }
}

/// The labels so far.
struct Selection {
    chosen: Vec<Remark>,
    /// The offence, and the argument that it meets. A long one gets one label inside.
    sides: Vec<Span>,
}

impl Selection {
    fn has_room_for(&self, remark: &Remark) -> bool {
        let Remark { rank, span, extent, .. } = *remark;
        if span == Span::default() || self.chosen.iter().any(|other| other.span == span) {
            return false;
        }
        if rank == Rank::Essential {
            return span != self.sides[0];
        }
        let mut others = self.chosen.iter().filter(|other| !self.sides.contains(&other.span));
        match self.sides.iter().find(|side| side.contains(span)) {
            Some(&side) => {
                side != span
                    && side.end - side.start > GLANCE
                    && !others.any(|other| side.contains(other.span))
            }
            None if rank > Rank::Hidden && extent.contains(self.sides[0]) => false,
            None => !others.any(|other| other.extent.contains(span) || extent.contains(other.span)),
        }
    }
}

impl Teller<'_> {
    pub(super) fn label_path(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        let sides = std::iter::once(self.offence.span).chain(self.other_side()).collect();
        let mut selection = Selection { chosen: Vec::new(), sides };
        let mut omitted = FxHashSet::default();
        for remark in ends_first(self.remarks()) {
            let most = if remark.rank == Rank::Detour { WITH_DETOURS } else { LABELS };
            if !selection.has_room_for(&remark) {
                continue;
            }
            if selection.chosen.len() < most {
                selection.chosen.push(remark);
            } else if remark.rank != Rank::Detour {
                omitted.insert(remark.extent);
            }
        }
        selection.chosen.sort_by_key(|remark| remark.span);
        for Remark { span, text, .. } in selection.chosen {
            diagnostic = diagnostic.label(span, text);
        }
        match omitted.len() {
            0 => diagnostic,
            1 => diagnostic.note("one more step on the way is not shown"),
            count => diagnostic.note(format!("{count} more steps on the way are not shown")),
        }
    }

    /// All that could be said, with the steps in the order in which the value flows.
    fn remarks(&self) -> Vec<Remark> {
        let story = self.story;
        let failing = story.failing();
        let is_beside = failing.reason == Reason::Subsumption
            || self
                .places
                .call_of(failing.span)
                .is_some_and(|call| call.contains(self.offence.span));
        let text = match self.code {
            Code::Overlap if story.onward.is_empty() => self.demand(failing),
            Code::Escape | Code::Unnameable if is_beside => {
                format!("the type of this would have to name {}", self.subject)
            }
            _ => self.event(failing),
        };
        let other = self.other_side().map(|span| (span, self.reach(span, "reaches")));
        let mut essential: Vec<_> = other.into_iter().chain([(failing.span, text)]).collect();
        if self.code == Code::Qualifier {
            let instances = self.places.written_instances(failing.span).into_iter();
            essential.extend(instances.map(|span| (span, "the call fixes it as this".into())));
        }
        let essential = essential.into_iter().chain(self.target());
        let mut remarks: Vec<_> =
            essential.map(|(span, text)| Remark::new(Rank::Essential, span, text)).collect();

        // A run of steps inside helpers is a detour if the value comes out as a call's result.
        let (start, mut is_given_back) = (remarks.len(), false);
        for step in story.steps.iter().rev().filter(|step| !self.is_widening(step)) {
            let is_inside = self.is_inside_helper(step);
            if !is_inside {
                is_given_back = story.provenance(step).reason == Reason::Call;
            }
            remarks.extend(self.remark(step, is_inside).map(|mut remark| {
                let is_kept = remark.rank == Rank::Essential
                    || story.provenance(step).reason == Reason::Store;
                if is_inside && is_given_back && !is_kept {
                    remark.rank = Rank::Detour;
                }
                remark
            }));
        }
        remarks[start..].reverse();
        let last = story.onward.len().saturating_sub(1);
        let onward = story.onward.iter().enumerate();
        remarks.extend(onward.filter_map(|(index, &step)| self.onward(step, index == last)));
        remarks
    }

    /// Whether the step moves a parameter, or a local of a function that has no part in the error.
    fn is_inside_helper(&self, step: &Step) -> bool {
        if step.atom == Atom::FRESH {
            return !matches!(self.story.provenance(step).reason, Reason::Call | Reason::Binding);
        }
        let is_foreign = |helper: Span| {
            !helper.contains(self.offence.span)
                && !self.binding(self.story.subject).is_some_and(|name| helper.contains(name))
        };
        let helper = self.binding(step.atom).map(|name| self.places.helper(name));
        !self.story.is_local(step.atom) || helper.is_none_or(|found| found.is_some_and(is_foreign))
    }

    fn remark(&self, step: &Step, is_inside: bool) -> Option<Remark> {
        let Provenance { reason, span } = self.story.provenance(step);
        let name = self.story.name(step.atom).map(|name| format!("`{name}`"));
        let variable = self.places.variable(span).map(|binder| self.quoted(binder));
        let (rank, text) = match (reason, name) {
            (Reason::Allocation, _) => (Rank::Essential, self.allocation(span)),
            (Reason::Annotation, _) if step.atom == Atom::FRESH => {
                (Rank::Name, "declared fresh here".into())
            }
            (Reason::Annotation, Some(name)) => (Rank::Name, format!("declared to reach {name}")),
            (Reason::Binding, _) if step.atom == Atom::FRESH => {
                return self.at_name(span, "bound to a fresh value here".into());
            }
            (Reason::Binding, Some(name)) => {
                return self.at_name(span, format!("this reaches {name}"));
            }
            (Reason::Subsumption | Reason::Call, Some(name)) if !is_inside => {
                return self.carrier(self.places.variable(span)?, step.atom, &name);
            }
            (Reason::Subsumption | Reason::Call, _)
                if self.places.helper(span).is_some_and(|it| it.contains(self.offence.span)) =>
            {
                return self.carrier(self.places.variable(span)?, step.atom, &self.subject);
            }
            (Reason::Placement, Some(name)) if is_inside => {
                (Rank::Hidden, format!("placed in the arena that {name} stands for"))
            }
            (Reason::Placement, Some(name)) => {
                (Rank::Hidden, format!("placed in the arena of {name}"))
            }
            (Reason::Store, Some(name)) if !is_inside => {
                let is_itself = self.places.stored(span).and_then(|at| self.places.variable(at));
                match is_itself.filter(|&binder| self.atom(binder) == step.atom) {
                    Some(_) => (Rank::Hidden, format!("{name} is stored here")),
                    None => (Rank::Hidden, format!("what is stored here reaches {name}")),
                }
            }
            (Reason::Store, _) => (Rank::Hidden, format!("{} ends up stored here", self.subject)),
            (Reason::Read, Some(name)) if !is_inside => {
                (Rank::Transfer, format!("what is read here reaches {name}"))
            }
            (Reason::Capture, Some(_)) => {
                let rank = if is_inside { Rank::Detour } else { Rank::Capture };
                (rank, format!("{} is captured here", variable?))
            }
            (Reason::Argument, name) => return self.pass(span, name.filter(|_| !is_inside)),
            (Reason::Return, _) if self.places.call_of(span).is_none() => {
                let rank = if is_inside { Rank::Detour } else { Rank::Transfer };
                (rank, format!("{} is returned", variable?))
            }
            _ => return None,
        };
        Some(Remark::new(rank, span, text))
    }

    /// The argument at `span` reaches `own`, if that is a name of the user's.
    fn pass(&self, span: Span, own: Option<String>) -> Option<Remark> {
        let (extent, to) = (self.places.call_of(span)?, self.to_callee(span));
        let binders = &self.story.inferred.tree.binders;
        let is_loan = own.is_some()
            && self.places.callee(span).is_some_and(|f| binders[f].kind == BinderKind::Parameter);
        let text = match (self.places.variable(span), own) {
            (Some(binder), _) => format!("{} is passed{to}", self.quoted(binder)),
            (None, Some(own)) => format!("this reaches {own}, and is passed{to}"),
            (None, None) => format!("this is passed{to}"),
        };
        Some(Remark {
            rank: if is_loan { Rank::Hidden } else { Rank::Transfer },
            span,
            extent,
            text,
        })
    }

    fn allocation(&self, span: Span) -> String {
        let name = self.story.name(self.story.subject).and(self.binding(self.story.subject));
        let is_own = name.and_then(|name| self.places.initialiser(name)) == Some(span);
        let what = if is_own { format!("{} is ", self.subject) } else { String::new() };
        let end =
            if self.code == Code::Escape { ", and freed at the end of its block" } else { "" };
        format!("{what}allocated here{end}")
    }

    /// A remark on the `val` or `def` whose name is at `span`.
    fn at_name(&self, span: Span, text: String) -> Option<Remark> {
        // A temporary is bound at its expression.
        let init = self.places.initialiser(span).filter(|&init| init != span)?;
        Some(Remark { rank: Rank::Name, span, extent: span.to(init), text })
    }

    /// A remark on a `val` that has `atom` inside its type.
    fn carrier(&self, binder: BinderId, atom: Atom, name: &str) -> Option<Remark> {
        let own = &self.story.inferred.tree.binders[binder];
        let is_other =
            matches!(own.kind, BinderKind::Val | BinderKind::Pattern) && self.atom(binder) != atom;
        self.at_name(own.span, format!("this gives access to {name}")).filter(|_| is_other)
    }

    /// What happens to the parameter that the subject is passed for.
    fn onward(&self, step: Provenance, is_last: bool) -> Option<Remark> {
        let (span, subject) = (step.span, &self.subject);
        let text = match step.reason {
            _ if is_last && self.code == Code::Overlap => self.demand(step),
            Reason::Argument => format!("{subject} is passed on{}", self.to_callee(span)),
            Reason::Store => format!("{subject} ends up stored here"),
            Reason::Return => format!("{subject} ends up returned here"),
            _ if is_last => format!("{subject} ends up in the type of this"),
            _ => return None,
        };
        Some(Remark::new(if is_last { Rank::Hidden } else { Rank::Transfer }, span, text))
    }

    /// What to say where separation is demanded, if the sharing comes from elsewhere.
    fn demand(&self, Provenance { reason, span }: Provenance) -> String {
        let binders = &self.story.inferred.tree.binders;
        let definition = self.places.variable(span).map(|binder| binders[binder].span);
        let is_its_own = definition
            .and_then(|name| self.places.initialiser(name))
            .is_some_and(|function| function.contains(self.story.target().span));
        match reason {
            Reason::Argument if !is_its_own && self.places.call_of(span).is_some() => {
                format!("{} needs this to be separate", self.callee(span))
            }
            _ => "this needs its arguments to be separate".into(),
        }
    }
}

/// By rank, and within a rank from the two ends of the way inward, as those say most.
fn ends_first(mut remarks: Vec<Remark>) -> Vec<Remark> {
    remarks.sort_by_key(|remark| remark.rank);
    let runs = remarks.chunk_by(|left, right| left.rank == right.rank);
    let depths: Vec<_> =
        runs.flat_map(|run| (0..run.len()).map(|at| at.min(run.len() - 1 - at))).collect();
    let mut remarks: Vec<_> = remarks.into_iter().zip(depths).collect();
    // Of two essential remarks on one place, the first is the one to make.
    remarks.sort_by_key(|(remark, depth)| {
        (remark.rank, if remark.rank == Rank::Essential { 0 } else { *depth })
    });
    remarks.into_iter().map(|(remark, _)| remark).collect()
}
