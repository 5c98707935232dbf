//! The fast solver against the reference solvers, on random systems. `INFER_SEEDS` sets how many.

use crate::*;

fn seeds(default: u64) -> std::ops::Range<u64> {
    0..std::env::var("INFER_SEEDS").map_or(default, |count| count.parse().expect("a number"))
}

fn agrees(engine: Engine, default: u64) {
    let objections = Vec::from_iter(seeds(default).filter_map(|seed| {
        let (solution, plan) = Plan::solve(random::system(seed));
        Some((seed, plan.confirm(&solution, engine).err()?))
    }));
    assert!(
        objections.is_empty(),
        "{} seeds: {:?}",
        objections.len(),
        &objections[..objections.len().min(12)]
    );
}

#[test]
fn the_naive_solver_agrees() {
    agrees(Engine::Naive, 10_000);
}

#[cfg(feature = "chalk")]
#[test]
fn chalk_agrees() {
    agrees(Engine::Chalk, 1_000);
}

#[test]
fn a_solution_with_no_flip_and_no_failure_satisfies_every_constraint() {
    let mut clean = 0;
    for seed in seeds(10_000) {
        let system = random::system(seed);
        let solution = system.clone().solve();
        if solution.flips().len() == 0 && solution.failures().is_empty() {
            assert_eq!(violations(&system, &solution), Ok(Vec::new()), "seed {seed}");
            clean += 1;
        }
    }
    assert!(clean >= seeds(10_000).end / 10, "only {clean} systems have a solution");
}
