//! Guards against superlinear behaviour by counting work at two sizes, never by the clock.

#[allow(dead_code, reason = "the benchmark uses the rest")]
#[path = "../benches/table/families.rs"]
mod families;

#[allow(dead_code, reason = "the benchmark uses the rest")]
#[path = "../benches/table/joined.rs"]
mod joined;

#[allow(dead_code, reason = "the benchmark uses the rest")]
#[path = "../benches/table/traps.rs"]
mod traps;

use std::collections::BTreeMap;
use std::process::{Command, Output};

use families::{FAMILIES, Family};
use joined::{CORPUS, Form};

const SMALL: usize = 1_000;
const FACTOR: u64 = 4;

/// What `infer --timings` prints for `text`, and the counts in that.
fn run(text: &[u8], flags: &[&str]) -> (Output, BTreeMap<String, u64>) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_infer"));
    let output = command.arg("--timings").args(flags).arg(file.path()).output().unwrap();
    let count = |line: &str| {
        let (name, count) = line.strip_prefix("  ")?.rsplit_once(' ')?;
        Some((name.trim().to_owned(), count.parse().ok()?))
    };
    let counts = String::from_utf8_lossy(&output.stderr).lines().filter_map(count).collect();
    (output, counts)
}

fn counts(family: &Family, lines: usize) -> BTreeMap<String, u64> {
    let (output, counts) = run(family.program(lines).as_bytes(), &["--format", "short"]);
    let status = if family.is_accepted() { 0 } else { 1 };
    assert_eq!(output.status.code(), Some(status), "{}", family.name);
    counts
}

#[test]
fn annotated_lists_take_no_more_rounds_than_bare_ones() {
    let (annotated, before) = run(include_bytes!("../../corpus/programs/inventory.ra"), &[]);
    let (again, after) = run(&annotated.stdout, &[]);
    assert!(annotated.status.success() && again.status.success());
    assert!(after["rounds"] <= before["rounds"], "{before:?} became {after:?}");
}

#[test]
fn work_grows_in_proportion_to_the_program() {
    let mut excesses = Vec::new();
    for family in FAMILIES {
        let (small, large) = (counts(family, SMALL), counts(family, SMALL * FACTOR as usize));
        assert!(small["solver steps"] > 0, "{}", family.name);
        for (name, &count) in large.iter().filter(|(name, _)| *name != "parts") {
            // The checker's closures are trees, and cost n log n. Quadratic work would go up 16 times.
            let allowed = if matches!(name.as_str(), "rounds" | "sweeps") {
                small[name]
            } else {
                small[name] * FACTOR * 3 / 2 + 100
            };
            if count > allowed {
                excesses
                    .push(format!("{}: {name} went from {} to {count}", family.name, small[name]));
            }
        }
    }
    assert!(excesses.is_empty(), "{}", excesses.join("\n"));
}

#[test]
fn a_list_or_table_of_cells_in_one_arena_takes_work_in_proportion_to_its_length() {
    let head = "import \"std/list\"\nimport \"std/map\" as map\nval pool = new Ref()\n\
                val l0 = Nil\nval stack = new Ref(Nil)\nval table = new Ref(map.Empty)\n";
    let entries: [fn(usize) -> String; 3] = [
        |n| format!("val l{n} = Cons(new Ref({n}) at pool, l{})\n", n - 1),
        |n| format!("stack := Cons(({n}, new Ref(0) at pool), !stack)\n"),
        |n| format!("table := map.put(!table, {n}, new Ref(0) at pool)\n"),
    ];
    for entry in entries {
        let [small, large] = [SMALL, SMALL * FACTOR as usize].map(|length| {
            let text = head.to_owned() + &(1..=length).map(entry).collect::<String>();
            let (output, counts) = run(text.as_bytes(), &["--format", "short"]);
            assert!(output.status.success() && counts["solver steps"] > 0, "{}", entry(1));
            counts
        });
        for (name, &count) in &large {
            assert!(count <= small[name] * FACTOR * 3 / 2 + 100, "{name} of {}", entry(1));
        }
    }
}

#[test]
fn ten_times_a_linear_trap_takes_at_most_fifteen_times_the_work() {
    for trap in traps::LINEAR {
        let [small, large] = [100, 1_000].map(|size| {
            let (output, counts) = run((trap.program)(size).as_bytes(), &["--format", "short"]);
            assert!(output.status.success() && counts["solver work"] > 0, "{}", trap.name);
            counts
        });
        for (name, &count) in large.iter().filter(|(name, _)| *name != "parts") {
            let before = small[name];
            assert!(
                count <= before * 15 + 100,
                "{}: {name} went from {before} to {count}",
                trap.name
            );
        }
    }
}

/// The solver's steps and visits for `text`, and the checker's.
fn work(text: &str, status: i32) -> u64 {
    let (output, counts) = run(text.as_bytes(), &["--emit", "core"]);
    assert_eq!(output.status.code(), Some(status));
    counts["solver steps"] + counts["solver closure visits"] + counts["checker closure visits"]
}

#[test]
fn joined_programs_cost_what_their_parts_do() {
    let [small, large] =
        [1_500, 4_500].map(|it| work(&joined::joined(CORPUS, it, Form::Accepted), 0));
    assert!(large * 10 <= small * 39, "{small} became {large}");
    let leaking = work(&joined::joined(CORPUS, 1_500, Form::Leaking), 1);
    assert!(leaking * 10 <= small * 13, "{small} became {leaking} with a leak");
}

#[test]
fn a_chain_of_wrappers_with_as_many_uses_is_linear() {
    let [small, large] = [100, 1_000].map(|count| work(&families::wrappers(count), 0));
    assert!(large <= small * 12, "{small} became {large}");
}
