//! Text to tokens.

use std::borrow::Cow;

use unicode_ident::{is_xid_continue, is_xid_start};
use unicode_normalization::UnicodeNormalization;

use super::brackets::Brackets;
use super::limits;
use super::token::{Kind, Token};
use crate::{Diagnostic, Span};

/// Every comment of `text`, with its delimiters and without the line break after it.
pub(crate) fn comments(text: &str) -> Vec<Span> {
    let mut lexer = Lexer::new(text);
    let mut comments = Vec::new();
    while lexer.token(&mut |span| comments.push(span)).kind != Kind::End {}
    comments
}

/// Where each token of `text` is. The last is the empty one at the end.
pub(crate) fn token_spans(text: &str) -> Vec<Span> {
    let mut lexer = Lexer::new(text);
    let mut spans = Vec::new();
    loop {
        let token = lexer.token(&mut |_| {});
        spans.push(token.span);
        if token.kind == Kind::End {
            return spans;
        }
    }
}

/// Each token of `text`, in its usual spelling.
pub(crate) fn spellings(text: &str) -> impl Iterator<Item = (Span, &str)> {
    let mut lexer = Lexer::new(text);
    std::iter::from_fn(move || {
        let token = lexer.token(&mut |_| {});
        let spelling = match token.kind {
            Kind::End => return None,
            Kind::Fresh => "♦",
            Kind::EmptySet => "{}",
            Kind::Arrow => "=>",
            _ => &text[token.span.range()],
        };
        Some((token.span, spelling))
    })
}

/// Whether `text` is one name that can be bound and used.
pub(crate) fn is_name(text: &str) -> bool {
    let token = Lexer::new(text).token(&mut |_| {});
    token.kind == Kind::Name && token.span == Span::of(0..text.len()) && text != "_"
}

/// A name in Unicode normal form C, so that its composed and decomposed spellings are one name.
#[inline]
pub(crate) fn normalize(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { name.nfc().collect::<String>().into() }
}

