//! The surface language: tokens, the tree, and the parser between them.
//!
//! It must not know what a name refers to, or what type anything has.

pub(crate) mod ast;
mod brackets;
mod decode;
mod lexer;
pub(crate) mod limits;
mod parser;
mod stray;
#[cfg(test)]
pub(crate) mod tests;
mod token;

pub(crate) use lexer::{comments, is_name, normalize, spellings, token_spans};
pub(crate) use parser::{Part, imports, outline, parse, parse_in_parts, parse_linked, parse_type};
pub(crate) use stray::misplaced_star;
pub(crate) use token::is_keyword;
