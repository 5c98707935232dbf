//! The output fits the tools that read it.

use std::process::{Command, Stdio};

use crate::sandbox::{Ran, Sandbox, finish, piped};

const BARE: &str = "val a = new Ref(1)\n";
const ANNOTATED: &str = "val a: Ref[Int]^♦ = new Ref(1)\n";

/// Runs another program in `directory` of the sandbox.
fn tool(sandbox: &Sandbox, directory: &str, words: &[&str], stdin: &str) -> Ran {
    let mut command = Command::new(words[0]);
    command.args(&words[1..]).current_dir(sandbox.path(directory));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    finish(&mut command, stdin.as_bytes())
}

#[test]
fn github_gets_paths_from_the_root_of_the_repository() {
    let sandbox = Sandbox::new().with("src/a.ra", "1 + true");
    let root = sandbox.path("").canonicalize().unwrap();
    let absolute = root.join("src/a.ra");
    for path in [".", "./src/../src//a.ra", absolute.to_str().unwrap()] {
        let ran = finish(sandbox.command("--format github").arg(path), b"");
        ran.fails(1, "::error file=src/a.ra,line=1,");
    }
    let mut inside = sandbox.command("--format github a.ra");
    inside.current_dir(root.join("src")).env("GITHUB_WORKSPACE", &root);
    finish(&mut inside, b"").fails(1, "::error file=src/a.ra,line=1,");
}

#[test]
fn no_comment_becomes_a_command_to_the_runner() {
    let program = "/*\n  ::warning::infer\n::infer:: */\nval a = 1\n";
    assert_eq!(piped("--format github", program).success(), "");
    for arguments in ["erase --format github", "--diff --format github"] {
        let printed = piped(arguments, program).stdout;
        assert!(printed.starts_with("::stop-commands::inferinfer\n"), "{printed}");
        assert!(printed.ends_with("\n::inferinfer::\n"), "{printed}");
    }
    assert_eq!(piped("erase --format github", BARE).success(), BARE);
}

#[test]
fn failed_tests_become_annotations() {
    let sandbox = Sandbox::new().with("t/a.ra", "\n1 //~ value 2").with("t/b.ra", "1 + true");
    let ran = sandbox.infer("test --format github .");
    ran.fails(
        1,
        "::error file=t/a.ra,line=2,title=infer test::expected `value 2`, found `value 1`\n",
    );
    ran.fails(1, "::error file=t/b.ra,line=1,endLine=1,col=5,endColumn=9,title=infer type::");
    assert!(ran.stdout.ends_with("0 passed, 2 failed\n"));
}

#[test]
fn every_element_of_junit_has_a_time() {
    let sandbox = Sandbox::new().with("a.ra", "1").with("b.ra", "1 + true");
    assert_eq!(sandbox.infer("test . --junit out.xml").status, 1);
    let xml = sandbox.text("out.xml");
    let elements: Vec<_> = xml.lines().filter(|line| line.contains("<test")).collect();
    assert!(elements.len() == 4 && elements.iter().all(|it| it.contains(" time=\"0\"")), "{xml}");
}

#[cfg(unix)]
#[test]
fn a_diff_applies_to_the_files_that_it_is_of() {
    let odd = ["a b.ra", "src/tab\t\"q\"\\.ra", "line\nbreak.ra", " é.ra", "src/back\\slash é.ra"];
    let all: Vec<_> = ["a.ra", "src/a.ra"].into_iter().chain(odd).collect();
    for apply in [&["patch", "-p0"][..], &["git", "apply"]] {
        let changes = |given: &[&str], expected: &[&str]| {
            let sandbox = all.iter().fold(Sandbox::new(), |sandbox, name| sandbox.with(name, BARE));
            std::os::unix::fs::symlink("src/a.ra", sandbox.path("link.ra")).unwrap();
            let root = sandbox.path("");
            let paths = given.iter().map(|path| path.replace("ROOT/", root.to_str().unwrap()));
            let diff = finish(sandbox.command("--diff").args(paths), b"").stdout;
            let ran = tool(&sandbox, "", apply, &diff);
            let changed = all.iter().filter(|name| sandbox.text(name) == ANNOTATED);
            assert_eq!(changed.copied().collect::<Vec<_>>(), expected, "{diff}{ran:?}");
        };
        for path in ["src/a.ra", "ROOT/src/a.ra", "src/../src/a.ra", "link.ra"] {
            changes(&[path], &["src/a.ra"]);
        }
        changes(&["ROOT/a.ra"], &["a.ra"]);
        changes(&["a.ra", "src/a.ra"], &["a.ra", "src/a.ra"]);
        changes(&["."], &all);
        odd.into_iter().for_each(|name| changes(&[name], &[name]));
    }
}

#[cfg(unix)]
#[test]
fn a_diff_of_a_file_outside_applies_at_the_root() {
    let sandbox = Sandbox::new().with("a.ra", BARE).with("src/a.ra", BARE);
    let ran = finish(sandbox.command("--diff ../a.ra").current_dir(sandbox.path("src")), b"");
    ran.fails(1, "`patch -d / -p0`");
    assert_ne!(tool(&sandbox, "src", &["git", "apply"], &ran.stdout).status, 0);
    tool(&sandbox, "src", &["patch", "-d", "/", "-p0"], &ran.stdout).success();
    assert_eq!([sandbox.text("a.ra"), sandbox.text("src/a.ra")], [ANNOTATED, BARE]);
}

#[cfg(unix)]
#[test]
fn bash_completes_files_and_no_hidden_flag() {
    let sandbox = Sandbox::new().with("rules 1.ra", "");
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        assert!(!sandbox.infer(&format!("completions {shell}")).success().contains("ablate"));
    }
    let script = sandbox.infer("completions bash").success();
    for (words, offered) in [
        ("run ''", "rules 1.ra\n"),
        ("test --bless r", "rules 1.ra\n"),
        ("ru", "run\nrules 1.ra\n"),
        ("run --fu", "--fuel\n"),
        ("run --format s", "short\n"),
        ("completions z", "zsh\n"),
    ] {
        let session = format!(
            "{script}\nCOMP_WORDS=(infer {words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))\n\
             _infer infer \"${{COMP_WORDS[COMP_CWORD]}}\" \"${{COMP_WORDS[COMP_CWORD - 1]}}\"\n\
             printf '%s\\n' \"${{COMPREPLY[@]}}\""
        );
        assert_eq!(tool(&sandbox, "", &["bash"], &session).success(), offered, "{words}");
    }
}
