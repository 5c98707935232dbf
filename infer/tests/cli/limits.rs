//! Past a limit the answer is `limit`, and up to it there is room.

use crate::sandbox::{Sandbox, capped, piped, repository_file};

#[test]
fn far_past_a_limit_the_answer_is_one_error() {
    let programs = [
        "(".repeat(1_000_000),
        "{".repeat(1_000_000),
        "x => ".repeat(100_000) + "x",
        "-".repeat(1_000_000) + "1",
        "1 + ".repeat(1_000_000) + "1",
        "r := ".repeat(100_000) + "1",
        "new Ref(1) at ".repeat(100_000) + "a",
        format!("val f: {}Int = 1", "Int => ".repeat(100_000)),
        "9".repeat(400),
    ];
    for program in programs {
        for command in ["", "check"] {
            let ran = capped(command, &program);
            ran.fails(1, "error[limit]");
            assert!(ran.stderr.len() < 1_000, "{}", ran.stderr);
        }
    }
}

#[test]
fn a_flood_of_syntax_errors_is_cut_off() {
    let ran = piped("check --format short", "?\n".repeat(100_000));
    assert!(ran.stderr.ends_with("more than 10000 syntax errors: the limit is reached here\n"));
}

#[test]
fn deep_and_long_programs_run() {
    for (program, value) in [
        ("(1 + ".repeat(900) + "0" + &")".repeat(900), "900\n"),
        ("{ val a = 1; ".repeat(900) + "a" + &" }".repeat(900), "1\n"),
        ("1 + ".repeat(19_999) + "1", "20000\n"),
        ("if (false) 0 else ".repeat(5_000) + "1", "1\n"),
    ] {
        assert_eq!(piped("run", program).success(), value);
    }
}

#[test]
fn each_limit_of_reading_is_where_the_manual_says() {
    let lists: fn(usize) -> String = |n| format!("({}1)", "1, ".repeat(n - 1));
    for (limit, program) in [
        (1_000, (|n| "(".repeat(n) + "1" + &")".repeat(n)) as fn(usize) -> String),
        (4_000, |n| format!("type T = {}Int{}", "Ref[".repeat(n), "]".repeat(n))),
        (20_000, |n| "1 + ".repeat(n) + "1"),
        (20_000, |n| "if (false) 0 else ".repeat(n + 1) + "1"),
        (20_000, lists),
        (20_000, |n| format!("1 match {{\n{}}}", "case _ => 1\n".repeat(n))),
    ] {
        let within = piped("run --format short", program(limit));
        assert_eq!(within.status, 0, "{:.40}: {}", program(limit), within.stderr);
        piped("run", program(limit + 1)).fails(1, &format!("error[limit]: more than {limit} "));
    }
    for (within, past) in [
        ("9223372036854775807", "9223372036854775808"),
        ("-9223372036854775808", "-9223372036854775809"),
    ] {
        assert_eq!(piped("run", within).success().trim_end(), within);
        piped("run", past).fails(1, "error[limit]");
    }
}

#[test]
fn a_file_may_have_256_mebibytes() {
    let sandbox = Sandbox::new();
    std::fs::File::create(sandbox.path("a.ra")).unwrap().set_len((256 << 20) + 1).unwrap();
    sandbox.infer("a.ra").fails(1, "the file is larger than 256 MiB");
}

#[test]
fn a_run_ends_after_100_million_steps() {
    piped("run", "while (true) { () }").fails(1, "did not end within 100000000 steps");
}

/// By row of the manual's tables: how it starts, the file that has its figures, and their names.
const FIGURES: &[(&str, &str, &[&str])] = &[
    ("the size of a file", "infer/src/syntax/limits.rs", &["FILE_SIZE"]),
    ("tokens from", "infer/src/syntax/limits.rs", &["TOKENS"]),
    ("the length of a program", "infer/src/syntax/limits.rs", &["TOKEN_BYTES", "STATEMENT_BYTES"]),
    ("expressions inside", "infer/src/syntax/limits.rs", &["NESTING"]),
    ("types inside", "infer/src/syntax/limits.rs", &["TYPE_NESTING"]),
    ("binary operators", "infer/src/syntax/limits.rs", &["LENGTH"]),
    ("arguments", "infer/src/syntax/limits.rs", &["LENGTH"]),
    ("syntax errors", "infer/src/syntax/limits.rs", &["ERRORS"]),
    ("bytes of tables", "infer/src/base/budget.rs", &["BYTES", "BYTES_PER_NODE"]),
    ("work in solving", "infer/src/base/budget.rs", &["WORK", "WORK_PER_NODE"]),
    ("the types of all names", "infer/src/explain/report/size.rs", &["SHARE"]),
    ("the atoms and roots", "infer/src/explain/report/size.rs", &["LISTED"]),
    ("nodes in one type", "infer/src/shapes/mod.rs", &["TYPE_SIZE"]),
    ("work on shapes", "infer/src/shapes/mod.rs", &["WORK", "WORK_PER_EXPRESSION", "NODE_COST"]),
    ("nodes of qualified", "infer/src/constraints/generated.rs", &["WORK", "WORK_PER_NODE"]),
    ("rounds of", "infer/src/search/rounds.rs", &["ROUNDS", "TOTAL_SIZE", "WORK_PER_SIZE"]),
    ("further rounds", "infer/src/search/backtrack.rs", &["ROUNDS", "TOTAL_SIZE"]),
    ("with [`--solver", "solver/src/reference/chalk/mod.rs", &["VARIABLES"]),
    ("with [`--solver", "solver/src/reference/chalk/fuel.rs", &["STEPS"]),
    ("types and atoms", "infer/src/elaborate/core_text/size.rs", &["PARTS", "PARTS_PER_TERM"]),
    ("pairs of types", "core/src/check/subtyping.rs", &["SUBTYPING_FUEL"]),
];

#[test]
fn the_figures_of_the_manual_are_those_of_the_code() {
    let manual = repository_file("docs/limits.md");
    for (start, path, names) in FIGURES {
        let row = manual.lines().find(|row| row.starts_with(&format!("| {start}"))).expect(start);
        let figures: Vec<_> = row.split([' ', ';']).map(|word| word.replace(',', "")).collect();
        let code = repository_file(path);
        for name in *names {
            let (_, rest) = code.split_once(&format!("const {name}:")).expect(name);
            let value = rest.split(['=', ';', '<']).nth(1).unwrap().trim().replace('_', "");
            assert!(figures.contains(&value), "{name} is {value}: {row}");
        }
    }
}
