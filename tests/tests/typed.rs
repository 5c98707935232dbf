//! The oracles that start from well-typed core: erasure, and mutation.

use std::collections::BTreeMap;

use reach_infer::{Code, Diagnostic, Options, analyze, test_support};
use reach_tests::mutate::{Fate, Mutation};
use reach_tests::rewrite::Subject;
use reach_tests::round_trip::read_core;
use reach_tests::typed::{Quantifiers, Typed};
use reach_tests::{corpus, is_long_run, seeds};

fn first_error(text: &str) -> Option<Diagnostic> {
    analyze(text, &Options::default()).diagnostics().first().cloned()
}

#[test]
fn erased_programs_are_recovered() {
    let (count, mut refused, mut misses) = (seeds(500), 0, Vec::new());
    let mut features = BTreeMap::from(
        [" scoped", " at ", "Top)", "forall", "[^x", "](", "♦, x"].map(|text| (text, 0)),
    );
    let (mut with_eta, mut as_in_core) = (0, 0);
    for seed in 0..count {
        let program = Typed::generate(seed);
        let (core, erased) = (program.core(), program.erased(Quantifiers::Written));
        assert!(!erased.contains(['^', '♦']), "{erased}");
        refused += program.refused;
        match first_error(&program.erased(Quantifiers::AsInCore)) {
            None => as_in_core += 1,
            Some(error) if error.code == Code::Internal => {
                let is_internal = |it: &Typed| {
                    first_error(&it.erased(Quantifiers::AsInCore))
                        .is_some_and(|error| error.code == Code::Internal)
                };
                panic!(
                    "seed {seed}: {}\n{}",
                    error.message,
                    program.shrink(is_internal).erased(Quantifiers::AsInCore)
                );
            }
            Some(_) => {}
        }
        for (text, seen) in &mut features {
            if core.contains(text) || erased.contains(text) {
                *seen += 1;
            }
        }
        if core.matches("val ").count() > erased.matches("val ").count() {
            with_eta += 1;
        }
        if let Some(error) = first_error(&erased) {
            let same = |it: &Typed| {
                first_error(&it.erased(Quantifiers::Written)).is_some_and(|e| e.code == error.code)
            };
            misses.push((seed, program.shrink(same)));
        }
    }
    misses.sort_by_key(|(_, program)| program.erased(Quantifiers::Written).len());
    let mut codes = BTreeMap::<_, u32>::new();
    for (seed, program) in &misses {
        let (erased, core) =
            (program.erased(Quantifiers::Written), program.core().replace('\n', "\n// "));
        let Diagnostic { code, message, .. } = first_error(&erased).unwrap();
        *codes.entry(code.name()).or_default() += 1;
        println!("// seed {seed}: error[{code}]: {message}\n// {core}\n{erased}\n");
    }
    let recovered = count - misses.len() as u64;
    println!("recovered {recovered} of {count}; misses: {codes:?}");
    println!("recovered {as_in_core} with no `forall` written on a `val` or a cell");
    println!("programs with η-coercions: {with_eta}, and with {features:?}");
    println!("statements that the checker refused: {refused}");
    assert!(features.values().chain([&with_eta]).all(|seen| seen * 20 >= count), "too plain");
    assert!(!codes.contains_key(Code::Internal.name()), "inference produced ill-typed core");
    assert!(recovered.min(as_in_core) * 100 >= count * 95, "under 95% are recovered");
}

#[test]
fn erased_witnesses_are_recovered() {
    let mut witnesses = corpus::entries();
    witnesses.retain(|entry| entry.name().starts_with("witnesses/"));
    let mut misses = Vec::new();
    for entry in &witnesses {
        let erased = test_support::erase_qualifiers(&entry.source).unwrap();
        if let Some(error) = first_error(erased.text()) {
            println!("{}", error.render(&erased));
            assert_ne!(error.code, Code::Internal);
            misses.push(entry.name().trim_start_matches("witnesses/").trim_end_matches(".core.ra"));
        }
    }
    println!("recovered {} of {} witnesses", witnesses.len() - misses.len(), witnesses.len());
    // Its kind is in `corpus/limits/quantifier_that_the_type_lacks.ra`.
    assert_eq!(misses, ["independent_contents"]);
}

#[test]
fn mutants_are_refused_or_safe() {
    let emitted = |text: &str, options: &Options| analyze(text, options).core_text();
    let entries = corpus::entries();
    let stride = if is_long_run() { 1 } else { 4 };
    let of_corpus = entries.iter().filter(|entry| !entry.is_core()).step_by(stride);
    let of_corpus = of_corpus.filter_map(|entry| emitted(entry.source.text(), &entry.options));
    let generated = (0..seeds(100)).map(Typed::generate).flat_map(|program| {
        emitted(&program.erased(Quantifiers::Written), &Options::default())
            .into_iter()
            .chain([program.core()])
    });
    let mut counts = BTreeMap::<_, u32>::new();
    for text in of_corpus.chain(generated) {
        let core = read_core(&text).unwrap_or_else(|error| panic!("{error}"));
        for mutation in Mutation::ALL {
            for fate in mutation.fates(&core, 12) {
                assert_ne!(fate, Fate::Unsound, "{mutation:?} in\n{text}");
                *counts.entry((mutation, fate)).or_default() += 1;
            }
        }
    }
    counts.iter().for_each(|((mutation, fate), count)| println!("{mutation:?} {fate:?}: {count}"));
    for mutation in Mutation::ALL {
        assert!([Fate::Refused, Fate::Safe].iter().all(|&it| counts.contains_key(&(mutation, it))));
    }
    assert!(counts.contains_key(&(Mutation::AddScoped, Fate::RefusedAndUnsafe)));
}

#[test]
fn generated_programs_keep_the_invariants() {
    let (options, mut counts) = (Options::default(), BTreeMap::<_, (usize, usize)>::new());
    for seed in 0..seeds(100) {
        let random = test_support::random_program(0, seed, Default::default());
        for text in [random, Typed::generate(seed).erased(Quantifiers::Written)] {
            let subject = Subject::new(&text, &options).expect("the program parses");
            for (invariant, outcome) in subject.invariants(10) {
                if let Some(violation) = outcome.violations.first() {
                    println!("// {invariant}, seed {seed}: {violation}\n{}\n", violation.text);
                }
                let count = counts.entry(invariant).or_default();
                *count = (count.0 + outcome.violations.len(), count.1 + outcome.tried);
            }
        }
    }
    println!("violations and rewrites: {counts:?}");
    // A few annotations that name an inferred quantifier leave the open ones no way to match it.
    let allowed = |invariant: &str, tried| if invariant == "Annotate" { tried / 400 } else { 0 };
    assert!(counts.iter().all(|(name, &(broken, tried))| broken <= allowed(name, tried)));
}
