//! No small program exhausts the machine: it is accepted, or gets `limit`.

#[path = "../../benches/table/traps.rs"]
mod traps;

use self::traps::{BOUNDED, LINEAR, closures};
use crate::sandbox::{Ran, Sandbox, capped, finish};

const TOO_MUCH: &str = "this program takes too much memory or work";
const ENDLESS: &str = "def f(n) = 1 + f(n + 1)\nf(0) //~ value 0\n";

fn is_long() -> bool {
    std::env::var_os("INFER_LONG").is_some()
}

/// With less memory the limits come sooner, which keeps the short run short.
fn cramped(arguments: &str, sandbox: &Sandbox) -> Ran {
    finish(&mut sandbox.capped(if is_long() { 2_000 } else { 700 }, arguments), b"")
}

fn program_of(name: &str, size: usize) -> String {
    (BOUNDED.iter().find(|trap| trap.name == name).unwrap().program)(size)
}

#[test]
fn each_trap_is_accepted_at_the_size_of_its_benchmark() {
    for trap in LINEAR.iter().chain(BOUNDED) {
        let size = if is_long() { trap.size } else { trap.size / 4 };
        let ran = capped("", &(trap.program)(size));
        assert_eq!(ran.status, 0, "{}: {:.600}", trap.name, ran.stderr);
    }
}

#[test]
fn a_trap_of_any_size_is_accepted_or_past_a_limit() {
    let factors: &[_] = if is_long() { &[3, 12, 100] } else { &[12] };
    for (trap, factor) in BOUNDED.iter().flat_map(|trap| std::iter::repeat(trap).zip(factors)) {
        let sandbox = Sandbox::new().with("a.ra", (trap.program)(trap.size * factor));
        let ran = cramped("a.ra", &sandbox);
        let is_limit = ran.status == 1 && ran.stderr.starts_with("error[limit]");
        assert!(ran.status == 0 || is_limit, "{} × {factor}: {:.600}", trap.name, ran.stderr);
    }
}

#[test]
fn the_checker_remembers_nothing_for_each_pair_of_parameters() {
    // A table of those pairs would not fit.
    let (megabytes, size) = if is_long() { (2_097, 5_780) } else { (700, 3_000) };
    let sandbox = Sandbox::new().with("a.ra", program_of("parameters", size));
    let ran = finish(&mut sandbox.capped(megabytes, "a.ra"), b"");
    assert_eq!((ran.status, &ran.stderr[..]), (0, ""));
}

#[test]
fn the_largest_quadratic_answer_that_the_release_gives_in_2_gb_is_given() {
    // The release doubles its table of facts at 5,790 cells.
    let size = if is_long() { 5_780 } else { 600 };
    // With these names the annotations are as long as they may be.
    let program = program_of("one-cell", size).replace(" a", " aa").replace("(a", "(aa");
    let sandbox = Sandbox::new().with("a.ra", program);
    for (arguments, status) in [("--diff a.ra", 1), ("--write a.ra", 0)] {
        let ran = finish(&mut sandbox.capped(2_097, arguments), b"");
        assert_eq!((ran.status, &ran.stderr[..]), (status, ""));
    }
}

#[test]
fn a_linear_trap_that_is_too_long_for_the_memory_is_past_a_limit() {
    let table = (LINEAR[0].program)(if is_long() { 60_000 } else { 20_000 });
    cramped("a.ra", &Sandbox::new().with("a.ra", table)).fails(1, TOO_MUCH);
}

#[test]
fn each_phase_has_its_budget() {
    let stores = program_of("one-cell", 8_000);
    let held = stores.lines().filter(|line| !line.starts_with("val r"));
    let aliases = held.collect::<Vec<_>>().join("\n") + &"\nval d = c".repeat(8_000);
    for (arguments, program, doing) in [
        ("a.ra", stores.clone(), "inferring"),
        ("a.ra", program_of("tuple-parameter", 1_500), "checking"),
        ("a.ra", aliases, "writing out the types of"),
        ("--format json a.ra", closures(6_000), "listing the roots of"),
    ] {
        let ran = cramped(arguments, &Sandbox::new().with("a.ra", program));
        let report = ran.stdout + &ran.stderr;
        assert!(
            ran.status == 1 && report.contains(&format!("{doing} {TOO_MUCH}")),
            "{report:.600}"
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn millions_of_statements_are_too_long_for_the_memory() {
    for program in ["1\n".repeat(14_000_000), "val a = 1\n".repeat(5_000_000)] {
        let sandbox = Sandbox::new().with("a.ra", program);
        cramped("--format short a.ra", &sandbox).fails(1, "error[limit]: the program is too long");
    }
}

#[test]
fn runaway_programs_are_tested_side_by_side() {
    let mut sandbox = Sandbox::new();
    for index in 0..4 {
        sandbox = sandbox.with(&format!("run{index}.ra"), ENDLESS);
    }
    for index in 0..if is_long() { 3 } else { 0 } {
        sandbox = sandbox.with(&format!("infer{index}.ra"), program_of("one-cell", 8_000));
    }
    // The first is memory for one file at a time, and the second for three.
    for megabytes in [2_000, 4_000] {
        let ran = finish(sandbox.capped(megabytes, "test .").env("RAYON_NUM_THREADS", "16"), b"");
        let report = ran.stdout + &ran.stderr;
        let stopped = report.matches("needs more than 512 MiB").count();
        assert_eq!((ran.status, stopped), (1, 4), "{report}");
        assert_eq!(report.matches(TOO_MUCH).count(), if is_long() { 3 } else { 0 });
    }
}

#[test]
fn a_runaway_program_is_stopped_in_little_memory() {
    let sandbox = Sandbox::new().with("a.ra", ENDLESS);
    finish(&mut sandbox.capped(700, "run a.ra"), b"").fails(1, "the program needs more than");
}

#[test]
fn a_chain_of_closures_is_measured_or_past_a_limit() {
    for (length, verdict) in [(if is_long() { 2_000 } else { 300 }, "1/1"), (8_000, "0/1")] {
        let sandbox = Sandbox::new().with("a.ra", closures(length));
        let ran = finish(&mut sandbox.capped(2_000, "experiment a.ra"), b"");
        let row = ran.stdout.lines().find(|line| line.trim_start().starts_with("default"));
        assert!(ran.status == 0 && row.is_some_and(|row| row.contains(verdict)), "{ran:?}");
    }
}
