//! The shortest derivation of a fact, searched for only when it is asked for.
//!
//! Solving records how each fact *first* came about. This looks at every way in which the solved
//! edges bring it about. It gathers those breadth-first, backward from the fact, and then settles
//! them forward in order of length. A plain walk would not do, as a binder that is unfolded or
//! replaced needs two premises: how it came to hold the atom, and how it came to the constraint.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::story::{Step, Thread};
use crate::solve::{EdgeKind, Solver};
use crate::system::constraint::Constraint;
use crate::system::ids::{Atom, EdgeId, FactId, Origin, Var};
use crate::system::variable::{Cause, Delivery, Role};

/// An index of a [`Solution`](crate::Solution) that finds the shortest explanations.
#[derive(Debug)]
pub struct Derivations<'a> {
    solver: &'a Solver,
    /// The edges into each inlet that has not been asked about yet.
    edges: FxHashMap<Inlet, Vec<EdgeId>>,
    deliveries: FxHashMap<(Inlet, Atom), Vec<(EdgeId, FactId)>>,
    /// By overlap that has been asked about, the facts that lead from its atom to its argument.
    paths: FxHashMap<FactId, Vec<FactId>>,
}

/// A variable, and how the constraints in question treat what they deliver to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Inlet {
    /// The atom is put in as it is.
    Inclusion(Var),
    /// The atom is made a subqualifier, in the same way whichever constraint asks.
    Demand(Var),
}

/// What a derivation may have to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Goal {
    Fact(FactId),
    Delivery(EdgeId, FactId),
    /// Any delivery of the atom.
    Arrival(Inlet, Atom),
    /// The first so many facts that lead from the atom of this overlap to its argument.
    Path(FactId, usize),
}

/// One way to show a goal, which is told as `prelude`, `premise`, `step`.
#[derive(Clone, Copy, Default)]
struct Rule<G> {
    /// How the atom came to be in what the binder of `premise` stands for.
    prelude: Option<G>,
    premise: Option<G>,
    /// Its thread is that of the goal, unless it has one of its own.
    step: Option<(Atom, Origin, Option<Thread>)>,
}

/// A derivation that no other of its goal is shorter than.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Chain {
    length: u32,
    rule: usize,
    last_line: Option<u32>,
    prelude: Option<usize>,
    premise: Option<usize>,
}

/// The rules that can lead to the goal numbered 0, each with the number of its conclusion.
struct Rules {
    rules: Vec<(usize, Rule<usize>)>,
    /// By goal, the rules that need it.
    users: Vec<Vec<usize>>,
}

impl<'a> Derivations<'a> {
    pub(crate) fn new(solver: &'a Solver) -> Self {
        let mut edges: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for edge in (0..solver.edges.len()).map(EdgeId::new) {
            if let Some(inlet) = solver.inlet(edge) {
                edges.entry(inlet).or_default().push(edge);
            }
        }
        Self { solver, edges, deliveries: FxHashMap::default(), paths: FxHashMap::default() }
    }

    /// The steps that put `atom` into `var` on the fewest lines. There are none if it is not there.
    ///
    /// `line` tells which line a step is on, and gives `None` for one that does not count. Steps in
    /// a row on one line count once, unless a [carrier](Thread::Carrier) takes over between them.
    pub fn shortest(
        &mut self,
        atom: Atom,
        var: Var,
        line: impl Fn(Origin) -> Option<u32>,
    ) -> Vec<Step> {
        let variable = &self.solver.system.vars[self.solver.classes.find(var)];
        let Some(fact) = variable.set.fact(atom) else { return Vec::new() };
        let rules = self.gather(Goal::Fact(fact));
        rules.settle(line).map_or_else(Vec::new, |chains| rules.steps(&chains))
    }

