//! Each way in which an atom gets into a variable that cannot name it.

use crate::*;

#[test]
fn a_fresh_binder_cannot_be_unfolded_and_a_repair_is_flipped_for_it() {
    for repair in [None, Some(Choice::new(3))] {
        let mut s = System::new();
        let older = s.slot(Scope::ROOT, Role::Referent);
        let a = s.cell(Scope::ROOT);
        let alias = s.bind_at(a, BinderKind::Local, &[a]);
        let from = s.singleton(alias);
        s.sub(from, older, repair, HERE);
        let solution = solve(s);
        assert_eq!(flips(&solution), Vec::from_iter(repair));
        assert_eq!(failures(&solution) == [(FailureKind::Uncovered, a)], repair.is_none());
    }
}

#[test]
fn a_self_reference_stands_in_unless_only_unfolding_may() {
    for avoidance in [Avoidance::Full, Avoidance::UnfoldOnly] {
        let mut s = System::new();
        s.set_avoidance(avoidance);
        let a = s.cell(Scope::ROOT);
        let capture = s.slot(a, Role::Capture);
        let f = s.bind(a.into(), BinderKind::SelfReference, capture);
        let result = s.open(Position::new(Scope::ROOT, Role::Value).result_of(f), HERE);
        s.flow(&[a], result);
        let solution = solve(s);
        let found = (atoms(&solution, result), atoms(&solution, capture), failures(&solution));
        match avoidance {
            Avoidance::Full => assert_eq!(found, (vec![f], vec![a], vec![])),
            _ => assert_eq!(found, (vec![], vec![], vec![(FailureKind::Uncovered, a)])),
        }
    }
}

#[test]
fn a_quantifier_or_a_parameter_carries_a_callers_atom() {
    for role in [Role::Instance, Role::Argument] {
        let mut s = System::new();
        let q = s.bind_at(Scope::ROOT, BinderKind::Parameter, &[FRESH]);
        let base = s.open(Position::new(q.into(), Role::Referent).generalised_by(q), HERE);
        let a = s.cell(Scope::ROOT);
        let alias = s.bind_at(a, BinderKind::Local, &[a]);
        let value = s.slot(alias, role);
        if role == Role::Argument {
            s.flow(&[alias], value);
        }
        let subst = s.extend(Subst::IDENTITY, q, Replacement::Argument(value, None));
        let target = s.substitute(base, subst, Depth::Deep, HERE);
        s.flow(&[a], target);
        let solution = solve(s);
        assert_eq!(atoms(&solution, base), [q]);
        assert!(solution.contains(value, a) && solution.contains(target, a));
    }
}

#[test]
fn a_precise_domain_gets_fresh_only_for_what_it_cannot_name() {
    let mut s = System::new();
    let a = s.cell(Scope::ROOT);
    let later = s.cell(a);
    let domains = [a, later].map(|atom| {
        let (argument, domain) = (s.singleton(atom), s.slot(a, Role::Domain(None)));
        s.admit(call(argument, Var::EMPTY, domain), HERE);
        domain
    });
    let solution = solve(s);
    assert_eq!(domains.map(|domain| atoms(&solution, domain)), [[a], [FRESH]]);
}

#[test]
fn a_parameter_that_is_stored_turns_precise() {
    let mut s = System::new();
    let a = s.cell(Scope::ROOT);
    let (older, domain) =
        (s.slot(a, Role::Referent), s.slot(a, Role::Domain(Some(Choice::new(0)))));
    let x = s.bind(a.into(), BinderKind::Parameter, domain);
    let (stored, argument) = (s.singleton(x), s.singleton(a));
    s.sub(stored, older, None, Origin(7));
    s.admit(call(argument, Var::EMPTY, domain), HERE);
    let solution = solve(s);
    assert_eq!([domain, older].map(|var| atoms(&solution, var)), [[a], [a]]);
    assert_eq!(solution.why_precise(domain), [(Origin(7), older)]);
}

#[test]
fn a_preference_for_fresh_that_came_too_early_is_flipped() {
    let mut s = System::new();
    let a = s.cell(Scope::ROOT);
    let (older, domain) =
        (s.slot(a, Role::Referent), s.slot(a, Role::Domain(Some(Choice::new(5)))));
    let x = s.bind(a.into(), BinderKind::Parameter, domain);
    let argument = s.singleton(a);
    s.admit(call(argument, Var::EMPTY, domain), HERE);
    s.flow(&[x], older);
    let solution = solve(s);
    assert_eq!((flips(&solution), failures(&solution)), (vec![Choice::new(5)], vec![]));
}
