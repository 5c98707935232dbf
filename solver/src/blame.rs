//! Failures, and the chains of constraints behind facts.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::constraint::Constraint;
use crate::ids::{Atom, Choice, EdgeId, FactId, Origin, Var};
use crate::solve::{EdgeKind, Solver};
use crate::variable::{Cause, Delivery};

/// An atom that a constraint could not accommodate.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Failure {
    /// What went wrong.
    pub kind: FailureKind,
    /// The atom.
    pub atom: Atom,
    /// The origin of the constraint.
    pub origin: Origin,
    /// The variable that the atom was bound for, before any substitution.
    pub target: Var,
    /// A choice that might make the failure go away. Unlike a flip, it is only worth a try.
    pub remedy: Option<Choice>,
    pub(crate) delivery: Delivery,
}

/// The kind of a [`Failure`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FailureKind {
    /// The target is written without the atom, or can neither name nor avoid it.
    Uncovered,
    /// The same, for an atom that a call's argument and function both reach.
    Overlap,
    /// A scoped binder is reachable from outside its scope.
    Outlives,
    /// A fresh argument would be substituted inside a type.
    FreshInType,
    /// A function would be substituted for its self-reference inside a type.
    SelfInType,
    /// An excluded atom is there.
    Excluded,
}

/// One move of one atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The atom that moves.
    pub atom: Atom,
    /// The origin of the constraint that moves it, or of the variable in which it is given.
    pub origin: Origin,
    /// Its part in the story.
    pub thread: Thread,
}

/// The part that a [`Step`] plays in an explanation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Thread {
    /// It moves the atom in question, or what that atom stands in for.
    Main,
    /// It moves a binder that carries the atom along.
    Carrier,
    /// It leads from the function of an overlapping call to the atom.
    Function,
}

struct Story {
    steps: Vec<Step>,
    /// The calls with an overlap, each with the fact that says so.
    meetings: Vec<(EdgeId, FactId)>,
}

/// What is left to tell of a story, which is told backward.
enum Task {
    Fact(FactId),
    Delivery(Delivery),
}

/// What a part of a story shows.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Bearing {
    Cause,
    /// Only that some call passes something for a quantifier. Any other such call would do.
    Witness,
}

impl Solver {
    pub(crate) fn origin(&self, edge: EdgeId) -> Origin {
        self.system.constraints[self.edges[edge].constraint].origin
    }

    /// Turns each stuck delivery that a choice could help into a flip.
    /// A preference is given up only when no repair is pending, as the repair may make that needless.
    pub(crate) fn retract(&mut self) {
        let mut searched = FxHashMap::default();
        let mut retractions = Vec::new();
        self.conflicts = self.stuck.iter().map(|&(delivery, _)| delivery).collect();
        for (delivery, kind) in std::mem::take(&mut self.stuck) {
            let constraint = self.constraint(delivery.edge);
            tracing::debug!(atom = self.atom(delivery).0, ?kind, ?constraint, "stuck");
            let repair = match constraint {
                Constraint::Sub { repair, .. } | Constraint::Narrow { repair, .. } => repair,
                _ => None,
            };
            let is_retractable = match kind {
                FailureKind::Uncovered | FailureKind::Outlives => {
                    repair.is_none() || self.atom(delivery) == Atom::FRESH
                }
                FailureKind::Overlap => {
                    self.system.position(self.system.base(constraint.target())).is_some()
                }
                _ => false,
            };
            match (
                is_retractable.then(|| self.retractable_behind(delivery, &mut searched)).flatten(),
                repair,
            ) {
                (Some(preference), _) => retractions.push(preference),
                (None, Some(repair)) => _ = self.flips.insert(repair),
                (None, None) => self.stuck.push((delivery, kind)),
            }
        }
        if self.flips.is_empty() {
            self.flips.extend(retractions);
        }
    }

    /// For each stuck delivery, a choice that would take away something that it rests on.
    pub(crate) fn remedies(&self) -> Vec<Option<Choice>> {
        let (mut visited, mut searched) = (FxHashSet::default(), FxHashMap::default());
        let remedy = |&(delivery, kind): &(Delivery, FailureKind)| {
            match self.alternative_behind(delivery, &mut visited) {
                Ok(choice) => Some(choice),
                // What the outermost caller shares could be unfolded, if it were not for a preferred `♦`.
                Err(Some(fact)) if kind == FailureKind::Overlap => {
                    self.retractable_behind(Delivery { fact, ..delivery }, &mut searched)
                }
                Err(_) => None,
            }
        };
        self.stuck.iter().map(remedy).collect()
    }

