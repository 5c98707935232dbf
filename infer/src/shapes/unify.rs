//! Unification, subsumption, substitution and generalisation of shapes.

use ena::unify::{NoError, UnifyKey, UnifyValue};
use reach_core::Base;

use super::data::tree::Head;
use super::tree::{BinderId, BinderKind, Shape, ShapeId};
use super::{NODE_COST, Shaper, TYPE_SIZE, too_large};
use crate::base::index::Id;
use crate::{Code, Diagnostic, Span, deeper};

/// How many generalisable definitions and quantifiers enclose something.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Level(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Unknown(u32);

#[derive(Clone, Copy, Debug)]
pub(super) enum Knowledge {
    /// It may mention only type variables of this level or a lower one.
    Open(Level),
    Solved(ShapeId),
}

impl UnifyKey for Unknown {
    type Value = Knowledge;

    fn index(&self) -> u32 {
        self.0
    }

    fn from_index(index: u32) -> Self {
        Self(index)
    }

    fn tag() -> &'static str {
        "Unknown"
    }
}

impl UnifyValue for Knowledge {
    type Error = NoError;

    fn unify_values(left: &Self, right: &Self) -> Result<Self, NoError> {
        Ok(match (*left, *right) {
            (Self::Open(left), Self::Open(right)) => Self::Open(left.min(right)),
            (solved @ Self::Solved(_), _) | (_, solved) => solved,
        })
    }
}

#[derive(Clone, Copy, Debug)]
enum Mismatch {
    Different,
    Infinite,
    Escapes(BinderId),
    TooLarge,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Relation {
    Equal,
    Subtype,
}

impl Shaper<'_> {
    pub(super) fn shape(&mut self, shape: Shape) -> ShapeId {
        self.work = self.work.saturating_sub(NODE_COST / 4);
        self.tree.shapes.push(shape)
    }

    pub(super) fn unknown(&mut self) -> ShapeId {
        let key = self.unknowns.new_key(Knowledge::Open(self.level));
        self.shape(Shape::Unknown(key.0))
    }

    /// The level of `id` if it is an unknown, or else the present one.
    pub(super) fn level_of(&mut self, id: ShapeId) -> Level {
        let Shape::Unknown(key) = self.view(id) else { return self.level };
        match self.unknowns.probe_value(Unknown(key)) {
            Knowledge::Open(level) => level,
            Knowledge::Solved(_) => self.level,
        }
    }

    /// Whether `id` is an unknown of a deeper level than the present one.
    pub(super) fn is_local(&mut self, id: ShapeId) -> bool {
        self.level_of(id) > self.level
    }

    /// The outermost level of `id`, as far as it is known.
    #[inline]
    pub(super) fn view(&mut self, id: ShapeId) -> Shape {
        match self.tree.shapes[id] {
            Shape::Unknown(key) => self.look_up(id, Unknown(key)),
            shape => shape,
        }
    }

    fn look_up(&mut self, id: ShapeId, key: Unknown) -> Shape {
        let root = self.unknowns.find(key);
        match self.unknowns.probe_value(root) {
            Knowledge::Open(_) => Shape::Unknown(root.0),
            Knowledge::Solved(solution) => {
                // Nothing is ever unsolved, so `id` need not be looked up again.
                self.tree.shapes[id] = self.tree.shapes[solution];
                self.inheriting(id, solution);
                self.tree.shapes[id]
            }
        }
    }

    /// [`Self::view`], with a type variable replaced by its bound where s-tvar allows.
    pub(super) fn expose(&mut self, id: ShapeId) -> Shape {
        match self.view(id) {
            Shape::Var(var)
                if !self.states[var].is_opaque
                    && self.tree.binders[var].shape != ShapeId::top() =>
            {
                self.view(self.tree.binders[var].shape)
            }
            shape => shape,
        }
    }

    /// A shape that nothing constrains is `Unit`.
    pub(super) fn default_unknowns(&mut self) {
        for id in (0..self.tree.shapes.len()).map(ShapeId::new) {
            self.tree.shapes[id] = match self.view(id) {
                Shape::Unknown(_) | Shape::Error => Shape::Base(Base::Unit),
                shape => shape,
            };
        }
    }

