//! The tables of `docs/performance.md`, one function each.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::editing::Editor;
use crate::families::{self, FAMILIES, Family, MODULES, MODULES_IN_OCAML, SHARED_CONTENTS};
use crate::joined::{self, APPLICATIONS, CORPUS, Form, TWINNED};
use crate::measure::{Bench, Measurement};
use crate::traps::{BOUNDED, LINEAR, Trap};

pub type Table = fn(&Bench);

pub const TABLES: [(&str, Table); 12] = [
    ("joined", joined),
    ("applications", applications),
    ("editing", editing),
    ("throughput", throughput),
    ("corpus", corpus),
    ("wrappers", wrappers),
    ("phases", phases),
    ("scaling", scaling),
    ("traps", traps),
    ("million", million),
    ("small", small),
    ("techniques", techniques),
];

fn write(bench: &Bench, family: &Family, lines: usize) -> PathBuf {
    bench.write(&format!("{}_{lines}.ra", family.name), &family.program(lines))
}

fn write_joined(bench: &Bench, folder: &str, lines: usize, form: Form) -> PathBuf {
    let name = match folder {
        CORPUS => "corpus",
        APPLICATIONS => "applications",
        _ => "joined",
    };
    let ending = match form {
        Form::Accepted => ".ra",
        Form::Leaking => "_leak.ra",
        Form::OCaml => ".ml",
    };
    bench.write(&format!("{name}_{lines}{ending}"), &joined::joined(folder, lines, form))
}

fn header(columns: &[&str]) {
    println!("| {} |\n| --- |{}", columns.join(" | "), " ---: |".repeat(columns.len() - 1));
}

/// The command that types `path`, if OCaml is installed.
fn ocaml(path: &Path) -> Option<Command> {
    Command::new("ocamlc").arg("-version").output().ok()?;
    let mut command = Command::new("ocamlc");
    command.args(["-w", "-a", "-stop-after", "typing", "-c"]).arg(path);
    Some(command)
}

/// A time counts only if the verdict is the right one.
fn cell(run: Measurement, status: i32) -> String {
    match run.status {
        Some(found) if found == status => run.to_string(),
        Some(found) => format!("{run}, WRONG: status {found}"),
        None => format!("{run}, WRONG: killed"),
    }
}

/// The cells for a program and for the same with a leak.
fn with_leak(accepted: Measurement, leaking: Measurement) -> String {
    format!("{} | {} ({:.2}×)", cell(accepted, 0), cell(leaking, 1), leaking.over(accepted))
}

fn joined(bench: &Bench) {
    against_ocaml(bench, "joined programs", TWINNED);
}

fn applications(bench: &Bench) {
    against_ocaml(bench, "joined applications", APPLICATIONS);
}

fn against_ocaml(bench: &Bench, title: &str, folder: &str) {
    header(&[title, "`infer`", "with one leak", "`ocamlc`", "`infer` over `ocamlc`"]);
    for lines in [2_000, 10_000, 20_000] {
        let path = |form| write_joined(bench, folder, lines, form);
        let [ours, leaking] = [Form::Accepted, Form::Leaking].map(|it| bench.infer([path(it)]));
        let cells = match ocaml(&path(Form::OCaml)) {
            Some(theirs) => {
                let [ours, leaking, theirs] = bench.side_by_side([ours, leaking, theirs], 5);
                let ratio = ours.over(theirs);
                format!("{} | {} | {ratio:.2}", with_leak(ours, leaking), cell(theirs, 0))
            }
            None => {
                let [ours, leaking] = bench.side_by_side([ours, leaking], 5);
                format!("{} | not installed |", with_leak(ours, leaking))
            }
        };
        println!("| {lines} lines | {cells} |");
    }
}

/// An edit adds a statement to one of eleven functions that are spread over the file.
fn editing(bench: &Bench) {
    header(&["20,000 lines", "opening", "an edit, median", "an edit, worst"]);
    let [programs, applications] =
        [TWINNED, APPLICATIONS].map(|it| joined::joined(it, 20_000, Form::Accepted));
    let modules = MODULES.program(20_000).replace("= { val t", "= {\nval t");
    for (name, text) in [
        ("joined programs", programs),
        ("joined applications", applications),
        ("`modules`", modules),
    ] {
        let lines = text.lines().zip(1..).filter(|(line, _)| line.ends_with(") = {"));
        let bodies: Vec<_> = lines.map(|(_, next)| next).collect();
        let (mut editor, opening) = Editor::open(bench.infer(["lsp"]), &text);
        let edits = (1..=11).map(|it| editor.insert(bodies[it * bodies.len() / 12], "1; "));
        let mut edits: Vec<_> = edits.collect();
        edits.sort_unstable();
        let [median, worst] = [edits[5], edits[10]]
            .map(|it| format!("{} ms ({:.2}×)", it.as_millis(), it.div_duration_f64(opening)));
        println!("| {name} | {} ms | {median} | {worst} |", opening.as_millis());
    }
}

fn throughput(bench: &Bench) {
    let ours = || bench.infer([write(bench, &MODULES, 20_000)]);
    header(&["`modules`, 20,000 lines", "time", "memory"]);
    let Some(ocaml) = ocaml(&bench.write("modules.ml", &MODULES_IN_OCAML.program(20_000))) else {
        let [ours] = bench.side_by_side([ours()], 11);
        let (time, memory) = (ours.milliseconds(), ours.megabytes());
        return println!("| `infer` | {time:.0} ms | {memory:.0} MB |");
    };
    // A virtual machine may take back the huge pages that have lain free during `ocamlc`'s turn.
    let [first, _, repeated, theirs] = bench.side_by_side([ours(), ours(), ours(), ocaml], 11);
    assert_eq!((repeated.status, theirs.status), (Some(0), Some(0)));
    let (time, memory) = (theirs.milliseconds(), theirs.megabytes());
    println!("| `ocamlc -stop-after typing` | {time:.0} ms | {memory:.0} MB |");
    for (name, run) in [("`infer`, run repeatedly", repeated), ("`infer`, after a pause", first)] {
        let (ours, our_memory) = (run.milliseconds(), run.megabytes());
        let (faster, smaller) = (time / ours, memory / our_memory);
        println!("| {name} | {ours:.0} ms ({faster:.1}×) | {our_memory:.0} MB ({smaller:.1}×) |");
    }
}

