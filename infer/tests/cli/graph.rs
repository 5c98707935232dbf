//! `infer graph`.

use crate::sandbox::{piped, repository_file};

#[test]
fn the_picture_in_the_manual_is_current() {
    let drawn = piped("graph --format svg", repository_file("docs/graph.ra")).success();
    assert!(
        drawn == repository_file("docs/graph.svg"),
        "run `infer graph --format svg docs/graph.ra > docs/graph.svg`"
    );
}

#[test]
fn arenas_are_clusters_and_pure_names_are_left_out() {
    let program = "val a = new Ref(1) scoped\nval b = new Ref(2) at a\nval n = !b\n\
                   def get() = !b\nval slot = new Ref(get)";
    let expected = r##"digraph reachability {
  rankdir=RL
  node [shape=box]
  subgraph cluster_0 {
    graph [label="scoped arena", style="filled,dashed", color="#b4500a", fillcolor="#fff1e2"]
    n0 [label="a:1"]
    n1 [label="b:2"]
  }
  n2 [label="get:4", style=rounded]
  subgraph cluster_2 {
    graph [label="arena", style="filled", color="#3b6ea5", fillcolor="#eaf2fb"]
    n3 [label="slot:5"]
  }
  n2 -> n1
  n3 -> n2 [style=dashed]
}
"##;
    assert_eq!(piped("graph", program).success(), expected);
}

/// The dashed arrows, by the names at their ends.
fn held(program: &str) -> Vec<String> {
    let dot = piped("graph", program).success();
    let name = |node: &str| {
        let (_, label) = dot.split_once(&format!("{node} [label=\"")).unwrap();
        label.split(':').next().unwrap()
    };
    let arrows = dot.lines().filter_map(|line| line.trim().strip_suffix(" [style=dashed]"));
    let ends = arrows.filter_map(|arrow| arrow.split_once(" -> "));
    ends.map(|(cell, value)| format!("{} holds {}", name(cell), name(value))).collect()
}

#[test]
fn each_cell_of_closures_shows_what_it_holds() {
    let returned = "val a = new Ref(1)\nval outer = { val inner = new Ref(() => !a); inner }";
    assert_eq!(held(returned), ["inner holds a", "outer holds a"]);
    let parameter = "def defer(action) = { val slot = new Ref(action); (!slot)() }";
    assert_eq!(held(parameter), ["slot holds action"]);
    let instance = "val a = new Ref(1)\ndef add(n) = !a + n\nval other = add\n\
                    val slot = new Ref(add)\nval alias = slot";
    assert_eq!(held(instance), ["slot holds add"]);
}

#[test]
fn cycles_and_empty_programs_are_drawn() {
    let cycle = "val a = new Ref(); val b = new Ref(a); val c = new Ref(b) at a; new Ref(1)";
    for (program, arrows) in
        [("", 0), ("val a = new Ref(); val b = new Ref(a) at a", 1), (cycle, 2)]
    {
        let svg = piped("graph --format svg", program).success();
        // One more is in the legend.
        assert_eq!(svg.matches("class=\"holds\"").count(), arrows + 1, "{svg}");
        assert!(!svg.contains("NaN") && !svg.contains("inf"), "{svg}");
    }
}

#[test]
fn a_picture_with_too_many_bends_is_refused() {
    let links = (0..1_000).map(|n| format!("def f{}() = !c{n} + f{n}()\n", n + 1));
    let cells = (0..1_000).map(|n| format!("val c{n} = new Ref(1)\n"));
    let program: String = cells.chain(["def f0() = 1\n".into()]).chain(links).collect();
    piped("graph --format svg", &program).fails(2, "use `--format dot`");
    piped("graph", &program).success();
}
