//! The allocations that may be placed, and the places where an arena may be declared.

use crate::base::index::{Id, Table, id};
use crate::syntax::ast::{Ast, ExprId, ExprKind, Placement, Statement, StatementKind};
use crate::{Span, deeper};

id!(SiteId);
id!(LevelId);

#[derive(Debug, Default)]
pub(super) struct Sites {
    /// In source order.
    pub sites: Table<SiteId, Site>,
    levels: Table<LevelId, Level>,
}

/// A `new Ref(…)` with neither `at` nor `scoped`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    pub span: Span,
    level: LevelId,
}

/// The top level, a block, or the body of a function, which braces would make a block.
#[derive(Debug)]
struct Level {
    parent: Option<LevelId>,
    extent: Span,
    /// Empty for a body that has no braces.
    statements: Vec<Span>,
}

/// A declaration at `level`, before the statement in which `offset` lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Point {
    level: LevelId,
    offset: u32,
}

/// Where a [`Point`] is in the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Anchor {
    Statement(Span),
    BareBody(Span),
}

impl Sites {
    pub(super) fn of(ast: &Ast) -> Self {
        let mut walker = Walker { ast, sites: Vec::new(), levels: Table::default() };
        walker.block(ast.own_body(), Span { start: 0, end: u32::MAX }, None);
        walker.sites.sort_by_key(|site| site.span.start);
        Self { sites: walker.sites.into(), levels: walker.levels }
    }

    /// The sites that start in `span`.
    pub(super) fn within(&self, span: Span) -> impl Iterator<Item = SiteId> + use<> {
        let index = |offset| self.sites.as_slice().partition_point(|site| site.span.start < offset);
        (index(span.start)..index(span.end)).map(SiteId::new)
    }

    pub(super) fn all(&self) -> impl Iterator<Item = SiteId> + use<> {
        (0..self.sites.len()).map(SiteId::new)
    }

    pub(super) fn find(&self, span: Span) -> Option<SiteId> {
        self.within(span).next().filter(|&site| self.sites[site].span == span)
    }

    /// The statement of the top level in which `offset` lies.
    pub(super) fn top_statement(&self, offset: u32) -> Span {
        let (Anchor::Statement(span) | Anchor::BareBody(span)) =
            self.anchor(Point { offset, ..Point::top() });
        span
    }

    pub(super) fn innermost(&self, site: SiteId) -> Point {
        Point { level: self.sites[site].level, offset: self.sites[site].span.start }
    }

    /// The last point that is in scope both at `point` and at the type of what is at `span`. The
    /// type of a whole block or body is outside it.
    pub(super) fn covering(&self, point: Point, span: Span) -> Point {
        self.outward(point, span.start, |extent| extent.contains(span) && extent != span)
    }

    /// The last point that is in scope at both.
    pub(super) fn meet(&self, point: Point, other: Point) -> Point {
        self.outward(point, other.offset, |extent| extent.contains(self.levels[other.level].extent))
    }

    fn outward(&self, point: Point, offset: u32, is_enough: impl Fn(Span) -> bool) -> Point {
        let mut level = point.level;
        while let Some(parent) = self.levels[level].parent
            && !is_enough(self.levels[level].extent)
        {
            level = parent;
        }
        Point { level, offset: point.offset.min(offset) }
    }

    /// Before the first statement of the same block.
    pub(super) fn start(&self, point: Point) -> Point {
        Point { offset: self.levels[point.level].extent.start, ..point }
    }

    /// The start of the block or, from there, the enclosing block. The top has nothing above it.
    pub(super) fn above(&self, point: Point) -> Point {
        match self.levels[point.level].parent {
            Some(level) if self.anchor(self.start(point)) == self.anchor(point) => {
                Point { level, ..point }
            }
            _ => self.start(point),
        }
    }

    pub(super) fn anchor(&self, point: Point) -> Anchor {
        let Level { extent, statements, .. } = &self.levels[point.level];
        let after = statements.partition_point(|statement| statement.start <= point.offset);
        let statement = statements.get(after.saturating_sub(1));
        statement.map_or(Anchor::BareBody(*extent), |&statement| Anchor::Statement(statement))
    }
}

impl Point {
    /// Before the program's first statement.
    pub(super) fn top() -> Self {
        Self { level: LevelId::new(0), offset: 0 }
    }
}

struct Walker<'a> {
    ast: &'a Ast,
    sites: Vec<Site>,
    levels: Table<LevelId, Level>,
}

impl Walker<'_> {
    fn block(&mut self, body: &[Statement], extent: Span, parent: Option<LevelId>) {
        let statements = body.iter().map(|statement| statement.span).collect();
        let level = self.levels.push(Level { parent, extent, statements });
        for statement in body {
            match statement.kind {
                StatementKind::Val { init: expr, .. }
                | StatementKind::Destructure(_, expr)
                | StatementKind::Def(expr)
                | StatementKind::Expr(expr) => self.expr(expr, level),
                StatementKind::Defs(ref group) => self.exprs(group.iter().copied(), level),
                _ => {}
            }
        }
    }

    fn expr(&mut self, expr: ExprId, level: LevelId) {
        let exprs = &self.ast.exprs;
        let span = exprs[expr].span;
        deeper(|| match exprs[expr].kind {
            ExprKind::Unit | ExprKind::Bool(_) | ExprKind::Int(_) | ExprKind::Name(_) => {}
            ExprKind::Block(ref body) => self.block(body, span, Some(level)),
            ExprKind::Function(ref function) => {
                let body = &exprs[function.body];
                // A declaration between two lambdas would make a partial application allocate.
                let level = match body.kind {
                    ExprKind::Block(_) | ExprKind::Function(_) => level,
                    _ => self.levels.push(Level {
                        parent: Some(level),
                        extent: body.span,
                        statements: Vec::new(),
                    }),
                };
                self.expr(function.body, level);
            }
            ExprKind::Ascribe(operand, _)
            | ExprKind::Unary(_, operand)
            | ExprKind::Deref(operand)
            | ExprKind::Field(operand, _)
            | ExprKind::TypeApply(operand, _) => self.expr(operand, level),
            ExprKind::Binary(_, left, right)
            | ExprKind::Assign(left, right)
            | ExprKind::While(left, right) => {
                self.exprs([left, right], level);
            }
            ExprKind::If { condition, then, otherwise } => {
                self.exprs([condition, then].into_iter().chain(otherwise), level);
            }
            ExprKind::Tuple(ref parts) => self.exprs(parts.iter().copied(), level),
            ExprKind::Match(subject, ref arms) => {
                self.exprs(arms.iter().map(|arm| arm.body).chain([subject]), level);
            }
            ExprKind::Call(callee, ref arguments) => {
                self.exprs(arguments.iter().copied().chain([callee]), level);
            }
            ExprKind::NewRef { init, placement, .. } => {
                match placement {
                    Placement::Fresh => self.sites.push(Site { span, level }),
                    Placement::At(proxy) => self.expr(proxy, level),
                    Placement::Scoped => {}
                }
                self.expr(init, level);
            }
        });
    }

    fn exprs(&mut self, exprs: impl IntoIterator<Item = ExprId>, level: LevelId) {
        exprs.into_iter().for_each(|expr| self.expr(expr, level));
    }
}
