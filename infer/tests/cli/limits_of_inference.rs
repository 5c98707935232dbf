//! Deep, long and explosive programs go through the whole pipeline in 2 GB of address space.

use crate::sandbox::{Ran, Sandbox, capped};

const DEPTH: usize = 200;
const LENGTH: usize = 5_000;

/// `count` lines from `line`, in which `#` is the line's number and `$` the one before.
fn series(line: &str, count: usize) -> String {
    let number = |n: usize| line.replace('#', &(n + 1).to_string()).replace('$', &n.to_string());
    (0..count).map(|n| number(n) + "\n").collect()
}

/// `outer` with, for its `_`, `layer` nested around `core`.
fn nested(outer: &str, layer: &str, core: &str) -> String {
    let (open, close) = layer.split_once('_').unwrap();
    outer.replace('_', &format!("{}{core}{}", open.repeat(DEPTH), close.repeat(DEPTH)))
}

/// Gives the annotated program.
#[track_caller]
fn runs_and_prints(program: &str, value: &str) -> String {
    let succeeds = |ran: Ran| {
        assert_eq!(ran.status, 0, "{program:.120}\n{:.600}", ran.stderr);
        ran.stdout
    };
    assert_eq!(succeeds(capped("run", program)).trim_end(), value, "{program:.120}");
    succeeds(capped("", program))
}

#[track_caller]
fn goes_all_the_way(program: &str, value: &str) {
    let annotated = runs_and_prints(program, value);
    assert!(capped("", &annotated).success() == annotated, "{program:.120}");
    capped("check", &capped("--emit core", program).success()).success();
}

#[test]
fn thirty_definitions_that_each_double_a_type_are_past_the_limit() {
    for (first, step, last) in [
        ("def pair(a, b) = f => f(a, b); val x0 = 1", "val x# = pair(x$, x$)", ""),
        ("val x0 = 1", "val x# = f => f(x$, x$)", ""),
        ("val f0 = (x: Int) => x", "val f# = x => if (true) x else f$", ""),
        ("def d0(x) = f => f(x, x)", "def d#(x) = d0(d$(x))", ""),
        ("def d0(x) = f => f(x, x)", "def d#(x) = d$(d$(x))", ""),
        ("def d0(x) = new Ref(x)", "def d#(x) = d$(d$(x))", ""),
        ("type T0 = Int", "type T# = T$ => T$", "def f(x: T30) = x"),
        ("type T0[A] = A => A", "type T#[A] = T$[T$[A]]", "def f(x: T30[Int]) = x"),
        ("def id(x) = x; val n = id(", "id,", "1)"),
    ] {
        let ran = capped("--format short", &format!("{first}\n{}{last}", series(step, 30)));
        ran.fails(1, "error[limit]");
        assert_eq!(ran.stderr.lines().count(), 1, "{step}");
    }
}

#[test]
fn every_expression_nests_200_deep() {
    let called = |arguments: &str| format!("val g = _\ng{}", arguments.repeat(DEPTH));
    for (outer, layer, core) in [
        ("_", "(_)", "1"),
        ("_", "-_", "1"),
        ("_", "(_: Int)", "1"),
        ("_", "1 * (_)", "1"),
        ("_", "{ val a = new Ref(1); _ }", "!a"),
        ("_", "{ val a = new Ref(1) scoped; _ }", "!a"),
        ("_", "def f(x) = { _ }; f(1)", "x"),
        ("_", "(x => _)(1)", "x"),
        ("_", "if (true) _ else 0", "1"),
        ("if (_) 1 else 0", "if (_) true else false", "true"),
        ("_", "!new Ref(_)", "1"),
        ("val a = new Ref(1); !_", "new Ref(1) at _", "a"),
        ("val u = new Ref(); _; 1", "u := _", "()"),
        ("def id(x) = x; !_", "id(_)", "new Ref(1)"),
        ("def lend(f) = { val t = new Ref(1) scoped; f(t) }; _", "lend(r => _)", "!r"),
        (&called("()"), "() => _", "1"),
        (&called("()"), "{ val a = new Ref(1); () => _ }", "!a"),
        (&called("(1)"), "fun f(x: Int) = _", "x"),
        (&called("[Int]"), "[A] => _", "1"),
    ] {
        goes_all_the_way(&nested(outer, layer, core), "1");
    }
    let cells = series("val r# = new Ref(r$)", DEPTH);
    goes_all_the_way(&format!("val r0 = 1\n{cells}{}r{DEPTH}", "!".repeat(DEPTH)), "1");
}

#[test]
fn every_type_nests_200_deep() {
    for layer in ["Ref[_]", "Int => _", "(_ => Int)"] {
        goes_all_the_way(&nested("def f(x: _) = x; 1", layer, "Int"), "1");
    }
}

/// Written out, the first and the last are too large to be read again, as docs/limits.md says.
#[test]
fn hundreds_of_quantifiers_and_thousands_of_parameters_are_accepted() {
    runs_and_prints(&nested("def f(x: _) = x; 1", "forall [A] => _", "Int"), "1");
    let generic = nested("val f = _\nf", "x => _", "1") + &"(0)".repeat(DEPTH);
    runs_and_prints(&generic, "1");
    capped("check", &capped("--emit core", &generic).success()).success();
    let definition = format!("def f({}) = x\n", "x: Int, ".repeat(LENGTH));
    runs_and_prints(&format!("{definition}f{}", "(1)".repeat(LENGTH)), "1");
    capped("--emit core", &definition).fails(1, "error[limit]: the core of this program");
}

#[test]
fn every_chain_may_have_5000_links() {
    for (first, link, last, value) in [
        ("", "!a +", "0", "5000"),
        ("", "!a > 0 &&", "true", "true"),
        ("", "!a < 0 ||", "false", "false"),
        ("val b = new Ref(2); !(", "if (false) a else", "b)", "2"),
        ("", "val a = a", "!a", "1"),
        ("", "val a = new Ref(2) at a", "!a", "2"),
        ("def id(x) = x", "val a = id(a)", "!a", "1"),
        ("def f0() = !a", "def f#() = f$()", "f5000()", "1"),
    ] {
        goes_all_the_way(
            &format!("val a = new Ref(1)\n{first}\n{}{last}", series(link, LENGTH)),
            value,
        );
    }
}

#[test]
fn a_long_chain_is_explained_and_drawn() {
    let program = format!("val a0 = new Ref(1)\n{}", series("val a# = () => { a$; 1 }", LENGTH));
    let why = Sandbox::new().with("a.ra", &program).infer("why a.ra a5000");
    assert!(why.stdout.contains("roots: a0\n"), "{why:?}");
    assert!(why.stdout.ends_with("… and 4001 more\n"));
    assert_eq!(capped("graph --format svg", &program).success().matches("<tspan").count(), 5_001);
}
