//! `infer why`.

use crate::sandbox::{Ran, Sandbox};

fn why(program: &str, arguments: &str) -> Ran {
    Sandbox::new().with("a.ra", program).infer(&format!("why {arguments}"))
}

/// The numbers of the lines that are quoted for `claim`.
fn chain(output: &str, claim: &str) -> Vec<u32> {
    let section = output.split("\n\n").find(|section| section.starts_with(claim)).expect(output);
    section.lines().filter_map(|line| line.split_once(" | ")?.0.trim().parse().ok()).collect()
}

#[test]
fn the_chain_is_the_shortest_and_goes_on_to_the_roots() {
    let program = "val a, b = new Ref(1)\nval near = new Ref(b)\nval far = new Ref(a)\n\
                   near := !far\nnear := a\nval x = !near\nval y = x";
    let output = why(program, "a.ra y").success();
    assert!(output.starts_with("y: Ref[Int]^x\n  bound at a.ra:7:5\n  roots: a, b\n"), "{output}");
    assert_eq!(chain(&output, "`y` reaches `x`"), [7]);
    assert_eq!(chain(&output, "`x` reaches `a`"), [5, 6]);
    assert_eq!(chain(&output, "`a` is fresh"), [1]);
}

#[test]
fn a_call_that_moves_a_value_between_cells_is_on_the_chain() {
    let program = "def swap(p, q) = { val held = !p; p := !q; q := held }\nval a, b = new Ref(1)\n\
                   val p = new Ref(a)\nval q = new Ref(b)\nswap(p, q)\nval front = !p";
    let chain = chain(&why(program, "a.ra front").success(), "`front` reaches `b`");
    assert!(
        chain.starts_with(&[4, 5]) && chain.ends_with(&[6]) && !chain.contains(&3),
        "{chain:?}"
    );
}

#[test]
fn a_position_or_a_name_finds_a_parameter() {
    let program =
        "val ä = new Ref(1)\nval slot = new Ref(ä)\ndef put(größe) = slot := größe\nput(ä)";
    let output = why(program, "a.ra größe").success();
    assert!(output.starts_with("größe: Ref[Int]\n  bound at a.ra:3:9\n"), "{output}");
    assert_eq!(chain(&output, "`größe` reaches `ä`"), [4]);
    assert_eq!(why(program, "a.ra:3:27").success(), output);
}

#[test]
fn sharing_between_parameters_is_traced_to_the_call() {
    let program = "def move(from, to) = to := !from + 1\nval a = new Ref(1)\nmove(a, a)";
    assert_eq!(chain(&why(program, "a.ra to").success(), "`to` reaches `from`"), [3]);
}

/// What is said to happen on the lines of `claim`.
fn events<'a>(output: &'a str, claim: &str) -> Vec<&'a str> {
    let section = output.split("\n\n").find(|section| section.starts_with(claim)).expect(output);
    section.lines().filter_map(|line| line.trim().strip_prefix("= ")).collect()
}

#[test]
fn a_chain_that_goes_from_one_argument_to_another_says_how() {
    let program = "def lift2(f, a, b) = () => f(a(), b())\nval x, y = new Ref(1)\n\
                   val total = () => !x + !y\nval last = () => !y\nval f = (p, q) => p + q\n\
                   val both = lift2(f, total, last)";
    assert_eq!(
        events(&why(program, "a.ra both").success(), "`both` reaches `y`"),
        [
            "`y` is captured, then bound to `last`",
            "`y`, through `last`, is passed to `lift2`, then shared with `lift2` or an earlier \
             argument, then added to the qualifier of the argument `total`",
            "`y`, as `a`, is captured",
            "`y` is bound to `both`",
        ]
    );
}

#[test]
fn a_chain_keeps_its_subject_through_a_callback() {
    let program = "def apply2(f, a, b) = f(a, b)\ndef pick(x, y) = if (true) x else y\n\
                   val total, last = new Ref(1)\nval one = apply2(pick, total, last)";
    let output = why(program, "a.ra one").success();
    let events = events(&output, "`one` reaches `last`");
    assert!(events.iter().all(|event| event.starts_with("`last`")), "{output}");
    for event in ["`last`, as `b`, is passed to `f`", "`last` is returned by `pick`"] {
        assert!(events.contains(&event), "{output}");
    }
}

#[test]
fn the_qualifiers_inside_a_type_are_explained() {
    let program = "val a, b = new Ref(1)\nval slot = new Ref(a)\nslot := b\n\
                   val get = {\nval cell = new Ref(41)\n() => cell\n}\nval pair = (1, slot)";
    let output = why(program, "a.ra slot").success();
    assert_eq!(chain(&output, "the referent of `slot` reaches `a`"), [2]);
    assert_eq!(chain(&output, "the referent of `slot` reaches `b`"), [3]);
    let output = why(program, "a.ra get").success();
    assert_eq!(chain(&output, "the result of `get` has its function's self-reference"), [6]);
    let output = why(program, "a.ra pair").success();
    assert_eq!(chain(&output, "the referent of component 2 of `pair` reaches `b`")[0], 3);
}

#[test]
fn a_signature_has_reasons_for_its_quantifiers_and_for_fresh() {
    let output = why("def put(r, v) =\n  r := v", "a.ra put").success();
    assert_eq!(chain(&output, "the parameter `r` may be fresh"), [1]);
    assert_eq!(chain(&output, "the referent of the parameter `r` has the quantifier `'a`"), [1]);
    assert_eq!(chain(&output, "the parameter `v` cannot be fresh"), [2]);
    assert_eq!(chain(&output, "the parameter `v` has the quantifier `'a`"), [1]);
    let output = why("def later(c) = () => !c", "a.ra later").success();
    assert_eq!(chain(&output, "the result of `later` reaches `c`"), [1]);
}

#[test]
fn an_instance_is_explained_by_what_the_general_signature_lacks() {
    let program = "def move(from, to) = to := !from + 1\nval a, b = new Ref(1)\nmove(a, b)\n\
                   val done = move(a, a)";
    for name in ["move", "done"] {
        let output = why(program, &format!("a.ra {name}")).success();
        let claim = "`move` needs an instance on line 4, where the parameter `to` reaches `from`";
        assert_eq!(chain(&output, claim), [4]);
        assert_eq!(output.matches("needs an instance").count(), 1, "{output}");
    }
}

#[test]
fn a_deep_type_is_explained_in_short_sentences() {
    let cells: String = (0..60).map(|n| format!("val c{} = new Ref(c{n})\n", n + 1)).collect();
    let output = why(&format!("val c0 = new Ref(1)\n{cells}"), "a.ra c60").success();
    assert!(output.contains("of a part at depth 56 of `c60` reaches `c0`"), "{output}");
}

#[test]
fn namesakes_are_all_explained_and_errors_do_not_prevent_it() {
    let ran = why("val a = new Ref(1)\nval = \nval a = a", "a.ra a");
    ran.fails(1, "error[syntax]");
    assert_eq!(ran.stdout.matches("bound at").count(), 2, "{ran:?}");
}

#[test]
fn a_question_with_no_answer_says_why() {
    let program = "val a = 1 + 2\nval b = a + true";
    why(program, "a.ra").fails(2, "FILE:LINE:COL");
    why(program, "a.ra c").fails(2, "no value or parameter called `c`");
    why(program, "a.ra b").fails(2, "has or depends on an error");
    why(program, "a.ra:1:11").fails(2, "no value or parameter is named at a.ra:1:11");
    why(program, "a.ra:0:0").fails(2, "has no position 0:0");
    why(program, "a.core.ra a").fails(2, "core program");
}
