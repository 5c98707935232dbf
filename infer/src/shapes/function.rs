//! The shapes of functions and type abstractions.

use reach_core::{Base, Sort};

use super::tree::{BinderKind, Function, Layer, NodeId, NodeKind, Shape, ShapeId};
use super::{Scheme, Shaper};
use crate::syntax::ast::{self, ExprId, ExprKind, ListKind};
use crate::{Code, Diagnostic, Span};

/// The parameters so far, and what the context expects of the rest.
struct Header {
    layers: Vec<Layer>,
    expected: Option<ShapeId>,
}

impl Shaper<'_> {
    pub(super) fn function(
        &mut self,
        id: ExprId,
        syntax: &ast::Function,
        expected: Option<ShapeId>,
    ) -> NodeId {
        self.function_around(id, (syntax, &syntax.lists), expected, |this, _, result| {
            this.check(syntax.body, result)
        })
    }

    /// The header of `syntax` with these `lists`, around what `body` makes of its parameters and
    /// its result's shape.
    pub(super) fn function_around(
        &mut self,
        id: ExprId,
        (syntax, lists): (&ast::Function, &[ast::List]),
        expected: Option<ShapeId>,
        body: impl FnOnce(&mut Self, &[Layer], ShapeId) -> NodeId,
    ) -> NodeId {
        let span = self.ast.exprs[id].span;
        let capture = syntax.capture.as_ref().map(|capture| self.qualifier(capture));
        if let Some(capture) = capture.as_ref().filter(|capture| capture.is_fresh) {
            self.report(Diagnostic::new(
                Code::Qualifier,
                "a capture set cannot have `♦`",
                capture.span,
                "written here",
            ));
        }
        let mark = self.names.mark();
        let mut header = Header { layers: Vec::with_capacity(1), expected };
        for list in lists {
            match &list.kind {
                ListKind::Terms(parameters) if parameters.is_empty() => {
                    self.term_layer(&mut header, syntax, None, list.span)
                }
                ListKind::Terms(parameters) => {
                    parameters.iter().for_each(|parameter| {
                        self.term_layer(&mut header, syntax, Some(parameter), parameter.name.span)
                    });
                }
                ListKind::Types(parameters) => {
                    parameters.iter().for_each(|parameter| self.type_layer(&mut header, parameter))
                }
            }
        }
        let name = syntax.name.unwrap_or(ast::Binder { symbol: None, span });
        let this = self.binder(BinderKind::SelfReference, name.symbol, name.span, ShapeId::error());
        self.declare_under(this, header.layers.iter().map(|layer| layer.binder));
        let result = syntax.result.map(|result| self.in_signature(result, syntax));
        if result.is_some_and(|result| !self.is_forall(self.tree.written[result].shape))
            && header.layers.iter().all(|layer| layer.sort == Sort::Type)
        {
            self.implicit_layers(&mut header, span);
        }
        let Header { layers, expected } = header;
        let result_shape = result
            .map(|result| self.tree.written[result].shape)
            .or(expected)
            .unwrap_or_else(|| self.unknown());
        let shape = self.shape_of(&layers, result_shape);

        // Only a signature that is written in full can be used at other types by its own body.
        let leading = layers.iter().take_while(|layer| layer.sort == Sort::Type).count() as u32;
        let is_annotated = |layer: &Layer| {
            layer.sort == Sort::Type
                || layer.written.is_some()
                || self.tree.binders[layer.binder].shape == ShapeId::base(Base::Unit)
        };
        let is_complete = result.is_some() && layers.iter().all(is_annotated);
        self.states[this].scheme =
            if is_complete { Scheme::Generalised(leading) } else { Scheme::Recursive(leading) };
        self.tree.binders[this].shape = shape;
        self.tree.binders[this].arity = layers.len() as u32;

        let body = body(self, &layers, result_shape);
        let body = self.enclose(body);
        self.names.leave(mark);
        self.close(
            Function { this, layers, capture, result, result_shape, body, syntax: Some(id) },
            shape,
            span,
        )
    }

    /// A variable where a universal type is expected. A generalised one is instantiated anew.
    pub(super) fn abstract_variable(&mut self, id: ExprId, expected: ShapeId) -> NodeId {
        let ast::Expr { ref kind, span } = self.ast.exprs[id];
        let scheme = if let ExprKind::Name(symbol) = *kind { self.scheme_of(symbol) } else { None };
        let is_instantiated = scheme.is_some_and(|(binder, scheme)| match scheme {
            Scheme::Generalised(count @ 1..) => count < self.tree.binders[binder].arity,
            _ => !self.is_forall(self.tree.binders[binder].shape) && scheme != Scheme::FirstClass,
        });
        if !is_instantiated {
            return match scheme {
                Some((binder, Scheme::Generalised(_))) => {
                    self.node(NodeKind::Var(binder), self.tree.binders[binder].shape, span)
                }
                _ => self.application(id),
            };
        }
        let mut header = Header { layers: Vec::new(), expected: Some(expected) };
        self.implicit_layers(&mut header, span);
        let result_shape = header.expected.unwrap_or(expected);
        let shape = self.shape_of(&header.layers, result_shape);
        let this = self.binder(BinderKind::SelfReference, None, span, shape);
        let body = self.check(id, result_shape);
        let function = Function {
            this,
            layers: header.layers,
            capture: None,
            result: None,
            result_shape,
            body,
            syntax: None,
        };
        self.close(function, shape, span)
    }

    pub(super) fn shape_of(&mut self, layers: &[Layer], result: ShapeId) -> ShapeId {
        layers.iter().rev().fold(result, |body, layer| {
            let domain = self.tree.binders[layer.binder].shape;
            self.shape(match layer.sort {
                Sort::Term => Shape::Function(domain, body),
                Sort::Type => Shape::Forall { var: layer.binder, bound: domain, body },
            })
        })
    }

    /// Takes the function's quantifiers out of scope.
    pub(super) fn close(&mut self, function: Function, shape: ShapeId, span: Span) -> NodeId {
        let level = self.level;
        let quantifiers = function.layers.iter().filter(|layer| layer.sort == Sort::Type);
        self.decide_fields_under(quantifiers.clone().count() as u32);
        for layer in quantifiers {
            self.states[layer.binder].is_in_scope = false;
            self.level.0 -= 1;
        }
        if self.level != level {
            self.seal(shape, span);
        }
        self.node(NodeKind::Function(Box::new(function)), shape, span)
    }

    fn term_layer(
        &mut self,
        header: &mut Header,
        syntax: &ast::Function,
        parameter: Option<&ast::Parameter>,
        span: Span,
    ) {
        self.implicit_layers(header, span);
        let (domain, result) = match header.expected.map(|expected| self.view(expected)) {
            Some(Shape::Function(domain, result)) => (Some(domain), Some(result)),
            Some(Shape::Error) => (header.expected, header.expected),
            _ => (None, None),
        };
        let written = parameter
            .and_then(|parameter| parameter.annotation)
            .map(|annotation| self.in_signature(annotation, syntax));
        let shape = match (parameter, written) {
            (None, _) => ShapeId::base(Base::Unit),
            (_, Some(written)) => self.tree.written[written].shape,
            (Some(_), None) => domain.unwrap_or_else(|| self.unknown()),
        };
        let binder = self.binder(
            BinderKind::Parameter,
            parameter.and_then(|parameter| parameter.name.symbol),
            span,
            shape,
        );
        self.declare(binder);
        header.layers.push(Layer { sort: Sort::Term, binder, written, is_implicit: false });
        header.expected = result;
    }

    fn type_layer(&mut self, header: &mut Header, parameter: &ast::TypeParameter) {
        let layer = self.written_quantifier(parameter);
        self.declare(layer.binder);
        self.quantifier_layer(header, layer, parameter.span);
    }

    /// It is in scope until its function is [closed](Self::close), and is not declared yet.
    pub(super) fn written_quantifier(&mut self, parameter: &ast::TypeParameter) -> Layer {
        self.level.0 += 1;
        let (binder, written) = self.type_parameter(parameter);
        self.states[binder].is_in_scope = true;
        Layer { sort: Sort::Type, binder, written, is_implicit: false }
    }

    /// Adds the quantifiers that the context expects next.
    fn implicit_layers(&mut self, header: &mut Header, span: Span) {
        while let Some(Shape::Forall { var, bound, .. }) =
            header.expected.map(|expected| self.view(expected))
        {
            self.level.0 += 1;
            let binder = self.copy_variable(var, bound, self.level);
            self.quantifier_layer(
                header,
                Layer { sort: Sort::Type, binder, written: None, is_implicit: true },
                span,
            );
        }
    }

    fn quantifier_layer(&mut self, header: &mut Header, layer: Layer, span: Span) {
        self.states[layer.binder].is_in_scope = true;
        header.layers.push(layer);
        header.expected = match header.expected.map(|expected| self.view(expected)) {
            Some(Shape::Forall { var, bound, body }) => {
                if layer.written.is_none() {
                    self.tree.binders[layer.binder].shape = bound;
                    self.states[layer.binder].is_opaque = self.states[var].is_opaque;
                }
                let own = self.shape(Shape::Var(layer.binder));
                Some(self.substitute(body, &[(var, own)], span))
            }
            _ => None,
        };
    }
}
