//! Resolving annotations, and expanding their aliases.

use reach_core::Base;

use super::data::tree::Part;
use super::names::{Abbreviation, Meaning, Namespace};
use super::tree::{
    Alias, BinderId, BinderKind, Parts, Qualifier, Shape, ShapeId, Ticked, TickedId, Written,
    WrittenId,
};
use super::{NODE_COST, Shaper, TYPE_SIZE, too_large};
use crate::syntax::ast::{self, Symbol, TypeId, TypeKind};
use crate::{Code, Diagnostic, Span, deeper};

impl Shaper<'_> {
    pub(super) fn written(&mut self, id: TypeId) -> WrittenId {
        let ast::Type { ref kind, span } = self.ast.types[id];
        deeper(|| match kind {
            TypeKind::Base(base) => self.leaf(ShapeId::base(*base), span),
            TypeKind::Top => self.leaf(ShapeId::top(), span),
            TypeKind::Named(symbol, arguments) => self.named(*symbol, arguments, span),
            TypeKind::Parenthesized(inner) => self.written(*inner),
            TypeKind::Ref(referent) => {
                let referent = self.written(*referent);
                self.reference(referent, span)
            }
            TypeKind::Qualified(inner, qualifier) => {
                let inner = self.written(*inner);
                let ticked = self.ticked(qualifier);
                let qualifier = ticked.is_none().then(|| self.qualifier(qualifier));
                self.add_written(Written { qualifier, ticked, span, ..self.tree.written[inner] })
            }
            TypeKind::Tuple(components) => self.tuple_type(components, span),
            TypeKind::Qualifier(_) => {
                let message = "only data takes a qualifier as an argument";
                self.report(Diagnostic::new(Code::Type, message, span, "expected a type"));
                self.leaf(ShapeId::error(), span)
            }
            TypeKind::Function(function) => self.function_type(function, span),
            TypeKind::Forall(forall) => self.forall_type(forall, span),
        })
    }

    /// The annotation `id` of a parameter or of the result of `function`.
    pub(super) fn in_signature(&mut self, id: TypeId, function: &ast::Function) -> WrittenId {
        self.allows_ticks = function.name.is_some();
        let written = self.written(id);
        self.allows_ticks = false;
        written
    }

    /// `qualifier`, if it has a tick where one may stand. Its other names tell inference nothing.
    pub(super) fn ticked(&mut self, qualifier: &ast::Qualifier) -> Option<TickedId> {
        let is_ticked = |atom: &ast::Atom| matches!(atom, ast::Atom::Ticked { .. });
        if !(self.allows_ticks && qualifier.atoms.iter().any(is_ticked)) {
            return None;
        }
        let mut rest = Qualifier { is_fresh: false, binders: Vec::new(), span: qualifier.span };
        let mut names = Vec::new();
        for &atom in &qualifier.atoms {
            match atom {
                ast::Atom::Fresh => rest.is_fresh = true,
                ast::Atom::Star => self.report(crate::syntax::misplaced_star(qualifier.span)),
                ast::Atom::Name { symbol, hidden_by, span } => {
                    let binder = self.resolve(symbol, hidden_by, span);
                    rest.binders.extend(binder.map(|binder| self.or_its_group(binder)))
                }
                ast::Atom::Ticked { symbol, .. } if self.ast.symbols.name(symbol) == "_" => {}
                ast::Atom::Ticked { symbol, .. } => names.push(symbol),
            }
        }
        Some(self.tree.ticked.push(Ticked { names, rest }))
    }

    pub(super) fn qualifier(&mut self, qualifier: &ast::Qualifier) -> Qualifier {
        let mut resolved = Qualifier { is_fresh: false, binders: Vec::new(), span: qualifier.span };
        for &atom in &qualifier.atoms {
            match atom {
                ast::Atom::Fresh => resolved.is_fresh = true,
                ast::Atom::Star => self.report(crate::syntax::misplaced_star(qualifier.span)),
                ast::Atom::Name { symbol, hidden_by, span } => {
                    let Some(binder) = self.resolve(symbol, hidden_by, span) else { continue };
                    let binder = self.or_its_group(binder);
                    self.tree.binders[binder].is_in_qualifier = true;
                    resolved.binders.push(binder);
                }
                ast::Atom::Ticked { symbol, span } => {
                    let name = self.ast.symbols.name(symbol);
                    let message = format!("`'{name}` cannot stand here");
                    let error = Diagnostic::new(Code::Unbound, message, span, "a name with a tick");
                    self.report(
                        error.note("ticks belong in the parameter and result types of a `def`"),
                    );
                }
            }
        }
        for &binder in resolved.binders.iter().filter(|_| !resolved.is_fresh) {
            self.tree.binders[binder].is_in_precise_qualifier = true;
        }
        resolved
    }

    /// `Top^qualifier`, which is what `[^qualifier]` passes.
    pub(super) fn qualified_top(&mut self, qualifier: Qualifier) -> WrittenId {
        let (span, qualifier) = (qualifier.span, Some(qualifier));
        self.add_written(Written {
            shape: ShapeId::top(),
            parts: Parts::None,
            qualifier,
            ticked: None,
            span,
            is_alias: false,
        })
    }

    /// Reports a `♦` on the contents of a cell.
    pub(super) fn require_stable(&mut self, referent: WrittenId) {
        if let Some(Qualifier { is_fresh: true, span, .. }) = self.tree.written[referent].qualifier
        {
            let diagnostic = Diagnostic::new(
                Code::Qualifier,
                "the contents of a cell cannot be fresh",
                span,
                "`♦` under `Ref`",
            );
            self.report(
                diagnostic.note(
                    "two reads of the cell would give one value that is separate from itself",
                ),
            );
        }
    }

    /// Makes the binder of a quantifier, and resolves its bound. The binder is not declared yet.
    pub(super) fn type_parameter(
        &mut self,
        parameter: &ast::TypeParameter,
    ) -> (BinderId, Option<WrittenId>) {
        let bound = match (parameter.bound, parameter.ty) {
            (Some(bound), _) => Some(self.written(bound)),
            (None, None) => Some(self.qualified_top(Qualifier {
                is_fresh: true,
                binders: Vec::new(),
                span: parameter.span,
            })),
            (None, Some(_)) => None,
        };
        let shape = bound.map_or(ShapeId::top(), |bound| self.tree.written[bound].shape);
        let symbol = parameter.qualifier.and_then(|name| name.symbol);
        let binder = self.binder(BinderKind::Quantifier, symbol, parameter.span, shape);
        self.tree.binders[binder].type_symbol = parameter.ty.and_then(|name| name.symbol);
        self.visits = 0;
        self.states[binder].is_opaque =
            bound.is_some_and(|bound| self.has_free_variable(bound, &mut Vec::new()));
        (binder, bound)
    }

    pub(super) fn alias(
        &mut self,
        name: ast::Binder,
        parameters: &[ast::Binder],
        body: TypeId,
        scope: Span,
    ) {
        let mark = self.names.mark();
        let mut declare = |parameter: &ast::Binder| {
            let binder = self.binder(BinderKind::Quantifier, None, parameter.span, ShapeId::top());
            self.tree.binders[binder].type_symbol = parameter.symbol;
            self.declare(binder);
            binder
        };
        let parameters: Vec<_> = parameters.iter().map(&mut declare).collect();
        let body = Some(self.written(body)).filter(|_| !self.failed);
        self.names.leave(mark);
        if let Some(symbol) = name.symbol {
            let is_unique = !self.tree.aliases.contains_key(&symbol);
            self.tree.aliases.insert(
                symbol,
                Alias { symbol, parameters: parameters.clone(), body, scope, is_unique },
            );
        }
        let alias = Abbreviation { name: name.span, parameters, body };
        self.names.declare(name.symbol, Meaning::Alias(alias.into()));
    }

    pub(super) fn add_written(&mut self, written: Written) -> WrittenId {
        self.work = self.work.saturating_sub(NODE_COST);
        let shape = self.traced(written.shape, written.span);
        self.tree.written.push(Written { shape, ..written })
    }

    pub(super) fn with_parts(&mut self, shape: ShapeId, parts: Parts, span: Span) -> WrittenId {
        self.add_written(Written {
            shape,
            parts,
            qualifier: None,
            ticked: None,
            span,
            is_alias: false,
        })
    }

    pub(super) fn leaf(&mut self, shape: ShapeId, span: Span) -> WrittenId {
        self.with_parts(shape, Parts::None, span)
    }

    fn reference(&mut self, referent: WrittenId, span: Span) -> WrittenId {
        self.require_stable(referent);
        let shape = self.shape(Shape::Ref(self.tree.written[referent].shape));
        self.with_parts(shape, Parts::Ref(referent), span)
    }

    /// A function type, or a universal type if `parameter` is a quantifier.
    fn abstraction(
        &mut self,
        this: Option<BinderId>,
        (parameter, domain): (Option<BinderId>, Option<WrittenId>),
        (result, continues): (WrittenId, bool),
        span: Span,
    ) -> WrittenId {
        let (left, right) =
            (domain.map(|domain| self.tree.written[domain].shape), self.tree.written[result].shape);
        let shape = self.shape(match parameter {
            Some(var) if self.tree.binders[var].kind == BinderKind::Quantifier => {
                Shape::Forall { var, bound: left.unwrap_or(ShapeId::top()), body: right }
            }
            _ => Shape::Function(left.unwrap_or(ShapeId::base(Base::Unit)), right),
        });
        self.with_parts(
            shape,
            Parts::Abstraction { this, parameter, domain, result, continues },
            span,
        )
    }

    fn function_type(&mut self, function: &ast::FunctionType, span: Span) -> WrittenId {
        let mark = self.names.mark();
        let mut layers = Vec::new();
        for &(name, domain) in &function.parameters {
            let domain = self.written(domain);
            let shape = self.tree.written[domain].shape;
            let parameter =
                name.map(|name| self.binder(BinderKind::Parameter, name.symbol, name.span, shape));
            parameter.inspect(|&parameter| self.declare(parameter));
            layers.push((parameter, Some(domain)));
        }
        if layers.is_empty() {
            layers.push((None, None));
        }
        let written = self.curried(function.this, layers, function.result, span);
        self.names.leave(mark);
        written
    }

    fn forall_type(&mut self, forall: &ast::ForallType, span: Span) -> WrittenId {
        let mark = self.names.mark();
        let mut layers = Vec::new();
        for parameter in &forall.parameters {
            let (binder, bound) = self.type_parameter(parameter);
            self.declare(binder);
            layers.push((Some(binder), bound));
        }
        let written = self.curried(forall.this, layers, forall.result, span);
        self.names.leave(mark);
        written
    }

    /// The self-reference belongs to the last layer: no earlier one's could occur in the result.
    fn curried(
        &mut self,
        this: Option<ast::Binder>,
        layers: Vec<(Option<BinderId>, Option<WrittenId>)>,
        result: TypeId,
        span: Span,
    ) -> WrittenId {
        let mut this = this.map(|name| {
            self.binder(BinderKind::SelfReference, name.symbol, name.span, ShapeId::top())
        });
        this.inspect(|&this| self.declare_under(this, layers.iter().filter_map(|layer| layer.0)));
        let result = self.written(result);
        layers.into_iter().rev().fold(result, |rest, layer| {
            self.abstraction(this.take(), layer, (rest, rest != result), span)
        })
    }

    /// Declares a self-reference after its function's parameters, unless one of them hides it.
    pub(super) fn declare_under(
        &mut self,
        this: BinderId,
        mut parameters: impl Iterator<Item = BinderId>,
    ) {
        let symbol = self.tree.binders[this].symbol;
        if !parameters.any(|parameter| self.tree.binders[parameter].symbol == symbol) {
            self.declare(this);
        }
    }

    fn named(&mut self, symbol: Symbol, arguments: &[TypeId], span: Span) -> WrittenId {
        let meaning = self.names.find(Namespace::Types, symbol, 0).cloned();
        match meaning {
            Some(Meaning::Data(id)) => return self.declared_type(id, arguments, span),
            Some(Meaning::Alias(ref alias)) if alias.body.is_none() => {
                self.failed = true;
                self.tree.type_uses.push((span, alias.name));
                return self.leaf(ShapeId::error(), span);
            }
            _ => {}
        }
        let arguments: Vec<_> = arguments.iter().map(|&argument| self.written(argument)).collect();
        self.tree.type_uses.extend(meaning.as_ref().and_then(|meaning| match *meaning {
            Meaning::Alias(ref alias) => Some((span, alias.name)),
            Meaning::TypeVariable(var) => Some((span, self.tree.binders[var].span)),
            _ => None,
        }));
        let (parameters, body) = match meaning {
            Some(Meaning::TypeVariable(var)) => {
                let shape = self.shape(Shape::Var(var));
                (Vec::new(), self.leaf(shape, span))
            }
            Some(Meaning::Alias(alias)) if let Some(body) = alias.body => (
                alias.parameters,
                self.add_written(Written {
                    span,
                    is_alias: true,
                    ..self.tree.written[body].clone()
                }),
            ),
            _ => {
                self.report(self.unbound(Namespace::Types, symbol, span));
                return self.leaf(ShapeId::error(), span);
            }
        };
        if parameters.len() != arguments.len() {
            let (name, expected) = (self.ast.symbols.name(symbol), parameters.len());
            let message = format!(
                "`{name}` takes {expected} type argument{}",
                if expected == 1 { "" } else { "s" }
            );
            self.report(Diagnostic::new(
                Code::Type,
                message,
                span,
                format!("{} given", arguments.len()),
            ));
            return self.leaf(ShapeId::error(), span);
        }
        if arguments.is_empty() {
            return body;
        }
        self.visits = 0;
        let Some(expanded) = self.expand(body, &parameters, &arguments) else {
            self.report(too_large(span));
            return self.leaf(ShapeId::error(), span);
        };
        self.add_written(Written { span, is_alias: true, ..self.tree.written[expanded].clone() })
    }

    /// `id` with `arguments` for an alias's `parameters`, unless that is too large.
    fn expand(
        &mut self,
        id: WrittenId,
        parameters: &[BinderId],
        arguments: &[WrittenId],
    ) -> Option<WrittenId> {
        self.visits += 1;
        if self.visits > TYPE_SIZE || self.work == 0 {
            return None;
        }
        let Written { shape, parts, span, .. } = self.tree.written[id];
        let (given, head) = match (parts, self.tree.shapes[shape]) {
            (Parts::Data(list), Shape::Data(head, _)) => {
                (self.tree.written_lists[list].to_vec(), Some(head))
            }
            _ => (Vec::new(), None),
        };
        let mut expand = |id| deeper(|| self.expand(id, parameters, arguments));
        let expanded = match parts {
            Parts::None => match parameters
                .iter()
                .position(|&parameter| self.tree.shapes[shape] == Shape::Var(parameter))
            {
                Some(index) => arguments[index],
                None => return Some(id),
            },
            Parts::Data(_) => {
                let part = |part: Part| Some(Part { written: expand(part.written)?, ..part });
                let parts = given.into_iter().map(part).collect::<Option<_>>()?;
                self.data_type(head?, parts, span)
            }
            Parts::Ref(referent) => {
                let referent = expand(referent)?;
                self.reference(referent, span)
            }
            Parts::Abstraction { this, parameter, domain, result, continues } => {
                let domain = match domain {
                    Some(domain) => Some(expand(domain)?),
                    None => None,
                };
                let result = expand(result)?;
                self.abstraction(this, (parameter, domain), (result, continues), span)
            }
        };
        Some(match self.tree.written[id].qualifier.clone() {
            None => expanded,
            qualifier => {
                self.add_written(Written { qualifier, ticked: None, ..self.tree.written[expanded] })
            }
        })
    }

    /// Whether `id`, apart from its outer qualifier, mentions a variable that it does not bind.
    fn has_free_variable(&mut self, id: WrittenId, bound: &mut Vec<BinderId>) -> bool {
        self.visits += 1;
        let Written { shape, parts, .. } = self.tree.written[id];
        let given = if let Parts::Data(list) = parts {
            self.tree.written_lists[list].to_vec()
        } else {
            Vec::new()
        };
        let is_too_large = self.visits > TYPE_SIZE;
        let mut is_free_in = |id: WrittenId, bound: &mut Vec<BinderId>| {
            let qualifier = self.tree.written[id].qualifier.iter();
            qualifier.flat_map(|qualifier| &qualifier.binders).any(|binder| !bound.contains(binder))
                || deeper(|| self.has_free_variable(id, bound))
        };
        match parts {
            _ if is_too_large => true,
            Parts::None => {
                matches!(self.tree.shapes[shape], Shape::Var(var) if !bound.contains(&var))
            }
            Parts::Data(_) => given.iter().any(|part| is_free_in(part.written, bound)),
            Parts::Ref(referent) => is_free_in(referent, bound),
            Parts::Abstraction { this, parameter, domain, result, .. } => {
                let in_domain = domain.is_some_and(|domain| is_free_in(domain, bound));
                bound.extend(this.into_iter().chain(parameter));
                in_domain || is_free_in(result, bound)
            }
        }
    }
}
