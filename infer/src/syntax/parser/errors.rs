//! Syntax errors, and where to go on after one.

use super::{Abandoned, Parser, closer_of};
use crate::syntax::token::{Kind, Token};
use crate::syntax::{is_keyword, stray};
use crate::{Code, Diagnostic, Edit, Span};

/// The longest token that a message quotes.
const QUOTED: usize = 40;

impl Parser<'_> {
    pub(super) fn fail(&mut self, error: Diagnostic) -> Abandoned {
        // The end of the file cuts off every construct that is open there, for one cause.
        let cut_off =
            |span: Span| self.tokens[self.tokens.len().saturating_sub(2)].span.end <= span.end;
        let reported = self.diagnostics.last().is_some_and(|last| cut_off(last.labels[0].span));
        if !(reported && self.at(Kind::End)) {
            self.diagnostics.push(error);
        }
        Abandoned::Statement
    }

    pub(super) fn unexpected(&mut self, expected: &str) -> Abandoned {
        self.fail(self.mismatch(expected))
    }

    /// Reports that the bracket `opener` should close here, or go on with one of `alternatives`.
    pub(super) fn unclosed(&mut self, opener: Token, alternatives: &str) -> Abandoned {
        if self.at(Kind::MissingBrace) && opener.kind == Kind::OpenBrace {
            let error = Diagnostic::new(
                Code::Syntax,
                "this `{` is never closed",
                opener.span,
                "opened here",
            );
            return self.fail(error.label(self.token().span, "by the indentation, it ends here"));
        }
        let mut error = self.mismatch(&format!("{alternatives}`{}`", closer_of(opener.kind).1));
        if opener.closer == 0 && !matches!(self.token().kind, Kind::Stray | Kind::OpenComment) {
            let label = format!("this `{}` is never closed", self.spelling(opener));
            error = error.label(opener.span, label);
        }
        self.fail(error)
    }

    /// The error for finding the next token in place of `expected`.
    pub(super) fn mismatch(&self, expected: &str) -> Diagnostic {
        let token = self.token();
        let spelling = self.spelling(token);
        let found = match token.kind {
            Kind::Stray | Kind::Bar => return stray::explain(spelling, token.span),
            Kind::Ticked => {
                let note = "a name with a tick stands only in a qualifier, as in `A^'a`";
                return stray::explain(spelling, token.span).note(note);
            }
            Kind::OpenComment => {
                let message = "this comment is never closed";
                return Diagnostic::new(Code::Syntax, message, token.span, "it has no `*/`");
            }
            Kind::End => "the end of the file".to_owned(),
            Kind::MissingBrace => "the end of the line".to_owned(),
            Kind::Integer if spelling.len() > QUOTED => "a number".to_owned(),
            _ if spelling.len() > QUOTED => "a name".to_owned(),
            _ if is_keyword(spelling) => format!("the keyword `{spelling}`"),
            _ => format!("`{spelling}`"),
        };
        let message = format!("expected {expected}, found {found}");
        // What is missing at the end of a line is reported there, not on the innocent next line.
        let moved_on = token.starts_line
            && (token.kind.can_start_statement() || token.kind == Kind::CloseBrace);
        if (moved_on || spelling.is_empty()) && self.next > 0 {
            let last = self.tokens[self.next - 1].span;
            return Diagnostic::new(
                Code::Syntax,
                message,
                last,
                format!("expected {expected} after this"),
            );
        }
        self.trailing_lambda(Diagnostic::new(
            Code::Syntax,
            message,
            token.span,
            format!("expected {expected}"),
        ))
    }

    /// Reports that no expression starts at the next token.
    pub(super) fn missing_expression(&mut self) -> Abandoned {
        let token = self.token();
        let error = self.mismatch("an expression");
        let after_statement =
            self.at_break() && self.next > 0 && self.tokens[self.next - 1].kind.can_end_statement();
        let error = match token.kind {
            Kind::If | Kind::Fun => {
                let keyword = self.spelling(token);
                error.help(
                    format!("as an operand, `{keyword}` needs parentheses around it"),
                    Vec::new(),
                )
            }
            Kind::Else => error.note("this `else` follows no `if`"),
            kind if after_statement
                && (kind == Kind::Assign || super::expressions::operator(kind).is_some()) =>
            {
                error
                    .note("the line break before it ended the statement")
                    .help("put the operator at the end of the line before", Vec::new())
            }
            _ => error,
        };
        self.fail(error)
    }

    /// Reports that the statement that began at token `first` should have ended by now.
    pub(super) fn unfinished(&mut self, first: usize) -> Abandoned {
        let token = self.token();
        let error = self.mismatch("`;` or a line break");
        if let Some(error) = self.foreign_keyword(&error, first) {
            return self.fail(error);
        }
        let replace = |span, text: &str| vec![Edit { span, text: text.to_owned() }];
        let lone_word = (self.next == first + 1).then(|| self.tokens[first]);
        let error = match (token.kind, lone_word.map(|word| self.spelling(word))) {
            (Kind::Def, Some("and")) => error.note("`and def` follows another `def`"),
            (Kind::Equals, _) => {
                error.help("write to a reference with `:=`", replace(token.span, ":="))
            }
            (Kind::Fresh, _) if self.spelling(token) == "<>" => {
                error.help("compare with `!=`", replace(token.span, "!="))
            }
            (Kind::Arrow, _) => error.note(
                "a lambda starts with its parameters, and as an operand it needs parentheses",
            ),
            (Kind::Colon, _) => {
                error.note("an expression with a type stands in parentheses: `(e: Q)`")
            }
            (Kind::CloseParen | Kind::CloseBracket, _) => self.surplus_closer(),
            (Kind::Name, _) if self.at_word("at") || self.at_word("scoped") => error
                .note("`new Ref(…)` takes one of `at` and `scoped`, and nothing else takes either"),
            _ if self.spelling(self.tokens[first]) == "while" => {
                error.note("a loop is `while (test) { body }`, with the `{` on the line of the `)`")
            }
            _ if self.spelling(self.tokens[first]) == "match" => {
                error.note("`match` comes after the value: `e match { case pattern => body }`")
            }
            _ => error,
        };
        self.fail(error)
    }

    pub(super) fn surplus_closer(&self) -> Diagnostic {
        let message = format!("unmatched `{}`", self.spelling(self.token()));
        Diagnostic::new(
            Code::Syntax,
            message,
            self.token().span,
            "nothing is open for this to close",
        )
    }

    /// Skips the rest of the broken statement that began at token `first`.
    ///
    /// It walks from there to know which brackets it is in, and steps over closed ones, so nested
    /// blocks do not make it read a token twice.
    pub(super) fn recover(&mut self, first: usize) {
        let failed_at = self.next.max(first + 1);
        let mut index = first;
        loop {
            let token = self.tokens[index];
            let boundary = match token.kind {
                Kind::End => break,
                Kind::Semicolon | Kind::CloseBrace | Kind::MissingBrace => true,
                Kind::Val | Kind::Def => token.starts_line,
                Kind::Name if self.is_and_def(index) || self.is_and_data(index) => false,
                kind => {
                    token.starts_line
                        && kind.can_start_statement()
                        && index > first
                        && self.tokens[index - 1].kind.can_end_statement()
                }
            };
            if boundary && index >= failed_at {
                break;
            }
            index = index.max(token.closer as usize) + 1;
        }
        self.next = index;
    }
}
