//! The top-level modules of `infer` and `solver` are layers: few, and importing in one direction.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use reach_tests::corpus::root;

const MOST_LAYERS: usize = 14;

/// A name that some code takes from the root of its crate.
struct Import {
    file: PathBuf,
    name: String,
}

fn tokens(file: &Path) -> Vec<TokenTree> {
    let text = fs::read_to_string(file).unwrap_or_else(|it| panic!("{}: {it}", file.display()));
    without_tests(text.parse().expect("the file is Rust"))
}

/// A unit test may drive its layer through the whole pipeline, so `#[cfg(test)]` items are dropped.
fn without_tests(stream: TokenStream) -> Vec<TokenTree> {
    let (mut kept, mut rest) = (Vec::new(), stream.into_iter());
    while let Some(token) = rest.next() {
        if token.to_string().replace(' ', "") == "[cfg(test)]" {
            rest.find(|token| is(token, ";") || braced(token).is_some());
        } else {
            kept.push(token);
        }
    }
    kept
}

fn is(token: &TokenTree, text: &str) -> bool {
    !matches!(token, TokenTree::Group(_)) && token.to_string() == text
}

fn braced(token: &TokenTree) -> Option<Vec<TokenTree>> {
    match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
            Some(without_tests(group.stream()))
        }
        _ => None,
    }
}

/// The file of the module whose submodules are in `folder`.
fn file_of(folder: &Path) -> PathBuf {
    if folder.join("mod.rs").exists() { folder.join("mod.rs") } else { folder.with_extension("rs") }
}

/// Collects what `code`, which is `depth` modules below the root, takes from the root.
fn imports(code: &[TokenTree], folder: &Path, depth: usize, found: &mut Vec<Import>) {
    let mut rest = code;
    while let [token, after @ ..] = rest {
        // How many modules the path at `rest` climbs, and what it names there.
        let (mut climbed, mut path) = (0, rest);
        while let [step, a, b, tail @ ..] = path
            && (is(step, "crate") || is(step, "super"))
            && (is(a, ":") && is(b, ":"))
        {
            (climbed, path) = (if is(step, "crate") { depth } else { climbed + 1 }, tail);
        }
        if climbed == depth {
            let list = braced(&path[0]).unwrap_or_else(|| path[..1].to_vec());
            let names = list.split(|token| is(token, ",")).filter_map(<[_]>::first);
            found.extend(names.map(|it| Import { file: file_of(folder), name: it.to_string() }));
        }
        rest = match (token, after) {
            (_, [name, body, tail @ ..]) if is(token, "mod") => {
                let inner = folder.join(name.to_string());
                let code = braced(body).unwrap_or_else(|| tokens(&file_of(&inner)));
                imports(&code, &inner, depth + 1, found);
                tail
            }
            (TokenTree::Group(group), _) => {
                imports(&without_tests(group.stream()), folder, depth, found);
                after
            }
            _ if climbed > 0 => path,
            _ => after,
        };
    }
}

/// The layers in the order of `lib.rs`, and the layer of each name that the root has.
fn layers(source: &Path) -> (Vec<String>, BTreeMap<String, usize>) {
    let code = tokens(&source.join("lib.rs"));
    let declared = code.windows(2).filter(|pair| is(&pair[0], "mod"));
    let layers: Vec<_> = declared.map(|pair| pair[1].to_string()).collect();
    let mut homes: BTreeMap<_, _> = layers.iter().cloned().zip(0..).collect();
    for item in code.split(|token| is(token, ";")) {
        let Some(keyword) = item.iter().position(|token| is(token, "use")) else { continue };
        let path = &item[keyword + 1..];
        let Some(&layer) = path.iter().find_map(|it| homes.get(&it.to_string())) else { continue };
        let list = braced(&path[path.len() - 1]).unwrap_or_else(|| path.to_vec());
        let names = list.split(|token| is(token, ",")).filter_map(<[_]>::last);
        homes.extend(names.map(|name| (name.to_string(), layer)));
    }
    (layers, homes)
}

/// What is wrong with the layers of the crate whose `lib.rs` is in `source`.
fn faults(source: &Path) -> Vec<String> {
    let (layers, homes) = layers(source);
    let mut faults = Vec::new();
    if layers.len() > MOST_LAYERS {
        faults.push(format!("there are {} top-level modules", layers.len()));
    }
    for (rank, layer) in layers.iter().enumerate() {
        let folder = source.join(layer);
        let text = fs::read_to_string(file_of(&folder)).unwrap();
        let mut opening = text.lines().take_while(|line| line.starts_with("//!"));
        if !opening.any(|line| line.contains("must not know")) {
            faults.push(format!("`{layer}` does not say what it must not know"));
        }
        let mut found = Vec::new();
        imports(&tokens(&file_of(&folder)), &folder, 1, &mut found);
        for Import { file, name } in found {
            let file = file.strip_prefix(source).unwrap().display().to_string().replace('\\', "/");
            match homes.get(&name) {
                Some(&home) if home <= rank => {}
                Some(&home) => {
                    faults.push(format!("{file} takes `{name}` from `{}`", layers[home]))
                }
                None => faults.push(format!("{file} takes `{name}`, which is in no layer")),
            }
        }
    }
    faults
}

#[test]
fn each_layer_imports_only_those_before_it() {
    for package in ["infer", "solver"] {
        let faults = faults(&root().join(package).join("src"));
        assert!(faults.is_empty(), "in {package}/src:\n{}", faults.join("\n"));
    }
}

#[test]
fn the_manual_has_the_layers_in_their_order() {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    for package in ["infer", "solver"] {
        let (_, section) = page.split_once(&format!("## Inside `{package}`\n")).unwrap();
        let lines = section.lines().take_while(|line| !line.starts_with('#'));
        let listed = lines.filter_map(|line| line.strip_prefix("| `")?.split('`').next());
        assert_eq!(listed.collect::<Vec<_>>(), layers(&root().join(package).join("src")).0);
    }
}

#[test]
fn every_spelling_of_a_backward_import_is_found() {
    let source = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(source.path().join(name), text).unwrap();
    fs::create_dir(source.path().join("low")).unwrap();
    write("lib.rs", "mod low; mod high; pub use high::{A, B as C}; pub use low::D;");
    write("high.rs", "use crate::{low::*, D};");
    write(
        "low/mod.rs",
        "//! It must not know.\nmod inner; #[cfg(test)] mod tests { use crate::A; }",
    );
    let inner = "use crate::{D, C}; use super::E; use crate::*;
        pub(crate) fn f() { println!(\"{}\", super::super::high::x()) }";
    write("low/inner.rs", inner);
    let expected = [
        "low/inner.rs takes `C` from `high`",
        "low/inner.rs takes `*`, which is in no layer",
        "low/inner.rs takes `high` from `high`",
        "`high` does not say what it must not know",
    ];
    assert_eq!(faults(source.path()), expected);
}
