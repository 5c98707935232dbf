//! Running the checker, and wording its refusal in the program's own names.

use reach_core::{
    Allowance, Atom, Base, Checked, ConstructorId, Demand, Fault, Flaw, QType, Qualifier, Refusal,
    SUBTYPING_FUEL, Shape, Sort, TypeId, Var, check_within,
};

use super::print_type::{describe, describe_atoms, describe_qualifier};
use crate::base::budget::{self, Budget};
use crate::base::turns;
use crate::elaborate::named::NamedCore;
use crate::syntax::ast::Symbols;
use crate::{Code, Diagnostic};

/// Has the checker verify `core`. The diagnostic's code is `rule`, or `limit` if it ran out of fuel.
pub(crate) fn verify(core: &mut NamedCore, symbols: &Symbols) -> Result<Checked, Diagnostic> {
    let Budget { bytes, work } = Budget::of(core.program.terms().len()).less(core.held);
    if let Some(span) = core.cut_short {
        return Err(budget::exhausted("checking", span));
    }
    let allowance = Allowance { bytes, work, on_growth: turns::grown_to };
    check_within(&mut core.program, allowance)
        .map_err(|refusal| Wording { core, symbols }.refusal(&refusal))
}

struct Wording<'a> {
    core: &'a NamedCore,
    symbols: &'a Symbols,
}

impl Wording<'_> {
    fn refusal(&self, refusal: &Refusal) -> Diagnostic {
        let Refusal { term, rule, fault, .. } = refusal;
        if *fault == Fault::TooCostly {
            return budget::exhausted("checking", self.core.spans[term.index()]);
        }
        let (message, label) = self.fault(fault);
        let code = if *fault == Fault::OutOfFuel { Code::Limit } else { Code::Rule };
        let span = self.core.spans[term.index()];
        let error = Diagnostic::new(code, format!("{rule}: {message}"), span, label);
        match *fault {
            Fault::Unobserved(var, _) => error.note(format!(
                "a function observes only itself, its parameter, its locals and the variables \
                 that its capture set lists, and the enclosing one does not list {}",
                self.var(var)
            )),
            Fault::Escapes { local, .. }
                if let Some(&(name, _)) = self.core.vals.iter().find(|it| it.1 == local) =>
            {
                error.label(name, format!("{} is bound here", self.var(local)))
            }
            _ => error,
        }
    }

    /// What is wrong, and what to say at the term.
    fn fault(&self, fault: &Fault) -> (String, String) {
        match *fault {
            Fault::OutOfScope(var) => {
                (format!("{} is not in scope", self.var(var)), "mentioned here".into())
            }
            Fault::BoundTwice(var) => {
                (format!("{} is bound twice", self.var(var)), "bound again here".into())
            }
            Fault::NotATerm(var) => (
                format!("{} is a qualifier variable, which has no value", self.var(var)),
                "used as a term".into(),
            ),
            Fault::NotAType(var) => {
                (format!("{} is not a type variable", self.var(var)), "used as a type".into())
            }
            Fault::IllFormed(flaw) => ("a type is ill formed".into(), flaw_text(flaw).into()),
            Fault::Unobserved(var, demand) => {
                let var = self.var(var);
                (format!("{var} is not observable"), format!("{} {var}", demand_text(demand)))
            }
            Fault::WrongShape { found, expected } => (
                format!("expected {}", shape_text(expected)),
                format!("this has type {}", self.shape(found)),
            ),
            Fault::NotSubtype { found, expected } => {
                let (found, expected) = (self.shape(found), self.shape(expected));
                (format!("{found} is not a subtype of {expected}"), format!("found {found}"))
            }
            Fault::NotSubqualifier { excess, ref expected } => {
                let (atom, expected) = (self.atom(excess), self.qualifier(expected));
                let label = match excess {
                    Atom::Fresh => "this may be fresh".into(),
                    Atom::Name(_) => format!("this reaches {atom}"),
                };
                (format!("the qualifier {expected} does not cover {atom}"), label)
            }
            Fault::BranchesDiffer(then, otherwise) => (
                "neither branch's type is a subtype of the other's".into(),
                format!("the branches have {} and {}", self.shape(then), self.shape(otherwise)),
            ),
            Fault::FreshContent => {
                ("a cell cannot hold a fresh value".into(), "this has `♦` in its qualifier".into())
            }
            Fault::FreshCapture => {
                ("a capture set cannot have `♦`".into(), "this function's does".into())
            }
            Fault::DomainNotCaptured(var) => (
                "a capture set must list every variable of the domain's qualifier".into(),
                format!("this function's does not list {}", self.var(var)),
            ),
            Fault::SelfInResult(callee) => (
                "a callee's self-reference may stand only in its result's outer qualifier".into(),
                format!("this has type {}", self.shape(callee)),
            ),
            Fault::FreshArgumentInResult(callee) => (
                format!(
                    "the argument is fresh, and the parameter occurs inside the result of {}",
                    self.shape(callee)
                ),
                "this has `♦` in its qualifier".into(),
            ),
            Fault::Overlap { shared, ref allowed } => (
                format!("the overlap with the callee is not within {}", self.qualifier(allowed)),
                format!("both this and the callee reach {}", self.var(shared)),
            ),
            Fault::Escapes { local, ref ty } => (
                format!("the type of a block's value mentions its local {}", self.var(local)),
                format!("this has type `{}`", describe(self.core, self.symbols, ty)),
            ),
            Fault::OutOfFuel => (
                format!("subtyping takes more than {SUBTYPING_FUEL} steps"),
                "while comparing the type of this".into(),
            ),
            Fault::FreshData => (
                "a fresh value needs a name before it goes into data, or is taken apart".into(),
                "this has `♦` in its qualifier".into(),
            ),
            Fault::FieldCount { found, expected } => (
                format!("expected {expected} field{}", if expected == 1 { "" } else { "s" }),
                format!("{found} given"),
            ),
            Fault::NoSuchField(owner) => (
                format!("{} is not a tuple or a record with this field", self.shape(owner)),
                "read here".into(),
            ),
            Fault::WrongConstructor(ty, constructor) => (
                match constructor {
                    Some(id) => {
                        format!("{} has no constructor {}", self.shape(ty), self.constructor(id))
                    }
                    None => format!("{} is not a tuple", self.shape(ty)),
                },
                "a pattern here says so".into(),
            ),
            Fault::MissingArm(Some(id)) => {
                (format!("there is no arm for {}", self.constructor(id)), "in this `match`".into())
            }
            _ => ("a premise fails".into(), format!("{fault:?}")),
        }
    }

    fn constructor(&self, id: ConstructorId) -> String {
        format!("`{}`", self.core.program.types.constructor(id).map_or("_", |it| &it.name))
    }

    fn var(&self, var: Var) -> String {
        self.atom(var.into())
    }

    fn atom(&self, atom: Atom) -> String {
        format!("`{}`", describe_atoms(self.core, self.symbols, &Qualifier::single(atom)))
    }

    fn qualifier(&self, qualifier: &Qualifier) -> String {
        format!("`{}`", describe_qualifier(self.core, self.symbols, qualifier))
    }

    fn shape(&self, ty: TypeId) -> String {
        let ty = QType { ty, qualifier: Qualifier::empty() };
        format!("`{}`", describe(self.core, self.symbols, &ty))
    }
}

