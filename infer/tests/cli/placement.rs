//! What `--place-arenas` adds to a program, and what is said without it.

use crate::sandbox::{Sandbox, piped};

/// `program` with its arenas and without annotations, once that is seen to type without the flag.
#[track_caller]
fn placed(flag: &str, program: &str) -> String {
    let printed = piped(flag, program).success();
    assert_eq!(piped("", &printed).success(), printed);
    piped("erase --all", printed).success()
}

#[test]
fn an_arena_is_declared_in_the_innermost_block_that_works() {
    let cases = [
        (
            "val n = {\n  // Two deep.\n  val c = new Ref(new Ref(1))\n  !(!c)\n}",
            "val n = {\n  // Two deep.\n  val _arena = new Ref(); val c = new Ref(new Ref(1) at _arena)\n  !(!c)\n}",
        ),
        (
            "def f() = !(!new Ref(new Ref(1)))",
            "def f() = { val _arena = new Ref(); !(!new Ref(new Ref(1) at _arena)) }",
        ),
        (
            "(n => n\n  + !(!new Ref(new Ref(1))))(1)",
            "(n => { val _arena = new Ref(); (n\n  + !(!new Ref(new Ref(1) at _arena))) })(1)",
        ),
        (
            "def f() = new Ref(new Ref(1))",
            "val _arena = new Ref(); def f() = new Ref(new Ref(1) at _arena)",
        ),
        (
            "val _arena = 1\nnew Ref(if (true) new Ref(1)else new Ref(_arena))",
            "val _arena = 1\nval _arena2 = new Ref(); new Ref(if (true) new Ref(1) at _arena2 else new Ref(_arena) at _arena2)",
        ),
    ];
    for (program, expected) in cases {
        assert_eq!(placed("--place-arenas", program), expected);
    }
}

#[test]
fn one_arena_takes_every_unscoped_allocation() {
    assert_eq!(
        placed("--one-arena", "val a = new Ref(1)\n!new Ref(2) scoped + !new Ref(3) at a"),
        "val _arena = new Ref(); val a = new Ref(1) at _arena\n!new Ref(2) scoped + !new Ref(3) at a"
    );
}

#[test]
fn reports_are_in_the_positions_of_the_source() {
    let report =
        piped("--place-arenas --format json", "val a = new Ref(new Ref(1)); val b = a").json();
    let bindings = report["files"][0]["bindings"].as_array().unwrap();
    let columns: Vec<_> = bindings.iter().map(|binding| &binding["column"]).collect();
    assert_eq!(columns, [5, 34, 1]);
    assert_eq!((&bindings[2]["name"], &bindings[2]["added"]), (&"_arena".into(), &true.into()));
    assert!(bindings[0].get("added").is_none());
    let division = "val a = new Ref(new Ref(0)); 1 / !(!a)";
    piped("run --place-arenas --format short", division).fails(1, "<stdin>:1:30: error[runtime]");
}

#[test]
fn why_explains_an_added_arena_in_the_positions_of_the_source() {
    let sandbox = Sandbox::new().with("a.ra", "val a = new Ref(new Ref(1)); val b = !a");
    let why = sandbox.infer("why --place-arenas a.ra:1:34").success();
    assert!(why.starts_with("b: Ref[Int]^_arena\n  bound at a.ra:1:34\n"), "{why}");
    let arena = sandbox.infer("why --place-arenas a.ra _arena").success();
    assert!(arena.contains("bound at a.ra:1:1\n"), "{arena}");
}

#[test]
fn a_diagnostic_names_the_flag_only_if_it_would_help() {
    piped("", "new Ref(new Ref(1))").fails(1, "new Ref(new Ref(1) at _arena)");
    let declared_fresh = piped("", "def make(): Ref[Int]^♦ = new Ref(1)\nnew Ref(make())");
    declared_fresh.fails(1, "error[unnameable]");
    assert!(!declared_fresh.stderr.contains("--place-arenas"), "{declared_fresh:#?}");
}

#[test]
fn the_rounds_do_not_grow_with_the_program() {
    type Line = fn(usize) -> String;
    let families: [(&str, Line, &str); 5] = [
        ("", |i| format!("val c{i} = new Ref(new Ref({i}))\n"), ""),
        ("val s = new Ref(new Ref(0))\n", |i| format!("val c{i} = new Ref(1); s := c{i}\n"), ""),
        ("new Ref(", |i| format!("if (1 == {i}) new Ref({i}) else "), "new Ref(0))"),
        (
            "val s = new Ref(new Ref(0)); val c0 = new Ref(0)\n",
            |i| format!("val c{i} = if (true) c{} else new Ref(1)\n", i - 1),
            "s := c200",
        ),
        (
            "val z = new Ref(0); val c0 = new Ref(z)\n",
            |i| format!("val c{i} = new Ref(z); c{} := !c{i}\n", i - 1),
            "c200 := new Ref(1)",
        ),
    ];
    for (first, line, last) in families {
        let program = format!("{first}{}{last}", (1..=200).map(line).collect::<String>());
        let ran = piped("--place-arenas --timings", &program);
        assert_eq!(ran.status, 0, "{}", ran.stderr);
        let rounds = ran.stderr.lines().find_map(|line| line.trim().strip_prefix("rounds"));
        let rounds: u32 = rounds.unwrap().trim().parse().unwrap();
        assert!(rounds <= 20, "{rounds} rounds for {}", line(1));
    }
}
