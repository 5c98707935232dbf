//! Recursive descent over the tokens. It never backs up: where a parenthesis could open either of
//! two things, the token after its partner decides.

mod data;
mod errors;
mod expressions;
mod habits;
mod imports;
pub(crate) mod outline;
mod parts;
mod statements;
mod types;

use rustc_hash::FxHashSet;

pub(crate) use self::imports::{imports, parse_linked};
pub(crate) use self::parts::{Part, parse_in_parts};
use super::ast::{Ast, Binder, Name, Symbol, TypeId};
use super::brackets::Brackets;
use super::lexer::{Lexer, normalize};
use super::limits;
use super::token::{Kind, Token};
use crate::base::links::Links;
use crate::{Diagnostic, Span, deeper};

/// The tree of `text`, and its syntax errors in source order.
///
/// A statement with an error is [`Broken`](super::ast::StatementKind::Broken), and the others are
/// whole. Past a limit the tree is empty.
pub(crate) fn parse(text: &str) -> (Ast, Vec<Diagnostic>) {
    parse_linked(text, &Links::default())
}

/// `text` as one qualified type, in a tree that has no statements.
pub(crate) fn parse_type(text: &str) -> Option<(Ast, TypeId)> {
    let mut parser = Parser::new(text);
    parser.refill().ok()?;
    let ty = parser.qualified_type().ok()?;
    parser.at(Kind::End).then_some((parser.ast, ty))
}

/// Why parsing was given up. The diagnostic has been recorded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Abandoned {
    Statement,
    File,
}

type Parsed<T> = Result<T, Abandoned>;

/// What a line break means where the statement could end.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Breaks {
    EndStatement,
    /// Inside `(` or `[`, and before the `=` of a definition.
    Ignored,
}

