//! What each command prints, and its exit status.

use serde_json::json;

use crate::sandbox::{Sandbox, finish, piped};

const ALIAS: &str = "val a = new Ref(41) // a cell\nval b = a\n!b + 1\n";
const ANNOTATED: &str =
    "val a: Ref[Int]^♦ = new Ref(41) // a cell\nval b: Ref[Int]^a = a\n!b + 1\n";

#[test]
fn annotates_and_is_then_content() {
    assert_eq!(piped("", ALIAS).success(), ANNOTATED);
    assert_eq!(piped("", ANNOTATED).success(), ANNOTATED);
    assert_eq!(piped("", "").success(), "");
}

#[test]
fn ascii_respells_only_what_is_added() {
    assert_eq!(
        piped("--ascii", "val a = new Ref(1) // ♦").success(),
        "val a: Ref[Int]^<> = new Ref(1) // ♦"
    );
    let core = piped("--ascii --emit core", "def get(r: Ref[Int]^♦) = !r").success();
    assert!(core.contains("<>") && core.is_ascii(), "{core}");
}

#[test]
fn emitted_core_passes_the_checker() {
    assert_eq!(piped("check", piped("--emit core", ALIAS).success()).success(), "");
}

#[test]
fn constraints_come_with_positions() {
    let constraints = piped("--emit constraints", ALIAS).success();
    assert!(
        !constraints.is_empty() && constraints.lines().all(|line| line.starts_with("<stdin>:"))
    );
}

#[test]
fn check_infers_nothing() {
    piped("check", "val a = new Ref(1)\ndef get(): Int = !a").fails(1, "error[rule]");
    assert_eq!(piped("check --format json", "1 < 2").json()["files"][0]["type"], "Bool");
}

#[test]
fn the_json_report_is_as_documented() {
    let report = piped("--format json", ALIAS).json();
    let file = &report["files"][0];
    assert_eq!(
        (&report["version"], &file["ok"], &file["type"]),
        (&json!(1), &json!(true), &json!("Int"))
    );
    let b = json!({"name": "b", "kind": "val", "line": 2, "column": 5, "type": "Ref[Int]^a", "qualifier": ["a"], "reaches": ["a"]});
    assert_eq!(file["bindings"][1], b);
}

#[test]
fn run_prints_each_kind_of_value() {
    for (program, value) in [
        (ALIAS, "42"),
        ("1 < 2", "true"),
        ("", "()"),
        ("new Ref(1)", "<ref>"),
        ("x => x + 1", "<function>"),
    ] {
        assert_eq!(piped("run", program).success(), format!("{value}\n"));
    }
    piped("run", "1 / 0").fails(1, "error[runtime]: division by zero");
    piped("run", "1 + true").fails(1, "error[type]");
}

#[test]
fn run_takes_core_files_and_stops_when_out_of_fuel() {
    let sandbox = Sandbox::new()
        .with("spin.core.ra", "def spin(n: Int): Int = spin(n)\nspin(0)")
        .with("six.core.ra", "2 * 3")
        .with("open.core.ra", "val a = new Ref(1)\ndef get(): Int = !a\nget()");
    sandbox.infer("run --fuel 1000 spin.core.ra").fails(1, "error[limit]");
    sandbox.infer("run open.core.ra").fails(1, "error[rule]");
    assert_eq!(sandbox.infer("run --format json six.core.ra").json()["files"][0]["value"], "6");
}

#[test]
fn directories_are_walked_and_reported_in_order() {
    let mut sandbox = Sandbox::new().with("d/notes.txt", "?").with("d/.hidden/x.ra", "?");
    let mut expected = String::new();
    for index in 0..60 {
        // The first takes longest, so it would come last if nothing kept the order.
        let (name, program) = (
            format!("d/{}/{index:02}.ra", index / 20),
            "1\n".repeat(if index == 0 { 50_000 } else { 1 }),
        );
        expected += &format!("// {name}\n{program}");
        sandbox = sandbox.with(&name, program);
    }
    assert!(sandbox.infer("erase d").success().replace('\\', "/") == expected);
}

#[test]
fn a_bad_path_is_status_2_and_stops_nothing_else() {
    let sandbox = Sandbox::new().with("good.ra", "1").with("bad.ra", "1 +").with("empty/x.txt", "");
    sandbox.infer("empty").fails(2, "no `.ra` files");
    sandbox.infer("run empty").fails(2, "cannot read empty");
    sandbox.infer("check good.ra bad.ra").fails(1, "error[syntax]");
    let ran = sandbox.infer("check --format json missing.ra bad.ra good.ra");
    ran.fails(2, "cannot read missing.ra");
    let report = ran.json();
    assert_eq!([0, 1, 2].map(|index| report["files"][index]["ok"] == true), [false, false, true]);
}

#[test]
fn bad_usage_is_status_2() {
    let sandbox = Sandbox::new().with("a.ra", "1");
    for (arguments, message) in [
        ("", "Usage:"),
        ("--frobnicate a.ra", "--frobnicate"),
        ("--write --diff a.ra", "cannot be used with"),
        ("--write -", "standard input"),
        ("--emit core --format json a.ra", "standard output"),
        ("--format json check a.ra", "go after its name"),
        ("run --fuel lots a.ra", "lots"),
    ] {
        sandbox.infer(arguments).fails(2, message);
    }
}

#[test]
fn it_describes_itself() {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox.infer("--version").success(),
        format!("infer {}\n", env!("CARGO_PKG_VERSION"))
    );
    for command in ["", "check", "run", "test", "erase", "completions", "man"] {
        assert!(
            sandbox.infer(&format!("{command} --help")).success().contains("Example"),
            "{command}"
        );
    }
    for shell in ["bash", "zsh", "fish"] {
        assert!(
            sandbox.infer(&format!("completions {shell}")).success().contains("bless"),
            "{shell}"
        );
    }
    let page = sandbox.infer("man").success();
    assert!(
        page.contains(".TH infer 1") && page.contains("\\-\\-fuel") && page.contains("EXIT STATUS")
    );
}

#[test]
fn traces_and_timings_go_to_standard_error() {
    let sandbox = Sandbox::new().with("a.ra", "1");
    let from_environment =
        finish(sandbox.command("erase a.ra").env("RUST_LOG", "reach_infer=debug"), b"");
    for (ran, word) in [
        (sandbox.infer("-v erase a.ra"), "DEBUG"),
        (from_environment, "DEBUG"),
        (sandbox.infer("erase --timings a.ra"), "total"),
    ] {
        assert!(ran.status == 0 && ran.stdout == "1" && ran.stderr.contains(word), "{ran:?}");
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let sandbox = Sandbox::new().with("big.ra", "val a = 1\n".repeat(20_000));
    for arguments in ["erase big.ra", "erase big.ra big.ra", "--help", "man", "completions bash"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(finish(sandbox.command(arguments).stdout(writer), b"").success(), "");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported() {
    let sandbox = Sandbox::new().with("a.ra", "1");
    for arguments in ["erase a.ra", "--help", "run --help", "--version"] {
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        finish(sandbox.command(arguments).stdout(full), b"")
            .fails(2, "cannot write to standard output");
    }
}
