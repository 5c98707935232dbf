//! Preservation as an oracle: every small step of an accepted program keeps its type, and the run
//! ends as the evaluator's does.

use rayon::prelude::*;
use reach_core::Limits;
use reach_infer::test_support::{Defect, Features, Stepper, random_program};
use reach_infer::{Code, Options, Source};
use reach_tests::fault::{Fault, seeds, survey};
use reach_tests::{corpus, is_long_run};

const BARE: Features = Features { lifetimes: true, written_shapes: false, data: false };
const DATA: Features = Features { data: true, ..BARE };

/// How many steps were checked, and whether the run ended within them. `None` if it is rejected.
fn agree(source: &Source, options: &Options) -> Result<Option<(u64, bool)>, Fault> {
    let program = Stepper::new(source, options);
    let fuel = if is_long_run() { 20_000 } else { 1_000 };
    let Some(stepped) = program.step(fuel, None) else { return Ok(None) };
    let stepped_value = match stepped.value {
        Err(error) if error.code == Code::Limit => return Ok(Some((stepped.steps, false))),
        Err(error) if error.code == Code::Internal => {
            let rule = error.message.rsplit("`: ").next().and_then(|it| it.split(':').next());
            return Err(Fault::new(rule.unwrap_or_default(), &error.message));
        }
        other => other.map_err(|error| (error.message, error.labels[0].span)),
    };
    let run = program.run(Limits::default()).expect("it is accepted");
    let run = run.map_err(|error| (error.message, error.labels[0].span));
    if stepped_value != run {
        return Err(Fault::new("disagreement", format!("{stepped_value:?} against {run:?}")));
    }
    Ok(Some((stepped.steps, true)))
}

#[derive(Debug, Default)]
struct Tally {
    accepted: u64,
    ended: u64,
    steps: u64,
}

impl Tally {
    fn add(&mut self, outcome: Option<(u64, bool)>) {
        let Some((steps, has_ended)) = outcome else { return };
        self.accepted += 1;
        self.ended += u64::from(has_ended);
        self.steps += steps;
    }

    fn assert_telling(&self, name: &str) {
        println!("{name}: {self:?}");
        assert!(self.ended > 0 && self.ended * 10 >= self.accepted * 9, "too few end: {self:?}");
    }
}

#[test]
fn the_corpus_preserves_its_types() {
    let entries = corpus::entries().into_par_iter().filter(|entry| !entry.is_deferred());
    let outcomes: Vec<_> = entries.map(|it| (agree(&it.source, &it.options), it)).collect();
    let (mut tally, mut faults) = (Tally::default(), Vec::new());
    for (outcome, entry) in outcomes {
        match outcome {
            Ok(outcome) => tally.add(outcome),
            Err(fault) => faults.push(format!("{}: {}", entry.name(), fault.detail)),
        }
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
    tally.assert_telling("corpus");
}

fn random_programs_preserve_their_types(name: &str, features: Features) {
    let mut tally = Tally::default();
    survey(
        seeds(if is_long_run() { 3_000 } else { 300 }),
        |seed| random_program(0, seed, features),
        |_, text| agree(&Source::new("program", text), &Options::default()),
        |outcome| tally.add(outcome),
    )
    .unwrap_or_else(|report| panic!("\n{report}"));
    tally.assert_telling(name);
}

#[test]
fn bare_programs_preserve_their_types() {
    random_programs_preserve_their_types("bare", BARE);
}

#[test]
fn programs_with_data_preserve_their_types() {
    random_programs_preserve_their_types("data", DATA);
}

/// What is said of a machine with `defect`, on a program that the right machine runs.
fn caught(defect: Defect, text: &str) -> String {
    let program = Stepper::new(&Source::new("program", text), &Options::default());
    assert_eq!(program.step(100, None).unwrap().value.unwrap(), "1");
    let error = program.step(100, Some(defect)).unwrap().value.unwrap_err();
    assert_eq!(error.code, Code::Internal);
    error.message
}

/// Nothing touches the cell, so only the invariants can tell when it is freed.
const UNUSED: &str = "{ val cell = new Ref(0) scoped; 1 }";

#[test]
fn a_machine_that_frees_early_is_caught() {
    let expected = "preservation fails at step 1 (with): ℓ0 is in φ, and is freed";
    assert_eq!(caught(Defect::FreesEarly, UNUSED), expected);
}

#[test]
fn a_machine_that_forgets_to_free_is_caught() {
    let expected = "preservation fails at step 2 (close): ℓ0 is in κ, and is not freed";
    assert_eq!(caught(Defect::ForgetsToFree, UNUSED), expected);
}

#[test]
fn a_machine_that_closes_a_scope_early_is_caught_before_the_use() {
    let message = caught(Defect::ClosesEarly, "{ val cell = new Ref(1) scoped; !cell }");
    assert!(message.contains("step 2 (close): `!ℓ0·0` does not have type `Int`"), "{message}");
}

#[test]
fn a_machine_that_closes_two_scopes_at_once_is_caught() {
    let message = caught(Defect::ClosesTwo, "{ val outer, inner = new Ref(0) scoped; 1 }");
    assert!(message.ends_with("(close): it takes several updates: eu-kill, eu-kill"), "{message}");
}

#[test]
fn a_machine_that_takes_the_wrong_field_is_caught_by_its_qualifier() {
    let text = "val a = new Ref(1)\nval b = new Ref(1)\nval pair = (a, b)\n!pair._2";
    let message = caught(Defect::TakesFirstField, text);
    assert!(message.contains("(field): `ℓ0·0` does not have type `Ref[Int]^ℓ1`"), "{message}");
}
