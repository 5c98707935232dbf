//! Lifting each `scoped` allocation to a `val` of its block, in order of evaluation.

use super::Shaper;
use super::tree::{BinderKind, Block, Node, NodeId, NodeKind, Placement, Statement, Val};
use crate::deeper;

impl Shaper<'_> {
    /// Records whether a new node has a `scoped` that its block has to take.
    pub(super) fn note_scoped(&mut self, node: NodeId) {
        let inherits = || {
            !self.unlifted.is_empty()
                && self.tree.operands(node).iter().any(|operand| self.unlifted.contains(operand))
        };
        if self.is_scoped(node) || inherits() {
            self.unlifted.insert(node);
        }
    }

    /// `node` as a scope of its own: a function's body, a branch, or the right side of `&&` or `||`.
    pub(super) fn enclose(&mut self, node: NodeId) -> NodeId {
        if !self.unlifted.contains(&node) {
            return node;
        }
        let mut block = Block { statements: Vec::new(), result: Some(node) };
        self.lift(node, &mut block.statements);
        self.node(
            NodeKind::Block(Box::new(block)),
            self.tree.nodes[node].shape,
            self.tree.nodes[node].span,
        )
    }

    /// Moves each `scoped` of `node`, and what is evaluated before it, to statements in `out`.
    pub(super) fn lift(&mut self, node: NodeId, out: &mut Vec<Statement>) {
        self.lift_initialiser(node, out);
        if self.is_scoped(node) {
            self.name(node, out);
        }
    }

    /// The same, but `node` itself may stay a scoped allocation.
    pub(super) fn lift_initialiser(&mut self, node: NodeId, out: &mut Vec<Statement>) {
        if !self.unlifted.remove(&node) {
            return;
        }
        self.split_application(node);
        let operands = self.tree.operands(node);
        let Some(last) = operands.iter().rposition(|operand| self.unlifted.contains(operand))
        else {
            return;
        };
        for (index, &operand) in operands[..=last].iter().enumerate() {
            deeper(|| self.lift(operand, out));
            if index < last && !self.tree.is_value(operand) {
                self.name(operand, out);
            }
        }
    }

    /// If a call may have an effect before its last scoped argument, makes that part the head.
    fn split_application(&mut self, node: NodeId) {
        let NodeKind::Apply(head, arguments) = &self.tree.nodes[node].kind else { return };
        let is_unlifted = |argument: &super::tree::Argument| {
            argument.term().is_some_and(|term| self.unlifted.contains(&term))
        };
        let Some(last) =
            arguments.iter().rposition(is_unlifted).filter(|&last| last >= self.tree.arity(*head))
        else {
            return;
        };
        let (early, late) =
            (NodeKind::Apply(*head, arguments[..last].into()), arguments[last..].into());
        let head = self.node(early, arguments[last - 1].applied, self.tree.nodes[node].span);
        self.tree.nodes[node].kind = NodeKind::Apply(head, late);
    }

    /// Binds `node` in `out`, and leaves the variable in its place.
    fn name(&mut self, node: NodeId, out: &mut Vec<Statement>) {
        let Node { shape, span, .. } = self.tree.nodes[node];
        let binder = self.binder(BinderKind::Temporary, None, span, shape);
        let kind = std::mem::replace(&mut self.tree.nodes[node].kind, NodeKind::Var(binder));
        let init = self.tree.nodes.push(Node { kind, shape, span });
        self.field_has_moved(node, init);
        out.push(Statement::Val(Val {
            binder,
            annotation: None,
            init,
            generalised: None,
            more_names: 0,
        }));
    }

    fn is_scoped(&self, node: NodeId) -> bool {
        matches!(self.tree.nodes[node].kind, NodeKind::NewRef { placement: Placement::Scoped, .. })
    }
}
