//! Elaborating a solved program, and having the checker verify it.

use std::thread::{self, Builder};

use reach_core::Checked;

use crate::base::timings::Timings;
use crate::elaborate;
use crate::elaborate::core_text;
use crate::elaborate::named::NamedCore;
use crate::explain::report::{self, Annotations, Detail};
use crate::search::Inferred;
use crate::syntax::ast::Ast;
use crate::{Code, Diagnostic};

/// From this many nodes on, a second thread pays for itself.
const PRINTED_ASIDE: usize = 20_000;

/// The core program and what the checker found, or its refusal.
pub(crate) type Rechecked = Result<(NamedCore, Checked), Diagnostic>;

pub(crate) fn whole(ast: &Ast, inferred: &Inferred, timings: &mut Timings) -> Rechecked {
    let mut core = timings.time("elaborate", || elaborate::elaborate(inferred));
    let checked = timings.time("check", || core_text::verify(&mut core, &ast.symbols));
    Ok((core, checked.map_err(refused)?))
}

/// The same, freeing the drafts and the solver's history, and naming no variable of core.
/// Annotations need nothing of core, so those of a large program are `prepared` meanwhile.
pub(crate) fn lean(
    ast: &Ast,
    inferred: &mut Inferred,
    timings: &mut Timings,
    prepared: &mut Option<Annotations>,
) -> Rechecked {
    inferred.solution.forget_history();
    let drafts = std::mem::take(&mut inferred.generated.drafts);
    let inferred = &*inferred;
    let (mut core, vars, checked) = thread::scope(|scope| {
        let print = || report::annotations(ast, inferred, Detail::Full);
        let is_large = inferred.tree.nodes.len() > PRINTED_ASIDE;
        let printer = is_large.then(|| Builder::new().spawn_scoped(scope, print).ok()).flatten();
        let (mut core, vars) =
            timings.time("elaborate", move || elaborate::without_names(inferred, &{ drafts }));
        let checked = timings.time("check", || core_text::verify(&mut core, &ast.symbols));
        *prepared = printer
            .map(|printer| printer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        (core, vars, checked)
    });
    let checked = checked.map_err(|first| {
        // The same refusal, in the program's own names.
        elaborate::name_variables(inferred, &vars, &mut core);
        refused(core_text::verify(&mut core, &ast.symbols).err().unwrap_or(first))
    })?;
    Ok((core, checked))
}

/// The checker may run out of fuel. Any other refusal means that inference is wrong.
fn refused(refusal: Diagnostic) -> Diagnostic {
    if refusal.code == Code::Limit {
        return refusal;
    }
    let message = format!("the checker refused what inference produced: {}", refusal.message);
    Diagnostic { code: Code::Internal, message, ..refusal }
}
