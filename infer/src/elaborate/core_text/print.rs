//! A core program as text that reads back as the same program.

use reach_core::{
    BinaryOp, Block, DataTerm, Function, Name, Placement, Statement, Term, TermId, UnaryOp, Var,
};

use super::names::{BinderId, Namespace, Role, Site};
use super::print_type::{Binders, Head, Printer};
use crate::deeper;
use crate::elaborate::named::NamedCore;
use crate::syntax::ast::Symbols;

/// A function's head is broken if its line has more bytes than this.
const WIDTH: usize = 100;
/// Deeper levels are not indented further, or the output would be quadratic in the nesting.
const INDENT_LEVELS: usize = 32;

/// The text of `core`, in the subset that [`read`](super::read()) takes.
pub(crate) fn print(core: &NamedCore, symbols: &Symbols) -> String {
    let body = &core.program.body;
    Printer::text(core, symbols, usize::MAX, |printer| {
        printer.declarations();
        printer.statements(body);
        if !body.statements.is_empty() || body.result.is_some() {
            printer.put("\n");
        }
    })
}

/// How tightly a term holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    /// Like `Any`, but an `else` follows, which an `if` without one would take for its own.
    BeforeElse,
    Any,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Prefix,
    /// `new Ref(t) at p`, whose proxy would swallow a following argument list.
    Placed,
    Postfix,
}

impl Level {
    fn of(term: &Term) -> Level {
        match *term {
            Term::Fun(_) | Term::If(..) | Term::Assign(..) => Level::Any,
            Term::Binary(op, ..) => operator(op).1,
            Term::Unary(..) | Term::Deref(_) | Term::Int(..0) => Level::Prefix,
            Term::NewRef(_, Placement::At(_)) => Level::Placed,
            _ => Level::Postfix,
        }
    }
}

/// An operator's spelling, its own level, and that of its right operand.
pub(crate) fn operator(op: BinaryOp) -> (&'static str, Level, Level) {
    match op {
        BinaryOp::Or => (" || ", Level::Or, Level::And),
        BinaryOp::And => (" && ", Level::And, Level::Comparison),
        BinaryOp::Equal => (" == ", Level::Comparison, Level::Sum),
        BinaryOp::NotEqual => (" != ", Level::Comparison, Level::Sum),
        BinaryOp::Less => (" < ", Level::Comparison, Level::Sum),
        BinaryOp::LessOrEqual => (" <= ", Level::Comparison, Level::Sum),
        BinaryOp::Greater => (" > ", Level::Comparison, Level::Sum),
        BinaryOp::GreaterOrEqual => (" >= ", Level::Comparison, Level::Sum),
        BinaryOp::Add => (" + ", Level::Sum, Level::Product),
        BinaryOp::Subtract => (" - ", Level::Sum, Level::Product),
        BinaryOp::Multiply => (" * ", Level::Product, Level::Prefix),
        BinaryOp::Divide => (" / ", Level::Product, Level::Prefix),
        BinaryOp::Remainder => (" % ", Level::Product, Level::Prefix),
    }
}

impl<'a> Printer<'a> {
    /// One statement a line, with no break before the first or after the last.
    fn statements(&mut self, block: &Block) {
        let mut locals = Vec::with_capacity(block.statements.len());
        for (position, statement) in block.statements.iter().enumerate() {
            let var = statement.var();
            let local = self.names.declare(self.preferred(var).term, Role::Val, Site::Term);
            let is_last = position + 1 == block.statements.len() && block.result.is_none();
            match *statement {
                // At the end, a bare expression would be read as the block's value.
                Statement::Val(_, init) if !is_last && self.can_be_bare(local, init) => {
                    self.term(init, Level::Any);
                }
                Statement::Val(_, init) => self.val(local, init),
                Statement::Scoped(_, content) => {
                    self.put("val ");
                    self.put_binder(local);
                    self.put(" = ");
                    self.allocation(content);
                    self.put(" scoped");
                }
            }
            self.names.enter(local);
            self.set_binders(var, (local, None));
            locals.push(local);
            if !is_last {
                self.break_line();
            }
        }
        if let Some(result) = block.result {
            self.term(result, Level::Any);
        }
        locals.into_iter().rev().for_each(|local| self.names.leave(local));
    }

    /// An ascription is never bare: `(t: Q)` and `val x: Q = t` have their binders in different
    /// orders, and the survey cannot know yet whether `x` is used.
    fn can_be_bare(&self, local: BinderId, init: TermId) -> bool {
        !self.is_named(local) && !matches!(self.at(init), Term::Ascribe(..))
    }

    fn val(&mut self, local: BinderId, init: TermId) {
        if let Term::Fun(function) = self.at(init) {
            let head = self.function_head(function);
            if self.is_named(local) && self.names.name(local) == self.names.name(head.this) {
                self.put("def ");
            } else {
                self.put("val ");
                self.put_binder(local);
                self.put(" = fun ");
            }
            return self.function(head, function, Level::Any);
        }
        self.put("val ");
        self.put_binder(local);
        let init = self.annotation(init, ": ", "");
        self.put(" = ");
        self.term(init, Level::Any);
    }

    /// Prints the type of `term` if it is an ascription, and returns what is left to print.
    fn annotation(&mut self, term: TermId, before: &str, after: &str) -> TermId {
        let Term::Ascribe(inner, ty) = self.at(term) else { return term };
        self.put(before);
        self.qualified_type(ty);
        self.put(after);
        *inner
    }

