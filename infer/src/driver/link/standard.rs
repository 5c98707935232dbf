//! The standard library, which is built into the binary.

/// What the path of each module starts with.
pub(super) const PREFIX: &str = "std/";

/// Each module's path and text.
pub(super) const MODULES: &[(&str, &str)] = &[
    ("std/par", include_str!("../../../std/par.ra")),
    ("std/option", include_str!("../../../std/option.ra")),
    ("std/list", include_str!("../../../std/list.ra")),
    ("std/array", include_str!("../../../std/array.ra")),
    ("std/queue", include_str!("../../../std/queue.ra")),
    ("std/map", include_str!("../../../std/map.ra")),
];
