//! A solver for constraints over scoped reachability qualifiers.
