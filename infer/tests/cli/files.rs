//! No command loses or damages a file.
#![cfg(unix)]

use std::fs::{self, File, Permissions};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::CommandExt;
use std::process::{Command, Output};

use crate::sandbox::{Sandbox, finish};

const BARE: &str = "val a = new Ref(1)\n";
const ANNOTATED: &str = "val a: Ref[Int]^♦ = new Ref(1)\n";

fn names(sandbox: &Sandbox) -> Vec<String> {
    let entries = fs::read_dir(sandbox.path("")).unwrap();
    let mut names: Vec<_> =
        entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// Runs `infer` where no file may grow past 512 bytes. `prelude` runs in the shell first.
fn cramped(sandbox: &Sandbox, prelude: &str, arguments: &str) -> Output {
    let script = format!("{prelude} ulimit -c 0; ulimit -f 1; exec \"$0\" {arguments}");
    let mut command = Command::new("sh");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_infer")]).current_dir(sandbox.path(""));
    command.output().unwrap()
}

#[test]
fn a_save_made_while_inferring_is_kept() {
    for (arguments, program) in
        [("--write", BARE), ("erase --write", ANNOTATED), ("test --bless", "1 //~ value 2")]
    {
        let sandbox = Sandbox::new().with("a.ra", program);
        assert!(Command::new("mkfifo").arg(sandbox.path("gate")).status().unwrap().success());
        let mut command = sandbox.command(&format!("{arguments} a.ra gate"));
        let child = command.env("RAYON_NUM_THREADS", "1").spawn().unwrap();
        // This returns once `infer` has finished with `a.ra`, and is waiting for the next input.
        let mut gate = File::options().write(true).open(sandbox.path("gate")).unwrap();
        fs::write(sandbox.path("a.ra"), "// saved").unwrap();
        gate.write_all(b"1").unwrap();
        drop(gate);
        let output = child.wait_with_output().unwrap();
        let message = "error: cannot write a.ra: it has changed since it was read\n";
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(2), message.as_bytes()));
        assert_eq!(sandbox.text("a.ra"), "// saved");
    }
}

#[test]
fn a_report_replaces_no_program() {
    let sandbox = Sandbox::new().with("prog.txt", "1").with("P.RA", "2").with("a.ra", "3");
    fs::hard_link(sandbox.path("prog.txt"), sandbox.path("hard")).unwrap();
    symlink("P.RA", sandbox.path("soft")).unwrap();
    for command in ["test --junit", "experiment --report"] {
        for rest in ["prog.txt prog.txt", "hard ./prog.txt", "P.RA a.ra", "soft a.ra"] {
            sandbox.infer(&format!("{command} {rest}")).fails(2, "the report would replace");
        }
        sandbox.infer(&format!("{command} new.ra a.ra")).fails(2, "would pass for a program");
        let mut redirected = sandbox.command(&format!("{command} prog.txt -"));
        let output = redirected.stdin(File::open(sandbox.path("prog.txt")).unwrap()).output();
        assert_eq!(output.unwrap().status.code(), Some(2));
    }
    sandbox.infer("test --junit prog.txt --filter a.ra a.ra prog.txt").fails(2, "would replace");
    assert_eq!([sandbox.text("prog.txt"), sandbox.text("P.RA")], ["1", "2"]);
}

#[test]
fn a_report_can_go_to_a_stream_or_through_a_link() {
    let sandbox = Sandbox::new().with("a.ra", "1");
    assert!(sandbox.infer("test a.ra --junit /dev/stdout").success().starts_with("<?xml"));
    symlink("real.xml", sandbox.path("link.xml")).unwrap();
    for _ in 0..2 {
        sandbox.infer("test a.ra --junit link.xml").success();
        assert!(sandbox.path("link.xml").is_symlink() && sandbox.text("real.xml").contains("a.ra"));
    }
    let mode = |name| fs::metadata(sandbox.path(name)).unwrap().mode();
    assert_eq!(mode("real.xml"), mode("a.ra"));
}

