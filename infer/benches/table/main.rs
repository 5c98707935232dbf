//! Prints the tables of `docs/performance.md`: `cargo bench -p reach-infer [-- TABLE…]`.

mod families;
mod measure;

use std::path::{Path, PathBuf};
use std::process::Command;

use families::{FAMILIES, Family, MODULES, MODULES_IN_OCAML, SHARED_CONTENTS};
use measure::{infer, phase_time, side_by_side};

type Table = fn(&Path);

const TABLES: [(&str, Table); 6] = [
    ("throughput", throughput),
    ("phases", phases),
    ("scaling", scaling),
    ("million", million),
    ("small", small),
    ("techniques", techniques),
];

fn main() {
    // `cargo test --all-targets` runs this too, but without the flag.
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if !arguments.iter().any(|argument| argument == "--bench") {
        return;
    }
    let wanted: Vec<_> = arguments.iter().filter(|argument| !argument.starts_with('-')).collect();
    let directory = tempfile::tempdir().expect("a temporary directory can be made");
    for (name, table) in TABLES {
        if wanted.is_empty() || wanted.iter().any(|wanted| *wanted == name) {
            println!("### {name}\n");
            table(directory.path());
            println!();
        }
    }
}

fn write(directory: &Path, family: &Family, lines: usize, extension: &str) -> PathBuf {
    let path = directory.join(format!("{}_{lines}.{extension}", family.name));
    std::fs::write(&path, family.program(lines)).expect("the program can be written");
    path
}

fn header(columns: &[&str]) {
    println!("| {} |\n| --- |{}", columns.join(" | "), " ---: |".repeat(columns.len() - 1));
}

fn throughput(directory: &Path) {
    let ours = || infer([write(directory, &MODULES, 20_000, "ra")]);
    header(&["`modules`, 20,000 lines", "time", "memory"]);
    if Command::new("ocamlc").arg("-version").output().is_err() {
        let [ours] = side_by_side([ours()], 11);
        return println!(
            "| `infer` | {:.0} ms | {:.0} MB |",
            ours.milliseconds(),
            ours.megabytes()
        );
    }
    let mut ocaml = Command::new("ocamlc");
    ocaml.args(["-stop-after", "typing", "-c"]).arg(write(
        directory,
        &MODULES_IN_OCAML,
        20_000,
        "ml",
    ));
    // A virtual machine may take back the huge pages that have lain free during `ocamlc`'s turn.
    let [first, _, repeated, theirs] = side_by_side([ours(), ours(), ours(), ocaml], 11);
    assert_eq!((repeated.status, theirs.status), (Some(0), Some(0)));
    let (time, memory) = (theirs.milliseconds(), theirs.megabytes());
    println!("| `ocamlc -stop-after typing` | {time:.0} ms | {memory:.0} MB |");
    for (name, run) in [("`infer`, run repeatedly", repeated), ("`infer`, after a pause", first)] {
        let (ours, our_memory) = (run.milliseconds(), run.megabytes());
        let (faster, smaller) = (time / ours, memory / our_memory);
        println!("| {name} | {ours:.0} ms ({faster:.1}×) | {our_memory:.0} MB ({smaller:.1}×) |");
    }
}

fn phases(directory: &Path) {
    const PHASES: [&str; 7] =
        ["parse", "shapes", "generate", "solve", "elaborate", "check", "print"];
    let path = write(directory, &MODULES, 20_000, "ra");
    header(&[&["`modules`, 20,000 lines"], &PHASES[..]].concat());
    let times = PHASES.map(|phase| median_phase(5, phase, || infer([&path])));
    println!("| ms | {} |", times.join(" | "));
}

fn median_phase(runs: usize, phase: &str, command: impl Fn() -> Command) -> String {
    let Some(mut times) =
        (0..runs).map(|_| phase_time(&mut command(), phase)).collect::<Option<Vec<_>>>()
    else {
        return "refused".into();
    };
    times.sort_by(f64::total_cmp);
    let median = times[runs / 2];
    format!("{median:.*}", if median < 1.0 { 2 } else { 1 })
}

