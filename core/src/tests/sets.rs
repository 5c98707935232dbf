//! The persistent sets, against the standard library's.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::Var;
use crate::sets::{Set, Sets};

#[test]
fn operations_agree_with_ordinary_sets() {
    let mut draws = (0u64..).map(|n| FxBuildHasher.hash_one(FxBuildHasher.hash_one(n)));
    let mut below = |bound: u64| draws.next().unwrap() % bound;
    for universe in [100, 1_000, 1 << 32] {
        let mut sets = Sets::default();
        let mut pairs = vec![(Set::EMPTY, BTreeSet::new())];
        for _ in 0..2_000 {
            let [(a, first), (b, second)] =
                [(); 2].map(|()| &pairs[below(pairs.len() as u64) as usize]);
            let (set, model): (_, BTreeSet<_>) = match below(4) {
                0 => {
                    let vars: Vec<_> = (0..below(6)).map(|_| Var(below(universe) as u32)).collect();
                    (sets.of(vars.clone()), vars.into_iter().collect())
                }
                1 => (sets.intersection(*a, *b), first & second),
                _ => (sets.union(*a, *b), first | second),
            };
            assert!(sets.members(set).iter().eq(&model));
            assert_eq!(set == Set::EMPTY, model.is_empty());
            for &var in first.iter().chain(second).chain(&[Var(below(universe) as u32)]) {
                assert_eq!(sets.contains(set, var), model.contains(&var));
            }
            pairs.push((set, model));
        }
    }
}

#[test]
fn a_set_that_does_not_change_keeps_its_identity() {
    let mut sets = Sets::default();
    let (all, some) = (sets.of((0..500).map(Var)), sets.of([3, 200, 499].map(Var)));
    assert_eq!([sets.union(all, some), sets.union(some, all)], [all; 2]);
    assert_eq!([sets.intersection(all, some), sets.intersection(some, all)], [some; 2]);
}

#[test]
fn combining_two_sets_is_counted() {
    let mut sets = Sets::default();
    let (a, b) = (sets.single(Var(0)), sets.single(Var(1)));
    sets.union(a, b);
    assert_eq!(sets.visits, 1);
    sets.union(a, a);
    assert_eq!(sets.visits, 1);
}
