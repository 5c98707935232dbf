//! Which top-level statements a placement can affect, so that no other is solved again for it.

use std::collections::BTreeMap;

use ena::unify::InPlaceUnificationTable;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::outline::Outline;
use crate::base::index::{Id, Table};
use crate::constraints::units::units;
use crate::driver::statement::StatementId;
use crate::shapes::tree::{self, BinderKind, Shape, Tree};
use crate::syntax::ast::{Ast, ExprKind, StatementKind};
use crate::{Options, Span};

/// Less than one part in so many of a text is not worth leaving out.
const NEGLIGIBLE: usize = 16;

/// The statements of all files, in source order.
pub(super) struct Statements(Table<StatementId, Statement>);

struct Statement {
    span: Span,
    mentions: Vec<StatementId>,
    users: Vec<StatementId>,
    /// Its users have a say in its type.
    is_open: bool,
    /// A field is found without a mention of its declaration.
    is_declaration: bool,
}

impl Statements {
    pub(super) fn of(ast: &Ast, tree: &Tree, outline: &Outline, options: &Options) -> Self {
        let statements = ast.body.iter().map(|statement| Statement {
            span: statement.span,
            mentions: Vec::new(),
            users: Vec::new(),
            is_open: false,
            is_declaration: matches!(statement.kind, StatementKind::Data(_)),
        });
        let mut all = Self(statements.collect::<Vec<_>>().into());
        let uses = tree.uses.iter().map(|&(span, binder)| (span, tree.binders[binder].span));
        let mut owners = FxHashMap::<_, Vec<_>>::default();
        for (_, declaration) in outline.declarations.iter() {
            declaration
                .fields
                .iter()
                .for_each(|&it| owners.entry(it).or_default().push(declaration.span));
        }
        let fields = ast.exprs.iter().filter_map(|(_, expr)| match expr.kind {
            ExprKind::Field(_, field) => {
                Some(owners.get(&field.symbol)?.iter().map(move |&it| (field.span, it)))
            }
            _ => None,
        });
        for (span, bound) in uses.chain(tree.type_uses.iter().copied()).chain(fields.flatten()) {
            if let Some((user, used)) = all.at(span).zip(all.at(bound))
                && user != used
            {
                all.0[user].mentions.push(used);
                all.0[used].users.push(user);
            }
        }
        for unit in units(tree, options) {
            for &index in &unit.statements {
                let Some(tree::Statement::Val(val)) = tree.body.statements.get(index) else {
                    continue;
                };
                let binder = &tree.binders[val.binder];
                // A later use can settle a shape, even where it settles no qualifier.
                let is_settled = match tree.shapes[binder.shape] {
                    Shape::Ref(referent) => matches!(tree.shapes[referent], Shape::Base(_)),
                    Shape::Base(_) => true,
                    _ => binder.kind == BinderKind::Def || val.generalised.is_some(),
                };
                if let Some(statement) = all.at(binder.span) {
                    let has_users = unit.statements.len() > 1
                        && !matches!(tree.shapes[binder.shape], Shape::Base(_));
                    all.0[statement].is_open |= has_users || !is_settled;
                }
            }
        }
        all
    }

    /// The statement in which `span` starts.
    pub(super) fn at(&self, span: Span) -> Option<StatementId> {
        let after = self.0.as_slice().partition_point(|it| it.span.start <= span.start);
        let last = StatementId::new(after.checked_sub(1)?);
        (span != Span::default() && span.start <= self.0[last].span.end).then_some(last)
    }

    pub(super) fn span(&self, statement: StatementId) -> Span {
        self.0[statement].span
    }

    /// The statements, in groups such that no placement in one affects another. A statement that
    /// cannot be edited and is neither open nor among `failing`, and mentions only its like, is in none.
    pub(super) fn groups(
        &self,
        outline: &Outline,
        failing: &[StatementId],
    ) -> Vec<Vec<StatementId>> {
        let mut table = InPlaceUnificationTable::<StatementId>::new();
        let mut is_live = FixedBitSet::with_capacity(self.0.len());
        is_live.extend(failing.iter().map(|&statement| statement.index()));
        is_live
            .extend(outline.declarations.iter().filter_map(|it| self.at(it.1.span)).map(Id::index));
        for (id, statement) in self.0.iter() {
            table.new_key(());
            if statement.is_open || outline.allocations(statement.span).next().is_some() {
                is_live.insert(id.index());
            }
            for &used in statement.mentions.iter().filter(|&&used| used < id) {
                if is_live.contains(used.index()) {
                    is_live.insert(id.index());
                    table.union(id, used);
                }
            }
        }
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for id in is_live.ones().map(StatementId::new) {
            groups.entry(table.find(id)).or_default().push(id);
        }
        groups.into_values().collect()
    }

    /// `text` with spaces in place of each statement that neither can be affected by a change to
    /// `changed` nor is needed by one that can.
    pub(super) fn slice(&self, text: &str, mut changed: Vec<StatementId>) -> String {
        let mut is_changed = FixedBitSet::with_capacity(self.0.len());
        let mut is_kept = is_changed.clone();
        let declarations = self.0.iter().filter(|(_, statement)| statement.is_declaration);
        let mut kept: Vec<_> = declarations.map(|(id, _)| id).collect();
        loop {
            if let Some(id) = changed.pop() {
                if !is_changed.put(id.index()) {
                    changed.extend(&self.0[id].users);
                    kept.push(id);
                }
            } else if let Some(id) = kept.pop() {
                if !is_kept.put(id.index()) {
                    kept.extend(&self.0[id].mentions);
                    changed.extend(self.0[id].is_open.then_some(id));
                }
            } else {
                break;
            }
        }
        let dropped = || is_kept.zeroes().map(|index| self.0[StatementId::new(index)].span.range());
        // The last analysis has to be of the whole text, and this one may be the last.
        if dropped().map(|range| range.len()).sum::<usize>() * NEGLIGIBLE < text.len() {
            return text.into();
        }
        let (mut slice, mut copied) = (String::with_capacity(text.len()), 0);
        for range in dropped() {
            slice += &text[copied..range.start];
            copied = range.end;
            slice.extend(std::iter::repeat_n(' ', range.len()));
        }
        slice + &text[copied..]
    }
}
