//! What the program has at a span, so that a label can speak of it by name.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::Span;
use crate::shapes::tree::{
    ArgumentKind, BinderId, Node, NodeId, NodeKind, Placement, Shape, Statement, Tree,
};

pub(crate) struct Places<'a> {
    tree: &'a Tree,
    /// The outermost expression at each span.
    nodes: FxHashMap<Span, NodeId>,
    variables: FxHashMap<Span, BinderId>,
    /// The call, by where its argument is.
    calls: FxHashMap<Span, NodeId>,
    /// Where the functions of the calls are.
    heads: FxHashSet<Span>,
    /// Each `val` and `def`, by where its name is, with its initialiser.
    definitions: FxHashMap<Span, NodeId>,
    /// Lifting can put a block around one of these, at the same span.
    scoped: FxHashSet<Span>,
    /// The top-level functions after their names, in source order.
    helpers: Vec<Span>,
}

impl<'a> Places<'a> {
    pub(crate) fn new(tree: &'a Tree) -> Self {
        let (nodes, variables, calls, heads, definitions, scoped, helpers) = Default::default();
        let mut places =
            Self { tree, nodes, variables, calls, heads, definitions, scoped, helpers };
        places.define(&tree.body.statements);
        for (id, node) in tree.nodes.iter() {
            match &node.kind {
                // An operand that was lifted leaves a nameless variable in its place.
                &NodeKind::Var(binder) if tree.binders[binder].symbol.is_none() => continue,
                &NodeKind::Var(binder) => _ = places.variables.insert(node.span, binder),
                NodeKind::NewRef { placement: Placement::Scoped, .. } => {
                    _ = places.scoped.insert(node.span)
                }
                NodeKind::Block(block) => places.define(&block.statements),
                NodeKind::Apply(head, arguments) => {
                    let terms = arguments.iter().filter_map(|argument| argument.term());
                    places.heads.extend(terms.clone().next().map(|_| tree.nodes[*head].span));
                    places.calls.extend(terms.map(|term| (tree.nodes[term].span, id)));
                }
                _ => {}
            }
            places.nodes.insert(node.span, id);
        }
        for statement in &tree.body.statements {
            if let Statement::Val(val) = statement
                && let Node { kind: NodeKind::Function(_), span, .. } = tree.nodes[val.init]
            {
                places.helpers.push(Span { start: tree.binders[val.binder].span.end, ..span });
            }
        }
        places
    }

    fn define(&mut self, statements: &[Statement]) {
        for statement in statements {
            if let Statement::Val(val) = statement {
                self.definitions.insert(self.tree.binders[val.binder].span, val.init);
            }
        }
    }

    pub(crate) fn kind(&self, span: Span) -> Option<&'a NodeKind> {
        Some(&self.tree.nodes[*self.nodes.get(&span)?].kind)
    }

    pub(super) fn is_cell(&self, span: Span) -> bool {
        self.nodes.get(&span).is_some_and(|&node| matches!(self.tree.shape(node), Shape::Ref(_)))
    }

    pub(super) fn is_scoped_allocation(&self, span: Span) -> bool {
        self.scoped.contains(&span)
    }

    /// The binder whose name is used at `span`.
    pub(super) fn variable(&self, span: Span) -> Option<BinderId> {
        self.variables.get(&span).copied()
    }

    /// The variable that is used at `span`, or whose cell is read there.
    pub(super) fn source(&self, span: Span) -> Option<BinderId> {
        match self.kind(span)? {
            &NodeKind::Deref(cell) => self.variable(self.tree.nodes[cell].span),
            _ => self.variable(span),
        }
    }

    pub(crate) fn is_called(&self, span: Span) -> bool {
        self.heads.contains(&span)
    }

    /// The call that `argument` is passed in.
    pub(super) fn call_of(&self, argument: Span) -> Option<Span> {
        Some(self.tree.nodes[*self.calls.get(&argument)?].span)
    }

    /// A demand on a quantifier's instance has no argument of its own, and stands at the call.
    pub(super) fn is_whole_call(&self, span: Span) -> bool {
        self.call_of(span).is_none()
            && self.variable(span).is_none()
            && matches!(self.kind(span), Some(NodeKind::Apply(..)))
    }

    /// The call that `span` is an argument of, or else is.
    fn application(&self, span: Span) -> Option<&'a NodeKind> {
        Some(&self.tree.nodes[*self.calls.get(&span).or(self.nodes.get(&span))?].kind)
    }

    /// The function that is called with the argument, or by the call, at `span`.
    pub(crate) fn callee(&self, span: Span) -> Option<BinderId> {
        let &NodeKind::Apply(head, _) = self.application(span)? else { return None };
        self.variable(self.tree.nodes[head].span)
    }

    /// The qualifiers that are written in the type arguments of that call.
    pub(super) fn written_instances(&self, span: Span) -> Vec<Span> {
        let Some(NodeKind::Apply(_, arguments)) = self.application(span) else { return Vec::new() };
        let qualifiers = arguments.iter().filter_map(|argument| match argument.kind {
            ArgumentKind::Type(_, written) => self.tree.written[written?].qualifier.as_ref(),
            ArgumentKind::Term(_) => None,
        });
        qualifiers.map(|qualifier| qualifier.span).collect()
    }

    /// The value that the assignment or allocation at `span` stores.
    pub(super) fn stored(&self, span: Span) -> Option<Span> {
        match *self.kind(span)? {
            NodeKind::Assign(_, value) | NodeKind::NewRef { init: value, .. } => {
                Some(self.tree.nodes[value].span)
            }
            _ => None,
        }
    }

    /// The initialiser of the `val` or `def` whose name is at `name`.
    pub(crate) fn initialiser(&self, name: Span) -> Option<Span> {
        Some(self.tree.nodes[*self.definitions.get(&name)?].span)
    }

    /// The top-level function that `span` is inside of.
    pub(super) fn helper(&self, span: Span) -> Option<Span> {
        let next = self.helpers.partition_point(|helper| helper.end < span.end);
        self.helpers.get(next).copied().filter(|helper| helper.contains(span))
    }
}
