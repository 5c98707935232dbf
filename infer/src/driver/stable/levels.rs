//! How much is written into each top-level statement.

use std::cell::OnceCell;

use super::written::way_back;
use crate::Edit;
use crate::explain::report::{self, Detail};
use crate::search::Inferred;
use crate::shapes::tree::{BinderKind, Statement};
use crate::syntax::ast::Ast;

const DETAILS: [Detail; 3] = [Detail::Full, Detail::OutsideAliases, Detail::Shapes];

/// Each attempt infers the whole program, so after this many all statements are lowered together.
const SINGLE_ATTEMPTS: usize = 10;

pub(super) struct Levels<'a> {
    ast: &'a Ast,
    inferred: &'a Inferred,
    /// Where each statement starts, the first at 0, and its index into [`DETAILS`].
    statements: Vec<(u32, usize)>,
    /// The whole program's insertions at each level.
    versions: [OnceCell<Vec<Edit>>; 3],
    attempts: usize,
}

impl<'a> Levels<'a> {
    /// `full` is the fullest version.
    pub(super) fn new(ast: &'a Ast, inferred: &'a Inferred, full: Vec<Edit>) -> Self {
        let tree = &inferred.tree;
        let starts = tree.body.statements.iter().filter_map(|statement| match statement {
            Statement::Val(val) if tree.binders[val.binder].kind == BinderKind::Temporary => None,
            Statement::Val(val) => Some(tree.binders[val.binder].span.start),
            Statement::Expr(node) => Some(tree.nodes[*node].span.start),
        });
        let last = tree.body.result.map(|node| tree.nodes[node].span.start);
        let statements = [0].into_iter().chain(starts).chain(last).map(|at| (at, 0)).collect();
        let versions = [OnceCell::from(full), OnceCell::new(), OnceCell::new()];
        Self { ast, inferred, statements, versions, attempts: 0 }
    }

    /// The insertions at the present levels, in source order.
    pub(super) fn edits(&self) -> Vec<Edit> {
        (0..self.statements.len())
            .flat_map(|index| self.edits_of(index, self.statements[index].1))
            .cloned()
            .collect()
    }

    /// Writes less into the first group of `suspects` that allows it, or else everywhere. They are
    /// offsets in the text after `edits`. Tells whether there was less to write.
    pub(super) fn lower(&mut self, edits: &[Edit], suspects: &[Vec<u32>]) -> bool {
        self.attempts += 1;
        let original = way_back(edits);
        let groups = suspects.iter().filter(|_| self.attempts <= SINGLE_ATTEMPTS).map(|group| {
            let statement = |&at| self.statements.partition_point(|it| it.0 <= original(at)) - 1;
            group.iter().map(statement).collect::<std::collections::BTreeSet<_>>()
        });
        let groups: Vec<_> = groups.collect();
        groups.into_iter().any(|group| self.lower_each(group))
            || self.lower_each(0..self.statements.len())
    }

    fn lower_each(&mut self, statements: impl IntoIterator<Item = usize>) -> bool {
        let mut has_changed = false;
        for index in statements {
            let level = self.statements[index].1;
            let differs =
                |&lower: &usize| self.edits_of(index, lower) != self.edits_of(index, level);
            if let Some(lower) = (level + 1..DETAILS.len()).find(differs) {
                (self.statements[index].1, has_changed) = (lower, true);
            }
        }
        has_changed
    }

    fn edits_of(&self, statement: usize, level: usize) -> &[Edit] {
        let edits = self.versions[level]
            .get_or_init(|| report::annotations(self.ast, self.inferred, DETAILS[level]).edits);
        let [first, end] = [statement, statement + 1].map(|index| {
            let start = self.statements.get(index).map_or(u32::MAX, |&(start, _)| start);
            edits.partition_point(|edit| edit.span.start < start)
        });
        &edits[first..end]
    }
}
