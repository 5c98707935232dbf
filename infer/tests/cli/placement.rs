//! What `--place-arenas` and `--place-scopes` add to a program, and what is said without them.

use crate::sandbox::{Sandbox, piped};

/// `program` with its arenas and without annotations, once that is seen to type without the flag.
#[track_caller]
fn placed(flag: &str, program: &str) -> String {
    let printed = piped(flag, program).success();
    assert_eq!(piped("", &printed).success(), printed);
    piped("erase --all", printed).success()
}

#[track_caller]
fn holds(flag: &str, cases: &[(&str, &str)]) {
    for (program, expected) in cases {
        assert_eq!(placed(flag, program), *expected);
    }
}

#[test]
fn a_temporary_gets_a_name_if_that_will_do() {
    holds(
        "--place-arenas",
        &[
            (
                "def blank() = new Ref(0)\r\n{\r\n  val c = new Ref(blank())\r\n}",
                "def blank() = new Ref(0)\r\n{\r\n  val _value = blank()\r\n  val c = new Ref(_value)\r\n}",
            ),
            (
                "def f() = !(!new Ref(new Ref(1)))",
                "def f() = { val _value = new Ref(1); !(!new Ref(_value)) }",
            ),
            (
                "(n => n\n  + !(!new Ref(new Ref(1))))(1)",
                "(n => { val _value = new Ref(1); (n\n  + !(!new Ref(_value))) })(1)",
            ),
            (
                "if (true) !(!new Ref(new Ref(1))) else 0",
                "if (true) { val _value = new Ref(1); !(!new Ref(_value)) } else 0",
            ),
            (
                "val _value = 1; new Ref(new Ref(new Ref(_value)))",
                "val _value = 1; val _value2 = new Ref(_value); val _value3 = new Ref(_value2); new Ref(_value3)",
            ),
            (
                "new Ref(if (true) new Ref(1)\n  else new Ref(2))",
                "val _value = (if (true) new Ref(1)\n  else new Ref(2))\nnew Ref(_value)",
            ),
        ],
    );
}

#[test]
fn an_arena_is_declared_in_the_innermost_block_that_works() {
    holds(
        "--place-arenas",
        &[
            (
                "def f(x) = {\n  // Two deep.\n  val c = new Ref(x)\n  c := new Ref(1)\n}",
                "def f(x) = {\n  // Two deep.\n  val _arena = new Ref()\n  val c = new Ref(x)\n  c := new Ref(1) at _arena\n}",
            ),
            (
                "val a, b = new Ref(new Ref(1))",
                "val _arena = new Ref()\nval a, b = new Ref(new Ref(1) at _arena)",
            ),
            (
                "val _arena = new Ref(0); val c = new Ref(_arena)\nc := if (true) new Ref(1)else new Ref(2)",
                "val _arena = new Ref(0); val _arena2 = new Ref(); val c = new Ref(_arena)\nc := if (true) new Ref(1) at _arena2 else new Ref(2) at _arena2",
            ),
        ],
    );
}

#[test]
fn an_arena_that_is_needed_outside_its_function_is_a_parameter() {
    holds(
        "--place-arenas",
        &[
            ("def f() = new Ref(new Ref(1))", "def f(_arena) = new Ref(new Ref(1) at _arena)"),
            (
                "def f(n) = if (n > 0) f(n - 1) else new Ref(new Ref(n))\ndef g(n) = !(!f(n))",
                "def f(_arena, n) = if (n > 0) f(_arena, n - 1) else new Ref(new Ref(n) at _arena)\n\
             def g(n) = { val _arena = new Ref(); !(!f(_arena, n)) }",
            ),
            (
                "val make = n => new Ref(n)\nval a = make(1)\nval c = new Ref(a)\nc := make(2)\nval other = make",
                "val make = (_arena, n) => new Ref(n) at _arena\nval a = make(new Ref(), 1)\nval _arena = new Ref()\n\
             val c = new Ref(a)\nc := make(_arena, 2)\nval other = (_x => make(new Ref(), _x))",
            ),
        ],
    );
}