/// By byte, whether it is an ASCII character that continues a word.
const IN_WORD: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0_u8);
    while byte.is_ascii() {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

pub(super) struct Lexer<'a> {
    text: &'a str,
    position: usize,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self::starting_at(text, 0)
    }

    pub(super) fn starting_at(text: &'a str, position: usize) -> Self {
        Self { text, position }
    }

    pub(super) fn first_word(mut self) -> &'a str {
        &self.text[self.token(&mut |_| {}).span.range()]
    }

    /// Adds tokens up to the next `val` or `def` that starts a line outside all brackets, or up to
    /// [`Kind::End`]. No statement goes past either, so a large file is never all tokens at once.
    pub(super) fn extend(
        &mut self,
        tokens: &mut Vec<Token>,
        brackets: &mut Brackets,
    ) -> Result<(), Box<Diagnostic>> {
        if self.text.len() > limits::FILE_SIZE {
            return Err(limits::file_too_large().into());
        }
        let most = crate::base::budget::room() / limits::TOKEN_BYTES;
        loop {
            let token = self.token(&mut |_| {});
            tokens.push(token);
            brackets.pair(tokens);
            if brackets.open.len() > limits::NESTING + limits::TYPE_NESTING {
                let span = tokens[brackets.open[limits::NESTING].0].span;
                return Err(limits::exceeded(limits::NESTING, "levels of nesting", span).into());
            }
            if tokens.len() > limits::TOKENS {
                let what = "tokens between two top-level definitions";
                return Err(limits::exceeded(limits::TOKENS, what, token.span).into());
            }
            if tokens.len() > most {
                return Err(limits::too_long(token.span).into());
            }
            match token.kind {
                Kind::Val | Kind::Def if token.starts_line && brackets.open.is_empty() => {
                    return Ok(());
                }
                // An unclosed comment hides braces that are there.
                Kind::End
                    if tokens.iter().rev().take(2).any(|last| last.kind == Kind::OpenComment) =>
                {
                    return Ok(());
                }
                Kind::End => {
                    *tokens = brackets.mark_missing_braces(self.text, std::mem::take(tokens));
                    return Ok(());
                }
                _ => {}
            }
        }
    }

    #[inline(always)]
    fn token(&mut self, on_comment: &mut impl FnMut(Span)) -> Token {
        // Most tokens follow the last at once, or after one space.
        if self.rest().first() == Some(&b' ') {
            self.position += 1;
        }
        let is_next = matches!(self.rest().first(), Some(b'!'..=b'.' | b'0'..=b'~'));
        let starts_line = !is_next && self.skip_blanks(on_comment);
        let start = self.position;
        let kind = self.kind();
        Token { kind, starts_line, span: Span::of(start..self.position), closer: 0 }
    }

    fn rest(&self) -> &[u8] {
        &self.text.as_bytes()[self.position..]
    }

    fn next_char(&self) -> Option<char> {
        self.text[self.position..].chars().next()
    }

    /// Skips spaces and comments, and tells whether they held a line break.
    #[inline(never)]
    fn skip_blanks(&mut self, on_comment: &mut impl FnMut(Span)) -> bool {
        let is_break = |byte: &u8| matches!(byte, b'\n' | b'\r');
        let mut line_break = false;
        loop {
            let start = self.position;
            match self.rest() {
                // DOS editors end a file with a Ctrl-Z.
                [b' ' | b'\t' | 0x0b | 0x0c, ..] | [0x1a] => self.position += 1,
                [b'\n' | b'\r', ..] => {
                    line_break = true;
                    self.position += 1;
                }
                rest @ [b'/', b'/', ..] => {
                    self.position += rest.iter().position(is_break).unwrap_or(rest.len());
                    on_comment(Span::of(start..self.position));
                }
                [b'/', b'*', ..] => {
                    let Some(length) = self.text[start + 2..].find("*/") else { return line_break };
                    line_break |= self.rest()[2..2 + length].iter().any(is_break);
                    self.position += length + 4;
                    on_comment(Span::of(start..self.position));
                }
                [0x80..=0xff, ..] => match self.next_char() {
                    Some(blank) if is_blank(blank) => self.position += blank.len_utf8(),
                    _ => return line_break,
                },
                _ => return line_break,
            }
        }
    }

    #[inline(always)]
    fn kind(&mut self) -> Kind {
        let (kind, length) = match self.rest() {
            [] => (Kind::End, 0),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => return Kind::of_word(self.word()),
            [b'0'..=b'9', ..] => return self.number(),
            [b'(', ..] => (Kind::OpenParen, 1),
            [b')', ..] => (Kind::CloseParen, 1),
            [b'[', ..] => (Kind::OpenBracket, 1),
            [b']', ..] => (Kind::CloseBracket, 1),
            [b'{', ..] => (Kind::OpenBrace, 1),
            [b'}', ..] => (Kind::CloseBrace, 1),
            [b',', ..] => (Kind::Comma, 1),
            [b';', ..] => (Kind::Semicolon, 1),
            [b':', b'=', ..] => (Kind::Assign, 2),
            [b':', ..] => (Kind::Colon, 1),
            [b'=' | b'-', b'>', ..] => (Kind::Arrow, 2),
            [b'=', b'=', ..] => (Kind::Equal, 2),
            [b'=', ..] => (Kind::Equals, 1),
            [b'!', b'=', ..] => (Kind::NotEqual, 2),
            [b'!', ..] => (Kind::Bang, 1),
            [b'<', b'>', ..] => (Kind::Fresh, 2),
            [b'<', b':', ..] => (Kind::Subtype, 2),
            [b'<', b'=', ..] => (Kind::LessOrEqual, 2),
            [b'<', ..] => (Kind::Less, 1),
            [b'>', b'=', ..] => (Kind::GreaterOrEqual, 2),
            [b'>', ..] => (Kind::Greater, 1),
            [b'&', b'&', ..] => (Kind::And, 2),
            [b'|', b'|', ..] => (Kind::Or, 2),
            [b'|', ..] => (Kind::Bar, 1),
            [b'.', ..] => (Kind::Dot, 1),
            [b'^', ..] => (Kind::Caret, 1),
            [b'@', ..] => (Kind::AtSign, 1),
            [b'~', ..] => (Kind::Tilde, 1),
            [b'+', ..] => (Kind::Plus, 1),
            [b'-', ..] => (Kind::Minus, 1),
            [b'*', ..] => (Kind::Star, 1),
            [b'%', ..] => (Kind::Percent, 1),
            rest @ [b'/', b'*', ..] => (Kind::OpenComment, rest.len()),
            [b'/', ..] => (Kind::Slash, 1),
            _ => return self.other(),
        };
        self.position += length;
        kind
    }

    #[inline]
    fn word(&mut self) -> &[u8] {
        let start = self.position;
        self.position += self.rest().iter().take_while(|&&byte| IN_WORD[usize::from(byte)]).count();
        if self.rest().first().is_some_and(|byte| !byte.is_ascii()) {
            let is_in_word = |&next: &char| {
                is_xid_continue(next) && (next.is_ascii() || Kind::of_sign(next) == Kind::Stray)
            };
            let rest = self.text[self.position..].chars().take_while(is_in_word);
            self.position += rest.map(char::len_utf8).sum::<usize>();
        }
        &self.text.as_bytes()[start..self.position]
    }

    /// Takes `1.5` and `2x` whole, so that the error can show them.
    fn number(&mut self) -> Kind {
        let digits = self.word().iter().all(u8::is_ascii_digit);
        if let [b'.', b'0'..=b'9', ..] = self.rest() {
            self.position += 1;
            self.word();
            return Kind::Stray;
        }
        if digits { Kind::Integer } else { Kind::Stray }
    }

    fn other(&mut self) -> Kind {
        let Some(first) = self.next_char() else { return Kind::End };
        let kind = Kind::of_sign(first);
        if kind == Kind::Stray && is_xid_start(first) {
            self.word();
            return Kind::Name;
        }
        self.position += first.len_utf8();
        // A path is taken whole. It is stray anywhere but in an import.
        if first == '"'
            && let Some(end) = self.rest().iter().position(|byte| b"\"\n\r".contains(byte))
            && self.rest()[end] == b'"'
        {
            self.position += end + 1;
            return Kind::Stray;
        }
        if is_tick(first) && self.next_char().is_some_and(|next| next == '_' || is_xid_start(next))
        {
            self.word();
            // `'a'` was meant as a character.
            let closer = self.next_char().filter(|&next| is_tick(next));
            self.position += closer.map_or(0, char::len_utf8);
            return if closer.is_some() { Kind::Stray } else { Kind::Ticked };
        }
        // Chat programs and phones put a variation selector after `♦`.
        if let Some(selector @ ('\u{fe0e}' | '\u{fe0f}')) = self.next_char() {
            self.position += selector.len_utf8();
        }
        kind
    }
}

/// Unicode's spaces, and the invisible marks that word processors leave between words.
fn is_blank(c: char) -> bool {
    c.is_whitespace()
        || matches!(c, '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}')
}

/// The apostrophe, or a quotation mark that a word processor puts in its place.
pub(super) fn is_tick(c: char) -> bool {
    matches!(c, '\'' | '‘' | '’')
}
