//! The places where an arena may be bound, and how they lie in one another.

use super::outline::FunctionId;
use crate::Span;
use crate::base::index::{Id, Table, id};

id!(LevelId);

/// The first is the top level.
#[derive(Debug, Default)]
pub(super) struct Levels(Table<LevelId, Level>);

#[derive(Debug)]
pub(super) struct Level {
    pub parent: Option<LevelId>,
    pub extent: Span,
    pub kind: LevelKind,
}

#[derive(Debug)]
pub(super) enum LevelKind {
    /// The top level or a block. Its `def`s and declarations are among its statements.
    Block { statements: Vec<Span>, definitions: Vec<Span> },
    /// The body of a function, which braces would make a block.
    Bare,
    /// What lies between a function's body and its surroundings. Only one with a name, whose uses
    /// are all in sight, can be given a parameter.
    Header(Option<FunctionId>),
}

/// A binding at `level`, before the statement in which `offset` lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Point {
    level: LevelId,
    offset: u32,
}

/// Where a statement can be added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Anchor {
    Statement(Span),
    /// An expression that needs braces for it.
    Bare(Span),
}

/// Where a [`Point`] is in the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Home {
    Before(Anchor),
    Parameter(FunctionId),
}

/// What becomes of an arena that has to be named outside its function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Passage {
    /// It is a parameter, if its cells get to this offset by way of a caller. What a function
    /// captures is the same in every call, so a parameter would keep no calls apart there.
    ByCallers(u32),
    /// It is declared outside.
    Shared,
}

impl Anchor {
    pub(super) fn span(self) -> Span {
        let (Self::Statement(span) | Self::Bare(span)) = self;
        span
    }
}

impl Point {
    pub(super) fn new(level: LevelId, offset: u32) -> Self {
        Self { level, offset }
    }

    /// Before the program's first statement.
    pub(super) fn top() -> Self {
        Self::new(LevelId::new(0), 0)
    }
}

impl Levels {
    pub(super) fn push(&mut self, level: Level) -> LevelId {
        self.0.push(level)
    }

    /// `level`, and those around it.
    fn outward(&self, level: LevelId) -> impl Iterator<Item = (LevelId, &Level)> {
        std::iter::successors(Some(level), |&it| self.0[it].parent).map(|it| (it, &self.0[it]))
    }

    /// The last point that is in scope both at `point` and at the type of what is at `target`. The
    /// type of a whole block or body is outside it.
    pub(super) fn covering(&self, point: Point, target: Span, passage: Passage) -> Point {
        let offset = point.offset.min(target.start);
        // A lambda that is left behind can stand for an arena of the function that returns it.
        let (mut has_left_lambda, mut body) = (false, None);
        for (id, Level { extent, kind, .. }) in self.outward(point.level) {
            let is_passed = matches!(passage, Passage::ByCallers(reach)
                if extent.contains(target) || reach >= extent.end);
            match kind {
                LevelKind::Header(Some(_)) if is_passed => {
                    return Point::new(body.unwrap_or(id), point.offset);
                }
                LevelKind::Header(_) => (has_left_lambda, body) = (true, None),
                _ if extent.contains(target) && *extent != target => return Point::new(id, offset),
                _ => body = Some(id).filter(|_| has_left_lambda),
            }
        }
        Point::top()
    }

    /// The last point that is in scope at both.
    pub(super) fn meet(&self, point: Point, other: Point) -> Point {
        let around: Vec<_> = self.outward(other.level).map(|(id, _)| id).collect();
        let common = self.outward(point.level).find(|(id, level)| {
            around.contains(id) && !matches!(level.kind, LevelKind::Header(None))
        });
        common.map_or(Point::top(), |(id, _)| Point::new(id, point.offset.min(other.offset)))
    }

    /// Before the first statement of the same block.
    pub(super) fn start(&self, point: Point) -> Point {
        Point { offset: self.0[point.level].extent.start, ..point }
    }

    /// Whether `target` is imported, or in a definition that ends before `point`. A use of that can
    /// bring an arena of its own, so `target` does not tell where one is needed.
    pub(super) fn is_in_helper(&self, target: Span, point: Point) -> bool {
        let is_helper = |it: &Span| it.contains(target) && it.end <= point.offset;
        self.outward(point.level).any(|(_, level)| match &level.kind {
            LevelKind::Block { statements, definitions } => {
                if level.parent.is_none()
                    && statements.first().is_some_and(|it| target.end <= it.start)
                {
                    return true;
                }
                let after = definitions.partition_point(|it| it.start <= target.start);
                definitions[..after].last().is_some_and(is_helper)
            }
            _ => false,
        })
    }

    /// The header of the nearest function around `point` that can take a parameter.
    pub(super) fn header(&self, point: Point) -> Option<(FunctionId, Point)> {
        self.outward(point.level).find_map(|(level, it)| match it.kind {
            LevelKind::Header(function) => Some((function?, Point { level, ..point })),
            _ => None,
        })
    }

    /// After the last definition before `point` in its block.
    fn after_definitions(&self, point: Point) -> Option<Point> {
        let LevelKind::Block { statements, definitions } = &self.0[point.level].kind else {
            return None;
        };
        let last =
            definitions[..definitions.partition_point(|it| it.end <= point.offset)].last()?;
        let next = statements.get(statements.partition_point(|it| it.start < last.end))?;
        Some(Point { offset: next.start, ..point })
    }

    /// The next that is not `point` of: after the last definition, the start of the block, and what is
    /// around it. The top has nothing above it.
    pub(super) fn above(&self, point: Point, passage: Passage) -> Point {
        let mut within = self.after_definitions(point).into_iter().chain([self.start(point)]);
        if let Some(earlier) = within.find(|&it| self.home(it) != self.home(point)) {
            return earlier;
        }
        let mut around = self.outward(point.level).skip(1).filter(|(_, level)| match level.kind {
            LevelKind::Header(function) => function.is_some() && passage != Passage::Shared,
            _ => true,
        });
        around.next().map_or(Point::top(), |(level, _)| Point { level, ..point })
    }

    /// The first point inside the top-level statement of `point`, if that has one.
    pub(super) fn outermost(&self, point: Point) -> Point {
        let inner = self.outward(point.level).filter(|(_, level)| {
            level.parent.is_some() && !matches!(level.kind, LevelKind::Header(_))
        });
        inner.last().map_or(point, |(id, level)| Point::new(id, level.extent.start))
    }

    pub(super) fn home(&self, point: Point) -> Home {
        let Level { extent, kind, .. } = &self.0[point.level];
        Home::Before(match kind {
            LevelKind::Header(Some(function)) => return Home::Parameter(*function),
            LevelKind::Block { statements, .. } if !statements.is_empty() => {
                let after = statements.partition_point(|it| it.start <= point.offset);
                Anchor::Statement(statements[after.saturating_sub(1)])
            }
            _ => Anchor::Bare(*extent),
        })
    }
}
