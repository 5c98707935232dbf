//! The worklist.
//!
//! Each constraint is an *edge* that reads one variable, with a cursor at the first atom that it has
//! not seen. Unfolding a binder adds an edge that reads the binder's qualifier on behalf of the
//! same constraint.
//!
//! It must not know how a solution is read or explained.

mod allowance;
mod calls;
mod classes;
mod closure;
mod demand;
mod domain;
mod general;
mod grounds;
mod guard;
mod guess;
mod outcome;
mod preference;
mod propagate;
mod queue;
mod reread;
mod retract;
mod route;
mod scopes;
mod undo;

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::allowance::Allowance;
use self::calls::Calls;
use self::classes::Classes;
use self::closure::Reachability;
pub(crate) use self::demand::Demand;
use self::domain::Domains;
pub use self::guard::Breach;
pub use self::outcome::{Counts, FailureKind};
use self::queue::Queue;
pub(crate) use self::scopes::Scopes;
use crate::system::System;
use crate::system::ablation::Ablation;
use crate::system::constraint::{Constraint, Depth};
use crate::system::ids::{Atom, Choice, ConstraintId, EdgeId, FactId, Var, indexes};
use crate::system::recycle::Recycle;
use crate::system::variable::{BinderKind, Cause, Delivery};

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub(crate) constraint: ConstraintId,
    pub(crate) kind: EdgeKind,
    pub(crate) source: Var,
    pub(crate) cursor: u32,
    next_reader: Option<EdgeId>,
}

indexes!(EdgeId, Edge);

/// Each delivery that reached [`Solver::subqualify`].
pub(crate) type Journal = Vec<(Delivery, Demand)>;

#[derive(Clone, Copy, Debug)]
pub(crate) enum EdgeKind {
    /// Reads the constraint's own source.
    Primary,
    /// Reads the qualifier of the delivered binder, in its place.
    Unfold(Delivery),
    /// Repeats the delivery of a binder that reached nothing, once it reaches something.
    Parked(Delivery),
    /// Reads what a substitution puts in place of the delivered binder.
    Replace(Delivery, Depth),
    /// Reads a call's overlap.
    Overlap,
}

/// Who an unfolding is for. Constraints that would treat a binder alike share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Unfolder {
    Target(Var),
    Observer(Var),
    Constraint(ConstraintId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    /// The constraints are being taken in, one by one.
    Stating,
    Sweeping,
}

#[derive(Debug)]
pub(crate) struct Solver {
    pub system: System,
    pub scopes: Scopes,
    pub classes: Classes,
    pub edges: Vec<Edge>,
    pub domains: Domains,
    /// Deliveries that found no place.
    pub stuck: Vec<(Delivery, FailureKind)>,
    /// The same, before any has been turned into a flip.
    pub conflicts: Vec<Delivery>,
    /// Those of overlaps that do not count while their call is precise. Its argument may yet grow.
    waived: Vec<(Delivery, FailureKind)>,
    pub flips: BTreeSet<Choice>,
    pub breaches: BTreeSet<Breach>,
    /// A lenient guard has let something pass, in any unit.
    pub has_excused: bool,
    /// The facts that make a signature general, each with the choice that does without.
    general: FxHashMap<FactId, Choice>,
    /// The facts that would not hold if a choice were made.
    pub retractable: FxHashMap<FactId, Choice>,
    /// The same, where the choice is only a [remedy](crate::Failure::remedy).
    pub hasty: FxHashMap<FactId, Choice>,
    /// See [`crate::Solution::strained`].
    pub strained: BTreeSet<Atom>,
    pub counts: Counts,
    /// How many replacements have been looked through.
    scans: u64,
    pub allowance: Allowance,
    /// The present unit has gone past the allowance, and is not solved.
    pub is_exhausted: bool,
    stage: Stage,
    queue: Queue,
    unfolded: FxHashSet<(Atom, Unfolder)>,
    pub calls: Calls,
    /// By call, the variable with its overlap once it has one.
    overlaps: FxHashMap<EdgeId, Var>,
    reachability: Reachability,
    /// Kept only for a reference solver.
    pub journal: Option<Journal>,
    frozen: Frozen,
    /// The sweeps over the present unit.
    sweeps: u32,
}

/// How much of the solver's own tables belongs to the units before the present one.
#[derive(Clone, Copy, Debug, Default)]
struct Frozen {
    edges: usize,
    calls: usize,
    journal: usize,
    overlaps: u64,
}

