//! Explanations, and the other questions that a solution answers.

use reach_solver::reference::Objection;

use crate::*;

#[test]
fn a_fact_and_a_failure_are_traced_from_where_the_atom_is_given() {
    let mut s = System::new();
    let a = s.cell(Scope::ROOT);
    let given = s.written(&[a], a.into(), Origin(1));
    let copy = s.copy(given, Origin(2));
    let older = s.slot(Scope::ROOT, Role::Referent);
    s.sub(copy, older, None, Origin(3));
    let solution = solve(s);
    let origins = |steps: Vec<Step>| Vec::from_iter(steps.iter().map(|step| step.origin.0));
    assert_eq!(origins(solution.why(a, copy)), [1, 2]);
    assert_eq!(origins(solution.explain(&solution.failures()[0])), [1, 2, 3]);
    assert_eq!(solution.why(a, older), []);
}

#[test]
fn a_reduced_qualifier_has_nothing_that_the_rest_covers() {
    let mut s = System::new();
    let a = s.cell(Scope::ROOT);
    let b = s.cell(a);
    let alias = s.bind_at(b, BinderKind::Local, &[a]);
    let both = s.bind_at(alias, BinderKind::Local, &[alias, b]);
    let pure = s.bind_at(both, BinderKind::Local, &[]);
    let var = s.given(&[pure, both, alias, a]);
    let solution = solve(s);
    assert_eq!(solution.reduced(var), [a, both]);
    assert_eq!(solution.closure(var), [both, alias, b, a]);
}

/// A system with `a ∈ from`, with or without `from <: into`.
fn flowing(is_stated: bool) -> (System, Atom, Var) {
    let mut s = System::new();
    let a = s.cell(Scope::ROOT);
    let (from, into) = (s.given(&[a]), s.slot(a, Role::Value));
    if is_stated {
        s.sub(from, into, None, Origin(4));
    }
    (s, a, into)
}

#[test]
fn the_oracles_refuse_a_solution_with_too_little_or_too_much() {
    let ((with, atom, var), (without, ..)) = (flowing(true), flowing(false));
    let ((full, plan), (empty, idle)) = (Plan::solve(with.clone()), Plan::solve(without));
    for &engine in ENGINES {
        assert_eq!(
            plan.confirm(&empty, engine),
            Err(Objection::Missing { atom, var, origin: HERE })
        );
        assert_eq!(
            idle.confirm(&full, engine),
            Err(Objection::Unfounded { atom, var, origin: HERE })
        );
    }
    assert_eq!(violations(&with, &empty), Ok(vec![Origin(4)]));
}
