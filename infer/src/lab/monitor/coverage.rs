//! Whether values stay within their qualifiers.
//!
//! At run time a variable stands for a set of arenas, its *extent*, and a qualifier covers the
//! extents of its variables. An extent is what the value reaches (a reference its arena, a closure
//! the extent of its capture set, data what its fields do), with all that the qualifier of the initialiser or argument covers.
//! That qualifier is what the rules substitute for the variable: after `f(if (c) a else b)`, a second
//! parameter that is bounded by the first may be either `a` or `b`. `♦` covers:
//!
//! - in a `val`, the arenas that are younger than every variable in scope;
//! - in a domain, the arenas that are not in the extent of the function.
//!
//! Whether a binding reached a root does not depend on extents, which are inferred. It did if its
//! value held an arena of the root's value: any for a parameter, and a new one for a `val`.

use std::cell::Cell;
use std::rc::Rc;

use reach_core::{Arena, Closure, Program, Qualifier, Term, TermId, Value, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Scrutiny;
use super::claims::{Binder, Claims};
use crate::base::index::{Table, id};

id!(FrameId);

/// In ascending order.
type ArenaSet = Rc<[Arena]>;

/// The arenas and closures that [`Scrutiny::Roots`] may go over. Both can grow with each step.
const WORK: usize = 20_000_000;

/// More names than elaboration makes up for one statement.
const MADE_UP: usize = 64;

pub(super) struct Coverage<'a> {
    scrutiny: Scrutiny,
    work: Cell<usize>,
    program: &'a Program,
    claims: &'a Claims,
    /// Every call so far. A qualifier may name a variable that no closure holds on to.
    frames: Table<FrameId, Frame>,
    current: FrameId,
    slots: FxHashMap<(FrameId, Var), Slot>,
    closures: FxHashMap<u64, Closed>,
    /// How many arenas have been created.
    arenas: usize,
    /// The value of each original variable, and the first arena that can be its own.
    values: FxHashMap<(FrameId, Var), (Value, usize)>,
    /// For each original variable that has had a value, whether it has reached each of its roots.
    reached: FxHashMap<Var, Vec<Reach>>,
}

/// What a binding had of one of its roots. Over a run, the greatest counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reach {
    /// The root is a parameter, and its argument held no arena.
    Vacant,
    Missed,
    Reached,
}

#[derive(Default)]
struct Frame {
    /// `None` at the top level.
    call: Option<Call>,
    /// The extents of the function and of its argument.
    function: ArenaSet,
    argument: ArenaSet,
    /// How many arenas there were on entry.
    arenas: usize,
}

#[derive(Clone, Copy)]
struct Call {
    term: TermId,
    caller: FrameId,
    /// Where the function was made.
    outer: FrameId,
}

struct Slot {
    extent: ArenaSet,
    /// The part of the extent that only `♦` covers.
    own: ArenaSet,
    /// How many arenas there were when it was bound.
    arenas: usize,
}

struct Closed {
    term: TermId,
    frame: FrameId,
    extent: ArenaSet,
}

impl<'a> Coverage<'a> {
    pub fn new(program: &'a Program, claims: &'a Claims, scrutiny: Scrutiny) -> Self {
        let mut frames = Table::default();
        let current = frames.push(Frame::default());
        let (work, slots, closures, values, reached) = Default::default();
        Self {
            scrutiny,
            work,
            program,
            claims,
            frames,
            current,
            slots,
            closures,
            arenas: 0,
            values,
            reached,
        }
    }

    /// Once it is, only [`Self::roots_reached`] still gives a true answer.
    pub fn is_spent(&self) -> bool {
        self.scrutiny == Scrutiny::Roots && self.work.get() > WORK
    }

    fn spend(&self, work: usize) {
        self.work.set(self.work.get().saturating_add(work));
    }

    pub fn roots_reached(&self, var: Var) -> Option<&[Reach]> {
        self.reached.get(&self.claims.original(var)).map(Vec::as_slice)
    }

    pub fn create(&mut self) {
        self.arenas += 1;
    }

