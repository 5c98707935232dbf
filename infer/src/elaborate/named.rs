//! A core program with the names and positions that the calculus does not know.

use reach_core::{Program, Var};

use crate::Span;
use crate::syntax::ast::{Symbol, Symbols};

/// What elaboration produces, and what a core file is read into.
#[derive(Debug, Default)]
pub(crate) struct NamedCore {
    pub program: Program,
    /// Where each term comes from, by [`reach_core::TermId::index`].
    pub spans: Vec<Span>,
    /// What each variable would like to be called, by its number.
    pub names: Vec<VarName>,
    /// The same for the parameters of each declaration, by [`reach_core::DataId::index`].
    pub parameters: Vec<Vec<VarName>>,
    /// Where each `val` and `def` has its name, if the program was read from text.
    pub vals: Vec<(Span, Var)>,
    /// The bytes that inference and the terms hold while the program is checked.
    pub held: usize,
    /// Where elaboration ran out of its budget. The terms are all there, but not their types.
    pub cut_short: Option<Span>,
}

/// A variable's preferred name. The printer changes it where two variables would be confused.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct VarName {
    /// Its name in terms and qualifiers.
    pub term: Spelling,
    /// Its name in types, if it is a quantifier's variable.
    pub ty: Spelling,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Spelling {
    Source(Symbol),
    /// Made up by elaboration. It is printed after a `_`.
    Invented(Invention),
    /// `_` if nothing refers to the variable, and any invented name otherwise.
    #[default]
    Anonymous,
}

/// What elaboration made a variable up for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Invention {
    /// An operand that is evaluated before a `scoped`, or that allocation itself.
    Operand,
    /// A value that a coercion or a call needs a name for.
    Temporary,
    /// An instance of the definition with this name.
    Instance(Symbol),
}

impl Invention {
    pub(crate) fn stem(self, symbols: &Symbols) -> &str {
        match self {
            Self::Operand => "arg",
            Self::Temporary => "tmp",
            Self::Instance(original) => symbols.name(original),
        }
    }
}