    pub(super) fn term(&mut self, id: TermId, level: Level) {
        let term = self.at(id);
        deeper(|| {
            if let Some(term) = self.core.program.data(id) {
                let is_loose = matches!(term, DataTerm::Match(..)) && level > Level::Any;
                let [open, close] = if is_loose { ["(", ")"] } else { ["", ""] };
                self.put(open);
                self.data_term(term);
                self.put(close);
            } else if Level::of(term) < level {
                self.put("(");
                self.bare_term(term, Level::Any);
                self.put(")");
            } else {
                self.bare_term(term, level);
            }
        });
    }

    /// A term that is open to the right passes `level` on to its last part.
    fn bare_term(&mut self, term: &Term, level: Level) {
        match *term {
            Term::Unit => self.put("()"),
            Term::Bool(value) => self.put(if value { "true" } else { "false" }),
            Term::Int(value) => self.put(&value.to_string()),
            Term::Var(var) => self.reference(Name::Free(var), Namespace::Term),
            Term::Ascribe(inner, ref ty) => {
                self.put("(");
                self.term(inner, Level::Any);
                self.put(": ");
                self.qualified_type(ty);
                self.put(")");
            }
            Term::NewRef(content, placement) => {
                self.allocation(content);
                if let Placement::At(proxy) = placement {
                    self.put(" at ");
                    self.term(proxy, Level::Placed);
                }
            }
            Term::Deref(cell) => self.prefixed("!", cell),
            Term::Unary(UnaryOp::Negate, operand) => self.prefixed("-", operand),
            Term::Unary(UnaryOp::Not, operand) => self.prefixed("~", operand),
            Term::Assign(cell, content) => {
                self.term(cell, Level::Or);
                self.put(" := ");
                self.term(content, level);
            }
            Term::If(condition, then, otherwise) => {
                self.put("if (");
                self.term(condition, Level::Any);
                self.put(") ");
                if matches!(self.at(otherwise), Term::Unit) && level != Level::BeforeElse {
                    return self.term(then, level);
                }
                self.term(then, Level::BeforeElse);
                self.put(" else ");
                self.term(otherwise, level);
            }
            Term::Binary(op, left, right) => {
                let (spelling, own, tighter) = operator(op);
                self.term(left, own);
                self.put(spelling);
                self.term(right, tighter);
            }
            Term::Fun(ref function) => {
                let head = self.function_head(function);
                self.put("fun ");
                self.function(head, function, level);
            }
            Term::App(callee, argument) => {
                self.term(callee, Level::Postfix);
                self.argument(argument);
            }
            Term::TypeApp(callee, ref argument) => {
                self.term(callee, Level::Postfix);
                self.put("[");
                if self.is_top(argument) {
                    self.qualifier(&argument.qualifier);
                } else {
                    self.qualified_type(argument);
                }
                self.put("]");
            }
            Term::Block(ref block) => self.block(block),
        }
    }

    fn block(&mut self, block: &Block) {
        if block.statements.is_empty() && block.result.is_none() {
            return self.put("{}");
        }
        self.put("{");
        self.on_new_line(|printer| printer.statements(block));
        self.break_line();
        self.put("}");
    }

    fn prefixed(&mut self, operator: &str, operand: TermId) {
        self.put(operator);
        self.term(operand, Level::Prefix);
    }

    fn allocation(&mut self, content: TermId) {
        self.put("new Ref");
        let content = self.annotation(content, "[", "]");
        self.argument(content);
    }

    fn argument(&mut self, argument: TermId) {
        self.put("(");
        if !matches!(self.at(argument), Term::Unit) {
            self.term(argument, Level::Any);
        }
        self.put(")");
    }

    fn function_head(&mut self, function: &Function) -> Head {
        let preferred = [function.this, function.parameter].map(|var| self.preferred(var));
        self.declare_head(function.sort, preferred, Site::Term)
    }

    /// What follows `fun` or `def`.
    fn function(&mut self, head: Head, function: &Function, level: Level) {
        self.put_binder(head.this);
        self.parameter_list(head, &function.domain);
        self.optional_qualifier(&function.capture);
        self.set_binders(function.this, (head.this, None));
        self.set_binders(function.parameter, head.parameter);
        self.under(head, |printer| {
            printer.put(": ");
            let result = printer.out.len();
            printer.qualified_type(&function.result);
            printer.break_if_long(result);
            printer.put(" =");
            match printer.at(function.body) {
                Term::Fun(_) => printer.on_new_line(|printer| printer.term(function.body, level)),
                _ => {
                    printer.put(" ");
                    printer.term(function.body, level);
                }
            }
        });
    }

    pub(super) fn set_binders(&mut self, var: Var, binders: Binders) {
        if self.free.len() <= var.index() {
            self.free.resize(var.index() + 1, None);
        }
        self.free[var.index()] = Some(binders);
    }

    fn at(&self, id: TermId) -> &'a Term {
        &self.core.program[id]
    }

    pub(super) fn on_new_line(&mut self, print: impl FnOnce(&mut Self)) {
        self.indent += 1;
        self.break_line();
        print(self);
        self.indent -= 1;
    }

    pub(super) fn break_line(&mut self) {
        self.put("\n");
        self.line = self.out.len();
        (0..self.indent.min(INDENT_LEVELS)).for_each(|_| self.put("  "));
    }

    /// Moves what was printed from `start` on, after a space, to a line of its own, if that
    /// gains much.
    fn break_if_long(&mut self, start: usize) {
        let end = self.out.len();
        if end - self.line > WIDTH && end - start > WIDTH / 4 {
            let moved = self.out.split_off(start);
            self.out.pop();
            self.on_new_line(|printer| printer.put("  "));
            self.put(&moved);
        }
    }
}
