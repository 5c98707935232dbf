//! Wording the solver's failures as diagnostics, with labels along the path of the atom to blame.

use reach_solver::{Atom, BinderKind, Failure, FailureKind, Step, Thread, Var};
use rustc_hash::FxHashSet;

use crate::generate::reason::{Provenance, Reason};
use crate::inference::Inferred;
use crate::syntax::ast::Ast;
use crate::{Code, Diagnostic, Edit, Span};

/// The most labels that a path gets.
const LABELS: usize = 7;

/// Steps that may be spent on explanations in all. After that a diagnostic has just its own place.
pub(crate) const STEPS: usize = 5_000_000;

/// One diagnostic for each cause.
pub(crate) fn diagnostics(ast: &Ast, inferred: &Inferred) -> Vec<Diagnostic> {
    let mut steps = 0;
    let mut told = FxHashSet::default();
    let mut diagnostics = Vec::new();
    for failure in inferred.faults() {
        let story = Story::new(ast, inferred, failure, steps < STEPS);
        steps += story.steps.len();
        let diagnostic = story.diagnostic();
        let marks = story.marks(&diagnostic);
        if !marks.iter().any(|mark| told.contains(mark)) {
            diagnostics.push(diagnostic);
        }
        told.extend(marks);
    }
    diagnostics
}

/// Something that two reports of one mistake would have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Mark {
    Offence(Span),
    /// An atom, and a use of it that leads to the failure.
    Use(Atom, Span),
    /// An atom, and the cell that cannot hold it.
    Contents(Atom, Span),
}

/// How much a label is needed, the most needed first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Essential,
    /// It is about a value of the user's.
    Direct,
    /// It is about a parameter, inside a helper that the value goes through.
    Indirect,
}

/// A failure, from the allocation to the place that cannot take it.
pub(crate) struct Story<'a> {
    ast: &'a Ast,
    inferred: &'a Inferred,
    failure: &'a Failure,
    /// How the atom came to be fresh, and then how it came to the failure.
    steps: Vec<Step>,
    /// How many of the steps are about the freshness.
    prologue: usize,
    /// Where the parameter that the atom is passed for goes on to.
    onward: Vec<Provenance>,
    /// The qualifier that is too small, or too old.
    target: Var,
    /// The binder to name in the message, or `♦` if the value has none.
    subject: Atom,
}

impl<'a> Story<'a> {
    pub(crate) fn new(
        ast: &'a Ast,
        inferred: &'a Inferred,
        failure: &'a Failure,
        is_told: bool,
    ) -> Self {
        let solution = &inferred.solution;
        let mut steps = if is_told { solution.explain(failure) } else { Vec::new() };
        let told = steps.len();
        let mut traced = FxHashSet::default();
        while let Some(first) =
            steps.iter().find(|step| step.thread == Thread::Main).map(|step| step.atom)
            && first != Atom::FRESH
            && traced.insert(first)
        {
            steps.splice(0..0, solution.why(Atom::FRESH, solution.qualifier(first)));
        }
        let route = solution.why_precise(failure.target);
        let target = route.last().map_or(failure.target, |&(_, landing)| landing);
        let onward =
            route.iter().map(|&(origin, _)| inferred.generated.provenance(origin)).collect();
        let mut story = Self {
            ast,
            inferred,
            failure,
            prologue: steps.len() - told,
            steps,
            onward,
            target,
            subject: failure.atom,
        };
        story.subject =
            story.scoped_subject().or_else(|| story.named_subject()).unwrap_or(failure.atom);
        story
    }

    pub(crate) fn steps(&self) -> &[Step] {
        &self.steps
    }

    pub(crate) fn target_variable(&self) -> Var {
        self.target
    }

    /// Whether the failure is only that a value has no name, which an arena could give it.
    pub(crate) fn lacks_a_name(&self) -> bool {
        self.code() == Code::Unnameable || self.failure.kind == FailureKind::FreshInType
    }

    fn main_atoms(&self) -> impl DoubleEndedIterator<Item = Atom> {
        let main = self.steps.iter().filter(|step| step.thread == Thread::Main);
        main.map(|step| step.atom).chain([self.failure.atom])
    }

