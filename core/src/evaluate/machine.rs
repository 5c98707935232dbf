//! The stack machine. Its calls are entries in a vector, never native calls.

use std::rc::Rc;

use super::compile::{Code, Op};
use super::store::Store;
use super::value::Heap;
use super::{Arena, Closure, Data, Limits, Observer, RunError, Trap, Value};
use crate::{BinaryOp, Sort, TermId, UnaryOp};

pub(super) fn run<O: Observer>(
    code: &Code,
    limits: Limits,
    observer: &mut O,
) -> Result<Value, RunError> {
    let mut machine = Machine {
        code,
        next: 0,
        base: 0,
        stack: Vec::new(),
        callers: Vec::new(),
        store: Store::default(),
        heap: Rc::default(),
        memory: limits.memory,
        observer,
    };
    let mut steps = limits.steps;
    while let Some(&(op, term)) = code.ops.get(machine.next) {
        steps = steps.checked_sub(1).ok_or(RunError { term, trap: Trap::StepLimit })?;
        machine.next += 1;
        machine.step(op, term).map_err(|trap| RunError { term, trap })?;
    }
    Ok(machine.stack.pop().unwrap_or(Value::Unit))
}

struct Machine<'a, O> {
    code: &'a Code,
    /// The next instruction.
    next: usize,
    /// Where the current frame starts in `stack`.
    base: usize,
    stack: Vec<Value>,
    callers: Vec<Caller>,
    store: Store,
    heap: Rc<Heap>,
    memory: usize,
    observer: &'a mut O,
}

struct Caller {
    next: usize,
    base: usize,
    call: TermId,
}

impl<O: Observer> Machine<'_, O> {
    #[inline(always)]
    fn step(&mut self, op: Op, term: TermId) -> Result<(), Trap> {
        match op {
            Op::Unit => self.stack.push(Value::Unit),
            Op::Bool(value) => self.stack.push(Value::Bool(value)),
            Op::Int(value) => self.stack.push(Value::Int(value)),
            Op::Local(slot) => self.stack.push(self.stack[self.base + slot as usize].clone()),
            Op::Captured(index) => {
                let Value::Closure(running) = &self.stack[self.base] else {
                    return Err(Trap::Stuck);
                };
                self.stack.push(running.0.captured.values[index as usize].clone());
            }
            Op::Stuck => return Err(Trap::Stuck),
            Op::Unary(op) => {
                let value = unary(op, self.pop())?;
                self.stack.push(value);
            }
            Op::Binary(op) => {
                let (Value::Int(right), Value::Int(left)) = (self.pop(), self.pop()) else {
                    return Err(Trap::Stuck);
                };
                self.stack.push(binary(op, left, right)?);
            }
            Op::NewArena => {
                let content = self.pop();
                let arena = self.store.create(content)?;
                self.observer.created(arena);
                self.stack.push(Value::Ref(arena, 0));
                self.check_memory()?;
            }
            Op::NewCell => {
                let content = self.pop();
                let (arena, _) = self.touch(term)?;
                self.stack.push(Value::Ref(arena, self.store.allocate(arena, content)?));
                self.check_memory()?;
            }
            Op::Read => {
                let (arena, offset) = self.touch(term)?;
                self.stack.push(self.store.cell(arena, offset)?.clone());
            }
            Op::Write => {
                let content = self.pop();
                let (arena, offset) = self.touch(term)?;
                *self.store.cell(arena, offset)? = content;
                self.stack.push(Value::Unit);
            }
            Op::Close { sort, entry, captured } => {
                let captured = self.stack.drain(self.stack.len() - captured as usize..).collect();
                let closure = Closure::new(&self.heap, sort, entry, captured);
                self.observer.closed(term, &closure);
                self.stack.push(Value::Closure(closure));
                self.check_memory()?;
            }
            Op::Call(sort) => {
                self.callers.push(Caller { next: self.next, base: self.base, call: term });
                self.base = self.stack.len() - 2;
                self.enter(sort, term)?;
                self.check_memory()?;
            }
            Op::TailCall(sort) => {
                self.stack.drain(self.base..self.stack.len() - 2);
                self.enter(sort, term)?;
            }
            Op::Return => {
                let caller = self.callers.pop().expect("only a function's body returns");
                let value = self.pop();
                if O::WATCHES {
                    self.observer.returned(caller.call, &value);
                }
                self.stack.truncate(self.base);
                self.stack.push(value);
                (self.next, self.base) = (caller.next, caller.base);
            }
            Op::Jump(target) => self.next = target as usize,
            Op::JumpUnless(target) => match self.pop() {
                Value::Bool(true) => {}
                Value::Bool(false) => self.next = target as usize,
                _ => return Err(Trap::Stuck),
            },
            Op::Free(slot) => {
                let Value::Ref(arena, _) = self.stack[self.base + slot as usize] else {
                    return Err(Trap::Stuck);
                };
                self.store.free(arena);
                self.observer.freed(arena);
            }
            Op::Slide(count) => {
                let value = self.pop();
                self.stack.truncate(self.stack.len() - count as usize);
                self.stack.push(value);
            }
            Op::Pack { layout, fields } => {
                let fields = self.stack.drain(self.stack.len() - fields as usize..).collect();
                let layout = layout.map(|layout| Rc::clone(&self.code.layouts[layout as usize]));
                self.stack.push(Value::Data(Data::new(&self.heap, layout, fields)));
                self.check_memory()?;
            }
            Op::Select(name) => {
                let data = self.pop_data()?;
                let field = data.field(&self.code.fields[name as usize]).ok_or(Trap::Stuck)?;
                self.stack.push(field.clone());
            }
            Op::Unpack { layout, fields } => {
                let data = self.pop_data()?;
                let wanted = layout.map(|layout| self.code.layouts[layout as usize].id);
                if data.constructor() == wanted && data.fields().len() == fields as usize {
                    self.stack.extend_from_slice(data.fields());
                    self.stack.push(Value::Bool(true));
                } else {
                    self.stack.extend([Value::Data(data), Value::Bool(false)]);
                }
            }
            Op::Bind(var, slot) => self.observer.bound(var, &self.stack[self.base + slot as usize]),
        }
        Ok(())
    }

    /// Jumps to the body of the closure that starts the current frame.
    fn enter(&mut self, sort: Sort, call: TermId) -> Result<(), Trap> {
        match &self.stack[self.base] {
            Value::Closure(callee) if callee.0.sort == sort => {
                if O::WATCHES {
                    self.observer.called(call, callee);
                }
                self.next = callee.0.entry as usize;
                Ok(())
            }
            _ => Err(Trap::Stuck),
        }
    }

    /// Pops the reference that `term` is about to use.
    fn touch(&mut self, term: TermId) -> Result<(Arena, u32), Trap> {
        let Value::Ref(arena, offset) = self.pop() else { return Err(Trap::Stuck) };
        self.observer.touched(term, arena);
        Ok((arena, offset))
    }

    fn pop_data(&mut self) -> Result<Data, Trap> {
        if let Value::Data(data) = self.pop() { Ok(data) } else { Err(Trap::Stuck) }
    }

    fn pop(&mut self) -> Value {
        self.stack.pop().expect("an instruction's operands are compiled before it")
    }

    /// Between two of these checks, memory grows by one frame at most.
    fn check_memory(&mut self) -> Result<(), Trap> {
        let frames = size_of_val(&self.stack[..]) + size_of_val(&self.callers[..]);
        let used = frames + self.store.bytes() + self.heap.bytes.get();
        let left = self.memory.checked_sub(used).ok_or(Trap::MemoryLimit)?;
        make_room(&mut self.stack, left)?;
        make_room(&mut self.callers, left)
    }
}

