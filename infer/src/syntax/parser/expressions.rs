//! Expressions.

use reach_core::{BinaryOp, UnaryOp};

use super::{Parsed, Parser};
use crate::syntax::ast::{Expr, ExprId, ExprKind, Placement, TypeArgument};
use crate::syntax::limits;
use crate::syntax::token::Kind;
use crate::{Code, Diagnostic, Span, deeper};

/// The binary operator that `kind` spells, and how tightly it binds.
pub(super) fn operator(kind: Kind) -> Option<(BinaryOp, u8)> {
    Some(match kind {
        Kind::Or => (BinaryOp::Or, 1),
        Kind::And => (BinaryOp::And, 2),
        Kind::Equal => (BinaryOp::Equal, 3),
        Kind::NotEqual => (BinaryOp::NotEqual, 3),
        Kind::Less => (BinaryOp::Less, 3),
        Kind::LessOrEqual => (BinaryOp::LessOrEqual, 3),
        Kind::Greater => (BinaryOp::Greater, 3),
        Kind::GreaterOrEqual => (BinaryOp::GreaterOrEqual, 3),
        Kind::Plus => (BinaryOp::Add, 4),
        Kind::Minus => (BinaryOp::Subtract, 4),
        Kind::Star => (BinaryOp::Multiply, 5),
        Kind::Slash => (BinaryOp::Divide, 5),
        Kind::Percent => (BinaryOp::Remainder, 5),
        _ => return None,
    })
}

