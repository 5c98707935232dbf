//! Results and failures in the user's own names.
//!
//! It must not know of files, output formats, or how to run inference again.

pub(crate) mod blame;
pub(crate) mod instances;
pub(crate) mod report;
pub(crate) mod ticks;