fn flaw_text(flaw: Flaw) -> &'static str {
    match flaw {
        Flaw::FreshReferent => "a type written here has `♦` directly under `Ref`",
        Flaw::ValueAsType => "a type written here uses a value as a type",
        Flaw::FreshInData => "a type written here has `♦` on a component or an argument of data",
        Flaw::WrongArguments => {
            "data takes a type with no outer qualifier for each `A`, and a qualifier for each `^r`"
        }
        _ => "a type written here has a name without a binder",
    }
}

/// The start of a sentence that ends in the variable.
fn demand_text(demand: Demand) -> &'static str {
    match demand {
        Demand::Fit => "the qualifier that this must fit has",
        Demand::Referent => "this reads a referent whose qualifier has",
        Demand::Capture => "this captures",
        Demand::TypeArgument => "the type argument's qualifier has",
        Demand::Result => "the qualifier of this call's result has",
        Demand::Overlap => "both this and the callee reach",
        Demand::Closure => "this is fresh, and reaches",
        Demand::Field => "this takes out a field whose qualifier has",
        _ => "this uses",
    }
}

fn shape_text(shape: Shape) -> &'static str {
    match shape {
        Shape::Base(Base::Unit) => "`Unit`",
        Shape::Base(Base::Bool) => "`Bool`",
        Shape::Base(Base::Int) => "`Int`",
        Shape::Ref => "a reference",
        Shape::Abs(Sort::Term) => "a function",
        Shape::Abs(Sort::Type) => "a type abstraction",
        Shape::Data => "a tuple or data",
        _ => "another type",
    }
}
