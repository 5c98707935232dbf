//! Whole programs joined into one large file, as a project's modules would be.

use std::fs;
use std::path::{Path, PathBuf};

/// Fourteen programs of some seventy lines, each with its twin in OCaml.
pub const TWINNED: &str = "benches/programs";

/// Those and a few more, some of them with Church-encoded data.
pub const CORPUS: &str = "../corpus/programs";

/// The words that are no program's own.
const KEPT: &str = "val def fun type if else new Ref at scoped true false forall Int Bool Unit Top \
    data and match case while _ _1 _2 _3";

/// Every copy calls this, so the file does not fall into parts that share no name.
const RELAY: &str = "def relay(task) = task()\n";

const LEAK: &str = "val leaked = { val temporary = new Ref(0) scoped; () => !temporary }\n";

/// What to make of the programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Accepted,
    /// With one escaping closure in the middle.
    Leaking,
    /// Their twins, each in a module of its own.
    OCaml,
}

/// The accepted programs of `folder`, repeated up to `lines`, each copy with names of its own.
pub fn joined(folder: &str, lines: usize, form: Form) -> String {
    let programs = accepted(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder));
    let (mut copies, mut written) = (Vec::new(), 0);
    for (copy, (path, text)) in programs.iter().cycle().enumerate() {
        if written >= lines {
            break;
        }
        written += text.lines().count();
        copies.push(match form {
            Form::Accepted | Form::Leaking => relayed(renamed(text, copy)),
            Form::OCaml => {
                let twin = fs::read_to_string(path.with_extension("ml")).expect("it has a twin");
                format!("module M{copy} : sig end = struct\n{twin}end\n")
            }
        });
    }
    if form == Form::Leaking {
        copies.insert(copies.len() / 2, LEAK.into());
    }
    if form == Form::OCaml { copies.concat() } else { RELAY.to_owned() + &copies.concat() }
}

fn accepted(folder: &Path) -> Vec<(PathBuf, String)> {
    let entries = fs::read_dir(folder).unwrap_or_else(|it| panic!("{}: {it}", folder.display()));
    let paths = entries.map(|entry| entry.expect("the folder is readable").path());
    let mut programs: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|extension| extension == "ra"))
        .map(|path| (path.clone(), fs::read_to_string(path).expect("the program is readable")))
        .filter(|(_, text)| !text.contains("//~ error"))
        .collect();
    programs.sort();
    programs
}

/// `text` without its comments, and with `_copy` after every name.
fn renamed(text: &str, copy: usize) -> String {
    let ends_word = |c: char| !c.is_alphanumeric() && c != '_';
    let mut renamed = String::new();
    for line in text.lines() {
        let code = line.split_once("//").map_or(line, |(code, _)| code.trim_end());
        for piece in code.split_inclusive(ends_word) {
            let word = piece.trim_end_matches(ends_word);
            renamed += word;
            if word.starts_with(|c: char| !c.is_numeric()) && !KEPT.split(' ').any(|it| it == word)
            {
                renamed += &format!("_{copy}");
            }
            renamed += &piece[word.len()..];
        }
        renamed += "\n";
    }
    renamed
}

/// `text` with its last statement run by `relay`, if that is one line.
fn relayed(text: String) -> String {
    match text.trim_end().rsplit_once('\n') {
        Some((before, last)) if !last.starts_with([' ', '}']) && !last.starts_with("else") => {
            format!("{before}\nrelay(() => {last})\n")
        }
        _ => text,
    }
}
