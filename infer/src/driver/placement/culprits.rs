//! From the solver's failures to the allocations behind them.

use reach_solver::{Atom, BinderKind, Origin, Thread, Var};

use super::additions::{Additions, Role};
use super::backflow::Backflow;
use super::layout::Site;
use super::outline::{DeclarationId, Outline, TemporaryId};
use crate::constraints::reason::Reason;
use crate::explain::blame::{STEPS, Story};
use crate::search::Inferred;
use crate::syntax::ast::Ast;
use crate::{Code, Span};

/// So many of a story's last steps are searched for a temporary.
const LAST_STEPS: usize = 16;

/// The solution of a text with `additions`.
#[derive(Clone, Copy)]
pub(super) struct Trial<'a> {
    pub outline: &'a Outline,
    pub additions: &'a Additions,
    pub ast: &'a Ast,
    pub inferred: &'a Inferred,
}

/// A failure as placement sees it. Its spans are in the original text.
#[derive(Clone, Debug)]
pub(super) struct Culprit {
    pub lack: Lack,
    /// Where the cells come from that the failure is about.
    pub sources: Vec<(Source, Handle)>,
    /// What has the qualifier that is to hold them, if that has a place.
    pub target: Option<Span>,
    /// The class of that qualifier.
    pub class: Var,
    /// Everywhere that the failure leads through, in order.
    pub trail: Vec<Span>,
    /// The operand whose name would do.
    pub temporary: Option<TemporaryId>,
    /// The operands whose names have not done.
    pub outgrown: Vec<TemporaryId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lack {
    Name,
    /// No arena mends it, and one that is shared may have caused it.
    Separation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    /// A site, or the arena that it is in.
    Site(Site),
    /// An allocation that cannot be edited.
    Imported(Span),
    /// The `♦` that a function in a field has by default.
    Field(DeclarationId),
}

/// Where the program first gives a value a name of its own, by which it can tell it from others.
pub(super) type Handle = Option<Span>;

impl Culprit {
    pub(super) fn declarations(&self) -> impl Iterator<Item = DeclarationId> {
        self.sources.iter().filter_map(|&(source, _)| match source {
            Source::Field(declaration) => Some(declaration),
            Source::Site(_) | Source::Imported(_) => None,
        })
    }

    pub(super) fn sites(&self) -> impl Iterator<Item = (Site, Handle)> {
        self.sources.iter().filter_map(|&(source, handle)| match source {
            Source::Site(site) => Some((site, handle)),
            Source::Imported(_) | Source::Field(_) => None,
        })
    }
}

impl Trial<'_> {
    pub(super) fn culprits(self) -> Vec<Culprit> {
        let (mut found, mut steps) = (Vec::new(), 0);
        for failure in self.inferred.faults() {
            let story = Story::new(self.ast, self.inferred, failure, steps < STEPS);
            steps += story.steps().len();
            if story.code() != Code::Escape {
                found.push((failure, self.culprit(&story, failure.atom, failure.origin)));
            }
        }
        // A story tells of one way in which `♦` arrived. The rest are found here, or each would take
        // a round. No variable is searched twice, so the oldest target goes first.
        found.sort_by_key(|(_, culprit)| culprit.target.map(|target| target.start));
        let mut unnamed: Vec<_> = found.iter_mut().filter(|it| it.1.lack == Lack::Name).collect();
        if !unnamed.is_empty() {
            let mut backflow = Backflow::new(self, unnamed.iter().map(|it| it.0.origin));
            unnamed.iter_mut().for_each(|(failure, culprit)| backflow.run(failure, culprit));
        }
        let culprits = found.into_iter().map(|(_, culprit)| culprit);
        culprits.inspect(|culprit| tracing::debug!(?culprit, "blamed")).collect()
    }

    fn culprit(self, story: &Story, atom: Atom, origin: Origin) -> Culprit {
        let solution = &self.inferred.solution;
        let main = || story.steps().iter().filter(|step| step.thread == Thread::Main);
        let atoms = || main().map(|step| step.atom).chain([atom]);
        let handle = atoms().find_map(|atom| self.handle(atom));
        let variable = story.target_variable();
        let target = self.span(solution.origin(variable));
        let mut last = main().rev().filter_map(|step| self.span(step.origin)).take(LAST_STEPS);
        let fresh = main().filter(|step| step.atom == Atom::FRESH);
        let trail = story.steps().iter().map(|step| step.origin).chain([origin]);
        Culprit {
            lack: if story.lacks_a_name() { Lack::Name } else { Lack::Separation },
            sources: fresh.filter_map(|step| Some((self.source(step.origin)?, handle))).collect(),
            target,
            class: solution.class(variable),
            trail: trail.filter_map(|origin| self.span(origin)).collect(),
            temporary: target.and_then(|it| last.find_map(|span| self.outline.temporary(span, it))),
            outgrown: atoms().filter_map(|atom| self.temporary(atom)).collect(),
        }
    }

    fn span(self, origin: Origin) -> Option<Span> {
        let span = self.inferred.generated.provenance(origin).span;
        (span != Span::default()).then(|| self.additions.original(span))
    }

    /// What `origin` is, if it makes values fresh and placement may have a say in that.
    pub(super) fn source(self, origin: Origin) -> Option<Source> {
        let provenance = self.inferred.generated.provenance(origin);
        if provenance.reason == Reason::Annotation && !self.additions.is_inside(provenance.span) {
            return self
                .outline
                .declaration(self.additions.original(provenance.span))
                .map(Source::Field);
        }
        if provenance.reason != Reason::Allocation {
            return None;
        }
        if provenance.span.start < self.inferred.tree.own_start() {
            return Some(Source::Imported(provenance.span));
        }
        Some(Source::Site(match self.additions.role_at(provenance.span) {
            Some(Role::Declaration(site) | Role::Argument(site)) => site,
            _ => self.outline.allocation(self.additions.original(provenance.span))?.into(),
        }))
    }

    pub(super) fn is_local(self, atom: Atom) -> bool {
        atom != Atom::FRESH && self.inferred.solution.kind(atom) == BinderKind::Local
    }

    /// Where the edited text names the local `atom`.
    fn name(self, atom: Atom) -> Option<Span> {
        let source = self.is_local(atom).then(|| self.inferred.generated.source(atom))??;
        let binder = &self.inferred.tree.binders[source];
        binder.symbol.map(|_| binder.span)
    }

    pub(super) fn handle(self, atom: Atom) -> Handle {
        let name = self.name(atom).filter(|&name| !self.additions.is_inside(name))?;
        Some(self.additions.original(name))
    }

    /// The temporary that `atom` is the added name of.
    pub(super) fn temporary(self, atom: Atom) -> Option<TemporaryId> {
        let Role::Name(temporary) = self.additions.role_at(self.name(atom)?)? else { return None };
        Some(temporary)
    }
}
