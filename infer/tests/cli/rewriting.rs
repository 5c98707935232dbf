//! `--write`, `--diff` and `infer erase`.

use crate::sandbox::{Sandbox, piped, utf16};

const BARE: &str = "// café\r\nval a = new Ref(1)\r\n!a";
const ANNOTATED: &str = "// café\r\nval a: Ref[Int]^♦ = new Ref(1)\r\n!a";

#[test]
fn write_keeps_the_encoding_and_erase_gives_the_bytes_back() {
    let wide = |text: &str| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes);
    let legacy = |text: &str| [text.replace("café", "").as_bytes(), b" // caf\xe9"].concat();
    let mixed = |text: &str| [text.as_bytes(), b" // caf\xe9"].concat();
    for (bare, annotated) in [
        (BARE.into(), ANNOTATED.into()),
        (wide(BARE), wide(ANNOTATED)),
        (legacy(BARE), legacy(&ANNOTATED.replace('♦', "<>"))),
        (mixed(BARE), mixed(ANNOTATED)),
    ] {
        let sandbox = Sandbox::new().with("a.ra", &bare);
        assert_eq!(sandbox.infer("--diff a.ra").status, 1);
        assert_eq!(sandbox.infer("--write a.ra").success(), "");
        assert_eq!(sandbox.bytes("a.ra"), annotated);
        assert_eq!(sandbox.infer("--diff a.ra").success(), "");
        sandbox.infer("erase --all --write a.ra").success();
        assert_eq!(sandbox.bytes("a.ra"), bare);
    }
}

#[test]
fn erase_all_undoes_inference() {
    let bare = "def apply(f, x) = f(x)\nval same = x => x\nval next = (n) => n + 1\n\
                val add = (a, b) => a + b\napply(fun go(r) = !r, same(new Ref(next(1))))\n";
    let annotated = piped("", bare).success();
    assert_ne!(annotated, bare);
    assert_eq!(piped("erase --all", &annotated).success(), bare);
    assert!(!piped("erase", &annotated).success().contains('^'));
}

#[test]
fn write_leaves_rejected_and_core_programs_alone() {
    let (rejected, core) = ("val a = new Ref(1)\na + 1", "val a = new Ref(1)");
    let sandbox =
        Sandbox::new().with("bad.ra", rejected).with("good.ra", BARE).with("x.core.ra", core);
    sandbox.infer("--write .").fails(1, "error[type]");
    assert_eq!(
        ["bad.ra", "good.ra", "x.core.ra"].map(|name| sandbox.text(name)),
        [rejected, ANNOTATED, core]
    );
}

#[cfg(unix)]
#[test]
fn write_keeps_links_and_permissions() {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};

    let sandbox = Sandbox::new().with("a.ra", ANNOTATED).with("locked.ra", ANNOTATED);
    fs::set_permissions(sandbox.path("a.ra"), Permissions::from_mode(0o640)).unwrap();
    fs::set_permissions(sandbox.path("locked.ra"), Permissions::from_mode(0o444)).unwrap();
    symlink("a.ra", sandbox.path("link.ra")).unwrap();
    sandbox
        .infer("erase --all --write link.ra locked.ra")
        .fails(2, "cannot write locked.ra: it is read-only");
    assert_eq!([sandbox.text("a.ra"), sandbox.text("locked.ra")], [BARE, ANNOTATED]);
    assert!(sandbox.path("link.ra").is_symlink());
    assert_eq!(fs::metadata(sandbox.path("a.ra")).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 3);
}

#[test]
fn a_diff_has_hunks_with_context() {
    let ran = piped(
        "erase --all --diff",
        "type T = Int\n1\n2\n3\n4\n5\n6\n7\nval a: T = 8\nval b: T = 9",
    );
    let expected = "\
--- <stdin>
+++ <stdin>
@@ -1,4 +1,3 @@
-type T = Int
 1
 2
 3
@@ -6,5 +5,5 @@
 5
 6
 7
-val a: T = 8
-val b: T = 9
\\ No newline at end of file
+val a = 8
+val b = 9
\\ No newline at end of file
";
    assert_eq!((ran.status, ran.stdout.as_str()), (1, expected));
}

#[test]
fn writing_less_than_was_inferred_is_told() {
    let iterated = "def iterate(n, step, x) = if (n > 0) iterate(n - 1, step, step(x)) else x\n\
                    val a, b = new Ref(1)\nval c = b\ndef both() = \
                    iterate(2, iterate(2)(f => f, g => g), iterate(2, h => () => !c, () => !a))";
    for (flags, program, warning) in [
        ("", iterated, "less is written than was inferred on line"),
        ("", "def f[A](x: A) = {\n def g[A](y: A) = x; 1 }", "on line 2: a type has no name"),
    ] {
        let once = piped(flags, program);
        once.fails(0, warning);
        assert_eq!(piped(flags, &once.stdout).stdout, once.stdout);
    }
}

#[test]
fn one_arena_takes_up_the_arena_that_it_declared() {
    let once = piped("--one-arena", "val a = new Ref(1)\n").success();
    assert_eq!(piped("--one-arena", &once).success(), once);
    assert_eq!(
        piped("--one-arena", format!("{once}val b = new Ref(2)")).success(),
        format!("{once}val b: Ref[Int]^_arena = new Ref(2) at _arena")
    );
}