impl Parser<'_> {
    /// Adds the expression that runs from `start` to the last token taken.
    pub(super) fn finish(&mut self, kind: ExprKind, start: Span) -> ExprId {
        self.add(kind, self.since(start))
    }

    pub(super) fn add(&mut self, kind: ExprKind, span: Span) -> ExprId {
        self.ast.exprs.push(Expr { kind, span })
    }

    pub(super) fn expression(&mut self) -> Parsed<ExprId> {
        self.nested(|parser| match parser.token().kind {
            Kind::Name if parser.at_bare_lambda() => parser.lambda(),
            Kind::Name if parser.at_while() => parser.repetition(),
            Kind::OpenParen if parser.at_list_before_arrow() => parser.lambda(),
            Kind::OpenBracket => parser.lambda(),
            Kind::Fun => parser.named_function(),
            Kind::If => parser.conditional(0),
            _ => parser.assignment(),
        })
    }

    fn at_bare_lambda(&self) -> bool {
        self.kind_at(self.next + 1) == Kind::Arrow
    }

    /// An `if` after `earlier` others in a chain of `else if`s, which does not count as nesting.
    fn conditional(&mut self, earlier: usize) -> Parsed<ExprId> {
        self.within(earlier, limits::LENGTH, "`else if`s in a row")?;
        let start = self.advance();
        if !self.at(Kind::OpenParen) {
            return Err(self.unexpected("a condition in parentheses"));
        }
        let condition = self.enclosed(Self::expression)?;
        let then = self.expression()?;
        let otherwise = match self.eat(Kind::Else) {
            true if self.at(Kind::If) => Some(deeper(|| self.conditional(earlier + 1))?),
            true => Some(self.expression()?),
            false => None,
        };
        Ok(self.finish(ExprKind::If { condition, then, otherwise }, start))
    }

    fn assignment(&mut self) -> Parsed<ExprId> {
        let start = self.token().span;
        let target = self.binary(0)?;
        let target = self.matches(target, start)?;
        if !self.continues_with(Kind::Assign) {
            return Ok(target);
        }
        self.advance();
        let value = self.expression()?;
        Ok(self.finish(ExprKind::Assign(target, value), start))
    }

    /// Takes the operators that bind more tightly than `outer`.
    fn binary(&mut self, outer: u8) -> Parsed<ExprId> {
        let start = self.token().span;
        let mut left = self.unary()?;
        let mut length = 0;
        while let Some((op, precedence)) = operator(self.token().kind)
            && precedence > outer
            && !self.at_break()
        {
            length += 1;
            self.within(length, limits::LENGTH, "operators in a row")?;
            self.advance();
            let right = self.binary(precedence)?;
            left = self.finish(ExprKind::Binary(op, left, right), start);
        }
        Ok(left)
    }

    fn unary(&mut self) -> Parsed<ExprId> {
        let apply = match self.token().kind {
            Kind::Bang => ExprKind::Deref,
            Kind::Minus => |operand| ExprKind::Unary(UnaryOp::Negate, operand),
            Kind::Tilde => |operand| ExprKind::Unary(UnaryOp::Not, operand),
            _ => return self.postfix(),
        };
        let negated = self.at(Kind::Minus);
        let start = self.advance();
        // The least integer is the negation of no other.
        if negated
            && self.at(Kind::Integer)
            && self.spelling(self.token()).parse() == Ok(i64::MIN.unsigned_abs())
        {
            self.advance();
            return Ok(self.finish(ExprKind::Int(i64::MIN), start));
        }
        let operand = self.nested(Self::unary)?;
        Ok(self.finish(apply(operand), start))
    }

    fn postfix(&mut self) -> Parsed<ExprId> {
        let start = self.token().span;
        let mut callee = self.atom()?;
        let mut length = 0;
        while self.continues_with(Kind::OpenParen)
            || self.continues_with(Kind::OpenBracket)
            || self.at(Kind::Dot)
        {
            length += 1;
            self.within(length, limits::LENGTH, "calls in a row")?;
            let opener = self.token();
            let kind = if opener.kind == Kind::OpenParen {
                let mut arguments = self.list(Self::expression)?;
                if arguments.is_empty() {
                    arguments = vec![self.finish(ExprKind::Unit, opener.span)];
                }
                ExprKind::Call(callee, arguments)
            } else if self.eat(Kind::Dot) {
                ExprKind::Field(callee, self.name("a field, such as `size` or `_1`")?)
            } else {
                ExprKind::TypeApply(callee, self.list(Self::type_argument)?)
            };
            callee = self.finish(kind, start);
        }
        Ok(callee)
    }

    fn type_argument(&mut self) -> Parsed<TypeArgument> {
        if self.at(Kind::Caret) {
            self.qualifier().map(TypeArgument::Qualifier)
        } else {
            self.qualified_type().map(TypeArgument::Type)
        }
    }

    fn atom(&mut self) -> Parsed<ExprId> {
        let start = self.token().span;
        let kind = match self.token().kind {
            Kind::Name => {
                self.advance();
                let name = self.qualified_name(start);
                return Ok(self.finish(ExprKind::Name(name), start));
            }
            Kind::Integer => ExprKind::Int(self.integer()?),
            Kind::True => ExprKind::Bool(true),
            Kind::False => ExprKind::Bool(false),
            Kind::OpenParen => return self.parenthesized(),
            Kind::New => return self.allocation(),
            Kind::OpenBrace => {
                let body = self.block()?;
                return Ok(self.finish(ExprKind::Block(body), start));
            }
            _ => return Err(self.missing_expression()),
        };
        self.advance();
        Ok(self.finish(kind, start))
    }

    pub(super) fn integer(&mut self) -> Parsed<i64> {
        let token = self.token();
        self.spelling(token).parse().map_err(|_| {
            let error = Diagnostic::new(
                Code::Limit,
                "this integer does not fit in 64 bits",
                token.span,
                "too large",
            );
            self.fail(error.note(format!("an `Int` is between {} and {}", i64::MIN, i64::MAX)))
        })
    }

    /// Takes `()`, if that is next.
    fn unit(&mut self) -> Option<ExprId> {
        let start = self.token().span;
        (self.kind_at(self.next + 1) == Kind::CloseParen).then(|| {
            self.next += 2;
            self.finish(ExprKind::Unit, start)
        })
    }

    fn parenthesized(&mut self) -> Parsed<ExprId> {
        if let Some(unit) = self.unit() {
            return Ok(unit);
        }
        let start = self.token().span;
        let inside = |parser: &mut Self| {
            let first = parser.expression()?;
            Ok(if parser.at(Kind::Comma) {
                Err(ExprKind::Tuple(parser.components(first, Self::expression)?))
            } else {
                parser.annotation()?.map_or(Ok(first), |ty| Err(ExprKind::Ascribe(first, ty)))
            })
        };
        Ok(self.enclosed(inside)?.unwrap_or_else(|kind| self.finish(kind, start)))
    }

    /// `first`, and the rest of its tuple if a comma is next.
    pub(super) fn components<T>(
        &mut self,
        first: T,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![first];
        while self.eat(Kind::Comma) && (items.len() == 1 || !self.at(Kind::CloseParen)) {
            self.within(items.len() + 1, limits::LENGTH, "items in a list")?;
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn allocation(&mut self) -> Parsed<ExprId> {
        let start = self.advance();
        if !self.at_word("Ref") {
            return Err(self.unexpected("`Ref`"));
        }
        self.advance();
        let referent = if self.at(Kind::OpenBracket) { Some(self.referent()?) } else { None };
        if !self.at(Kind::OpenParen) {
            return Err(self.unexpected("the cell's first value in parentheses"));
        }
        let init = match self.unit() {
            Some(unit) => unit,
            None => self.enclosed(Self::initial_value)?,
        };
        let placement = if self.at_word("at") && !self.at_break() {
            self.advance();
            Placement::At(self.nested(Self::postfix)?)
        } else if self.at_word("scoped") && !self.at_break() {
            self.advance();
            Placement::Scoped
        } else {
            Placement::Fresh
        };
        Ok(self.finish(ExprKind::NewRef { referent, init, placement }, start))
    }

    fn initial_value(&mut self) -> Parsed<ExprId> {
        let start = self.token().span;
        let mut value = self.expression()?;
        if let Some(ty) = self.annotation()? {
            value = self.finish(ExprKind::Ascribe(value, ty), start);
        }
        self.eat(Kind::Comma);
        Ok(value)
    }
}
