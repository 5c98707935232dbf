//! Expressions of a given shape.
//!
//! Generation ends because each step lowers the depth, or at depth 0 shrinks the shape.

use super::shape::Shape;
use super::text::{Precedence, Text};
use super::uses::Reach;
use super::{Generator, Name, prelude};

impl Generator {
    pub(super) fn expression(&mut self, goal: &Shape, depth: usize) -> Text {
        let Some(less) = depth.checked_sub(1) else {
            let name = self.dice.chance(80).then(|| self.use_of_name(goal, Reach::Reads));
            return name.flatten().unwrap_or_else(|| self.introduction(goal, 0));
        };
        let text = match self.dice.below(100) {
            _ if !goal.has_pair() && self.wants_data(20) => Some(self.matching(goal, less)),
            0..45 if *goal != Shape::Unit || self.dice.chance(50) => {
                self.use_of_name(goal, Reach::Calls(less))
            }
            45..62 => Some(self.block(goal, less)),
            62..70 => Some(self.branch(goal, less)),
            70..73 if !goal.has_pair() => {
                let domain = self.shape();
                let callee = self.expression(&domain.clone().to(goal.clone()), less);
                Some(callee.call(&[self.expression(&domain, less)]))
            }
            73..75 if !goal.has_pair() => Some(self.expression(&goal.clone().cell(), less).read()),
            75..79 if self.features.written_shapes => {
                Some(Text::atom(format!("({}: {goal})", self.expression(goal, less))))
            }
            _ => None,
        };
        text.unwrap_or_else(|| self.introduction(goal, depth))
    }

    /// An expression that makes a value of its own.
    pub(super) fn introduction(&mut self, goal: &Shape, depth: usize) -> Text {
        let less = depth.saturating_sub(1);
        match goal {
            Shape::Int if depth == 0 => Text::atom(self.dice.below(10)),
            Shape::Int => {
                let operator = *self.dice.pick(&["+", "+", "-"]);
                self.expression(goal, less).binary(operator, self.expression(goal, less))
            }
            Shape::Bool if depth == 0 => Text::atom(self.dice.chance(50)),
            Shape::Bool => {
                let operators = [
                    ("<", Shape::Int),
                    ("!=", Shape::Int),
                    ("&&", Shape::Bool),
                    ("||", Shape::Bool),
                ];
                let (operator, operand) = self.dice.pick(&operators);
                self.expression(operand, less).binary(operator, self.expression(operand, less))
            }
            Shape::Unit => self.effect(depth),
            Shape::Top => {
                let hidden = if depth == 0 { Shape::Int.cell() } else { self.shape() };
                Text::atom(format!("({}: Top)", self.expression(&hidden, less)))
            }
            Shape::Var(_) => self
                .use_of_name(goal, Reach::Reads)
                .expect("a shape variable comes with a pinned parameter of that shape"),
            Shape::Ref(content) => self.allocation(content, less),
            Shape::Function(domain, result) => self.lambda(domain, result, depth),
            Shape::Tuple(..) | Shape::Data(..) => {
                self.construction(goal.constructor().expect("data has a constructor"), depth)
            }
            Shape::Pair(first, second) => {
                self.prelude.insert(prelude::PAIRS);
                Text::atom("pair")
                    .call(&[self.expression(first, less), self.expression(second, less)])
            }
        }
    }

    fn allocation(&mut self, content: &Shape, depth: usize) -> Text {
        let mut text = format!("new Ref({})", self.contents(content, depth));
        if self.dice.chance(self.habits.scoped) {
            text += " scoped";
        } else if self.dice.chance(self.habits.placed)
            && let Some(proxy) = self.some_cell(depth)
        {
            text = format!("{text} at {}", proxy.0.at(Precedence::Postfix));
        }
        Text(Precedence::Unary, text)
    }

    /// What goes into a cell or a field.
    pub(super) fn contents(&mut self, shape: &Shape, depth: usize) -> Text {
        let is_named = !shape.is_base() && self.dice.chance(self.habits.named_contents);
        let name = is_named.then(|| self.use_of_name(shape, Reach::Reads));
        name.flatten().unwrap_or_else(|| self.expression(shape, depth))
    }

    /// A cell that a name leads to, and the shape of its contents.
    fn some_cell(&mut self, depth: usize) -> Option<(Text, Shape)> {
        let shape = self.reachable_shape(|shape| matches!(shape, Shape::Ref(_)))?;
        let Shape::Ref(content) = &shape else { return None };
        let cell = if depth > 0 && self.dice.chance(25) {
            self.expression(&shape, depth)
        } else {
            self.use_of_name(&shape, Reach::Reads)?
        };
        Some((cell, (**content).clone()))
    }

    /// A write or a `par`, if there is anything to write to.
    fn effect(&mut self, depth: usize) -> Text {
        let less = depth.saturating_sub(1);
        if depth > 0 && self.dice.chance(self.habits.par) {
            return self.par(less);
        }
        match self.some_cell(less) {
            Some((cell, content)) if depth > 0 || content == Shape::Int => {
                let value = self.contents(&content, less);
                Text(Precedence::Open, format!("{} := {value}", cell.at(Precedence::Unary)))
            }
            _ => Text::atom("()"),
        }
    }

    pub(super) fn par(&mut self, depth: usize) -> Text {
        self.prelude.insert(prelude::PAR);
        let side = Shape::Unit.to(Shape::Unit);
        Text::atom("par").call(&[self.expression(&side, depth), self.expression(&side, depth)])
    }

    fn lambda(&mut self, domain: &Shape, result: &Shape, depth: usize) -> Text {
        self.in_scope(|this| {
            let parameter = this.parameter(domain);
            let is_bare = *domain != Shape::Unit && !parameter.contains(':');
            let list = if is_bare { parameter } else { format!("({parameter})") };
            let body = this.expression(result, depth.saturating_sub(1));
            Text(Precedence::Open, format!("{list} => {body}"))
        })
    }

    /// Declares a function's only parameter.
    pub(super) fn parameter(&mut self, shape: &Shape) -> String {
        if *shape == Shape::Unit {
            return String::new();
        }
        let text = self.spelling(shape);
        self.names.push(Name::new(text.clone(), shape.clone()));
        text + &self.annotation(shape)
    }

    fn branch(&mut self, goal: &Shape, depth: usize) -> Text {
        let condition = self.expression(&Shape::Bool, depth.min(1));
        let then = self.expression(goal, depth).at(Precedence::Binary);
        if *goal == Shape::Unit && self.dice.chance(50) {
            return Text(Precedence::Open, format!("if ({condition}) {then}"));
        }
        Text(
            Precedence::Open,
            format!("if ({condition}) {then} else {}", self.expression(goal, depth)),
        )
    }
}
