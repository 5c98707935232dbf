//! A draft of core, and the constraints that must hold of it.
//!
//! It must not know of any solution, or why a decision is on.
//!
//! One pass drafts the core program, with a variable for each qualifier, and states the premises
//! that the checker will ask of that draft. The two agree exactly: the type of a [`Value`] is the
//! one that the checker will give its term. So whatever solves the constraints passes the checker.

mod block;
mod call;
mod choice;
mod coerce;
pub(crate) mod data;
pub(crate) mod draft;
mod encoding;
mod expr;
mod function;
mod literal;
mod open;
mod place;
pub(crate) mod reason;
mod stage;
mod treatment;
pub(crate) mod types;

use reach_core::Sort;
use reach_solver::{
    Atom, BinderKind, Choice, Extent, Forecast, Origin, Position, Role, Scope, Subst, System, Var,
};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::choice::{Decision, Decisions, Dispensable, Locus};
use self::draft::{Block, Draft, DraftId, DraftKind};
use self::reason::{Provenance, Reason};
use self::types::{QTy, TyId, TypeBinding, TypeBindingId, Types};
use crate::base::index::Table;
use crate::base::options::Avoidance;
use crate::shapes::too_large;
use crate::shapes::tree::{BinderId, NodeId, Tree};
use crate::{Code, Diagnostic, Options, Span};

/// The type nodes allowed for a whole program: this many, and [`WORK_PER_NODE`].
const WORK: usize = 1_000_000;
const WORK_PER_NODE: usize = 40;

/// A generalised function, which could be given [slack](Decision::Slack).
#[derive(Debug)]
pub(crate) struct Definition {
    pub node: NodeId,
    /// The binders of its layers, among others.
    pub binders: std::ops::RangeInclusive<Atom>,
    /// The outer qualifier of its result.
    pub result: Var,
    /// Its result has no qualifier in it.
    pub is_constant: bool,
}

/// A program as a draft of core, with what reports need to know of it.
#[derive(Debug, Default)]
pub(crate) struct Generated {
    pub body: Block,
    /// The type of the program's last value.
    pub result: Option<QTy>,
    pub drafts: Table<DraftId, Draft>,
    pub types: Types,
    /// The atom and the type of each binder of a term.
    pub binders: Table<BinderId, (Atom, TyId)>,
    /// The type of each function that has a signature of its own, which binds the function's own atoms.
    pub signatures: FxHashMap<NodeId, QTy>,
    pub definitions: Vec<Definition>,
    /// The type and the number of layers of each function whose first layer may be dropped.
    pub optional_heads: Vec<(TyId, usize)>,
    /// The positions that each inferred qualifier variable generalises.
    pub homes: FxHashMap<Atom, Home>,
    pub dispensable: FxHashMap<Atom, Dispensable>,
    /// The written quantifiers that [share](Decision::Share) an open position.
    pub housed: FxHashSet<Atom>,
    /// The open qualifiers inside aliases.
    pub inside_aliases: FxHashSet<Var>,
    /// The qualifiers of the parametric form, each with the node whose type it is part of.
    pub parametric: FxHashMap<Var, NodeId>,
    /// How many values are η-expanded.
    pub coercions: usize,
    /// Errors that need no solving.
    pub diagnostics: Vec<Diagnostic>,
    /// By atom, the binder of the source that it stands for or is a copy of.
    sources: Vec<Option<BinderId>>,
    /// By origin, the two halves of its [`Provenance`], which side by side would need padding.
    reasons: Vec<Reason>,
    places: Vec<Span>,
    offers: Vec<Decision>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Home {
    pub var: Var,
    /// It is inside an alias, or elsewhere that no qualifier can be written.
    pub is_hidden: bool,
}

impl Generated {
    pub(crate) fn source(&self, atom: Atom) -> Option<BinderId> {
        self.sources[atom.index()]
    }

    pub(crate) fn atom_count(&self) -> usize {
        self.sources.len()
    }

    pub(crate) fn provenance(&self, origin: Origin) -> Provenance {
        Provenance { reason: self.reasons[origin.0 as usize], span: self.places[origin.0 as usize] }
    }

    pub(crate) fn decision(&self, choice: Choice) -> Decision {
        self.offers[choice.number() as usize]
    }
}

/// Drafts `tree` with `decisions` on, and states its constraints.
pub(crate) fn generate(
    tree: &Tree,
    options: &Options,
    decisions: &Decisions,
) -> (Generated, System) {
    let mut system = System::new();
    system.set_ablation(options.ablation);
    if options.avoidance == Avoidance::Unfolding {
        system.set_avoidance(reach_solver::Avoidance::UnfoldOnly);
    }
    let out = Generated {
        binders: vec![(Atom::FRESH, TyId::top()); tree.binders.len()].into(),
        sources: vec![None],
        reasons: vec![Reason::Bookkeeping],
        places: vec![Span::default()],
        ..Generated::default()
    };
    let mut generator = Generator {
        tree,
        options,
        decisions,
        fresh: system.fresh(NOWHERE),
        system,
        out,
        scope: Scope::ROOT,
        frame: None,
        argument: None,
        passed_on: Vec::new(),
        captured: None,
        idle: [Atom::FRESH; 2],
        type_bindings: Table::default(),
        bounds: FxHashMap::default(),
        work: WORK + WORK_PER_NODE * tree.nodes.len(),
        span: Span::default(),
    };
    generator.idle = [(); 2]
        .map(|()| generator.bind(Scope::ROOT, BinderKind::Opaque(None), generator.fresh, None));
    if let Some(patience) = generator.offer(Decision::Patience) {
        generator.system.offer_patience(patience);
    }
    if generator.is_on(Decision::UnrelatedGrowth) {
        generator.system.allow_unrelated_growth();
    }
    generator.program();
    (generator.out, generator.system)
}

/// The origin of what no explanation should mention.
const NOWHERE: Origin = Origin(0);

struct Generator<'a> {
    tree: &'a Tree,
    options: &'a Options,
    decisions: &'a Decisions,
    system: System,
    out: Generated,
    scope: Scope,
    /// The function whose body is being drafted.
    frame: Option<Frame>,
    /// The last argument to be begun.
    argument: Option<NodeId>,
    /// The substitutions of calls that are arguments of a call in progress, to be sealed with that.
    passed_on: Vec<Subst>,
    /// The last variable to be captured, after the function that did. Once is enough.
    captured: Option<(Atom, Atom)>,
    /// `{♦}`, for the self-references of types.
    fresh: Var,
    /// The self-reference and the parameter of every function type whose result is a base value.
    idle: [Atom; 2],
    type_bindings: Table<TypeBindingId, TypeBinding>,
    /// The bounds of the type variables, where they are not `Top`.
    bounds: FxHashMap<Atom, TyId>,
    /// What is left of [`WORK`].
    work: usize,
    /// The expression at hand, for errors that have no better place.
    span: Span,
}

