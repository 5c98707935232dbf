//! Expressions that start from a name, and read, call or project it.

use super::data::Constructor;
use super::shape::{Instance, Shape};
use super::text::Text;
use super::{Generator, Name, prelude};

#[derive(Clone, Debug)]
enum Step {
    Read,
    Apply(Shape),
    Project(&'static str),
    /// Of a value of that shape.
    Field(Shape, usize),
}

/// A way to get from a name to a value of some shape.
#[derive(Clone, Debug)]
struct Route {
    name: Name,
    steps: Vec<Step>,
    instance: Instance,
}

/// The steps that a route may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reach {
    /// Reads alone, whose result is never fresh.
    Reads,
    /// Also calls, with arguments of this depth.
    Calls(usize),
}

impl Generator {
    /// A use of some name that has the shape `goal`. Young names are the likelier.
    pub(super) fn use_of_name(&mut self, goal: &Shape, reach: Reach) -> Option<Text> {
        let mut routes = Vec::new();
        for (age, name) in self.visible().enumerate() {
            let weight = match name.definition {
                _ if reach == Reach::Reads && name.counter.is_some() => continue,
                Some(_) => 2,
                None => 4 + 12 / (1 + age),
            };
            let mut found = |steps: &[Step], shape: &Shape| {
                let mut instance = name.generics.iter().map(|&var| (var, None)).collect();
                if shape.matches(goal, &mut instance) {
                    let route = Route { name: name.clone(), steps: steps.to_vec(), instance };
                    routes.push((weight, route));
                }
            };
            explore(&name.shape, reach, &mut Vec::new(), &mut found);
        }
        let route = self.dice.weighted(&routes)?.clone();
        Some(self.follow(route, if let Reach::Calls(depth) = reach { depth } else { 0 }))
    }

    /// Some use of `name` that goes as far as it can, and the shape that it ends in.
    pub(super) fn exercise(&mut self, name: Name, depth: usize) -> (Text, Shape) {
        let instance = name.generics.iter().map(|&var| (var, Some(self.shape()))).collect();
        let mut ends = Vec::new();
        explore(
            &name.shape.at(&instance),
            Reach::Calls(0),
            &mut Vec::new(),
            &mut |steps, shape| {
                if !matches!(shape, Shape::Ref(_) | Shape::Function(..) | Shape::Pair(..))
                    && shape.constructor().is_none()
                {
                    ends.push((steps.to_vec(), shape.clone()));
                }
            },
        );
        let (steps, shape) = self.dice.pick(&ends).clone();
        (self.follow(Route { name, steps, instance: Vec::new() }, depth), shape)
    }

    /// The shape of something that can be got from a name of the program's own.
    pub(super) fn reachable_shape(&mut self, is_wanted: fn(&Shape) -> bool) -> Option<Shape> {
        let mut shapes = Vec::new();
        for name in self.visible().filter(|name| name.generics.is_empty()) {
            explore(&name.shape, Reach::Calls(0), &mut Vec::new(), &mut |_, shape| {
                if is_wanted(shape) && !shape.has_pair() {
                    shapes.push((shape.size().min(3), shape.clone()));
                }
            });
        }
        self.dice.weighted(&shapes).cloned()
    }

    fn follow(&mut self, Route { name, steps, mut instance }: Route, depth: usize) -> Text {
        for (_, shape) in instance.iter_mut().filter(|(_, shape)| shape.is_none()) {
            *shape = Some(self.shape());
        }
        self.prelude.extend(name.definition);
        let mut text = Text::atom(name.text);
        let mut arguments: Vec<_> = name.counter.into_iter().map(Text::atom).collect();
        for step in steps {
            if !matches!(step, Step::Apply(_)) || self.dice.chance(15) {
                text = text.call(&std::mem::take(&mut arguments));
            }
            match step {
                Step::Read => text = text.read(),
                Step::Apply(domain) => {
                    arguments.push(self.expression(&domain.at(&instance), depth))
                }
                Step::Field(owner, index) => {
                    let constructor = owner.at(&instance).constructor();
                    text = self.field(text, &constructor.expect("only data has fields"), index);
                }
                Step::Project(side) => {
                    self.prelude.insert(prelude::PAIRS);
                    text = Text::atom(side).call(&[text]);
                }
            }
        }
        text.call(&arguments)
    }
}

/// Reports every shape that `shape` leads to, itself included, with the steps there.
fn explore(
    shape: &Shape,
    reach: Reach,
    steps: &mut Vec<Step>,
    found: &mut impl FnMut(&[Step], &Shape),
) {
    found(steps, shape);
    // A route follows one link, and takes only the item from what that leads to.
    let is_linked =
        steps.iter().any(|step| matches!(step, Step::Field(owner, 1) if owner == shape));
    let mut take = |step, next: &Shape| {
        steps.push(step);
        explore(next, reach, steps, found);
        steps.pop();
    };
    match shape {
        Shape::Ref(content) => take(Step::Read, content),
        _ if let Some(Constructor { fields, empty, .. }) = shape.constructor() => {
            // Where a constructor may be missing, the value in its place may be fresh.
            let count = if empty.is_some() && reach == Reach::Reads {
                0
            } else if is_linked {
                1
            } else {
                fields.len()
            };
            for (index, (_, field)) in fields.iter().enumerate().take(count) {
                take(Step::Field(shape.clone(), index), field);
            }
        }
        _ if reach == Reach::Reads => {}
        Shape::Function(domain, result) => take(Step::Apply((**domain).clone()), result),
        Shape::Pair(first, second) => {
            take(Step::Project("first"), first);
            take(Step::Project("second"), second);
        }
        _ => {}
    }
}
