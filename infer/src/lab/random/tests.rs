use super::{Dice, Features, random_program};
use crate::{shapes, syntax};

#[test]
fn every_program_is_well_shaped() {
    for (lifetimes, written_shapes) in [(true, false), (true, true), (false, false), (false, true)]
    {
        for index in 0..500 {
            let text = random_program(
                0,
                index,
                Features { lifetimes, written_shapes, data: index % 2 == 1 },
            );
            let (ast, mut errors) = syntax::parse(&text);
            errors.extend(shapes::infer(&ast).1);
            assert!(errors.is_empty(), "{text}\n{errors:#?}");
            let own = text.trim_start_matches(super::data::DECLARATIONS);
            assert!(lifetimes || !(own.contains("scoped") || own.contains('^')), "{text}");
        }
    }
}

#[test]
fn a_seed_names_one_series() {
    let program = |seed, index| random_program(seed, index, Features::default());
    assert_eq!(program(1, 2), program(1, 2));
    assert_ne!(program(1, 2), program(2, 1));
    assert_ne!(program(1, 2), program(1, 3));
}

#[test]
fn no_weight_means_no_choice() {
    let mut dice = Dice::new(0, 0);
    assert_eq!(dice.weighted(&[(0, 'a')]), None);
    assert_eq!(dice.weighted(&[(0, 'a'), (3, 'b'), (0, 'c')]), Some(&'b'));
}

/// Experiments are repeated from their seeds, so a change to a series has to be deliberate.
#[test]
fn the_series_stay_the_same() {
    let features =
        [Features::default(), Features { lifetimes: false, written_shapes: true, data: false }];
    let programs = (0..100).map(|index| random_program(1, index, features[index as usize % 2]));
    let mix = |sum: u64, byte| sum.wrapping_mul(31).wrapping_add(u64::from(byte));
    assert_eq!(programs.flat_map(String::into_bytes).fold(0, mix), 15_454_439_988_984_198_623);
}
