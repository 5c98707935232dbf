//! The insertions that write the inferred annotations into the source.

use reach_core::Sort;

use super::names::Namespace;
use super::printer::{Audience, Printer, Variance};
use super::walk::{Naming, Visitor, walk, walk_body, walk_program, walk_unnamed, walk_val};
use crate::constraints::types::{AbsKind, QTy, Ty};
use crate::search::Inferred;
use crate::shapes::tree::{BinderKind, Function, Layer, NodeId, Val};
use crate::syntax::ast::{self, Ast, ExprKind, ListKind, TypeId};
use crate::{Edit, Span};

/// Which qualifiers are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Detail {
    /// All that the source can spell.
    Full,
    /// The same, but none in the arguments of an alias.
    OutsideAliases,
    /// None.
    Shapes,
}

#[derive(Debug, Default)]
pub(crate) struct Annotations {
    pub edits: Vec<Edit>,
    /// Some qualifier or type is left open.
    pub is_partial: bool,
    /// Where a whole type is left out, as part of it has no name there.
    pub unspelt: Vec<u32>,
}

pub(crate) fn annotations(ast: &Ast, inferred: &Inferred, detail: Detail) -> Annotations {
    let audience = if detail == Detail::Shapes { Audience::SourceShapes } else { Audience::Source };
    let mut printer = Printer::new(ast, inferred, audience);
    printer.qualifies_alias_arguments = detail == Detail::Full;
    let edits = Vec::with_capacity(inferred.tree.binders.len());
    let mut annotator = Annotator { printer, edits, val_end: 0, unspelt: Vec::new() };
    walk_program(&mut annotator);
    let Annotator { mut edits, printer, mut unspelt, .. } = annotator;
    // Nothing is written into an imported file.
    let own = inferred.tree.own_start();
    edits.retain(|edit| !edit.text.is_empty() && edit.span.start >= own);
    unspelt.retain(|&at| at >= own);
    // Insertions at one place were made in the order in which they are to be read.
    edits.sort_by_key(|edit| edit.span.start);
    let mut bare = inferred.tree.unannotated.clone();
    bare.sort_unstable_by_key(|span| (span.start, std::cmp::Reverse(span.end)));
    bare.dedup_by(|inner, outer| outer.contains(*inner));
    edits.retain(|edit| {
        let before = bare.partition_point(|span| span.start <= edit.span.start);
        !bare[..before].last().is_some_and(|span| span.contains(edit.span))
    });
    let is_bare = bare.last().is_some_and(|span| span.start >= own);
    Annotations { edits, is_partial: printer.is_partial || is_bare, unspelt }
}

pub(super) struct Annotator<'a> {
    pub printer: Printer<'a>,
    pub edits: Vec<Edit>,
    /// Where the names of the `val` at hand end.
    val_end: u32,
    unspelt: Vec<u32>,
}

impl<'a> Visitor<'a> for Annotator<'a> {
    fn printer(&mut self) -> &mut Printer<'a> {
        &mut self.printer
    }

    /// The names of one `val` share their text, which can say only what holds of them all.
    fn vals(&mut self, vals: &[Naming]) {
        let Some(last) = vals.last() else { return };
        let (start, audience) = (self.edits.len(), self.printer.audience);
        for attempt in [audience, Audience::SourceShapes] {
            self.printer.audience = attempt;
            let mut copies = vals.iter().map(|copy| {
                walk_unnamed(self, copy.lifted);
                self.val_end = self.printer.inferred.tree.binders[last.val.binder].span.end;
                walk_val(self, copy.val);
                if vals.len() == 1 { Vec::new() } else { self.edits.split_off(start) }
            });
            let first = copies.next().unwrap_or_default();
            if copies.all(|copy| copy == first) {
                self.edits.extend(first);
                break;
            }
        }
        self.printer.audience = audience;
        // Most places where something might have gone stay empty.
        self.edits.extract_if(start.., |edit| edit.text.is_empty()).for_each(drop);
    }

    fn before_val(&mut self, val: &Val) {
        let Inferred { tree, generated, solution, .. } = self.printer.inferred;
        let (atom, mut ty) = generated.binders[val.binder];
        if matches!(tree.binders[val.binder].kind, BinderKind::Def | BinderKind::Pattern) {
            return;
        }
        // An annotation has no room for the quantifiers that inference adds.
        while let (Some(_), Ty::Abs(abs)) = (val.annotation, generated.types[ty])
            && abs.kind == AbsKind::Optional
        {
            ty = abs.result.ty;
        }
        self.annotate(
            val.annotation.map(|(_, syntax)| syntax),
            QTy { ty, qual: solution.qualifier(atom) },
            self.val_end,
            ": ",
        );
    }

    fn function(&mut self, node: NodeId, function: &Function) {
        let syntax = function.syntax.map(|syntax| &self.printer.ast.exprs[syntax].kind);
        let Some(ExprKind::Function(syntax)) = syntax else { return walk(self, function.body) };
        let Inferred { tree, generated, .. } = self.printer.inferred;
        let general = Some(node).filter(|node| generated.generals.contains(node));
        self.printer.subject = tree.nodes[node].span;
        let signature = generated.signatures.get(&node).filter(|_| syntax.name.is_some());
        let capture = signature.filter(|_| syntax.capture.is_none()).map(|&signature| {
            let is_default = general.is_some() && self.printer.atoms(signature.qual).is_empty();
            if is_default {
                String::new()
            } else {
                self.printer.suffix(signature, Variance::Coercible)
            }
        });

        let mut layers = function.layers.iter().filter(|layer| !layer.is_implicit);
        let leading =
            syntax.lists.iter().take_while(|list| matches!(list.kind, ListKind::Types(_))).count();
        for (index, list) in syntax.lists.iter().enumerate() {
            if index == 0 && leading == 0 {
                let quantifiers = self.quantifiers(node);
                let arrow = if syntax.name.is_none() { " => " } else { "" };
                self.insert(
                    list.span.start,
                    if quantifiers.is_empty() {
                        quantifiers
                    } else {
                        format!("[{quantifiers}]{arrow}")
                    },
                );
            }
            match &list.kind {
                ListKind::Terms(parameters) if parameters.is_empty() => _ = layers.next(),
                ListKind::Terms(parameters) => {
                    self.printer.definition = general;
                    parameters.iter().zip(&mut layers).for_each(|(parameter, layer)| {
                        self.parameter(syntax, list, parameter, layer)
                    });
                    self.printer.definition = None;
                }
                ListKind::Types(parameters) => {
                    parameters
                        .iter()
                        .zip(&mut layers)
                        .for_each(|(parameter, layer)| self.own_quantifier(node, parameter, layer));
                    if let Some(last) = parameters.last().filter(|_| index + 1 == leading) {
                        let quantifiers = self.quantifiers(node);
                        self.insert(
                            last.span.end,
                            if quantifiers.is_empty() {
                                quantifiers
                            } else {
                                format!(", {quantifiers}")
                            },
                        );
                    }
                }
            }
        }

        let end = syntax.lists.last().map_or(0, |list| list.span.end);
        self.insert(end, capture.unwrap_or_default());
        let parameter = function.layers.last().map(|layer| generated.binders[layer.binder].0);
        let mut layers =
            signature.into_iter().flat_map(|signature| generated.types.layers(signature.ty));
        if let Some(mut last) = layers.find(|abs| Some(abs.parameter) == parameter) {
            // A definition with only type parameters has its inferred ones after them.
            while let Ty::Abs(next) = generated.types[last.result.ty]
                && matches!(next.kind, AbsKind::Generalised | AbsKind::Optional)
            {
                last = next;
            }
            self.printer.definition = general;
            self.result(
                function,
                syntax,
                last,
                syntax.capture.as_ref().map_or(end, |capture| capture.span.end),
            );
        }
        self.printer.definition = None;
        self.printer.declare_self(function);
        walk_body(self, node, function);
    }
}

