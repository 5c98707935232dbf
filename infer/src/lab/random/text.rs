//! The text of an expression, with just the parentheses that it needs.

use std::fmt;

/// How tightly an expression holds together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precedence {
    /// It extends as far right as it can.
    Open,
    Binary,
    Unary,
    Postfix,
}

#[derive(Clone, Debug)]
pub(super) struct Text(pub Precedence, pub String);

impl Text {
    pub fn atom(text: impl ToString) -> Text {
        Text(Precedence::Postfix, text.to_string())
    }

    pub fn block(statements: &[String]) -> Text {
        match statements {
            [only] if !only.contains('\n') => Text::atom(format!("{{ {only} }}")),
            _ => Text::atom(format!("{{\n  {}\n}}", statements.join("\n").replace('\n', "\n  "))),
        }
    }

    /// The text for a place that takes nothing looser than `level`.
    pub fn at(self, level: Precedence) -> String {
        if self.0 < level { format!("({self})") } else { self.1 }
    }

    pub fn read(self) -> Text {
        Text(Precedence::Unary, format!("!{}", self.at(Precedence::Unary)))
    }

    pub fn binary(self, operator: &str, right: Text) -> Text {
        let (left, right) = (self.at(Precedence::Unary), right.at(Precedence::Unary));
        Text(Precedence::Binary, format!("{left} {operator} {right}"))
    }

    pub fn call(self, arguments: &[Text]) -> Text {
        let list = match arguments {
            [] => return self,
            [only] if only.1 == "()" => String::new(),
            _ => arguments.iter().map(Text::to_string).collect::<Vec<_>>().join(", "),
        };
        Text::atom(format!("{}({list})", self.at(Precedence::Postfix)))
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.1)
    }
}