fn corpus(bench: &Bench) {
    header(&["`corpus/programs`, joined", "`infer`", "with one leak"]);
    let run = |lines, form| bench.infer([write_joined(bench, CORPUS, lines, form)]);
    let [[a, b], [c, d]] =
        [2_000, 20_000].map(|lines| [run(lines, Form::Accepted), run(lines, Form::Leaking)]);
    let [small, small_leak, large, large_leak] = bench.side_by_side([a, b, c, d], 3);
    println!("| 2000 lines | {} |", with_leak(small, small_leak));
    println!("| 20000 lines | {} |", with_leak(large, large_leak));
    println!("| time ratio | {:.1} | {:.1} |", large.over(small), large_leak.over(small_leak));
}

fn wrappers(bench: &Bench) {
    header(&["a chain of wrappers, and as many uses", "100", "1,000", "time ratio"]);
    let path = |count| bench.write(&format!("wrappers_{count}.ra"), &families::wrappers(count));
    let [small, large] = bench.side_by_side([100, 1_000].map(|it| bench.infer([path(it)])), 5);
    println!("| `infer` | {} | {} | {:.1} |", cell(small, 0), cell(large, 0), large.over(small));
}

fn phases(bench: &Bench) {
    const PHASES: [&str; 8] =
        ["split", "parse", "shapes", "generate", "solve", "elaborate", "check", "print"];
    header(&[&["20,000 lines, ms"], &PHASES[..]].concat());
    let joined = |folder| write_joined(bench, folder, 20_000, Form::Accepted);
    for (name, path) in [
        ("joined programs", joined(TWINNED)),
        ("joined applications", joined(APPLICATIONS)),
        ("`modules`", write(bench, &MODULES, 20_000)),
    ] {
        let times = PHASES.map(|phase| bench.median_phase(5, phase, bench.infer([&path])));
        println!("| {name} | {} |", times.join(" | "));
    }
}

fn scaling(bench: &Bench) {
    header(&["family", "10,000 lines", "100,000 lines", "time ratio", "memory ratio"]);
    for family in FAMILIES {
        let commands = [10_000, 100_000].map(|lines| bench.infer([write(bench, family, lines)]));
        let [small, large] = bench.side_by_side(commands, 3);
        let [left, right] = [small, large].map(|it| cell(it, i32::from(!family.is_accepted())));
        let (time, memory) = (large.over(small), large.megabytes() / small.megabytes());
        println!("| `{}` | {left} | {right} | {time:.1} | {memory:.1} |", family.name);
    }
}

fn traps(bench: &Bench) {
    header(&["trap", "size", "a tenth of it", "that size", "time ratio"]);
    for &Trap { name, program, size } in LINEAR.iter().chain(BOUNDED) {
        let run = |size| bench.infer([bench.write(&format!("{name}_{size}.ra"), &program(size))]);
        let [small, large] = bench.side_by_side([size / 10, size].map(run), 3);
        let (left, right, ratio) = (cell(small, 0), cell(large, 0), large.over(small));
        println!("| `{name}` | {size} | {left} | {right} | {ratio:.1} |");
    }
}

fn million(bench: &Bench) {
    let [run] = bench.side_by_side([bench.infer([write(bench, &MODULES, 1_000_000)])], 1);
    assert_eq!(run.status, Some(0));
    header(&["`modules`", "time", "memory"]);
    println!("| 1,000,000 lines | {:.1} s | {:.0} MB |", run.time.as_secs_f64(), run.megabytes());
}

fn small(bench: &Bench) {
    let [one] = bench.side_by_side([bench.infer([write(bench, &MODULES, 30)])], 101);
    for index in 0..1_000 {
        bench.write(&format!("many/{index}.ra"), &MODULES.program(30 + index % 28 * 10));
    }
    let on_threads = |threads: &str| {
        let mut command = bench.infer([bench.directory.join("many")]);
        command.env("RAYON_NUM_THREADS", threads);
        command
    };
    let [serial, parallel] =
        ["1", "2"].map(|threads| on_threads(threads).output().expect("it runs").stdout);
    assert!(serial == parallel, "the output depends on the number of threads");
    let [serial, parallel] = bench.side_by_side(["1", "2"].map(on_threads), 15);
    header(&["input", "time"]);
    println!("| one program of 34 lines | {:.1} ms |", one.milliseconds());
    println!("| 1,000 programs of 34 to 304 lines, one thread | {:.0} ms |", serial.milliseconds());
    let ratio = serial.over(parallel);
    println!("| the same, two threads | {:.0} ms ({ratio:.2}×) |", parallel.milliseconds());
}

/// The solver's time with each of its techniques turned off, and that of the reference solvers.
fn techniques(bench: &Bench) {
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
        let path = write(bench, family, lines);
        let times = VARIANTS.map(|(_, flags)| {
            let phase = if flags.contains(&"--solver") { "reference" } else { "solve" };
            let command = bench.infer(flags.iter().map(Path::new).chain([&*path]));
            bench.median_phase(if phase == "solve" { 9 } else { 3 }, phase, command)
        });
        println!("| `{name}`, {lines} lines | {} |", times.join(" | "));
    }
}
