//! The surface language: tokens, the tree, and the parser between them.

pub(crate) mod ast;
mod lexer;
pub(crate) mod limits;
mod parser;
mod stray;
mod token;

pub(crate) use lexer::{comments, normalize};
pub(crate) use parser::{parse, parse_type};
pub(crate) use token::is_keyword;
