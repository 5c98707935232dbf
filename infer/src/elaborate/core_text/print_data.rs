//! How the printer prints declarations, and the types and terms of data.

use reach_core::{
    Arm, Component, ConstructorId, DataId, DataTerm, DataType, Declaration, ParameterSort, Pattern,
    QType, TermId,
};
use rustc_hash::FxHashSet;

use super::names::{Role, Site};
use super::print::Level;
use super::print_type::Printer;
use crate::elaborate::named::{NamedCore, Spelling};
use crate::syntax::ast::Symbols;

/// What each declaration and each constructor is called. All declarations are printed first, so a
/// name is changed if a later one, or any variable, has it too.
pub(super) struct DataNames(Vec<(String, Vec<String>)>);

impl DataNames {
    pub fn new(core: &NamedCore, symbols: &Symbols) -> Self {
        let declarations: Vec<_> = core.program.types.declarations().collect();
        let variables = if declarations.is_empty() { &[] } else { &core.names[..] };
        let variables = variables.iter().chain(core.parameters.iter().flatten());
        let source = |spelling| match spelling {
            Spelling::Source(symbol) => Some(symbols.name(symbol).to_owned()),
            _ => None,
        };
        let mut types = variables.clone().filter_map(|name| source(name.ty)).collect();
        let mut terms = variables.filter_map(|name| source(name.term)).collect();
        let choose = |wanted: &String, taken: &mut FxHashSet<String>| {
            let others = (2..).map(|number| format!("{wanted}_{number}"));
            let mut names = std::iter::once(wanted.clone())
                .chain(others.filter(|name| symbols.find(name).is_none()));
            names.find(|name| taken.insert(name.clone())).unwrap_or_default()
        };
        let names = declarations.iter().rev().map(|(_, declaration)| {
            let constructors = declaration.constructors.iter();
            let constructors = constructors.map(|it| choose(&it.name, &mut terms)).collect();
            (choose(&declaration.name, &mut types), constructors)
        });
        let mut names: Vec<_> = names.collect();
        names.reverse();
        Self(names)
    }

    fn ty(&self, id: DataId) -> String {
        self.0[id.index()].0.clone()
    }

    fn constructor(&self, id: ConstructorId) -> String {
        self.0[id.data.index()].1[id.index].clone()
    }
}

impl Printer<'_> {
    /// One a line. Those that an earlier one mentions are joined to it by `and`.
    pub(super) fn declarations(&mut self) {
        let types = &self.core.program.types;
        let mut mentioned = None;
        for (id, declaration) in types.declarations() {
            self.put(if mentioned >= Some(id) { "and data " } else { "data " });
            self.declaration(id, declaration);
            self.break_line();
            mentioned = mentioned.max(types.mentioned_by(id).pop());
        }
    }

    fn declaration(&mut self, id: DataId, declaration: &Declaration) {
        let name = self.data.ty(id);
        self.put(&name);
        let mut binders = Vec::new();
        let parameters = declaration.parameters.iter().zip(&self.core.parameters[id.index()]);
        self.list(["[", "]"], parameters, |printer, (&sort, name)| {
            let binder = if sort == ParameterSort::Type {
                printer.names.declare(name.ty, Role::TypeVariable, Site::Term)
            } else {
                printer.put("^");
                printer.names.declare(name.term, Role::QualifierVariable, Site::Term)
            };
            printer.put_binder(binder);
            printer.names.enter(binder);
            binders.push(binder);
        });
        self.bound.extend(binders.iter().rev().map(|&binder| (binder, Some(binder))));
        for (index, constructor) in declaration.constructors.iter().enumerate() {
            let own = self.data.constructor(id.constructor(index));
            if own != name || declaration.constructors.len() > 1 || constructor.fields.is_empty() {
                self.put(if index == 0 { " = " } else { " | " });
                self.put(&own);
            }
            self.list(["(", ")"], &constructor.fields, |printer, field| {
                printer.put(&field.name);
                printer.put(": ");
                printer.component(&field.ty);
            });
        }
        self.bound.clear();
        binders.into_iter().rev().for_each(|binder| self.names.leave(binder));
    }

    pub(super) fn data_type(&mut self, ty: &DataType) {
        match ty {
            DataType::Tuple(components) => self.list(["(", ")"], components, Self::component),
            DataType::Declared(id, arguments) => {
                self.put(&self.data.ty(*id));
                self.arguments(*id, arguments);
            }
            _ => self.put("_"),
        }
    }

    fn component(&mut self, component: &Component) {
        if let Component::Named(ty) = component {
            return self.qualified_type(ty);
        }
        self.simple_type(&QType { ty: component.shape(), qualifier: Default::default() });
        self.put("^*");
    }

    fn arguments(&mut self, id: DataId, arguments: &[QType]) {
        let sorts = &self.core.program.types[id].parameters;
        self.list(["[", "]"], arguments.iter().enumerate(), |printer, (index, argument)| {
            if sorts.get(index) == Some(&ParameterSort::Qualifier) && printer.is_top(argument) {
                printer.qualifier(&argument.qualifier);
            } else {
                printer.qualified_type(argument);
            }
        });
    }

    pub(super) fn data_term(&mut self, term: &DataTerm) {
        let values = |printer: &mut Self, values: &[TermId]| {
            printer.list(["(", ")"], values, |printer, &value| printer.term(value, Level::Any));
        };
        match term {
            DataTerm::Construct(constructor, arguments, fields) => {
                self.put(&self.data.constructor(*constructor));
                self.arguments(constructor.data, arguments);
                values(self, fields);
            }
            DataTerm::Tuple(components) => values(self, components),
            DataTerm::Field(owner, name) => {
                self.term(*owner, Level::Postfix);
                self.put(".");
                self.put(name);
            }
            DataTerm::Match(subject, arms) => {
                self.term(*subject, Level::Or);
                self.put(" match {");
                arms.iter().for_each(|arm| self.on_new_line(|printer| printer.arm(arm)));
                self.break_line();
                self.put("}");
            }
            _ => self.put("_"),
        }
    }

    fn arm(&mut self, arm: &Arm) {
        self.put("case ");
        match arm.pattern {
            Pattern::Constructor(id, _) => self.put(&self.data.constructor(id)),
            Pattern::Tuple(_) => {}
            _ => self.put("_"),
        }
        let mut locals = Vec::new();
        self.list(["(", ")"], arm.pattern.binders(), |printer, &binder| {
            let Some(var) = binder else { return printer.put("_") };
            let local = printer.names.declare(printer.preferred(var).term, Role::Val, Site::Term);
            printer.put_binder(local);
            printer.names.enter(local);
            printer.set_binders(var, (local, None));
            locals.push(local);
        });
        self.put(" => ");
        self.term(arm.body, Level::Any);
        locals.into_iter().rev().for_each(|local| self.names.leave(local));
    }

    /// An empty list goes without its brackets.
    fn list<T>(
        &mut self,
        [open, close]: [&str; 2],
        items: impl IntoIterator<Item = T>,
        mut print: impl FnMut(&mut Self, T),
    ) {
        let (mut before, mut after) = (open, "");
        for item in items {
            self.put(before);
            print(self, item);
            (before, after) = (", ", close);
        }
        self.put(after);
    }
}
