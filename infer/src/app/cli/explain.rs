//! `infer explain`.

use clap::Args;
use clap::builder::PossibleValuesParser;

use super::console::{Console, Status};
use crate::Code;

/// Describe an error code, with a failing and a mended example
#[derive(Debug, Args)]
#[command(
    after_help = "Examples:\n  infer explain escape\n  infer explain          list the codes"
)]
pub(super) struct Explain {
    /// What stands between the brackets of `error[…]`
    #[arg(ignore_case = true, value_parser = PossibleValuesParser::new(codes().map(Code::name)))]
    code: Option<String>,
}

impl Explain {
    pub(super) fn execute(&self, console: &mut Console) -> Status {
        let is_asked = |code: &Code| {
            self.code.as_ref().is_some_and(|name| name.eq_ignore_ascii_case(code.name()))
        };
        let summary = |code: Code| {
            format!("{:<12}{}\n", code.name(), page(code).lines().next().unwrap_or_default())
        };
        match codes().find(is_asked) {
            Some(code) => console.print(page(code)),
            None => console.print(codes().map(summary).collect::<String>()),
        }
        Status::Accepted
    }
}

fn codes() -> impl Iterator<Item = Code> {
    Code::OF_PROGRAMS.into_iter().chain([Code::Internal])
}

/// The first line of a page is its summary.
fn page(code: Code) -> &'static str {
    match code {
        Code::Escape => include_str!("explain/escape.md"),
        Code::Overlap => include_str!("explain/overlap.md"),
        Code::Unnameable => include_str!("explain/unnameable.md"),
        Code::Qualifier => include_str!("explain/qualifier.md"),
        Code::Type => include_str!("explain/type.md"),
        Code::Unbound => include_str!("explain/unbound.md"),
        Code::Syntax => include_str!("explain/syntax.md"),
        Code::Rule => include_str!("explain/rule.md"),
        Code::Encoding => include_str!("explain/encoding.md"),
        Code::Limit => include_str!("explain/limit.md"),
        Code::Runtime => include_str!("explain/runtime.md"),
        Code::Internal => include_str!("explain/internal.md"),
    }
}
