use std::path::Path;

use reach_core::{Limits, Statement, Term, check, evaluate, expand_vals};

use super::{check_core, print, read, run};
use crate::elaborate::named::{Invention, NamedCore, Spelling};
use crate::syntax::ast::Symbols;
use crate::syntax::parse;
use crate::{Code, Diagnostic};

/// The name and text of each program in a folder of the corpus.
fn corpus(folder: &str) -> Vec<(String, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpus").join(folder);
    let programs: Vec<_> = (folder.read_dir().unwrap().map(Result::unwrap))
        .map(|file| {
            (file.file_name().into_string().unwrap(), std::fs::read_to_string(file.path()).unwrap())
        })
        .collect();
    assert!(!programs.is_empty());
    programs
}

fn unchecked(text: &str) -> (NamedCore, Symbols) {
    let (ast, errors) = parse(text);
    assert_eq!(errors, [], "{text}");
    (read(&ast).unwrap_or_else(|errors| panic!("{text}\n{errors:?}")), ast.symbols)
}

fn reprint(text: &str) -> String {
    let (core, symbols) = unchecked(text);
    print(&core, &symbols)
}

fn only_error(text: &str) -> Diagnostic {
    let Err(mut errors) = check_core(text) else { panic!("accepted: {text}") };
    assert_eq!(errors.len(), 1, "{text}\n{errors:?}");
    errors.remove(0)
}

#[test]
fn witnesses_have_their_values_and_survive_printing() {
    for (name, text) in corpus("witnesses") {
        let value = text.split_once("//~ value ").unwrap().1.trim();
        let core = check_core(&text).unwrap_or_else(|errors| panic!("{name}: {errors:?}"));
        assert_eq!(core.run(Limits::default()).unwrap().to_string(), value, "{name}");

        let printed = core.to_string();
        let again = check_core(&printed).unwrap_or_else(|errors| panic!("{printed}\n{errors:?}"));
        assert_eq!(again.run(Limits::default()).unwrap().to_string(), value, "{name}");
        assert_eq!(again.to_string(), printed, "{name}");
    }
}

#[test]
fn the_primitive_rules_accept_each_witness_with_its_vals_expanded() {
    for (name, text) in corpus("witnesses") {
        let mut expanded = expand_vals(check_core(&text).unwrap().program()).unwrap();
        assert!(expanded.body.statements.is_empty(), "{name}");
        for term in expanded.terms() {
            if let Term::Block(block) = term {
                assert!(matches!(block.statements[..], [Statement::Scoped(..)]), "{name}");
            }
        }
        check(&mut expanded).unwrap_or_else(|refusal| panic!("{name}: {refusal}"));
        assert_eq!(evaluate(&expanded, Limits::default(), &mut ()).unwrap().to_string(), "()");
    }
}

#[test]
fn each_broken_premise_is_refused_on_its_line_under_its_rule() {
    let rules = [
        ("abs", "t-abs"),
        ("app", "t-app"),
        ("assign", "t-assign"),
        ("deref", "t-deref"),
        ("if", "t-if"),
        ("let", "t-val"),
        ("op", "t-op"),
        ("ref_fresh", "t-ref"),
        ("refat", "t-refat"),
        ("scoped", "t-scoped"),
        ("tabs", "t-tabs"),
        ("tapp", "t-tapp"),
        ("var", "t-var"),
    ];
    for (name, text) in corpus("premises") {
        let error = only_error(&text);
        assert_eq!(error.code, Code::Rule, "{name}: {error:?}");
        let line = text[..error.labels[0].span.start as usize].matches('\n').count();
        assert!(text.lines().nth(line).unwrap().contains("//~ error rule"), "{name}: {error:?}");
        let rule = rules.iter().find(|(prefix, _)| name.starts_with(prefix));
        assert!(error.message.starts_with(rule.map_or("t-sub", |r| r.1)), "{name}: {error:?}");
    }
}