/// Past the limit a write kills the process or, if that signal is ignored, fails.
#[test]
fn a_write_that_fails_or_is_interrupted_changes_nothing() {
    let (long, failing) = (BARE.repeat(20), "1 + true\n".repeat(20));
    let preludes = ["trap '' XFSZ;", ""];
    for prelude in &preludes[..if cfg!(target_os = "linux") { 2 } else { 1 }] {
        let sandbox = Sandbox::new().with("a.ra", &long).with("bad.ra", &failing);
        let sandbox = sandbox.with("old", "earlier").with("linked.ra", &long);
        fs::hard_link(sandbox.path("linked.ra"), sandbox.path("twin")).unwrap();
        let before = names(&sandbox);
        for arguments in [
            "--write a.ra",
            "--write linked.ra",
            "test --bless bad.ra",
            "test bad.ra --junit old",
            "test bad.ra --junit new",
            "experiment a.ra --report old",
        ] {
            let status = cramped(&sandbox, prelude, arguments).status.code();
            assert_eq!(status, (!prelude.is_empty()).then_some(2), "{arguments}");
            assert_eq!(names(&sandbox), before, "{arguments}");
            let texts = ["a.ra", "linked.ra", "bad.ra", "old"].map(|name| sandbox.text(name));
            assert_eq!(texts, [&long, &long, &failing, "earlier"], "{arguments}");
        }
        assert!(!cramped(&sandbox, prelude, "generate --count 20 made").status.success());
        sandbox.infer("generate --count 20 made").success();
        assert_eq!(fs::read_dir(sandbox.path("made")).unwrap().count(), 20);
    }
}

#[test]
fn write_keeps_hard_links() {
    let sandbox = Sandbox::new().with("a.ra", BARE);
    fs::hard_link(sandbox.path("a.ra"), sandbox.path("b.ra")).unwrap();
    for (arguments, text) in [("--write .", ANNOTATED), ("erase --all --write a.ra", BARE)] {
        sandbox.infer(arguments).success();
        assert_eq!([sandbox.text("a.ra"), sandbox.text("b.ra")], [text, text]);
        assert_eq!(names(&sandbox), ["a.ra", "b.ra"]);
    }
}

#[test]
fn write_keeps_extended_attributes() {
    let sandbox = Sandbox::new().with("a.ra", BARE);
    if xattr::set(sandbox.path("a.ra"), "user.origin", b"here").is_err() {
        return eprintln!("skipped: the file system has no extended attributes");
    }
    sandbox.infer("--write a.ra").success();
    assert_eq!(sandbox.text("a.ra"), ANNOTATED);
    assert_eq!(xattr::get(sandbox.path("a.ra"), "user.origin").unwrap().unwrap(), b"here");
}

#[test]
fn write_leaves_a_file_to_its_owner() {
    const OWNER: u32 = 60_001;
    const WRITER: u32 = 60_002;
    let sandbox = Sandbox::new().with("shared.ra", BARE).with("own.ra", BARE);
    for (name, mode) in [("", 0o777), ("shared.ra", 0o666), ("own.ra", 0o644)] {
        fs::set_permissions(sandbox.path(name), Permissions::from_mode(mode)).unwrap();
        if chown(sandbox.path(name), Some(OWNER), Some(OWNER)).is_err() {
            return eprintln!("skipped: only the superuser can stage this");
        }
    }
    // The other user may not be able to reach the build directory. `cp` makes the copy, since a
    // file that this process has open for writing cannot be run.
    let mut copy = Command::new("cp");
    assert!(
        copy.arg(env!("CARGO_BIN_EXE_infer")).arg(sandbox.path("")).status().unwrap().success()
    );
    let mut command = Command::new(sandbox.path("infer"));
    command.args(["--write", "."]).current_dir(sandbox.path("")).uid(WRITER).gid(WRITER);
    let piped = std::process::Stdio::piped;
    finish(command.stdin(piped()).stdout(piped()).stderr(piped()), b"")
        .fails(2, "cannot write ./own.ra: Permission denied");
    assert_eq!([sandbox.text("shared.ra"), sandbox.text("own.ra")], [ANNOTATED, BARE]);
    sandbox.infer("--write own.ra").success();
    for name in ["shared.ra", "own.ra"] {
        assert_eq!(fs::metadata(sandbox.path(name)).unwrap().uid(), OWNER);
    }
}
