//! Syntax errors that come from the habits of other languages.
//!
//! The hint is the primary label, which every format shows, and the edits are its help.

use super::Parser;
use crate::syntax::token::Kind;
use crate::{Diagnostic, Edit, Span};

fn hinted(mut error: Diagnostic, hint: &str, help: &str, edits: Vec<Edit>) -> Diagnostic {
    error.labels[0].message = hint.into();
    error.help(help, edits)
}

fn insertion(at: u32, text: &str) -> Edit {
    Edit::new(Span { start: at, end: at }, text)
}

impl Parser<'_> {
    /// `error` with a hint, if the statement from token `first` on starts with a foreign keyword.
    pub(super) fn foreign_keyword(&self, error: &Diagnostic, first: usize) -> Option<Diagnostic> {
        let (keyword, next) = (self.tokens[first], self.tokens.get(first + 1)?);
        let is_named = self.next == first + 1 && next.kind == Kind::Name;
        let has_pattern = next.kind == Kind::OpenParen && self.at(Kind::Equals);
        let is_mutable = self.spelling(*next) == "mut" && self.kind_at(first + 2) == Kind::Name;
        let replaced = |text| vec![Edit::new(keyword.span, text)];
        let (hint, help, edits) = match self.spelling(keyword) {
            word @ ("var" | "let") if is_named && (word == "var" || is_mutable) => (
                "a variable is a cell: `val x = new Ref(…)`",
                "write to it with `x := …`, and read it with `!x`",
                Vec::new(),
            ),
            "let" | "var" | "const" if is_named || has_pattern => {
                ("a value is defined with `val`", "write `val`", replaced("val"))
            }
            "fn" | "func" | "function" if is_named => {
                ("a function is defined with `def`", "write `def`", replaced("def"))
            }
            _ => return None,
        };
        Some(hinted(error.clone(), hint, help, edits))
    }

    /// `error` with a hint, if the next token starts the braces of `f { x => … }`.
    pub(super) fn trailing_lambda(&self, error: Diagnostic) -> Diagnostic {
        let brace = self.token();
        let callee = self.next.checked_sub(1).map(|index| self.tokens[index]);
        let callee = callee
            .filter(|it| matches!(it.kind, Kind::Name | Kind::CloseParen | Kind::CloseBracket));
        let Some(callee) = callee.filter(|_| brace.kind == Kind::OpenBrace && brace.closer > 0)
        else {
            return error;
        };
        let parameters = self.tokens[self.next + 1];
        let arrow = match parameters.kind {
            Kind::Name => self.next + 2,
            Kind::OpenParen if parameters.closer > 0 => parameters.closer as usize + 1,
            _ => return error,
        };
        if self.kind_at(arrow) != Kind::Arrow {
            return error;
        }
        let edits = vec![
            Edit::new(Span { start: callee.span.end, end: parameters.span.start }, "("),
            insertion(self.tokens[arrow].span.end, " {"),
            insertion(self.tokens[brace.closer as usize].span.end, ")"),
        ];
        let hint = "an argument goes in parentheses: `f(x => { … })`";
        hinted(error, hint, "put the braces around the body", edits)
    }
}
