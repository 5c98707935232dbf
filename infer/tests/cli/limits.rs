//! Past a limit the answer is `limit`, and up to it there is room.

use crate::sandbox::{capped, piped};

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
