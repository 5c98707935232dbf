//! `infer experiment`.

use serde_json::json;

use crate::sandbox::{Sandbox, capped};

const CHOICE: &str = "val a = new Ref(1)\nval b = new Ref(2)\nval c = if (true) a else b\n";
const NESTED: &str = "!(!new Ref(new Ref(1)))\n";
const DANGLING: &str = "val c = { new Ref(1) scoped }\n!c\n";

#[test]
fn the_measures_of_small_programs_are_those_counted_by_hand() {
    let sandbox = Sandbox::new()
        .with("a.ra", CHOICE)
        .with("b.ra", NESTED)
        .with("c.ra", DANGLING)
        .with("d.ra", "def id(x) = x\nval n: Int = id(1)\n")
        .with("e.core.ra", "1");
    let report = sandbox.infer("experiment . --format json").json();
    let programs = report["programs"].as_array().unwrap();
    let runs: Vec<_> = programs.iter().map(|program| &program["run"]).collect();
    assert_eq!(runs, ["safe", "safe", "unsafe", "safe"]);

    let measure = |program: usize, configuration: usize, name: &str| {
        programs[program]["results"][configuration]["measures"][name].as_u64().unwrap()
    };
    let names = ["bindings", "roots", "pairs", "separate_pairs", "roots_observed", "roots_reached"];
    assert_eq!(names.map(|name| measure(0, 0, name)), [3, 4, 3, 1, 4, 3]);
    assert_eq!(names.map(|name| measure(0, 6, name)), [3, 3, 3, 0, 3, 3]);
    let names = ["annotations_written", "quantifiers", "coercions"];
    assert_eq!(names.map(|name| measure(3, 0, name)), [1, 1, 0]);
    assert_eq!(measure(0, 0, "annotations_inferred"), 3);
    assert_eq!(measure(1, 5, "arenas"), 1);
    assert_eq!(
        programs[0]["results"][0]["bindings"][2],
        json!({"name": "c", "line": 3, "reaches": ["a", "b"], "reached": ["a"]})
    );
    let total = |configuration: usize| {
        ["accepted", "rejected_but_ran_safely"]
            .map(|name| report["totals"][configuration][name].clone())
    };
    assert_eq!([total(0), total(5)], [[2, 1], [3, 0]]);
}

#[test]
fn each_configuration_is_a_flag_of_the_main_command() {
    let sandbox = Sandbox::new()
        .with("counter.ra", "def make() = { val n = new Ref(0); () => !n }\nmake()()")
        .with("nested.ra", NESTED);
    let rows = sandbox.infer("experiment counter.ra nested.ra --format csv").success();
    assert!(rows.starts_with("path,configuration,accepted,"));
    assert_eq!(rows.lines().count(), 1 + 2 * 7);
    for row in rows.lines().skip(1) {
        let cells: Vec<_> = row.split(',').collect();
        let flag = format!("--{}", cells[1]).replace("--default", "");
        let is_accepted = sandbox.infer(&format!("{flag} {}", cells[0])).status == 0;
        assert_eq!(cells[2], is_accepted.to_string(), "{row}");
    }
}

#[test]
fn without_times_every_format_is_deterministic() {
    let sandbox = Sandbox::new().with("a.ra", CHOICE).with("b.ra", NESTED);
    for format in ["human", "csv", "json", "latex"] {
        let run = || {
            let command = format!("experiment . --no-times --report r.html --format {format}");
            (sandbox.infer(&command).success(), sandbox.text("r.html"))
        };
        assert_eq!(run(), run());
    }
    assert!(sandbox.infer("experiment .").success().contains("only a lower bound"));
}

#[cfg(unix)]
#[test]
fn names_and_source_stay_text() {
    let name = "=1,\"<b>&\\x_%.ra";
    let sandbox = Sandbox::new().with(name, "1 // </pre><script>alert(1)</script>");
    let output = |flags: &str| sandbox.infer(&format!("experiment {name} {flags}")).success();
    assert!(output("--format csv").contains("\n\"'=1,\"\"<b>&\\x_%.ra\",default,true,"));
    let latex = output("--format latex --per-program --report r.html");
    assert!(latex.contains(r"\textless{}b\textgreater{}\&\textbackslash{}x\_\%.ra}"), "{latex}");
    let page = sandbox.text("r.html");
    assert!(page.contains("&lt;b&gt;&amp;") && page.contains("&lt;/pre&gt;&lt;script&gt;"));
    assert!(page.contains("<svg") && !page.contains("<script"));
}

#[test]
fn latex_has_only_characters_that_every_engine_can_set() {
    let sandbox = Sandbox::new().with("größe--数.ra", "1");
    let latex = sandbox.infer("experiment . --format latex --per-program").success();
    assert!(latex.contains(r#"gr\"{o}\ss{}e-{}-{}\textlangle{}U+6570\textrangle{}.ra"#), "{latex}");
    assert!(latex.is_ascii());
}

#[test]
fn a_run_that_chains_closures_for_ever_ends_within_its_memory() {
    for chain in ["f(() => g())", "{ val c = new Ref(1); val h = () => g() + !c; f(h) }"] {
        let program = format!("def f(g) = {chain}\nf(() => 1)");
        let rows = capped("experiment --configuration default --format csv", &program).success();
        assert!(rows.contains(",default,true,,unfinished,"), "{rows}");
    }
}

#[test]
fn a_baseline_fails_on_lost_precision_alone() {
    let before = "val a = new Ref(1)\nval b = new Ref(2)\nval c = a\n";
    let sandbox = Sandbox::new().with("a.ra", before).with("b.ra", CHOICE);
    let baseline = sandbox.infer("experiment . --format json").success();
    let sandbox = sandbox.with("old.json", baseline);
    let gate = "experiment a.ra b.ra --baseline old.json";

    let sandbox = sandbox.with("a.ra", format!("\n\n{before}val d = c")).with("b.ra", before);
    sandbox.infer(gate).fails(0, "2 of 2 programs compared, regressions: 0");
    let sandbox = sandbox.with("a.ra", CHOICE).with("b.ra", NESTED);
    let ran = sandbox.infer(gate);
    ran.fails(1, "a.ra:3: the roots of `c` grew from {a} to {a, b} (default)");
    ran.fails(1, "b.ra: newly rejected with unnameable (default)");
}

#[test]
fn bad_arguments_are_refused() {
    let sandbox = Sandbox::new()
        .with("a.ra", CHOICE)
        .with("a.core.ra", "1")
        .with("cut.json", "{\"version\": 1, \"programs\": [")
        .with("later.json", "{\"version\": 2}")
        .with("other.json", "{\"version\": 1, \"programs\": []}");
    for (arguments, message) in [
        ("a.ra --baseline none.json", "cannot read the baseline none.json"),
        ("a.ra --baseline cut.json", "it is not from `infer experiment --format json`"),
        ("a.ra --baseline later.json", "it has version 2"),
        ("a.ra --baseline other.json", "the baseline has none of these paths"),
        ("a.ra --report a.ra", "the report would replace a.ra"),
        ("a.ra --report no/r.html", "cannot write no/r.html"),
        ("a.ra none.ra", "cannot read none.ra"),
        ("a.core.ra", "only core programs"),
    ] {
        sandbox.infer(&format!("experiment {arguments}")).fails(2, message);
    }
    assert_eq!(sandbox.text("a.ra"), CHOICE);
}
