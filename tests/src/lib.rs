//! What the corpus tests and the oracles share.

pub mod corpus;
pub mod execution;
pub mod fault;
pub mod gate;
pub mod laws;
pub mod mangle;
pub mod mutate;
pub mod rewrite;
pub mod round_trip;
pub mod shrink;
mod text;
pub mod typed;

/// How many cases to try: `INFER_SEEDS`, or else `count` in a long run and a sixth of that in a short one.
pub fn seeds(count: u64) -> u64 {
    let usual = if is_long_run() { count } else { count.div_ceil(6) };
    std::env::var("INFER_SEEDS").map_or(usual, |n| n.parse().expect("INFER_SEEDS is a number"))
}

/// Whether to run what takes minutes too. `.ci/run` sets `INFER_LONG`.
pub fn is_long_run() -> bool {
    std::env::var_os("INFER_LONG").is_some()
}
