//! A program in either dialect, taken as far as the checker.

use reach_core::Limits;

use crate::driver::link;
use crate::elaborate::core_text;
use crate::elaborate::named::NamedCore;
use crate::syntax::ast::Symbols;
use crate::{Analysis, CoreProgram, Diagnostic, Options, analyze, check_core};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// What is left out is inferred.
    Surface,
    /// Nothing is left to infer.
    Core,
}

impl Dialect {
    pub(crate) fn of(file_name: &str) -> Dialect {
        if file_name.ends_with(".core.ra") { Dialect::Core } else { Dialect::Surface }
    }
}

pub(crate) enum Verified {
    Surface(Box<Analysis>),
    Core(Result<Box<CoreProgram>, Vec<Diagnostic>>),
}

impl Verified {
    pub(crate) fn new(text: &str, dialect: Dialect, options: &Options) -> Self {
        match dialect {
            Dialect::Surface => Verified::Surface(analyze(text, options).into()),
            Dialect::Core => Verified::Core(check_core(text).map(Box::new)),
        }
    }

    pub(crate) fn analysis(&self) -> Option<&Analysis> {
        match self {
            Verified::Surface(analysis) => Some(analysis),
            Verified::Core(_) => None,
        }
    }

    pub(crate) fn core(&self) -> Option<&CoreProgram> {
        match self {
            Verified::Surface(_) => None,
            Verified::Core(result) => result.as_deref().ok(),
        }
    }

    pub(crate) fn diagnostics(&self) -> &[Diagnostic] {
        match self {
            Verified::Surface(analysis) => analysis.diagnostics(),
            Verified::Core(result) => result.as_ref().err().map_or(&[], Vec::as_slice),
        }
    }

    pub(crate) fn result_type(&self) -> Option<String> {
        match self {
            Verified::Surface(analysis) => analysis.result_type(),
            Verified::Core(result) => Some(result.as_ref().ok()?.result_type().to_owned()),
        }
    }

    /// The program's value as it prints. A rejected program is not run.
    pub(crate) fn run(&self, limits: Limits) -> Option<Result<String, Box<Diagnostic>>> {
        let result = core_text::run(self.named()?.0, limits);
        Some(result.map(|value| value.to_string()).map_err(|error| self.handed_out(error).into()))
    }

    /// The core program, if it is accepted.
    pub(crate) fn named(&self) -> Option<(&NamedCore, &Symbols)> {
        match self {
            Verified::Surface(analysis) => Some((analysis.core.as_ref()?, &analysis.ast.symbols)),
            Verified::Core(result) => Some(result.as_ref().ok()?.named()),
        }
    }

    /// An error in a run of the program, with its places in the files that they are in.
    pub(crate) fn handed_out(&self, error: Diagnostic) -> Diagnostic {
        match self {
            Verified::Surface(analysis) => link::handed_out(error, &analysis.additions.links),
            Verified::Core(_) => error,
        }
    }
}