    /// Requires that the value at `span`, of shape `found`, can be used as `expected`.
    pub(super) fn subsume(&mut self, found: ShapeId, expected: ShapeId, span: Span) {
        self.visits = 0;
        self.origins.iter_mut().for_each(|origins| origins.site = span);
        let Err(mismatch) = self.relate(found, expected, Relation::Subtype) else { return };
        let diagnostic = |this: &mut Self, message: String| {
            let (expected, found) = (this.show(expected), this.show(found));
            let label = match mismatch {
                Mismatch::Infinite => {
                    let whole = if found.len() > expected.len() { found } else { expected };
                    format!("one `_` in `{whole}` would have to be that whole type")
                }
                _ => format!("expected `{expected}`, found `{found}`"),
            };
            Diagnostic::new(Code::Type, message, span, label)
        };
        let diagnostic = match mismatch {
            Mismatch::Different => return self.report_mismatch(found, expected, span),
            Mismatch::Infinite => diagnostic(self, "this needs a type that contains itself".into()).note(
                "only a `data` declaration can be recursive; a written `Top` can also close the cycle",
            ),
            Mismatch::Escapes(var) => {
                let name = self.type_name(var);
                diagnostic(self, format!("the type variable `{name}` would leave its scope"))
                    .label(self.tree.binders[var].span, format!("`{name}` is bound here"))
            }
            Mismatch::TooLarge => too_large(span),
        };
        self.report(diagnostic);
    }

    fn visit(&mut self) -> Result<(), Mismatch> {
        self.visits += 1;
        self.work = self.work.saturating_sub(1);
        if self.visits > TYPE_SIZE || self.work == 0 { Err(Mismatch::TooLarge) } else { Ok(()) }
    }

    fn relate(
        &mut self,
        found: ShapeId,
        expected: ShapeId,
        relation: Relation,
    ) -> Result<(), Mismatch> {
        if found == expected {
            return Ok(());
        }
        self.visit()?;
        deeper(|| match (self.view(found), self.view(expected)) {
            (Shape::Unknown(left), Shape::Unknown(right)) => {
                self.unknowns.union(Unknown(left), Unknown(right));
                Ok(())
            }
            (_, Shape::Top) if relation == Relation::Subtype => Ok(()),
            (Shape::Unknown(key), _) => self.solve(Unknown(key), expected),
            (_, Shape::Unknown(key)) => self.solve(Unknown(key), found),
            (Shape::Error, _) | (_, Shape::Error) => {
                self.failed = true;
                Ok(())
            }
            (left, right) if left == right => Ok(()),
            (Shape::Ref(left), Shape::Ref(right)) => self.relate(left, right, Relation::Equal),
            (
                Shape::Function(domain, result),
                Shape::Function(expected_domain, expected_result),
            ) => {
                self.relate(expected_domain, domain, relation)?;
                self.relate(result, expected_result, relation)
            }
            (
                Shape::Forall { var, bound, body },
                Shape::Forall { var: other, bound: other_bound, body: other_body },
            ) => {
                self.relate(other_bound, bound, relation)?;
                let common = self.copy_variable(other, other_bound, Level(u32::MAX));
                let common = self.shape(Shape::Var(common));
                let (body, other_body) = (
                    self.replace(body, &[(var, common)])?,
                    self.replace(other_body, &[(other, common)])?,
                );
                self.relate(body, other_body, relation)
            }
            (Shape::Data(head, left), Shape::Data(other, right))
                if head == other && self.tree.lists[left].len() == self.tree.lists[right].len() =>
            {
                let relation = if head == Head::Tuple { relation } else { Relation::Equal };
                (0..self.tree.lists[left].len()).try_for_each(|index| {
                    self.relate(
                        self.tree.lists[left][index],
                        self.tree.lists[right][index],
                        relation,
                    )
                })
            }
            (Shape::Var(var), _)
                if relation == Relation::Subtype && !self.states[var].is_opaque =>
            {
                self.relate(self.tree.binders[var].shape, expected, relation)
            }
            _ => Err(Mismatch::Different),
        })
    }

