//! The solver through its public interface, and against the reference solvers.

mod agreement;
mod avoidance;
mod constraints;
mod random;
mod reading;

use reach_solver::reference::{Engine, Plan, violations};
use reach_solver::*;

const HERE: Origin = Origin(0);
const FRESH: Atom = Atom::FRESH;

const ENGINES: &[Engine] = &[
    Engine::Naive,
    #[cfg(feature = "chalk")]
    Engine::Chalk,
];

/// Solves `system`, and has every reference solver and the validator confirm the solution.
#[track_caller]
fn solve(system: System) -> Solution {
    let (solution, plan) = Plan::solve(system.clone());
    for &engine in ENGINES {
        assert_eq!(plan.confirm(&solution, engine), Ok(()), "{engine:?}");
    }
    let is_clean = solution.flips().len() == 0 && solution.failures().is_empty();
    assert!(!is_clean || violations(&system, &solution) == Ok(Vec::new()));
    solution
}

fn atoms(solution: &Solution, var: Var) -> Vec<Atom> {
    let mut atoms: Vec<_> = solution.atoms(var).collect();
    atoms.sort();
    atoms
}

fn failures(solution: &Solution) -> Vec<(FailureKind, Atom)> {
    solution.failures().iter().map(|failure| (failure.kind, failure.atom)).collect()
}

fn flips(solution: &Solution) -> Vec<Choice> {
    solution.flips().collect()
}

/// Shorthands for stating systems.
trait Build {
    fn bind_at(&mut self, scope: impl Into<Scope>, kind: BinderKind, atoms: &[Atom]) -> Atom;
    fn cell(&mut self, scope: impl Into<Scope>) -> Atom;
    fn slot(&mut self, scope: impl Into<Scope>, role: Role) -> Var;
    fn given(&mut self, atoms: &[Atom]) -> Var;
    fn flow(&mut self, atoms: &[Atom], into: Var);
}

impl Build for System {
    fn bind_at(&mut self, scope: impl Into<Scope>, kind: BinderKind, atoms: &[Atom]) -> Atom {
        let qualifier = self.given(atoms);
        self.bind(scope.into(), kind, qualifier)
    }

    fn cell(&mut self, scope: impl Into<Scope>) -> Atom {
        self.bind_at(scope, BinderKind::Local, &[FRESH])
    }

    fn slot(&mut self, scope: impl Into<Scope>, role: Role) -> Var {
        self.open(Position::new(scope.into(), role), HERE)
    }

    fn given(&mut self, atoms: &[Atom]) -> Var {
        self.written(atoms, atoms.iter().copied().max().unwrap_or(FRESH).into(), HERE)
    }

    fn flow(&mut self, atoms: &[Atom], into: Var) {
        let from = self.given(atoms);
        self.sub(from, into, None, HERE);
    }
}

fn call(argument: Var, function: Var, domain: Var) -> Call {
    Call { argument, function, domain, observer: None, naming: None }
}