fn scaling(directory: &Path) {
    header(&["family", "10,000 lines", "100,000 lines", "time ratio", "memory ratio"]);
    for family in FAMILIES {
        let runs = side_by_side(
            [10_000, 100_000].map(|lines| infer([write(directory, family, lines, "ra")])),
            3,
        );
        let [small, large] = runs;
        assert!(
            runs.iter().all(|run| run.status == Some(if family.is_accepted() { 0 } else { 1 })),
            "{}",
            family.name
        );
        let [left, right] =
            runs.map(|run| format!("{:.0} ms, {:.0} MB", run.milliseconds(), run.megabytes()));
        let (time, memory) =
            (large.milliseconds() / small.milliseconds(), large.megabytes() / small.megabytes());
        println!("| `{}` | {left} | {right} | {time:.1} | {memory:.1} |", family.name);
    }
}

fn million(directory: &Path) {
    let [run] = side_by_side([infer([write(directory, &MODULES, 1_000_000, "ra")])], 1);
    assert_eq!(run.status, Some(0));
    header(&["`modules`", "time", "memory"]);
    println!("| 1,000,000 lines | {:.1} s | {:.0} MB |", run.time.as_secs_f64(), run.megabytes());
}

fn small(directory: &Path) {
    let [one] = side_by_side([infer([write(directory, &MODULES, 30, "ra")])], 101);
    let many = directory.join("many");
    std::fs::create_dir_all(&many).expect("the directory can be made");
    for index in 0..1_000 {
        std::fs::write(many.join(format!("{index}.ra")), MODULES.program(30 + index % 28 * 10))
            .expect("the program can be written");
    }
    let on_threads = |threads: &str| {
        let mut command = infer([&many]);
        command.env("RAYON_NUM_THREADS", threads);
        command
    };
    let [serial, parallel] =
        ["1", "2"].map(|threads| on_threads(threads).output().expect("it runs").stdout);
    assert!(serial == parallel, "the output depends on the number of threads");
    let [serial, parallel] = side_by_side(["1", "2"].map(on_threads), 15);
    header(&["input", "time"]);
    println!("| one program of 34 lines | {:.1} ms |", one.milliseconds());
    println!("| 1,000 programs of 34 to 304 lines, one thread | {:.0} ms |", serial.milliseconds());
    let ratio = serial.milliseconds() / parallel.milliseconds();
    println!("| the same, two threads | {:.0} ms ({ratio:.2}×) |", parallel.milliseconds());
}

/// The solver's time with each of its techniques turned off, and that of the reference solvers.
fn techniques(directory: &Path) {
    const VARIANTS: [(&str, &[&str]); 7] = [
        ("as built", &[]),
        ("no union-find", &["--ablate", "no-union-find"]),
        ("no differences", &["--ablate", "no-differences"]),
        ("lists only", &["--ablate", "scanned-sets"]),
        ("bitsets only", &["--ablate", "dense-sets"]),
        ("naive", &["--solver", "naive"]),
        ("chalk", &["--solver", "chalk"]),
    ];
    const INPUTS: [(&str, usize); 6] = [
        ("modules", 200),
        ("modules", 20_000),
        ("shared-contents", 150),
        ("shared-contents", 3_000),
        ("referent-ring", 2_000),
        ("wide-capture", 20_000),
    ];
    header(&[&["solving, ms"], &VARIANTS.map(|(name, _)| name)[..]].concat());
    for (name, lines) in INPUTS {
        let mut families = FAMILIES.iter().chain([&SHARED_CONTENTS]);
        let family = families.find(|family| family.name == name).expect("the family exists");
        let path = write(directory, family, lines, "ra");
        let times = VARIANTS.map(|(_, flags)| {
            let phase = if flags.contains(&"--solver") { "reference" } else { "solve" };
            median_phase(if phase == "solve" { 9 } else { 3 }, phase, || {
                infer(flags.iter().map(Path::new).chain([&*path]))
            })
        });
        println!("| `{name}`, {lines} lines | {} |", times.join(" | "));
    }
}
