//! Experiments and oracles: random programs, the monitor, small steps, erasure and expectations.
//!
//! It must not know of the terminal, the file system or the command line.

pub(crate) mod erase;
pub(crate) mod expect;
pub(crate) mod experiment;
pub(crate) mod monitor;
pub(crate) mod random;
pub(crate) mod step;
