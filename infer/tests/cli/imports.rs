//! Programs of several files. `corpus/imports` has what they mean; this is how the commands take them.

use serde_json::json;

use crate::sandbox::{Sandbox, piped};

const LOG: &str = "// State.\nval entries = new Ref(0)\ndef log() = entries := !entries + 1\n";
const LOAN: &str = "def withTemp(use) = { val temp = new Ref(0) scoped; use(temp) }\n";

fn with_main(main: &str) -> Sandbox {
    let sandbox = Sandbox::new().with("src/lib/log.ra", LOG).with("src/lib/loan.ra", LOAN);
    sandbox
        .with("src/lib/left.ra", "import \"log.ra\"\ndef left() = log()")
        .with("src/main.ra", main)
}

#[test]
fn write_and_erase_touch_only_the_files_that_they_are_given() {
    let main = "import \"lib/log.ra\" as g // why\nval cell = g.entries\ndef twice() = { g.log(); g.log() }\n";
    let sandbox = with_main(main);
    sandbox.infer("--write src/main.ra").success();
    let annotated = sandbox.text("src/main.ra");
    assert!(annotated.contains("val cell: Ref[Int]^g.entries = g.entries\n"), "{annotated}");
    assert_eq!(sandbox.text("src/lib/log.ra"), LOG);
    assert_eq!(sandbox.infer("--diff src/main.ra").success(), "");
    sandbox.infer("--write src").success();
    assert_eq!(sandbox.infer("--diff src").success(), "");
    sandbox.infer("erase --all --write src").success();
    assert_eq!([sandbox.text("src/main.ra"), sandbox.text("src/lib/log.ra")], [main, LOG]);
}

#[test]
fn the_core_is_one_program() {
    let sandbox = with_main(
        "import \"lib/left.ra\"\nimport \"lib/log.ra\" as g\nval entries = 40\nleft(); g.log()\nentries + !g.entries",
    );
    let core = sandbox.infer("--emit core src/main.ra").success();
    assert_eq!(sandbox.with("a.core.ra", core).infer("run a.core.ra").success(), "42\n");
    piped("check", "import \"std/par\"\n1").fails(1, "a core program has no imports");
}

#[test]
fn each_label_names_its_file() {
    let sandbox = with_main("import \"lib/loan.ra\"\nval late = withTemp(t => () => !t)");
    let human = sandbox.infer("src/main.ra");
    human.fails(1, "--> src/main.ra:2:");
    human.fails(1, "::: src/lib/loan.ra:1:");
    sandbox.infer("--format github src/main.ra").fails(1, "%0Asrc/lib/loan.ra:1:");
    let report = sandbox.infer("--format json src/main.ra").json();
    let labels = report["files"][0]["diagnostics"][0]["labels"].as_array().unwrap();
    assert_eq!((&labels[0]["path"], &labels[0]["line"]), (&json!("src/main.ra"), &json!(2)));
    assert!(labels.iter().any(|it| it["path"] == "src/lib/loan.ra" && it["line"] == 1));
}

#[test]
fn an_error_of_an_imported_file_is_in_that_file() {
    for (library, command, error) in [
        (&b"\nval a = 1 + true"[..], "", "bad.ra:2:13: error[type]"),
        (b"\nval a = (1", "", "bad.ra:2:10: error[syntax]"),
        (b"val a = 1\n/* open", "", "bad.ra:2:1: error[syntax]"),
        (b"val a = 1 \xd7 2", "", "bad.ra:1:11: error[encoding]"),
        (b"val a = 1 / 0", "run", "bad.ra:1:9: error[runtime]"),
        (b"val a = own", "", "bad.ra:1:9: error[unbound]"),
    ] {
        let sandbox = Sandbox::new().with("bad.ra", library);
        let sandbox = sandbox.with("main.ra", "import \"bad.ra\"\nval own = 1\na + own");
        let ran = sandbox.infer(&format!("{command} --format short main.ra"));
        ran.fails(1, error);
        assert_eq!(ran.stderr.lines().count(), 1, "{ran:?}");
        sandbox.infer(&format!("{command} main.ra")).fails(1, "the error is in what this imports");
    }
}

#[test]
fn a_bad_import_is_told_with_its_cause_and_place() {
    for (import, error) in [
        ("import \"lib/none.ra\"", "2:8: error[unbound]: cannot read src/lib/none.ra: No such"),
        ("import \"lib/log\"", "2:8: error[unbound]: `lib/log` names neither"),
        ("import \"\"", "2:8: error[unbound]: `` names neither"),
        ("import \"std/pra\"", "2:8: error[unbound]: the standard library has no module"),
        ("import \"dir.ra\"", "2:8: error[unbound]: cannot read src/dir.ra: it is not a regular"),
        ("import \"a.core.ra\"", "2:8: error[unbound]: a.core.ra is a core program"),
        (
            "import \"main.ra\"",
            "2:8: error[unbound]: the imports form a cycle: src/main.ra -> src/main.ra",
        ),
        ("import \"lib/log.ra", "2:8: error[syntax]: this path is never closed"),
        ("import \"lib/log.ra\" as 1", "2:24: error[syntax]: expected a name for the import"),
        ("import \"lib/log.ra\" log", "2:21: error[syntax]: expected `;` or a line break"),
        ("1; import \"lib/log.ra\"", "2:4: error[syntax]: an import has to stand at the top"),
        ("import \"lib/log.ra\" as g; g.none", "2:27: error[unbound]: cannot find `g.none`"),
    ] {
        let sandbox =
            with_main(&format!("import \"std/par\"\n{import}\n1")).with("src/dir.ra/x", "");
        sandbox.infer("--format short src/main.ra").fails(1, &format!("src/main.ra:{error}"));
    }
    with_main("import \"lib/log.ra\" as g\nlog()")
        .infer("src/main.ra")
        .fails(1, "imported as `g.log`");
}

