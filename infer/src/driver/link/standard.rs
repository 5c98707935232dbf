//! The standard library, which is built into the binary.

/// What the path of each module starts with.
pub(super) const PREFIX: &str = "std/";

/// Each module's path and text.
pub(super) const MODULES: &[(&str, &str)] = &[("std/par", include_str!("../../../std/par.ra"))];
