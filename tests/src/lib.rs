//! What the corpus tests and the oracles share.

pub mod corpus;
pub mod round_trip;