#[test]
fn a_refusal_is_worded_in_the_programs_names() {
    let error = only_error(
        "val a = new Ref(1); val b = a; def add(r: Ref[Int]^♦)^a: Int = !r + !a; add(b)",
    );
    assert_eq!(error.message, "t-app♦: the overlap with the callee is not within `{♦}`");
    assert_eq!(error.labels[0].message, "both this and the callee reach `a`");

    let error = only_error("{ val temp = new Ref(1) scoped; fun f()^temp: Ref[Int]^temp = temp }");
    assert_eq!(error.message, "t-scoped: the type of a block's value mentions its local `temp`");
    assert_eq!(error.labels[0].message, "this has type `(() => Ref[Int]^temp)^temp`");
}

#[test]
fn a_huge_type_is_cut_short_in_a_message() {
    let mut text = String::from("val r0 = new Ref(0)\n");
    text.extend((1..5_000).map(|n| format!("val r{n} = new Ref(r{})\n", n - 1)));
    let error = only_error(&(text + "r4999 + 1"));
    assert!(error.labels[0].message.contains('…') && error.labels[0].message.len() < 5_000);
}

#[test]
fn whatever_is_outside_the_subset_is_a_syntax_error() {
    for (text, place) in [
        ("x => x", "x => x"),
        ("val a, b = 1; b", "b"),
        ("type T = Int; (1: T)", "type T = Int"),
        ("def f(x): Int = x", "x"),
        ("def f(x: Int) = x", "f(x: Int)"),
        ("def f(x: Int, y: Int): Int = x", "(x: Int, y: Int)"),
        ("def f(x: Int)(y: Int): Int = x", "(y: Int)"),
        ("def f[A, B]: Int = 0", "[A, B]"),
        ("def f(g: (Int, Int) => Int): Int = 0", "(Int, Int)"),
        ("def f(g: forall [A, B] => Int): Int = 0", "[A, B]"),
        ("def f[A]: A[Int] = 0", "A[Int]"),
        ("1(2, 3)", "3"),
        ("1[Int, Int]", "1[Int, Int]"),
        ("new Ref(1) scoped", "new Ref(1) scoped"),
        ("val a: Top^♦ = new Ref(1) scoped", "new Ref(1) scoped"),
        ("val a = 1; val a = 2; (3: Int^a@1)", "a@1"),
        ("val a = 1; (3: (Int^a)^{})", "^{}"),
    ] {
        let error = only_error(text);
        assert_eq!((error.code, &text[error.labels[0].span.range()]), (Code::Syntax, place));
    }
}

#[test]
fn names_have_their_scopes() {
    for text in [
        "x + x",
        "val x = x",
        "{ val x = 1 }; x",
        "(1: T)",
        "def f()^f: Int = 0",
        "def f(x: Int^f): Int = 0",
        "def f(x: Int^x): Int = 0",
        "def f[T]: Int^T = 0",
        "def f(x: Int): x = 0",
        "(fun g(): Int = 0); g",
    ] {
        assert_eq!(only_error(text).code, Code::Unbound, "{text}");
    }
    let core = check_core("val x = 1; val x = x == 1; def f(): Bool^f = false; x").unwrap();
    assert_eq!(core.result_type(), "Bool^x");
}

#[test]
fn canonical_text_prints_as_itself() {
    for text in [
        "1 - (2 - 3) - 4 * (5 + 6) / 7 % 8",
        "(1 < 2 || true) && ~(1 != 2) || 1 >= 2 == (3 <= 4)",
        "-9223372036854775808 - --9223372036854775808",
        "(-9223372036854775808)(1)",
        "if (true) if (false) 1 else () else 2",
        "if (true) if (false) 1 else 2",
        "if (true) 1 := if (false) 2 else () else 3",
        "if (true) fun _(): Int = if (false) 2 else () else if (true) 3",
        "(if (true) 1 else 2) + (fun _(): Int = 1)()",
        "(1 := 2) := 3 := 4",
        "(new Ref() at 1)(2) + new Ref(1)(2) + !new Ref(1) at 2(3)",
        "new Ref[Int^♦](1) at new Ref(2) at (!3)",
        "(!1)(!2(3))[^{}][^♦][Int]",
        "val a = 1\n-1\n(2: Int^a) + 1\n!a\n{}\nval _ = 3",
        "val a = new Ref[Int](1) scoped\nval _ = new Ref() scoped\nval b: Int^{♦, a} = 1",
        "def f[T]: forall g[U^u <: T] => forall [^q] => forall [^r <: Int] => Top^{g, u, q, r} = 1",
        "def f(_: Int): (Int => Int) => () => g(Int) => h() => (x: Int) => Int^{g, h, x} = 1",
        "def f(x: (Int => Int)^♦): (Int => Int)^x => Ref[() => Int] =\n  fun g()^x: Int = {\n    1\n  }",
    ] {
        assert_eq!(reprint(text), format!("{text}\n"));
    }
    assert_eq!(reprint(""), "");
}

