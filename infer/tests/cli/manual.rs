//! The examples in the manual are true.

use crate::sandbox::{Sandbox, blocks, piped, repository_file};

#[test]
fn every_example_of_the_language_meets_its_expectations() {
    let manual = repository_file("docs/language.md") + &repository_file("docs/data.md");
    let examples = blocks(&manual, "scala");
    assert!(!examples.is_empty());
    // The other listings of that page are signatures.
    let library = repository_file("docs/std.md");
    for example in examples.into_iter().chain([blocks(&library, "scala")[0]]) {
        assert_eq!(piped("test", example).success(), "1 passed, 0 failed\n", "{example}");
    }
}

/// Each program is named by the line before it, which ends in "`name`:".
#[test]
fn every_command_of_the_tutorial_prints_what_it_shows() {
    let tutorial = repository_file("docs/tutorial.md");
    let names = tutorial.lines().filter_map(|line| line.strip_suffix("`:")?.rsplit('`').next());
    let files = names.zip(blocks(&tutorial, "scala"));
    let sandbox = files.fold(Sandbox::new(), |sandbox, (name, text)| sandbox.with(name, text));
    let sessions = blocks(&tutorial, "console");
    assert!(!sessions.is_empty());
    for exchange in sessions.iter().flat_map(|session| session.split("$ infer ").skip(1)) {
        let (arguments, shown) = exchange.split_once('\n').unwrap();
        let ran = sandbox.infer(arguments);
        assert_eq!((ran.stdout + &ran.stderr).trim_end(), shown.trim_end(), "infer {arguments}");
    }
}

#[test]
fn each_code_is_explained_by_an_example_that_earns_it_and_one_that_does_not() {
    let explain = |code: &str| Sandbox::new().infer(&format!("explain {code}")).success();
    let (list, manual) = (explain(""), repository_file("docs/language.md"));
    assert_eq!(list.lines().count(), 12);
    for code in list.lines().filter_map(|line| line.split(' ').next()) {
        assert!(manual.contains(&format!("| `{code}` |")), "{code}");
        let page = explain(code);
        let [failing, mended] = blocks(&page, "scala")[..] else {
            assert_eq!(code, "internal");
            continue;
        };
        let command = if code == "rule" { "check" } else { "run" };
        let bytes = match code {
            "encoding" => failing.chars().map(|c| u8::try_from(c).unwrap()).collect(),
            _ => failing.as_bytes().to_vec(),
        };
        piped(command, bytes).fails(1, &format!("error[{code}]"));
        piped(command, mended).success();
    }
    Sandbox::new().infer("explain escpe").fails(2, "'escape'");
}