impl Solver {
    pub(crate) fn new(system: System) -> Self {
        Self {
            system,
            scopes: Scopes::default(),
            classes: Classes::default(),
            edges: Vec::new(),
            domains: Domains::default(),
            stuck: Vec::new(),
            conflicts: Vec::new(),
            waived: Vec::new(),
            flips: BTreeSet::new(),
            breaches: BTreeSet::new(),
            has_excused: false,
            general: FxHashMap::default(),
            retractable: FxHashMap::default(),
            hasty: FxHashMap::default(),
            strained: BTreeSet::new(),
            counts: Counts::default(),
            scans: 0,
            allowance: Allowance::default(),
            is_exhausted: false,
            stage: Stage::Stating,
            queue: Queue::default(),
            unfolded: FxHashSet::default(),
            calls: Calls::default(),
            overlaps: FxHashMap::default(),
            reachability: Reachability::default(),
            journal: None,
            frozen: Frozen::default(),
            sweeps: 0,
        }
    }

    /// Solves the present unit.
    pub(crate) fn solve(&mut self) {
        let system = &mut self.system;
        let constraints = system.frozen.constraints..system.constraints.len();
        let _span = tracing::debug_span!("solve", constraints = constraints.len()).entered();
        self.scopes.extend(&system.binders);
        self.classes.merge(system, &self.scopes);
        system.forbidden =
            system.forbidden.iter().map(|&(var, it)| (self.classes.find(var), it)).collect();
        self.calls.begin(system);
        self.reachability.begin(system);
        let mut next = constraints.start;
        for (due, signature) in std::mem::take(&mut system.signatures) {
            self.start(std::mem::replace(&mut next, due)..due);
            self.close(&signature);
        }
        self.start(next..constraints.end);
        self.sweep();
        if self.decide_remaining_domains() {
            self.sweep();
        }
        if self.is_exhausted {
            (self.stuck, self.breaches, self.flips) = Default::default();
        }
        self.retract();
    }

    pub(crate) fn freeze(&mut self) {
        self.system.freeze();
        self.domains.freeze();
        self.frozen = Frozen {
            edges: self.edges.len(),
            calls: self.calls.edges.len(),
            journal: self.journal.as_ref().map_or(0, Vec::len),
            overlaps: self.counts.overlaps,
        };
        self.roll_back();
    }

    /// Forgets all that is not frozen, except for the work that it took.
    pub(crate) fn roll_back(&mut self) {
        self.system.roll_back();
        self.is_exhausted = false;
        self.domains.roll_back();
        self.scopes.truncate(self.system.frozen.binders);
        self.classes.truncate(self.system.frozen.vars);
        self.edges.truncate(self.frozen.edges);
        self.calls.truncate(self.frozen.calls);
        self.journal.iter_mut().for_each(|journal| journal.truncate(self.frozen.journal));
        (self.stuck, self.conflicts, self.waived, self.flips, self.breaches) = Default::default();
        (self.hasty, self.strained) = Default::default();
        self.general.recycle();
        self.retractable.recycle();
        self.unfolded.recycle();
        self.overlaps.recycle();
        (self.stage, self.sweeps, self.counts.overlaps) = (Stage::Stating, 0, self.frozen.overlaps);
    }

    pub(crate) fn forget_history(&mut self) {
        let System { constraints, facts, entries, .. } = &mut self.system;
        (*constraints, *facts) = Default::default();
        entries.truncate(1);
        entries.shrink_to_fit();
        (self.edges, self.stuck, self.calls, self.unfolded, self.domains) = Default::default();
        self.conflicts = Vec::new();
        self.system.vars.iter_mut().for_each(|variable| variable.readers = None);
    }

    /// Takes in `constraints`, and settles after each.
    fn start(&mut self, constraints: Range<usize>) {
        for id in constraints.map(|index| ConstraintId(index as u32)) {
            let constraint = self.system.constraints[id].constraint;
            let source = constraint.source();
            let edge = self.add_edge(id, EdgeKind::Primary, source);
            match constraint {
                Constraint::Admit(_) => self.calls.push(edge),
                Constraint::Narrow { from, into, .. } => self.inherit_precision(from, into, id),
                _ => {}
            }
            if !self.system.vars[source].set.members().is_empty() {
                self.run(edge);
            }
            self.settle();
        }
    }

    /// Runs edges, the earliest constraint first, until none has anything new to read.
    ///
    /// This ends: a variable only gains atoms, of which there are finitely many; an edge reads each
    /// once; and a delivery adds an edge only for a binder older than the one that led to it.
    #[inline]
    fn settle(&mut self) {
        while let Some(edge) = self.queue.pop() {
            self.run(edge);
        }
    }

    /// Revisits what depends on more than one variable, overlaps and stuck deliveries, until that
    /// adds nothing. The direction alternates, as a call can change its callee or its result.
    fn sweep(&mut self) {
        self.stage = Stage::Sweeping;
        loop {
            let before = (self.system.facts.len(), self.edges.len());
            let (first, end) = (self.frozen.calls, self.calls.edges.len());
            let is_backward = self.sweeps.is_multiple_of(2);
            for call in (first..end).map(|it| if is_backward { first + end - 1 - it } else { it }) {
                if !self.is_still_disjoint(call) {
                    self.check_overlap(self.calls.edges[call]);
                    self.settle();
                }
            }
            let waived = std::mem::take(&mut self.waived);
            for (delivery, kind) in std::mem::take(&mut self.stuck).into_iter().chain(waived) {
                if let (FailureKind::Overlap, Constraint::Admit(call)) =
                    (kind, self.constraint(delivery.edge))
                    && self.is_precise(call.argument, call.domain)
                {
                    self.waived.push((delivery, kind));
                    continue;
                }
                self.deliver(delivery);
                self.settle();
            }
            self.sweeps += 1;
            self.counts.sweeps = self.counts.sweeps.max(self.sweeps.into());
            if before == (self.system.facts.len(), self.edges.len()) {
                return;
            }
        }
    }

