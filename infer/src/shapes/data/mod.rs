//! The shapes of data, and the forms that are written out in terms of others.
//!
//! | module | takes | gives |
//! | --- | --- | --- |
//! | `declare`, `defaults` | `data` | a declaration with every qualifier filled in |
//! | `types` | a written tuple or use of a declaration | an annotation |
//! | `build` | constructors and tuples | the same, with a function around a partial one |
//! | `field` | `e.f` | the same, bound outside any closure that would capture too much for it |
//! | `pattern`, `matching` | `match`, and `val` with a pattern | tests one level deep |
//! | `group`, `forwarded` | `and def` | one recursive function that gives a tuple |
//! | `sugar` | `while`, `==` on `Bool` | a recursive function, and `if` |

mod build;
mod declare;
mod defaults;
mod field;
mod forwarded;
mod group;
mod matching;
mod pattern;
mod plain;
mod sugar;
pub(crate) mod tree;
mod types;

use rustc_hash::FxHashMap;

use self::field::{Closure, Undecided};
use self::group::Member;
use self::tree::{Data, DeclarationId, Head};
use super::Shaper;
use super::tree::{BinderId, BinderKind, NodeId, NodeKind, Shape, ShapeId, Statement, Val};
use crate::Span;
use crate::syntax::ast::Symbol;

/// What only this pass needs to know of data.
#[derive(Default)]
pub(super) struct State {
    /// The records that have each field.
    records: FxHashMap<Symbol, Vec<DeclarationId>>,
    /// The fields that are read of values whose shape is not known yet.
    undecided: Vec<Undecided>,
    /// The functions around the expression at hand, outermost first.
    closures: Vec<Closure>,
    /// The variable that each name made up for a projection is a part of.
    projected: FxHashMap<BinderId, BinderId>,
    /// The members of the groups of `def`s that are being inferred, by where their names are.
    members: FxHashMap<Span, Member>,
}

impl Shaper<'_> {
    pub(super) fn data_shape(&mut self, head: Head, parts: Vec<ShapeId>) -> ShapeId {
        let parts = self.tree.lists.push(parts.into());
        self.shape(Shape::Data(head, parts))
    }

    fn data_node(&mut self, data: Data, shape: ShapeId, span: Span) -> NodeId {
        self.node(NodeKind::Data(Box::new(data)), shape, span)
    }

    fn temporary(&mut self, shape: ShapeId, span: Span) -> BinderId {
        self.binder(BinderKind::Temporary, None, span, shape)
    }

    fn use_of(&mut self, binder: BinderId, span: Span) -> NodeId {
        self.tree.binders[binder].is_used = true;
        self.node(NodeKind::Var(binder), self.tree.binders[binder].shape, span)
    }

    /// A variable for the value of `node`, with an entry in `bindings` unless it is one already.
    fn variable_for(&mut self, node: NodeId, bindings: &mut Vec<(BinderId, NodeId)>) -> BinderId {
        if let NodeKind::Var(binder) = self.tree.nodes[node].kind {
            return binder;
        }
        let binder = self.temporary(self.tree.nodes[node].shape, self.tree.nodes[node].span);
        bindings.push((binder, node));
        binder
    }

    fn with_bindings(
        &mut self,
        bindings: Vec<(BinderId, NodeId)>,
        body: NodeId,
        span: Span,
    ) -> NodeId {
        if bindings.is_empty() {
            return body;
        }
        self.data_node(Data::Let(bindings, body), self.tree.nodes[body].shape, span)
    }

    /// Adds `val binder = init` to `out`, after each `scoped` that `init` has.
    fn push_val(&mut self, binder: BinderId, init: NodeId, out: &mut Vec<Statement>) {
        self.lift_initialiser(init, out);
        let val = Val { binder, annotation: None, init, generalised: None, more_names: 0 };
        out.push(Statement::Val(val));
    }
}

/// "1 field" or "2 fields".
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
