//! Finding the text of a member of a group of `def`s, which is in two places of the shaped tree.

use super::tree::Data;
use crate::shapes::tree::{
    ArgumentKind, BinderId, BinderKind, Function, NodeId, NodeKind, Shape, Tree, Val,
};

/// A member's body, as it is inside the group's function.
pub(crate) struct Forwarded {
    pub body: NodeId,
    /// Each binder around it that the member's own header binds too, with that header's binder.
    pub binders: Vec<(BinderId, BinderId)>,
}

impl Tree {
    /// Whether `val` binds the function that gives all the members of a group.
    pub(crate) fn is_group(&self, val: &Val) -> bool {
        self.binders[val.binder].kind == BinderKind::Temporary && val.generalised.is_some()
    }

    /// What `function`, at `node`, forwards to, if it defines a member of a group.
    pub(crate) fn forwarded(&self, node: NodeId, function: &Function) -> Option<Forwarded> {
        let NodeKind::Function(member) = &self.nodes[*self.members.get(&node)?].kind else {
            return None;
        };
        // The member lacks the leading quantifiers that it shares with the group.
        let layers = member.layers.iter().rev().zip(function.layers.iter().rev());
        let mut binders: Vec<_> = layers.map(|(inner, own)| (inner.binder, own.binder)).collect();
        binders.extend(self.type_arguments_of_group(function.body).into_iter().flatten());
        Some(Forwarded { body: member.body, binders })
    }

    /// The quantifiers of the group that `call` instantiates with a type variable, and those variables.
    fn type_arguments_of_group(&self, call: NodeId) -> Option<Vec<(BinderId, BinderId)>> {
        let (head, arguments) = match &self.nodes[call].kind {
            NodeKind::Apply(head, arguments) => (*head, arguments),
            NodeKind::Data(data) if let Data::Field(all, _) = **data => {
                return self.type_arguments_of_group(all);
            }
            _ => return None,
        };
        let NodeKind::Var(group) = self.nodes[head].kind else {
            return self.type_arguments_of_group(head);
        };
        let (mut shape, mut pairs) = (self.binders[group].shape, Vec::new());
        for argument in arguments {
            if let (Shape::Forall { var, body, .. }, &ArgumentKind::Type(given, _)) =
                (self.shapes[shape], &argument.kind)
            {
                shape = body;
                if let Shape::Var(own) = self.shapes[given] {
                    pairs.push((var, own));
                }
            }
        }
        Some(pairs)
    }
}