    fn solve(&mut self, key: Unknown, solution: ShapeId) -> Result<(), Mismatch> {
        let Knowledge::Open(level) = self.unknowns.probe_value(key) else { return Ok(()) };
        let mut bound = Vec::new();
        self.walk(solution, &mut |shaper, shape| match shape {
            Shape::Unknown(other) if other == key.0 => Err(Mismatch::Infinite),
            Shape::Unknown(other) => {
                shaper.unknowns.union_value(Unknown(other), Knowledge::Open(level));
                Ok(())
            }
            Shape::Forall { var, .. } => {
                bound.push(var);
                Ok(())
            }
            Shape::Var(var) if shaper.states[var].level > level && !bound.contains(&var) => {
                Err(Mismatch::Escapes(var))
            }
            Shape::Error => {
                shaper.failed = true;
                Ok(())
            }
            _ => Ok(()),
        })?;
        // `view` takes one step only, so a solution is never itself an unknown.
        let solution = match self.tree.shapes[solution] {
            Shape::Unknown(_) => {
                let shape = self.view(solution);
                self.shape(shape)
            }
            _ => solution,
        };
        let solution = self.traced_solution(solution);
        self.unknowns.union_value(key, Knowledge::Solved(solution));
        Ok(())
    }

    /// Calls `f` on each node of `id`, from left to right.
    fn walk(
        &mut self,
        id: ShapeId,
        f: &mut impl FnMut(&mut Self, Shape) -> Result<(), Mismatch>,
    ) -> Result<(), Mismatch> {
        self.visit()?;
        let shape = self.view(id);
        f(self, shape)?;
        match shape {
            Shape::Ref(referent) => deeper(|| self.walk(referent, f)),
            Shape::Function(left, right) | Shape::Forall { bound: left, body: right, .. } => {
                deeper(|| {
                    self.walk(left, f)?;
                    self.walk(right, f)
                })
            }
            Shape::Data(_, parts) => (0..self.tree.lists[parts].len())
                .try_for_each(|index| deeper(|| self.walk(self.tree.lists[parts][index], f))),
            _ => Ok(()),
        }
    }

    /// The unknowns of `id` that were made at a deeper level than the present one.
    fn local_unknowns(&mut self, id: ShapeId, span: Span) -> Vec<Unknown> {
        let mut found = indexmap::IndexSet::<u32, rustc_hash::FxBuildHasher>::default();
        self.visits = 0;
        let walked = self.walk(id, &mut |shaper, shape| {
            if let Shape::Unknown(key) = shape
                && matches!(shaper.unknowns.probe_value(Unknown(key)), Knowledge::Open(level) if level > shaper.level)
            {
                found.insert(key);
            }
            Ok(())
        });
        if walked.is_err() {
            self.report(too_large(span));
        }
        found.into_iter().map(Unknown).collect()
    }

    /// Turns the unknowns that only `id` has into type variables.
    pub(super) fn generalise(&mut self, id: ShapeId, span: Span) -> Vec<BinderId> {
        let unknowns = self.local_unknowns(id, span);
        let variable = |key| {
            let var = self.binder(BinderKind::Quantifier, None, span, ShapeId::top());
            let shape = self.shape(Shape::Var(var));
            self.unknowns.union_value(key, Knowledge::Solved(shape));
            var
        };
        unknowns.into_iter().map(variable).collect()
    }

    /// Keeps the unknowns of `id` from taking a type variable that has gone out of scope.
    pub(super) fn seal(&mut self, id: ShapeId, span: Span) {
        for key in self.local_unknowns(id, span) {
            self.unknowns.union_value(key, Knowledge::Open(self.level));
        }
    }

    /// `id` with each of the variables of `by` replaced at once.
    pub(super) fn substitute(
        &mut self,
        id: ShapeId,
        by: &[(BinderId, ShapeId)],
        span: Span,
    ) -> ShapeId {
        self.visits = 0;
        self.replace(id, by).unwrap_or_else(|_| {
            self.report(too_large(span));
            ShapeId::error()
        })
    }

