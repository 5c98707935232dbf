//! `infer test`.

use crate::sandbox::{Sandbox, piped};

const RIGHT: &str = "\
val a = new Ref(1)   //~ type Ref[Int]^♦
val b = new Ref(2)   //~ reaches b // itself
val c = if (true) a else b; val d = a   //~ reaches b, a
val n = !c           //~ reaches nothing //~ type Int
n + 1                //~ value 2
";

#[track_caller]
fn fails(name: &str, program: &str, message: &str) {
    let ran = Sandbox::new().with(name, program).infer("test .");
    let is_reported =
        ran.stdout.contains(message) && ran.stdout.ends_with("\n0 passed, 1 failed\n");
    assert!(ran.status == 1 && is_reported, "{ran:#?}");
}

#[test]
fn right_expectations_pass() {
    let shadowed = "val x = new Ref(1)\nval y = x\nval x = 2\nval z = y //~ reaches x\nval w = y //~ reaches x@1";
    for program in [RIGHT, shadowed, "1 + true //~ error escape|type", "1 / 0 //~ error runtime"] {
        assert_eq!(piped("test", program).success(), "1 passed, 0 failed\n");
    }
}

#[test]
fn a_wrong_expectation_about_a_binding_fails() {
    fails(
        "a.ra",
        &RIGHT.replace("reaches b, a", "reaches a"),
        "a.ra:3: expected `reaches a`, found `reaches ",
    );
    fails(
        "a.ra",
        &RIGHT.replace("reaches b //", "reaches a, b //"),
        "expected `reaches a, b`, found `reaches b`",
    );
    fails("a.ra", &RIGHT.replace("reaches b //", "reaches b@1 //"), "expected `reaches b@1`");
    fails(
        "a.ra",
        &RIGHT.replace("reaches b //", "reaches nothing //"),
        "expected `reaches nothing`",
    );
    fails(
        "a.ra",
        &RIGHT.replace("^♦", "^{}"),
        "expected `type Ref[Int]^{}`, found `type Ref[Int]^♦`",
    );
    fails("a.ra", "1 //~ reaches nothing\nval a = 1", "no `val` or `def`");
}

#[test]
fn a_wrong_value_or_error_fails() {
    fails("a.core.ra", "1 + 1 //~ value 3", "expected `value 3`, found `value 2`");
    fails("a.core.ra", "1 / 0 //~ value 3", "division by zero");
    fails("a.core.ra", "1 //~ error rule", "expected `error rule`, found no such error");
    fails("a.core.ra", "1 + true", "unexpected error");
    fails("a.core.ra", "1 + true //~ error escape", "unexpected error");
    fails("a.core.ra", "1 + true\n2 //~ error rule", "a.core.ra:2: expected `error rule`");
    fails("a.core.ra", "$ //~ error syntax\n$", "a.core.ra:2: unexpected error");
    fails("a.core.ra", "val a = 1 //~ type Int", "a core program");
}

#[test]
fn a_misspelt_expectation_fails() {
    for comment in [
        "//~ valeu 1",
        "//~",
        "//~^ error type",
        "// ~ value 1",
        "//~ value",
        "//~ error escaped",
        "//~ error",
        "//~ error internal",
        "//~ reaches",
        "//~ reaches a b",
        "//~ type Ref[",
        "//~ flags --frobnicate",
        "//~ flags --help",
    ] {
        fails("a.core.ra", &format!("1 {comment}"), &format!("found `{comment}`"));
    }
}

#[test]
fn other_comments_are_not_expectations() {
    let sandbox =
        Sandbox::new().with("a.core.ra", "/* //~ value 2 */ 1 // see `//~ value`, ~3 times");
    assert_eq!(sandbox.infer("test .").success(), "1 passed, 0 failed\n");
}

#[test]
fn filters_select_and_junit_records() {
    let sandbox = Sandbox::new()
        .with("t/good.core.ra", "1 //~ value 1")
        .with("t/b&d.core.ra", "1 //~ value <ref>");
    assert_eq!(sandbox.infer("test t --filter good").success(), "1 passed, 0 failed\n");
    sandbox.infer("test t --filter absent").fails(2, "--filter");
    sandbox.infer("test t missing --filter good").fails(2, "cannot read missing");
    sandbox.infer("test --junit t/good.core.ra t").fails(2, "--junit");
    assert!(sandbox.infer("test t --junit out.xml").stdout.ends_with("1 passed, 1 failed\n"));
    let xml = sandbox.text("out.xml");
    for part in [
        r#"tests="2" failures="1" errors="0""#,
        "b&amp;d.core.ra",
        "`value &lt;ref&gt;`",
        "good.core.ra\"/>",
    ] {
        assert!(xml.contains(part), "{xml}");
    }
}

#[track_caller]
fn blesses(name: &str, before: &str, after: &str) {
    let sandbox = Sandbox::new().with(name, before);
    assert!(sandbox.infer("test --bless .").success().ends_with("1 passed, 0 failed\n"));
    assert_eq!(sandbox.text(name), after);
}

#[test]
fn bless_rewrites_values_and_errors() {
    blesses("a.core.ra", "1 + 1  //~ value 3 // why\r\n", "1 + 1  //~ value 2 // why\r\n");
    blesses(
        "a.core.ra",
        "1 //~ error type\n$ // odd\n$     //~ error rule",
        "1\n$ // odd   //~ error syntax\n$     //~ error syntax",
    );
    let sandbox = Sandbox::new().with("a.core.ra", "1 //~ valeu 2");
    assert_eq!(
        (sandbox.infer("test --bless .").status, sandbox.text("a.core.ra").as_str()),
        (1, "1 //~ valeu 2")
    );
}

#[test]
fn bless_rewrites_what_is_said_of_bindings() {
    blesses("a.ra", &RIGHT.replace("^♦", "^{}").replace("nothing", "c"), RIGHT);
}

#[test]
fn bless_marks_a_line_that_ends_inside_a_comment() {
    blesses(
        "a.ra",
        "  1 + true /* one\r\n  two */ 2 + () /* three\r\n*/",
        "  1 + true   //~ error type\r\n  /* one\r\n  two */ 2 + ()   //~ error type\r\n  /* three\r\n*/",
    );
}

#[test]
fn blessing_brings_what_the_release_stored_up_to_date() {
    let stored = "def put(r, v) = r := v   //~ type (forall [A] => (Ref[A^{}]^♦ => (A^{} => Unit)^{})^{})^{}\n\
                  def id(x) = x\ndef compose(f, g) = x => f(g(x))\nval x, y = new Ref(1)\n\
                  compose(id, id)(x)\nval other = compose(id, r => y)(x)   //~ reaches x, y\n";
    let sandbox = Sandbox::new().with("a.ra", stored);
    assert_eq!(sandbox.infer("test a.ra").status, 1);
    sandbox.infer("test --bless a.ra").success();
    let blessed = sandbox.text("a.ra");
    assert!(
        blessed.contains("//~ type forall [A] => (r: Ref[A^'a], v: A^'a) => Unit\n"),
        "{blessed}"
    );
    assert!(blessed.ends_with("//~ reaches y\n"), "{blessed}");
    sandbox.infer("test a.ra").success();
}
