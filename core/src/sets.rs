//! Persistent sets of variables: Patricia tries with 64 variables to a leaf.
//!
//! The free variables of a type and the closure of a variable are each a small addition to older
//! sets. Sharing the older structure makes a chain of n such sets cost n log n instead of n².

use rustc_hash::FxHashMap;

use crate::Var;

/// A set in a [`Sets`] table. The default is the empty set, which has no other identity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Set(u32);

impl Set {
    pub const EMPTY: Set = Set(0);
}

/// The aligned block of `2^width` numbers from `start` on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Range {
    start: u32,
    width: u32,
}

impl Range {
    fn around(number: u32, width: u32) -> Range {
        Range { start: (u64::from(number) >> width << width) as u32, width }
    }

    /// Which half holds all of `inner`, if one does.
    fn half_with(self, inner: Range) -> Option<usize> {
        let within = inner.width < self.width && Range::around(inner.start, self.width) == self;
        within.then(|| (inner.start >> (self.width - 1)) as usize & 1)
    }
}

const LEAF_WIDTH: u32 = u64::BITS.ilog2();

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Content {
    /// A bit for each number of the range, and not all clear.
    Leaf(u64),
    /// The members in each half of the range, and neither empty.
    Halves([Set; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Operation {
    Union,
    Intersection,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sets {
    nodes: Vec<(Range, Content)>,
    /// Without this, two interleaved chains would be merged from their start at every link.
    known: FxHashMap<(Operation, Set, Set), Set>,
    /// How many pairs of nodes have been combined.
    pub visits: u64,
}

impl Sets {
    pub fn single(&mut self, var: Var) -> Set {
        let range = Range::around(var.0, LEAF_WIDTH);
        self.add(range, Content::Leaf(1 << (var.0 - range.start)))
    }

    pub fn of(&mut self, vars: impl IntoIterator<Item = Var>) -> Set {
        let (mut set, mut vars) = (Set::EMPTY, vars.into_iter().peekable());
        while let Some(first) = vars.next() {
            let range = Range::around(first.0, LEAF_WIDTH);
            let mut bits = 1 << (first.0 - range.start);
            while let Some(var) = vars.next_if(|var| Range::around(var.0, LEAF_WIDTH) == range) {
                bits |= 1 << (var.0 - range.start);
            }
            let leaf = self.add(range, Content::Leaf(bits));
            set = self.union(set, leaf);
        }
        set
    }

    pub fn bytes(&self) -> usize {
        self.nodes.capacity() * size_of::<(Range, Content)>() + self.known.capacity() * 32
    }

    pub fn union(&mut self, a: Set, b: Set) -> Set {
        self.combine(Operation::Union, a, b)
    }

    pub fn intersection(&mut self, a: Set, b: Set) -> Set {
        self.combine(Operation::Intersection, a, b)
    }

    pub fn contains(&self, mut set: Set, var: Var) -> bool {
        while let Some((range, content)) = self.node(set) {
            let Some(half) = range.half_with(Range::around(var.0, 0)) else { break };
            match content {
                Content::Leaf(bits) => return bits >> (var.0 - range.start) & 1 == 1,
                Content::Halves(halves) => set = halves[half],
            }
        }
        false
    }

    /// Calls `visit` on each member, in ascending order, until it fails.
    pub fn try_for_each<E>(
        &self,
        set: Set,
        visit: &mut impl FnMut(Var) -> Result<(), E>,
    ) -> Result<(), E> {
        match self.node(set) {
            None => Ok(()),
            Some((_, Content::Halves(halves))) => {
                halves.into_iter().try_for_each(|half| self.try_for_each(half, visit))
            }
            Some((range, Content::Leaf(mut bits))) => {
                while bits != 0 {
                    visit(Var(range.start + bits.trailing_zeros()))?;
                    bits &= bits - 1;
                }
                Ok(())
            }
        }
    }

    /// The members, in ascending order.
    pub fn members(&self, set: Set) -> Vec<Var> {
        let mut members = Vec::new();
        let Ok(()) = self.try_for_each::<std::convert::Infallible>(set, &mut |var| {
            members.push(var);
            Ok(())
        });
        members
    }

    /// Each recursive call is on a narrower range, so the depth is at most 32.
    fn combine(&mut self, operation: Operation, a: Set, b: Set) -> Set {
        let is_union = operation == Operation::Union;
        let ((range, content), (other_range, other_content)) = match (self.node(a), self.node(b)) {
            (Some(first), Some(second)) if a != b => (first, second),
            (None, _) if is_union => return b,
            (_, None) if !is_union => return b,
            _ => return a,
        };
        if range.width < other_range.width {
            return self.combine(operation, b, a);
        }
        self.visits += 1;
        match (content, other_content, range.half_with(other_range)) {
            (Content::Halves(mut halves), _, Some(half)) => {
                halves[half] = self.combine(operation, halves[half], b);
                if is_union { self.like(a, b, Content::Halves(halves)) } else { halves[half] }
            }
            (Content::Leaf(x), Content::Leaf(y), _) if range == other_range => {
                self.like(a, b, Content::Leaf(if is_union { x | y } else { x & y }))
            }
            (Content::Halves(x), Content::Halves(y), _) if range == other_range => {
                if let Some(&known) = self.known.get(&(operation, a, b)) {
                    return known;
                }
                let halves = [0, 1].map(|half| self.combine(operation, x[half], y[half]));
                let set = self.like(a, b, Content::Halves(halves));
                self.known.insert((operation, a, b), set);
                set
            }
            _ if is_union => {
                let width = (range.start ^ other_range.start).ilog2() + 1;
                let halves = if range.start < other_range.start { [a, b] } else { [b, a] };
                self.add(Range::around(range.start, width), Content::Halves(halves))
            }
            _ => Set::EMPTY,
        }
    }

    /// The set with `content` over the range of `a`. It is `a` or `b` itself where it can be.
    fn like(&mut self, a: Set, b: Set, content: Content) -> Set {
        let (range, _) = self.nodes[a.0 as usize - 1];
        match content {
            Content::Leaf(0) => Set::EMPTY,
            Content::Halves([Set::EMPTY, only] | [only, Set::EMPTY]) => only,
            _ if self.node(a) == Some((range, content)) => a,
            _ if self.node(b) == Some((range, content)) => b,
            _ => self.add(range, content),
        }
    }

    fn node(&self, set: Set) -> Option<(Range, Content)> {
        set.0.checked_sub(1).map(|index| self.nodes[index as usize])
    }

    fn add(&mut self, range: Range, content: Content) -> Set {
        self.nodes.push((range, content));
        Set(u32::try_from(self.nodes.len()).expect("memory runs out before the numbers do"))
    }
}