    fn replace(&mut self, id: ShapeId, by: &[(BinderId, ShapeId)]) -> Result<ShapeId, Mismatch> {
        self.visit()?;
        let shape = self.view(id);
        let replaced = match shape {
            Shape::Var(found) => {
                return Ok(by.iter().find(|&&(var, _)| var == found).map_or(id, |&(_, by)| by));
            }
            Shape::Ref(referent) => Shape::Ref(deeper(|| self.replace(referent, by))?),
            Shape::Function(domain, result) => deeper(|| {
                Ok(Shape::Function(self.replace(domain, by)?, self.replace(result, by)?))
            })?,
            Shape::Forall { var, bound, body } => deeper(|| {
                let bound = self.replace(bound, by)?;
                let mut inside: Vec<_> = by.iter().copied().filter(|&(it, _)| it != var).collect();
                if inside.is_empty() {
                    return Ok(Shape::Forall { var, bound, body });
                }
                // Only a variable that is in scope can be free in a replacement, and so be captured.
                let mut renamed = var;
                if self.states[var].is_in_scope {
                    renamed = self.copy_variable(var, bound, self.states[var].level);
                    inside.push((var, self.shape(Shape::Var(renamed))));
                }
                Ok(Shape::Forall { var: renamed, bound, body: self.replace(body, &inside)? })
            })?,
            Shape::Data(head, list) => {
                let parts = self.tree.lists[list].clone();
                let replaced = parts.iter().map(|&part| deeper(|| self.replace(part, by)));
                let replaced = replaced.collect::<Result<Vec<_>, _>>()?;
                let new = if *replaced == *parts { id } else { self.data_shape(head, replaced) };
                return Ok(self.inheriting(new, id));
            }
            _ => return Ok(id),
        };
        let new = if replaced == shape { id } else { self.shape(replaced) };
        Ok(self.inheriting(new, id))
    }

    /// A type variable that is called what `var` is.
    pub(super) fn copy_variable(
        &mut self,
        var: BinderId,
        bound: ShapeId,
        level: Level,
    ) -> BinderId {
        let copy = self.binder(BinderKind::Quantifier, None, self.tree.binders[var].span, bound);
        self.tree.binders[copy].type_symbol = self.tree.binders[var].type_symbol;
        self.states[copy].level = level;
        self.states[copy].is_opaque = self.states[var].is_opaque;
        copy
    }

    fn type_name(&self, var: BinderId) -> String {
        self.tree.binders[var]
            .type_symbol
            .map_or("_", |symbol| self.ast.symbols.name(symbol))
            .into()
    }

    /// `id` for a message, with `_` for what is unknown and `…` for what is too deep to matter.
    pub(super) fn show(&mut self, id: ShapeId) -> String {
        self.show_to(id, 7)
    }

    fn show_parts(&mut self, id: ShapeId, parts: &[ShapeId], depth: u32) -> String {
        let shown: Vec<_> = parts.iter().map(|&part| self.show_to(part, depth)).collect();
        self.show_around(id, &shown)
    }

    pub(super) fn show_to(&mut self, id: ShapeId, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else { return "…".into() };
        match self.view(id) {
            Shape::Base(base) => format!("{base:?}"),
            Shape::Top => "Top".into(),
            Shape::Var(var) => self.type_name(var),
            Shape::Unknown(_) | Shape::Error => "_".into(),
            Shape::Ref(referent) => self.show_parts(id, &[referent], depth),
            Shape::Function(domain, result) => self.show_parts(id, &[domain, result], depth),
            Shape::Data(_, parts) => {
                let parts = self.tree.lists[parts].clone();
                // A wide type is shown less deep, or its text could be exponentially long.
                let depth = depth.saturating_sub(parts.len().checked_ilog2().unwrap_or(0) / 2);
                self.show_parts(id, &parts, depth)
            }
            Shape::Forall { var, bound, body } => {
                let bound = if bound == ShapeId::top() {
                    String::new()
                } else {
                    format!(" <: {}", self.show_to(bound, depth))
                };
                format!("forall [{}{bound}] => {}", self.type_name(var), self.show_to(body, depth))
            }
        }
    }
}
