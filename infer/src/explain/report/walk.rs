//! Going through the program in source order, with the printer's names in step.

use reach_core::Sort;
use reach_solver::Atom;

use super::names::Namespace;
use super::printer::{Audience, Printer, Quantifier};
use crate::constraints::types::{Abs, AbsKind};
use crate::elaborate::is_dropped;
use crate::search::Inferred;
use crate::shapes::data::tree::Data;
use crate::shapes::tree::{
    BinderId, BinderKind, Block, File, Function, Layer, NodeId, NodeKind, Statement, Val,
};
use crate::{Span, deeper};

/// What a `val` comes to for one of its names.
pub(super) struct Naming<'t> {
    /// The temporaries just before it, which may have been lifted out of its initialiser.
    pub lifted: &'t [Statement],
    pub val: &'t Val,
}

/// Each method is called with just the names in scope that the source has at that point.
pub(super) trait Visitor<'a> {
    fn printer(&mut self) -> &mut Printer<'a>;

    /// One `val`, as a copy for each of its names.
    fn vals(&mut self, copies: &[Naming])
    where
        Self: Sized,
    {
        for copy in copies {
            walk_unnamed(self, copy.lifted);
            walk_val(self, copy.val);
        }
    }

    fn before_val(&mut self, val: &Val);

    fn pattern_variable(&mut self, binder: BinderId) {
        self.printer().declare(binder);
    }

    fn function(&mut self, node: NodeId, function: &Function)
    where
        Self: Sized,
    {
        let printer = self.printer();
        printer.names.begin(printer.inferred.tree.nodes[node].span);
        for layer in &function.layers {
            printer.declare_layer(layer);
        }
        for abs in printer.inferred_quantifiers(node) {
            printer.declare_quantifier(abs.parameter);
        }
        printer.declare_self(function);
        walk_body(self, node, function);
    }
}

/// The top-level names stay in scope afterwards.
pub(super) fn walk_program<'a>(visitor: &mut impl Visitor<'a>) {
    let inferred = visitor.printer().inferred;
    let (body, outside) = (&inferred.tree.body, visitor.printer().names.mark());
    let mut done = 0;
    for file in &inferred.tree.files {
        walk_statements(visitor, &body.statements[done..file.first]);
        done = file.first;
        visitor.printer().names.leave(outside);
        visitor.printer().declare_imports(file);
    }
    walk_statements(visitor, &body.statements[done..]);
    body.result.into_iter().for_each(|result| walk(visitor, result));
}

fn walk_block<'a>(visitor: &mut impl Visitor<'a>, block: &Block) {
    walk_statements(visitor, &block.statements);
    block.result.into_iter().for_each(|result| walk(visitor, result));
}

fn walk_statements<'a>(visitor: &mut impl Visitor<'a>, statements: &[Statement]) {
    let binders = &visitor.printer().inferred.tree.binders;
    let (mut copies, mut done) = (Vec::new(), 0);
    for (index, statement) in statements.iter().enumerate() {
        match statement {
            Statement::Expr(_) => walk_unnamed(visitor, &statements[done..=index]),
            Statement::Val(val) if binders[val.binder].kind == BinderKind::Temporary => continue,
            Statement::Val(val) => {
                copies.push(Naming { lifted: &statements[done..index], val });
                if val.more_names == 0 {
                    visitor.vals(&copies);
                    copies.drain(..).for_each(|copy| visitor.printer().declare(copy.val.binder));
                }
            }
        }
        done = index + 1;
    }
    walk_unnamed(visitor, &statements[done..]);
}

/// Statements that bind no name of the source.
pub(super) fn walk_unnamed<'a>(visitor: &mut impl Visitor<'a>, statements: &[Statement]) {
    let tree = &visitor.printer().inferred.tree;
    for statement in statements {
        match statement {
            Statement::Val(val) if tree.is_group(val) => {}
            &Statement::Expr(node) | &Statement::Val(Val { init: node, .. }) => walk(visitor, node),
        }
    }
}

/// The body of the function `node`, whose parameters are in scope. That of a member of a group of
/// `def`s is inside the group's function.
pub(super) fn walk_body<'a>(visitor: &mut impl Visitor<'a>, node: NodeId, function: &Function) {
    let printer = visitor.printer();
    let Inferred { tree, generated, .. } = printer.inferred;
    let Some(forwarded) = tree.forwarded(node, function) else {
        return walk(visitor, function.body);
    };
    for (inner, own) in forwarded.binders {
        let is_type = tree.binders[inner].kind == BinderKind::Quantifier;
        let [atom, twin] = [inner, own].map(|binder| generated.binders[binder].0);
        if is_type {
            printer.names.enter_as(atom, Namespace::Types, twin);
        }
        if tree.binders[inner].symbol.is_some() {
            printer.names.enter_as(atom, Namespace::Terms, twin);
        }
    }
    walk(visitor, forwarded.body);
}

