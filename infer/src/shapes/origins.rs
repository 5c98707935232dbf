//! Where each shape comes from. Only the second pass over a program with a type error keeps track.

use rustc_hash::FxHashMap;

use super::Shaper;
use super::tree::{BinderId, Shape, ShapeId};
use crate::Span;

#[derive(Default)]
pub(super) struct Origins {
    by_shape: FxHashMap<ShapeId, Origin>,
    /// The value whose shape is being compared.
    pub site: Span,
    /// The innermost statement around it.
    pub statement: Span,
    /// What the branches around it have to give, each with the first error of one that does not.
    pub branchings: Vec<(ShapeId, Option<usize>)>,
    /// The names that have been blamed for having one type, each with its error.
    pub monomorphic: FxHashMap<BinderId, usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Origin {
    /// An expression or an annotation with the shape, or the value whose comparison solved an unknown.
    pub span: Span,
    /// What that unknown was solved with.
    pub solution: Option<ShapeId>,
}

impl Shaper<'_> {
    pub(super) fn origin(&self, shape: ShapeId) -> Option<Origin> {
        self.origins.as_ref()?.by_shape.get(&shape).copied()
    }

    /// `shape`, as that of the text at `span`. A base shape is shared, so it is copied.
    #[inline]
    pub(super) fn traced(&mut self, mut shape: ShapeId, span: Span) -> ShapeId {
        let Some(origins) = self.origins.as_mut().filter(|it| !it.by_shape.contains_key(&shape))
        else {
            return shape;
        };
        match self.tree.shapes[shape] {
            Shape::Unknown(_) | Shape::Top | Shape::Error => return shape,
            base @ Shape::Base(_) => shape = self.tree.shapes.push(base),
            _ => {}
        }
        origins.by_shape.insert(shape, Origin { span, solution: None });
        shape
    }

    /// `solution`, as what the present comparison gives an unknown.
    #[inline]
    pub(super) fn traced_solution(&mut self, solution: ShapeId) -> ShapeId {
        let Some(origins) = &mut self.origins else { return solution };
        let copy = self.tree.shapes.push(self.tree.shapes[solution]);
        origins.by_shape.insert(copy, Origin { span: origins.site, solution: Some(solution) });
        copy
    }

    /// `heir`, which comes from where `shape` does.
    #[inline]
    pub(super) fn inheriting(&mut self, heir: ShapeId, shape: ShapeId) -> ShapeId {
        if let Some(origins) = &mut self.origins
            && let Some(&origin) = origins.by_shape.get(&shape)
        {
            origins.by_shape.insert(heir, origin);
        }
        heir
    }

    /// Infers an `if` or a `match`, whose branches all have to give `expected`.
    pub(super) fn branching<T>(
        &mut self,
        expected: Option<ShapeId>,
        infer: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let Some((origins, expected)) = self.origins.as_mut().zip(expected) else {
            return infer(self);
        };
        origins.branchings.push((expected, None));
        let result = infer(self);
        self.origins.iter_mut().for_each(|origins| _ = origins.branchings.pop());
        result
    }
}
