//! The listings in the README and in `docs/inference.md` are real output. `UPDATE_EXPECT=1` rewrites them.

use std::path::Path;

use reach_infer::{Options, Source, analyze};

fn annotated(text: &str) -> String {
    let analysis = analyze(text, &Options::default());
    assert_eq!(analysis.diagnostics(), []);
    Source::new("", text).edited(&analysis.annotations()).text().to_owned()
}

fn read(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)).unwrap()
}

/// Holds the part of `page` between the markers called `name` to `expected`.
fn listing(page: &str, name: &str, expected: &str) {
    let text = read(page);
    let (before, rest) = text.split_once(&format!("<!-- {name}: start -->\n")).unwrap();
    let (found, after) = rest.split_once(&format!("<!-- {name}: end -->\n")).unwrap();
    if std::env::var_os("UPDATE_EXPECT").is_some() {
        let text =
            format!("{before}<!-- {name}: start -->\n{expected}<!-- {name}: end -->\n{after}");
        return std::fs::write(Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(page), text)
            .unwrap();
    }
    assert_eq!(found, expected, "in {page}");
}

#[test]
fn the_signatures_are_what_is_inferred() {
    let text = read("corpus/ideas/signatures.ra");
    let (bare, full) = (text.lines(), annotated(&text));
    let pairs = bare.zip(full.lines()).filter(|(bare, _)| bare.starts_with("def "));
    let pairs: Vec<_> = pairs
        .map(|(bare, full)| format!("{bare}\n{}\n", full.split(" = ").next().unwrap()))
        .collect();
    let introduction =
        "With the calls in `corpus/ideas/signatures.ra`, these definitions get these signatures:";
    listing(
        "docs/inference.md",
        "signatures",
        &format!("{introduction}\n\n```scala\n{}```\n", pairs.join("\n")),
    );
}

#[test]
fn the_readme_shows_real_output() {
    let text = read("corpus/ideas/readme.ra");
    listing(
        "README.md",
        "example",
        &format!("```scala\n{text}```\n\nbecomes\n\n```scala\n{}```\n", annotated(&text)),
    );
}
