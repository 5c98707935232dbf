//! The walk that finds a program's [`Outline`], in the order of evaluation.

mod functions;

use reach_core::BinaryOp;
use rustc_hash::{FxHashMap, FxHashSet};

use super::fields::declarations;
use super::levels::{Anchor, Level, LevelId, LevelKind, Point};
use super::outline::{Form, FunctionId, Outline, Spot, SpotKind, Temporary, TemporaryId};
use crate::shapes::tree::{Shape, Tree};
use crate::syntax::ast::{
    self, Ast, ExprId, ExprKind, ListKind, Placement, Statement, StatementKind,
};
use crate::{Span, deeper};

struct Survey<'a> {
    text: &'a str,
    ast: &'a Ast,
    /// The names of the functions that take and give only plain values.
    plain: FxHashSet<Span>,
    /// By use of a name, where that is bound. A constructor has no entry.
    bound: FxHashMap<Span, Span>,
    /// By the name of a `def`, how many terms it takes before it can have an effect.
    arities: FxHashMap<Span, usize>,
    /// By its name, each function that can take a parameter, with the form of its first list.
    named: FxHashMap<Span, (FunctionId, Form)>,
    spots: Vec<Spot>,
    outline: Outline,
}

/// Where an expression stands.
#[derive(Clone, Copy)]
struct Context {
    level: LevelId,
    /// As in [`Temporary`].
    parent: Option<TemporaryId>,
    place: Option<(Anchor, Span)>,
    earlier: Earlier,
}

/// The last effect that a statement has before some part of it.
#[derive(Clone, Copy)]
enum Earlier {
    Nothing,
    Operand(TemporaryId),
    /// A function is applied to its first arguments, which no `val` can name.
    Application,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    /// At most it allocates, so it can be evaluated in any order.
    None,
    Some,
}

pub(super) fn survey(text: &str, ast: &Ast, tree: &Tree) -> Outline {
    let arities = ast.exprs.iter().filter_map(|(_, expr)| {
        let ExprKind::Function(function) = &expr.kind else { return None };
        let lists = function.lists.iter().filter_map(|list| match &list.kind {
            ListKind::Terms(parameters) => Some(parameters.len().max(1)),
            ListKind::Types(_) => None,
        });
        Some((function.name?.span, lists.sum()))
    });
    let is_plain = |mut shape| {
        while let Shape::Function(domain, result) = tree.shapes[shape]
            && tree.is_plain(domain)
        {
            shape = result;
        }
        tree.is_plain(shape)
    };
    let mut survey = Survey {
        text,
        ast,
        plain: tree
            .binders
            .iter()
            .filter(|(_, it)| is_plain(it.shape))
            .map(|it| it.1.span)
            .collect(),
        bound: tree.uses.iter().map(|&(span, binder)| (span, tree.binders[binder].span)).collect(),
        arities: arities.collect(),
        named: FxHashMap::default(),
        spots: Vec::new(),
        outline: Outline { declarations: declarations(ast).into(), ..Outline::default() },
    };
    survey.block(ast.own_body(), Span::ALL, None);
    let Survey { mut spots, mut outline, .. } = survey;
    spots.sort_by_key(|spot| spot.span.start);
    outline.spots = spots.into();
    for (id, spot) in outline.spots.iter() {
        if let SpotKind::Use(function, _) = spot.kind {
            outline.functions[function].uses.push(id);
        }
    }
    outline.operands = outline.temporaries.iter().map(|(id, _)| id).collect();
    outline.operands.sort_by_key(|&id| outline.temporaries[id].span.start);
    outline
}

