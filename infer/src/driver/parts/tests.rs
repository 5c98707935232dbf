use super::*;
use crate::syntax::tests::corpus;
use crate::{Source, analyze};

fn split(text: &str, options: &Options, part: usize) -> Option<Parts> {
    Parts::new(text, options, Grain { least: 0, part, ..Grain::FINE }, &mut Sections::default())
}

/// The errors and the insertions for `text` in parts of `grain` bytes, and how many those are.
fn in_parts(
    text: &str,
    options: &Options,
    grain: usize,
) -> Option<(Vec<Diagnostic>, Written, usize)> {
    let parts = split(text, options, grain)?;
    let analyses: Vec<_> = parts.excerpts.iter().map(|it| parts.analyze(it)).collect();
    let errors = parts.diagnostics(analyses.iter().map(Analysis::diagnostics))?;
    let accepted = analyses.iter().filter(|_| errors.is_empty());
    let written: Vec<_> = accepted.map(Analysis::written).collect();
    Some((errors, parts.written(&written)?, analyses.len()))
}

/// Tells whether `text` has parts. An annotation may call what it binds by another name.
fn agrees(text: &str, options: &Options) -> bool {
    let Some((errors, written, _)) = in_parts(text, options, 1) else { return false };
    let whole = analyze(text, options);
    assert_eq!(errors, whole.diagnostics(), "{text}");
    if errors.is_empty() {
        let places = |edits: &[Edit]| edits.iter().map(|it| it.span).collect::<Vec<_>>();
        assert_eq!(places(&written.edits), places(&whole.annotations()), "{text}");
        let annotated = Source::new("", text).edited(&written.edits);
        assert_eq!(analyze(annotated.text(), options).diagnostics(), [], "{}", annotated.text());
    }
    true
}

#[test]
fn the_smallest_parts_give_what_the_whole_does() {
    let mut split = 0;
    for (path, text) in corpus().into_iter().filter(|(_, text)| text.len() < 2_500) {
        split += usize::from(agrees(&text, &Options::default().at(path)));
    }
    assert!(split > 50, "{split}");
}

#[test]
fn parts_keep_what_names_results_and_errors_mean() {
    // A part has to be long enough to borrow `leak`.
    let sum = ["1"; 30].join(" + ");
    let leak = "def leak() = { val t = new Ref(0) scoped; t }";
    for text in [
        "val a = new Ref(0); val b = a; val a = 1; val c = b; val d = new Ref(2)",
        "val a = new Ref(0) scoped; a\nval b = new Ref(1)",
        "val b = new Ref(1)\nval a = new Ref(0) scoped; a",
        "data T = A\ndef g() = A\ndata T = B\nval h = g()\nval other = 1",
        "data P(x: Int)\ndata Q(x: Bool)\ndef first(r) = r.x\nval other = 1",
        "def counter() = 1\nval a = countr()\nval b = later\nval later = 2",
        "def id(x) = x\nval a = id(1 +)\ndef b() = id(2)\nb() + true\nval c = id(3)\nval other = new Ref(4)",
        "def id(x) = { x\nval a = id(1)\nval b = 2\nval c = 3",
        &format!("{leak}\nval a = leak()\nval b = !leak() + {sum}"),
        "import \"std/list\" as list\nval a = list.length(list.Nil)\nval b = list.Cons(1, 2)",
    ] {
        assert!(agrees(text, &Options::default()), "{text}");
    }
}

#[test]
fn statements_that_share_state_stay_together() {
    let text = "val a, b = new Ref(0)\nval c = new Ref(a)\ndef set() = c := b\nset()\n!c";
    assert!(split(text, &Options::default(), 1).is_none());
}

#[test]
fn a_chain_of_definitions_is_copied_at_most_half_again() {
    let link = |n| format!("def f{n}(x) = f{}(x)\nval a{n} = f{n}(new Ref({n}))\n", n - 1);
    let chain = (1..300).map(link).collect::<String>();
    let users = (1..3_000).map(|n| format!("val b{n} = f299({n})\n")).collect::<String>();
    let text = format!("def f0(x) = x\n{chain}{users}");
    let parts = split(&text, &Options::default(), 100).unwrap().excerpts;
    let statements = |text: &str| text.split(['\n', ';']).map(str::len).sum::<usize>();
    let (total, whole) =
        (parts.iter().map(|it| statements(&it.text)).sum::<usize>(), statements(&text));
    assert!(parts.len() > 3 && total * 2 <= whole * 3, "{total} of {whole}");
}
