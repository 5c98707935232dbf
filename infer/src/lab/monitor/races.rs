//! Whether the two sides of `par` touch one arena.
//!
//! `par` is no primitive. It is any function whose body calls two parameters, one after the other,
//! that are both written with the qualifier `♦` alone. Its name does not matter.

use reach_core::{Arena, Program, Statement, Term, TermId, Var};
use rustc_hash::FxHashSet;

use crate::search::Inferred;
use crate::shapes::tree::NodeKind;

/// The two calls in the body of each `par`.
pub(super) fn sides(
    Inferred { tree, generated, .. }: &Inferred,
    program: &Program,
    vars: &[Option<Var>],
) -> Vec<[TermId; 2]> {
    // What is written decides, so that a domain that inference wrongly widens is still watched.
    let mut separate = FxHashSet::default();
    for (_, node) in tree.nodes.iter() {
        let NodeKind::Function(function) = &node.kind else { continue };
        for layer in &function.layers {
            let written = layer.written.and_then(|ty| tree.written[ty].qualifier.as_ref());
            if written.is_some_and(|qualifier| qualifier.is_fresh && qualifier.binders.is_empty()) {
                separate.insert(layer.binder);
            }
        }
    }
    let atoms = generated.atoms().filter(|(binder, _)| separate.contains(binder));
    let separate = atoms.filter_map(|(_, atom)| vars[atom.index()]).collect();
    let sides = program.terms().iter().filter_map(|term| {
        let Term::Fun(function) = term else { return None };
        let mut calls = Vec::new();
        collect_calls(program, function.body, &separate, &mut calls);
        match calls[..] {
            [(first, f), (second, g)] if f != g => Some([first, second]),
            _ => None,
        }
    });
    sides.collect()
}

/// The calls of `callees` that stand as statements in `term`, in order.
fn collect_calls(
    program: &Program,
    term: TermId,
    callees: &FxHashSet<Var>,
    calls: &mut Vec<(TermId, Var)>,
) {
    crate::deeper(|| match &program[term] {
        Term::Ascribe(inner, _) => collect_calls(program, *inner, callees, calls),
        Term::Block(block) => {
            let inits = block.statements.iter().map(|statement| match *statement {
                Statement::Val(_, init) | Statement::Scoped(_, init) => init,
            });
            inits.chain(block.result).for_each(|part| collect_calls(program, part, callees, calls));
        }
        // What an argument does belongs to neither side, and both may share what it reaches.
        Term::App(callee, argument) => match (&program[*callee], &program[*argument]) {
            (&Term::Var(var), Term::Unit | Term::Bool(_) | Term::Int(_))
                if callees.contains(&var) =>
            {
                calls.push((term, var))
            }
            _ => {}
        },
        _ => {}
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    Read,
    /// An assignment, or an allocation in the arena.
    Write,
}

/// What one touch shows of the two sides of some `par`.
pub(super) struct Meeting {
    pub is_shared: bool,
    pub is_race: bool,
}

pub(super) struct Races {
    firsts: FxHashSet<TermId>,
    seconds: FxHashSet<TermId>,
    /// The calls of `par` that are under way, the outermost first.
    forks: Vec<Fork>,
    /// How many touches there have been.
    clock: u64,
    arenas: Vec<History>,
}

#[derive(Default)]
struct History {
    touched: Option<u64>,
    written: Option<u64>,
    /// How many of the forks under way have it in both sides.
    sharers: usize,
}

struct Fork {
    /// When the first side began.
    start: u64,
    /// When it ended. What happens between the sides belongs to neither.
    end: Option<u64>,
    is_in_second: bool,
    /// How many arenas there were at the start. A side's own allocations are no one else's.
    arenas: usize,
    shared: Vec<Arena>,
}

impl Races {
    pub fn new(sides: Vec<[TermId; 2]>) -> Self {
        let (firsts, seconds) = sides.into_iter().map(|[first, second]| (first, second)).unzip();
        Self { firsts, seconds, forks: Vec::new(), clock: 0, arenas: Vec::new() }
    }

    pub fn create(&mut self) {
        self.arenas.push(History::default());
    }

    pub fn enter(&mut self, call: TermId) {
        if self.firsts.contains(&call) {
            let (start, arenas) = (self.clock, self.arenas.len());
            let shared = Vec::new();
            self.forks.push(Fork { start, end: None, is_in_second: false, arenas, shared });
        } else if self.seconds.contains(&call)
            && let Some(fork) = self.forks.last_mut()
        {
            fork.is_in_second = true;
        }
    }

    pub fn leave(&mut self, call: TermId) {
        if self.seconds.contains(&call) {
            let shared = self.forks.pop().into_iter().flat_map(|fork| fork.shared);
            shared.for_each(|arena| self.arenas[arena.index()].sharers -= 1);
        } else if self.firsts.contains(&call)
            && let Some(fork) = self.forks.last_mut()
        {
            fork.end = Some(self.clock);
        }
    }

    /// A second side's first touch of a shared arena comes straight after the first side's last, so
    /// only the latest touch and the latest write have to be kept.
    pub fn touch(&mut self, arena: Arena, access: Access) -> Meeting {
        let History { touched, written, .. } = self.arenas[arena.index()];
        let sharer = touched.and_then(|time| self.fork_across(time, arena));
        let follows_a_write = written.and_then(|time| self.fork_across(time, arena)).is_some();
        let history = &mut self.arenas[arena.index()];
        if let Some(fork) = sharer {
            self.forks[fork].shared.push(arena);
            history.sharers += 1;
        }
        history.touched = Some(self.clock);
        if access == Access::Write {
            history.written = Some(self.clock);
        }
        self.clock += 1;
        let is_race = follows_a_write || access == Access::Write && history.sharers > 0;
        Meeting { is_shared: sharer.is_some(), is_race }
    }

    /// The fork that was in its first side at `time`, and is in its second now.
    fn fork_across(&self, time: u64, arena: Arena) -> Option<usize> {
        let index = self.forks.partition_point(|fork| fork.start <= time).checked_sub(1)?;
        let fork = &self.forks[index];
        let was_in_first = fork.end.is_some_and(|end| time < end);
        (was_in_first && fork.is_in_second && arena.index() < fork.arenas).then_some(index)
    }
}
