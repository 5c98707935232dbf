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
mod closing;
mod coerce;
pub(crate) mod data;
pub(crate) mod draft;
mod encoding;
mod expr;
mod function;
mod generated;
mod instance;
mod literal;
mod loan;
pub(crate) mod mode;
mod open;
mod place;
pub(crate) mod reason;
mod stage;
mod treatment;
pub(crate) mod types;
pub(crate) mod units;

use reach_core::Sort;
use reach_solver::{Atom, BinderKind, Extent, Origin, Position, Role, Scope, Subst, System, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use self::choice::{Context, Kinds};
pub(crate) use self::choice::{Decision, Decisions, Dispensable, Locus, Site, Use};
use self::draft::{Draft, DraftId, DraftKind};
pub(crate) use self::generated::{Definition, Generated, Home, Verdict};
use self::instance::Instances;
use self::reason::Reason;
use self::types::{QTy, TyId, TypeBinding, TypeBindingId};
use self::units::Unit;
use crate::base::index::Table;
use crate::base::options::Avoidance;
use crate::base::{budget, turns};
use crate::shapes::too_large;
use crate::shapes::tree::{BinderId, NodeId, Tree};
use crate::{Code, Diagnostic, Options, Span};

/// The draft and the system that have no unit yet, only what all units share.
pub(crate) fn begin(tree: &Tree, options: &Options) -> (Generated, System) {
    let mut system = System::new();
    system.set_ablation(options.ablation);
    if options.avoidance == Avoidance::Unfolding {
        system.set_avoidance(reach_solver::Avoidance::UnfoldOnly);
    }
    let fresh = system.fresh(NOWHERE);
    let idle = [(); 2].map(|()| system.bind(Scope::ROOT, BinderKind::Opaque(None), fresh));
    let mut generated = Generated::new(tree, fresh, idle);
    generated.budget = generated.budget.less(options.held);
    (generated, system)
}

/// Drafts `unit` with `decisions` on, in place of any earlier draft of it, and states its constraints.
pub(crate) fn generate(
    tree: &Tree,
    options: &Options,
    unit: &Unit,
    decisions: &Decisions,
    out: &mut Generated,
    system: &mut System,
) {
    out.roll_back();
    let instances = Instances::plan(decisions, &out.versions);
    let mut generator = Generator {
        tree,
        options,
        unit,
        decisions,
        kinds: Kinds::of(decisions),
        fresh: out.fresh,
        idle: out.idle,
        work: out.work,
        system,
        out,
        context: Context::ROOT,
        instances,
        reached: None,
        copies: 0,
        general: None,
        scope: Scope::ROOT,
        frame: None,
        argument: None,
        passed_on: Vec::new(),
        captured: None,
        type_bindings: Table::default(),
        bounds: FxHashMap::default(),
        pinned: FxHashMap::default(),
        branch: (TyId::top(), 0),
        span: Span::default(),
    };
    if let Some(patience) = generator.offer(Decision::Patience) {
        generator.system.offer_patience(patience);
    }
    generator.top_level();
    generator.out.unit.work = generator.work;
}

/// The budget is looked at once in so many nodes of types.
const AUDITED: usize = 1_024;

/// The origin of what no explanation should mention.
const NOWHERE: Origin = Origin(0);

struct Generator<'a> {
    tree: &'a Tree,
    options: &'a Options,
    unit: &'a Unit,
    decisions: &'a Decisions,
    kinds: Kinds,
    system: &'a mut System,
    out: &'a mut Generated,
    /// The instance that is being drafted.
    context: Context,
    instances: Instances,
    /// All that the unit's imports reach, once that has been asked.
    reached: Option<FxHashSet<Atom>>,
    /// How many instances are being drafted, one inside the other.
    copies: usize,
    /// The definition that is about to get its general signature.
    general: Option<NodeId>,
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
    /// The types of the closed `val`s that have been mentioned, as their users see them.
    pinned: FxHashMap<TyId, TyId>,
    /// The type that the branch at hand is made to fit, and how many branches came before it.
    branch: (TyId, usize),
    /// How many more type nodes are allowed.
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
            self.out.unit.diagnostics.push(too_large(self.span));
            self.work = 0;
        }
        let before = self.work;
        self.work = self.work.saturating_sub(nodes);
        if before / AUDITED != self.work / AUDITED {
            let bytes = self.system.footprint() + self.out.footprint();
            turns::grown_to(bytes);
            if self.work > 0 && bytes > self.out.budget.bytes {
                self.out.unit.diagnostics.push(budget::exhausted("inferring", self.span));
                self.work = 0;
            }
        }
        self.work > 0
    }

    /// The variable for the union of `parts`, each with the origin that explains it.
    fn join(&mut self, parts: &[(Var, Origin)]) -> Var {
        let (mut joined, mut is_own) = (Var::EMPTY, false);
        let mut first = NOWHERE;
        for &(part, origin) in parts.iter().filter(|part| part.0 != Var::EMPTY) {
            if joined == Var::EMPTY {
                (joined, first) = (part, origin);
            } else if part != joined {
                if !std::mem::replace(&mut is_own, true) {
                    joined = self.system.copy(joined, first);
                }
                self.system.subset(part, joined, origin);
            }
        }
        joined
    }

    /// Raises the limit on types for `nodes` more than the source has.
    fn allow(&mut self, nodes: usize) {
        if self.work > 0 {
            self.work += generated::WORK_PER_NODE * nodes;
        }
    }

    /// Shapes let two types through that do not match: a quantifier of a function was instantiated
    /// in that function's own body, before its type was known.
    fn mismatch(&mut self, span: Span) {
        let is_told = |told: &Diagnostic| {
            told.labels.iter().any(|it| it.span.contains(span) || span.contains(it.span))
        };
        if self.work > 0 && !self.out.unit.diagnostics.iter().any(is_told) {
            let diagnostic = Diagnostic::new(
                Code::Type,
                "the type of this value depends on a type argument in a way that is not inferred",
                span,
                "used here",
            );
            self.out.unit.diagnostics.push(diagnostic.help(
                "write the parameter and result types of the enclosing function",
                Vec::new(),
            ));
        }
    }
}