    fn gather(&mut self, goal: Goal) -> Rules {
        let (mut goals, mut numbers) = (vec![goal], FxHashMap::from_iter([(goal, 0)]));
        let mut found = Rules { rules: Vec::new(), users: vec![Vec::new()] };
        let mut next = 0;
        while let Some(&goal) = goals.get(next) {
            for Rule { prelude, premise, step } in self.rules_for(goal, goals[0]) {
                let [prelude, premise] = [prelude, premise].map(|goal| {
                    let goal = goal?;
                    let number = *numbers.entry(goal).or_insert_with(|| {
                        goals.push(goal);
                        found.users.push(Vec::new());
                        goals.len() - 1
                    });
                    found.users[number].push(found.rules.len());
                    Some(number)
                });
                found.rules.push((next, Rule { prelude, premise, step }));
            }
            next += 1;
        }
        found
    }

    fn rules_for(&mut self, goal: Goal, asked: Goal) -> Vec<Rule<Goal>> {
        let solver = self.solver;
        let from = |premise| Rule { prelude: None, premise: Some(premise), step: None };
        match goal {
            Goal::Arrival(inlet, atom) => {
                self.index(inlet);
                let deliveries = self.deliveries.get(&(inlet, atom)).into_iter().flatten();
                deliveries.map(|&(edge, fact)| from(Goal::Delivery(edge, fact))).collect()
            }
            Goal::Delivery(edge, fact) => match solver.edges[edge].kind {
                EdgeKind::Unfold(binder) | EdgeKind::Replace(binder, ..) => solver
                    .equivalents(binder)
                    .map(|carrier| Rule { prelude: Some(Goal::Fact(fact)), ..from(carrier) })
                    .collect(),
                _ => {
                    let step = Some((solver.system.facts[fact].atom, solver.origin(edge), None));
                    vec![Rule { step, ..from(Goal::Fact(fact)) }]
                }
            },
            Goal::Path(overlap, length) => {
                let prelude = (length > 1).then_some(Goal::Path(overlap, length - 1));
                vec![Rule { prelude, ..from(Goal::Fact(self.paths[&overlap][length - 1])) }]
            }
            Goal::Fact(id) => {
                let fact = solver.system.facts[id];
                let mut rules = match fact.cause() {
                    Cause::Given => {
                        let step = Some((fact.atom, solver.system.vars[fact.var].origin, None));
                        return vec![Rule { prelude: None, premise: None, step }];
                    }
                    // Why a binder on the way was first needed is some other atom's story.
                    Cause::Routed(_) if goal != asked => {
                        return vec![Rule { prelude: None, premise: None, step: None }];
                    }
                    Cause::Delivery(first) if solver.is_widened(fact.var, first) => {
                        let origin = solver.system.vars[fact.var].origin;
                        let step = Some((fact.atom, origin, Some(Thread::Widening)));
                        solver.equivalents(first).map(|it| Rule { step, ..from(it) }).collect()
                    }
                    Cause::Delivery(first) | Cause::Routed(first) => {
                        solver.equivalents(first).map(from).collect()
                    }
                    Cause::Overlap(edge) => {
                        let path = solver.path(solver.constraint(edge).source(), fact.atom, id);
                        let premise = (!path.is_empty()).then_some(Goal::Path(id, path.len()));
                        let step = Some((fact.atom, solver.origin(edge), Some(Thread::Overlap)));
                        self.paths.insert(id, path);
                        vec![Rule { prelude: None, premise, step }]
                    }
                };
                rules.push(from(Goal::Arrival(Inlet::Inclusion(fact.var), fact.atom)));
                // A demand on any other variable is checked or passed on, and adds nothing to it.
                if solver.system.position(fact.var).is_some() {
                    rules.push(from(Goal::Arrival(Inlet::Demand(fact.var), fact.atom)));
                }
                rules
            }
        }
    }

    fn index(&mut self, inlet: Inlet) {
        for id in self.edges.remove(&inlet).unwrap_or_default() {
            let edge = self.solver.edges[id];
            for member in
                &self.solver.system.vars[edge.source].set.members()[..edge.cursor as usize]
            {
                if !self.solver.is_replaced(id, member.atom) {
                    self.deliveries
                        .entry((inlet, member.atom))
                        .or_default()
                        .push((id, member.fact));
                }
            }
        }
    }
}

