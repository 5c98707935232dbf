//! `infer step`.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, blocks, piped, repository_file};

const SCOPE: &str = "{ val cell = new Ref(41) scoped; !cell + 1 }";

#[test]
fn the_page_shows_real_output() {
    let page = repository_file("docs/steps.md");
    let sandbox = Sandbox::new().with("cycle.ra", blocks(&page, "scala")[0]);
    let shown = blocks(&page, "text").concat();
    assert_eq!(sandbox.infer("step cycle.ra").success(), shown);
}

#[test]
fn quiet_prints_the_count_and_the_value() {
    assert_eq!(piped("step --quiet", SCOPE).success(), "steps: 5\nvalue: 42\n");
    assert_eq!(piped("step --quiet", "").success(), "steps: 1\nvalue: ()\n");
}

#[test]
fn the_report_has_each_step() {
    let report: Value =
        serde_json::from_str(&piped("step --format json", SCOPE).success()).unwrap();
    let file = &report["files"][0];
    assert_eq!((&file["steps"], &file["value"]), (&json!(5), &json!("42")));
    let trace = file["trace"].as_array().unwrap();
    let rules: Vec<_> = trace.iter().map(|step| step["rule"].as_str().unwrap()).collect();
    assert_eq!(rules, ["with", "deref", "op", "close", "answer"]);
    let cell = &trace[0]["store"]["latest"][0]["cells"]["latest"][0];
    assert_eq!(*cell, json!({"offset": 0, "value": "41", "type": "Int"}));
    assert_eq!(trace[3]["killed"], json!({"omitted": 0, "latest": ["ℓ0"]}));
    assert_eq!(trace[3]["store"]["latest"], json!([]));
}

#[test]
fn a_run_that_does_not_reach_a_value_says_why() {
    piped("step --quiet --fuel 5", SCOPE).success();
    piped("step --quiet --fuel 4", SCOPE).fails(1, "did not end within 4 steps");
    piped("step --quiet", "1 / 0").fails(1, "division by zero");
    piped("step", "{ val cell = new Ref(1) scoped; cell }").fails(1, "error[escape]");
}
