//! The message of a failure, its primary label, and what is said of the qualifier that fails.

use reach_solver::{Atom, FailureKind, Step};
use rustc_hash::FxHashSet;

use super::Story;
use super::places::Places;
use crate::constraints::reason::{Provenance, Reason};
use crate::search::Inferred;
use crate::shapes::tree::{BinderId, NodeKind};
use crate::{Code, Diagnostic, Edit, Span};

pub(super) struct Teller<'a> {
    pub story: &'a Story<'a>,
    pub places: &'a Places<'a>,
    pub code: Code,
    /// How the story's subject is referred to.
    pub subject: String,
    meeting: Option<Provenance>,
    /// The place of the primary label.
    pub offence: Provenance,
}

/// The call whose two sides share the subject. If a caller makes them share, it is that caller's.
fn meeting(story: &Story, places: &Places) -> Option<Provenance> {
    let Inferred { solution, generated, .. } = story.inferred;
    let calls = if story.steps.is_empty() { Vec::new() } else { solution.meetings(story.failure) };
    let outermost = calls
        .into_iter()
        .max_by_key(|&call| (call != story.failure.origin, generated.provenance(call).span));
    // A cell always reaches something, so no caller could serve a function that shares it.
    let inside = story.onward.last().filter(|_| places.is_cell(story.failing().span));
    outermost.map(|call| generated.provenance(call)).or(inside.copied())
}

impl<'a> Teller<'a> {
    pub(super) fn new(story: &'a Story<'a>, places: &'a Places<'a>) -> Self {
        let (code, subject) = (story.code(), story.mention());
        let meeting = (code == Code::Overlap).then(|| meeting(story, places)).flatten();
        let mut teller = Self { story, places, code, subject, meeting, offence: story.failing() };
        teller.offence = meeting.unwrap_or_else(|| teller.last_use());
        teller
    }

    pub(super) fn diagnostic(&self) -> Diagnostic {
        let diagnostic =
            Diagnostic::new(self.code, self.message(), self.offence.span, self.blame());
        self.explain_closed(self.explain_target(self.label_path(diagnostic)))
    }

    /// The failing constraint, unless that is inside a definition and a later use is what breaks it.
    fn last_use(&self) -> Provenance {
        let failing = self.story.failing();
        let is_use = |step: &Provenance| match step.reason {
            Reason::Argument | Reason::Return | Reason::Subsumption => true,
            Reason::Capture | Reason::Read => self.code == Code::Qualifier,
            _ => false,
        };
        let steps = self.story.steps.iter().filter(|step| !self.is_widening(step));
        let uses = steps.map(|step| self.story.provenance(step)).filter(is_use);
        let later = uses.filter(|step| step.span.start >= failing.span.end);
        later
            .max_by_key(|step| (step.span.end, step.reason != Reason::Subsumption))
            .unwrap_or(failing)
    }

    /// Whether the step only widens the qualifier of an argument that does not reach its atom.
    pub(super) fn is_widening(&self, step: &Step) -> bool {
        let Provenance { reason, span } = self.story.provenance(step);
        let solution = &self.story.inferred.solution;
        reason == Reason::Argument
            && self.story.is_local(step.atom)
            && self.places.variable(span).map(|binder| self.atom(binder)).is_some_and(|own| {
                own != step.atom
                    && self.story.is_local(own)
                    && solution.atoms(solution.qualifier(own)).all(|atom| atom == Atom::FRESH)
            })
    }

    pub(super) fn atom(&self, binder: BinderId) -> Atom {
        self.story.inferred.generated.binders[binder].0
    }

    /// Where the name of `atom` is bound.
    pub(super) fn binding(&self, atom: Atom) -> Option<Span> {
        let inferred = self.story.inferred;
        Some(inferred.tree.binders[inferred.generated.source(atom)?].span)
    }

    pub(super) fn quoted(&self, binder: BinderId) -> String {
        let symbol = self.story.inferred.tree.binders[binder].symbol;
        format!("`{}`", symbol.map_or("_", |symbol| self.story.ast.symbols.name(symbol)))
    }

    fn is_subject(&self, binder: BinderId) -> bool {
        Some(self.story.inferred.tree.binders[binder].span) == self.binding(self.story.subject)
    }

    fn is_subject_at(&self, span: Span) -> bool {
        self.places.variable(span).is_some_and(|binder| self.is_subject(binder))
    }

    /// " through `x`", if the subject gets into the expression at `span` by another name.
    fn through(&self, span: Span) -> String {
        let binders = &self.story.inferred.tree.binders;
        let steps = self.story.steps.iter().filter(|step| !self.is_widening(step));
        let entry = steps
            .map(|step| self.story.provenance(step).span)
            .filter(|&inner| span.contains(inner))
            .filter_map(|inner| self.places.source(inner))
            .find(|&binder| !span.contains(binders[binder].span));
        let entry = entry.map(|binder| self.quoted(binder)).filter(|name| *name != self.subject);
        entry.map_or(String::new(), |name| format!(" through {name}"))
    }