struct Parser<'a> {
    text: &'a str,
    lexer: Lexer<'a>,
    brackets: Brackets,
    /// The current stretch of the file: see [`Lexer::extend`].
    tokens: Vec<Token>,
    /// The index of the next token. It never moves past the last.
    next: usize,
    breaks: Breaks,
    /// The statements at hand are those of an arm, so a `case` ends them.
    is_in_arm: bool,
    expression_depth: usize,
    type_depth: usize,
    ast: Ast,
    /// How many types have been handed on in earlier [parts](Part).
    earlier_types: usize,
    /// About how many bytes the statements so far will take, with the tokens of earlier stretches.
    footprint: usize,
    /// The names that the present file has given its imports.
    prefixes: FxHashSet<Symbol>,
    /// For an [outline], each name so far after its offset.
    names: Option<Vec<(u32, Symbol)>>,
    diagnostics: Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Self {
        Self {
            text,
            lexer: Lexer::new(text),
            brackets: Brackets::default(),
            tokens: Vec::new(),
            next: 0,
            breaks: Breaks::EndStatement,
            is_in_arm: false,
            expression_depth: 0,
            type_depth: 0,
            ast: Ast::default(),
            earlier_types: 0,
            footprint: 0,
            prefixes: FxHashSet::default(),
            names: None,
            diagnostics: Vec::new(),
        }
    }

    fn errors(&mut self) -> Vec<Diagnostic> {
        self.diagnostics.sort_by_key(|error| error.labels[0].span.start);
        std::mem::take(&mut self.diagnostics)
    }

    /// Moves on to the next stretch, keeping the next token and the one before it.
    fn refill(&mut self) -> Parsed<()> {
        let done = self.next.saturating_sub(1);
        self.tokens.drain(..done);
        self.next -= done;
        self.footprint += done * limits::TOKEN_BYTES;
        self.lexer.extend(&mut self.tokens, &mut self.brackets).map_err(|error| {
            self.diagnostics.push(*error);
            Abandoned::File
        })
    }

    fn at_last_token(&self) -> bool {
        self.next + 1 == self.tokens.len()
    }

    fn token(&self) -> Token {
        self.tokens[self.next]
    }

    fn kind_at(&self, index: usize) -> Kind {
        self.tokens.get(index).map_or(Kind::End, |token| token.kind)
    }

    fn spelling(&self, token: Token) -> &'a str {
        &self.text[token.span.range()]
    }

    fn at(&self, kind: Kind) -> bool {
        self.token().kind == kind
    }

    fn at_word(&self, word: &str) -> bool {
        self.at(Kind::Name) && self.spelling(self.token()) == word
    }

    /// Whether a line break before the next token ends a statement that is complete.
    fn at_break(&self) -> bool {
        self.token().starts_line && self.breaks == Breaks::EndStatement
    }

    /// Whether the next token is `kind` and extends something that could have ended before it.
    fn continues_with(&self, kind: Kind) -> bool {
        self.at(kind) && !self.at_break()
    }

    /// Whether the next token is an opening bracket whose partner is followed by `=>`.
    fn at_list_before_arrow(&self) -> bool {
        let closer = self.token().closer as usize;
        closer != 0 && self.kind_at(closer + 1) == Kind::Arrow
    }

    fn advance(&mut self) -> Span {
        let token = self.token();
        self.next += usize::from(token.kind != Kind::End);
        token.span
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.at(kind);
        // Not `+= usize::from(found)`: rustc 1.95 miscompiles a comparison that is branched on and
        // also cast or stored (rust-lang/rust#158206). `.ci/lost-write` looks for such places.
        if found {
            self.next += 1;
        }
        found
    }

    fn expect(&mut self, kind: Kind, expected: &str) -> Parsed<Span> {
        if self.at(kind) { Ok(self.advance()) } else { Err(self.unexpected(expected)) }
    }

    /// From `start` to the last token taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.next.saturating_sub(1)].span)
    }

    fn intern(&mut self, span: Span) -> Symbol {
        let symbol = self.ast.symbols.intern(&normalize(&self.text[span.range()]));
        if let Some(names) = &mut self.names {
            names.push((span.start, symbol));
        }
        symbol
    }

    fn binder_at(&mut self, span: Span) -> Binder {
        Binder { symbol: (&self.text[span.range()] != "_").then(|| self.intern(span)), span }
    }

    fn binder(&mut self, expected: &str) -> Parsed<Binder> {
        let span = self.expect(Kind::Name, expected)?;
        Ok(self.binder_at(span))
    }

    fn name(&mut self, expected: &str) -> Parsed<Name> {
        if self.at_word("_") {
            return Err(self.unexpected(expected));
        }
        let span = self.expect(Kind::Name, expected)?;
        Ok(Name { symbol: self.intern(span), span })
    }

    /// Parses what stands between the braces of a block or of a `match`.
    fn in_body<T>(&mut self, is_in_arm: bool, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.is_in_arm, is_in_arm);
        let result = self.with_breaks(Breaks::EndStatement, parse);
        self.is_in_arm = outer;
        result
    }

    fn with_breaks<T>(&mut self, breaks: Breaks, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.breaks, breaks);
        let result = parse(self);
        self.breaks = outer;
        result
    }

    /// Parses one level further into an expression.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        // The outermost expression is not nested in anything.
        self.within(self.expression_depth, limits::NESTING, "levels of nesting")?;
        self.expression_depth += 1;
        let result = deeper(|| parse(self));
        self.expression_depth -= 1;
        result
    }

    fn within(&mut self, count: usize, limit: usize, what: &str) -> Parsed<()> {
        if count <= limit {
            return Ok(());
        }
        self.diagnostics.push(limits::exceeded(limit, what, self.token().span));
        Err(Abandoned::File)
    }

    /// Parses what stands between the next token, an opening bracket, and its partner.
    fn enclosed<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let opener = self.token();
        self.advance();
        let inner = self.with_breaks(Breaks::Ignored, parse)?;
        if self.eat(closer_of(opener.kind).0) { Ok(inner) } else { Err(self.unclosed(opener, "")) }
    }

    /// Parses the items between the next token, an opening bracket, and its partner.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let opener = self.token();
        let closer = closer_of(opener.kind).0;
        self.advance();
        self.with_breaks(Breaks::Ignored, |parser| {
            let mut items = Vec::with_capacity(1);
            // Only square brackets may not be empty.
            while (items.is_empty() && closer == Kind::CloseBracket) || !parser.eat(closer) {
                // A qualifier may list every name of the program.
                if closer != Kind::CloseBrace {
                    parser.within(items.len() + 1, limits::LENGTH, "items in a list")?;
                }
                if items.is_empty() {
                    // Most lists have one item, and the tree keeps what is reserved.
                    items.reserve_exact(1);
                }
                items.push(item(parser)?);
                if !parser.eat(Kind::Comma) && !parser.at(closer) {
                    return Err(parser.unclosed(opener, "`,` or "));
                }
            }
            Ok(items)
        })
    }
}

fn closer_of(opener: Kind) -> (Kind, char) {
    match opener {
        Kind::OpenParen => (Kind::CloseParen, ')'),
        Kind::OpenBracket => (Kind::CloseBracket, ']'),
        _ => (Kind::CloseBrace, '}'),
    }
}