    /// The nearest alternative, or else the farthest overlap, that `last` rests on.
    fn alternative_behind(
        &self,
        last: Delivery,
        visited: &mut FxHashSet<FactId>,
    ) -> Result<Choice, Option<FactId>> {
        let mut farthest = None;
        for id in self.grounds(last, visited) {
            let fact = self.system.facts[id];
            let alternative = (self.system.alternatives.get(&fact.var))
                .or_else(|| self.retractable.get(&id))
                .or_else(|| self.hasty.get(&id));
            match (alternative, fact.cause()) {
                (Some(&choice), _) if fact.atom != Atom::FRESH => return Ok(choice),
                (_, Cause::Overlap(_)) => farthest = Some(id),
                _ => {}
            }
        }
        Err(farthest)
    }

    pub(crate) fn variables_behind(&self, last: Delivery) -> Vec<Var> {
        self.grounds(last, &mut FxHashSet::default()).map(|id| self.system.facts[id].var).collect()
    }

    /// The facts that `last` rests on and that are not `visited` yet, the nearest first.
    pub(crate) fn grounds(
        &self,
        last: Delivery,
        visited: &mut FxHashSet<FactId>,
    ) -> impl Iterator<Item = FactId> {
        let mut pending = VecDeque::from_iter(self.premises(last));
        std::iter::from_fn(move || {
            let id = std::iter::from_fn(|| pending.pop_front()).find(|&id| visited.insert(id))?;
            let fact = self.system.facts[id];
            match fact.cause() {
                Cause::Given => {}
                Cause::Delivery(delivery) | Cause::Routed(delivery) => {
                    pending.extend(self.premises(delivery))
                }
                Cause::Overlap(edge) => {
                    if let Constraint::Admit(call) = self.constraint(edge) {
                        let sides = [call.argument, call.function].into_iter();
                        pending.extend(sides.flat_map(|side| self.path(side, fact.atom, id)));
                    }
                }
            }
            Some(id)
        })
    }

    /// The delivered fact, and those of the binders in whose place it is delivered.
    fn premises(&self, delivery: Delivery) -> impl Iterator<Item = FactId> {
        let carrier = |delivery: &Delivery| match self.edges[delivery.edge].kind {
            EdgeKind::Unfold(carrier) | EdgeKind::Replace(carrier, ..) => Some(carrier),
            _ => None,
        };
        std::iter::successors(Some(delivery), carrier).map(|delivery| delivery.fact)
    }

    /// The nearest preference without which the atom would not be here, or would not be fresh.
    fn retractable_behind(
        &self,
        last: Delivery,
        searched: &mut FxHashMap<FactId, Option<Choice>>,
    ) -> Option<Choice> {
        let mut path = Vec::new();
        let mut next = Some(last.fact);
        let mut found = None;
        while let Some(id) = next {
            if let Some(&known) = searched.get(&id) {
                found = known;
                break;
            }
            searched.insert(id, None);
            path.push(id);
            let fact = self.system.facts[id];
            found = self.retractable.get(&id).copied();
            next = match fact.cause() {
                Cause::Delivery(delivery) => {
                    found = found.or_else(|| self.retractable_replaced(delivery.edge));
                    Some(delivery.fact)
                }
                _ => self.system.own(fact.atom).set.fact(Atom::FRESH),
            };
            if found.is_some() {
                break;
            }
        }
        searched.extend(path.into_iter().map(|fact| (fact, found)));
        found.or_else(|| {
            let fresh = self.system.own(self.atom(last)).set.fact(Atom::FRESH)?;
            self.retractable_behind(Delivery { fact: fresh, ..last }, searched)
        })
    }

    /// The preference behind the binder that `edge` replaces, through any renaming.
    fn retractable_replaced(&self, edge: EdgeId) -> Option<Choice> {
        let EdgeKind::Replace(mut binder, ..) = self.edges[edge].kind else { return None };
        loop {
            match (self.retractable.get(&binder.fact), self.system.facts[binder.fact].cause()) {
                (Some(&choice), _) => return Some(choice),
                (None, Cause::Delivery(earlier))
                    if matches!(self.constraint(earlier.edge), Constraint::Substitute { .. }) =>
                {
                    binder = earlier;
                }
                _ => return None,
            }
        }
    }

    pub(crate) fn story_of_delivery(&self, delivery: Delivery) -> Vec<Step> {
        self.story(Task::Delivery(delivery)).steps
    }

    pub(crate) fn meetings_behind(&self, delivery: Delivery) -> Vec<Origin> {
        let meetings = self.story(Task::Delivery(delivery)).meetings;
        meetings.into_iter().map(|(call, _)| self.origin(call)).collect()
    }

