//! The surface language: tokens, the tree, and the parser between them.

pub(crate) mod ast;