impl Solver {
    /// Where `edge` delivers, if what it reads can be the reason for anything there.
    fn inlet(&self, edge: EdgeId) -> Option<Inlet> {
        let inlet = match self.constraint(edge) {
            Constraint::Exclude { .. } | Constraint::Equal { .. } => return None,
            Constraint::Admit(call) if self.is_growing(call.domain) => return None,
            Constraint::Admit(call) => Inlet::Demand(call.domain),
            Constraint::Sub { into, .. } | Constraint::Narrow { into, .. } => Inlet::Demand(into),
            other => Inlet::Inclusion(other.target()),
        };
        match (self.edges[edge].kind, inlet) {
            (EdgeKind::Parked(_), _) => None,
            // The binder turned out to be fresh, and so was not unfolded after all.
            (EdgeKind::Unfold(binder), Inlet::Demand(_))
                if self.system.own(self.atom(binder)).is_fresh =>
            {
                None
            }
            _ => Some(inlet),
        }
    }

    /// Whether `var` is an argument that took in `delivery`, which was bound for some other variable.
    /// That is what a quantifier's instance is for, so there only an overlap counts.
    fn is_widened(&self, var: Var, delivery: Delivery) -> bool {
        match self.system.position(var).map(|position| position.role) {
            Some(Role::Argument) => self.constraint(delivery.edge).target() != var,
            Some(Role::Instance) => {
                matches!(self.system.facts[delivery.fact].cause(), Cause::Overlap(_))
            }
            _ => false,
        }
    }

    fn is_replaced(&self, edge: EdgeId, atom: Atom) -> bool {
        let (EdgeKind::Primary, Constraint::Substitute { subst, .. }) =
            (self.edges[edge].kind, self.constraint(edge))
        else {
            return false;
        };
        self.system.replacements(subst).any(|entry| entry.binder == atom)
    }

    /// `delivery`, and whatever else would have had the same effect.
    fn equivalents(&self, delivery: Delivery) -> impl Iterator<Item = Goal> {
        let inlet = self.inlet(delivery.edge).filter(|inlet| matches!(inlet, Inlet::Demand(_)));
        let others = inlet.map(|inlet| Goal::Arrival(inlet, self.atom(delivery)));
        std::iter::once(Goal::Delivery(delivery.edge, delivery.fact)).chain(others)
    }
}

impl Rules {
    /// The shortest chains in order of length, of which the last shows goal 0. A goal keeps one for
    /// each line that they end on, as the next step may be on that line. A longer one saves nothing.
    fn settle(&self, line: impl Fn(Origin) -> Option<u32>) -> Option<Vec<Chain>> {
        let mut chains: Vec<Chain> = Vec::new();
        let mut by_goal = vec![Vec::new(); self.users.len()];
        let mut ends = FxHashSet::default();
        let apply = |chains: &[Chain], rule: usize, prelude: Option<usize>, premise| {
            let parts = [prelude, premise].into_iter().flatten().map(|part| chains[part]);
            let mut length = parts.clone().fold(0, |sum, part| part.length.saturating_add(sum));
            let before = parts.rev().find_map(|part| part.last_line);
            let own = self.rules[rule].1.step.and_then(|(_, origin, _)| line(origin));
            if own.is_some() && own != before {
                length = length.saturating_add(1);
            }
            Reverse(Chain { length, rule, last_line: own.or(before), prelude, premise })
        };
        let axioms = (0..self.rules.len()).filter(|&rule| self.rules[rule].1.premise.is_none());
        let mut queue: BinaryHeap<_> = axioms.map(|rule| apply(&[], rule, None, None)).collect();
        while let Some(Reverse(chain)) = queue.pop() {
            let goal = self.rules[chain.rule].0;
            let best = by_goal[goal].first().map(|&best: &usize| chains[best].length);
            if best.is_some_and(|best| best < chain.length) || !ends.insert((goal, chain.last_line))
            {
                continue;
            }
            let new = chains.len();
            by_goal[goal].push(new);
            chains.push(chain);
            if goal == 0 {
                return Some(chains);
            }
            for &user in &self.users[goal] {
                let Rule { prelude, premise, .. } = self.rules[user].1;
                let first = prelude.map(|prelude| by_goal[prelude].first().copied());
                match (first, premise) {
                    (Some(None), _) | (_, None) => {}
                    _ if premise == Some(goal) => {
                        queue.push(apply(&chains, user, first.flatten(), Some(new)))
                    }
                    (_, Some(premise)) if best.is_none() => queue.extend(
                        by_goal[premise]
                            .iter()
                            .map(|&old| apply(&chains, user, Some(new), Some(old))),
                    ),
                    _ => {}
                }
            }
        }
        None
    }

