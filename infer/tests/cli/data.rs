//! What the commands make of data and loops.

use crate::sandbox::piped;

const LIST: &str = "data List[A] = Nil | Cons(head: A, tail: List[A])\n";

#[test]
fn a_verdict_says_when_it_rests_on_recursive_data() {
    for (program, assumes) in [("Cons(1, Nil)", true), ("data One(n: Int)\n(One(1), 2)", false)] {
        let program = format!("{LIST}{program}");
        let core = piped("--emit core", &program).success();
        let checked = piped("check", &core);
        assert_eq!((checked.status, &checked.stdout[..]), (0, ""));
        assert_eq!(checked.stderr.contains("recursive data"), assumes, "{}", checked.stderr);
        for report in [piped("--format json", &program), piped("check --format json", &core)] {
            assert_eq!(report.success().contains(r#""assumes":["recursive-data"]"#), assumes);
        }
    }
}

#[test]
fn loops_and_groups_run_in_constant_stack() {
    // With a frame for each round, either would be past the limit on memory.
    let program = "val i = new Ref(0)\nwhile (!i < 9000000) { i := !i + 1 }\n!i";
    assert_eq!(piped("run --fuel 1000000000", program).success(), "9000000\n");
    let program =
        "def even(n) = n == 0 || odd(n - 1)\nand def odd(n) = n != 0 && even(n - 1)\neven(9000001)";
    assert_eq!(piped("run --fuel 1000000000", program).success(), "false\n");
}

#[test]
fn core_keeps_apart_the_declarations_and_variables_that_share_a_name() {
    let program = "val Leaf = 1\nval before = Leaf\ndata U = Leaf\ndata T = Wrap(n: Int)\nval old = Wrap(before)\n\
                   data T = Wrap(flag: Bool)\ndef id[T](x: T) = x\n(old.n, id(Wrap(true)).flag)";
    let core = piped("--emit core", program).success();
    assert_eq!(piped("check", &core).success(), "");
    assert_eq!(piped("run", program).success(), "(1, true)\n");
}

#[test]
fn a_match_that_multiplies_its_arms_is_past_a_limit() {
    let names: Vec<_> = (0..60).map(|index| format!("x{index}")).collect();
    let arm = |first: usize| {
        let parts = (0..60).map(|index| if index % 30 == first { "true" } else { "_" });
        format!("case ({}) => 1\n", parts.collect::<Vec<_>>().join(", "))
    };
    let (names, arms) = (names.join(", "), (0..30).map(arm).collect::<String>());
    piped("", format!("def f({names}) = ({names}) match {{\n{arms}case _ => 0 }}"))
        .fails(1, "error[limit]");
}

#[test]
fn why_and_graph_follow_a_cell_through_data() {
    let program = format!(
        "{LIST}val a = new Ref(1)\nval xs = Cons(a, Nil)\nxs match {{ case Cons(x, _) => !x; case Nil => 0 }}"
    );
    let sandbox = crate::sandbox::Sandbox::new().with("a.ra", program);
    let why = sandbox.infer("why a.ra x").success();
    assert!(why.contains("x: Ref[Int]^xs") && why.contains("roots: a"), "{why}");
    let graph = sandbox.infer("graph a.ra --format dot").success();
    assert!(graph.contains("xs") && graph.contains("->"), "{graph}");
}

#[test]
fn the_bodies_of_a_group_are_annotated_in_their_own_headers_names() {
    let program = "def f(r, n) = { val same = r; if (n > 0) g(n - 1, same) else !r }\n\
                   and def g(m, s) = { val copy = new Ref(!s); val k = m; f(s, k) }\n";
    let annotated = piped("", program).success();
    for val in ["same: Ref[A]^r = r", "copy: Ref[A]^♦ =", "k: Int = m"] {
        assert!(annotated.contains(val), "{annotated}");
    }
    assert_eq!(piped("erase --all", &annotated).success(), program);
}

#[test]
fn what_is_lifted_out_of_a_val_with_several_names_is_annotated_once() {
    let program =
        "def q(f, r) = f(r)\nval u, v = q({ val k = 1; r => !r + k }, new Ref(1) scoped)\n";
    let annotated = piped("", program).success();
    assert!(
        annotated.contains("val u, v: Int = q({ val k: Int = 1; (r: Ref[Int]^♦) =>"),
        "{annotated}"
    );
}
