//! Terms and programs.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::{DataTerm, QType, Qualifier, Sort, Types, Var};

/// A term of a [`Program`]. Terms are numbered from 0 in the order in which they were added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(u32);

impl TermId {
    /// The term's number, for tables kept beside the program.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A program: a block that nothing outlives.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// Every type that the terms mention.
    pub types: Types,
    /// The top level.
    pub body: Block,
    pub(crate) terms: Vec<Term>,
    pub(crate) data: DataTerms,
}

pub(crate) type DataTerms = IndexMap<TermId, DataTerm, FxBuildHasher>;

impl Program {
    /// Adds a term, whose subterms have been added before it.
    pub fn add(&mut self, term: Term) -> TermId {
        self.terms.push(term);
        TermId(self.terms.len() as u32 - 1)
    }

    /// Makes room for this many more terms.
    pub fn reserve(&mut self, terms: usize) {
        self.terms.reserve_exact(terms);
    }

    /// Every term that has been added, by [`TermId::index`].
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// A number above that of every variable that a term binds. It takes a pass over the terms.
    pub(crate) fn variable_count(&self) -> u32 {
        let in_block = |block: &Block| block.statements.iter().map(Statement::var).max();
        let in_terms = self.terms.iter().filter_map(|term| match term {
            Term::Fun(function) => Some(function.this.max(function.parameter)),
            Term::Block(block) => in_block(block),
            _ => None,
        });
        let in_patterns = self.data.values().flat_map(DataTerm::binders);
        in_terms.chain(in_patterns).chain(in_block(&self.body)).max().map_or(0, |last| last.0 + 1)
    }
}

impl std::ops::Index<TermId> for Program {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.terms[id.index()]
    }
}

/// One level of a term. For tuples and declared data, see [`Program::data`].
#[derive(Clone, Debug)]
pub enum Term {
    /// `()`.
    Unit,
    /// `true` or `false`.
    Bool(bool),
    /// An integer.
    Int(i64),
    /// A variable.
    Var(Var),
    /// `(t : Q)`.
    Ascribe(TermId, Box<QType>),
    /// `new Ref(t)`, with `at r` if there is a proxy. `new Ref[Q](t)` is `new Ref((t : Q))`.
    NewRef(TermId, Placement),
    /// `!r`.
    Deref(TermId),
    /// `r := t`.
    Assign(TermId, TermId),
    /// `if (c) a else b`.
    If(TermId, TermId, TermId),
    /// `-t` or `~t`.
    Unary(UnaryOp, TermId),
    /// `a op b`.
    Binary(BinaryOp, TermId, TermId),
    /// A term or type abstraction.
    Fun(Box<Function>),
    /// `g(a)`.
    App(TermId, TermId),
    /// `g[S^p]`.
    TypeApp(TermId, Box<QType>),
    /// `{ … }`.
    Block(Box<Block>),
}

/// The arena that an allocation goes into.
#[derive(Clone, Copy, Debug)]
pub enum Placement {
    /// A new one.
    Fresh,
    /// That of the proxy, which is evaluated first.
    At(TermId),
}

/// `fun this(parameter: domain)^capture: result = body`, or the same with `[…]`.
#[derive(Clone, Debug)]
pub struct Function {
    /// Whether the parameter is a value or a qualified type.
    pub sort: Sort,
    /// The self-reference.
    pub this: Var,
    /// The parameter.
    pub parameter: Var,
    /// The parameter's type, or its bound.
    pub domain: QType,
    /// The capture set.
    pub capture: Qualifier,
    /// The result type, in which `this` and `parameter` are free variables.
    pub result: QType,
    /// The body.
    pub body: TermId,
}

/// Statements, and the term that gives the block its value.
#[derive(Clone, Debug, Default)]
pub struct Block {
    /// In order of evaluation.
    pub statements: Vec<Statement>,
    /// `None` stands for `()`.
    pub result: Option<TermId>,
}

/// A binding. An expression statement is a `val` whose variable is never used.
#[derive(Clone, Debug)]
pub enum Statement {
    /// `val x = t`. `val x: Q = t` is `val x = (t : Q)`.
    Val(Var, TermId),
    /// `val x = new Ref(t) scoped`, where the term is the cell's first content.
    Scoped(Var, TermId),
}

impl Statement {
    /// The variable that it binds.
    pub fn var(&self) -> Var {
        match *self {
            Statement::Val(var, _) | Statement::Scoped(var, _) => var,
        }
    }
}

/// An operator on one base value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    /// `-`.
    Negate,
    /// `~`.
    Not,
}

/// An operator on two base values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    /// `+`.
    Add,
    /// `-`.
    Subtract,
    /// `*`.
    Multiply,
    /// `/`.
    Divide,
    /// `%`.
    Remainder,
    /// `==`.
    Equal,
    /// `!=`.
    NotEqual,
    /// `<`.
    Less,
    /// `<=`.
    LessOrEqual,
    /// `>`.
    Greater,
    /// `>=`.
    GreaterOrEqual,
    /// `&&`, which short-circuits.
    And,
    /// `||`, which short-circuits.
    Or,
}
