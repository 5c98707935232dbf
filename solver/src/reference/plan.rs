//! The decisions of the fast solver that are not monotone.
//!
//! A plan says what to do with an atom *if* it is demanded. It never says that it is: an engine has
//! to derive that, and it checks that the variables on each way can name what they get.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::problem::Problem;
use crate::system::constraint::Constraint;
use crate::system::ids::{Atom, ConstraintId, Var};
use crate::{Failure, Role, Solution, System};

/// A system, and the decisions that the fast solver took on it: which domains have `♦`, which calls
/// take the growing rule, and which demands are met otherwise than by naming the atom.
#[derive(Debug)]
pub struct Plan {
    pub(super) problem: Problem,
    /// The `♦` of each domain that has one, and what was put into signatures as they were closed.
    pub(super) chosen: Vec<(Atom, Var)>,
    growing_calls: FxHashSet<ConstraintId>,
    /// The demands that are not named although they could be.
    spared: FxHashSet<Demanded>,
    detours: FxHashMap<Channel, BTreeSet<(Atom, Detour)>>,
    /// Where the fast solver fails. It is for the comparison, and no engine reads it.
    pub(super) failed: BTreeSet<ConstraintId>,
}

/// A stream of demands on the target of a `<:` or on the domain of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Channel {
    pub constraint: ConstraintId,
    pub side: Side,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    /// The left side of a `<:`, or a call's argument.
    Source,
    /// A call's overlap.
    Overlap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Demanded {
    pub channel: Channel,
    pub atom: Atom,
}

/// What is done about a demanded atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Detour {
    /// It is named although the rule would not ask for that, as before a domain gets `♦`.
    Name,
    /// Its qualifier is demanded.
    Unfold,
    /// The target's base gets this quantifier, parameter, self-reference or `♦`.
    Proxy(Atom),
    /// It goes into this instance, argument or capture set.
    Grow(Var),
}

/// What the fast solver did about its demands.
#[derive(Debug, Default)]
pub(crate) struct Record {
    pub considered: Vec<Demanded>,
    pub unfolded: Vec<Demanded>,
    /// Each atom that a demand put into a variable.
    pub placed: Vec<(Demanded, Atom, Var)>,
    pub growing_calls: FxHashSet<ConstraintId>,
    pub general: Vec<(Atom, Var)>,
}

/// Takes the notes for a [`Plan`] while a system is solved unit by unit.
#[derive(Debug, Default)]
pub struct Recorder(Problem);

impl Recorder {
    /// Solves the unit that has been stated, on record.
    pub fn solve_unit(&mut self, solution: &mut Solution) {
        self.0.take_in(&solution.solver.system);
        solution.solver.journal.get_or_insert_default();
        solution.take_in();
    }

    /// The plan of all the units that `solution` has.
    pub fn plan(mut self, solution: &mut Solution) -> Plan {
        self.0.narrow_equal_positions();
        let record = solution.solver.record();
        Plan::new(self.0, record, solution)
    }
}

impl Plan {
    /// [Solves](System::solve) `system`, and notes the decisions that this takes.
    pub fn solve(system: System) -> (Solution, Plan) {
        let (mut solution, mut recorder) = (Solution::new(system), Recorder::default());
        recorder.solve_unit(&mut solution);
        let plan = recorder.plan(&mut solution);
        (solution, plan)
    }

    fn new(problem: Problem, record: Record, solution: &Solution) -> Self {
        let constraint =
            |failure: &Failure| solution.solver.edges[failure.delivery.edge].constraint;
        let is_fresh_domain = |&var: &Var| {
            matches!(problem.role(var), Some(Role::Domain(_)))
                && solution.contains(var, Atom::FRESH)
        };
        let mut plan = Plan {
            chosen: problem
                .vars()
                .filter(is_fresh_domain)
                .map(|var| (Atom::FRESH, var))
                .chain(record.general)
                .collect(),
            problem,
            growing_calls: record.growing_calls,
            spared: FxHashSet::default(),
            detours: FxHashMap::default(),
            failed: solution.failures().iter().map(constraint).collect(),
        };
        for demand in record.considered {
            if let Some((name, base)) = plan.usual_naming(demand, solution)
                && !solution.contains(base, name)
            {
                plan.spared.insert(demand);
            }
        }
        for demand in record.unfolded {
            plan.add_detour(demand, Detour::Unfold);
        }
        for (demand, atom, var) in record.placed {
            if let Some(way) = plan.classify(demand, atom, var, solution) {
                plan.add_detour(demand, way);
            }
        }
        plan
    }

