//! What was inferred, as structures: variables, their types and qualifiers, and their roots.
//!
//! Each is a small view into an [`Analysis`], and a type unfolds one level at a time. Start with
//! [`Analysis::variables`].
//!
//! ```
//! use reach_infer::typing::Type;
//!
//! let text = "val a, b = new Ref(1)\nval slot = new Ref(a)\nslot := b\nval seen = !slot";
//! let analysis = reach_infer::analyze(text, &Default::default());
//! let [a, b, slot, seen] = analysis.variables()[..] else { panic!() };
//! let Type::Ref(referent) = slot.ty().unwrap().ty() else { panic!() };
//! assert!(slot.qualifier().is_fresh);
//! assert_eq!(referent.qualifier().variables, [a, b]);
//! assert_eq!(seen.roots(), [a, b]);
//! ```

use std::fmt;

use reach_core::Base;
use reach_solver::{Atom, Var};

use crate::constraints::data::Holding;
use crate::constraints::types::{AbsKind, QTy, Ty};
use crate::elaborate::is_dropped;
use crate::explain::report;
use crate::search::Inferred;
use crate::shapes::data::tree::Head;
use crate::shapes::tree::Binder;
use crate::{Analysis, Span};

/// An analysis in which something was inferred.
#[derive(Clone, Copy)]
struct Context<'a> {
    analysis: &'a Analysis,
    inferred: &'a Inferred,
}

/// What a qualifier can name: a `val`, a `def`, a parameter, a self-reference or a quantifier.
///
/// Two are equal if they are the same binder of the same analysis, whatever they are called.
#[derive(Clone, Copy)]
pub struct Variable<'a> {
    context: Context<'a>,
    atom: Atom,
}

/// The variables that a value may reach directly.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Qualifier<'a> {
    /// Whether it has `♦`.
    pub is_fresh: bool,
    /// In the order of the source, without those that reach nothing or that the others cover.
    pub variables: Vec<Variable<'a>>,
}

/// A type with its outer qualifier.
#[derive(Clone, Copy)]
pub struct QualifiedType<'a> {
    context: Context<'a>,
    qty: QTy,
}

/// The outermost level of a type.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Type<'a> {
    /// `Unit`, `Bool` or `Int`.
    Base(Base),
    /// `Top`.
    Top,
    /// The type variable of this quantifier.
    Variable(Variable<'a>),
    /// A cell with this referent.
    Ref(QualifiedType<'a>),
    /// A function of one parameter. One with several gives another function.
    Function(Abstraction<'a>),
    /// A universal type. Inferred quantifiers are there too, be they over a qualifier alone.
    Forall(Abstraction<'a>),
    /// A tuple with these components.
    Tuple(Vec<Member<'a>>),
    /// The declared data of this name, with its arguments. A qualifier argument is on `Top`.
    Data(&'a str, Vec<Member<'a>>),
}

/// `this(parameter: domain) => result`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Abstraction<'a> {
    /// What the result calls the function itself.
    pub this: Variable<'a>,
    /// What it calls the parameter, or the quantifier.
    pub parameter: Variable<'a>,
    /// The parameter's type, or the quantifier's bound.
    pub domain: QualifiedType<'a>,
    /// What a call gives.
    pub result: QualifiedType<'a>,
}

/// A component of a tuple, or an argument of declared data.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Member<'a> {
    /// It reaches what its owner does, so the qualifier here is empty and says nothing.
    Own(QualifiedType<'a>),
    /// It has a qualifier of its own.
    Named(QualifiedType<'a>),
}

impl Analysis {
    /// The variable of each of [`Self::bindings`], in the same order.
    pub fn variables(&self) -> Vec<Variable<'_>> {
        let Some(inferred) = &self.inferred else { return Vec::new() };
        let context = Context { analysis: self, inferred };
        let variable = |(binding, atom)| self.additions.binding(binding).and(Some(atom));
        let atoms = report::describe(&self.ast, inferred).into_iter().filter_map(variable);
        atoms.map(|atom| context.variable(atom)).collect()
    }
}

impl<'a> Context<'a> {
    fn variable(self, atom: Atom) -> Variable<'a> {
        Variable { context: self, atom }
    }

    fn qualified(self, qty: QTy) -> QualifiedType<'a> {
        QualifiedType { context: self, qty }
    }

    fn qualifier(self, var: Var) -> Qualifier<'a> {
        let atoms = self.inferred.shown_atoms(var).into_iter().filter(|&it| it != Atom::FRESH);
        Qualifier {
            is_fresh: self.inferred.solution.contains(var, Atom::FRESH),
            variables: atoms.map(|atom| self.variable(atom)).collect(),
        }
    }
}

