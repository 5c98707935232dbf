//! Guards against superlinear behaviour by counting work at two sizes, never by the clock.

#[allow(dead_code, reason = "the benchmark uses the rest")]
#[path = "../benches/table/families.rs"]
mod families;

use std::collections::BTreeMap;
use std::process::Command;

use families::{FAMILIES, Family};

const SMALL: usize = 1_000;
const FACTOR: u64 = 4;

/// The counts that `--timings` prints.
fn counts(family: &Family, lines: usize) -> BTreeMap<String, u64> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, family.program(lines)).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_infer"))
        .args(["--timings", "--format", "short"])
        .arg(file.path())
        .output()
        .unwrap();
    assert_eq!(
        output.status.code(),
        Some(if family.is_accepted() { 0 } else { 1 }),
        "{}",
        family.name
    );
    let count = |line: &str| {
        let (name, count) = line.strip_prefix("  ")?.rsplit_once(' ')?;
        Some((name.trim().to_owned(), count.parse().ok()?))
    };
    String::from_utf8_lossy(&output.stderr).lines().filter_map(count).collect()
}

#[test]
fn work_grows_in_proportion_to_the_program() {
    let mut excesses = Vec::new();
    for family in FAMILIES {
        let (small, large) = (counts(family, SMALL), counts(family, SMALL * FACTOR as usize));
        assert!(small["solver steps"] > 0, "{}", family.name);
        for (name, &count) in &large {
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
