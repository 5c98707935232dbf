//! What a piece of the shaped tree refers to, and what is written in it.

use super::tree::{
    ArgumentKind, BinderId, BinderKind, Block, NodeId, NodeKind, Parts, Qualifier, Shape, ShapeId,
    Statement, Tree, Val, Written, WrittenId,
};
use crate::deeper;

/// The contents of some statements and expressions.
#[derive(Debug, Default)]
pub(crate) struct Contents {
    pub nodes: usize,
    /// The binders that terms and qualifiers name, with repeats.
    pub mentions: Vec<BinderId>,
    /// The annotations, and all their parts.
    pub written: Vec<WrittenId>,
    /// The universal shapes that are instantiated at a plain one.
    pub at_plain: Vec<ShapeId>,
}

impl Tree {
    /// Whether `val` is a `def`, a group of them, or a function of an imported file, which cannot be
    /// fitted to its importers. Each use of one may get a copy of it.
    pub(crate) fn is_definition(&self, val: &Val) -> bool {
        let binder = &self.binders[val.binder];
        let is_imported = || binder.span.start < self.own_start() && val.annotation.is_none();
        (binder.kind == BinderKind::Def || self.is_group(val) || is_imported())
            && val.generalised.is_some()
            && matches!(self.nodes[val.init].kind, NodeKind::Function(_))
    }

    /// About how many bytes it has, with the syntax that it is from and the units that it is split into.
    pub(crate) fn footprint(&self) -> usize {
        64 * (self.nodes.len() + self.binders.len())
            + 16 * self.shapes.len()
            + 320 * self.body.statements.len()
    }

    pub(crate) fn add_statement(&self, statement: &Statement, contents: &mut Contents) {
        match statement {
            Statement::Val(val) => {
                self.add_written(val.annotation.map(|(written, _)| written), contents);
                self.add_node(val.init, contents);
            }
            &Statement::Expr(node) => self.add_node(node, contents),
        }
    }

    pub(crate) fn add_node(&self, node: NodeId, contents: &mut Contents) {
        contents.nodes += 1;
        match &self.nodes[node].kind {
            &NodeKind::Var(binder) => return contents.mentions.push(binder),
            NodeKind::Block(block) => return deeper(|| self.add_block(block, contents)),
            NodeKind::Function(function) => {
                function.layers.iter().for_each(|layer| self.add_written(layer.written, contents));
                self.add_written(function.result, contents);
                add_qualifier(function.capture.as_ref(), contents);
                return deeper(|| self.add_node(function.body, contents));
            }
            &NodeKind::Ascribe(_, written) => self.add_written(Some(written), contents),
            &NodeKind::NewRef { referent, .. } => self.add_written(referent, contents),
            NodeKind::Apply(head, arguments) => {
                let mut callee = self.nodes[*head].shape;
                for argument in arguments {
                    if let ArgumentKind::Type(shape, written) = argument.kind {
                        self.add_written(written, contents);
                        contents.at_plain.extend(self.is_plain(shape).then_some(callee));
                    }
                    callee = match self.shapes[callee] {
                        Shape::Forall { body, .. } => body,
                        _ => argument.applied,
                    };
                }
            }
            _ => {}
        }
        deeper(|| self.operands(node).into_iter().for_each(|it| self.add_node(it, contents)));
    }

    fn add_block(&self, block: &Block, contents: &mut Contents) {
        block.statements.iter().for_each(|statement| self.add_statement(statement, contents));
        block.result.into_iter().for_each(|result| self.add_node(result, contents));
    }

    fn add_written(&self, written: Option<WrittenId>, contents: &mut Contents) {
        let mut next = contents.written.len();
        contents.written.extend(written);
        while let Some(&written) = contents.written.get(next) {
            next += 1;
            let Written { parts, qualifier, .. } = &self.written[written];
            add_qualifier(qualifier.as_ref(), contents);
            match *parts {
                Parts::None => {}
                Parts::Ref(referent) => contents.written.push(referent),
                Parts::Data(parts) => {
                    contents.written.extend(self.written_lists[parts].iter().map(|it| it.written));
                }
                Parts::Abstraction { domain, result, .. } => {
                    contents.written.extend(domain.into_iter().chain([result]));
                }
            }
        }
    }
}

fn add_qualifier(qualifier: Option<&Qualifier>, contents: &mut Contents) {
    contents.mentions.extend(qualifier.into_iter().flat_map(|qualifier| &qualifier.binders));
}
