//! Each form of constraint, where it holds and where it fails.

use crate::*;

#[test]
fn subset_ignores_scopes_and_closes_cycles() {
    let mut s = System::new();
    let a = s.cell(Scope::ROOT);
    let (given, [x, y]) = (s.given(&[a]), [(); 2].map(|()| s.slot(Scope::ROOT, Role::Value)));
    for (from, into) in [(x, y), (y, x), (given, x)] {
        s.subset(from, into, HERE);
    }
    assert_eq!(atoms(&solve(s), y), [a]);
}

#[test]
fn a_written_target_is_checked_up_to_unfolding() {
    let mut s = System::new();
    let a = s.cell(Scope::ROOT);
    let b = s.cell(a);
    let alias = s.bind_at(b, BinderKind::Local, &[a]);
    let target = s.given(&[a]);
    s.flow(&[alias, b], target);
    let solution = solve(s);
    assert_eq!(atoms(&solution, target), [a]);
    assert_eq!(failures(&solution), [(FailureKind::Uncovered, b)]);
}

#[test]
fn equal_referents_take_the_outer_scope() {
    let mut s = System::new();
    let a = s.cell(Scope::ROOT);
    let alias = s.bind_at(a, BinderKind::Local, &[a]);
    let (outer, inner) = (s.slot(a, Role::Referent), s.slot(alias, Role::Referent));
    s.flow(&[alias], inner);
    s.equal(inner, outer, HERE);
    let solution = solve(s);
    assert_eq!(solution.class(inner), solution.class(outer));
    assert_eq!(atoms(&solution, inner), [a]);
}

#[test]
fn observation_takes_what_the_capture_set_can_name() {
    let mut s = System::new();
    let a = s.cell(Scope::ROOT);
    let alias = s.bind_at(a, BinderKind::Local, &[a]);
    let local = s.cell(alias);
    let (from, slot) = (s.given(&[alias, local]), s.slot(local, Role::Value));
    s.subset(from, slot, HERE);
    let captures =
        [(Extent::Atoms, None), (Extent::Closure, Some(local)), (Extent::Atoms, Some(a))].map(
            |(extent, when)| {
                let capture = s.slot(alias, Role::Capture);
                s.observe(slot, capture, extent, when, HERE);
                capture
            },
        );
    let solution = solve(s);
    assert_eq!(captures.map(|it| atoms(&solution, it)), [vec![alias], vec![a, alias], vec![]]);
}

#[test]
fn leaving_a_scope_unfolds_all_but_scoped_binders() {
    let mut s = System::new();
    let a = s.cell(Scope::ROOT);
    let arena = s.bind_at(a, BinderKind::Scoped, &[FRESH]);
    let local = s.bind_at(arena, BinderKind::Local, &[FRESH, a, arena]);
    let from = s.singleton(local);
    let left = s.leave(from, a.into(), HERE);
    let solution = solve(s);
    assert_eq!(atoms(&solution, left), [FRESH, a]);
    assert_eq!(failures(&solution), [(FailureKind::Outlives, arena)]);
}

#[test]
fn substitution_puts_nothing_fresh_and_no_callee_inside_a_type() {
    for (depth, naming) in
        [(Depth::Outer, None), (Depth::Deep, None), (Depth::Deep, Some(Choice::new(1)))]
    {
        let mut s = System::new();
        let a = s.cell(Scope::ROOT);
        let f = s.bind_at(a, BinderKind::SelfReference, &[a]);
        let x = s.bind_at(f, BinderKind::Parameter, &[FRESH]);
        let (base, callee, argument) = (s.given(&[f, x]), s.given(&[a]), s.fresh(HERE));
        let subst = s.extend(Subst::IDENTITY, f, Replacement::Callee(callee));
        let subst = s.extend(subst, x, Replacement::Argument(argument, naming));
        let result = s.substitute(base, subst, depth, HERE);
        let solution = solve(s);
        let (fresh, this) = ((FailureKind::FreshInType, FRESH), (FailureKind::SelfInType, f));
        let expected = match (depth, naming) {
            (Depth::Outer, _) => (vec![FRESH, a], vec![]),
            (Depth::Deep, None) => (vec![], vec![fresh, this]),
            (Depth::Deep, Some(_)) => (vec![], vec![this]),
        };
        assert_eq!((atoms(&solution, result), failures(&solution)), expected);
        assert_eq!(flips(&solution), Vec::from_iter(naming));
    }
}

#[test]
fn an_overlap_fails_a_written_domain_and_grows_an_open_one() {
    let mut s = System::new();
    let a = s.cell(Scope::ROOT);
    let alias = s.bind_at(a, BinderKind::Local, &[a]);
    let b = s.cell(alias);
    let (argument, function) = (s.given(&[alias, b]), s.given(&[a]));
    let (written, open) = (s.fresh(HERE), s.slot(b, Role::Domain(Some(Choice::new(0)))));
    let observer = s.slot(b, Role::Capture);
    s.admit(call(argument, function, written), HERE);
    s.admit(Call { observer: Some(observer), ..call(argument, function, open) }, HERE);
    let solution = solve(s);
    assert_eq!(failures(&solution), [(FailureKind::Overlap, a)]);
    assert_eq!(atoms(&solution, open), [FRESH, a]);
    assert_eq!(atoms(&solution, observer), [a]);
}

#[test]
fn narrowing_into_a_fresh_domain_flips_in_place_of_growing_it() {
    let mut s = System::new();
    let a = s.cell(Scope::ROOT);
    let (from, into) = (s.given(&[a]), s.slot(a, Role::Domain(Some(Choice::new(0)))));
    s.narrow(from, into, Some(Choice::new(1)), HERE);
    let solution = solve(s);
    assert_eq!((atoms(&solution, into), flips(&solution)), (vec![FRESH], vec![Choice::new(1)]));
}

#[test]
fn exclusion_fails_only_on_its_atom() {
    let mut s = System::new();
    let a = s.cell(Scope::ROOT);
    let from = s.given(&[a]);
    s.exclude(FRESH, from, HERE);
    s.exclude(a, from, HERE);
    assert_eq!(failures(&solve(s)), [(FailureKind::Excluded, a)]);
}