    /// Tells the last of `chains`. What it needs twice is told once, or it could be exponential.
    fn steps(&self, chains: &[Chain]) -> Vec<Step> {
        let mut steps = Vec::new();
        let mut told = FixedBitSet::with_capacity(chains.len());
        let mut pending = vec![(chains.len() - 1, Thread::Main)];
        while let Some((index, thread)) = pending.pop() {
            if told.put(index) {
                continue;
            }
            let Chain { rule, prelude, premise, .. } = chains[index];
            steps.extend(self.rules[rule].1.step.map(|(atom, origin, own)| Step {
                atom,
                origin,
                thread: own.unwrap_or(thread),
            }));
            pending.extend(prelude.map(|prelude| (prelude, thread)));
            let thread = if prelude.is_some() { Thread::Carrier } else { thread };
            pending.extend(premise.map(|premise| (premise, thread)));
        }
        steps.reverse();
        steps
    }
}

#[cfg(test)]
mod tests {
    use crate::{Atom, BinderKind, Origin, Position, Role, Scope, Solution, System, Var};

    /// Origins 10 to 19 are on line 1, and so on. Those below 10 are on none.
    fn origins(solution: &Solution, atom: Atom, var: Var) -> Vec<u32> {
        let line = |origin: Origin| Some(origin.0 / 10).filter(|&line| line > 0);
        let steps = solution.derivations().shortest(atom, var, line);
        steps.iter().map(|step| step.origin.0).filter(|&origin| origin >= 10).collect()
    }

    /// `♦` goes to one variable along each of `routes`, in that order.
    fn race(routes: &[&[u32]]) -> (Solution, Var) {
        let mut system = System::new();
        let start = system.fresh(Origin(0));
        let end = system.open(Position::new(Scope::ROOT, Role::Value), Origin(0));
        for route in routes {
            let last = route.iter().fold(start, |from, &at| system.copy(from, Origin(at)));
            system.sub(last, end, None, Origin(0));
        }
        (system.solve(), end)
    }

    #[test]
    fn the_shortest_derivation_need_not_be_the_first() {
        let (solution, end) = race(&[&[10, 20, 30], &[40, 50], &[60, 70, 80]]);
        assert!(solution.why(Atom::FRESH, end).iter().any(|step| step.origin == Origin(10)));
        assert_eq!(origins(&solution, Atom::FRESH, end), [40, 50]);
    }

    #[test]
    fn lines_count_and_not_steps() {
        let (solution, end) = race(&[&[10, 20], &[30, 31, 1, 32, 33]]);
        assert_eq!(origins(&solution, Atom::FRESH, end), [30, 31, 32, 33]);
    }

    #[test]
    fn an_unfolded_binder_takes_its_own_shortest_way() {
        let mut system = System::new();
        let fresh = system.fresh(Origin(0));
        let cell = system.bind(Scope::ROOT, BinderKind::Local, fresh);
        let slot = system.open(Position::new(cell.into(), Role::Referent), Origin(0));
        let of_cell = system.singleton(cell);
        let of_cell = system.copy(of_cell, Origin(10));
        let alias = system.bind(cell.into(), BinderKind::Local, of_cell);
        let of_alias = system.singleton(alias);
        let detour = system.copy(of_alias, Origin(20));
        system.sub(detour, slot, None, Origin(30));
        system.sub(of_alias, slot, None, Origin(40));
        let solution = system.solve();
        assert_eq!(origins(&solution, cell, slot), [10, 40]);
        assert_eq!(origins(&solution, alias, slot), []);
    }
}
