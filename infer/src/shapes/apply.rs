//! The shapes of variables and applications, and the type arguments that they leave out.

use smallvec::SmallVec;

use super::names::{Meaning, Namespace};
use super::statement::Ending;
use super::tree::{
    Argument, ArgumentKind, BinderId, BinderKind, Block, NodeId, NodeKind, Shape, ShapeId,
    WrittenId,
};
use super::{Scheme, Shaper};
use crate::syntax::ast::{self, ExprId, ExprKind, Symbol, TypeArgument};
use crate::{Code, Diagnostic, Span};

/// An application whose arguments are being gathered.
struct Spine {
    head: NodeId,
    arguments: SmallVec<[Argument; 4]>,
    /// The shape and the extent of the head with those arguments.
    shape: ShapeId,
    span: Span,
    scheme: Scheme,
    /// Function literals wait for the other arguments, which may tell their parameters' shapes.
    waiting: Vec<(usize, ExprId, ShapeId)>,
    /// Type arguments, with the bounds that they have to meet once they are known.
    bounded: Vec<(ShapeId, ShapeId)>,
}

impl Shaper<'_> {
    pub(super) fn scheme_of(&self, symbol: Symbol) -> Option<(BinderId, Scheme)> {
        match *self.names.find(Namespace::Values, symbol, 0)? {
            Meaning::Value(binder) if self.is_member(binder) => Some((binder, Scheme::FirstClass)),
            Meaning::Value(binder) => Some((binder, self.states[binder].scheme)),
            _ => None,
        }
    }

    pub(super) fn application(&mut self, id: ExprId) -> NodeId {
        if let ExprKind::Name(symbol) = self.ast.exprs[id].kind
            && let Some((_, Scheme::FirstClass)) = self.scheme_of(symbol)
        {
            return self.variable(symbol, self.ast.exprs[id].span).0;
        }
        let mut lists = SmallVec::<[ExprId; 2]>::new();
        let mut head = id;
        while let ExprKind::Call(callee, _) | ExprKind::TypeApply(callee, _) =
            self.ast.exprs[head].kind
        {
            lists.push(head);
            head = self.unwrapped(callee);
        }
        let mut spine = match self.ast.exprs[head].kind {
            ExprKind::Name(symbol) => {
                let (head, scheme) = self.variable(symbol, self.ast.exprs[head].span);
                Spine { scheme, ..self.spine(head) }
            }
            ExprKind::Block(ref statements)
                if lists.last().is_some_and(|&list| {
                    matches!(self.ast.exprs[list].kind, ExprKind::TypeApply(..))
                }) && let Some(spine) =
                    self.generic_block(statements, self.ast.exprs[head].span) =>
            {
                spine
            }
            _ => {
                let head = self.expr(head, None);
                self.spine(head)
            }
        };
        for &list in lists.iter().rev() {
            match &self.ast.exprs[list].kind {
                ExprKind::Call(_, arguments) => {
                    arguments.iter().for_each(|&argument| self.term_argument(&mut spine, argument))
                }
                ExprKind::TypeApply(_, arguments) => {
                    arguments.iter().for_each(|argument| self.type_argument(&mut spine, argument))
                }
                _ => {}
            }
            spine.span = self.ast.exprs[list].span;
        }
        while matches!(spine.scheme, Scheme::Generalised(1..) | Scheme::Recursive(1..))
            && self.pass_type(&mut spine, None)
        {}
        self.finish(spine)
    }

    /// `node`, applied to as many inferred type arguments as it takes.
    pub(super) fn instantiate(&mut self, node: NodeId) -> NodeId {
        if !self.is_forall(self.tree.nodes[node].shape) {
            return node;
        }
        let mut spine = self.spine(node);
        while self.pass_type(&mut spine, None) {}
        self.finish(spine)
    }

    fn spine(&self, node: NodeId) -> Spine {
        let (shape, span) = (self.tree.nodes[node].shape, self.tree.nodes[node].span);
        let (head, arguments) = match &self.tree.nodes[node].kind {
            NodeKind::Apply(head, arguments) => (*head, arguments.iter().cloned().collect()),
            _ => (node, SmallVec::new()),
        };
        Spine {
            head,
            arguments,
            shape,
            span,
            scheme: Scheme::FirstClass,
            waiting: Vec::new(),
            bounded: Vec::new(),
        }
    }

    /// A block that ends in a generic name from outside is as generic, for type arguments to follow.
    fn generic_block(&mut self, statements: &[ast::Statement], span: Span) -> Option<Spine> {
        let (last, before) = statements.split_last()?;
        let ast::StatementKind::Expr(result) = last.kind else { return None };
        let ast::Expr { ref kind, span: place } = self.ast.exprs[self.unwrapped(result)];
        let symbol = match *kind {
            ExprKind::Name(symbol) => symbol,
            ExprKind::Block(ref inner) if before.is_empty() => {
                return crate::deeper(|| self.generic_block(inner, span));
            }
            _ => return None,
        };
        let is_name = |name: &ast::Binder| name.symbol == Some(symbol);
        let hides = |statement: &ast::Statement| {
            !matches!(statement.kind, ast::StatementKind::Alias { .. })
                && self.ast.defined_by(&statement.kind).iter().any(is_name)
        };
        if !matches!(self.scheme_of(symbol)?.1, Scheme::Generalised(1..))
            || before.iter().any(hides)
        {
            return None;
        }
        let (mark, mut block) = (self.names.mark(), Block::default());
        self.body(before, Ending::Continued, last.span.end, &mut block);
        self.names.leave(mark);
        let (result, scheme) = self.variable(symbol, place);
        block.result = Some(result);
        let head = self.node(NodeKind::Block(Box::new(block)), self.tree.nodes[result].shape, span);
        Some(Spine { scheme, ..self.spine(head) })
    }

    fn variable(&mut self, symbol: Symbol, span: Span) -> (NodeId, Scheme) {
        let binder = self.resolve(symbol, 0, span);
        if let Some(member) = binder.and_then(|binder| self.use_of_member(binder, span)) {
            return (member, Scheme::FirstClass);
        }
        let head = match binder {
            Some(binder) if self.tree.binders[binder].kind == BinderKind::Quantifier => {
                let message = format!(
                    "`{}` is a qualifier variable, not a value",
                    self.ast.symbols.name(symbol)
                );
                let diagnostic = Diagnostic::new(Code::Type, message, span, "used as a value");
                self.error_node(diagnostic.label(self.tree.binders[binder].span, "bound here"))
            }
            Some(binder) => self.node(NodeKind::Var(binder), self.tree.binders[binder].shape, span),
            None => self.node(NodeKind::Unit, ShapeId::error(), span),
        };
        (head, binder.map_or(Scheme::FirstClass, |binder| self.states[binder].scheme))
    }

    /// `head`, applied to nodes that the source does not have.
    pub(super) fn apply_to(
        &mut self,
        head: NodeId,
        scheme: Scheme,
        arguments: &[NodeId],
    ) -> NodeId {
        let mut spine = Spine { scheme, ..self.spine(head) };
        for &argument in arguments {
            let (shape, span) = (self.tree.nodes[argument].shape, self.tree.nodes[argument].span);
            let (domain, applied) = self.next_parameter(&mut spine, span);
            self.subsume(shape, domain, span);
            spine.arguments.push(Argument { kind: ArgumentKind::Term(argument), applied });
            spine.shape = applied;
        }
        self.finish(spine)
    }

    /// The domain for the argument at `span`, and the shape that passing it gives.
    fn next_parameter(&mut self, spine: &mut Spine, span: Span) -> (ShapeId, ShapeId) {
        if matches!(self.view(spine.shape), Shape::Unknown(_)) {
            self.stop_waiting(spine);
        }
        self.pass_inferred(spine);
        while self.pass_type(spine, None) {}
        match self.expose(spine.shape) {
            Shape::Function(domain, result) => (domain, result),
            Shape::Unknown(_) => {
                let (domain, result) = (self.unknown(), self.unknown());
                let function = self.shape(Shape::Function(domain, result));
                self.subsume(spine.shape, function, spine.span);
                (domain, result)
            }
            found => {
                self.not_applicable(spine, found, span, "argument");
                (ShapeId::error(), ShapeId::error())
            }
        }
    }

    fn term_argument(&mut self, spine: &mut Spine, argument: ExprId) {
        let (domain, result) = self.next_parameter(spine, self.ast.exprs[argument].span);
        let node = if matches!(self.ast.exprs[self.unwrapped(argument)].kind, ExprKind::Function(_))
        {
            spine.waiting.push((spine.arguments.len(), argument, domain));
            spine.head
        } else {
            self.check(argument, domain)
        };
        spine.arguments.push(Argument { kind: ArgumentKind::Term(node), applied: result });
        spine.shape = result;
    }

    fn type_argument(&mut self, spine: &mut Spine, argument: &TypeArgument) {
        let written = match argument {
            TypeArgument::Type(syntax) => self.written(*syntax),
            TypeArgument::Qualifier(qualifier) => {
                let qualifier = self.qualifier(qualifier);
                self.qualified_top(qualifier)
            }
        };
        self.stop_waiting(spine);
        if !self.pass_type(spine, Some(written)) {
            let found = self.view(spine.shape);
            self.not_applicable(spine, found, self.tree.written[written].span, "type argument");
            spine.shape = ShapeId::error();
        }
    }

    /// Instantiates a run of inferred type variables in one substitution. No call is split among
    /// them, so their arguments need no shape of their own.
    fn pass_inferred(&mut self, spine: &mut Spine) {
        let mut by = SmallVec::<[_; 4]>::new();
        while let Scheme::Generalised(count @ 1..) = spine.scheme
            && let Shape::Forall { var, bound, body } = self.view(spine.shape)
            && bound == ShapeId::top()
            && self.tree.binders[var].symbol.is_none()
            && by.len() < by.inline_size()
        {
            by.push((var, self.unknown()));
            (spine.scheme, spine.shape) = (Scheme::Generalised(count - 1), body);
        }
        if !by.is_empty() {
            spine.shape = self.substitute(spine.shape, &by, spine.span);
            let applied = spine.shape;
            let pass = |(_, shape)| Argument { kind: ArgumentKind::Type(shape, None), applied };
            spine.arguments.extend(by.into_iter().map(pass));
        }
    }

    /// Applies the spine to a type, if it takes one.
    fn pass_type(&mut self, spine: &mut Spine, written: Option<WrittenId>) -> bool {
        let Shape::Forall { var, bound, body } = self.expose(spine.shape) else { return false };
        let given = written.map(|written| self.tree.written[written].shape);
        let binder = &self.tree.binders[var];
        let is_qualifier_only = binder.type_symbol.is_none() && binder.symbol.is_some();
        let (shape, applied) = if let Scheme::Recursive(1..) = spine.scheme {
            let own = self.shape(Shape::Var(var));
            given
                .filter(|_| !is_qualifier_only)
                .inspect(|&given| self.subsume(given, own, spine.span));
            (given.filter(|_| is_qualifier_only).unwrap_or(own), body)
        } else {
            let shape =
                given.unwrap_or_else(|| if is_qualifier_only { bound } else { self.unknown() });
            (shape, self.substitute(body, &[(var, shape)], spine.span))
        };
        if let Scheme::Generalised(count) | Scheme::Recursive(count) = &mut spine.scheme {
            *count = count.saturating_sub(1);
        }
        if bound != ShapeId::top() {
            spine.bounded.push((shape, bound));
        }
        spine.arguments.push(Argument { kind: ArgumentKind::Type(shape, written), applied });
        spine.shape = applied;
        true
    }

    fn not_applicable(&mut self, spine: &Spine, found: Shape, argument: Span, what: &str) {
        self.failed = true;
        if found != Shape::Error {
            let label = format!("this is `{}`", self.show(spine.shape));
            let has_arguments = spine.arguments.iter().any(|argument| argument.term().is_some());
            let diagnostic = if has_arguments && what == "argument" {
                Diagnostic::new(Code::Type, "too many arguments", argument, "one too many").label(
                    self.tree.nodes[spine.head].span,
                    format!("gives `{}` without it", self.show(spine.shape)),
                )
            } else {
                let message = format!(
                    "this value takes no {}{what}",
                    if spine.arguments.is_empty() { "" } else { "further " }
                );
                Diagnostic::new(Code::Type, message, spine.span, label)
            };
            self.report_misuse(diagnostic, spine.shape, found);
        }
    }

    fn stop_waiting(&mut self, spine: &mut Spine) {
        for (index, argument, domain) in std::mem::take(&mut spine.waiting) {
            spine.arguments[index].kind = ArgumentKind::Term(self.check(argument, domain));
        }
    }

    fn finish(&mut self, mut spine: Spine) -> NodeId {
        self.stop_waiting(&mut spine);
        for (argument, bound) in spine.bounded {
            self.subsume(argument, bound, spine.span);
        }
        if spine.arguments.is_empty() {
            return spine.head;
        }
        self.node(
            NodeKind::Apply(spine.head, spine.arguments.into_boxed_slice()),
            spine.shape,
            spine.span,
        )
    }
}
