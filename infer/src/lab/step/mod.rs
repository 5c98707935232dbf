//! The paper's small steps, each held to what preservation promises.
//!
//! | module | holds |
//! | --- | --- |
//! | `term`, `load`, `substitute` | running terms, local locations and well-stepped terms |
//! | `machine`, `store` | `t | σ → t' | σ'` |
//! | `preservation` | Σ, φ and κ, their updates, and the well-typed store |
//! | `encode` | dynamic typing, as a question to the checker |
//! | `show`, `trace` | what a step looks like |
//!
//! No verdict on a program depends on any of this.

mod encode;
mod load;
mod machine;
mod preservation;
mod show;
mod store;
mod substitute;
mod term;
mod trace;

use reach_core::{Limits, TermId, Trap, Var};

pub use self::machine::Defect;
use self::machine::{Machine, Numbering};
use self::preservation::Environment;
use self::show::Vocabulary;
pub(crate) use self::trace::Step;
use crate::driver::dialect::Verified;
use crate::elaborate::core_text;
use crate::elaborate::named::NamedCore;
use crate::syntax::ast::Symbols;
use crate::{Code, Diagnostic};

/// A run by small steps.
#[derive(Debug)]
pub struct Stepped {
    /// How many steps were taken.
    pub steps: u64,
    /// The value as it prints. A broken promise of preservation is an `internal` error.
    pub value: Result<String, Box<Diagnostic>>,
}

/// Runs a program for at most `fuel` steps, and adds each to `trace`. A rejected one is not run.
pub(crate) fn step(
    program: &Verified,
    fuel: u64,
    defect: Option<Defect>,
    trace: Option<&mut Vec<Step>>,
) -> Option<Stepped> {
    let (core, symbols) = program.named()?;
    let mut steps = 0;
    let value = run(core, symbols, fuel, defect, trace, &mut steps);
    Some(Stepped { steps, value: value.map_err(|error| program.handed_out(*error).into()) })
}

fn run(
    core: &NamedCore,
    symbols: &Symbols,
    fuel: u64,
    defect: Option<Defect>,
    mut trace: Option<&mut Vec<Step>>,
    steps: &mut u64,
) -> Result<String, Box<Diagnostic>> {
    let load::Loaded { term, types, unit, variables } = load::load(&core.program);
    let mut words = Vocabulary::new(core, symbols, types, variables);
    let numbering = Numbering { spare: Var(variables) };
    let mut machine = Machine { term, store: Default::default(), numbering, answer: None, defect };
    let mut environment = Environment::new(unit);
    let span = |term: TermId| core.spans.get(term.index()).copied().unwrap_or_default();
    let broken = |when: String, promise: String, term| {
        let message = format!("preservation fails {when}: {promise}");
        Diagnostic::new(Code::Internal, message, span(term), "in a step of this term")
    };

    let first = machine.term.clone();
    let start = environment.follow(&mut machine, &first, &mut words);
    start.map_err(|promise| broken("before the first step".to_owned(), promise, first.origin))?;
    while !machine.term.is_value {
        if *steps == fuel {
            let message = format!("the program did not end within {fuel} steps");
            let place = span(machine.term.redex().origin);
            let error = Diagnostic::new(Code::Limit, message, place, "it was stopped here");
            return Err(error.note("`infer step --fuel` sets the number of steps").into());
        }
        let trapped =
            |(trap, term): (Trap, _)| core_text::trapped(trap, span(term), Limits::default());
        let reduction = machine.step(words.types()).map_err(trapped)?;
        *steps += 1;
        let update = environment.follow(&mut machine, &reduction.reduct, &mut words);
        let update = update.map_err(|promise| {
            let when = format!("at step {steps} ({})", reduction.rule);
            broken(when, promise, reduction.redex.origin)
        })?;
        if let Some(trace) = &mut trace {
            trace.push(Step::new(&reduction, update, &machine, &environment, &words));
        }
    }
    Ok(words.value(machine.answer.as_ref().unwrap_or(&machine.term)))
}
