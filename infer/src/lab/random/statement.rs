//! Blocks, and the definitions in them.

use super::shape::Shape;
use super::text::{Precedence, Text};
use super::{Generator, Name, prelude};

impl Generator {
    pub(super) fn top_level(&mut self) -> Vec<String> {
        let mut statements = Vec::new();
        for _ in 0..1 + self.dice.below(3) {
            self.cell(&mut statements);
        }
        for _ in 0..1 + self.dice.below(5) {
            let depth = 1 + self.dice.below(3);
            self.statement(depth, &mut statements);
        }
        let own: Vec<_> =
            self.visible().filter(|name| name.definition.is_none()).cloned().collect();
        let mut terms = Vec::new();
        for name in own {
            let depth = self.dice.below(2);
            match self.exercise(name, depth) {
                (text, Shape::Int) => terms.push(text.at(Precedence::Unary)),
                (text, _) => statements.push(text.1),
            }
        }
        statements.extend((!terms.is_empty()).then(|| terms.join(" + ")));
        statements
    }

    pub(super) fn block(&mut self, goal: &Shape, depth: usize) -> Text {
        self.in_scope(|this| {
            let mut statements = Vec::new();
            if this.dice.chance(60) {
                this.cell(&mut statements);
            }
            for _ in 0..this.dice.below(3) {
                this.statement(depth, &mut statements);
            }
            statements.push(this.expression(goal, depth).1);
            Text::block(&statements)
        })
    }

    fn statement(&mut self, depth: usize, out: &mut Vec<String>) {
        match self.dice.below(100) {
            _ if self.dice.chance(self.habits.par) => out.push(self.par(depth).1),
            _ if self.wants_data(40) => self.data_statement(depth, out),
            0..10 => self.cell(out),
            10..45 => {
                let shape = self.result_shape();
                let init = self.expression(&shape, depth);
                out.push(self.val(shape, &init));
            }
            45..70 => out.push(self.definition(depth)),
            70..78 if !self.names.is_empty() => {
                let names: Vec<_> = self.visible().cloned().collect();
                let name = self.dice.pick(&names).clone();
                out.push(self.exercise(name, depth.saturating_sub(1)).0.1);
            }
            _ => out.push(self.expression(&Shape::Unit, depth.max(1)).1),
        }
    }

    /// A `val` of a new cell, which often holds an older value.
    fn cell(&mut self, out: &mut Vec<String>) {
        let older = self.dice.chance(40).then(|| self.reachable_shape(|shape| shape.size() < 6));
        let shape = older.flatten().unwrap_or(Shape::Int).cell();
        let init = self.introduction(&shape, 1);
        out.push(self.val(shape, &init));
    }

    fn val(&mut self, shape: Shape, init: &Text) -> String {
        let mut names = vec![self.spelling(&shape)];
        // A second run of the initialiser must not see the first name in place of an older one.
        if self.dice.chance(4) {
            names = vec![self.new_spelling(&shape), self.new_spelling(&shape)];
        }
        let text = format!("val {}{} = {init}", names.join(", "), self.annotation(&shape));
        self.names.extend(names.into_iter().map(|name| Name::new(name, shape.clone())));
        text
    }

    /// The shape of a `val` or of a `def`'s result. Only these may be pairs.
    fn result_shape(&mut self) -> Shape {
        if self.features.written_shapes && self.dice.chance(15) {
            self.prelude.insert(prelude::PAIRS);
            return self.shape().and(self.shape());
        }
        self.shape()
    }

    /// A function that may be curried, generic and recursive.
    fn definition(&mut self, depth: usize) -> String {
        let spelling = self.new_spelling(&Shape::Unit.to(Shape::Unit));
        let mut name = Name::new(spelling, Shape::Unit);
        let text = self.in_scope(|this| {
            let counter = this.dice.chance(20).then(|| this.pinned(Shape::Int));
            let mut parameters: Vec<_> = counter.iter().cloned().collect();
            let (mut shapes, mut quantifier) = (Vec::new(), String::new());
            if this.dice.chance(25) {
                let shape = Shape::Var(this.variables);
                name.generics.push(this.variables);
                this.variables += 1;
                let mut parameter = this.pinned(shape.clone());
                if this.features.written_shapes {
                    (quantifier, parameter) =
                        (format!("[{shape}]"), format!("{parameter}: {shape}"));
                }
                parameters.push(parameter);
                shapes.push(shape);
            }
            for _ in 0..this.dice.below(3) {
                let shape = this.shape();
                if shape != Shape::Unit {
                    parameters.push(this.distinct_parameter(&shape, &parameters));
                    shapes.push(shape);
                }
            }
            if parameters.is_empty() {
                shapes.push(Shape::Unit);
            }
            let result = if counter.is_some() { this.shape() } else { this.result_shape() };
            name.shape = Shape::curried(&shapes, result.clone());
            let body = match &counter {
                Some(counter) => this.recursion(&name, counter, &shapes, &result, depth),
                None if this.dice.chance(40) => this.block(&result, depth.saturating_sub(1)),
                None => this.expression(&result, depth),
            };
            name.counter = counter.map(|_| (1 + this.dice.below(3)).to_string());
            let list = parameters.join(if this.dice.chance(20) { ")(" } else { ", " });
            let (head, result) = (&name.text, this.annotation(&result));
            match this.dice.below(10) {
                0 => format!("val {head} = fun {head}{quantifier}({list}){result} = {body}"),
                _ => format!("def {head}{quantifier}({list}){result} = {body}"),
            }
        });
        self.names.push(name);
        text
    }

    /// Declares a parameter that nothing hides.
    pub(super) fn pinned(&mut self, shape: Shape) -> String {
        let text = self.new_spelling(&shape);
        self.names.push(Name { is_pinned: true, ..Name::new(text.clone(), shape) });
        text
    }

    /// Declares a parameter that is spelled like none of `others`.
    fn distinct_parameter(&mut self, shape: &Shape, others: &[String]) -> String {
        loop {
            let parameter = self.parameter(shape);
            if others.iter().all(|other| other.split(':').next() != parameter.split(':').next()) {
                return parameter;
            }
            self.names.pop();
        }
    }

    /// The body of `function`, which calls itself with a smaller `counter`.
    pub(super) fn recursion(
        &mut self,
        function: &Name,
        counter: &str,
        parameters: &[Shape],
        result: &Shape,
        depth: usize,
    ) -> Text {
        let less = depth.saturating_sub(1);
        let base = self.expression(result, less).at(Precedence::Binary);
        let smaller = format!("{counter} - 1");
        let this = Name::new(function.text.clone(), function.shape.clone());
        self.names.push(Name { counter: Some(smaller.clone()), is_pinned: true, ..this });

        let mut statements = Vec::new();
        if self.dice.chance(50) {
            self.cell(&mut statements);
        }
        let mut arguments = vec![Text::atom(smaller)];
        arguments.extend(parameters.iter().map(|shape| self.expression(shape, less)));
        let call = Text::atom(&function.text).call(&arguments);
        if self.dice.chance(50) {
            statements.push(call.1);
        } else {
            statements.push(self.val(result.clone(), &call));
            statements.push(self.expression(result, less).1);
        }
        Text(
            Precedence::Open,
            format!("if ({counter} < 1) {base} else {}", Text::block(&statements)),
        )
    }
}
