//! What errors of shapes, names and foreign syntax say.

use crate::sandbox::piped;

/// The one error of `program`: each label as `line:column message`, then its notes and its help.
fn told(program: &str) -> Vec<String> {
    let report = piped("--format json", program).json();
    let [error] = &report["files"][0]["diagnostics"].as_array().unwrap()[..] else {
        panic!("{report}")
    };
    let all = |field: &str| error[field].as_array().unwrap().iter();
    let text = |value: &serde_json::Value| value.as_str().unwrap().to_owned();
    let labels =
        all("labels").map(|it| format!("{}:{} {}", it["line"], it["column"], text(&it["message"])));
    labels.chain(all("notes").map(text)).chain(all("help").map(|it| text(&it["message"]))).collect()
}

#[test]
fn a_mismatch_shows_where_both_shapes_come_from() {
    assert_eq!(
        told("def twice(n) = n + n\nval flag = true\ntwice(flag)"),
        [
            "3:7 expected `Int`, found `Bool`",
            "1:16 `Int` is expected because of this",
            "2:12 `Bool` comes from here"
        ]
    );
    assert_eq!(
        told("val cell = new Ref(true)\ndef read(r: Ref[Int]) = !r\nread(cell)"),
        [
            "3:6 expected `Ref[Int]`, found `Ref[Bool]`",
            "2:17 `Int` is expected because of this",
            "1:20 `Bool` comes from here"
        ]
    );
    assert_eq!(told("val n = 1\n!n")[1], "1:9 `Int` comes from here");
}

#[test]
fn what_agrees_is_elided() {
    let label =
        |value: &str, ty: &str| told(&format!("val u = {value}\nval v: {ty} = u")).remove(0);
    let nested = label("((1, 1), (2, 3), (x: Int) => x)", "((Int, Int), (Int, Bool), Int => Int)");
    assert!(
        nested.ends_with("expected `(…, (Int, Bool), …)`, found `(…, (Int, Int), …)`"),
        "{nested}"
    );
    let wide = label("(1, 2, 3, 4, 5, 6)", "(Int, Int, Int, Int, Int, Bool)");
    assert!(wide.ends_with("expected `(…, Bool)`, found `(…, Int)`"), "{wide}");
    let [value, ty] =
        [("(1, ", "1"), ("(Int, ", "Bool")].map(|(a, b)| a.repeat(30) + b + &")".repeat(30));
    let deep = label(&value, &ty);
    assert!(deep.contains("deep inside its type") && deep.contains("Bool)))))`, found"), "{deep}");
}

#[test]
fn one_mistake_is_one_error() {
    let branches = told("val n: Int = if (true) true else false");
    assert_eq!(branches.last().unwrap(), "1:34 the same in this branch");
    for program in [
        "def even(n) = odd(n) + 1\nand def odd(n) = even(n) && true",
        "val a, b = { 1 + true }",
        "val n: Int = 1 match { case 0 => true; case _ => false }",
    ] {
        told(program);
    }
    let ran = piped("--format short", "val pair: (Int, Int) = (true, false)");
    assert_eq!(ran.stderr.matches("error[type]").count(), 2, "{ran:?}");
}

#[test]
fn a_name_that_is_not_generic_is_named_as_the_cause() {
    for (program, cause) in [
        ("def id(x) = x\nval same = id(id)\nsame(1)\nsame(true)", "value restriction"),
        ("val cell = new Ref(x => x)\ncell := n => n + 1\n(!cell)(true)", "value restriction"),
        ("def both(f) = (f(1), f(true), f(()))", "`f: forall [A] => A => A`"),
        ("def ap(f, x) = f(x)\ndef both(f) = (ap(f, 1), ap(f, true))", "`forall`"),
        ("def loop(x) = { loop(1); loop(true) }", "written in full"),
    ] {
        let told = told(program).join("\n");
        assert!(told.contains(cause) && told.contains("has one type for all"), "{told}");
    }
    for program in [
        "val cell = new Ref(1)\ncell := 2\ncell := true",
        "def id(x) = x\nval same = id(id)\nsame(1)\nval n = same(2)\n~n",
        "def fill(x) = { val cell = new Ref(x); cell := 1; cell := true }",
    ] {
        let told = told(program).join("\n");
        assert!(!told.contains("has one type for all"), "{told}");
    }
}

#[test]
fn a_later_definition_is_pointed_at_inside_blocks_too() {
    let functions = told("def run() = {\n  def ping(n) = pong(n)\n  def pong(n) = ping(n)\n  1\n}");
    assert_eq!(
        functions[..2],
        ["2:17 used before its definition", "3:7 it is defined later, here"]
    );
    assert!(functions[2].contains("`and def pong`"), "{functions:?}");
    let values = told("{\n  val a = { b }\n  val b = 1\n}\nval b = 2");
    assert_eq!(values[1..], ["3:7 it is defined later, here", "define it first"]);
    assert!(told("val f = x => f(x)")[2].contains("`def f(…)`"));
}

#[test]
fn habits_from_other_languages_get_a_hint_in_every_format() {
    for (program, hint) in [
        ("var x = 1", "a variable is a cell"),
        ("let mut x = 1", "a variable is a cell"),
        ("let x = 1", "defined with `val`"),
        ("let (a, b) = (1, 2)", "defined with `val`"),
        ("def f(g) = g(1)\nf { x => x }", "goes in parentheses"),
        ("def f(g) = g(1)\n1 + (f { (x) => x })", "goes in parentheses"),
    ] {
        for format in ["human", "short", "github", "json"] {
            let ran = piped(&format!("--format {format}"), program);
            assert!(
                ran.status == 1 && (ran.stdout + &ran.stderr).contains(hint),
                "{program} {format}"
            );
        }
    }
    piped("", "def f(g) = g(1)\nf { x => x }").fails(1, "f(x => { x })");
}