    /// That the expression at `span` reaches the subject. `verb` is "reaches" or a variant of it.
    pub(super) fn reach(&self, span: Span, verb: &str) -> String {
        let subject = &self.subject;
        match self.places.variable(span) {
            _ if self.story.subject == Atom::FRESH => match self.places.kind(span) {
                Some(NodeKind::NewRef { .. }) => "this is fresh".into(),
                _ => "this may be fresh".into(),
            },
            Some(binder) if self.is_subject(binder) => format!("{subject} is used here"),
            Some(binder) => format!("{} {verb} {subject}", self.quoted(binder)),
            None => format!("this {verb} {subject}{}", self.through(span)),
        }
    }

    /// That the expression at `span` is or reaches the subject, and what happens to it.
    fn clause(&self, span: Span, predicate: &str) -> String {
        if self.is_subject_at(span) {
            return format!("{} {predicate}", self.subject);
        }
        format!("{}, and {predicate}", self.reach(span, "reaches"))
    }

    /// " to `f`", if the call that `span` is or is in has a named callee.
    pub(super) fn to_callee(&self, span: Span) -> String {
        self.places.callee(span).map_or(String::new(), |f| format!(" to {}", self.quoted(f)))
    }

    pub(super) fn callee(&self, span: Span) -> String {
        self.places.callee(span).map_or("the function".into(), |f| self.quoted(f))
    }

    /// What happens to the subject at a place that is essential to the story.
    pub(super) fn event(&self, Provenance { reason, span }: Provenance) -> String {
        let subject = &self.subject;
        match reason {
            Reason::Exit if self.places.is_scoped_allocation(span) => {
                "this is the value of a block or function, at whose end it is freed".into()
            }
            Reason::Exit => self.clause(span, "leaves its scope"),
            // An argument is returned only by the coercion around it.
            Reason::Return if self.places.call_of(span).is_none() => {
                self.clause(span, "is returned")
            }
            Reason::Capture => self.clause(span, "is captured here"),
            Reason::Argument if self.places.is_whole_call(span) => {
                format!("this call gives {} access to {subject}", self.callee(span))
            }
            Reason::Argument | Reason::Return => {
                self.clause(span, &format!("is passed{}", self.to_callee(span)))
            }
            Reason::Store => match self.places.stored(span) {
                Some(value) if self.story.subject != Atom::FRESH && !self.is_subject_at(value) => {
                    match self.places.variable(value) {
                        Some(_) => self.clause(value, "is stored here"),
                        None => {
                            format!("what is stored here reaches {subject}{}", self.through(value))
                        }
                    }
                }
                _ => format!("{subject} is stored here"),
            },
            Reason::Binding if self.story.subject == Atom::FRESH => "its value may be fresh".into(),
            Reason::Binding => format!("its value reaches {subject}"),
            Reason::Subsumption if self.code == Code::Escape => {
                format!("{subject} escapes through this")
            }
            Reason::Subsumption if self.code == Code::Unnameable => {
                format!("the type of this would have to name {subject}")
            }
            _ => self.reach(span, "reaches"),
        }
    }

    fn blame(&self) -> String {
        let (span, subject) = (self.offence.span, &self.subject);
        if self.meeting.is_none() {
            return self.event(self.offence);
        }
        match self.other_side() {
            _ if self.places.is_whole_call(span) => {
                format!("this call gives both sides access to {subject}")
            }
            Some(_) if self.is_subject_at(span) => format!("{subject} is passed again"),
            Some(_) => self.reach(span, "also reaches"),
            None if self.story.onward.last().is_some_and(|last| last.span == span) => {
                format!("this shares {subject} with the rest of the call")
            }
            None if self.is_subject_at(span) => {
                format!("{subject} is passed to {}, which reaches it already", self.callee(span))
            }
            None => format!("{}, and so does {}", self.reach(span, "reaches"), self.callee(span)),
        }
    }

    /// The earlier argument that the offending one meets. Without one, it meets the function.
    pub(super) fn other_side(&self) -> Option<Span> {
        let call = self.places.call_of(self.meeting?.span)?;
        let steps = self.story.steps.iter().map(|step| self.story.provenance(step));
        let arguments = steps.filter(|step| step.reason == Reason::Argument).map(|step| step.span);
        let earlier = arguments.filter(|span| span.end <= self.offence.span.start);
        earlier.filter(|&span| self.places.call_of(span) == Some(call)).max()
    }

    fn message(&self) -> String {
        let (story, subject) = (self.story, &self.subject);
        match (self.code, story.failure.kind) {
            (Code::Escape, _) if story.name(story.subject).is_none() => {
                "a scoped cell would outlive its scope".into()
            }
            (Code::Escape, _) => format!("the scoped cell {subject} would outlive its scope"),
            (Code::Overlap, _) => format!("{subject} is shared where `♦` asks for separation"),
            (_, FailureKind::SelfInType) => {
                "this function cannot be called, as its self-reference is inside its result type"
                    .into()
            }
            (_, FailureKind::FreshInType) => {
                "a fresh argument cannot be put inside the result type".into()
            }
            (Code::Qualifier, _) => format!("a written qualifier does not allow {subject}"),
            (_, FailureKind::Overlap) => format!(
                "a function and its argument share {subject}, which the function's type cannot name"
            ),
            _ if story.failing().reason == Reason::Field => {
                format!("{subject} cannot be named in the type of the field that would hold it")
            }
            _ if matches!(story.target().reason, Reason::Contents | Reason::SignatureContents) => {
                format!("{subject} cannot be named in the type of the cell that would hold it")
            }
            _ => format!("{subject} would have to be named where it has no name"),
        }
    }