    /// The scoped binder that the failing atom is, stands for or reaches, if the target outlives it.
    fn scoped_subject(&self) -> Option<Atom> {
        let solution = &self.inferred.solution;
        if self.failure.kind == FailureKind::Outlives {
            return Some(self.failure.atom);
        }
        let scope = solution
            .scope(self.target)
            .filter(|_| self.failure.kind == FailureKind::Uncovered && self.target != Var::EMPTY)?;
        let is_outlived = |&atom: &Atom| {
            solution.kind(atom) == BinderKind::Scoped && !solution.is_in_scope(atom, scope)
        };
        let reached = || {
            if self.steps.is_empty() {
                Vec::new()
            } else {
                solution.closure(solution.qualifier(self.failure.atom))
            }
        };
        self.main_atoms().find(is_outlived).or_else(|| reached().into_iter().find(is_outlived))
    }

    /// For an overlap, the cell that the outermost caller shares. Otherwise the last `val` on the way.
    fn named_subject(&self) -> Option<Atom> {
        let is_val = |&atom: &Atom| {
            self.inferred.solution.is_fresh(atom)
                && self.inferred.solution.kind(atom) != BinderKind::Parameter
                && self.name(atom).is_some()
        };
        let shared = self.steps.iter().filter(|_| self.failure.kind == FailureKind::Overlap);
        self.main_atoms()
            .rfind(is_val)
            .or_else(|| shared.map(|step| step.atom).find(is_val))
            .or_else(|| self.main_atoms().rfind(|&atom| self.name(atom).is_some()))
    }

