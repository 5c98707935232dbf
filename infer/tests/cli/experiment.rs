//! `infer experiment`.

use serde_json::json;

use crate::sandbox::{Sandbox, capped, repository_file};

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
    assert_eq!([5, 6].map(|configuration| measure(1, configuration, "arenas")), [0, 1]);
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
    assert_eq!(rows.lines().count(), 1 + 2 * 9);
    for row in rows.lines().skip(1) {
        let cells: Vec<_> = row.split(',').collect();
        let flag = format!("--{}", cells[1]).replace("--default", "");
        let is_accepted = sandbox.infer(&format!("{flag} {}", cells[0])).status == 0;
        assert_eq!(cells[2], is_accepted.to_string(), "{row}");
    }
}

#[test]
fn without_instances_one_call_changes_the_roots_of_another() {
    let sandbox = Sandbox::new()
        .with("a.ra", repository_file("corpus/modular/another_caller_adds_no_root.ra"));
    let compared = |format: &str| {
        sandbox.infer(&format!(
            "experiment a.ra --configuration default,no-instances --format {format}"
        ))
    };
    let expected = "a.ra:8: the roots of `other` grew from {y} to {x, y} (no-instances)\n";
    assert_eq!(compared("differences").success(), expected);
    let totals = &compared("json").json()["totals"];
    assert!(totals[0]["measures"]["instances"].as_u64() > Some(0));
    assert_eq!(totals[1]["measures"]["instances"], 0);
    let rows = compared("csv").success();
    assert!(
        rows.lines().next().unwrap().contains("solver_steps,milliseconds,instances,"),
        "{rows}"
    );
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
fn a_baseline_names_improvements_and_vanished_files() {
    let sandbox = Sandbox::new().with("a.ra", CHOICE).with("b.ra", NESTED);
    let sandbox = sandbox.with("gone.ra", "1").with("left_out.ra", "1");
    let baseline = sandbox.infer("experiment . --configuration default --format json").success();
    std::fs::remove_file(sandbox.path("gone.ra")).unwrap();
    let sandbox = sandbox.with("old.json", baseline).with("b.ra", "1");
    let sandbox = sandbox.with("a.ra", CHOICE.replace("else b", "else a"));
    let ran = sandbox.infer("experiment a.ra b.ra --baseline old.json");
    ran.fails(0, "a.ra:3: the roots of `c` shrank from {a, b} to {a} (default)");
    ran.fails(0, "b.ra: newly accepted (default)");
    ran.fails(0, "gone.ra: vanished");
    ran.fails(0, "regressions: 0, improvements: 2, vanished: 1");
}

#[test]
fn configurations_combine_and_their_differences_are_listed() {
    let counter = "def make() = { val n = new Ref(0); () => !n }\nmake()()";
    let sandbox = Sandbox::new().with("a.ra", counter).with("b.ra", NESTED);
    let sandbox = sandbox.with("c.ra", format!("//~ flags --place-arenas\n{NESTED}"));
    let differences = |arguments: &str| {
        sandbox.infer(&format!("experiment --format differences {arguments}")).success()
    };
    assert_eq!(
        differences("a.ra b.ra --configuration default,place-arenas+precise-parameters"),
        "b.ra: newly accepted (precise-parameters+place-arenas)\n"
    );
    assert_eq!(
        differences("b.ra c.ra --configuration default,flags"),
        "c.ra: newly accepted (flags)\n"
    );
    let refused = |names: &str| sandbox.infer(&format!("experiment a.ra --configuration {names}"));
    refused("one-arena+place-arenas").fails(2, "cannot be combined");
    refused("default+nothing").fails(2, "'nothing' is none of default, unfold-only");
}

#[test]
fn a_difference_on_the_page_leads_to_its_line() {
    let sandbox = Sandbox::new().with("a.ra", CHOICE);
    sandbox.infer("experiment a.ra --configuration default,one-arena --report r.html").success();
    let page = sandbox.text("r.html");
    assert!(page.contains("<a href=\"#p0-3\">a.ra:3</a> the roots of <code>c</code>"), "{page}");
    assert!(page.contains("<span id=\"p0-3\">val c ="), "{page}");

    let sandbox = sandbox.with("b.ra", format!("1\n{NESTED}"));
    sandbox.infer("experiment b.ra --configuration default,place-arenas --report r.html").success();
    let page = sandbox.text("r.html");
    assert!(page.contains("<a href=\"#p0-2\">b.ra:2</a> newly accepted"), "{page}");
    assert!(page.contains("losses: 0, gains: 1"), "{page}");
}

#[test]
fn so_does_one_from_a_baseline() {
    let run = "experiment . --configuration default";
    let sandbox = Sandbox::new().with("a.ra", CHOICE.replace("else b", "else a")).with("b.ra", "1");
    let old = sandbox.infer(&format!("{run} --format json")).success();
    let sandbox = sandbox.with("old.json", old).with("a.ra", CHOICE);
    std::fs::remove_file(sandbox.path("b.ra")).unwrap();
    sandbox.infer(&format!("{run} --baseline old.json --report r.html")).fails(1, "regressions: 1");
    let page = sandbox.text("r.html");
    for part in ["from the baseline", "href=\"#p0-3\"", "b.ra</code> has vanished"] {
        assert!(page.contains(part), "{page}");
    }
}

#[test]
fn no_pairs_are_gained_where_no_program_is_compared() {
    let sandbox = Sandbox::new().with("a.ra", NESTED);
    let tables = sandbox.infer("experiment a.ra --configuration default,place-arenas").success();
    assert!(tables.lines().skip(2).take(2).all(|row| row.ends_with(" -")), "{tables}");
}

#[test]
fn what_a_binding_reached_is_the_same_in_every_configuration() {
    let program = repository_file("corpus/higher-order/fixpoint_arena_as_argument.ra");
    let report = Sandbox::new().with("a.ra", program).infer("experiment a.ra --format json").json();
    let results = report["programs"][0]["results"].as_array().unwrap();
    assert!(results[0]["accepted"] == true && results[3]["accepted"] == true);
    let bindings = |result: usize| results[result]["bindings"].as_array().unwrap();
    for (ours, theirs) in (1..results.len()).flat_map(|it| bindings(0).iter().zip(bindings(it))) {
        if ours["reaches"] == theirs["reaches"] {
            assert_eq!(ours, theirs);
        }
    }
    assert!(bindings(0).iter().all(|binding| binding["reached"] == binding["reaches"]));
}

#[test]
fn a_par_that_has_or_gets_no_contract_is_warned_of() {
    let sandbox = Sandbox::new()
        .with("idle.ra", "def par(f, g) = { f(); g() }")
        .with("par.ra", "def par(f: (() => Unit)^♦, g: (() => Unit)^♦) = { f(); g() }");
    sandbox
        .infer("experiment idle.ra")
        .fails(0, "idle.ra:1:5: warning: this `par` has no contract");
    sandbox.infer("erase par.ra").fails(0, "par.ra:1:5: warning: this erases the contract");
    sandbox.infer("experiment par.ra").success();
    sandbox.infer("erase idle.ra").success();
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
