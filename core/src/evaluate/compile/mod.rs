//! From terms to the instructions of the stack machine.
//!
//! A frame holds the running closure in slot 0, its argument in slot 1, and then locals and
//! operands. The height of the frame is known at each instruction, so a variable is one slot of the
//! frame or of the closure.

mod data;

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::data::Layout;
use crate::{
    BinaryOp, Block, ConstructorId, Function, Placement, Program, Sort, Statement, Term, TermId,
    UnaryOp, Var, deeper,
};

/// An instruction pops its operands and pushes its result, unless it says otherwise.
#[derive(Clone, Copy, Debug)]
pub(super) enum Op {
    Unit,
    Bool(bool),
    Int(i64),
    Local(u32),
    Captured(u32),
    /// A variable that has no binder.
    Stuck,
    Unary(UnaryOp),
    Binary(BinaryOp),
    NewArena,
    /// The content is above the proxy.
    NewCell,
    Read,
    Write,
    Close {
        sort: Sort,
        entry: u32,
        captured: u32,
    },
    Call(Sort),
    /// A call that takes the place of the current frame.
    TailCall(Sort),
    Return,
    Jump(u32),
    JumpUnless(u32),
    /// Frees the arena of the reference in a slot.
    Free(u32),
    /// Drops that many values from under the top one.
    Slide(u32),
    /// Reports that a slot is now the variable.
    Bind(Var, u32),
    /// Makes data of that many values. A tuple has no layout.
    Pack {
        layout: Option<u32>,
        fields: u32,
    },
    /// Reads the field that has this place in [`Code::fields`].
    Select(u32),
    /// Replaces such data by its fields and `true`, and puts `false` above any other.
    Unpack {
        layout: Option<u32>,
        fields: u32,
    },
}

#[derive(Default)]
pub(super) struct Code {
    /// Each instruction with the term that it belongs to. The program ends after the last one.
    pub ops: Vec<(Op, TermId)>,
    pub layouts: IndexMap<ConstructorId, Rc<Layout>, FxBuildHasher>,
    pub fields: Vec<Box<str>>,
}

pub(super) fn compile(program: &Program, is_watched: bool) -> Code {
    let mut compiler =
        Compiler { program, is_watched, code: Code::default(), frame: Frame::default() };
    compiler.block(&program.body, 0, Position::Inner);
    // No closure supplies the top level's free variables.
    let mut code = compiler.code;
    for &index in &compiler.frame.uses_of_captured {
        code.ops[index as usize].0 = Op::Stuck;
    }
    code
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    /// The term's value is the function's, and no arena waits to be freed.
    Tail,
    Inner,
}

#[derive(Default)]
struct Frame {
    slots: FxHashMap<Var, u32>,
    captured: IndexSet<Var, FxBuildHasher>,
    uses_of_captured: Vec<u32>,
}

struct Compiler<'a> {
    program: &'a Program,
    is_watched: bool,
    code: Code,
    frame: Frame,
}