pub(super) fn walk_val<'a>(visitor: &mut impl Visitor<'a>, val: &Val) {
    let printer = visitor.printer();
    let init = &printer.inferred.tree.nodes[val.init];
    printer.subject =
        if matches!(init.kind, NodeKind::Function(_)) { init.span } else { Span::default() };
    printer.name_quantifiers(val.init);
    visitor.before_val(val);
    walk(visitor, val.init);
}

pub(super) fn walk<'a>(visitor: &mut impl Visitor<'a>, node: NodeId) {
    let tree = &visitor.printer().inferred.tree;
    let mark = visitor.printer().names.mark();
    deeper(|| match &tree.nodes[node].kind {
        NodeKind::Block(block) => walk_block(visitor, block),
        NodeKind::Function(function) => visitor.function(node, function),
        NodeKind::Data(data) if let Data::Match(subject, arms) = &**data => {
            walk(visitor, *subject);
            for arm in arms {
                let outside = visitor.printer().names.mark();
                arm.binders.iter().flatten().for_each(|&binder| visitor.pattern_variable(binder));
                walk(visitor, arm.body);
                visitor.printer().names.leave(outside);
            }
        }
        NodeKind::Data(data) if let Data::Let(bindings, body) = &**data => {
            for &(binder, init) in bindings {
                walk(visitor, init);
                visitor.pattern_variable(binder);
            }
            walk(visitor, *body);
        }
        _ => tree.operands(node).into_iter().for_each(|operand| walk(visitor, operand)),
    });
    visitor.printer().names.leave(mark);
}

impl<'a> Printer<'a> {
    /// The leading quantifiers of a function with a signature, that the solution keeps.
    fn leading_quantifiers(&self, node: NodeId) -> Vec<Abs> {
        let Inferred { tree, generated, solution, .. } = self.inferred;
        let layers = generated
            .signatures
            .get(&node)
            .into_iter()
            .flat_map(|signature| generated.types.layers(signature.ty));
        let mut written = 0..tree.leading_quantifiers(node);
        let leading = layers.take_while(|abs| {
            matches!(abs.kind, AbsKind::Generalised | AbsKind::Optional) || written.next().is_some()
        });
        leading.filter(|&abs| !is_dropped(abs, solution)).collect()
    }

    /// The quantifiers that inference adds to a function, and that are printed.
    pub(super) fn inferred_quantifiers(&self, node: NodeId) -> Vec<Abs> {
        let mut quantifiers = self.leading_quantifiers(node);
        let is_named = |abs: &Abs| {
            self.quantifiers
                .get(&abs.parameter)
                .is_some_and(|names| names.ty.or(names.qualifier).is_some())
        };
        quantifiers.retain(|abs| abs.kind != AbsKind::Quantifier && is_named(abs));
        quantifiers
    }

    /// Names the leading quantifiers of the function `node`, for its type and its header alike.
    fn name_quantifiers(&mut self, node: NodeId) {
        let leading = self.leading_quantifiers(node);
        let is_general = self.inferred.generated.generals.contains(&node);
        let hidden = match is_general {
            true => leading.iter().map(|abs| abs.parameter).collect(),
            false => self.hidden_quantifiers(&leading),
        };
        let mark = self.names.mark();
        self.names.begin(self.inferred.tree.nodes[node].span);
        for abs in &leading {
            let (atom, source) = (abs.parameter, self.source(abs.parameter));
            let ty = source
                .and_then(|binder| binder.type_symbol)
                .map(Into::into)
                .or_else(|| self.type_name_for(atom, abs.kind));
            self.names.enter(atom, Namespace::Types, ty);
            let qualifier = source.and_then(|binder| binder.symbol).map(Into::into).or_else(|| {
                let is_printed = self.inferred.solution.is_used(atom) && !hidden.contains(&atom);
                is_printed.then(|| {
                    if ty.is_some() { self.name_for(atom) } else { self.qualifier_name_for(atom) }
                })
            });
            self.quantifiers.insert(atom, Quantifier { ty, qualifier });
        }
        if is_general {
            self.name_ticks(node, &leading);
        }
        self.names.leave(mark);
    }

