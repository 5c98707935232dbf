//! The terms that build data and take it apart.

use crate::{ConstructorId, Program, QType, Term, TermId, Var};

/// One level of a term of data.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum DataTerm {
    /// `C[arguments](fields)`. The arguments are those of [`DataType::Declared`](crate::DataType).
    Construct(ConstructorId, Box<[QType]>, Box<[TermId]>),
    /// `(a, b, …)`.
    Tuple(Box<[TermId]>),
    /// `t.f`, for a type's only constructor, or `t._1` for a tuple.
    Field(TermId, Box<str>),
    /// `t match { … }`. The first arm whose pattern matches is taken.
    Match(TermId, Box<[Arm]>),
}

/// `case pattern => body`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Arm {
    /// The values that it takes.
    pub pattern: Pattern,
    /// The binders of the pattern are in scope here.
    pub body: TermId,
}

impl Arm {
    /// `case pattern => body`.
    pub fn new(pattern: Pattern, body: TermId) -> Self {
        Self { pattern, body }
    }
}

/// The left side of an arm. A binder that is `None` is `_`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Pattern {
    /// `_`.
    Any,
    /// `C(x, y, …)`.
    Constructor(ConstructorId, Box<[Option<Var>]>),
    /// `(x, y, …)`.
    Tuple(Box<[Option<Var>]>),
}

impl Pattern {
    /// One for each field.
    pub fn binders(&self) -> &[Option<Var>] {
        match self {
            Pattern::Any => &[],
            Pattern::Constructor(_, binders) | Pattern::Tuple(binders) => binders,
        }
    }
}

impl DataTerm {
    /// The terms directly below it, in the order of the text.
    pub fn parts(&self) -> Vec<TermId> {
        match self {
            DataTerm::Construct(_, _, parts) | DataTerm::Tuple(parts) => parts.to_vec(),
            DataTerm::Field(owner, _) => vec![*owner],
            DataTerm::Match(subject, arms) => {
                std::iter::once(*subject).chain(arms.iter().map(|arm| arm.body)).collect()
            }
        }
    }

    /// The variables that its patterns bind.
    pub(crate) fn binders(&self) -> impl Iterator<Item = Var> {
        let arms = if let DataTerm::Match(_, arms) = self { &arms[..] } else { &[] };
        arms.iter().flat_map(|arm| arm.pattern.binders()).flatten().copied()
    }
}

impl Var {
    /// What a term of data shows as. No context is large enough to bind it.
    pub(crate) const DATA: Var = Var(u32::MAX);
}

impl Program {
    /// Adds a term of data, whose subterms have been added before it. As a [`Term`] it shows as a
    /// variable that nothing binds.
    pub fn add_data(&mut self, term: DataTerm) -> TermId {
        let id = self.add(Term::Var(Var::DATA));
        self.data.insert(id, term);
        id
    }

    /// The term `id`, if it is one of data.
    pub fn data(&self, id: TermId) -> Option<&DataTerm> {
        matches!(self[id], Term::Var(Var::DATA)).then(|| self.data.get(&id)).flatten()
    }

    /// Every term of data, in the order in which they were added.
    pub fn data_terms(&self) -> impl Iterator<Item = (TermId, &DataTerm)> {
        self.data.iter().map(|(&id, term)| (id, term))
    }
}

/// The field that the component `index` of a tuple is read as: `_1` for the first.
pub fn component_name(index: usize) -> String {
    format!("_{}", index + 1)
}

/// The inverse of [`component_name`].
pub fn component_index(name: &str) -> Option<usize> {
    let index = name.strip_prefix('_')?.parse::<usize>().ok()?.checked_sub(1)?;
    (component_name(index) == name).then_some(index)
}
