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
