//! Any bytes get an answer, and an accepted program runs safely.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(fault) = reach_tests::execution::whole_pipeline(bytes) {
        panic!("{}\n{}", fault.kind, fault.detail);
    }
});
