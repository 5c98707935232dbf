use super::print::outline;
use crate::present::render;
use crate::syntax::{limits, parse};
use crate::{Code, Source};

#[track_caller]
fn reads(text: &str, expected: &str) {
    let (ast, errors) = parse(text);
    assert_eq!(errors, []);
    assert_eq!(outline(&ast), expected);
}

/// `expected` holds the start of each error, and `left` what recovery made of the program.
#[track_caller]
fn fails(text: &str, expected: &[&str], left: &str) {
    let (ast, errors) = parse(text);
    let source = Source::new("", text);
    let shown: Vec<_> = errors
        .iter()
        .map(|error| render::short(&source, error).replace(" error[syntax]:", ""))
        .collect();
    let agree =
        shown.iter().zip(expected).all(|(shown, expected)| shown[1..].starts_with(expected));
    assert!(agree && shown.len() == expected.len(), "{shown:#?}");
    assert_eq!(outline(&ast), left);
}

#[test]
fn signs_need_no_spaces() {
    reads("val x:Ref[Int]^♦=a!=!b", "val x: ‹‹Ref[Int]›^{♦}› = ‹a != ‹!b››");
    reads("def f[X<:Top^<>]()^<>=a<-1", "def f[X <: ‹Top^{♦}›]()^{♦} = ‹a < ‹-1››");
    reads("r:=-9223372036854775808", "‹r := -9223372036854775808›");
}

#[test]
fn a_qualifier_binds_more_tightly_than_an_arrow() {
    reads("def f(): A => B^q = x => x", "def f(): ‹A => ‹B^{q}›› = ‹(x) => x›");
    reads("type T = (A => B)^q => C", "type T = ‹‹‹(‹A => B›)›^{q}› => C›");
}

#[test]
fn a_tick_stands_only_in_a_qualifier() {
    reads("type T = A^'a => B^{'a, ‘f, log}", "type T = ‹‹A^{'a}› => ‹B^{'a, 'f, log}››");
    fails("val c = 'a'", &["1:9: unexpected character `'`"], "broken(c)");
    fails("type T = 'a", &["1:10: unexpected character `'`"], "broken(T)");
    fails("type T = A^' a", &["1:12: unexpected character `'`"], "broken(T)");
}

#[test]
fn a_line_break_ends_only_a_complete_statement() {
    reads("f\n(x)\n!y\n-1", "f; x; ‹!y›; ‹-1›");
    reads("f(a\n(x)\n- 1)", "‹f(‹‹a(x)› - 1›)›");
    reads("f({ a\n(x) })", "‹f(‹{ a; x }›)›");
    reads("val x\n: A\n=> B\n= if (c)\na\n\nelse b", "val x: ‹A => B› = ‹if (c) a else b›");
    reads("type T = A\n(x) => x", "type T = A; ‹(x) => x›");
    reads("new Ref(1)\nscoped /*\n*/ at", "‹new Ref(1)›; scoped; at");
}

#[test]
fn typeset_signs_and_decomposed_names_are_read() {
    reads(
        "val e\u{301}:\u{a0}A^♢ → B^♦\u{fe0f} = x ⇒ x − 1 ≤ é",
        "val é: ‹‹A^{♦}› => ‹B^{♦}›› = ‹(x) => ‹‹x - 1› <= é››",
    );
}

#[test]
fn lookalikes_get_their_replacement() {
    for (text, mended) in [
        ("1 – 2", "1 - 2"),
        ("f(a，b)", "f(a,b)"),
        ("a & b", "a && b"),
        ("let x = 1", "val x = 1"),
        ("r = 1", "r := 1"),
    ] {
        let errors = parse(text).1;
        assert_eq!(Source::new("", text).edited(&errors[0].help[0].edits).text(), mended);
    }
}

#[test]
fn independent_errors_are_reported_together() {
    fails(
        "val a, b = 1 +\ndef f(x) = {\n  val c = )\n  x\n}\ntype T = 3\nf(a)",
        &["1:14: expected an expression", "3:11: expected an expression", "6:10: expected a type"],
        "broken(a, b); def f(x) = ‹{ broken(c); x }›; broken(T); ‹f(a)›",
    );
    fails(
        "1 2; 3; 4 $",
        &["1:3: expected `;`", "1:11: unexpected character `$`"],
        "broken(); 3; broken()",
    );
}

#[test]
fn one_cause_is_reported_once() {
    fails("val a = f(1,\n  g(2)\nval b = 2", &["2:6: expected `,` or `)`"], "broken(a); val b = 2");
    fails(
        "def f(a b) =\n  if (a) {\n    1\n  }\n  else 2\n3",
        &["1:9: expected `,` or `)`"],
        "broken(f); 3",
    );
    fails("f({ g({ h(1 +", &["1:13: expected an expression"], "broken()");
    fails("{ { /* 1 }\n}", &["1:5: this comment is never closed"], "broken()");
    fails("f({ 1) })\n2", &["1:6: unmatched `)`"], "‹f(‹{ broken() }›)›; 2");
    fails(
        "{}\nval a = {\n  1\nval b = 2",
        &["2:9: this `{` is never closed"],
        "‹{  }›; broken(a); val b = 2",
    );
    fails("1\n}\n2", &["2:1: unmatched `}`"], "1; 2");
    fails("val a =", &["1:7: expected an expression"], "broken(a)");
}

#[test]
fn a_missing_brace_is_blamed_by_indentation() {
    fails(
        "def f(x) = {\n  if (x) {\n    1\n  2\n}\nval y = 3",
        &["2:10: this `{` is never closed"],
        "def f(x) = ‹{ broken(); 2 }›; val y = 3",
    );
    fails(
        "def f(x) = {\n  x\n\nval y = {\n  1\n}",
        &["1:12: this `{` is never closed"],
        "broken(f); val y = ‹{ 1 }›",
    );
}

#[test]
fn each_limit_is_exact() {
    type Family = fn(usize) -> String;
    let families: [(usize, Family); 9] = [
        (limits::NESTING, |n| "(".repeat(n) + "1" + &")".repeat(n)),
        (limits::NESTING, |n| "{".repeat(n) + "1" + &"}".repeat(n)),
        (limits::NESTING, |n| "x => ".repeat(n) + "1"),
        (limits::NESTING, |n| "!".repeat(n) + "r"),
        (limits::TYPE_NESTING, |n| format!("type T = {}Int", "Int => ".repeat(n))),
        (limits::LENGTH, |n| "1 + ".repeat(n) + "1"),
        (limits::LENGTH, |n| format!("f{}", "(1)".repeat(n))),
        (limits::LENGTH, |n| format!("f({})", "1,".repeat(n))),
        (limits::LENGTH, |n| format!("if (a) 1{}", " else if (a) 1".repeat(n))),
    ];
    for (limit, family) in families {
        assert_eq!(parse(&family(limit)).1, [], "{}", family(2));
        let codes: Vec<_> = parse(&family(limit + 1)).1.iter().map(|error| error.code).collect();
        assert_eq!(codes, [Code::Limit], "{}", family(2));
    }
}
