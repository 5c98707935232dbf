//! Questions about a result, and their answers as text or as structures.
//!
//! It must not know of the terminal, the file system or the command line.

pub(crate) mod graph;
pub(crate) mod query;
pub(crate) mod render;
pub mod typing;