#[test]
fn an_arena_is_shared_where_a_parameter_would_not_serve() {
    holds(
        "--place-arenas",
        &[
            (
                "val a = new Ref(0)\nval c = new Ref(a)\ndef f(n) = c := new Ref(n)",
                "val a = new Ref(0)\nval _arena = new Ref()\nval c = new Ref(a)\ndef f(n) = c := new Ref(n) at _arena",
            ),
            (
                "()\n// It takes no term.\ndef f[A] = new Ref(new Ref(1))",
                "()\nval _arena = new Ref()\n// It takes no term.\ndef f[A] = new Ref(new Ref(1) at _arena)",
            ),
        ],
    );
}

#[test]
fn one_arena_takes_every_unscoped_allocation() {
    assert_eq!(
        placed("--one-arena", "val a = new Ref(1)\n!new Ref(2) scoped + !new Ref(3) at a"),
        "val _arena = new Ref()\nval a = new Ref(1) at _arena\n!new Ref(2) scoped + !new Ref(3) at a"
    );
}

#[test]
fn what_stays_in_its_scope_is_freed() {
    holds(
        "--place-scopes",
        &[(
            "val top = new Ref(0)\ndef f(n) = { val a = new Ref(n); val b = new Ref(!a); b }\nif (true) !new Ref(1)else 0",
            "val top = new Ref(0)\ndef f(n) = { val a = new Ref(n) scoped; val b = new Ref(!a); b }\nif (true) !new Ref(1) scoped else 0",
        )],
    );
    holds(
        "--place-arenas --place-scopes",
        &[(
            "def f() = new Ref(new Ref(1))\ndef g() = !(!f()) + !(!new Ref(new Ref(2)))",
            "def f(_arena) = new Ref(new Ref(1) at _arena)\ndef g() = { val _arena = new Ref() scoped; \
         val _value = new Ref(2) scoped; !(!f(_arena)) + !(!new Ref(_value) scoped) }",
        )],
    );
}

#[test]
fn the_experiment_counts_the_cells_that_are_freed() {
    let program = "def f(n) = { val a = new Ref(n); !new Ref(1) at a }\nval kept = new Ref(f(1) + f(2) + f(3))";
    let sandbox = Sandbox::new().with("a.ra", program);
    let report =
        sandbox.infer("experiment a.ra --configuration default,place-scopes --format json").json();
    let cells = |index: usize| {
        let measures = &report["totals"][index]["measures"];
        ["cells_allocated", "cells_freed", "peak_live_cells"]
            .map(|name| measures[name].as_u64().unwrap())
    };
    assert_eq!([cells(0), cells(1)], [[7, 0, 7], [7, 6, 2]]);
}

#[test]
fn reports_are_in_the_positions_of_the_source() {
    let program = "val a = new Ref({ val t = new Ref(1); t }); val b = a";
    let report = piped("--place-arenas --format json", program).json();
    let bindings = report["files"][0]["bindings"].as_array().unwrap();
    let columns: Vec<_> = bindings.iter().map(|binding| &binding["column"]).collect();
    assert_eq!(columns, [5, 23, 49, 17]);
    assert_eq!((&bindings[3]["name"], &bindings[3]["added"]), (&"_value".into(), &true.into()));
    assert!(bindings[0].get("added").is_none());
    let division = "val a = new Ref(new Ref(0)); 1 / !(!a)";
    piped("run --place-arenas --format short", division).fails(1, "<stdin>:1:30: error[runtime]");
    let moved = "val a = new Ref(new Ref(1 / 0))";
    piped("run --place-arenas --format short", moved).fails(1, "<stdin>:1:25: error[runtime]");
}

#[test]
fn why_explains_an_added_arena_in_the_positions_of_the_source() {
    let sandbox = Sandbox::new().with("a.ra", "val a, c = new Ref(new Ref(1))\nval b = !a");
    let why = sandbox.infer("why --place-arenas a.ra:2:5").success();
    assert!(why.starts_with("b: Ref[Int]^_arena\n  bound at a.ra:2:5\n"), "{why}");
    assert!(why.contains("2 | ") && !why.contains("3 | "), "{why}");
    let arena = sandbox.infer("why --place-arenas a.ra _arena").success();
    assert!(arena.contains("bound at a.ra:1:1\n"), "{arena}");
}