impl Annotator<'_> {
    /// Gives the index of the insertion, so that its text can be settled later.
    pub(super) fn insert(&mut self, at: u32, text: impl Into<String>) -> usize {
        self.edits.push(Edit { span: Span { start: at, end: at }, text: text.into() });
        self.edits.len() - 1
    }

    /// Completes the annotation if there is one, and otherwise writes it at `at`. Tells whether it is there now.
    fn annotate(&mut self, written: Option<TypeId>, qty: QTy, at: u32, colon: &str) -> bool {
        if let Some(written) = written {
            self.complete(written, qty);
            return true;
        }
        self.printer.place = Span { start: at, end: at };
        let text = self.printer.qualified_type(qty);
        self.unspelt.extend(text.is_none().then_some(at));
        text.map(|mut text| {
            text.insert_str(0, colon);
            self.insert(at, text)
        })
        .is_some()
    }

    /// In the result type, the function's name is the last layer's self-reference.
    fn result(
        &mut self,
        function: &Function,
        syntax: &ast::Function,
        last: crate::constraints::types::Abs,
        at: u32,
    ) {
        let binders = &self.printer.inferred.tree.binders;
        let mark = self.printer.names.mark();
        if let Some(symbol) = binders[function.this].symbol
            && function.layers.iter().all(|layer| binders[layer.binder].symbol != Some(symbol))
        {
            self.printer.names.enter(last.this, Namespace::Terms, Some(symbol.into()));
        }
        self.annotate(syntax.result, last.result, at, ": ");
        self.printer.names.leave(mark);
    }

    fn parameter(
        &mut self,
        function: &ast::Function,
        list: &ast::List,
        parameter: &ast::Parameter,
        layer: &Layer,
    ) {
        let Inferred { generated, solution, .. } = self.printer.inferred;
        let (atom, ty) = generated.binders[layer.binder];
        let name = parameter.name.span;
        let is_bare = list.span == name;
        // `erase` tells `(x) => …` from `x => …` by this space.
        let is_alone = function.name.is_none()
            && matches!(&list.kind, ListKind::Terms(parameters) if parameters.len() == 1);
        let open = self.insert(name.start, "");
        let colon = if is_alone && !is_bare { " : " } else { ": " };
        if self.annotate(
            parameter.annotation,
            QTy { ty, qual: solution.qualifier(atom) },
            name.end,
            colon,
        ) && is_bare
        {
            self.edits[open].text.push('(');
            self.insert(name.end, ")");
        }
        self.printer.declare_layer(layer);
    }

    fn own_quantifier(&mut self, function: NodeId, parameter: &ast::TypeParameter, layer: &Layer) {
        debug_assert_eq!(layer.sort, Sort::Type);
        let Inferred { generated, solution, .. } = self.printer.inferred;
        let (atom, ty) = generated.binders[layer.binder];
        self.printer.names.begin(self.printer.inferred.tree.nodes[function].span);
        let pending = self.begin_quantifier(parameter, QTy { ty, qual: solution.qualifier(atom) });
        self.printer.declare_layer(layer);
        self.end_quantifier(pending, atom);
    }

    /// The quantifiers that inference adds to the function `node`, which it brings into scope.
    fn quantifiers(&mut self, node: NodeId) -> String {
        let mut list = Vec::new();
        for abs in self.printer.inferred_quantifiers(node) {
            let bound = format!("Top{}", self.printer.suffix(abs.domain, Variance::Coercible));
            self.printer.declare_quantifier(abs.parameter);
            list.push(self.printer.type_parameter(abs, &bound));
        }
        list.join(", ")
    }
}