    fn name(&self, atom: Atom) -> Option<&'a str> {
        Some(
            self.ast
                .symbols
                .name(self.inferred.tree.binders[self.inferred.generated.source(atom)?].symbol?),
        )
    }

    /// How to refer to `atom` in a sentence.
    fn mention(&self, atom: Atom) -> String {
        match (self.name(atom), self.inferred.solution.kind(atom)) {
            (Some(name), _) => format!("`{name}`"),
            (None, BinderKind::Scoped) => "a scoped cell".into(),
            (None, BinderKind::Parameter) => "a function's argument".into(),
            (None, BinderKind::SelfReference | BinderKind::Opaque(_)) => {
                "what a function captures".into()
            }
            (None, _) => "a fresh value".into(),
        }
    }

    fn provenance(&self, step: &Step) -> Provenance {
        self.inferred.generated.provenance(step.origin)
    }

    fn target(&self) -> Provenance {
        self.inferred.generated.provenance(self.inferred.solution.origin(self.target))
    }

    pub(crate) fn code(&self) -> Code {
        let is_written = self.target().reason == Reason::Annotation || self.target == Var::EMPTY;
        let is_overlap = self.failure.kind == FailureKind::Overlap
            || self.inferred.solution.is_pinned_by_overlap(self.failure.target);
        match self.failure.kind {
            FailureKind::Outlives => Code::Escape,
            _ if is_overlap && is_written => Code::Overlap,
            FailureKind::Uncovered if self.scoped_subject().is_some() => Code::Escape,
            FailureKind::SelfInType | FailureKind::FreshInType => Code::Qualifier,
            _ if is_written => Code::Qualifier,
            _ => Code::Unnameable,
        }
    }

    fn marks(&self, diagnostic: &Diagnostic) -> Vec<Mark> {
        let mut marks = vec![Mark::Offence(diagnostic.labels[0].span)];
        if matches!(diagnostic.code, Code::Escape | Code::Unnameable)
            && self.failure.atom != Atom::FRESH
        {
            let own_steps =
                self.steps[self.prologue..].iter().filter(|step| step.atom == self.failure.atom);
            let uses = own_steps
                .map(|step| self.provenance(step))
                .filter(|step| action(step.reason).is_some());
            marks.extend(uses.take(1).map(|step| Mark::Use(self.subject, step.span)));
            if self.target().reason == Reason::Contents {
                marks.push(Mark::Contents(self.subject, self.target().span));
            }
        }
        marks
    }

    /// The failing constraint, unless that is inside a definition and a later use is what breaks it.
    fn offence(&self) -> Provenance {
        let failing = self.inferred.generated.provenance(self.failure.origin);
        let code = self.code();
        let is_use = |step: &Provenance| match step.reason {
            Reason::Argument | Reason::Return | Reason::Subsumption => true,
            Reason::Capture | Reason::Read => code == Code::Qualifier,
            _ => false,
        };
        let uses = self.steps.iter().map(|step| self.provenance(step)).filter(is_use);
        let later = uses.filter(|step| step.span.start >= failing.span.end);
        later
            .max_by_key(|step| (step.span.end, step.reason != Reason::Subsumption))
            .unwrap_or(failing)
    }

    fn diagnostic(&self) -> Diagnostic {
        let (code, subject, offence) = (self.code(), self.mention(self.subject), self.offence());
        let label = match (code, offence.reason) {
            (Code::Overlap, _) => format!("this reaches {subject}"),
            (_, Reason::Exit) => format!("{subject} leaves its scope here"),
            (Code::Escape, Reason::Subsumption) => format!("{subject} escapes through this"),
            (_, reason) => action(reason).map_or(format!("this reaches {subject}"), |action| {
                format!("{subject} is {action}")
            }),
        };
        let mut diagnostic =
            Diagnostic::new(code, self.message(code, &subject), offence.span, label);
        let mut path = self.path(code, offence, &subject);
        path.sort_by_key(|&(rank, ..)| rank);
        let mut seen = FxHashSet::from_iter([offence.span, Span::default()]);
        path.retain(|&(_, span, _)| seen.insert(span));
        if path.len() > LABELS {
            // The ends of a path say more than its middle.
            let rank = path[LABELS].0;
            let (start, end) = (
                path.partition_point(|step| step.0 < rank),
                path.partition_point(|step| step.0 <= rank),
            );
            let (total, room) = (path.len(), LABELS - start);
            path.truncate(end);
            path.drain(start + room / 2..end - room.div_ceil(2));
            diagnostic =
                diagnostic.note(format!("the way has {total} steps, of which {LABELS} are shown"));
        }
        path.sort_by_key(|&(_, span, _)| span);
        let diagnostic = path
            .into_iter()
            .fold(diagnostic, |diagnostic, (_, span, label)| diagnostic.label(span, label));
        self.explain_target(diagnostic, &subject)
    }

    fn message(&self, code: Code, subject: &str) -> String {
        match (code, self.failure.kind) {
            (Code::Escape, _) if self.name(self.subject).is_none() => {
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
            _ if matches!(self.target().reason, Reason::Contents | Reason::SignatureContents) => {
                format!("{subject} cannot be named in the type of the cell that would hold it")
            }
            _ => format!("{subject} would have to be named where it has no name"),
        }
    }

    fn path(&self, code: Code, offence: Provenance, subject: &str) -> Vec<(Rank, Span, String)> {
        let failing = self.inferred.generated.provenance(self.failure.origin);
        let failure = match failing.reason {
            _ if code == Code::Overlap => "the two meet here",
            Reason::Exit => "it leaves its scope here",
            Reason::Binding => "so this name reaches it",
            reason => action(reason).unwrap_or("the type of this would have to name it"),
        };
        let mut path = vec![(Rank::Essential, failing.span, failure.into())];
        if code == Code::Overlap {
            // The other party is the nearest earlier argument on the way, or else the function.
            let earlier = self.steps.iter().map(|step| self.provenance(step));
            let earlier = earlier.filter(|step| {
                step.reason == Reason::Argument && step.span.end <= offence.span.start
            });
            let other = earlier
                .max_by_key(|step| step.span.end)
                .filter(|step| self.is_same_call(step.span, offence.span));
            path.extend(other.map(|other| {
                (Rank::Essential, other.span, format!("this also reaches {subject}"))
            }));
        }
        path.extend(self.steps.iter().filter_map(|step| self.step_label(code, step)));
        let onward = |step: &Provenance| {
            Some((Rank::Direct, step.span, format!("the parameter is {}", action(step.reason)?)))
        };
        path.extend(self.onward.iter().filter_map(onward));
        path
    }

    fn is_same_call(&self, earlier: Span, later: Span) -> bool {
        let calls = self.inferred.tree.calls();
        calls.get(&later).is_some_and(|call| call.contains(earlier))
    }

    fn step_label(&self, code: Code, step: &Step) -> Option<(Rank, Span, String)> {
        let Provenance { reason, span } = self.provenance(step);
        let name = self.name(step.atom);
        let is_local = matches!(
            self.inferred.solution.kind(step.atom),
            BinderKind::Local | BinderKind::Scoped
        );
        let rank = if is_local { Rank::Direct } else { Rank::Indirect };
        let (rank, text) = match (reason, name) {
            (Reason::Allocation, _) if code == Code::Escape => {
                (Rank::Essential, "allocated here, and freed at the end of its block".into())
            }
            (Reason::Allocation, _) => (Rank::Essential, "allocated here".into()),
            (Reason::Annotation, _) if step.atom == Atom::FRESH => {
                (Rank::Direct, "declared fresh here".into())
            }
            (Reason::Annotation, Some(name)) => (rank, format!("declared to reach `{name}` here")),
            (Reason::Binding, Some(name)) if is_local => (rank, format!("this reaches `{name}`")),
            (Reason::Observation, Some(name)) if is_local => {
                (rank, format!("this involves `{name}`, so the function captures it"))
            }
            // Every curried function captures its earlier parameters.
            (Reason::Capture, _) if !is_local && step.thread == Thread::Function => return None,
            (Reason::Capture, Some(name)) => (rank, format!("`{name}` is captured here")),
            _ => (rank, action(reason)?.into()),
        };
        Some((rank, span, text))
    }

    fn explain_target(&self, diagnostic: Diagnostic, subject: &str) -> Diagnostic {
        let Provenance { reason, span } = self.target();
        let is_labelled = diagnostic.labels.iter().any(|label| label.span == span);
        match (diagnostic.code, reason) {
            _ if !matches!(self.failure.kind, FailureKind::Uncovered | FailureKind::Overlap) => {
                diagnostic
            }
            (Code::Overlap, _) => {
                let diagnostic = diagnostic.label(span, "this allows no such sharing");
                if self.steps.iter().any(|step| self.provenance(step).reason == Reason::Placement) {
                    diagnostic.note("cells in one arena count as one, so they are never separate")
                } else {
                    diagnostic
                }
            }
            (Code::Qualifier, Reason::Annotation) => {
                self.suggest_atom(diagnostic.label(span, "the qualifier is written here"), span)
            }
            (_, Reason::Annotation) => {
                diagnostic.label(span, format!("this is outside the scope of {subject}"))
            }
            (Code::Escape, Reason::Contents) if !is_labelled => {
                diagnostic.label(span, "this cell outlives it")
            }
            (_, Reason::SignatureContents) if !is_labelled => diagnostic
                .label(span, format!("the cell that this stands for is older than {subject}")),
            (Code::Unnameable, Reason::Contents) => {
                let diagnostic = if is_labelled {
                    diagnostic
                } else {
                    diagnostic.label(span, "the cell's type is fixed here")
                };
                diagnostic.note("a cell can hold only what has a name wherever its type is needed, such as an older cell or arena")
            }
            (Code::Unnameable, _) if !is_labelled && span != Span::default() => {
                diagnostic.label(span, "the type is fixed here")
            }
            _ => diagnostic,
        }
    }

    /// Offers to add the failing atom to the written qualifier at `span`, if it could stand there.
    fn suggest_atom(&self, diagnostic: Diagnostic, span: Span) -> Diagnostic {
        let solution = &self.inferred.solution;
        let atom = self.failure.atom;
        let is_in_scope =
            solution.scope(self.target).is_some_and(|scope| solution.is_in_scope(atom, scope));
        let mut atoms: Vec<_> = solution.atoms(self.target).chain([atom]).collect();
        atoms.sort_unstable();
        let names: Option<Vec<_>> = atoms
            .into_iter()
            .map(|atom| if atom == Atom::FRESH { Some("♦") } else { self.name(atom) })
            .collect();
        let is_plain =
            |names: &Vec<&str>| names.iter().collect::<FxHashSet<_>>().len() == names.len();
        match names.filter(|names| is_in_scope && self.onward.is_empty() && is_plain(names)) {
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

/// What happens to a value at a step with this reason, if that is worth a label.
fn action(reason: Reason) -> Option<&'static str> {
    Some(match reason {
        Reason::Placement => "placed in the same arena here",
        Reason::Capture => "captured here",
        Reason::Read => "read from a cell here",
        Reason::Store => "stored here",
        Reason::Argument => "passed here",
        Reason::Return => "returned here",
        _ => return None,
    })
}
