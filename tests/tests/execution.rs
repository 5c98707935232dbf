//! The execution oracle: inference on random programs, against what they do when they run.

use std::collections::BTreeMap;

use reach_infer::test_support::{Features, erase_all, random_program, without_backtracking};
use reach_infer::{
    Analysis, Arenas, Avoidance, Generalisation, Options, Parameters, Scopes, Source, analyze,
};
use reach_tests::execution::{Behaviour, Figures, judge, whole_pipeline};
use reach_tests::fault::{Fault, seeds, survey};
use reach_tests::mangle::mangle;
use reach_tests::shrink::shrink;
use reach_tests::{corpus, round_trip};

const BARE: Features = Features { lifetimes: true, written_shapes: false, data: false };
const SHAPED: Features = Features { written_shapes: true, ..BARE };
const DATA: Features = Features { data: true, ..BARE };
const SHAPED_DATA: Features = Features { data: true, ..SHAPED };

/// Program `seed` of `infer generate --seed 0`.
fn programs(features: Features) -> impl Fn(u64) -> String + Sync {
    move |seed| random_program(0, seed, features)
}

fn passes(result: Result<(), String>) {
    result.unwrap_or_else(|report| panic!("\n{report}"));
}

fn sound(name: &str, count: u64, features: Features, options: &Options) -> Figures {
    let mut figures = Figures::default();
    let property = |_, text: &str| judge(text, options);
    let result = survey(seeds(count), programs(features), property, |verdict| figures.add(verdict));
    println!("{name}\n{figures}");
    passes(result);
    figures
}

/// An oracle is worth little if its programs are all safe, or all rejected.
fn assert_telling(figures: &Figures) {
    assert!(figures.caught * 10 >= figures.tried, "too few are unsafe:\n{figures}");
    assert!(figures.accepted * 4 >= figures.tried, "too few are accepted:\n{figures}");
    assert!(figures.endless * 100 <= figures.tried, "too many do not end:\n{figures}");
    assert!(figures.not_run * 1000 <= figures.tried, "too many cannot be run:\n{figures}");
}

#[test]
fn bare_programs_are_sound() {
    assert_telling(&sound("bare", 3_000, BARE, &Options::default()));
}

#[test]
fn programs_with_written_shapes_are_sound() {
    assert_telling(&sound("written shapes", 1_500, SHAPED, &Options::default()));
}

#[test]
fn programs_with_data_are_sound() {
    assert_telling(&sound("data", 2_000, DATA, &Options::default()));
}

/// Backtracking over rejected programs takes four fifths of the time, so this one suits a long run.
#[test]
fn programs_with_data_are_sound_without_backtracking() {
    assert_telling(&sound("data, no backtracking", 500, DATA, &without_backtracking()));
}

#[test]
fn programs_with_data_and_written_shapes_are_sound() {
    assert_telling(&sound("data, written shapes", 1_000, SHAPED_DATA, &Options::default()));
}

#[test]
fn placed_arenas_and_scopes_are_sound() {
    let mut options = Options::default();
    (options.arenas, options.scopes) = (Arenas::Placed, Scopes::Placed);
    assert_telling(&sound("placed", 600, BARE, &options));
    assert_telling(&sound("placed, data", 400, DATA, &options));
}

#[test]
fn the_weaker_configurations_are_sound() {
    let weaken = |name, change: fn(&mut Options)| {
        let mut options = Options::default();
        change(&mut options);
        assert!(sound(name, 400, BARE, &options).accepted > 0);
    };
    weaken("unfolding", |options| options.avoidance = Avoidance::Unfolding);
    weaken("self-references", |options| options.avoidance = Avoidance::SelfReferences);
    weaken("shapes", |options| options.generalisation = Generalisation::Shapes);
    weaken("precise", |options| options.parameters = Parameters::Precise);
}

/// Holds the programs that are accepted and end to `property`.
fn of_accepted(features: Features, property: fn(&Source, &Analysis) -> Result<(), Fault>) {
    let options = Options::default();
    let if_accepted = |_, text: &str| {
        let verdict = judge(text, &options).ok();
        if !verdict.is_some_and(|it| it.rejection.is_none() && it.behaviour == Behaviour::Safe) {
            return Ok(0);
        }
        property(&Source::new("program", text), &analyze(text, &options)).map(|()| 1)
    };
    let mut held = 0;
    passes(survey(seeds(600), programs(features), if_accepted, |count| held += count));
    assert!(held > 0);
}

/// The kind of a round trip's complaint is its first words, and the error code if it has one.
fn complaint(message: String) -> Fault {
    let opening = message.split([':', '\n']).next().unwrap_or_default();
    let code = message
        .lines()
        .nth(1)
        .and_then(|line| Some(line.strip_prefix("error")?.split_once(':')?.0));
    Fault::new(format!("{opening}{}", code.unwrap_or_default()), &message)
}