    fn add_detour(&mut self, demand: Demanded, way: Detour) {
        self.detours.entry(demand.channel).or_default().insert((demand.atom, way));
    }

    /// The fact that the rule for naming draws from `demand`.
    fn usual_naming(&self, demand: Demanded, solution: &Solution) -> Option<(Atom, Var)> {
        let own = self.problem.qualifier(demand.atom);
        let matters = match demand.channel.side {
            Side::Source => {
                self.problem.always_matters(demand.atom) || solution.atoms(own).len() > 0
            }
            Side::Overlap => solution.contains(own, Atom::FRESH),
        };
        let base = self.problem.base(self.target(demand.channel));
        Some((self.usual_name(demand).filter(|_| matters)?, base))
    }

    /// The detour that `demand` took to put `atom` into `var`, if the rules do not do that anyway.
    fn classify(
        &self,
        demand: Demanded,
        atom: Atom,
        var: Var,
        solution: &Solution,
    ) -> Option<Detour> {
        let target = self.target(demand.channel);
        let is_base = var == solution.class(self.problem.base(target));
        let is_observed = demand.channel.side == Side::Overlap
            && self.is_in_force(demand.channel)
            && matches!(self.problem.constraint(demand.channel.constraint),
                Constraint::Admit(call) if call.observer == Some(var));
        if is_base && self.problem.name(target, demand.atom) == Some(atom) {
            self.usual_naming(demand, solution).is_none().then_some(Detour::Name)
        } else if atom == Atom::FRESH && matches!(self.problem.role(var), Some(Role::Domain(_))) {
            None
        } else if atom == demand.atom {
            (!is_observed).then_some(Detour::Grow(var))
        } else {
            is_base.then_some(Detour::Proxy(atom))
        }
    }

    pub(super) fn target(&self, channel: Channel) -> Var {
        self.problem.constraint(channel.constraint).target()
    }

    /// Whether the rule that the constraint takes is the one that `channel` belongs to.
    pub(super) fn is_in_force(&self, channel: Channel) -> bool {
        self.growing_calls.contains(&channel.constraint) == (channel.side == Side::Overlap)
    }

    /// What the base of the target gets for `demand`, provided that the atom matters: on the side of
    /// the source unless it is a local that reaches nothing, and in an overlap if it is a fresh binder.
    pub(super) fn usual_name(&self, demand: Demanded) -> Option<Atom> {
        if !self.is_in_force(demand.channel) || self.spared.contains(&demand) {
            return None;
        }
        self.problem.name(self.target(demand.channel), demand.atom)
    }

    pub(super) fn detours(&self, channel: Channel) -> impl Iterator<Item = (Atom, Detour)> + '_ {
        self.detours.get(&channel).into_iter().flatten().copied()
    }

    pub(super) fn has_detour(&self, channel: Channel, atom: Atom, way: Detour) -> bool {
        self.detours.get(&channel).is_some_and(|detours| detours.contains(&(atom, way)))
    }

    /// The fact that follows if `atom` is demanded and takes `way`.
    pub(super) fn outcome(&self, channel: Channel, atom: Atom, way: Detour) -> Option<(Atom, Var)> {
        let target = self.target(channel);
        let (atom, var) = match way {
            Detour::Name => (self.problem.name(target, atom)?, self.problem.base(target)),
            Detour::Unfold => return None,
            Detour::Proxy(proxy) => (proxy, self.problem.base(target)),
            Detour::Grow(var) => (atom, var),
        };
        self.problem.can_name(var, atom).then_some((atom, var))
    }
}
