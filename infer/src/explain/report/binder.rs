//! What was inferred for one binder, which may be a parameter.

use reach_solver::Atom;
use rustc_hash::FxHashMap;

use super::printer::{Audience, Printer};
use super::walk::{Visitor, walk, walk_program};
use crate::Span;
use crate::constraints::types::QTy;
use crate::search::Inferred;
use crate::shapes::tree::{BinderId, Function, NodeId, Val};
use crate::syntax::ast::Ast;

/// A binder, in the names that are in scope where it is bound.
pub(crate) struct Described {
    pub atom: Atom,
    pub qty: QTy,
    pub ty: String,
    /// The name of each binder in the closure of its qualifier.
    pub names: FxHashMap<Atom, String>,
    /// The quantifiers of all general signatures.
    pub ticks: FxHashMap<Atom, TickName>,
}

pub(crate) struct TickName {
    /// With its tick.
    pub name: String,
    /// Where its definition's name is.
    pub definition: Span,
}

/// Nothing is known of a binder inside a type, or inside a statement that has no shape.
pub(crate) fn describe_binder(
    ast: &Ast,
    inferred: &Inferred,
    sought: BinderId,
) -> Option<Described> {
    let printer = Printer::new(ast, inferred, Audience::Reader);
    let mut finder = Finder { printer, sought, found: None, ticks: FxHashMap::default() };
    walk_program(&mut finder);
    Some(Described { ticks: finder.ticks, ..finder.found? })
}

struct Finder<'a> {
    printer: Printer<'a>,
    sought: BinderId,
    found: Option<Described>,
    ticks: FxHashMap<Atom, TickName>,
}

impl<'a> Visitor<'a> for Finder<'a> {
    fn printer(&mut self) -> &mut Printer<'a> {
        &mut self.printer
    }

    fn before_val(&mut self, val: &Val) {
        let definition = self.printer.inferred.tree.binders[val.binder].span;
        for (&atom, tick) in &self.printer.ticks {
            let name = || TickName { name: format!("'{}", tick.name), definition };
            self.ticks.entry(atom).or_insert_with(name);
        }
        self.visit(val.binder);
    }

    fn pattern_variable(&mut self, binder: BinderId) {
        self.visit(binder);
        self.printer.declare(binder);
    }

    fn function(&mut self, node: NodeId, function: &Function) {
        self.visit(function.this);
        for abs in self.printer.inferred_quantifiers(node) {
            self.printer.declare_quantifier(abs.parameter);
        }
        for layer in &function.layers {
            let generals = &self.printer.inferred.generated.generals;
            self.printer.definition = generals.get(&node).copied();
            self.visit(layer.binder);
            self.printer.definition = None;
            self.printer.declare_layer(layer);
        }
        self.printer.declare_self(function);
        walk(self, function.body);
    }
}

impl Finder<'_> {
    fn visit(&mut self, binder: BinderId) {
        let Inferred { generated, solution, .. } = self.printer.inferred;
        let (atom, ty) = generated.binders[binder];
        // A function that is merged into the one around it has no atom of its own.
        if binder != self.sought || atom == Atom::FRESH {
            return;
        }
        let qual = solution.qualifier(atom);
        let closure = solution.closure(qual).into_iter();
        let names = closure.filter_map(|atom| Some((atom, self.printer.atom(atom)?))).collect();
        let qty = QTy { ty, qual };
        let ty = self.printer.qualified_type(qty).unwrap_or_default();
        self.found = Some(Described { atom, qty, ty, names, ticks: FxHashMap::default() });
    }
}
