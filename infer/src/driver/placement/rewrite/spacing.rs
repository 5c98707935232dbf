//! The spaces and line breaks around what is added.

use crate::Span;
use crate::syntax::token_spans;

/// `words`, to go after the allocation that ends at `end`.
pub(in crate::driver::placement) fn clause(text: &str, end: u32, words: &str) -> String {
    let touches = text[end as usize..].starts_with(unicode_ident::is_xid_continue);
    format!(" {words}{}", if touches { " " } else { "" })
}

/// Whether `text` has a line break outside any bracket, which would end it as a statement.
pub(super) fn has_break(text: &str) -> bool {
    let (mut depth, mut end) = (0, 0);
    token_spans(text).into_iter().any(|token| {
        let is_broken = depth == 0 && text[end..token.start as usize].contains(['\n', '\r']);
        match &text[token.range()] {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth -= 1,
            _ => {}
        }
        end = token.end as usize;
        is_broken
    })
}

/// If `statement` starts its line: where a line before it starts, and the line break and the
/// indentation after that. A `def` keeps the comment above it, unless that heads the file.
pub(super) fn own_line(text: &str, statement: Span) -> Option<(u32, String)> {
    let is_indentation = |c: char| c.is_whitespace() && !matches!(c, '\n' | '\r');
    let before = text[..statement.start as usize].trim_end_matches(is_indentation);
    if !before.is_empty() && !before.ends_with(['\n', '\r']) {
        return None;
    }
    let indentation = &text[before.len()..statement.start as usize];
    let ending = text[before.len()..].find(['\n', '\r']).map(|at| &text[before.len() + at..]);
    let ending = match ending {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) => &rest[..1],
        None if before.ends_with("\r\n") => "\r\n",
        None => "\n",
    };
    let is_comment = |line: &&str| {
        let comment = line.strip_prefix(indentation).and_then(|it| it.strip_prefix("//"));
        comment.is_some_and(|it| !it.starts_with('~') && !it.contains("*/"))
    };
    let comments: usize =
        before.split_inclusive('\n').rev().take_while(is_comment).map(str::len).sum();
    let is_documented = text[statement.range()].starts_with("def") && comments < before.len();
    let start = statement.start - if is_documented { comments as u32 } else { 0 };
    Some((start, format!("{ending}{indentation}")))
}
