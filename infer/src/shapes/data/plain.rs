//! Which shapes are plain.

use reach_core::ParameterSort;
use rustc_hash::FxHashMap;

use super::tree::{DeclarationId, Head, ShapeListId};
use crate::base::index::Id;
use crate::deeper;
use crate::shapes::Shaper;
use crate::shapes::tree::{BinderId, Shape, ShapeId, Tree};

impl Tree {
    /// The parts of data that have to be plain for it to be, or `None` if it never is.
    fn deciding_parts(&self, head: Head, parts: ShapeListId) -> Option<Vec<ShapeId>> {
        let Head::Declared(id) = head else { return Some(self.lists[parts].to_vec()) };
        let declaration = &self.declarations[id];
        let needed = declaration.plain_if.as_ref()?;
        let arguments = declaration.parameters_of(ParameterSort::Type).zip(&self.lists[parts]);
        Some(arguments.filter(|(var, _)| needed.contains(var)).map(|(_, &shape)| shape).collect())
    }

    /// Adds to `needed` the type variables that have to be plain for a written `shape` to be.
    fn plain_if(&self, shape: ShapeId, needed: &mut Vec<BinderId>) -> Option<()> {
        match self.shapes[shape] {
            Shape::Base(_) => {}
            Shape::Var(var) => needed.push(var),
            Shape::Data(head, parts) => {
                for part in self.deciding_parts(head, parts)? {
                    deeper(|| self.plain_if(part, needed))?;
                }
            }
            _ => return None,
        }
        Some(())
    }

    /// Whether a written `shape` is plain, whatever its type variables stand for.
    pub(super) fn is_always_plain(&self, shape: ShapeId) -> bool {
        let mut needed = Vec::new();
        self.plain_if(shape, &mut needed).is_some() && needed.is_empty()
    }

    /// Each of `group` starts as always plain, and conditions only grow until the fields add none.
    /// It stops early if it uses up `work`.
    pub(super) fn settle_plainness(&mut self, group: &[DeclarationId], work: &mut usize) {
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) && *work > 0 {
            for &id in group {
                let mut fields =
                    self.declarations[id].constructors.iter().flat_map(|it| &it.fields);
                let mut needed = Vec::new();
                let may_be = fields.try_for_each(|it| {
                    *work = work.saturating_sub(1);
                    self.plain_if(self.written[it.ty.written].shape, &mut needed)
                });
                needed.sort_unstable();
                needed.dedup();
                let condition = may_be.map(|()| needed);
                if condition != self.declarations[id].plain_if {
                    self.declarations[id].plain_if = condition;
                    has_grown = true;
                }
            }
        }
    }

    fn decide_plain(&mut self, shape: ShapeId) -> bool {
        if let Shape::Data(head, parts) = self.shapes[shape]
            && self.plain[parts.index()].is_none()
        {
            let deciding = self.deciding_parts(head, parts);
            let is_plain = deciding
                .is_some_and(|parts| parts.into_iter().all(|it| deeper(|| self.decide_plain(it))));
            self.plain[parts.index()] = Some(is_plain);
        }
        self.is_plain(shape)
    }
}

impl Shaper<'_> {
    /// Records what can be known of data only once no shape is unknown, and no name is to come.
    pub(in crate::shapes) fn finish_data(&mut self) {
        let tree = &mut self.tree;
        if tree.lists.len() == 0 {
            return;
        }
        tree.plain = vec![None; tree.lists.len()];
        (0..tree.shapes.len()).for_each(|shape| _ = tree.decide_plain(ShapeId::new(shape)));
        let (symbols, own) = (&self.ast.symbols, tree.own_start());
        let variables = tree.binders.iter().filter(|(_, binder)| binder.span.start >= own);
        let others = variables
            .filter_map(|(_, binder)| binder.type_symbol)
            .chain(tree.aliases.keys().copied());
        let declared = tree.declarations.iter().filter_map(|(_, it)| it.written_as.clone());
        let mut counts = FxHashMap::<String, usize>::default();
        for name in others.map(|symbol| symbols.name(symbol).into()).chain(declared) {
            *counts.entry(name).or_default() += 1;
        }
        for declaration in tree.declarations.as_mut_slice() {
            let hidden = declaration.written_as.take_if(|name| counts[name] > 1);
            if let Some(symbol) = hidden.and_then(|name| symbols.find(&name)) {
                tree.aliases.entry(symbol).and_modify(|alias| alias.is_unique = false);
            }
        }
    }
}
