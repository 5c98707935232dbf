//! Constructors and tuples.

use reach_core::{ParameterSort, Sort};
use smallvec::SmallVec;

use super::counted;
use super::tree::{Case, Data, DeclarationId, Head};
use crate::shapes::Shaper;
use crate::shapes::names::{Meaning, Namespace};
use crate::shapes::tree::{
    BinderId, BinderKind, Function, Layer, NodeId, NodeKind, Shape, ShapeId,
};
use crate::syntax::ast::{ExprId, ExprKind, Symbol, TypeArgument};
use crate::{Code, Diagnostic, Span};

impl Shaper<'_> {
    pub(in crate::shapes) fn case_of(&self, symbol: Symbol) -> Option<Case> {
        match self.names.find(Namespace::Values, symbol, 0)? {
            &Meaning::Constructor(case) => Some(case),
            _ => None,
        }
    }

    pub(in crate::shapes) fn tuple(
        &mut self,
        parts: &[ExprId],
        expected: Option<ShapeId>,
        span: Span,
    ) -> NodeId {
        let guides = match expected.map(|expected| self.view(expected)) {
            Some(Shape::Data(Head::Tuple, list)) if self.tree.lists[list].len() == parts.len() => {
                self.tree.lists[list].to_vec()
            }
            _ => Vec::new(),
        };
        let part = |(index, &part)| {
            let guide: Option<ShapeId> = guides.get(index).copied();
            let node = self.check_or_infer(part, guide);
            (node, guide.unwrap_or(self.tree.nodes[node].shape))
        };
        let (values, shapes) = parts.iter().enumerate().map(part).unzip();
        self.tuple_of(values, shapes, span)
    }

    pub(super) fn tuple_of(
        &mut self,
        values: Vec<NodeId>,
        shapes: Vec<ShapeId>,
        span: Span,
    ) -> NodeId {
        let shape = self.data_shape(Head::Tuple, shapes);
        self.data_node(Data::Construct(Case::only(Head::Tuple), values), shape, span)
    }

    /// The expression `id`, if it is a constructor with any of its arguments.
    pub(in crate::shapes) fn construction(
        &mut self,
        id: ExprId,
        expected: Option<ShapeId>,
    ) -> Option<NodeId> {
        let (exprs, mut head, mut lists) = (&self.ast.exprs, id, SmallVec::<[_; 2]>::new());
        while let ExprKind::Call(callee, ref arguments) = exprs[head].kind {
            lists.push(arguments);
            head = self.unwrapped(callee);
        }
        let (applied, mut types) = (exprs[head].span, None::<&[TypeArgument]>);
        if let ExprKind::TypeApply(callee, ref arguments) = exprs[head].kind {
            (head, types) = (self.unwrapped(callee), Some(&arguments[..]));
        }
        let ExprKind::Name(symbol) = exprs[head].kind else { return None };
        let case @ Case { head: Head::Declared(data), .. } = self.case_of(symbol)? else {
            return None;
        };
        let (span, constructor) = (exprs[id].span, self.tree.constructor(case)?);
        let (declared, count) = (constructor.span, constructor.fields.len());
        self.tree.type_uses.push((exprs[head].span, declared));
        let arguments: Vec<ExprId> = lists.into_iter().rev().flatten().copied().collect();
        if arguments.len() > count {
            return Some(self.wrong_count(case, arguments.len(), span));
        }

        let written = types.map(|types| self.constructed_type(data, types, applied));
        let guide = expected.filter(|_| arguments.len() == count);
        let shape = match written.map(|written| self.tree.written[written].shape) {
            Some(shape) => shape,
            None => self.instance(data, guide),
        };
        let fields = self.field_shapes(case, shape, span);
        let mut values = self.arguments(&arguments, &fields);
        let (mut bindings, mut layers) = (Vec::new(), Vec::new());
        if values.len() < count {
            for value in &mut values {
                let variable = self.variable_for(*value, &mut bindings);
                *value = self.use_of(variable, self.tree.nodes[*value].span);
            }
            for &field in &fields[values.len()..] {
                let binder = self.binder(BinderKind::Parameter, None, span, field);
                layers.push(Layer { sort: Sort::Term, binder, written: None, is_implicit: false });
                values.push(self.use_of(binder, span));
            }
        }
        let mut node = self.data_node(Data::Construct(case, values), shape, span);
        if let Some(written) = written {
            node = self.node(NodeKind::Ascribe(node, written), shape, span);
        }
        if !layers.is_empty() {
            let (this, whole) = self.made_up_self(&layers, shape, span);
            node = self.made_up_function(this, layers, node, whole);
        }
        Some(self.with_bindings(bindings, node, span))
    }

    /// Function literals wait for the other arguments, which may tell their parameters' shapes.
    fn arguments(&mut self, arguments: &[ExprId], fields: &[ShapeId]) -> Vec<NodeId> {
        let mut values = vec![None; arguments.len()];
        for takes_functions in [false, true] {
            for ((&argument, &field), value) in arguments.iter().zip(fields).zip(&mut values) {
                let kind = &self.ast.exprs[self.unwrapped(argument)].kind;
                if matches!(kind, ExprKind::Function(_)) == takes_functions {
                    *value = Some(self.check(argument, field));
                }
            }
        }
        values.into_iter().flatten().collect()
    }

    /// The self-reference and the shape of a function that the source does not have.
    pub(super) fn made_up_self(
        &mut self,
        layers: &[Layer],
        result: ShapeId,
        span: Span,
    ) -> (BinderId, ShapeId) {
        let shape = self.shape_of(layers, result);
        let this = self.binder(BinderKind::SelfReference, None, span, shape);
        self.tree.binders[this].arity = layers.len() as u32;
        (this, shape)
    }

    pub(super) fn made_up_function(
        &mut self,
        this: BinderId,
        layers: Vec<Layer>,
        body: NodeId,
        shape: ShapeId,
    ) -> NodeId {
        let result_shape = self.tree.nodes[body].shape;
        let function = Function {
            this,
            layers,
            capture: None,
            result: None,
            result_shape,
            body,
            syntax: None,
        };
        self.node(NodeKind::Function(Box::new(function)), shape, self.tree.binders[this].span)
    }

    /// `known` if that is a use of the declaration, and otherwise one with unknown arguments.
    pub(super) fn instance(&mut self, id: DeclarationId, known: Option<ShapeId>) -> ShapeId {
        let head = Head::Declared(id);
        known
            .filter(|&it| matches!(self.view(it), Shape::Data(found, _) if found == head))
            .unwrap_or_else(|| {
                let count = self.tree.declarations[id].parameters_of(ParameterSort::Type).count();
                let arguments = (0..count).map(|_| self.unknown()).collect();
                self.data_shape(head, arguments)
            })
    }

    /// The shapes of the fields that `case` has in a value of `shape`.
    pub(super) fn field_shapes(&mut self, case: Case, shape: ShapeId, span: Span) -> Vec<ShapeId> {
        let arguments = match self.expose(shape) {
            Shape::Data(_, list) => self.tree.lists[list].to_vec(),
            _ => Vec::new(),
        };
        let (Head::Declared(id), Some(constructor)) = (case.head, self.tree.constructor(case))
        else {
            return arguments;
        };
        let parameters = self.tree.declarations[id].parameters_of(ParameterSort::Type);
        let arguments = arguments.into_iter().chain(std::iter::repeat(ShapeId::error()));
        let by: Vec<_> = parameters.zip(arguments).collect();
        let fields = constructor.fields.iter().map(|it| self.tree.written[it.ty.written].shape);
        let fields: Vec<_> = fields.collect();
        fields.into_iter().map(|field| self.substitute(field, &by, span)).collect()
    }

    /// The one at `index` among them, which has to be there.
    pub(super) fn field_shape(
        &mut self,
        case: Case,
        index: usize,
        shape: ShapeId,
        span: Span,
    ) -> ShapeId {
        let Shape::Data(head, list) = self.expose(shape) else { return ShapeId::error() };
        let (Head::Declared(id), Some(constructor)) = (head, self.tree.constructor(case)) else {
            return self.tree.lists[list][index];
        };
        let parameters = self.tree.declarations[id].parameters_of(ParameterSort::Type);
        let by: Vec<_> = parameters.zip(self.tree.lists[list].iter().copied()).collect();
        self.substitute(self.tree.written[constructor.fields[index].ty.written].shape, &by, span)
    }

    /// Reports that the constructor or pattern at `span` has `given` fields.
    pub(super) fn wrong_count(&mut self, case: Case, given: usize, span: Span) -> NodeId {
        let Some(constructor) = self.tree.constructor(case) else { unreachable!("it is declared") };
        let name = self.ast.symbols.name(constructor.symbol);
        let message = format!("`{name}` has {}", counted(constructor.fields.len(), "field"));
        let mut error = Diagnostic::new(Code::Type, message, span, format!("{given} given"))
            .label(constructor.span, "declared here");
        if constructor.fields.is_empty() {
            error = error.note("a constructor without fields has no parentheses");
        }
        self.error_node(error)
    }
}
