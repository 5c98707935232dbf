//! The shapes that steer generation.

use std::fmt;
use std::rc::Rc;

use super::data::Declared;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Int,
    Bool,
    Unit,
    Top,
    Var(usize),
    Ref(Rc<Shape>),
    Function(Rc<Shape>, Rc<Shape>),
    /// A Church pair. It is polymorphic, so it never stands for a variable.
    Pair(Rc<Shape>, Rc<Shape>),
    Tuple(Rc<Shape>, Rc<Shape>),
    Data(Declared, Rc<Shape>),
}

/// What each generic variable of a definition stands for, as far as that is settled.
pub(super) type Instance = Vec<(usize, Option<Shape>)>;

impl Shape {
    pub fn cell(self) -> Shape {
        Shape::Ref(self.into())
    }

    pub fn to(self, result: Shape) -> Shape {
        Shape::Function(self.into(), result.into())
    }

    pub fn and(self, second: Shape) -> Shape {
        Shape::Pair(self.into(), second.into())
    }

    pub fn curried(parameters: &[Shape], result: Shape) -> Shape {
        parameters.iter().rev().fold(result, |result, parameter| parameter.clone().to(result))
    }

    pub fn is_base(&self) -> bool {
        matches!(self, Shape::Int | Shape::Bool | Shape::Unit)
    }

    pub fn has_pair(&self) -> bool {
        match self {
            Shape::Pair(..) => true,
            Shape::Ref(content) | Shape::Data(_, content) => content.has_pair(),
            Shape::Function(a, b) | Shape::Tuple(a, b) => a.has_pair() || b.has_pair(),
            _ => false,
        }
    }

    pub fn size(&self) -> usize {
        match self {
            Shape::Ref(content) | Shape::Data(_, content) => 1 + content.size(),
            Shape::Function(a, b) | Shape::Pair(a, b) | Shape::Tuple(a, b) => {
                1 + a.size() + b.size()
            }
            _ => 1,
        }
    }

    /// Whether `instance` can be extended so that this shape is `goal`. If so, it has been.
    pub fn matches(&self, goal: &Shape, instance: &mut Instance) -> bool {
        match (self, goal) {
            (Shape::Var(var), _) => match instance.iter_mut().find(|(generic, _)| generic == var) {
                Some((_, slot)) => {
                    !goal.has_pair() && slot.get_or_insert_with(|| goal.clone()) == goal
                }
                None => self == goal,
            },
            (Shape::Ref(a), Shape::Ref(b)) => a.matches(b, instance),
            (Shape::Data(own, a), Shape::Data(other, b)) => own == other && a.matches(b, instance),
            (Shape::Function(a, b), Shape::Function(c, d))
            | (Shape::Tuple(a, b), Shape::Tuple(c, d))
            | (Shape::Pair(a, b), Shape::Pair(c, d)) => {
                a.matches(c, instance) && b.matches(d, instance)
            }
            _ => self == goal,
        }
    }

    pub fn at(&self, instance: &Instance) -> Shape {
        match self {
            Shape::Var(var) => match instance.iter().find(|(generic, _)| generic == var) {
                Some((_, Some(shape))) => shape.clone(),
                _ => self.clone(),
            },
            Shape::Ref(content) => content.at(instance).cell(),
            Shape::Function(domain, result) => domain.at(instance).to(result.at(instance)),
            Shape::Tuple(a, b) => Shape::Tuple(a.at(instance).into(), b.at(instance).into()),
            Shape::Data(declared, a) => Shape::Data(*declared, a.at(instance).into()),
            Shape::Pair(first, second) => first.at(instance).and(second.at(instance)),
            _ => self.clone(),
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Shape::Int => f.write_str("Int"),
            Shape::Bool => f.write_str("Bool"),
            Shape::Unit => f.write_str("Unit"),
            Shape::Top => f.write_str("Top"),
            Shape::Var(var) => write!(f, "T{var}"),
            Shape::Ref(content) => write!(f, "Ref[{content}]"),
            Shape::Function(domain, result) => match **domain {
                Shape::Unit => write!(f, "() => {result}"),
                Shape::Function(..) | Shape::Tuple(..) => write!(f, "({domain}) => {result}"),
                _ => write!(f, "{domain} => {result}"),
            },
            Shape::Tuple(first, second) => write!(f, "({first}, {second})"),
            Shape::Data(declared, argument) => write!(f, "{declared:?}[{argument}]"),
            Shape::Pair(first, second) => write!(f, "Pair[{first}, {second}]"),
        }
    }
}
