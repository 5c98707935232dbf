//! Whole programs joined into one large file, as a project's modules would be.

use std::fs;
use std::path::{Path, PathBuf};

/// Fourteen programs of some seventy lines, each with its twin in OCaml.
pub const TWINNED: &str = "benches/programs";

/// Those and a few more, some of them with Church-encoded data.
pub const CORPUS: &str = "../corpus/programs";

/// Programs with data that use `std`. Those count that have a twin in [`APPLICATION_TWINS`].
pub const APPLICATIONS: &str = "../corpus/applications";
const APPLICATION_TWINS: &str = "benches/applications";

/// What their copies share, in each language.
const MODULES: [&str; 4] = ["list", "map", "option", "par"];
const OCAML_MODULES: &str = "module IntMap = Map.Make (Int)\nlet par f g = f (); g ()\n";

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
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    let twins = package.join(if folder == APPLICATIONS { APPLICATION_TWINS } else { folder });
    let twin = |path: &Path| twins.join(path.file_name().unwrap_or_default()).with_extension("ml");
    let mut programs = accepted(&package.join(folder));
    programs.retain(|(path, _)| folder != APPLICATIONS || twin(path).exists());
    let (mut copies, mut written) = (Vec::new(), 0);
    for (copy, (path, text)) in programs.iter().cycle().enumerate() {
        if written >= lines {
            break;
        }
        written += text.lines().count();
        copies.push(match form {
            Form::Accepted | Form::Leaking => relayed(renamed(text, copy)),
            Form::OCaml => {
                let twin = fs::read_to_string(twin(path)).expect("it has a twin");
                format!("module M{copy} : sig end = struct\n{twin}end\n")
            }
        });
    }
    if form == Form::Leaking {
        copies.insert(copies.len() / 2, LEAK.into());
    }
    let imports = MODULES.map(|name| format!("import \"std/{name}\" as {name}\n")).concat();
    let head = match (form, folder == APPLICATIONS) {
        (Form::OCaml, true) => OCAML_MODULES.into(),
        (Form::OCaml, false) => String::new(),
        (_, true) => imports + RELAY,
        (_, false) => RELAY.into(),
    };
    head + &copies.concat()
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

/// `text` without its comments and imports, with `_copy` after every name of its own, and with its
/// module's name before every other.
fn renamed(text: &str, copy: usize) -> String {
    let is_bare = |name: &&str| text.contains(&format!("import \"std/{name}\"\n"));
    let bare: Vec<_> = MODULES.into_iter().filter(is_bare).map(|it| (it, exports(it))).collect();
    let mut renamed = String::new();
    for line in text.lines().filter(|line| !line.starts_with("import ")) {
        let code = line.split_once("//").map_or(line, |(code, _)| code.trim_end());
        let mut is_member = false;
        for piece in code.split_inclusive(ends_word) {
            let word = piece.trim_end_matches(ends_word);
            let is_module = piece.strip_suffix('.').is_some_and(|it| MODULES.contains(&it));
            let is_kept = std::mem::replace(&mut is_member, is_module)
                || is_module
                || !word.starts_with(|c: char| !c.is_numeric())
                || KEPT.split(' ').any(|it| it == word);
            renamed += &match bare.iter().find(|(_, names)| names.iter().any(|it| it == word)) {
                _ if is_kept => word.into(),
                Some((module, _)) => format!("{module}.{word}"),
                None => format!("{word}_{copy}"),
            };
            renamed += &piece[word.len()..];
        }
        renamed += "\n";
    }
    renamed
}

fn ends_word(c: char) -> bool {
    !c.is_alphanumeric() && c != '_'
}

/// The functions, types and constructors of a module of `std`.
fn exports(module: &str) -> Vec<String> {
    let path = format!("{}/std/{module}.ra", env!("CARGO_MANIFEST_DIR"));
    let text = fs::read_to_string(path).expect("the module is readable");
    let defined = text.lines().flat_map(|line| match line.split_once(' ') {
        Some(("def", rest)) => vec![rest],
        Some(("data", rest)) => rest.split(['=', '|']).collect(),
        _ => Vec::new(),
    });
    defined.filter_map(|it| it.trim().split(ends_word).next()).map(String::from).collect()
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