    /// The inferred qualifier variables whose position, or whose bound, the source cannot spell.
    /// Printing one would leave that position open, to be generalised a second time.
    fn hidden_quantifiers(&self, leading: &[Abs]) -> Vec<Atom> {
        let generated = &self.inferred.generated;
        let mut hidden = Vec::new();
        if self.audience == Audience::Reader {
            return hidden;
        }
        // Slack before written quantifiers would shift the explicit type arguments. What mentions it
        // stays open, and gets slack again.
        let slack = match leading {
            [first, second, ..] if second.kind == AbsKind::Quantifier => {
                Some(first.parameter).filter(|_| first.kind == AbsKind::Optional)
            }
            _ => None,
        };
        loop {
            let is_unnameable = |atom: Atom| {
                let is_outside = atom != Atom::FRESH && atom < leading[0].this;
                let is_blank = self.source(atom).is_some_and(|binder| {
                    binder.kind == BinderKind::Parameter && binder.symbol.is_none()
                });
                hidden.contains(&atom)
                    || is_blank
                    || is_outside && self.names.find(atom, Namespace::Terms).is_none()
            };
            let is_hidden = |abs: &&Abs| {
                let home = generated.homes.get(&abs.parameter);
                let mut mentioned = home
                    .map(|home| home.var)
                    .into_iter()
                    .chain([abs.domain.qual])
                    .flat_map(|var| self.atoms(var))
                    .filter(|&atom| Some(atom) != slack);
                self.audience == Audience::SourceShapes
                    || Some(abs.parameter) == slack
                    || home.is_some_and(|it| it.is_hidden || generated.varying.contains(&it.var))
                    || generated.varying.contains(&abs.domain.qual)
                    || mentioned.any(is_unnameable)
            };
            let is_candidate = |abs: &&Abs| {
                !hidden.contains(&abs.parameter)
                    && self.source(abs.parameter).is_none_or(|binder| binder.symbol.is_none())
            };
            let found: Vec<_> = leading
                .iter()
                .filter(is_candidate)
                .filter(is_hidden)
                .map(|abs| abs.parameter)
                .collect();
            if found.is_empty() {
                break;
            }
            hidden.extend(found);
        }
        hidden
    }

    pub(super) fn declare_imports(&mut self, file: &File) {
        for imported in &file.imported {
            let atom = self.inferred.generated.binders[imported.binder].0;
            // A statement that is left out binds no atom.
            if atom != Atom::FRESH {
                let name = self.names.spelt(&imported.name);
                self.names.enter(atom, Namespace::Terms, Some(name));
            }
        }
    }

    pub(super) fn declare_quantifier(&mut self, atom: Atom) {
        let Quantifier { ty, qualifier } = self.quantifiers.get(&atom).copied().unwrap_or_default();
        for (namespace, name) in [(Namespace::Types, ty), (Namespace::Terms, qualifier)] {
            if name.is_some() {
                self.names.enter(atom, namespace, name);
            }
        }
    }

    /// Brings a parameter into scope. A written quantifier's qualifier variable is named if it is used.
    pub(super) fn declare_layer(&mut self, layer: &Layer) {
        let Inferred { tree, generated, solution, .. } = self.inferred;
        let (atom, binder) = (generated.binders[layer.binder].0, &tree.binders[layer.binder]);
        if layer.sort == Sort::Term {
            return self.declare(layer.binder);
        }
        if self.quantifiers.contains_key(&atom) {
            return self.declare_quantifier(atom);
        }
        if layer.is_implicit && self.audience != Audience::Reader {
            return;
        }
        if let Some(symbol) = binder.type_symbol {
            self.names.enter(atom, Namespace::Types, Some(symbol.into()));
        }
        if binder.symbol.is_some() {
            self.declare(layer.binder);
        } else if solution.is_used(atom)
            && !generated.inside_aliases.contains(&solution.base(solution.qualifier(atom)))
            && !generated.varying.contains(&solution.qualifier(atom))
            && binder.type_symbol.is_some()
            && self.audience != Audience::SourceShapes
        {
            let name = self.name_for(atom);
            self.names.enter(atom, Namespace::Terms, Some(name));
        }
    }

    /// Brings a function's own name into scope, unless a parameter hides it.
    pub(super) fn declare_self(&mut self, function: &Function) {
        let binders = &self.inferred.tree.binders;
        if function
            .layers
            .iter()
            .all(|layer| binders[layer.binder].symbol != binders[function.this].symbol)
        {
            self.declare(function.this);
        }
    }
}
