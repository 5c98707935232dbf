//! Run-time values.

use std::cell::Cell;
use std::fmt;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Data;
use crate::Sort;

/// An arena. They are numbered from 0 in order of creation, and no number is used again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Arena(pub(super) u32);

impl Arena {
    /// The arena's number.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a term evaluates to. It displays as `42`, `true`, `()`, `<ref>`, `<function>`,
/// `(1, true)` or `Cons(1, Nil)`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Value {
    /// `()`.
    Unit,
    /// A Boolean.
    Bool(bool),
    /// An integer.
    Int(i64),
    /// A cell: its arena, and its offset there.
    Ref(Arena, u32),
    /// A function or a type abstraction.
    Closure(Closure),
    /// A tuple, or a constructor with its fields.
    Data(Data),
}

impl Value {
    /// The arenas that the value reaches, in ascending order. A reference reaches only its own
    /// arena, a closure what the values of its free variables do, and data what its fields do.
    pub fn arenas(&self) -> Vec<Arena> {
        let mut arenas = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![self];
        while let Some(value) = pending.pop() {
            match value {
                Value::Ref(arena, _) => arenas.push(*arena),
                Value::Closure(closure) if seen.insert(closure.id()) => {
                    pending.extend(&closure.0.captured.values);
                }
                Value::Data(data) if seen.insert(data.id()) => pending.extend(data.fields()),
                _ => {}
            }
        }
        arenas.sort_unstable();
        arenas.dedup();
        arenas
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Unit => f.write_str("()"),
            Value::Bool(value) => value.fmt(f),
            Value::Int(value) => value.fmt(f),
            Value::Ref(..) => f.write_str("<ref>"),
            Value::Closure(_) => f.write_str("<function>"),
            Value::Data(data) => data.fmt(f),
        }
    }
}

/// An abstraction with the values of its free variables.
#[derive(Clone)]
pub struct Closure(pub(super) Rc<Environment>);

pub(super) struct Environment {
    pub sort: Sort,
    /// The body's first instruction.
    pub entry: u32,
    pub captured: Held,
}

/// The values inside a closure or inside data, entered in the account of the run.
pub(super) struct Held {
    pub values: SmallVec<[Value; 3]>,
    pub id: u64,
    bytes: usize,
    heap: Rc<Heap>,
}

/// The account of a run's closures and data. They form no cycle, so counting references frees them all.
#[derive(Default)]
pub(super) struct Heap {
    created: Cell<u64>,
    pub bytes: Cell<usize>,
}

impl Closure {
    pub(super) fn new(
        heap: &Rc<Heap>,
        sort: Sort,
        entry: u32,
        captured: SmallVec<[Value; 3]>,
    ) -> Self {
        let captured = Held::new(heap, size_of::<Environment>(), captured);
        Self(Rc::new(Environment { sort, entry, captured }))
    }

    /// A number that no other closure of the same run has.
    pub fn id(&self) -> u64 {
        self.0.captured.id
    }
}

impl fmt::Debug for Closure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Closure").field(&self.id()).finish()
    }
}

impl Held {
    /// `holder` is the size of what the values are in.
    pub fn new(heap: &Rc<Heap>, holder: usize, values: SmallVec<[Value; 3]>) -> Self {
        let bytes = holder + size_of_val(&values[..]);
        heap.bytes.set(heap.bytes.get() + bytes);
        let id = heap.created.replace(heap.created.get() + 1);
        Self { values, id, bytes, heap: Rc::clone(heap) }
    }
}

impl Drop for Held {
    /// A chain of closures or of data can be millions long, so it is taken apart in a loop.
    fn drop(&mut self) {
        self.heap.bytes.set(self.heap.bytes.get() - self.bytes);
        while let Some(value) = self.values.pop() {
            let last = match value {
                Value::Closure(Closure(shared)) => Rc::into_inner(shared).map(|it| it.captured),
                Value::Data(Data(shared)) => Rc::into_inner(shared).map(|it| it.fields),
                _ => None,
            };
            if let Some(mut last) = last {
                self.values.append(&mut last.values);
            }
        }
    }
}