/// `text` printed after each variable called `from` is given the spelling `to`.
fn respelled(text: &str, from: &[&str], to: impl Fn(&Symbols) -> Spelling) -> String {
    let (mut core, symbols) = unchecked(text);
    for name in &mut core.names {
        for spelling in [&mut name.term, &mut name.ty] {
            if matches!(*spelling, Spelling::Source(old) if from.contains(&symbols.name(old))) {
                *spelling = to(&symbols);
            }
        }
    }
    print(&core, &symbols)
}

#[test]
fn a_name_changes_only_where_a_reference_would_miss() {
    let a = |symbols: &Symbols| Spelling::Source(symbols.find("a").unwrap());
    assert_eq!(respelled("val a = 1; val b = a; b", &["b"], a), "val a = 1\nval a = a\na\n");
    assert_eq!(
        respelled("val _a = 0; val a = 1; val b = 2; a + b", &["b"], a),
        "val _a = 0\nval _a2 = 1\nval a = 2\n_a2 + a\n"
    );
    assert_eq!(
        respelled("def a(b: Int): Int = a(b)", &["b"], a),
        "val a = fun _a(a: Int): Int = _a(a)\n"
    );
    assert_eq!(
        respelled("val a = 1; (1: (b: Int) => Int^{a, b})", &["b"], a),
        "val a = 1\n(1: (_a: Int) => Int^{a, _a})\n"
    );
}

#[test]
fn invented_names_clash_with_nothing() {
    let text = "val _tmp = 0; val a = { val b = 1; b }; val b = a; def f[B^b]: B = 2; b";
    assert_eq!(
        respelled(text, &["a", "b", "B"], |_| Spelling::Invented(Invention::Temporary)),
        "val _tmp = 0\nval _tmp2 = {\n  val _tmp3 = 1\n  _tmp3\n}\nval _tmp3 = _tmp2\ndef f[_tmp4]: _tmp4 = 2\n_tmp3\n"
    );
    assert_eq!(
        respelled("val a = 1; val b = 2; def f[B^b]: Int = a", &["a", "b", "B"], |_| {
            Spelling::Anonymous
        }),
        "val _v = 1\n2\ndef f[^_ <: Top]: Int = _v\n"
    );
}

#[test]
fn run_time_errors_point_at_their_terms() {
    let mut limits = Limits::default();
    (limits.steps, limits.memory) = (1_000_000, 1 << 20);
    for (text, code, place) in [
        ("1 + 2 / 0", Code::Runtime, "2 / 0"),
        ("0 * (9223372036854775807 + 1)", Code::Runtime, "9223372036854775807 + 1"),
        ("def f(): Int = 1 + f(); f() + 2", Code::Limit, "f()"),
        ("!{ val t = new Ref(1) scoped; t }", Code::Internal, "!{ val t = new Ref(1) scoped; t }"),
    ] {
        let error = run(&unchecked(text).0, limits).unwrap_err();
        assert_eq!((error.code, &text[error.labels[0].span.range()]), (code, place));
    }
    let error = run(&unchecked("def f(): Int = f(); f()").0, limits).unwrap_err();
    assert_eq!(error.message, "the program did not end within 1000000 steps");
}
