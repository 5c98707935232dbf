//! The examples in the manual are true.

use crate::sandbox::piped;

#[test]
fn every_example_of_the_language_meets_its_expectations() {
    let manual =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/language.md"))
            .unwrap();
    let examples: Vec<_> =
        manual.split("```").filter_map(|block| block.strip_prefix("scala")).collect();
    assert!(!examples.is_empty());
    for example in examples {
        assert_eq!(piped("test", example).success(), "1 passed, 0 failed\n", "{example}");
    }
}
