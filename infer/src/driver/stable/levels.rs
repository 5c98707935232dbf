//! How much is written into each top-level statement.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use super::faults::{Fault, start};
use super::written::way_back;
use crate::Edit;
use crate::explain::report::{self, Detail};
use crate::search::Inferred;
use crate::syntax::ast::Ast;

const DETAILS: [Detail; 3] = [Detail::Full, Detail::OutsideAliases, Detail::Shapes];
const SHAPES: usize = DETAILS.len() - 1;
const NOTHING: usize = DETAILS.len();

/// After this many attempts the statements of a unit are lowered together.
const SINGLE_ATTEMPTS: usize = 10;

/// After this many, all statements are.
const ATTEMPTS: usize = 24;

pub(super) struct Levels<'a> {
    ast: &'a Ast,
    inferred: &'a Inferred,
    /// In source order. The first is for whatever comes before any.
    statements: Vec<Level>,
    /// The whole program's insertions at each level.
    versions: [OnceCell<Vec<Edit>>; 3],
    attempts: usize,
}

#[derive(Clone, Copy, Default)]
struct Level {
    start: u32,
    unit: Option<usize>,
    /// An index into [`DETAILS`], or [`NOTHING`].
    level: usize,
    /// The last attempt after which it was lowered.
    lowered: usize,
}

impl<'a> Levels<'a> {
    /// `full` is the fullest version.
    pub(super) fn new(ast: &'a Ast, inferred: &'a Inferred, full: Vec<Edit>) -> Self {
        let statements = (0..=inferred.tree.body.statements.len()).filter_map(|index| {
            let (start, unit) = (start(&inferred.tree, index)?, Some(inferred.unit_at(index)));
            Some(Level { start, unit, ..Level::default() })
        });
        let statements = std::iter::once(Level::default()).chain(statements).collect();
        let versions = [OnceCell::from(full), OnceCell::new(), OnceCell::new()];
        Self { ast, inferred, statements, versions, attempts: 0 }
    }

    /// The insertions at the present levels, in source order.
    pub(super) fn edits(&self) -> Vec<Edit> {
        (0..self.statements.len())
            .flat_map(|index| self.edits_of(index, self.statements[index].level))
            .cloned()
            .collect()
    }

    /// Writes less for each of `faults`, which are in the text after `edits`, and leaves the units that
    /// they do not rest on as they are. Tells whether there was less to write.
    pub(super) fn lower(&mut self, edits: &[Edit], faults: &[Fault]) -> bool {
        self.attempts += 1;
        let original = way_back(edits);
        let is_early = self.attempts <= SINGLE_ATTEMPTS;
        let mut has_changed = false;
        for fault in faults.iter().filter(|fault| !(is_early && fault.may_be_consequence)) {
            if self.attempts > ATTEMPTS {
                break;
            }
            let statement = |&at: &u32| self.statement_at(original(at));
            let suspects = fault.suspects.iter().filter(|_| is_early);
            let suspects: Vec<BTreeSet<_>> =
                suspects.map(|group| group.iter().map(statement).collect()).collect();
            let unit = self.statements[statement(&fault.at)].unit;
            has_changed |= suspects.into_iter().any(|group| self.lower_each(group, SHAPES))
                || [SHAPES, NOTHING].into_iter().any(|least| {
                    self.lower_each(self.members(unit), least)
                        || self.lower_each(self.members(self.inferred.units_under(unit)), least)
                });
        }
        has_changed || self.lower_each(0..self.statements.len(), NOTHING)
    }

    fn statement_at(&self, offset: u32) -> usize {
        self.statements.partition_point(|it| it.start <= offset) - 1
    }

    fn members(&self, units: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let Inferred { tree, units: all, .. } = self.inferred;
        let statements = units.into_iter().flat_map(|unit| &all[unit].unit.statements);
        statements.filter_map(|&index| Some(self.statement_at(start(tree, index)?))).collect()
    }

    /// Tells whether any of `statements` has been lowered since the last attempt.
    fn lower_each(&mut self, statements: impl IntoIterator<Item = usize>, least: usize) -> bool {
        let mut has_changed = false;
        for index in statements {
            let Level { level, lowered, .. } = self.statements[index];
            let differs =
                |&lower: &usize| self.edits_of(index, lower) != self.edits_of(index, level);
            if lowered < self.attempts
                && let Some(lower) = (level + 1..=least).find(differs)
            {
                let statement = &mut self.statements[index];
                (statement.level, statement.lowered) = (lower, self.attempts);
            }
            has_changed |= self.statements[index].lowered == self.attempts;
        }
        has_changed
    }

    fn edits_of(&self, statement: usize, level: usize) -> &[Edit] {
        let Some(version) = self.versions.get(level) else { return &[] };
        let edits = version
            .get_or_init(|| report::annotations(self.ast, self.inferred, DETAILS[level]).edits);
        let [first, end] = [statement, statement + 1].map(|index| {
            let start = self.statements.get(index).map_or(u32::MAX, |it| it.start);
            edits.partition_point(|edit| edit.span.start < start)
        });
        &edits[first..end]
    }
}
