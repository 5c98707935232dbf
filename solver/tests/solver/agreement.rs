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

/// A cycle of `length` copies, through which `width` cells flow.
#[cfg(feature = "chalk")]
fn ring(length: usize, width: usize) -> Result<(), reference::Objection> {
    let mut s = System::new();
    let mut cells = vec![s.cell(Scope::ROOT)];
    while cells.len() < width {
        cells.push(s.cell(cells[cells.len() - 1]));
    }
    let first = s.slot(cells[width - 1], Role::Value);
    let last = (0..length).fold(first, |var, _| s.copy(var, HERE));
    s.subset(last, first, HERE);
    s.flow(&cells, first);
    let (solution, plan) = Plan::solve(s);
    plan.confirm(&solution, Engine::Chalk)
}

#[cfg(feature = "chalk")]
#[test]
fn chalk_takes_a_long_cycle_and_refuses_one_past_its_size_or_its_fuel() {
    assert_eq!(ring(5_000, 1), Ok(()));
    assert_eq!(ring(60_000, 1), Err(reference::Objection::TooLarge));
    // Using up the fuel takes long.
    if std::env::var_os("INFER_LONG").is_some() {
        assert_eq!(ring(5_000, 800), Err(reference::Objection::TooLarge));
    }
}

/// Chalk's search takes exponential time if it is given these all at once.
#[test]
fn variables_that_all_flow_into_each_other_are_confirmed() {
    let mut s = System::new();
    let a = s.cell(Scope::ROOT);
    let vars = [(); 30].map(|()| s.slot(a, Role::Value));
    for (from, into) in vars.iter().flat_map(|&from| vars.map(|into| (from, into))) {
        s.sub(from, into, None, HERE);
    }
    s.flow(&[a], vars[17]);
    assert_eq!(atoms(&solve(s), vars[0]), [a]);
}

/// The wrong solution is that of the same system with more constraints.
#[test]
fn a_wrong_solution_of_a_random_system_is_noticed() {
    let mut wrong = 0;
    for seed in seeds(200) {
        let (system, vars) = random::system_and_targets(seed);
        let mut other = system.clone();
        for pair in vars.windows(2) {
            other.sub(pair[0], pair[1], None, HERE);
        }
        let ((right, plan), other) = (Plan::solve(system), other.solve());
        if vars.iter().any(|&var| atoms(&right, var) != atoms(&other, var)) {
            wrong += 1;
            for &engine in ENGINES {
                let objection = plan.confirm(&other, engine).err();
                assert!(objection.and_then(|it| it.origin()).is_some(), "seed {seed}, {engine:?}");
            }
        }
    }
    assert!(wrong >= seeds(200).end / 4, "only {wrong} solutions are wrong");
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
