//! What was inferred for each `val` and `def`.

use reach_solver::{Atom, Var};

use super::printer::{Audience, Printer};
use super::roots::Roots;
use super::walk::{Visitor, walk_program};
use crate::Span;
use crate::constraints::types::QTy;
use crate::search::Inferred;
use crate::shapes::tree::{BinderKind, Statement, Val};
use crate::syntax::ast::Ast;

/// A `val` or a `def`, with what was inferred for it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Binding {
    /// The name that it binds.
    pub name: String,
    /// `val` or `def`.
    pub kind: BindingKind,
    /// Where the name is bound.
    pub span: Span,
    /// Its qualified type.
    pub ty: String,
    /// The atoms of its outer qualifier.
    pub qualifier: Vec<String>,
    /// Its roots: the names bound with `♦` in its transitive closure, itself included.
    pub reaches: Vec<String>,
    /// The atom of each of `reaches`.
    pub(crate) roots: Vec<Atom>,
}

/// The keyword of a [`Binding`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BindingKind {
    /// `val`.
    Val,
    /// `def`.
    Def,
}

/// The bindings in source order, each with its atom.
pub(crate) fn describe(ast: &Ast, inferred: &Inferred) -> Vec<(Binding, Atom)> {
    let printer = Printer::new(ast, inferred, Audience::Reader);
    let mut describer = Describer { printer, roots: Roots::new(inferred), bindings: Vec::new() };
    walk_program(&mut describer);
    describer.bindings.sort_by_key(|(binding, _)| binding.span);
    describer.bindings.dedup_by_key(|(binding, _)| binding.span);
    describer.bindings
}

/// The type of the program's last value, with the top-level names in scope.
pub(crate) fn result_type(ast: &Ast, inferred: &Inferred) -> Option<String> {
    let Some(result) = inferred.generated.result else { return Some("Unit".into()) };
    let mut printer = Printer::new(ast, inferred, Audience::Reader);
    let own = inferred.tree.files.last();
    own.inspect(|own| printer.declare_imports(own));
    for statement in &inferred.tree.body.statements[own.map_or(0, |own| own.first)..] {
        if let Statement::Val(val) = statement {
            printer.declare(val.binder);
        }
    }
    printer.qualified_type(result)
}

impl Inferred {
    /// The atoms of `qual` that the others do not cover, in the order of the source. An instance goes
    /// by the name of its original.
    pub(crate) fn shown_atoms(&self, qual: Var) -> Vec<Atom> {
        let mut atoms = self.solution.reduced(qual);
        atoms.iter_mut().for_each(|atom| *atom = self.generated.original(*atom, &self.tree));
        atoms.sort_unstable_by_key(|&atom| (self.solution.section(atom), atom));
        atoms.dedup();
        atoms
    }

    /// Roots are values. A quantifier is none, or they would depend on which ones are written.
    fn may_be_root(&self, atom: Atom) -> bool {
        let binder = self.generated.source(atom).map(|source| &self.tree.binders[source]);
        self.solution.kind(atom) != reach_solver::BinderKind::Parameter
            || binder.is_some_and(|it| it.kind == BinderKind::Parameter && it.symbol.is_some())
    }

    /// The binders with `♦` in the closure of `atom`, itself included, in the order of the source.
    pub(crate) fn roots(&self, atom: Atom) -> Vec<Atom> {
        let solution = &self.solution;
        let mut roots = solution.closure(solution.qualifier(atom));
        roots.push(atom);
        roots.retain(|&root| solution.is_fresh(root) && self.may_be_root(root));
        roots.sort_unstable_by_key(|&root| (solution.section(root), root));
        roots
    }
}

struct Describer<'a> {
    printer: Printer<'a>,
    roots: Roots,
    bindings: Vec<(Binding, Atom)>,
}

impl<'a> Visitor<'a> for Describer<'a> {
    fn printer(&mut self) -> &mut Printer<'a> {
        &mut self.printer
    }

    fn before_val(&mut self, val: &Val) {
        let Inferred { tree, generated, solution, .. } = self.printer.inferred;
        let (binder, (atom, ty)) = (&tree.binders[val.binder], generated.binders[val.binder]);
        let Some(symbol) = binder.symbol else { return };
        let name = self.printer.ast.symbols.name(symbol).to_owned();
        let qty = QTy { ty, qual: solution.qualifier(atom) };
        let qualifier = (self.printer.atoms(qty.qual))
            .into_iter()
            .filter_map(|atom| self.printer.atom(atom))
            .collect();
        let ty = self.printer.qualified_type(qty).unwrap_or_default();

        let mark = self.printer.names.mark();
        self.printer.declare(val.binder);
        let inferred = self.printer.inferred;
        let mut roots = self.roots.of(atom, solution).to_vec();
        roots.sort_by_key(|&root| solution.section(root));
        let (roots, reaches) = roots
            .into_iter()
            .filter(|&root| inferred.may_be_root(root))
            .filter_map(|root| Some((root, self.printer.atom(root)?)))
            .unzip();
        self.printer.names.leave(mark);

        let kind = if binder.kind == BinderKind::Def { BindingKind::Def } else { BindingKind::Val };
        self.bindings
            .push((Binding { name, kind, span: binder.span, ty, qualifier, reaches, roots }, atom));
    }
}
