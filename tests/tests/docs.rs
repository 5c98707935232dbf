//! The manual agrees with the code. `UPDATE_EXPECT=1` rewrites the listings that are real output.

use reach_infer::{Arenas, Options, Scopes, Source, analyze, test_support};
use reach_tests::corpus::{files, root};

fn annotated(text: &str) -> String {
    let analysis = analyze(text, &Options::default());
    assert_eq!(analysis.diagnostics(), []);
    Source::new("", text).edited(&analysis.annotations()).text().to_owned()
}

fn read(path: &str) -> String {
    std::fs::read_to_string(root().join(path)).unwrap()
}

/// Holds the part of `page` between the markers called `name` to `expected`.
fn listing(page: &str, name: &str, expected: &str) {
    let text = read(page);
    let (before, rest) = text.split_once(&format!("<!-- {name}: start -->\n")).unwrap();
    let (found, after) = rest.split_once(&format!("<!-- {name}: end -->\n")).unwrap();
    if std::env::var_os("UPDATE_EXPECT").is_some() {
        let text =
            format!("{before}<!-- {name}: start -->\n{expected}<!-- {name}: end -->\n{after}");
        return std::fs::write(root().join(page), text).unwrap();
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
    listing("docs/inference.md", "signatures", &format!("```scala\n{}```\n", pairs.join("\n")));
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

#[test]
fn the_readme_shows_a_real_leak() {
    let text = read("corpus/applications/lru_cache_leak.ra");
    let trial = text[text.find("def trial").unwrap()..].split_inclusive("\n}\n").next().unwrap();
    let analysis = analyze(&text, &Options::default());
    let [error] = analysis.diagnostics() else { panic!("{:?}", analysis.diagnostics()) };
    let trial = trial.replace("//~ error escape", &format!("// error: {}", error.message));
    listing("README.md", "showcase", &format!("```scala\n{trial}```\n"));
}

#[test]
fn the_walk_through_the_layers_shows_real_output() {
    let text = "val get = { val cell = new Ref(41); () => cell }\n!get() + 1\n";
    let (full, core) = (annotated(text), analyze(text, &Options::default()).core_text().unwrap());
    let expected = format!(
        "```scala\n{text}```\n\nis checked as the core program\n\n```scala\n{core}```\n\n\
         and printed as\n\n```scala\n{full}```\n"
    );
    listing("docs/architecture.md", "walk", &expected);
}

#[test]
fn the_order_of_preference_is_the_solvers() {
    let (code, page) = (read("solver/src/solve/preference.rs"), read("docs/inference.md"));
    let (_, table) = code.split_once("const ORDER").unwrap();
    let means = table.split_once("];").unwrap().0.split("Means::").skip(1);
    let order: Vec<_> = (1..).zip(means.map(|it| it.trim().trim_end_matches(','))).collect();
    let (_, section) = page.split_once("## The order of preference\n").unwrap();
    let rows = section.lines().take_while(|line| !line.starts_with('#')).filter_map(|line| {
        let (step, rest) = line.strip_prefix("| ")?.split_once(" | `")?;
        Some((step.parse::<u32>().ok()?, rest.split('`').next()?))
    });
    assert!(!order.is_empty());
    assert_eq!(rows.collect::<Vec<_>>(), order);
}

/// A path into the code, in the manual or in a comment, has to follow its file when that moves.
#[test]
fn every_path_that_is_mentioned_exists() {
    const FOLDERS: [&str; 8] =
        ["core", "solver", "infer", "tests", "docs", "corpus", "editors", ".ci"];
    let code = FOLDERS[..4].iter().flat_map(|folder| files(folder, "rs"));
    let mut missing = Vec::new();
    for page in code.chain(files("docs", "md")).chain(["README.md".into()]) {
        let text = read(&page);
        let prose = text.lines().filter(|it| page.ends_with(".md") || it.trim().starts_with("//"));
        for path in prose.flat_map(|line| line.split('`').skip(1).step_by(2)) {
            let is_ours = path.split_once('/').is_some_and(|(first, _)| FOLDERS.contains(&first));
            if is_ours && !path.contains([' ', '*']) && !root().join(path).exists() {
                missing.push(format!("{page}: {path}"));
            }
        }
    }
    assert!(missing.is_empty(), "{}", missing.join("\n"));
}

#[test]
fn the_standard_library_is_listed_as_it_is_inferred() {
    let mut modules = String::new();
    for path in reach_tests::corpus::files("infer/std", "ra") {
        let name = path.trim_start_matches("infer/").trim_end_matches(".ra");
        // Every file there is built in.
        annotated(&format!("import \"{name}\""));
        let mut listed = String::new();
        for line in annotated(&read(&path)).lines() {
            if line.starts_with("// ") {
                listed += &format!("\n{line}\n");
            } else if line.starts_with("data ") {
                listed += &format!("{line}\n");
            } else if line.starts_with("def ") {
                let header = line.split(" = ").next().unwrap().trim_end_matches(" =");
                listed += &format!("{header}\n");
            }
        }
        modules += &format!("## `{name}`\n\n```scala{listed}```\n\n");
    }
    listing("docs/std.md", "modules", &modules);
}

#[test]
fn placement_shows_real_output() {
    let text = read("corpus/scopes/added_arena.ra");
    let lines = text.lines().filter_map(|line| line.split("//").next());
    let text: String =
        lines.filter(|it| !it.is_empty()).flat_map(|it| [it.trim_end(), "\n"]).collect();
    let mut options = Options::default();
    (options.arenas, options.scopes) = (Arenas::Placed, Scopes::Placed);
    let placed = Source::new("", &text).edited(&test_support::arenas(&analyze(&text, &options)));
    let expected = format!(
        "```scala\n{text}```\n\nbecomes, with both and apart from its annotations,\n\n```scala\n{}```\n",
        placed.text()
    );
    listing("docs/placement.md", "placed", &expected);
}