    /// Fails if the closure holds an arena that its capture set does not cover.
    pub fn close(&mut self, term: TermId, closure: &Closure) -> Result<(), TermId> {
        let Term::Fun(function) = &self.program[term] else { return Ok(()) };
        let extent = self.extent(&function.capture);
        let is_covered = self.scrutiny == Scrutiny::Roots
            || Value::Closure(closure.clone()).arenas().iter().all(|arena| has(&extent, arena));
        self.closures.insert(closure.id(), Closed { term, frame: self.current, extent });
        is_covered.then_some(()).ok_or(term)
    }

    /// Fails if a type argument is outside its bound.
    pub fn enter(&mut self, term: TermId, callee: &Closure) -> Result<(), TermId> {
        let closed = &self.closures[&callee.id()];
        let (qualifier, quantifier) = match (&self.program[term], &self.program[closed.term]) {
            (Term::TypeApp(_, argument), Term::Fun(function)) => {
                (Some(&argument.qualifier), Some(function.parameter))
            }
            (Term::App(_, argument), _) => (self.claims.qualifier_of(*argument), None),
            _ => (None, None),
        };
        let argument = qualifier.map(|qualifier| self.extent(qualifier)).unwrap_or_default();
        self.current = self.frames.push(Frame {
            call: Some(Call { term, caller: self.current, outer: closed.frame }),
            function: closed.extent.clone(),
            argument,
            arenas: self.arenas,
        });
        quantifier.map_or(Ok(()), |var| self.declare(var, ArenaSet::default()))
    }

    pub fn leave(&mut self) {
        self.current = self.frames[self.current].call.map_or(self.current, |call| call.caller);
    }

    /// Fails if the value is outside the variable's qualifier.
    pub fn bind(&mut self, var: Var, value: &Value) -> Result<(), TermId> {
        let verdict = self.declare(var, self.reach(value));
        let original = self.claims.original(var);
        self.values.insert((self.current, original), (value.clone(), self.first_own(var)));
        if let Binder::Local { .. } = self.claims[var].binder {
            self.record_roots(original, value);
        }
        verdict
    }

    fn reach(&self, value: &Value) -> ArenaSet {
        let (mut pending, mut seen, mut parts) = (vec![value], FxHashSet::default(), Vec::new());
        while let Some(value) = pending.pop() {
            match value {
                Value::Ref(arena, _) => parts.push(Rc::from([*arena])),
                Value::Closure(closure) => parts.push(self.closures[&closure.id()].extent.clone()),
                Value::Data(data) if seen.insert(data.id()) => pending.extend(data.fields()),
                _ => {}
            }
        }
        self.spend(seen.len());
        match &parts[..] {
            [only] => only.clone(),
            _ => union(&parts.iter().collect::<Vec<_>>()),
        }
    }

    /// Whether the running function may touch `arena`.
    pub fn is_observed(&self, arena: Arena) -> bool {
        let frame = &self.frames[self.current];
        arena.index() >= frame.arenas
            || has(&frame.function, &arena)
            || has(&frame.argument, &arena)
    }

    fn declare(&mut self, var: Var, mut extent: ArenaSet) -> Result<(), TermId> {
        let claim = &self.claims[var];
        if let Binder::Parameter = claim.binder {
            let argument = &mut self.frames[self.current].argument;
            extent = union(&[&extent, argument]);
            *argument = extent.clone();
        }
        let (mut own, mut verdict) = (ArenaSet::default(), Ok(()));
        if let Some(qualifier) = &claim.qualifier {
            let named = self.extent(qualifier);
            own = extent.iter().copied().filter(|arena| !has(&named, arena)).collect();
            let frame = &self.frames[self.current];
            let (are_fresh, culprit) = match claim.binder {
                Binder::Local { init, after } => {
                    extent = union(&[&extent, &named]);
                    let older = after.and_then(|var| self.slot(var)).map_or(0, |slot| slot.arenas);
                    (own.iter().all(|arena| arena.index() >= older), Some(init))
                }
                Binder::Parameter => {
                    let is_separate = own.iter().all(|arena| !has(&frame.function, arena));
                    (is_separate, frame.call.map(|call| call.term))
                }
                Binder::SelfReference => (true, None),
            };
            if !(own.is_empty() || qualifier.is_fresh() && are_fresh) {
                verdict = culprit.map_or(Ok(()), Err);
            }
        }
        self.spend(extent.len());
        self.slots.insert((self.current, var), Slot { extent, own, arenas: self.arenas });
        verdict
    }

