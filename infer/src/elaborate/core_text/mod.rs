//! Core programs as text: reading, printing, and wording what the checker and the evaluator say.

mod names;
mod print;
mod print_data;
mod print_type;
mod read;
mod read_data;
mod read_type;
mod roots;
mod run;
mod size;
#[cfg(test)]
mod tests;
mod verify;

use reach_core::{Checked, Limits, Program, Value};

pub(crate) use self::print::{operator, print};
pub(crate) use self::print_type::describe;
pub(crate) use self::read::read;
pub(crate) use self::run::{run, trapped};
pub(crate) use self::size::check_size;
pub(crate) use self::verify::verify;
use crate::Diagnostic;
use crate::elaborate::named::NamedCore;
use crate::syntax::ast::Symbols;
use crate::syntax::parse;

/// Reads `text` as a core program, and has the checker alone verify it.
///
/// ```
/// let core = reach_infer::check_core("val cell = new Ref(41); !cell + 1").unwrap();
/// assert_eq!(core.run(Default::default()).unwrap().to_string(), "42");
/// ```
///
/// # Errors
///
/// Everything that keeps the text from being a core program, or else the first premise that fails.
pub fn check_core(text: &str) -> Result<CoreProgram, Vec<Diagnostic>> {
    let (ast, errors) = parse(text);
    if !errors.is_empty() {
        return Err(errors);
    }
    if let Some(import) = ast.files.iter().flat_map(|file| &file.imports).next() {
        let error = Diagnostic::new(
            crate::Code::Syntax,
            "a core program has no imports",
            import.path,
            "imported here",
        );
        return Err(vec![error.help("`infer --emit core` links a program into one", Vec::new())]);
    }
    let mut core = read(&ast)?;
    let symbols = ast.symbols;
    let checked = verify(&mut core, &symbols).map_err(|refusal| vec![refusal])?;
    let result_type = describe(&core, &symbols, checked.result());
    Ok(CoreProgram { core, symbols, checked, result_type })
}

/// A core program that the checker has accepted. It displays as its text.
#[derive(Debug)]
pub struct CoreProgram {
    core: NamedCore,
    symbols: Symbols,
    checked: Checked,
    result_type: String,
}

impl CoreProgram {
    /// The program, in the terms of the calculus.
    pub fn program(&self) -> &Program {
        &self.core.program
    }

    /// The type of the program's last value. A very large type is cut short with `…`.
    pub fn result_type(&self) -> &str {
        &self.result_type
    }

    pub(crate) fn named(&self) -> (&NamedCore, &Symbols) {
        (&self.core, &self.symbols)
    }

    pub(crate) fn uses_recursive_data(&self) -> bool {
        self.checked.uses_recursive_data()
    }

    /// Evaluates the program.
    ///
    /// # Errors
    ///
    /// A run-time error, or a limit that was reached.
    pub fn run(&self, limits: Limits) -> Result<Value, Diagnostic> {
        run(&self.core, limits)
    }
}

impl std::fmt::Display for CoreProgram {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&print(&self.core, &self.symbols))
    }
}
