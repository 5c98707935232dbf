//! What the corpus tests and the oracles share.