    /// How many arenas there were when the last name of the source before `var` was bound.
    fn first_own(&self, var: Var) -> usize {
        let before = |&var: &Var| match self.claims[var].binder {
            Binder::Local { after, .. } => after,
            Binder::Parameter | Binder::SelfReference => None,
        };
        let is_made_up = |var: Var| self.claims[var].original.is_none() && before(&var).is_some();
        let last =
            std::iter::successors(before(&var), before).take(MADE_UP).find(|&it| !is_made_up(it));
        last.or(before(&var)).and_then(|var| self.slot(var)).map_or(0, |slot| slot.arenas)
    }

    fn record_roots(&mut self, var: Var, value: &Value) {
        let roots = &self.claims[var].roots;
        let mut found =
            self.reached.remove(&var).unwrap_or_else(|| vec![Reach::Vacant; roots.len()]);
        if found.iter().any(|&reach| reach != Reach::Reached) {
            let held = self.held(value);
            for (reach, root) in found.iter_mut().zip(roots) {
                if *reach != Reach::Reached {
                    *reach =
                        root.map_or(Reach::Missed, |root| self.reach_of(&held, root)).max(*reach);
                }
            }
        }
        self.reached.insert(var, found);
    }

    fn reach_of(&self, held: &[Arena], root: Var) -> Reach {
        let original = self.claims.original(root);
        let own = match self.frames().find_map(|frame| self.values.get(&(frame, original))) {
            Some((value, first)) => {
                self.held(value).into_iter().filter(|arena| arena.index() >= *first).collect()
            }
            // A quantifier has no value, and stands for its argument.
            None => self.slot(root).map(|slot| slot.own.to_vec()).unwrap_or_default(),
        };
        match self.claims[root].binder {
            _ if own.iter().any(|arena| has(held, arena)) => Reach::Reached,
            Binder::Parameter if own.is_empty() => Reach::Vacant,
            _ => Reach::Missed,
        }
    }

    fn held(&self, value: &Value) -> Vec<Arena> {
        self.spend(match value {
            Value::Closure(_) => self.closures.len(),
            Value::Data(_) => self.reach(value).len(),
            _ => 0,
        });
        value.arenas()
    }

    /// The running function's frame, and those that it was made in.
    fn frames(&self) -> impl Iterator<Item = FrameId> {
        let outer = |&frame: &FrameId| self.frames[frame].call.map(|call| call.outer);
        std::iter::successors(Some(self.current), outer)
    }

    /// `None` only if a rejected program's qualifier names what is not in scope.
    fn slot(&self, var: Var) -> Option<&Slot> {
        self.frames().find_map(|frame| self.slots.get(&(frame, var)))
    }

    fn extent(&self, qualifier: &Qualifier) -> ArenaSet {
        let slots = qualifier.variables().filter_map(|var| self.slot(var));
        let extent = union(&slots.map(|slot| &slot.extent).collect::<Vec<_>>());
        self.spend(extent.len());
        extent
    }
}

fn union(parts: &[&ArenaSet]) -> ArenaSet {
    let mut arenas: Vec<_> = parts.iter().flat_map(|part| part.iter().copied()).collect();
    arenas.sort_unstable();
    arenas.dedup();
    let same = parts.iter().find(|part| part.len() == arenas.len());
    same.map_or_else(|| arenas.into(), |&part| part.clone())
}

fn has(arenas: &[Arena], arena: &Arena) -> bool {
    arenas.binary_search(arena).is_ok()
}
