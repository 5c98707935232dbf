//! Statements, and the heads of functions.

use super::{Abandoned, Breaks, Parsed, Parser};
use crate::base::budget;
use crate::syntax::ast::{
    Binder, ExprId, ExprKind, Function, List, ListKind, Parameter, Statement, StatementKind, TypeId,
};
use crate::syntax::limits;
use crate::syntax::token::Kind;

impl Parser<'_> {
    /// `between` is called with the statements so far wherever a top-level definition comes next.
    pub(super) fn top_level(
        &mut self,
        mut between: impl FnMut(&mut Self, &mut Vec<Statement>),
    ) -> Parsed<Vec<Statement>> {
        let mut body = Vec::new();
        loop {
            self.statements(&mut body)?;
            if self.at(Kind::End) {
                return Ok(body);
            }
            if self.at_last_token() {
                between(self, &mut body);
                self.refill()?;
                continue;
            }
            self.fail(self.surplus_closer());
            self.within(self.diagnostics.len(), limits::ERRORS, "syntax errors")?;
            while self.eat(Kind::CloseBrace) || self.eat(Kind::MissingBrace) {}
        }
    }

    pub(super) fn block(&mut self) -> Parsed<Vec<Statement>> {
        let mut body = Vec::new();
        self.enclosed(|parser| parser.in_body(false, |parser| parser.statements(&mut body)))?;
        Ok(body)
    }

    /// Parses up to a `}`, the next arm, or the end of the stretch.
    pub(super) fn statements(&mut self, body: &mut Vec<Statement>) -> Parsed<()> {
        loop {
            while self.eat(Kind::Semicolon) {}
            if self.token().kind.ends_body() || self.at_last_token() || self.at_case() {
                return Ok(());
            }
            let (first, start) = (self.next, self.token().span);
            self.footprint += limits::STATEMENT_BYTES;
            let footprint = self.footprint + self.tokens.len() * limits::TOKEN_BYTES;
            // An outline is only split, and its parts are solved a few at a time.
            let share = if self.names.is_some() { limits::OUTLINE_SHARE } else { 1 };
            if footprint / share > budget::room() {
                self.diagnostics.push(limits::too_long(start));
                return Err(Abandoned::File);
            }
            let kind = match self.terminated_statement() {
                Ok(kind) => kind,
                Err(Abandoned::File) => return Err(Abandoned::File),
                Err(Abandoned::Statement) => {
                    self.within(self.diagnostics.len(), limits::ERRORS, "syntax errors")?;
                    self.recover(first);
                    StatementKind::Broken(self.defined_names(first))
                }
            };
            body.push(Statement { kind, span: self.since(start) });
        }
    }

    fn terminated_statement(&mut self) -> Parsed<StatementKind> {
        let first = self.next;
        let kind = match self.token().kind {
            Kind::Val => self.val()?,
            Kind::Def => self.definitions()?,
            Kind::Name if self.introduces(first, "type") => self.alias()?,
            Kind::Name if self.introduces(first, "data") => self.declarations()?,
            Kind::Name if self.at_import() => return Err(self.misplaced_import()),
            Kind::CloseParen | Kind::CloseBracket => return Err(self.fail(self.surplus_closer())),
            _ => StatementKind::Expr(self.expression()?),
        };
        let ended = self.at(Kind::Semicolon) || self.token().kind.ends_body() || self.at_case();
        if ended || self.at_break() { Ok(kind) } else { Err(self.unfinished(first)) }
    }

    /// What the broken statement from token `first` on was to define, so that the uses of those
    /// names are not errors too. Any word counts as the keyword, since it may be a misspelt one.
    fn defined_names(&mut self, first: usize) -> Vec<Binder> {
        let mut names = Vec::with_capacity(1);
        if matches!(self.kind_at(first), Kind::Val | Kind::Def | Kind::Name) {
            let mut index = first + 1;
            while index < self.next && self.kind_at(index) == Kind::Name {
                names.push(self.binder_at(self.tokens[index].span));
                if self.kind_at(index + 1) != Kind::Comma {
                    break;
                }
                index += 2;
            }
        }
        names.extend(self.further_names(first));
        names
    }

    /// A `def`, and each `and def` that follows.
    fn definitions(&mut self) -> Parsed<StatementKind> {
        let first = self.named_function()?;
        if !self.is_and_def(self.next) {
            return Ok(StatementKind::Def(first));
        }
        let mut group = vec![first];
        while self.is_and_def(self.next) {
            self.within(group.len() + 1, limits::LENGTH, "definitions in a group")?;
            self.advance();
            group.push(self.named_function()?);
        }
        Ok(StatementKind::Defs(group))
    }

    fn val(&mut self) -> Parsed<StatementKind> {
        self.advance();
        if self.is_pattern(self.next) {
            let pattern = self.pattern()?.into();
            self.expect(Kind::Equals, "`=`")?;
            return Ok(StatementKind::Destructure(pattern, self.expression()?));
        }
        let mut names = vec![self.binder("a name")?];
        while self.eat(Kind::Comma) && !matches!(self.token().kind, Kind::Colon | Kind::Equals) {
            self.within(names.len() + 1, limits::LENGTH, "names in a `val`")?;
            names.push(self.binder("a name")?);
        }
        let annotation = self.with_breaks(Breaks::Ignored, Self::annotation)?;
        self.expect(Kind::Equals, "`=`")?;
        Ok(StatementKind::Val { names, annotation, init: self.expression()? })
    }

    fn alias(&mut self) -> Parsed<StatementKind> {
        self.advance();
        let name = self.type_binder()?;
        let parameters =
            if self.at(Kind::OpenBracket) { self.list(Self::type_binder)? } else { Vec::new() };
        self.expect(Kind::Equals, "`=`")?;
        Ok(StatementKind::Alias { name, parameters, body: self.qualified_type()? })
    }

    /// A `def` or a `fun`.
    pub(super) fn named_function(&mut self) -> Parsed<ExprId> {
        let start = self.advance();
        let name = Some(self.binder("the function's name")?);
        let mut lists = vec![self.parameter_list()?];
        while matches!(self.token().kind, Kind::OpenParen | Kind::OpenBracket) {
            self.within(lists.len() + 1, limits::LENGTH, "parameter lists")?;
            lists.push(self.parameter_list()?);
        }
        let capture = if self.at(Kind::Caret) { Some(self.qualifier()?.into()) } else { None };
        let result = self.with_breaks(Breaks::Ignored, Self::annotation)?;
        self.expect(Kind::Equals, "`=`")?;
        let function = Function { name, lists, capture, result, body: self.expression()? };
        Ok(self.finish(ExprKind::Function(Box::new(function)), start))
    }

    pub(super) fn lambda(&mut self) -> Parsed<ExprId> {
        let start = self.token().span;
        let list = if self.at(Kind::Name) {
            let parameter = Parameter { name: self.binder("a parameter")?, annotation: None };
            List { kind: ListKind::Terms(vec![parameter]), span: start }
        } else {
            self.parameter_list()?
        };
        self.expect(Kind::Arrow, "`=>`")?;
        let body = self.expression()?;
        let function =
            Function { name: None, lists: vec![list], capture: None, result: None, body };
        Ok(self.finish(ExprKind::Function(Box::new(function)), start))
    }

    fn parameter_list(&mut self) -> Parsed<List> {
        let start = self.token().span;
        let kind = match self.token().kind {
            Kind::OpenParen => ListKind::Terms(self.list(|parser| {
                Ok(Parameter {
                    name: parser.binder("a parameter")?,
                    annotation: parser.annotation()?,
                })
            })?),
            Kind::OpenBracket => ListKind::Types(self.list(Self::type_parameter)?),
            _ => return Err(self.unexpected("a parameter list")),
        };
        Ok(List { kind, span: self.since(start) })
    }

    /// `[":" qtype]`.
    pub(super) fn annotation(&mut self) -> Parsed<Option<TypeId>> {
        if self.eat(Kind::Colon) { self.qualified_type().map(Some) } else { Ok(None) }
    }
}
