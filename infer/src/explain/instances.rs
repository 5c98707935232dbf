//! The instances of a program, and the uses that have each.

use reach_solver::Atom;

use crate::Span;
use crate::constraints::draft::{DraftKind, Statement};
use crate::constraints::types::TyId;
use crate::search::Inferred;
use crate::shapes::tree::BinderId;

pub(crate) struct Instance {
    pub definition: BinderId,
    pub atom: Atom,
    pub ty: TyId,
    /// A use inside another instance has its place in the original.
    pub uses: Vec<Span>,
}

/// In the order of their atoms.
pub(crate) fn instances(Inferred { tree, generated, .. }: &Inferred) -> Vec<Instance> {
    let blocks = generated.drafts.iter().filter_map(|(_, draft)| match &draft.kind {
        DraftKind::Block(block, _) => Some(&**block),
        _ => None,
    });
    let instance = |statement: &Statement| {
        let &Statement::Val(atom, mut term) = statement else { return None };
        let definition =
            generated.source(atom).filter(|_| generated.original(atom, tree) != atom)?;
        while let DraftKind::Widen { term: inner, .. } = generated.drafts[term].kind {
            term = inner;
        }
        let DraftKind::Function(function) = &generated.drafts[term].kind else { return None };
        Some(Instance { definition, atom, ty: function.ty, uses: Vec::new() })
    };
    let statements = blocks.chain([&generated.body]).flat_map(|block| &block.statements);
    let mut instances: Vec<_> = statements.filter_map(instance).collect();
    instances.sort_unstable_by_key(|it| it.atom);
    for (_, draft) in generated.drafts.iter() {
        if let DraftKind::Var(atom) = draft.kind
            && let Ok(index) = instances.binary_search_by_key(&atom, |it| it.atom)
        {
            instances[index].uses.push(draft.span);
        }
    }
    instances
}
