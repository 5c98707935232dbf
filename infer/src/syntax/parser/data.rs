//! Declarations of data, patterns, `match` and `while`.
//!
//! Their words are keywords only where no expression could have a name.

use super::{Breaks, Parsed, Parser};
use crate::syntax::ast::{
    Arm, Binder, Constructor, Declaration, ExprId, ExprKind, Field, Name, Pattern, PatternKind,
    StatementKind, TypeParameter,
};
use crate::syntax::limits;
use crate::syntax::token::Kind;
use crate::{Code, Diagnostic, Span};

impl Parser<'_> {
    fn is_word(&self, index: usize, word: &str) -> bool {
        self.kind_at(index) == Kind::Name && self.spelling(self.tokens[index]) == word
    }

    /// Whether the token at `index` is `kind`, on the line of the one before it.
    fn follows(&self, index: usize, kind: Kind) -> bool {
        self.kind_at(index) == kind && !self.tokens[index].starts_line
    }

    fn is_match(&self, index: usize) -> bool {
        self.is_word(index, "match") && self.kind_at(index + 1) == Kind::OpenBrace
    }

    /// Whether the token at `index` is `word`, and a name follows that it introduces.
    pub(super) fn introduces(&self, index: usize, word: &str) -> bool {
        self.follows(index + 1, Kind::Name)
            && self.is_word(index, word)
            && !self.is_match(index + 1)
    }

    pub(super) fn is_and_def(&self, index: usize) -> bool {
        self.follows(index + 1, Kind::Def) && self.is_word(index, "and")
    }

    pub(super) fn is_and_data(&self, index: usize) -> bool {
        self.introduces(index, "and") && self.introduces(index + 1, "data")
    }

    /// Whether the next token starts an arm of the `match` whose arm is being read.
    pub(super) fn at_case(&self) -> bool {
        let after = self.next + 1;
        self.is_in_arm
            && self.at_word("case")
            && match self.kind_at(after) {
                Kind::Name => self.introduces(self.next, "case"),
                kind @ (Kind::Integer | Kind::True | Kind::False) => self.follows(after, kind),
                Kind::Minus => self.kind_at(after + 2) == Kind::Arrow,
                Kind::OpenParen => {
                    let closer = self.tokens[after].closer as usize;
                    closer != 0 && self.kind_at(closer + 1) == Kind::Arrow
                }
                _ => false,
            }
    }

    pub(super) fn at_while(&self) -> bool {
        self.kind_at(self.next + 1) == Kind::OpenParen
            && self.at_word("while")
            && match self.tokens[self.next + 1].closer as usize {
                0 => false,
                closer if self.breaks == Breaks::Ignored => {
                    self.kind_at(closer + 1) == Kind::OpenBrace
                }
                closer => {
                    !self.tokens[self.next + 1].starts_line
                        && self.follows(closer + 1, Kind::OpenBrace)
                }
            }
    }

    pub(super) fn repetition(&mut self) -> Parsed<ExprId> {
        let start = self.advance();
        let test = self.enclosed(Self::expression)?;
        let brace = self.token().span;
        let body = self.block()?;
        let body = self.finish(ExprKind::Block(body), brace);
        Ok(self.finish(ExprKind::While(test, body), start))
    }

    /// `subject`, which began at `start`, with each `match` that follows it.
    pub(super) fn matches(&mut self, mut subject: ExprId, start: Span) -> Parsed<ExprId> {
        let mut length = 0;
        while self.at_word("match") && !self.at_break() {
            length += 1;
            self.within(length, limits::LENGTH, "`match`es in a row")?;
            self.advance();
            if !self.at(Kind::OpenBrace) {
                return Err(self.unexpected("the arms in `{` and `}`"));
            }
            let arms = self.enclosed(|parser| parser.in_body(true, Self::arms))?;
            subject = self.finish(ExprKind::Match(subject, arms), start);
        }
        Ok(subject)
    }

    fn arms(&mut self) -> Parsed<Vec<Arm>> {
        let mut arms = Vec::new();
        while arms.is_empty() || self.at_case() {
            self.within(arms.len() + 1, limits::LENGTH, "arms in a `match`")?;
            if !self.at_word("case") {
                return Err(self.unexpected("`case`"));
            }
            self.advance();
            let pattern = self.pattern()?;
            if self.at(Kind::If) {
                let note = "an arm has no guard: put the `if` after the `=>`";
                return Err(self.fail(self.mismatch("`=>`").note(note)));
            }
            let arrow = self.expect(Kind::Arrow, "`=>`")?;
            let mut statements = Vec::new();
            self.statements(&mut statements)?;
            let spans = statements.iter().map(|statement| statement.span);
            let span = spans.reduce(Span::to).unwrap_or(arrow);
            let body = match statements[..] {
                [ref only] if let StatementKind::Expr(body) = only.kind => body,
                _ => self.add(ExprKind::Block(statements), span),
            };
            arms.push(Arm { pattern, body });
        }
        Ok(arms)
    }

    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        let start = self.token().span;
        let kind = self.nested(|parser| match parser.token().kind {
            Kind::Name if parser.is_pattern(parser.next) => {
                parser.advance();
                let name = Name { symbol: parser.qualified_name(start), span: parser.since(start) };
                let parts = if parser.at(Kind::OpenParen) {
                    parser.list(Self::pattern)?
                } else {
                    Vec::new()
                };
                Ok(PatternKind::Constructor(name, parts))
            }
            Kind::Name => parser.binder("a pattern").map(PatternKind::Name),
            Kind::OpenParen => {
                let mut parts = parser.list(Self::pattern)?;
                Ok(match parts.len() {
                    0 => PatternKind::Unit,
                    1 => parts.remove(0).kind,
                    _ => PatternKind::Tuple(parts),
                })
            }
            Kind::True | Kind::False => {
                let kind = PatternKind::Bool(parser.at(Kind::True));
                parser.advance();
                Ok(kind)
            }
            Kind::Integer | Kind::Minus => parser.signed_integer().map(PatternKind::Int),
            _ => Err(parser.unexpected("a pattern")),
        })?;
        Ok(Pattern { kind, span: self.since(start) })
    }

    fn signed_integer(&mut self) -> Parsed<i64> {
        let sign = if self.eat(Kind::Minus) { "-" } else { "" };
        if !self.at(Kind::Integer) {
            return Err(self.unexpected("a number"));
        }
        let value = format!("{sign}{}", self.spelling(self.token())).parse();
        let value = value.or_else(|_| self.integer())?;
        self.advance();
        Ok(value)
    }

    /// `data`, and each `and data` that follows.
    pub(super) fn declarations(&mut self) -> Parsed<StatementKind> {
        if self.expression_depth > 0 {
            let message = "`data` is declared only at the top level";
            let error = Diagnostic::new(Code::Syntax, message, self.token().span, "inside a block");
            return Err(self.fail(error));
        }
        let mut group = vec![self.declaration()?];
        while self.is_and_data(self.next) {
            self.advance();
            group.push(self.declaration()?);
        }
        Ok(StatementKind::Data(group))
    }

    fn declaration(&mut self) -> Parsed<Declaration> {
        self.advance();
        let (before, checked) = (self.next, self.type_binder()?);
        self.next = before;
        let name = self.name("a name for the type")?;
        let parameters =
            if self.at(Kind::OpenBracket) { self.list(Self::data_parameter)? } else { Vec::new() };
        let mut constructors = Vec::new();
        if self.at(Kind::OpenParen) {
            constructors.push(Constructor { name, fields: self.fields()? });
        } else {
            self.expect(Kind::Equals, "`=` or fields in parentheses")?;
            while self.eat(Kind::Bar) || constructors.is_empty() {
                self.within(constructors.len() + 1, limits::LENGTH, "constructors")?;
                let name = self.name("a constructor")?;
                let has_fields = self.continues_with(Kind::OpenParen);
                let fields = if has_fields { self.fields()? } else { Vec::new() };
                constructors.push(Constructor { name, fields });
            }
        }
        self.distinct("parameter", parameters.iter().filter_map(|it| it.ty))?;
        self.distinct("parameter", parameters.iter().filter_map(|it| it.qualifier))?;
        self.distinct("constructor", constructors.iter().map(|it| it.name.into()))?;
        Ok(Declaration { name, parameters, constructors, span: self.since(checked.span) })
    }

    fn data_parameter(&mut self) -> Parsed<TypeParameter> {
        let start = self.token().span;
        let (ty, qualifier) = match self.eat(Kind::Caret) {
            true => (None, Some(self.binder("a qualifier parameter")?)),
            false => (Some(self.type_binder()?), None),
        };
        Ok(TypeParameter { ty, qualifier, bound: None, span: self.since(start) })
    }

    fn fields(&mut self) -> Parsed<Vec<Field>> {
        if self.kind_at(self.next + 1) == Kind::CloseParen {
            self.advance();
            let note = "a constructor without fields has no parentheses";
            return Err(self.fail(self.mismatch("a field").note(note)));
        }
        let fields = self.list(|parser| {
            let name = parser.name("a field's name")?;
            parser.expect(Kind::Colon, "`:` and the field's type")?;
            Ok(Field { name, ty: parser.qualified_type()? })
        })?;
        self.distinct("field", fields.iter().map(|field| field.name.into()))?;
        Ok(fields)
    }

    fn distinct(&mut self, what: &str, names: impl Iterator<Item = Binder>) -> Parsed<()> {
        let mut seen = rustc_hash::FxHashMap::default();
        for Binder { symbol, span } in names {
            if let Some(symbol) = symbol
                && let Some(first) = seen.insert(symbol, span)
            {
                let name = self.ast.symbols.name(symbol);
                let message = format!("the {what} `{name}` is declared twice");
                let error = Diagnostic::new(Code::Syntax, message, span, "declared again here");
                return Err(self.fail(error.label(first, "first declared here")));
            }
        }
        Ok(())
    }

    /// The constructors, later members and pattern variables that the broken statement from token
    /// `first` on was to define.
    pub(super) fn further_names(&mut self, first: usize) -> Vec<Binder> {
        let is_data = self.introduces(first, "data");
        let has_pattern = self.kind_at(first) == Kind::Val && self.is_pattern(first + 1);
        let (mut names, mut index) = (Vec::new(), first + 1);
        while index < self.next && !(has_pattern && self.kind_at(index) == Kind::Equals) {
            let token = self.tokens[index];
            let is_defined = match self.kind_at(index - 1) {
                _ if has_pattern => !self.spelling(token).starts_with(char::is_uppercase),
                Kind::Equals | Kind::Bar => is_data,
                _ => {
                    index > first + 1 && (self.is_and_def(index - 2) || self.is_and_data(index - 2))
                }
            };
            if token.kind == Kind::Name && is_defined {
                names.push(self.binder_at(token.span));
            }
            index = if has_pattern { index } else { index.max(token.closer as usize) } + 1;
        }
        names
    }

    /// Whether what follows a `val` at `index` takes a value apart.
    pub(super) fn is_pattern(&self, index: usize) -> bool {
        self.kind_at(index) == Kind::OpenParen
            || self.kind_at(index) == Kind::Name
                && matches!(self.kind_at(index + 1), Kind::OpenParen | Kind::Dot)
                && self.spelling(self.tokens[index]) != "_"
    }
}
