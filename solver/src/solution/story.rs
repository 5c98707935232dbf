//! Failures, and the chains of constraints behind facts.

use rustc_hash::FxHashSet;

use crate::solve::{EdgeKind, FailureKind, Solver};
use crate::system::constraint::Constraint;
use crate::system::ids::{Atom, Choice, EdgeId, FactId, Origin, Var};
use crate::system::variable::{Cause, Delivery};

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
    /// It finds the atom on both sides of a call. Only [`Derivations`](crate::Derivations) tell this apart.
    Overlap,
    /// It adds the atom to the argument or instance with this origin, which did not bring it. As
    /// for an overlap, only derivations have such a step.
    Widening,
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
}
