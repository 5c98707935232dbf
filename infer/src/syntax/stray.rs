//! What to say about text that is no token.

use unicode_normalization::UnicodeNormalization;

use crate::{Code, Diagnostic, Edit, Span};

/// The error for `text`, which the lexer could not read.
pub(super) fn explain(text: &str, span: Span) -> Diagnostic {
    let first = text.chars().next().unwrap_or_default();
    if first.is_ascii_digit() {
        return Diagnostic::new(Code::Syntax, "malformed number", span, "not an integer").note(
            "a number is a whole number in decimal digits, and a name cannot start with one",
        );
    }
    let span = if first == '"' { Span { end: span.start + 1, ..span } } else { span };
    let message = match first {
        '`' => "unexpected backquote".to_owned(),
        '!'..='~' => format!("unexpected character `{first}`"),
        _ if first.is_control() => format!("unexpected control character U+{:04X}", first as u32),
        _ => format!("unexpected character `{first}` (U+{:04X})", first as u32),
    };
    let error = Diagnostic::new(Code::Syntax, message, span, "not part of the language");
    if let Some(text) = replacement(first) {
        return error.help(format!("write `{text}`"), vec![Edit { span, text }]);
    }
    match first {
        '"' | '\'' | '“' | '”' | '‘' | '’' => {
            error.note("the language has no strings or characters")
        }
        '\\' => error.note("a function is written `x => body`"),
        _ => error,
    }
}

/// What `c` was probably meant to be.
fn replacement(c: char) -> Option<String> {
    let text = match c {
        '‐' | '‑' | '‒' | '–' | '—' | '―' => "-",
        '↦' | '⇨' | '➔' | '➜' | '⟼' => "=>",
        '←' | '⟵' => ":=",
        '÷' | '⁄' | '∕' => "/",
        '·' | '⋅' | '⋆' => "*",
        '∶' => ":",
        '≡' => "==",
        '⊤' => "Top",
        '∀' => "forall",
        '、' | '‚' => ",",
        '【' => "[",
        '】' => "]",
        '&' => "&&",
        '|' => "||",
        '#' => "//",
        // Full-width and other compatibility forms of ASCII signs and digits.
        _ => {
            let plain: String = std::iter::once(c).nfkc().collect();
            let is_ours = |c: char| c.is_ascii_digit() || "()[]{},;:=<>^@!~+-*/%".contains(c);
            return plain.chars().all(is_ours).then_some(plain);
        }
    };
    Some(text.to_owned())
}

/// The error for a `*` in the qualifier at `span`, which is not that of a field or a component.
pub(crate) fn misplaced_star(span: Span) -> Diagnostic {
    let message = "`*` is only ever the whole qualifier of a field, or of a tuple's component";
    Diagnostic::new(Code::Syntax, message, span, "this is neither")
}