#[test]
fn the_help_shows_the_least_edit_if_there_is_one() {
    let blank = "def blank() = new Ref(0)\nval c = new Ref(blank())\n";
    piped("", blank).fails(1, "+ val _value = blank()\n");
    let stored = format!("{blank}c := blank()");
    piped("", &stored).fails(1, "def blank(_arena: Ref[Unit]) = new Ref(0) at _arena");
    piped("", &stored).fails(1, "+ val _arena = new Ref()\n");
    let declared_fresh = piped("", stored.replace("blank() =", "blank(): Ref[Int]^♦ ="));
    declared_fresh.fails(1, "error[unnameable]");
    assert!(!declared_fresh.stderr.contains("--place-arenas"), "{declared_fresh:#?}");
}

#[test]
fn an_error_tells_which_parameter_an_import_lacks() {
    let program = "import \"lib.ra\"\nval c = new Ref(make(1))\nc := make(2)";
    let sandbox = Sandbox::new().with("lib.ra", "def make(n) = new Ref(n)").with("a.ra", program);
    for command in ["a.ra", "--place-arenas a.ra"] {
        sandbox.infer(command).fails(1, "`make(arena, n)` (write `at arena` at lib.ra:1:25)");
    }
}

#[test]
fn an_import_that_needs_placement_of_itself_is_told_apart() {
    let sandbox = Sandbox::new().with("lib.ra", "def one() = !(!new Ref(new Ref(1)))");
    let sandbox = sandbox.with("a.ra", "import \"lib.ra\"\none()");
    sandbox.infer("--place-arenas a.ra").fails(1, "on that file itself");
}

/// The count that `--timings` prints as `name`.
fn counted(flags: &str, program: &str, name: &str) -> u64 {
    let ran = piped(&format!("{flags} --timings"), program);
    assert_eq!(ran.status, 0, "{}", ran.stderr);
    let count = ran.stderr.lines().find_map(|line| line.trim().strip_prefix(name));
    count.unwrap().trim().parse().unwrap()
}

#[test]
fn a_unit_that_needs_no_placement_is_solved_twice_at_most() {
    let placed = include_str!("../../../corpus/arenas/observers.ra");
    let other = "def twice(f, x) = f(f(x))\nval cell = twice(r => r, new Ref(1))\n".repeat(50);
    let steps = |program: &str| counted("--place-arenas", program, "solver steps");
    let added = steps(&format!("{placed}{other}")) - steps(placed);
    assert!(added <= 3 * steps(&other), "{added} steps for {}", steps(&other));
    assert!(counted("--place-arenas", placed, "rounds") <= 50);
}

#[test]
fn a_long_chain_of_calls_takes_no_more_rounds_than_a_short_one() {
    let rounds = |length: usize| {
        let chain: String =
            (1..=length).map(|i| format!("def f{i}(n) = f{}(n + 1)\n", i - 1)).collect();
        let program = format!(
            "import \"std/par\"\ndef f0(n) = new Ref(new Ref(n))\n{chain}\
             def go() = !f{length}(0) := 1\npar(go, go)"
        );
        counted("--place-arenas", &program, "rounds")
    };
    assert_eq!(rounds(20), rounds(100));
}

#[test]
fn scopes_take_no_round_for_each_allocation() {
    let body: String = (0..100)
        .map(|i| format!("val kept{i} = {{ val t = new Ref({i}); new Ref(!t) }}\n"))
        .collect();
    assert!(counted("--place-scopes", &format!("def f() = {{\n{body}}}"), "rounds") <= 10);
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
        let rounds = counted("--place-arenas", &program, "rounds");
        assert!(rounds <= 20, "{rounds} rounds for {}", line(1));
    }
}
