//! The names that placement makes up.

use super::additions::{ARENA, VALUE};
use crate::Span;
use crate::syntax::ast::{Ast, Statement};

/// Gives names that the program does not have. Those of arenas are asked for in source order.
pub(super) struct Names<'a> {
    ast: &'a Ast,
    given: Vec<String>,
    /// The number of the last arena of the top level.
    global: usize,
    /// The top-level statement of the last arena, and the number of that.
    local: (Span, usize),
    values: usize,
}

impl<'a> Names<'a> {
    pub(super) fn new(ast: &'a Ast) -> Self {
        Self { ast, given: Vec::new(), global: 0, local: (Span::default(), 0), values: 0 }
    }

    /// For an arena that is bound at `offset`. It hides no other, and each top-level statement
    /// numbers its own anew.
    pub(super) fn arena(&mut self, offset: u32) -> String {
        let body = self.ast.own_body();
        let after = body.partition_point(|statement| statement.span.start < offset);
        let around = body[..after].last().map(|&Statement { span, .. }| span);
        let around = around.filter(|statement| offset < statement.end);
        let last = if around == Some(self.local.0) { self.local.1 } else { self.global };
        let (number, name) = self.unused(ARENA, last);
        match around {
            Some(statement) => self.local = (statement, number),
            None => self.global = number,
        }
        self.given.push(name.clone());
        name
    }

    /// For a temporary.
    pub(super) fn value(&mut self) -> String {
        let (number, name) = self.unused(VALUE, self.values);
        self.values = number;
        self.given.push(name.clone());
        name
    }

    /// For the parameter of a lambda that only passes it on.
    pub(super) fn operand(&self) -> String {
        self.unused("_x", 0).1
    }

    /// For a parameter of a declaration.
    pub(super) fn qualifier(&self) -> String {
        self.unused("_q", 0).1
    }

    pub(super) fn given(mut self) -> Vec<String> {
        self.given.sort_unstable();
        self.given.dedup();
        self.given
    }

    fn unused(&self, stem: &str, mut number: usize) -> (usize, String) {
        loop {
            number += 1;
            let name = if number == 1 { stem.into() } else { format!("{stem}{number}") };
            if self.ast.symbols.find(&name).is_none() {
                return (number, name);
            }
        }
    }
}