    fn run(&mut self, id: EdgeId) {
        let Edge { source, kind, constraint, cursor: start, .. } = self.edges[id];
        let constraint = self.system.constraints[constraint].constraint;
        if let (EdgeKind::Primary, Constraint::Observe { when: Some(guard), .. }) =
            (kind, constraint)
            && !self.system.contains(source, guard)
        {
            return;
        }
        if self.system.ablation == Some(Ablation::NoDifferences) {
            self.reread(id);
        }
        while let Some(&member) =
            self.system.vars[source].set.members().get(self.edges[id].cursor as usize)
            && !self.is_exhausted
        {
            self.edges[id].cursor += 1;
            match kind {
                EdgeKind::Parked(delivery) if self.edges[id].cursor == 1 => {
                    self.redeliver(delivery)
                }
                EdgeKind::Parked(_) => {}
                _ => self.carry(member.atom, Delivery { edge: id, fact: member.fact }, constraint),
            }
        }
        if matches!((kind, constraint), (EdgeKind::Primary, Constraint::Admit(_)))
            && self.edges[id].cursor > start
        {
            self.check_overlap(id);
        }
    }

    fn redeliver(&mut self, delivery: Delivery) {
        self.deliver(delivery);
        if matches!(self.edges[delivery.edge].kind, EdgeKind::Primary) {
            self.check_overlap(delivery.edge);
        }
    }

    fn add_edge(&mut self, constraint: ConstraintId, kind: EdgeKind, source: Var) -> EdgeId {
        let next_reader = self.system.vars[source].readers;
        let edge = EdgeId::new(self.edges.len());
        self.edges.push(Edge { constraint, kind, source, cursor: 0, next_reader });
        // A frozen variable has nothing new to tell.
        if !self.system.is_frozen(source) {
            self.system.vars[source].readers = Some(edge);
        }
        edge
    }

    /// Adds an edge that works for the same constraint as `parent`.
    fn spawn(&mut self, parent: EdgeId, kind: EdgeKind, source: Var) {
        if source == Var::EMPTY {
            return;
        }
        let constraint = self.edges[parent].constraint;
        let edge = self.add_edge(constraint, kind, source);
        if !self.system.vars[source].set.members().is_empty() {
            self.queue.push(constraint, edge);
        }
    }

    /// Records `atom ∈ var`, unless that is known.
    #[inline(always)]
    fn add(&mut self, atom: Atom, var: Var, cause: Cause) -> Option<FactId> {
        (!self.system.contains(var, atom)).then(|| self.add_new(atom, var, cause))
    }

    #[inline(never)]
    fn add_new(&mut self, atom: Atom, var: Var, cause: Cause) -> FactId {
        debug_assert!(!self.system.is_frozen(var));
        let fact = self.system.insert_new(atom, var, cause);
        tracing::trace!(atom = atom.0, var = var.0, "add");
        let variable = &mut self.system.vars[var];
        let (mut reader, is_owned) = (variable.readers, variable.is_owned);
        if std::mem::take(&mut variable.is_cached) {
            self.reachability.forget();
        }
        if atom != Atom::FRESH && is_owned {
            self.note_growth(var);
        }
        while let Some(id) = reader {
            let edge = &self.edges[id];
            self.scans += 1;
            self.queue.push(edge.constraint, id);
            reader = edge.next_reader;
        }
        fact
    }

    fn flip(&mut self, choice: Choice) {
        if self.flips.insert(choice) {
            tracing::debug!(choice = choice.number(), "flip");
        }
    }

    pub(crate) fn atom(&self, delivery: Delivery) -> Atom {
        self.system.facts[delivery.fact].atom
    }

    pub(crate) fn constraint(&self, edge: EdgeId) -> Constraint {
        self.system.constraints[self.edges[edge].constraint].constraint
    }

    /// Whether `var` may be given `binder`: by its scope if it is open, and if it is not, by having it.
    #[inline(always)]
    fn can_hold(&self, var: Var, binder: Atom) -> bool {
        let Some(position) = self.system.position(var) else {
            return self.system.contains(var, binder);
        };
        match self.system.binders[binder].kind {
            BinderKind::SelfReference | BinderKind::Opaque(_) => {
                position.this == Some(binder) || self.scopes.has(position.anchor, binder)
            }
            _ => self.scopes.has(position.scope, binder),
        }
    }
}
