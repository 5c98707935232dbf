//! How much the parser takes. `docs/limits.md` lists the same numbers.

use crate::{Code, Diagnostic, Span};

/// Bytes in a file.
pub(crate) const FILE_SIZE: usize = 256 << 20;
/// Tokens between two top-level definitions. They are held at once, at 16 bytes each.
pub(crate) const TOKENS: usize = 30_000_000;
/// Expressions inside expressions.
pub(crate) const NESTING: usize = 1_000;
/// Types inside types. The type of a function nested `n` deep is itself nested `2n` deep.
pub(crate) const TYPE_NESTING: usize = 4_000;
/// Operators, calls or `else if`s in a row, and the items of a list.
pub(crate) const LENGTH: usize = 20_000;
/// Syntax errors in a file.
pub(crate) const ERRORS: usize = 10_000;

/// About how many bytes a token and a statement take, up to the start of solving.
pub(super) const TOKEN_BYTES: usize = 120;
pub(super) const STATEMENT_BYTES: usize = 700;
/// The syntax alone takes one part in so many of that.
pub(super) const OUTLINE_SHARE: usize = 3;

pub(super) fn too_long(span: Span) -> Diagnostic {
    let message = "the program is too long for the memory that `infer` may use";
    Diagnostic::new(Code::Limit, message, span, "the limit is reached here")
}

/// Says that there are more than `limit` of `what`.
pub(super) fn exceeded(limit: usize, what: &str, span: Span) -> Diagnostic {
    Diagnostic::new(
        Code::Limit,
        format!("more than {limit} {what}"),
        span,
        "the limit is reached here",
    )
}

pub(crate) fn file_too_large() -> Diagnostic {
    let message = format!("the file is larger than {} MiB", FILE_SIZE >> 20);
    Diagnostic::about_file(Code::Limit, message)
}
