//! Random well-shaped programs.
//!
//! Generation is directed by shapes and knows nothing of qualifiers, so whether a program is safe
//! is left to chance. A program ends by using what its names reach, so that a dangling reference
//! does not go unnoticed.

mod data;
mod dice;
mod expression;
mod prelude;
mod shape;
mod statement;
mod text;
mod uses;

use std::collections::BTreeSet;

pub use self::dice::Dice;
use self::shape::Shape;

/// What random programs may contain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Features {
    /// `scoped`, and `par` with its written `♦`. Without them, every program is safe.
    pub lifetimes: bool,
    /// Written shapes, `Top` and Church pairs. None of them has a written qualifier.
    pub written_shapes: bool,
    /// Tuples, lists, records, mutable links, patterns, loops and groups of `def`s.
    pub data: bool,
}

impl Default for Features {
    fn default() -> Self {
        Self { lifetimes: true, written_shapes: false, data: false }
    }
}

/// Program number `index` of the series that `seed` names. It is the same on every platform.
pub fn random_program(seed: u64, index: u64, features: Features) -> String {
    let mut dice = Dice::new(seed, index);
    let habits = Habits::new(&mut dice, features);
    let mut names = prelude::definitions(features);
    names.retain(|_| dice.chance(habits.prelude));
    let mut generator = Generator {
        dice,
        features,
        habits,
        names,
        prelude: features.data.then_some(data::DECLARATIONS).into_iter().collect(),
        serial: 0,
        variables: prelude::VARIABLES,
    };
    let body = generator.top_level();
    let lines = generator.prelude.into_iter().chain(body.iter().map(String::as_str));
    lines.flat_map(|line| [line, "\n"]).collect()
}

/// Chances in percent, drawn anew for each program. With one fixed mix, nearly every program would
/// be rejected for the commonest reason, and the rarer ones would never be put to the test.
struct Habits {
    scoped: usize,
    placed: usize,
    /// That what goes into a cell is a name, and so is not fresh.
    named_contents: usize,
    par: usize,
    prelude: usize,
    shadowing: usize,
    written: usize,
    /// That a shape is built of parts, and not one of the simplest.
    nesting: usize,
    /// That a shape is one of data.
    data: usize,
}

impl Habits {
    fn new(dice: &mut Dice, features: Features) -> Self {
        let mut one_of =
            |is_on: bool, chances: &[usize]| if is_on { *dice.pick(chances) } else { 0 };
        Habits {
            scoped: one_of(features.lifetimes, &[0, 15, 30, 60]),
            placed: one_of(true, &[10, 30, 70]),
            named_contents: one_of(true, &[50, 90, 100]),
            par: one_of(features.lifetimes, &[0, 10, 25]),
            prelude: one_of(true, &[0, 15, 40]),
            shadowing: one_of(true, &[0, 10, 30]),
            written: one_of(features.written_shapes, &[15, 40, 90]),
            nesting: one_of(true, &[10, 25, 45]),
            data: one_of(features.data, &[20, 40, 60]),
        }
    }
}

struct Generator {
    dice: Dice,
    features: Features,
    habits: Habits,
    /// Those in scope, the oldest first, hidden ones included.
    names: Vec<Name>,
    /// The definitions that have been called for.
    prelude: BTreeSet<&'static str>,
    /// How many names have been made up.
    serial: usize,
    /// How many shape variables have.
    variables: usize,
}

#[derive(Clone, Debug)]
struct Name {
    text: String,
    /// Without the counter.
    shape: Shape,
    generics: Vec<usize>,
    /// The first argument of a recursive function, which bounds its depth.
    counter: Option<String>,
    /// Its definition, if it is from the prelude.
    definition: Option<&'static str>,
    /// Generation relies on it, so nothing may hide it.
    is_pinned: bool,
}

impl Name {
    fn new(text: String, shape: Shape) -> Self {
        Name {
            text,
            shape,
            generics: Vec::new(),
            counter: None,
            definition: None,
            is_pinned: false,
        }
    }
}

impl Generator {
    /// The names that no later one hides, the youngest first.
    fn visible(&self) -> impl Iterator<Item = &Name> {
        let is_visible = |&(index, name): &(usize, &Name)| {
            self.names[index + 1..].iter().all(|later| later.text != name.text)
        };
        self.names.iter().enumerate().rev().filter(is_visible).map(|(_, name)| name)
    }

    fn new_spelling(&mut self, shape: &Shape) -> String {
        let initial = match shape {
            Shape::Ref(_) => 'r',
            Shape::Function(..) => 'f',
            Shape::Int => 'n',
            _ => 'x',
        };
        self.serial += 1;
        format!("{initial}{}", self.serial)
    }

    /// A new spelling, or now and then that of a name in scope.
    fn spelling(&mut self, shape: &Shape) -> String {
        if self.dice.chance(self.habits.shadowing) && !self.names.is_empty() {
            let name = self.dice.pick(&self.names);
            if !name.is_pinned {
                return name.text.clone();
            }
        }
        self.new_spelling(shape)
    }

    /// Forgets the names that `generate` declares.
    fn in_scope<T>(&mut self, generate: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.names.len();
        let result = generate(self);
        self.names.truncate(mark);
        result
    }

    /// Any shape but a pair. It is often that of a name in scope, so that values meet.
    fn shape(&mut self) -> Shape {
        self.shape_within(2)
    }

    fn shape_within(&mut self, depth: usize) -> Shape {
        let is_plain = |name: &&Name| {
            name.generics.is_empty() && !name.shape.has_pair() && name.shape.size() < 8
        };
        let known: Vec<_> = self.names.iter().filter(is_plain).map(|name| &name.shape).collect();
        if !known.is_empty() && self.dice.chance(35) {
            return (*self.dice.pick(&known)).clone();
        }
        if depth > 0 && self.wants_data(if depth > 1 { 100 } else { 30 }) {
            return self.data_shape(depth - 1);
        }
        if depth > 0 && self.dice.chance(self.habits.nesting) {
            let part = self.shape_within(depth - 1);
            return match self.dice.below(5) {
                0 | 1 => part.cell(),
                2 => Shape::Unit.to(part),
                _ => part.to(self.shape_within(depth - 1)),
            };
        }
        match self.dice.below(16) {
            0..=2 => Shape::Int,
            3 => Shape::Unit,
            4 | 5 => Shape::Unit.to(Shape::Int),
            6 => Shape::Unit.to(Shape::Unit),
            7 | 8 if self.features.written_shapes => Shape::Top,
            _ => Shape::Int.cell(),
        }
    }

    /// `: shape`, if it is to be written.
    fn annotation(&mut self, shape: &Shape) -> String {
        if self.dice.chance(self.habits.written) { format!(": {shape}") } else { String::new() }
    }
}

#[cfg(test)]
mod tests;
