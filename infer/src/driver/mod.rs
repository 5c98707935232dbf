//! The pipeline as one call, and the steps that run it more than once.
//!
//! It must not know how a result is shown, or who asks for it.

pub(crate) mod analysis;
pub(crate) mod dialect;
pub(crate) mod link;
pub(crate) mod parts;
pub(crate) mod placement;
pub(crate) mod stable;
mod statement;
mod verify;