fn infers_again(source: &Source, analysis: &Analysis) -> Result<(), Fault> {
    let options = Options::default();
    let annotated = round_trip::annotated(source, analysis, &options).map_err(complaint)?;
    let after = analyze(annotated.text(), &options).bindings();
    // A quantifier is a root only once it is written, so only the source's own names are compared.
    let names: Vec<_> = source.text().split(|c: char| !c.is_alphanumeric()).collect();
    let is_value = |root: &&String| {
        let name = root.split('@').next().unwrap_or_default();
        names.contains(&name) && !annotated.text().contains(&format!("^{name} <:"))
    };
    for (before, after) in analysis.bindings().iter().zip(&after) {
        if !before.reaches.iter().filter(is_value).eq(after.reaches.iter().filter(is_value)) {
            let (name, old, new) = (&before.name, &before.reaches, &after.reaches);
            let detail =
                format!("{name} reaches {old:?}, and then {new:?}, in\n{}", annotated.text());
            return Err(Fault::new("annotating changes roots", detail));
        }
    }
    Ok(())
}

#[test]
fn annotated_programs_infer_again() {
    for features in [BARE, SHAPED, DATA, SHAPED_DATA] {
        of_accepted(features, infers_again);
    }
}

#[test]
fn emitted_core_is_checked_and_has_the_same_value() {
    for features in [BARE, SHAPED, DATA] {
        of_accepted(features, |_, analysis| {
            round_trip::emitted_core(analysis).map(drop).map_err(complaint)
        });
    }
}

#[test]
fn erasing_undoes_annotating() {
    let undoes = |source: &Source, analysis: &Analysis| {
        // `par` has annotations of its own, which go too.
        let bare = source.text().replace(": (() => Unit)^♦", "");
        let annotated = source.edited(&analysis.annotations());
        match erase_all(&annotated) {
            Some(erased) if erased.text() == bare => Ok(()),
            Some(erased) => Err(Fault::new("erasing gives another text", erased.text())),
            None => Err(Fault::new("the annotated program does not parse", annotated.text())),
        }
    };
    of_accepted(BARE, undoes);
    of_accepted(DATA, undoes);
}

fn survives_damage(originals: impl Fn(u64) -> String + Sync) {
    let damaged = |seed| {
        let mut dice = reach_infer::test_support::Dice::new(1, seed);
        mangle(&originals(seed), &originals(dice.below(1 << 20) as u64), &mut dice)
    };
    let mut figures = Figures::default();
    let property = |_, text: &str| whole_pipeline(text.as_bytes());
    let tally = |verdict: Option<_>| verdict.into_iter().for_each(|verdict| figures.add(verdict));
    let result = survey(seeds(2_000), damaged, property, tally);
    println!("damaged\n{figures}");
    passes(result);
    assert!(figures.accepted * 20 >= figures.tried, "too few get to the checker:\n{figures}");
    assert!(figures.not_run * 20 >= figures.tried, "too few are broken:\n{figures}");
}

/// Core programs are among them, and go to inference too.
#[test]
fn damaged_corpus_programs_get_an_answer() {
    let entries = corpus::entries();
    survives_damage(|seed| entries[seed as usize % entries.len()].source.text().to_owned());
}

#[test]
fn damaged_annotations_get_an_answer() {
    survives_damage(|seed| {
        let source = Source::new("program", random_program(1, seed, SHAPED));
        let annotations = analyze(source.text(), &Options::default()).annotations();
        source.edited(&annotations).text().to_owned()
    });
}

#[test]
fn faults_are_reported_once_a_kind_and_small() {
    let text = "val a = new Ref(1)\nval b = { val c = new Ref(!a + 2) scoped; c }\n!a + !b\n";
    let safety = |seed, text: &str| match judge(text, &Options::default())?.behaviour {
        _ if seed == 2 => panic!("on purpose"),
        Behaviour::Unsafe => Err(Fault::new("unsafe", "")),
        _ => Ok(()),
    };
    let report = survey(0..3, |_| text.into(), safety, drop).unwrap_err();
    assert!(report.contains("unsafe (2 of them; seed 0)"), "{report}");
    assert!(report.contains("on purpose") && report.contains("scoped"), "{report}");
    assert!(!report.contains("val a"), "{report}");
}

/// Not a check: it lists what stands in the way of safe programs, the commonest first.
#[test]
#[ignore = "a listing, to be read"]
fn list_safe_rejections() {
    let options = Options::default();
    let code = |text: &str| {
        judge(text, &options).ok().filter(|it| it.behaviour == Behaviour::Safe)?.rejection
    };
    let mut cases = BTreeMap::<_, u64>::new();
    let smallest = |_, text: &str| {
        Ok(code(text).map(|first| (first, shrink(text, |text| code(text) == Some(first)))))
    };
    let tally =
        |case: Option<_>| case.into_iter().for_each(|it| *cases.entry(it).or_default() += 1);
    passes(survey(seeds(300), programs(BARE), smallest, tally));
    let mut cases: Vec<_> = cases.into_iter().collect();
    cases.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    cases.iter().for_each(|((code, text), count)| println!("// {code}: {count}\n{text}"));
}
