//! Filling the open qualifiers into an annotation that the user wrote, by insertion alone.

use reach_solver::Atom;

use super::annotate::Annotator;
use super::names::Namespace;
use super::printer::{Printer, Variance};
use crate::constraints::types::{AbsKind, QTy, Ty, TyId};
use crate::deeper;
use crate::syntax::ast::{
    Binder, ForallType, FunctionType, Symbol, TypeId, TypeKind, TypeParameter,
};

/// The insertions for a written quantifier, which depend on whether its qualifier variable is used.
pub(super) struct PendingQuantifier {
    /// Where `^x` goes, if it is not written.
    name: Option<usize>,
    /// Where the bound goes, if it is not written, and its text.
    bound: Option<(usize, String)>,
}

impl Annotator<'_> {
    pub(super) fn complete(&mut self, written: TypeId, qty: QTy) {
        self.printer.names.begin(self.printer.ast.types[written].span);
        self.printer.is_inside_annotation = true;
        self.fill(written, qty, Variance::Coercible);
        self.printer.is_inside_annotation = false;
    }

    fn fill(&mut self, written: TypeId, qty: QTy, variance: Variance) {
        self.fill_with(written, qty, variance, |printer| printer.suffix(qty, variance));
    }

    /// `suffix` gives the outer qualifier, if that is not written.
    pub(super) fn fill_with(
        &mut self,
        written: TypeId,
        qty: QTy,
        variance: Variance,
        suffix: impl FnOnce(&mut Printer) -> String,
    ) {
        let types = &self.printer.ast.types;
        let mut core = written;
        let mut is_qualified = false;
        while let TypeKind::Parenthesized(inner) | TypeKind::Qualified(inner, _) = types[core].kind
        {
            is_qualified |= matches!(types[core].kind, TypeKind::Qualified(..));
            core = inner;
        }
        // An alias may bring its qualifier along.
        is_qualified |= matches!(types[core].kind, TypeKind::Named(..))
            && self.printer.is_written(qty.qual)
            && !self.is_type_variable(qty.ty);
        let suffix = if is_qualified { String::new() } else { suffix(&mut self.printer) };
        let needs_parentheses = !suffix.is_empty()
            && matches!(types[written].kind, TypeKind::Function(_) | TypeKind::Forall(_));
        let span = types[written].span;
        self.insert(span.start, if needs_parentheses { "(" } else { "" });

        let mark = self.printer.names.mark();
        deeper(|| match (&types[core].kind, self.printer.inferred.generated.types[qty.ty]) {
            (&TypeKind::Ref(inner), Ty::Ref(referent)) => {
                self.fill(inner, referent, Variance::Invariant)
            }
            (_, Ty::Data(data)) => self.fill_data(core, data, variance),
            (&TypeKind::Named(alias, ref arguments), _) if self.printer.definition.is_some() => {
                self.fill_arguments(alias, arguments, qty)
            }
            (TypeKind::Function(function), _) => self.fill_function(function, qty, variance),
            (TypeKind::Forall(forall), _) => {
                self.fill_forall(forall, types[core].span.start, qty, variance)
            }
            _ => {}
        });
        self.printer.names.leave(mark);
        self.insert(span.end, if needs_parentheses { format!("){suffix}") } else { suffix });
    }

    /// Says what an alias in a general signature holds.
    fn fill_arguments(&mut self, alias: Symbol, arguments: &[TypeId], qty: QTy) {
        let types = &self.printer.ast.types;
        for (&argument, suffix) in arguments.iter().zip(self.printer.holdings(alias, qty.ty)) {
            let (open, close) = match types[argument].kind {
                _ if suffix.is_empty() => continue,
                TypeKind::Qualified(..) | TypeKind::Parenthesized(_) => continue,
                TypeKind::Function(_) | TypeKind::Forall(_) => ("(", ")"),
                _ => ("", ""),
            };
            self.insert(types[argument].span.start, open);
            self.insert(types[argument].span.end, format!("{close}{suffix}"));
        }
    }

    fn is_type_variable(&self, ty: TyId) -> bool {
        matches!(self.printer.inferred.generated.types[ty], Ty::Var(_))
    }

    /// Brings a binder of a written type into scope. One that is written `_` stays without a name.
    fn enter(&mut self, atom: Atom, written: Option<Binder>) {
        match written.map(|binder| binder.symbol) {
            Some(None) => {}
            name => {
                self.printer.names.enter(atom, Namespace::Terms, name.flatten().map(Into::into))
            }
        }
    }

    /// The name that `atom` needs, where the annotation gives it none.
    fn missing_name(&self, atom: Atom, written: Option<Binder>) -> Option<String> {
        self.printer.given_name(atom).filter(|_| written.is_none()).map(str::to_owned)
    }

    fn fill_function(&mut self, function: &FunctionType, qty: QTy, variance: Variance) {
        let (ast, types) = (self.printer.ast, &self.printer.inferred.generated.types);
        let layers: Vec<_> = types.layers(qty.ty).take(function.parameters.len().max(1)).collect();
        let Some(&last) = layers.last() else { return };
        let first = function.parameters.first().map(|&(_, domain)| ast.types[domain].span);
        let Some(list) = function.parentheses.or(first) else { return };
        let head = self.insert(list.start, "");
        let mut labels = Vec::new();
        for (&(name, domain), abs) in function.parameters.iter().zip(&layers) {
            labels.push((self.insert(ast.types[domain].span.start, ""), abs.parameter, name));
            self.fill(domain, abs.domain, variance);
            self.enter(abs.parameter, name);
        }
        let close = self.insert(list.end, "");
        self.enter(last.this, function.this);
        self.fill(function.result, last.result, variance);

        let mut this = self.missing_name(last.this, function.this);
        for (label, parameter, written) in labels {
            if let Some(name) = self.missing_name(parameter, written) {
                self.edits[label].text = format!("{name}: ");
                this.get_or_insert_default();
            }
        }
        if let Some(this) = this {
            let (open, shut) = if function.parentheses.is_some() { ("", "") } else { ("(", ")") };
            (self.edits[head].text, self.edits[close].text) = (this + open, shut.into());
        }
    }

    fn fill_forall(&mut self, forall: &ForallType, start: u32, qty: QTy, variance: Variance) {
        let layers = self.printer.inferred.generated.types.layers(qty.ty);
        let written = layers.filter(|abs| abs.kind != AbsKind::Stage);
        let layers: Vec<_> = written.take(forall.parameters.len()).collect();
        let Some(&last) = layers.last() else { return };
        let head = self.insert(forall.brackets.start, "");
        let mut pending = Vec::new();
        for (parameter, abs) in forall.parameters.iter().zip(&layers) {
            pending.push((self.begin_quantifier(parameter, abs.domain), abs.parameter));
            if let Some(symbol) = parameter.ty.and_then(|name| name.symbol) {
                self.printer.names.enter(abs.parameter, Namespace::Types, Some(symbol.into()));
            }
            self.enter(abs.parameter, parameter.qualifier);
        }
        self.enter(last.this, forall.this);
        self.fill(forall.result, last.result, variance);
        pending.into_iter().for_each(|(pending, atom)| self.end_quantifier(pending, atom));
        if let Some(this) = self.missing_name(last.this, forall.this) {
            let touches_keyword = forall.brackets.start - start == "forall".len() as u32;
            self.edits[head].text = if touches_keyword { format!(" {this}") } else { this };
        }
    }

    /// To be called before the quantifier is in scope.
    pub(super) fn begin_quantifier(
        &mut self,
        parameter: &TypeParameter,
        bound: QTy,
    ) -> PendingQuantifier {
        let name = parameter
            .ty
            .filter(|_| parameter.qualifier.is_none())
            .map(|ty| self.insert(ty.span.end, ""));
        if let Some(written) = parameter.bound {
            self.fill(written, bound, Variance::Coercible);
        }
        let is_open =
            parameter.bound.is_none() && parameter.ty.is_some() && bound.ty == TyId::top();
        let suffix = is_open
            .then(|| self.printer.suffix(bound, Variance::Coercible))
            .filter(|suffix| !suffix.is_empty());
        PendingQuantifier {
            name,
            bound: suffix
                .map(|suffix| (self.insert(parameter.span.end, ""), format!(" <: Top{suffix}"))),
        }
    }

    pub(super) fn end_quantifier(&mut self, pending: PendingQuantifier, atom: Atom) {
        let Some(name) = self.printer.given_name(atom) else { return };
        if let Some(index) = pending.name {
            self.edits[index].text = format!("^{name}");
        }
        if let Some((index, bound)) = pending.bound {
            self.edits[index].text = bound;
        }
    }
}
