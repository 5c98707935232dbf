//! The parser against a printer, against damaged text, and on cases picked for their traps.

mod cases;
pub(crate) mod generate;
pub(crate) mod print;

use fastrand::Rng;

use super::parse;
use crate::Source;
use crate::present::render;

/// The seeds of a property test. `INFER_SEEDS=1000000 cargo test --lib` runs them long.
pub(crate) fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("INFER_SEEDS")
        .map_or(3_000, |count| count.parse().expect("INFER_SEEDS is a number"))
}

#[test]
fn printing_and_parsing_round_trip() {
    for seed in seeds() {
        let tree = generate::generate(seed);
        let text = print::program(&tree, seed);
        let (parsed, errors) = parse(&text);
        assert_eq!(errors, [], "seed {seed}:\n{text}");
        assert_eq!(print::outline(&parsed), print::outline(&tree), "seed {seed}:\n{text}");
    }
}

/// Deletes, repeats and inserts a few pieces of `text`.
fn damage(text: &str, random: &mut Rng) -> String {
    const PIECES: [&str; 22] = [
        "(",
        ")",
        "[",
        "]",
        "{",
        "}",
        "\n",
        "\r",
        ";",
        ",",
        "=>",
        "^",
        "/*",
        "//",
        "val ",
        "\ndef ",
        "else",
        "\u{1b}",
        "\u{9b}",
        "“",
        "99999999999999999999",
        "\u{301}",
    ];
    let mut text = text.to_owned();
    for _ in 0..random.u8(1..5) {
        let start = text.floor_char_boundary(random.usize(..=text.len()));
        let end = text.floor_char_boundary(start + random.usize(..12));
        match random.u8(..8) {
            0 => text.truncate(start),
            1 | 2 => text.replace_range(start..end, ""),
            3 => text.insert_str(start, &text[start..end].repeat(random.usize(1..60))),
            _ => text.insert_str(start, PIECES[random.usize(..PIECES.len())]),
        }
    }
    text
}

#[test]
fn damaged_programs_get_errors_that_can_be_shown() {
    let mut rejected = 0;
    for seed in seeds() {
        let text =
            damage(&print::program(&generate::generate(seed), seed), &mut Rng::with_seed(seed));
        let (ast, errors) = parse(&text);
        assert!(
            !errors.is_empty() || !print::outline(&ast).contains("broken("),
            "seed {seed}:\n{text}"
        );
        rejected += u64::from(!errors.is_empty());
        let source = Source::new("a.ra", &text);
        for error in &errors {
            assert!(
                error.labels.iter().all(|label| text.get(label.span.range()).is_some()),
                "seed {seed}"
            );
            let shown = error.render(&source)
                + &render::short(&source, error)
                + &render::github::error(&source, error);
            assert!(
                !shown.contains(|c: char| c.is_control() && c != '\n'),
                "seed {seed}: {shown:?}"
            );
        }
    }
    assert!(rejected > seeds().end / 2);
}

/// The path and the text of each program of the corpus.
pub(crate) fn corpus() -> Vec<(std::path::PathBuf, String)> {
    let corpus = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpus");
    let files = walkdir::WalkDir::new(corpus).sort_by_file_name().into_iter();
    let paths = files.map(|file| file.unwrap().into_path());
    let paths = paths.filter(|path| path.extension().is_some_and(|it| it == "ra"));
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}
