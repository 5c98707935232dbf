//! The printer's state, and how it prints types and binders.

use reach_core::{
    Abstraction, Atom, Base, DataType, Name, QType, Qualifier, Sort, Type, TypeId, Var,
};
use smallvec::SmallVec;

use super::names::{BinderId, Names, Namespace, Role, Site, Walk};
use super::print_data::DataNames;
use crate::deeper;
use crate::elaborate::named::{NamedCore, VarName};
use crate::syntax::ast::Symbols;

/// How many types and variables a message shows of one type, which can be exponentially large.
const PARTS_IN_A_MESSAGE: usize = 200;

/// `ty` for a message, with its free variables under their preferred names.
pub(crate) fn describe(core: &NamedCore, symbols: &Symbols, ty: &QType) -> String {
    Printer::text(core, symbols, PARTS_IN_A_MESSAGE, |printer| printer.qualified_type(ty))
}

/// The same for a qualifier, which is always in braces.
pub(super) fn describe_qualifier(core: &NamedCore, symbols: &Symbols, q: &Qualifier) -> String {
    format!("{{{}}}", describe_atoms(core, symbols, q))
}

pub(super) fn describe_atoms(core: &NamedCore, symbols: &Symbols, q: &Qualifier) -> String {
    Printer::text(core, symbols, PARTS_IN_A_MESSAGE, |printer| printer.atoms(q))
}

/// A variable's binders, by [`Namespace`]. Only a quantifier's variable has two.
pub(super) type Binders = (BinderId, Option<BinderId>);

/// The binders of one abstraction.
#[derive(Clone, Copy)]
pub(super) struct Head {
    pub this: BinderId,
    pub parameter: Binders,
    site: Site,
}

pub(super) struct Printer<'a> {
    pub core: &'a NamedCore,
    pub names: Names<'a>,
    pub data: DataNames,
    pub out: String,
    /// Where the current line starts in `out`.
    pub line: usize,
    pub indent: usize,
    /// The binders of the variables in scope, by their numbers.
    pub free: Vec<Option<Binders>>,
    /// The binders inside the type being printed, outermost first.
    pub bound: Vec<Binders>,
    parts_left: usize,
}

impl<'a> Printer<'a> {
    /// What `print` writes on its second walk.
    pub fn text(
        core: &'a NamedCore,
        symbols: &'a Symbols,
        parts: usize,
        print: impl Fn(&mut Self),
    ) -> String {
        let mut printer = Self {
            core,
            names: Names::new(symbols),
            data: DataNames::new(core, symbols),
            out: String::new(),
            line: 0,
            indent: 0,
            free: Vec::new(),
            bound: Vec::new(),
            parts_left: parts,
        };
        print(&mut printer);
        printer.names.end_survey();
        printer.parts_left = parts;
        print(&mut printer);
        printer.out
    }

    pub fn put(&mut self, text: &str) {
        if self.names.walk == Walk::Print {
            self.out.push_str(text);
        }
    }

    pub fn put_binder(&mut self, id: BinderId) {
        if self.names.walk == Walk::Print {
            self.out.push_str(self.names.name(id).unwrap_or("_"));
        }
    }

    pub fn is_named(&self, id: BinderId) -> bool {
        self.names.name(id).is_some()
    }

    pub fn preferred(&self, var: Var) -> VarName {
        self.core.names.get(var.index()).copied().unwrap_or_default()
    }

    pub fn reference(&mut self, name: Name, namespace: Namespace) {
        match (self.binder(name, namespace), name) {
            (Some(id), _) => {
                self.names.refer(id);
                self.put_binder(id);
            }
            (None, Name::Free(var)) => {
                let VarName { term, ty } = self.preferred(var);
                let spelling = if namespace == Namespace::Type { ty } else { term };
                let name = self.names.outside(spelling, namespace);
                self.put(&name);
            }
            (None, Name::Bound(_)) => self.put("_"),
        }
    }

    fn binder(&self, name: Name, namespace: Namespace) -> Option<BinderId> {
        let (term, ty) = match name {
            Name::Free(var) => (*self.free.get(var.index())?)?,
            Name::Bound(index) => *self.bound.iter().nth_back(index as usize)?,
        };
        if namespace == Namespace::Type { ty } else { Some(term) }
    }

    pub fn qualified_type(&mut self, ty: &QType) {
        if ty.qualifier.atoms().is_empty() {
            return self.shape(ty.ty);
        }
        self.simple_type(ty);
    }

    /// A type that can stand before `=>`.
    pub fn simple_type(&mut self, ty: &QType) {
        if matches!(self.core.program.types[ty.ty], Type::Abs(_)) {
            self.put("(");
            self.shape(ty.ty);
            self.put(")");
        } else {
            self.shape(ty.ty);
        }
        self.optional_qualifier(&ty.qualifier);
    }

    fn shape(&mut self, ty: TypeId) {
        let types = &self.core.program.types;
        // Only the second walk knows where `Unit` and `Top` are left out, so they count for nothing.
        if !matches!(types[ty], Type::Base(_) | Type::Top) && !self.take_part() {
            return;
        }
        deeper(|| match &types[ty] {
            _ if let Some(data) = types.data(ty) => self.data_type(data),
            Type::Base(Base::Unit) => self.put("Unit"),
            Type::Base(Base::Bool) => self.put("Bool"),
            Type::Base(Base::Int) => self.put("Int"),
            Type::Top => self.put("Top"),
            Type::Var(name) => self.reference(*name, Namespace::Type),
            Type::Ref(referent) => {
                self.put("Ref[");
                self.qualified_type(referent);
                self.put("]");
            }
            Type::Abs(abstraction) => self.abstraction(abstraction, types.hints(ty)),
        });
    }