    pub(crate) fn routes_behind(&self, delivery: Delivery) -> Vec<Vec<Atom>> {
        let routes = |(call, shared): (EdgeId, FactId)| {
            let Constraint::Admit(call) = self.constraint(call) else { return None };
            Some([call.function, call.argument].map(|side| {
                let path = self.path(side, self.system.facts[shared].atom, shared);
                path.into_iter().rev().map(|fact| self.system.facts[fact].atom).collect()
            }))
        };
        self.story(Task::Delivery(delivery))
            .meetings
            .into_iter()
            .filter_map(routes)
            .flatten()
            .collect()
    }

    pub(crate) fn story_of_fact(&self, fact: FactId) -> Vec<Step> {
        self.story(Task::Fact(fact)).steps
    }

    fn story(&self, last: Task) -> Story {
        let (mut steps, mut meetings) = (Vec::new(), Vec::new());
        let mut told = FxHashSet::default();
        let mut tasks = vec![(last, Thread::Main, Bearing::Cause)];
        while let Some((task, thread, bearing)) = tasks.pop() {
            let step = |atom, origin| Step { atom, origin, thread };
            match task {
                Task::Delivery(delivery) => {
                    steps.push(step(self.atom(delivery), self.origin(delivery.edge)));
                    tasks.push((Task::Fact(delivery.fact), thread, bearing));
                    if let EdgeKind::Unfold(carrier) | EdgeKind::Replace(carrier, ..) =
                        self.edges[delivery.edge].kind
                    {
                        let thread = if thread == Thread::Main { Thread::Carrier } else { thread };
                        tasks.push((Task::Delivery(carrier), thread, bearing));
                    }
                }
                Task::Fact(id) if told.insert(id) => {
                    let fact = self.system.facts[id];
                    match fact.cause() {
                        Cause::Given => {
                            steps.push(step(fact.atom, self.system.vars[fact.var].origin));
                        }
                        // Why a carrier was first needed is some other atom's story.
                        Cause::Routed(_) if thread == Thread::Carrier => {}
                        Cause::Routed(delivery) if !self.is_shared(delivery) => {
                            tasks.push((Task::Delivery(delivery), thread, Bearing::Witness));
                        }
                        Cause::Delivery(delivery) | Cause::Routed(delivery) => {
                            tasks.push((Task::Delivery(delivery), thread, bearing));
                        }
                        Cause::Overlap(edge) => {
                            steps.push(step(fact.atom, self.origin(edge)));
                            if bearing == Bearing::Cause {
                                meetings.push((edge, id));
                            }
                            let Constraint::Admit(call) = self.constraint(edge) else { continue };
                            for (side, thread) in
                                [(call.function, Thread::Function), (call.argument, thread)]
                            {
                                let path = self.path(side, fact.atom, id).into_iter();
                                tasks.extend(path.map(|fact| (Task::Fact(fact), thread, bearing)));
                            }
                        }
                    }
                }
                Task::Fact(_) => {}
            }
        }
        steps.reverse();
        Story { steps, meetings }
    }

    /// Whether `delivery` rests directly on the overlap of its own call.
    fn is_shared(&self, delivery: Delivery) -> bool {
        self.premises(delivery).any(|id| {
            matches!(self.system.facts[id].cause(), Cause::Overlap(call)
                if self.edges[call].constraint == self.edges[delivery.edge].constraint)
        })
    }

    /// The facts on a shortest path from `sought` back to `var`, through binders' qualifiers.
    /// It has only facts from `before`, as later ones may be consequences of what it explains.
    pub(crate) fn path(&self, var: Var, sought: Atom, before: FactId) -> Vec<FactId> {
        let mut arrival: FxHashMap<Atom, (FactId, Option<Atom>)> = FxHashMap::default();
        let mut frontier = VecDeque::from([(var, None)]);
        while let Some((var, from)) = frontier.pop_front()
            && !arrival.contains_key(&sought)
        {
            for member in self.system.vars[var]
                .set
                .members()
                .iter()
                .filter(|member| member.atom >= sought && member.fact < before)
            {
                arrival.entry(member.atom).or_insert_with(|| {
                    frontier
                        .push_back((self.system.binders[member.atom].qualifier, Some(member.atom)));
                    (member.fact, from)
                });
            }
        }
        let path = std::iter::successors(arrival.get(&sought), |(_, from)| arrival.get(&(*from)?));
        path.map(|&(fact, _)| fact).collect()
    }
}
