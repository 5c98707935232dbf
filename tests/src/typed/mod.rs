//! Random core programs, built from the typing rules and confirmed by the checker alone.

mod choose;
mod rules;
mod types;

use reach_infer::{Source, check_core, test_support};

use self::choose::Generator;
use self::rules::{COERCION, HINT};
use self::types::Context;

/// A well-typed core program.
#[derive(Clone, Debug)]
pub struct Typed {
    /// The top-level statements, with their coercions marked.
    statements: Vec<String>,
    /// How many statements the checker refused, which were left out.
    pub refused: usize,
}

/// Where an erased program says that a value's shape has a `forall`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifiers {
    /// Only in signatures and type arguments.
    AsInCore,
    /// Also on each `val` and cell that holds such a value, as higher rank asks of a user.
    Written,
}

impl Typed {
    /// The program for `seed`: 6 to 15 definitions.
    pub fn generate(seed: u64) -> Typed {
        let rng = fastrand::Rng::with_seed(seed);
        let mut generator = Generator { rng, context: Context::new(), scope: Vec::new(), fuel: 0 };
        let mut program = Typed { statements: Vec::new(), refused: 0 };
        let length = generator.rng.usize(6..16);
        while program.statements.len() < length {
            generator.fuel = 80;
            let depth = program.statements.len().min(generator.rng.usize(1..3));
            program.statements.push(generator.statement(depth as u32).1.text);
            if check_core(&program.core()).is_err() {
                program.statements.pop();
                generator.scope.pop();
                program.refused += 1;
            }
        }
        program
    }

    /// The program, with everything written.
    pub fn core(&self) -> String {
        without(&self.statements.join("\n"), HINT).replace(COERCION, "")
    }

    /// The program without its qualifiers and its coercions.
    pub fn erased(&self, quantifiers: Quantifiers) -> String {
        let plain = without(&self.statements.join("\n"), COERCION);
        let plain = match quantifiers {
            Quantifiers::AsInCore => without(&plain, HINT),
            Quantifiers::Written => plain.replace(HINT, ""),
        };
        let erased = test_support::erase_qualifiers(&Source::new("", &plain));
        erased.unwrap_or_else(|| panic!("a syntax error in\n{plain}")).text().to_owned()
    }

    /// Drops statements for as long as the program is well typed and `is_wanted`.
    pub fn shrink(mut self, is_wanted: impl Fn(&Typed) -> bool) -> Typed {
        for index in (0..self.statements.len()).rev() {
            let mut smaller = self.clone();
            smaller.statements.remove(index);
            if check_core(&smaller.core()).is_ok() && is_wanted(&smaller) {
                self = smaller;
            }
        }
        self
    }
}

/// `text` without what is between `marks`.
fn without(text: &str, marks: [char; 2]) -> String {
    text.split(marks).step_by(2).collect()
}