    fn abstraction(&mut self, abstraction: &Abstraction, hints: Option<(Var, Var)>) {
        let &Abstraction { sort, ref domain, ref result } = abstraction;
        let hints = hints.map(|(this, parameter)| [this, parameter].map(|v| self.preferred(v)));
        let head = self.declare_head(sort, hints.unwrap_or_default(), Site::Type);
        if sort == Sort::Type {
            self.put("forall ");
        }
        if self.is_named(head.this) {
            self.put_binder(head.this);
            self.parameter_list(head, domain);
        } else if sort == Sort::Type
            || self.is_named(head.parameter.0)
            || self.is_unit(domain)
            || self.is_bare_tuple(domain)
        {
            self.parameter_list(head, domain);
        } else {
            self.simple_type(domain);
        }
        self.put(" => ");
        self.bound.extend([(head.this, None), head.parameter]);
        self.under(head, |printer| printer.qualified_type(result));
        self.bound.truncate(self.bound.len() - 2);
    }

    pub fn declare_head(&mut self, sort: Sort, [this, own]: [VarName; 2], site: Site) -> Head {
        let this = self.names.declare(this.term, Role::SelfReference, site);
        let parameter = match sort {
            Sort::Term => (self.names.declare(own.term, Role::Parameter, site), None),
            Sort::Type => (
                self.names.declare(own.term, Role::QualifierVariable, site),
                Some(self.names.declare(own.ty, Role::TypeVariable, site)),
            ),
        };
        Head { this, parameter, site }
    }

    /// Prints with the binders of `head` in scope.
    pub fn under(&mut self, head: Head, print: impl FnOnce(&mut Self)) {
        let binders = [Some(head.this), Some(head.parameter.0), head.parameter.1];
        binders.into_iter().flatten().for_each(|id| self.names.enter(id));
        print(self);
        binders.into_iter().flatten().rev().for_each(|id| self.names.leave(id));
    }

    /// `(x: Q)` or `[X^x <: Q]`, without the parts that go without saying.
    pub fn parameter_list(&mut self, head: Head, domain: &QType) {
        let (name, type_name) = head.parameter;
        let Some(type_name) = type_name else {
            self.put("(");
            if self.is_named(name) || !self.is_unit(domain) {
                if self.is_named(name) || head.site == Site::Term {
                    self.put_binder(name);
                    self.put(": ");
                }
                self.qualified_type(domain);
            }
            return self.put(")");
        };
        self.put("[");
        let has_type_name = self.is_named(type_name);
        if has_type_name {
            self.put_binder(type_name);
        }
        if self.is_named(name) || !has_type_name {
            self.put("^");
            self.put_binder(name);
        }
        let implied = if has_type_name { Qualifier::empty() } else { Qualifier::fresh() };
        if !self.is_top(domain) || domain.qualifier != implied {
            self.put(" <: ");
            self.qualified_type(domain);
        }
        self.put("]");
    }

    pub fn is_top(&self, ty: &QType) -> bool {
        self.core.program.types[ty.ty] == Type::Top
    }

    /// Before `=>`, its parentheses would be those of a parameter list.
    fn is_bare_tuple(&self, ty: &QType) -> bool {
        matches!(self.core.program.types.data(ty.ty), Some(DataType::Tuple(_)))
            && ty.qualifier.atoms().is_empty()
    }

    fn is_unit(&self, ty: &QType) -> bool {
        self.core.program.types[ty.ty] == Type::Base(Base::Unit) && ty.qualifier.atoms().is_empty()
    }

    pub fn optional_qualifier(&mut self, qualifier: &Qualifier) {
        if !qualifier.atoms().is_empty() {
            self.qualifier(qualifier);
        }
    }

    pub fn qualifier(&mut self, qualifier: &Qualifier) {
        let (open, close) = if qualifier.atoms().len() == 1 { ("^", "") } else { ("^{", "}") };
        self.put(open);
        self.atoms(qualifier);
        self.put(close);
    }

    /// `♦` first, and then the variables in the order of their binders.
    fn atoms(&mut self, qualifier: &Qualifier) {
        let mut atoms = SmallVec::<[Atom; 8]>::from_slice(qualifier.atoms());
        atoms.sort_by_key(|&atom| match atom {
            Atom::Fresh => None,
            Atom::Name(name) => self.binder(name, Namespace::Term),
        });
        for (position, atom) in atoms.into_iter().enumerate() {
            self.put(if position == 0 { "" } else { ", " });
            match atom {
                Atom::Fresh => self.put("♦"),
                Atom::Name(_) if !self.take_part() => return,
                Atom::Name(name) => self.reference(name, Namespace::Term),
            }
        }
    }

    /// Whether there is room for one more part. If not, it prints `…` in the part's place.
    fn take_part(&mut self) -> bool {
        match self.parts_left.checked_sub(1) {
            Some(left) => self.parts_left = left,
            None => {
                self.put("…");
                return false;
            }
        }
        true
    }
}
