//! How errors are shown.

use serde_json::json;

use crate::sandbox::{Sandbox, finish, piped};

const DASH: &str = "val größe = 1\nval 数 = größe – 1\n";

#[test]
fn an_error_shows_its_line_and_its_mend() {
    let expected = "\
error[syntax]: unexpected character `–` (U+2013)
 --> <stdin>:2:15
  |
2 | val 数 = größe – 1
  |                ^ not part of the language
  |
help: write `-`
  |
2 - val 数 = größe – 1
2 + val 数 = größe - 1
  |

";
    let ran = piped("check", DASH);
    assert_eq!((ran.status, ran.stdout.as_str(), ran.stderr.as_str()), (1, "", expected));
}

#[test]
fn each_format_counts_columns_in_characters() {
    let short = "<stdin>:2:15: error[syntax]: unexpected character `–` (U+2013): not part of the language\n";
    assert_eq!(piped("check --format short", DASH).stderr, short);
    let ran = piped("check --format json", DASH);
    let label = json!({"line": 2, "column": 15, "end_line": 2, "end_column": 16, "message": "not part of the language", "primary": true});
    assert_eq!((ran.status, ran.stderr.as_str()), (1, ""));
    assert_eq!(ran.json()["files"][0]["diagnostics"][0]["labels"], json!([label]));
}

#[test]
fn github_commands_are_escaped() {
    let ran = Sandbox::new().with("a,b%.ra", "1 + %").infer("check --format github a,b%.ra");
    let expected = "::error file=a%2Cb%25.ra,line=1,endLine=1,col=5,endColumn=6,title=infer syntax::\
                    expected an expression, found `%25`%0A1:5: expected an expression\n";
    assert_eq!(ran.stderr, expected);
}

#[test]
fn colours_follow_the_flag_and_the_environment() {
    let sandbox = Sandbox::new().with("a.ra", DASH);
    let is_coloured = |arguments: &str, variables: &[&str]| {
        let mut command = sandbox.command(arguments);
        finish(command.envs(variables.iter().map(|name| (name, "1"))), b"").stderr.contains('\x1b')
    };
    assert!(!is_coloured("check a.ra", &[]));
    assert!(is_coloured("check a.ra", &["CLICOLOR_FORCE"]));
    assert!(!is_coloured("check a.ra", &["CLICOLOR_FORCE", "NO_COLOR"]));
    assert!(!is_coloured("--color never check a.ra", &["CLICOLOR_FORCE"]));
    assert!(is_coloured("check --color always a.ra", &["NO_COLOR"]));
}

#[cfg(unix)]
#[test]
fn control_characters_never_come_out_raw() {
    let name = "a\x1b[2J\u{9b}\u{202e}.ra";
    let sandbox =
        Sandbox::new().with(name, "1 + \x1b /* \x07\u{9b}31m\u{202e} */ //~ value \x1b[1m");
    for command in [
        "check",
        "check --format short",
        "check --format github",
        "check --format json",
        "check -v",
        "test",
    ] {
        for path in [name.to_owned(), format!("missing{name}"), format!("--{name}")] {
            let ran = sandbox.infer(&format!("{command} {path}"));
            let shown = ran.stdout + &ran.stderr;
            assert!(
                ran.status > 0 && !shown.contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']),
                "{shown:?}"
            );
        }
    }
}

#[test]
fn a_huge_line_is_shown_in_part_with_true_columns() {
    let ran = piped("check", "größe; ".repeat(100_000) + &"$; ".repeat(2_000));
    ran.fails(1, "<stdin>:1:700001\n  |\n1 | ...");
    ran.fails(1, "<stdin>:1:705998");
    assert!(ran.stderr.ends_with("2000 errors in <stdin>\n") && ran.stderr.len() < 2_000 * 500);
}

#[test]
fn labels_far_apart_keep_their_line_numbers() {
    let ran = piped("check", format!("f(1,{}2", "\n".repeat(5_000)));
    for line in ["--> <stdin>:5001:1", "5001 | 2", "   1 | f(1,"] {
        ran.fails(1, line);
    }
}

#[test]
fn a_slip_gets_the_word_that_was_meant() {
    piped("", "val ﬁle = 1; file").fails(1, "did you mean `ﬁle`?");
    piped("", "val a = 1; aa").fails(1, "did you mean `a`?");
    let sandbox = Sandbox::new().with("a.ra", "val again = 1").with("tests/b.ra", "1");
    sandbox.infer("why a.ra agian").fails(2, "did you mean `again`?");
    sandbox.infer("chek a.ra").fails(2, "did you mean 'check'?");
    assert_eq!(sandbox.infer("tests").success(), "1");
}

#[test]
fn a_trace_has_nothing_from_dependencies() {
    let trace = piped("-v", "def id(x) = x").stderr;
    assert!(
        trace.contains("solved") && trace.lines().all(|line| line.contains(" reach_")),
        "{trace}"
    );
}

#[test]
fn a_long_way_is_shown_by_its_ends() {
    let aliases: String = (0..40).map(|n| format!("val a{} = a{n}\n", n + 1)).collect();
    let ran = piped("", format!("{{\nval a0 = new Ref(1) scoped\n{aliases}a40\n}}"));
    for part in ["`a0` is allocated", "this reaches `a0`", "this reaches `a39`", "34 more steps"] {
        ran.fails(1, part);
    }
}