/// Grows `table` before it is full, and by little more than the bytes that are `left`. Left to
/// itself it would double past the limit, and abort the process if the system refused.
#[inline]
fn make_room<T>(table: &mut Vec<T>, left: usize) -> Result<(), Trap> {
    if table.len() < table.capacity() - table.capacity() / 16 {
        return Ok(());
    }
    let more = (left / size_of::<T>()).clamp(table.len() / 8, table.len());
    table.try_reserve_exact(more).map_err(|_| Trap::MemoryLimit)
}

fn unary(op: UnaryOp, operand: Value) -> Result<Value, Trap> {
    match (op, operand) {
        (UnaryOp::Negate, Value::Int(n)) => n.checked_neg().map(Value::Int).ok_or(Trap::Overflow),
        (UnaryOp::Not, Value::Bool(b)) => Ok(Value::Bool(!b)),
        _ => Err(Trap::Stuck),
    }
}

#[inline]
fn binary(op: BinaryOp, left: i64, right: i64) -> Result<Value, Trap> {
    let int = |result: Option<i64>| result.map(Value::Int).ok_or(Trap::Overflow);
    match op {
        BinaryOp::Add => int(left.checked_add(right)),
        BinaryOp::Subtract => int(left.checked_sub(right)),
        BinaryOp::Multiply => int(left.checked_mul(right)),
        BinaryOp::Divide | BinaryOp::Remainder if right == 0 => Err(Trap::DivisionByZero),
        BinaryOp::Divide => int(left.checked_div(right)),
        // The least integer modulo -1 is 0, which fits although the quotient does not.
        BinaryOp::Remainder => Ok(Value::Int(left.wrapping_rem(right))),
        BinaryOp::Equal => Ok(Value::Bool(left == right)),
        BinaryOp::NotEqual => Ok(Value::Bool(left != right)),
        BinaryOp::Less => Ok(Value::Bool(left < right)),
        BinaryOp::LessOrEqual => Ok(Value::Bool(left <= right)),
        BinaryOp::Greater => Ok(Value::Bool(left > right)),
        BinaryOp::GreaterOrEqual => Ok(Value::Bool(left >= right)),
        BinaryOp::And | BinaryOp::Or => unreachable!("these are compiled to branches"),
    }
}