#[derive(Clone, Copy)]
struct Frame {
    capture: Var,
    /// Younger atoms are the function's own.
    this: Atom,
}

/// A term, and the type that the checker gives it.
#[derive(Clone, Copy, Debug)]
struct Value {
    term: DraftId,
    ty: TyId,
    qual: Var,
}

impl Value {
    fn qty(self) -> QTy {
        QTy { ty: self.ty, qual: self.qual }
    }
}

impl Generator<'_> {
    fn reserve(&mut self, forecast: Forecast) {
        self.system.reserve(forecast);
        self.out.drafts.reserve(forecast);
        self.out.types.reserve(forecast);
        forecast.reserve(&mut self.out.sources);
        forecast.reserve(&mut self.out.reasons);
        forecast.reserve(&mut self.out.places);
        forecast.reserve(&mut self.out.offers);
    }

    fn origin(&mut self, reason: Reason, span: Span) -> Origin {
        self.out.reasons.push(reason);
        self.out.places.push(span);
        Origin(self.out.places.len() as u32 - 1)
    }

    fn draft(&mut self, kind: DraftKind, span: Span) -> DraftId {
        self.out.drafts.push(Draft { kind, span })
    }

    fn span_of(&self, value: Value) -> Span {
        self.out.drafts[value.term].span
    }

    fn bind(
        &mut self,
        scope: Scope,
        kind: BinderKind,
        qualifier: Var,
        source: Option<BinderId>,
    ) -> Atom {
        self.out.sources.push(source);
        self.system.bind(scope, kind, qualifier)
    }

    fn bind_parameter(
        &mut self,
        scope: Scope,
        sort: Sort,
        domain: QTy,
        source: Option<BinderId>,
    ) -> Atom {
        if sort == Sort::Term {
            return self.bind(scope, BinderKind::Parameter, domain.qual, source);
        }
        self.out.sources.push(source);
        let parameter = self.system.bind_quantifier(scope, domain.qual);
        if domain.ty != TyId::top() {
            self.bounds.insert(parameter, domain.ty);
        }
        parameter
    }

    /// An open variable in the present scope.
    fn variable(&mut self, role: Role, origin: Origin) -> Var {
        self.system.open(Position::new(self.scope, role), origin)
    }

    /// `qual ⊆ φ ∪ {♦}`. At the top level, all that is in scope is observable.
    fn observe(&mut self, qual: Var, reason: Reason, span: Span) {
        if let Some(frame) = self.frame.filter(|_| qual != Var::EMPTY) {
            let origin = self.origin(reason, span);
            self.system.observe(qual, frame.capture, Extent::Atoms, None, origin);
        }
    }

    /// The premise of `val`: a fresh initialiser's whole closure is observable.
    fn observe_if_fresh(&mut self, qual: Var, span: Span) {
        if let Some(frame) = self.frame.filter(|_| qual != Var::EMPTY) {
            let origin = self.origin(Reason::Observation, span);
            self.system.observe(qual, frame.capture, Extent::Closure, Some(Atom::FRESH), origin);
        }
    }

    /// `from <: into`.
    fn flow(&mut self, from: Var, into: Var, reason: Reason, span: Span) {
        if from != Var::EMPTY && from != into {
            let origin = self.origin(reason, span);
            self.system.sub(from, into, None, origin);
        }
    }

    /// Counts `nodes` against the limit on types. Tells whether there was room for them.
    fn spend(&mut self, nodes: usize) -> bool {
        if self.work > 0 && (self.work <= nodes || nodes > crate::shapes::TYPE_SIZE) {
            self.out.diagnostics.push(too_large(self.span));
            self.work = 0;
        }
        self.work = self.work.saturating_sub(nodes);
        self.work > 0
    }

    /// Shapes let two types through that do not match: a quantifier of a function was instantiated
    /// in that function's own body, before its type was known.
    fn mismatch(&mut self, span: Span) {
        if self.work > 0 && self.out.diagnostics.is_empty() {
            let diagnostic = Diagnostic::new(
                Code::Type,
                "the type of this value depends on a type argument in a way that is not inferred",
                span,
                "used here",
            );
            self.out.diagnostics.push(diagnostic.help(
                "write the parameter and result types of the enclosing function",
                Vec::new(),
            ));
        }
    }
}
