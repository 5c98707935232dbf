//! Running a core program, and wording what goes wrong.

use reach_core::{Limits, RunError, Trap, Value, evaluate};

use crate::base::{budget, turns};
use crate::elaborate::named::NamedCore;
use crate::{Code, Diagnostic, Span};

/// The value of `core`, which the checker has accepted.
pub(crate) fn run(core: &NamedCore, mut limits: Limits) -> Result<Value, Diagnostic> {
    limits.memory = limits.memory.min(budget::room());
    let run = |limits| evaluate(&core.program, limits, &mut ());
    turns::run_in_turn(limits, run, |it| it.as_ref().is_err_and(|it| it.trap == Trap::MemoryLimit))
        .map_err(|RunError { term, trap, .. }| trapped(trap, core.spans[term.index()], limits))
}

/// The error for `trap`, in the term at `span`.
pub(crate) fn trapped(trap: Trap, span: Span, limits: Limits) -> Diagnostic {
    let error = |code, message: String, label: &str| Diagnostic::new(code, message, span, label);
    match trap {
        Trap::Overflow => {
            error(Code::Runtime, trap.to_string(), "the result does not fit in 64 bits")
        }
        Trap::DivisionByZero => error(Code::Runtime, trap.to_string(), "the divisor is 0"),
        Trap::StepLimit => {
            let message = format!("the program did not end within {} steps", limits.steps);
            error(Code::Limit, message, "it was stopped here")
                .note("`infer run --fuel` sets the number of steps")
        }
        Trap::MemoryLimit => {
            let message = format!("the program needs more than {} MiB", limits.memory >> 20);
            error(Code::Limit, message, "it was stopped here")
        }
        // Type soundness rules the others out.
        _ => error(Code::Internal, format!("a checked program went wrong: {trap}"), "here"),
    }
}