impl Compiler<'_> {
    /// Code that leaves the value of `id` in slot `height`.
    fn term(&mut self, id: TermId, height: u32, position: Position) {
        let program = self.program;
        deeper(|| match program[id] {
            Term::Unit => self.emit(Op::Unit, id),
            Term::Bool(value) => self.emit(Op::Bool(value), id),
            Term::Int(value) => self.emit(Op::Int(value), id),
            Term::Var(_) if let Some(term) = program.data(id) => {
                self.data(id, term, height, position);
            }
            Term::Var(var) => self.variable(var, id),
            Term::Ascribe(term, _) => self.term(term, height, position),
            Term::NewRef(content, Placement::Fresh) => {
                self.operation(Op::NewArena, id, &[content], height);
            }
            Term::NewRef(content, Placement::At(proxy)) => {
                self.operation(Op::NewCell, id, &[proxy, content], height);
            }
            Term::Deref(cell) => self.operation(Op::Read, id, &[cell], height),
            Term::Assign(cell, content) => self.operation(Op::Write, id, &[cell, content], height),
            Term::If(condition, then, otherwise) => self.branch(
                id,
                condition,
                [Arm::Term(then), Arm::Term(otherwise)],
                height,
                position,
            ),
            Term::Binary(BinaryOp::And, left, right) => {
                self.branch(id, left, [Arm::Term(right), Arm::Bool(false)], height, position);
            }
            Term::Binary(BinaryOp::Or, left, right) => {
                self.branch(id, left, [Arm::Bool(true), Arm::Term(right)], height, position);
            }
            Term::Unary(op, operand) => self.operation(Op::Unary(op), id, &[operand], height),
            Term::Binary(op, a, b) => self.operation(Op::Binary(op), id, &[a, b], height),
            Term::Fun(ref function) => self.function(id, function),
            Term::App(callee, argument) => {
                self.operation(call(Sort::Term, position), id, &[callee, argument], height);
            }
            Term::TypeApp(callee, _) => {
                self.operation(Op::Unit, id, &[callee], height);
                self.emit(call(Sort::Type, position), id);
            }
            Term::Block(ref block) if block.statements.is_empty() && block.result.is_none() => {
                self.emit(Op::Unit, id);
            }
            Term::Block(ref block) => self.block(block, height, position),
        })
    }

    fn operation(&mut self, op: Op, id: TermId, operands: &[TermId], height: u32) {
        for (slot, &operand) in (height..).zip(operands) {
            self.term(operand, slot, Position::Inner);
        }
        self.emit(op, id);
    }

    fn variable(&mut self, var: Var, id: TermId) {
        if let Some(&slot) = self.frame.slots.get(&var) {
            return self.emit(Op::Local(slot), id);
        }
        self.frame.uses_of_captured.push(self.next());
        let (index, _) = self.frame.captured.insert_full(var);
        self.emit(Op::Captured(index as u32), id);
    }

    fn branch(&mut self, id: TermId, test: TermId, arms: [Arm; 2], height: u32, place: Position) {
        self.term(test, height, Position::Inner);
        let to_second = self.reserve(id);
        self.arm(id, arms[0], height, place);
        let to_end = self.reserve(id);
        self.code.ops[to_second].0 = Op::JumpUnless(self.next());
        self.arm(id, arms[1], height, place);
        self.code.ops[to_end].0 = Op::Jump(self.next());
    }

    fn arm(&mut self, id: TermId, arm: Arm, height: u32, position: Position) {
        match arm {
            Arm::Term(term) => self.term(term, height, position),
            Arm::Bool(value) => self.emit(Op::Bool(value), id),
        }
    }

    /// The body stands in line, behind a jump to the code that makes the closure.
    fn function(&mut self, id: TermId, function: &Function) {
        let over = self.reserve(id);
        let entry = self.next();
        let outer = std::mem::take(&mut self.frame);
        self.bind(function.this, 0, id);
        if function.sort == Sort::Term {
            self.bind(function.parameter, 1, id);
        }
        self.term(function.body, 2, if self.is_watched { Position::Inner } else { Position::Tail });
        self.emit(Op::Return, id);
        self.code.ops[over].0 = Op::Jump(self.next());

        let captured = std::mem::replace(&mut self.frame, outer).captured;
        captured.iter().for_each(|&var| self.variable(var, id));
        self.emit(Op::Close { sort: function.sort, entry, captured: captured.len() as u32 }, id);
    }

    /// Emits nothing for a block with neither statements nor a result.
    fn block(&mut self, block: &Block, height: u32, mut position: Position) {
        let mut scoped = Vec::new();
        let mut last = None;
        for (slot, statement) in (height..).zip(&block.statements) {
            let (Statement::Val(var, term) | Statement::Scoped(var, term)) = *statement;
            self.term(term, slot, Position::Inner);
            if let Statement::Scoped(..) = statement {
                self.emit(Op::NewArena, term);
                scoped.push(slot);
                position = Position::Inner;
            }
            self.bind(var, slot, term);
            last = Some(term);
        }
        let Some(last) = block.result.or(last) else { return };
        let locals = block.statements.len() as u32;
        match block.result {
            Some(result) => self.term(result, height + locals, position),
            None => self.emit(Op::Unit, last),
        }
        scoped.into_iter().rev().for_each(|slot| self.emit(Op::Free(slot), last));
        self.emit(Op::Slide(locals), last);
        for statement in &block.statements {
            self.frame.slots.remove(&statement.var());
        }
    }

    fn bind(&mut self, var: Var, slot: u32, id: TermId) {
        self.frame.slots.insert(var, slot);
        if self.is_watched {
            self.emit(Op::Bind(var, slot), id);
        }
    }

    fn emit(&mut self, op: Op, id: TermId) {
        self.code.ops.push((op, id));
    }

    /// Leaves room for a jump whose target is not known yet.
    fn reserve(&mut self, id: TermId) -> usize {
        self.emit(Op::Stuck, id);
        self.code.ops.len() - 1
    }

    fn next(&self) -> u32 {
        self.code.ops.len() as u32
    }
}

/// One way out of a test.
#[derive(Clone, Copy)]
enum Arm {
    Term(TermId),
    Bool(bool),
}

fn call(sort: Sort, position: Position) -> Op {
    match position {
        Position::Tail => Op::TailCall(sort),
        Position::Inner => Op::Call(sort),
    }
}