    /// The qualifier that is too small or too old, and what to say of it.
    pub(super) fn target(&self) -> Option<(Span, String)> {
        let (story, subject) = (self.story, &self.subject);
        let Provenance { reason, span } = story.target();
        if !matches!(story.failure.kind, FailureKind::Uncovered | FailureKind::Overlap) {
            return None;
        }
        let binding = self.binding(story.subject);
        let text = match (self.code, reason) {
            (Code::Overlap, _) if story.inferred.solution.atoms(story.target).len() > 1 => {
                "only what is listed here may be shared".into()
            }
            (Code::Overlap, _) => "separation is asked for here".into(),
            (Code::Qualifier, Reason::Annotation) => "the qualifier is written here".into(),
            (_, Reason::Annotation) => format!("this is outside the scope of {subject}"),
            _ if story.failing().reason == Reason::Field => {
                format!("the type of this is fixed where {subject} has no name")
            }
            (_, Reason::Contents)
                if matches!(self.places.kind(span), Some(NodeKind::Block(_)))
                    && binding.is_some_and(|binding| span.contains(binding)) =>
            {
                let text = format!("the cell outlives this block, but the name {subject} does not");
                return Some((Span { end: span.start + 1, ..span }, text));
            }
            (_, Reason::Contents)
                if binding.and_then(|at| self.places.initialiser(at)) == Some(span) =>
            {
                format!("{subject} is allocated here, and its own type cannot name it")
            }
            (Code::Escape, Reason::Contents) if self.places.is_cell(span) => {
                format!("this cell outlives {subject}")
            }
            (Code::Escape, Reason::Contents) | (_, Reason::SignatureContents) => {
                format!("the type of this has a cell that is older than {subject}")
            }
            (Code::Unnameable, Reason::Contents)
                if binding.is_some_and(|binding| span.end <= binding.start) =>
            {
                format!("the cell's type is fixed here, before {subject} exists")
            }
            (Code::Unnameable, Reason::Contents) => "the cell's type is fixed here".into(),
            (Code::Unnameable, _) => {
                format!("the type of this is fixed where {subject} has no name")
            }
            _ => return None,
        };
        Some((span, text))
    }

    fn explain_target(&self, diagnostic: Diagnostic) -> Diagnostic {
        let story = self.story;
        let is_placed = |step: &Step| story.provenance(step).reason == Reason::Placement;
        match (self.code, story.target().reason) {
            _ if self.target().is_none() => diagnostic,
            (Code::Overlap, _) if story.steps.iter().any(is_placed) => {
                diagnostic.note("cells in one arena count as one, so they are never separate")
            }
            (Code::Qualifier, Reason::Annotation) => {
                self.suggest_atom(diagnostic, story.target().span)
            }
            (Code::Unnameable, _) if story.failing().reason == Reason::Field => diagnostic.note(
                "a field with a written qualifier needs a value that has a `val`; one without takes any",
            ),
            (Code::Unnameable, Reason::Contents) if story.subject == Atom::FRESH => diagnostic
                .note(
                    "a cell's type names all that it may hold, \
                 so a fresh value needs a `val` from before the cell is made",
                ),
            (Code::Unnameable, Reason::Contents) => diagnostic.note(
                "a cell's type names all that it may hold, \
                 so that has to be older than the cell, and in scope wherever the cell is",
            ),
            _ => diagnostic,
        }
    }

    /// Offers to add the failing atom to the written qualifier at `span`, if it could stand there.
    fn suggest_atom(&self, diagnostic: Diagnostic, span: Span) -> Diagnostic {
        let solution = &self.story.inferred.solution;
        let atom = self.story.failure.atom;
        let is_in_scope = solution
            .scope(self.story.target)
            .is_some_and(|scope| solution.is_in_scope(atom, scope));
        let mut atoms: Vec<_> = solution.atoms(self.story.target).chain([atom]).collect();
        atoms.sort_unstable();
        let names: Option<Vec<_>> = atoms
            .into_iter()
            .map(|atom| if atom == Atom::FRESH { Some("♦") } else { self.story.name(atom) })
            .collect();
        let is_plain =
            |names: &Vec<&str>| names.iter().collect::<FxHashSet<_>>().len() == names.len();
        match names.filter(|names| is_in_scope && self.story.onward.is_empty() && is_plain(names)) {
            Some(names) => {
                let text = if let [name] = names[..] {
                    format!("^{name}")
                } else {
                    format!("^{{{}}}", names.join(", "))
                };
                diagnostic.help("widen the qualifier", vec![Edit { span, text }])
            }
            None => diagnostic,
        }
    }
}