impl Survey<'_> {
    fn level(&mut self, kind: LevelKind, extent: Span, parent: Option<LevelId>) -> LevelId {
        self.outline.levels.push(Level { parent, extent, kind })
    }

    fn block(&mut self, body: &[Statement], extent: Span, outside: Option<Context>) {
        let is_definition = |statement: &&Statement| {
            use StatementKind::{Data, Def, Defs};
            matches!(statement.kind, Def(_) | Defs(_) | Data(_))
        };
        let kind = LevelKind::Block {
            statements: body.iter().map(|statement| statement.span).collect(),
            definitions: body
                .iter()
                .filter(is_definition)
                .map(|statement| statement.span)
                .collect(),
        };
        let level = self.level(kind, extent, outside.map(|it| it.level));
        let parent = outside.and_then(|it| it.parent);
        for statement in body {
            let place = Some((Anchor::Statement(statement.span), extent));
            let context = Context { level, parent, place, earlier: Earlier::Nothing };
            match statement.kind {
                StatementKind::Val { ref names, annotation, init } => match names[..] {
                    [name] if annotation.is_none() && self.function(init).is_some() => {
                        self.definitions(&[init], Some(name.span), statement.span, context);
                    }
                    [_] => _ = self.expr(init, context),
                    // Each name has an evaluation of its own.
                    _ => _ = self.expr(init, Context { place: None, ..context }),
                },
                StatementKind::Destructure(_, expr) | StatementKind::Expr(expr) => {
                    self.expr(expr, context);
                }
                StatementKind::Def(def) => self.definitions(&[def], None, statement.span, context),
                StatementKind::Defs(ref group) => {
                    self.definitions(group, None, statement.span, context);
                }
                _ => {}
            }
        }
    }

    /// An expression that is not evaluated exactly once with its statement.
    fn branch(&mut self, expr: ExprId, outside: Context) {
        let span = self.ast.exprs[expr].span;
        let place = Some((Anchor::Bare(span), span));
        self.expr(expr, Context { place, earlier: Earlier::Nothing, ..outside });
    }

    /// Leaves in `context` what the next operand comes after.
    fn operand(&mut self, expr: ExprId, context: &mut Context) -> Effect {
        let ast::Expr { ref kind, span } = self.ast.exprs[expr];
        if matches!(kind, ExprKind::Function(_)) || is_atomic(kind) {
            return self.expr(expr, *context);
        }
        let temporary =
            Temporary { span, parent: context.parent, place: context.place, after: None };
        let id = self.outline.temporaries.push(temporary);
        let effect = self.expr(expr, Context { parent: Some(id), ..*context });
        if effect == Effect::Some {
            match context.earlier {
                Earlier::Application => self.outline.temporaries[id].place = None,
                Earlier::Nothing => context.earlier = Earlier::Operand(id),
                Earlier::Operand(earlier) => {
                    self.outline.temporaries[id].after = Some(earlier);
                    context.earlier = Earlier::Operand(id);
                }
            }
        }
        effect
    }

    fn operands(
        &mut self,
        exprs: impl IntoIterator<Item = ExprId>,
        mut context: Context,
    ) -> Effect {
        exprs.into_iter().map(|it| self.operand(it, &mut context)).fold(Effect::None, Effect::max)
    }

    fn expr(&mut self, expr: ExprId, context: Context) -> Effect {
        let ast = self.ast;
        let span = ast.exprs[expr].span;
        deeper(|| {
            match ast.exprs[expr].kind {
                ExprKind::Unit | ExprKind::Bool(_) | ExprKind::Int(_) => return Effect::None,
                ExprKind::Name(_) => {
                    self.mention(expr, None, context);
                    return Effect::None;
                }
                ExprKind::Function(_) => {
                    let level = self.level(LevelKind::Header(None), span, Some(context.level));
                    self.body(expr, Context { level, ..context });
                    return Effect::None;
                }
                ExprKind::Ascribe(inner, _) => return self.expr(inner, context),
                ExprKind::Tuple(ref parts) => return self.operands(parts.iter().copied(), context),
                ExprKind::Call(callee, ref arguments) => {
                    return self.call(callee, arguments, context);
                }
                ExprKind::NewRef { init, placement: Placement::Fresh, .. } => {
                    let point = Point::new(context.level, span.start);
                    self.spots.push(Spot { span, point, kind: SpotKind::Allocation });
                    return self.operands([init], context);
                }
                ExprKind::NewRef { init, placement: Placement::At(proxy), .. } => {
                    return self.operands([proxy, init], context);
                }
                ExprKind::Block(ref body) => self.block(body, span, Some(context)),
                ExprKind::TypeApply(..) if self.head(expr).is_some() => {
                    self.mention(expr, None, context);
                }
                ExprKind::TypeApply(inner, _) => _ = self.expr(inner, context),
                ExprKind::NewRef { init: operand, .. }
                | ExprKind::Unary(_, operand)
                | ExprKind::Deref(operand)
                | ExprKind::Field(operand, _) => _ = self.operands([operand], context),
                ExprKind::Binary(BinaryOp::And | BinaryOp::Or, left, right) => {
                    self.choice(left, [right], context);
                }
                ExprKind::Binary(_, left, right) | ExprKind::Assign(left, right) => {
                    self.operands([left, right], context);
                }
                ExprKind::While(test, body) => {
                    [test, body].into_iter().for_each(|it| self.branch(it, context));
                }
                ExprKind::If { condition, then, otherwise } => {
                    self.choice(condition, [then].into_iter().chain(otherwise), context);
                }
                ExprKind::Match(subject, ref arms) => {
                    self.choice(subject, arms.iter().map(|arm| arm.body), context);
                }
            }
            Effect::Some
        })
    }

    fn choice(&mut self, test: ExprId, ways: impl IntoIterator<Item = ExprId>, context: Context) {
        self.operands([test], context);
        ways.into_iter().for_each(|way| self.branch(way, context));
    }

    fn call(&mut self, callee: ExprId, arguments: &[ExprId], mut context: Context) -> Effect {
        let (mut effect, arity) = match self.head(callee).map(|name| self.bound.get(&name)) {
            Some(None) => (Effect::None, arguments.len()),
            Some(Some(name)) => {
                let arity = self.arities.get(name).copied().unwrap_or(1);
                self.mention(callee, self.arguments(callee), context);
                (Effect::Some, arity)
            }
            None => (self.operand(callee, &mut context).max(Effect::Some), 1),
        };
        for (index, &argument) in arguments.iter().enumerate() {
            if index >= arity {
                context.earlier = Earlier::Application;
            }
            effect = effect.max(self.operand(argument, &mut context));
        }
        effect
    }
}

fn is_atomic(kind: &ExprKind) -> bool {
    matches!(kind, ExprKind::Unit | ExprKind::Bool(_) | ExprKind::Int(_) | ExprKind::Name(_))
}
