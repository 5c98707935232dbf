//! What the corpus tests and the oracles share.

pub mod corpus;
pub mod execution;
pub mod fault;
pub mod mangle;
pub mod round_trip;
pub mod shrink;
pub mod rewrite;
pub mod round_trip;
mod text;
