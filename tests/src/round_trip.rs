//! What holds of every accepted program. Each function says what went wrong, if anything did.

use reach_core::{Limits, Program, Statement, Term, Value, check, expand_vals};
use reach_infer::{
    Analysis, CoreProgram, Diagnostic, Options, Source, analyze, check_core, test_support,
};

use crate::corpus::render;

/// Reads `text` as a core program.
pub fn read_core(text: &str) -> Result<CoreProgram, String> {
    check_core(text).map_err(|errors| {
        format!("the core is refused:\n{}\n{text}", render(&Source::new("core", text), &errors))
    })
}

/// The emitted core passes the checker as text, and evaluates as the program does.
pub fn emitted_core(analysis: &Analysis) -> Result<CoreProgram, String> {
    let core = read_core(&analysis.core_text().ok_or("the program is rejected")?)?;
    let (expected, found) = (outcome(analysis), shown(core.run(Limits::default())));
    if found != expected {
        return Err(format!("the program gives {expected}, and its core gives {found}:\n{core}"));
    }
    Ok(core)
}

/// The annotated program is accepted, evaluates as the program does, and has nothing to fill in.
pub fn annotated(
    source: &Source,
    analysis: &Analysis,
    options: &Options,
) -> Result<Source, String> {
    let once = source.edited(&analysis.annotations());
    let (text, again) = (once.text(), analyze(once.text(), options));
    if !again.diagnostics().is_empty() {
        let errors = render(&once, again.diagnostics());
        return Err(format!("the annotated program is rejected:\n{errors}\n{text}"));
    }
    let twice = once.edited(&again.annotations());
    if let Some((before, after)) = text.lines().zip(twice.text().lines()).find(|(a, b)| a != b) {
        return Err(format!("annotating again changes\n{before}\nto\n{after}"));
    }
    let (expected, found) = (outcome(analysis), outcome(&again));
    if found != expected {
        return Err(format!("the program gives {expected}, and {found} once annotated:\n{text}"));
    }
    Ok(once)
}

/// The primitive rules alone accept `program`, once each derived `val` is expanded.
pub fn expanded(program: &Program) -> Result<(), String> {
    let mut expanded = expand_vals(program).map_err(|refusal| format!("refused: {refusal:?}"))?;
    let blocks = expanded.terms().iter().filter_map(|term| match term {
        Term::Block(block) => Some(&**block),
        _ => None,
    });
    let is_val = |statement| matches!(statement, &Statement::Val(..));
    if blocks.chain([&expanded.body]).flat_map(|block| &block.statements).any(is_val) {
        return Err("the expansion leaves a `val`".into());
    }
    check(&mut expanded).map(drop).map_err(|refusal| format!("the expansion fails: {refusal:?}"))
}

fn outcome(analysis: &Analysis) -> String {
    test_support::run(analysis, Limits::default()).map_or("a rejection".into(), shown)
}

fn shown(result: Result<Value, Diagnostic>) -> String {
    result.map_or_else(|error| format!("the error `{}`", error.message), |value| value.to_string())
}
