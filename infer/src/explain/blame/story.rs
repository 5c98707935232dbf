//! What a failure of the solver is about: its code, its subject, and the steps that lead to it.

use reach_solver::{Atom, BinderKind, Failure, FailureKind, Step, Thread, Var};
use rustc_hash::FxHashSet;

use crate::Code;
use crate::constraints::reason::{Provenance, Reason};
use crate::search::Inferred;
use crate::syntax::ast::Ast;

/// A failure, from the allocation to the place that cannot take it.
pub(crate) struct Story<'a> {
    pub(super) ast: &'a Ast,
    pub(super) inferred: &'a Inferred,
    pub(super) failure: &'a Failure,
    /// How the atom came to be fresh, and then how it came to the failure.
    pub(super) steps: Vec<Step>,
    /// How many of the steps are about the freshness.
    pub(super) prologue: usize,
    /// Where the parameter that the atom is passed for goes on to.
    pub(super) onward: Vec<Provenance>,
    /// The qualifier that is too small, or too old.
    pub(super) target: Var,
    /// The binder to name in the message, or `♦` if the value has none.
    pub(super) subject: Atom,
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
        let mut trace = |steps: &mut Vec<Step>, atom: Option<Atom>| {
            let atom = atom.filter(|&atom| atom != Atom::FRESH && traced.insert(atom))?;
            let before = solution.why(Atom::FRESH, solution.qualifier(atom));
            (!before.is_empty()).then(|| _ = steps.splice(0..0, before))
        };
        while let Some(first) = steps.iter().find(|step| step.thread == Thread::Main) {
            // A recursive call can put a quantifier in its own domain. Its `♦` still has a source.
            let (first, own) = (first.atom, (steps.len() == told).then_some(failure.atom));
            if trace(&mut steps, Some(first)).or_else(|| trace(&mut steps, own)).is_none() {
                break;
            }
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

    pub(super) fn name(&self, atom: Atom) -> Option<&'a str> {
        Some(
            self.ast
                .symbols
                .name(self.inferred.tree.binders[self.inferred.generated.source(atom)?].symbol?),
        )
    }

    /// How to refer to the subject in a sentence.
    pub(super) fn mention(&self) -> String {
        let is_allocation = |step: &Step| self.provenance(step).reason == Reason::Allocation;
        match (self.name(self.subject), self.inferred.solution.kind(self.subject)) {
            (Some(name), _) => format!("`{name}`"),
            (None, BinderKind::Scoped) => "a scoped cell".into(),
            (None, _) if self.steps.iter().any(is_allocation) => "a fresh value".into(),
            (None, BinderKind::Parameter) => "a function's argument".into(),
            (None, BinderKind::SelfReference | BinderKind::Opaque(_)) => {
                "what a function captures".into()
            }
            (None, _) => "a fresh value".into(),
        }
    }

    pub(super) fn provenance(&self, step: &Step) -> Provenance {
        self.inferred.generated.provenance(step.origin)
    }

    pub(super) fn target(&self) -> Provenance {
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

    /// The constraint that fails.
    pub(super) fn failing(&self) -> Provenance {
        self.inferred.generated.provenance(self.failure.origin)
    }

    pub(super) fn is_local(&self, atom: Atom) -> bool {
        atom != Atom::FRESH
            && matches!(self.inferred.solution.kind(atom), BinderKind::Local | BinderKind::Scoped)
    }
}
