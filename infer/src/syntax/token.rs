//! The words and signs of the language.

use crate::Span;

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    /// Whether a line break lies between the previous token and this one.
    pub starts_line: bool,
    pub span: Span,
    /// For an opening bracket that is closed, the index of the closing one. Otherwise 0.
    pub closer: u32,
}

/// `type`, `forall`, `at`, `scoped`, the words of data and loops, and the built-in types are names
/// here: the parser knows them by where they stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    /// `'name`.
    Ticked,
    Integer,
    Val,
    Def,
    Fun,
    If,
    Else,
    New,
    True,
    False,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Comma,
    Dot,
    Bar,
    Semicolon,
    Colon,
    Equals,
    Assign,
    Arrow,
    Subtype,
    Caret,
    AtSign,
    Fresh,
    EmptySet,
    Bang,
    Tilde,
    Plus,
    Minus,
    Star,
    Slash,
    Percent,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    And,
    Or,
    /// Text that is no token. It is reported only if the parser gets to it.
    Stray,
    /// A `/*` and the rest of the file.
    OpenComment,
    /// Where a `}` seems to have been left out. It has no text.
    MissingBrace,
    End,
}

impl Kind {
    pub(super) fn of_word(word: &[u8]) -> Kind {
        match word {
            b"val" => Kind::Val,
            b"def" => Kind::Def,
            b"fun" => Kind::Fun,
            b"if" => Kind::If,
            b"else" => Kind::Else,
            b"new" => Kind::New,
            b"true" => Kind::True,
            b"false" => Kind::False,
            _ => Kind::Name,
        }
    }

    /// The signs outside ASCII, with those that typesetting puts in place of ours.
    pub(super) fn of_sign(sign: char) -> Kind {
        match sign {
            '♦' | '◆' | '♢' | '◇' | '◊' | '⋄' | '⧫' | '⬥' | '⬩' => Kind::Fresh,
            '∅' | '⌀' => Kind::EmptySet,
            '⇒' | '→' | '⟹' | '⟶' => Kind::Arrow,
            '−' => Kind::Minus,
            '∗' | '×' => Kind::Star,
            '≤' | '⩽' => Kind::LessOrEqual,
            '≥' | '⩾' => Kind::GreaterOrEqual,
            '≠' => Kind::NotEqual,
            '≔' => Kind::Assign,
            '¬' | '∼' | '˜' => Kind::Tilde,
            '∧' => Kind::And,
            '∨' => Kind::Or,
            'ˆ' => Kind::Caret,
            _ => Kind::Stray,
        }
    }

    pub(super) fn can_start_statement(self) -> bool {
        use Kind::*;
        matches!(self, Name | Integer | Val | Def | Fun | If | New | True | False)
            || matches!(self, OpenParen | OpenBracket | OpenBrace | Bang | Tilde | Minus | Stray)
    }

    pub(super) fn can_end_statement(self) -> bool {
        use Kind::*;
        matches!(self, Name | Ticked | Integer | True | False | Fresh | EmptySet | Stray)
            || matches!(self, CloseParen | CloseBracket | CloseBrace | MissingBrace)
    }

    /// Whether no statement of the current block can follow.
    pub(super) fn ends_body(self) -> bool {
        matches!(self, Kind::CloseBrace | Kind::MissingBrace | Kind::End)
    }
}

/// Whether `word` can never be a name.
pub(crate) fn is_keyword(word: &str) -> bool {
    Kind::of_word(word.as_bytes()) != Kind::Name
}