impl<'a> Variable<'a> {
    fn binder(self) -> Option<&'a Binder> {
        let Inferred { tree, generated, .. } = self.context.inferred;
        Some(&tree.binders[generated.source(self.atom)?])
    }

    /// What it is called. One that inference made up has no name, unless it is an added arena.
    pub fn name(self) -> Option<&'a str> {
        let binder = self.binder()?;
        Some(self.context.analysis.ast.symbols.name(binder.symbol.or(binder.type_symbol)?))
    }

    /// Where its name is bound, if that is in the analysed file.
    pub fn span(self) -> Option<Span> {
        let span = self.name().and(self.binder())?.span;
        Some(self.context.analysis.additions.original(span)).filter(|span| !span.is_imported())
    }

    /// Its type, if the program binds it. For a `def` that is the general signature. The type of
    /// a variable that a type binds is in its [`Abstraction`].
    pub fn ty(self) -> Option<QualifiedType<'a>> {
        let Inferred { generated, solution, .. } = self.context.inferred;
        let (atom, ty) = generated.binders[generated.source(self.atom)?];
        let qty = QTy { ty, qual: solution.qualifier(atom) };
        (atom == self.atom).then(|| self.context.qualified(qty))
    }

    /// The qualifier that it is bound with.
    pub fn qualifier(self) -> Qualifier<'a> {
        self.context.qualifier(self.context.inferred.solution.qualifier(self.atom))
    }

    /// The values bound with `♦` in its transitive closure, itself included.
    pub fn roots(self) -> Vec<Self> {
        let roots = self.context.inferred.roots(self.atom);
        roots.into_iter().map(|root| self.context.variable(root)).collect()
    }
}

impl<'a> QualifiedType<'a> {
    /// Its outer qualifier.
    pub fn qualifier(self) -> Qualifier<'a> {
        self.context.qualifier(self.qty.qual)
    }

    /// What it is without that.
    pub fn ty(self) -> Type<'a> {
        let context = self.context;
        let Inferred { tree, generated, solution, .. } = context.inferred;
        let dropped = generated.types.layers(self.qty.ty);
        let last = dropped.take_while(|&abs| is_dropped(abs, solution)).last();
        match generated.types[last.map_or(self.qty.ty, |abs| abs.result.ty)] {
            Ty::Base(base) => Type::Base(base),
            Ty::Top => Type::Top,
            Ty::Var(atom) => Type::Variable(context.variable(atom)),
            Ty::Ref(referent) => Type::Ref(context.qualified(referent)),
            Ty::Abs(abs) => {
                let abstraction = Abstraction {
                    this: context.variable(abs.this),
                    parameter: context.variable(abs.parameter),
                    domain: context.qualified(abs.domain),
                    result: context.qualified(abs.result),
                };
                match abs.kind {
                    AbsKind::Function => Type::Function(abstraction),
                    _ => Type::Forall(abstraction),
                }
            }
            Ty::Data(data) => {
                let members = generated.types.members(data).iter().map(|it| match it.holding {
                    Holding::Own => Member::Own(context.qualified(it.qty)),
                    Holding::Named(_) => Member::Named(context.qualified(it.qty)),
                });
                let Head::Declared(id) = data.head else { return Type::Tuple(members.collect()) };
                let name = context.analysis.ast.symbols.name(tree.declarations[id].symbol);
                Type::Data(name, members.collect())
            }
        }
    }

    /// The qualified types directly inside it, from left to right.
    pub fn parts(self) -> Vec<Self> {
        match self.ty() {
            Type::Base(_) | Type::Top | Type::Variable(_) => Vec::new(),
            Type::Ref(referent) => vec![referent],
            Type::Function(it) | Type::Forall(it) => vec![it.domain, it.result],
            Type::Tuple(members) | Type::Data(_, members) => {
                members.into_iter().map(|(Member::Own(it) | Member::Named(it))| it).collect()
            }
        }
    }
}

impl PartialEq for Variable<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.atom == other.atom && std::ptr::eq(self.context.analysis, other.context.analysis)
    }
}

impl Eq for Variable<'_> {}

impl std::hash::Hash for Variable<'_> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.atom.hash(state);
    }
}

impl fmt::Debug for Variable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}#{}", self.name().unwrap_or("_"), self.atom.index())
    }
}

/// Only the qualifier is shown, as a type can be too deep to print.
impl fmt::Debug for QualifiedType<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("QualifiedType")
            .field("qualifier", &self.qualifier())
            .finish_non_exhaustive()
    }
}