#[test]
fn a_value_does_not_hide_a_prefix() {
    let program =
        "import \"std/par\" as box\ndata Box(size: Int)\ndef size(box) = box.size\nsize(Box(3))";
    piped("", program).fails(1, "this reads a field of the value");
    assert_eq!(piped("run", program.replace("box.size", "(box).size")).success(), "3\n");
}

#[test]
fn a_cycle_is_shown() {
    let sandbox = with_main("import \"a.ra\"").with("src/a.ra", "import \"lib/b.ra\"");
    let ran = sandbox.with("src/lib/b.ra", "\nimport \"../a.ra\"").infer("src/main.ra");
    ran.fails(1, "cycle: src/a.ra -> src/lib/b.ra -> src/a.ra\n --> src/lib/b.ra:2:8");
    ran.fails(1, "this imports src/lib/b.ra");
}

#[test]
fn a_long_chain_of_imports_needs_no_stack() {
    let link = |n| format!("import \"{}.ra\" as next\nval depth = next.depth + 1\ndepth", n + 1);
    let sandbox = (0..3_000).fold(Sandbox::new(), |it, n| it.with(&format!("{n}.ra"), link(n)));
    let sandbox = sandbox.with("3000.ra", "val depth = 0");
    assert_eq!(sandbox.infer("run 0.ra").success(), "3000\n");
    let ran = sandbox.with("3000.ra", "import \"0.ra\"").infer("--format short 0.ra");
    ran.fails(1, "5.ra -> … -> 3000.ra -> 0.ra");
}

#[cfg(unix)]
#[test]
fn a_symbolic_link_leads_to_the_same_file() {
    let sandbox = with_main("import \"alias.ra\"\nimport \"lib/log.ra\"\nleft(); !entries");
    std::os::unix::fs::symlink("lib/left.ra", sandbox.path("src/alias.ra")).unwrap();
    assert_eq!(sandbox.infer("run src/main.ra").success(), "1\n");
}

#[test]
fn why_and_graph_cross_files() {
    let sandbox = with_main("import \"lib/left.ra\"\nval task = left");
    let why = sandbox.infer("why src/main.ra task").success();
    for part in
        ["bound at src/main.ra:2:5", " 2 | val task = left", "src/lib/log.ra:2 | val entries"]
    {
        assert!(why.contains(part), "{why}");
    }
    assert!(sandbox.infer("why src/main.ra left").success().contains("at src/lib/left.ra:2:5"));
    assert!(sandbox.infer("why src/main.ra:2:12").success().starts_with("left: "));
    let graph = sandbox.infer("graph src/main.ra").success();
    assert!(
        graph.contains("\"task:2\"") && graph.contains("\"entries src/lib/log.ra:2\""),
        "{graph}"
    );
}

#[test]
fn arenas_are_placed_in_the_programs_own_file() {
    let sandbox =
        with_main("import \"lib/log.ra\"\nval slot = new Ref(new Ref(1))\nslot := new Ref(2)\n");
    sandbox.infer("src/main.ra").fails(1, "2 + val _arena = new Ref()\n");
    for flag in ["--place-arenas", "--one-arena"] {
        let placed = sandbox.infer(&format!("{flag} src/main.ra")).success();
        assert!(placed.starts_with("import \"lib/log.ra\"\nval _arena: "), "{placed}");
        let again = with_main(&placed).infer(&format!("{flag} src/main.ra")).success();
        assert_eq!(again, placed);
    }
}

#[test]
fn the_monitor_knows_the_standard_par() {
    let race = "import \"std/par\" as p\nval a = new Ref(1)\np.par(() => a := 2, () => a := 3)";
    assert_eq!(piped("experiment --format json", race).json()["programs"][0]["run"], "unsafe");
}

#[test]
fn an_own_name_hides_an_imported_one() {
    let sandbox = with_main(
        "import \"lib/log.ra\"\nval old = entries\nval entries = new Ref(5)\n\
         val same = old //~ type Ref[Int]^old\nval named: Ref[Int]^entries@1 = old //~ reaches entries@1\n\
         log(); !entries + !named //~ value 6",
    );
    assert_eq!(sandbox.infer("test src/main.ra").success(), "1 passed, 0 failed\n");
}
