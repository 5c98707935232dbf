//! The top-level names whose types no importer can change.

use rustc_hash::FxHashSet;

use crate::Options;
use crate::base::options::Generalisation;
use crate::shapes::data::tree::Head;
use crate::shapes::tree::{Shape, ShapeId, Statement, Tree};

/// By top-level statement, the first one that can no longer change its type.
///
/// A `val` of an imported file is closed at the end of that file, and so is a definition that
/// `mentions` only what is closed. A function inside a `val` has no instances to serve its callers
/// with, so such a `val` stays open.
pub(super) fn closings<'a>(
    tree: &Tree,
    options: &Options,
    mentions: impl Fn(usize) -> &'a [usize],
) -> Vec<usize> {
    let mut closings = vec![usize::MAX; tree.body.statements.len()];
    if options.generalisation == Generalisation::Shapes {
        return closings;
    }
    for pair in tree.files.windows(2) {
        let end = pair[1].first;
        for index in pair[0].first..end {
            let Statement::Val(val) = &tree.body.statements[index] else { continue };
            let is_closed = if tree.is_definition(val) {
                mentions(index).iter().all(|&mention| closings[mention] <= end)
            } else {
                !has_function(tree, tree.binders[val.binder].shape)
            };
            if is_closed {
                closings[index] = end;
            }
        }
    }
    closings
}

fn has_function(tree: &Tree, shape: ShapeId) -> bool {
    let (mut pending, mut seen) = (vec![shape], FxHashSet::default());
    while let Some(shape) = pending.pop() {
        match tree.shapes[shape] {
            _ if !seen.insert(shape) => {}
            Shape::Function(..) | Shape::Forall { .. } => return true,
            Shape::Ref(referent) => pending.push(referent),
            Shape::Data(head, parts) => {
                pending.extend(&tree.lists[parts]);
                if let Head::Declared(id) = head {
                    let fields =
                        tree.declarations[id].constructors.iter().flat_map(|it| &it.fields);
                    pending.extend(fields.map(|field| tree.written[field.ty.written].shape));
                }
            }
            _ => {}
        }
    }
    false
}
