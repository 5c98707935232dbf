//! Watching a program run, whether or not it was accepted.
//!
//! | module | asks |
//! | --- | --- |
//! | `races` | do the two sides of `par` touch one arena, and does one write to it? |
//! | `contracts` | which `par` of a text promises that they do not? |
//! | `coverage` | does each value stay within its qualifier, and how much of it does it use? |
//! | `census` | how many cells are allocated, freed, and live at once? |
//! | `claims` | what did inference say of each variable? |

mod census;
mod claims;
pub(crate) mod contracts;
mod coverage;
mod races;
#[cfg(test)]
mod tests;

use reach_core::{
    Arena, Closure, Limits, Observer, Program, Term, TermId, Trap, Value, Var, evaluate,
};

pub use self::census::Cells;
use self::census::Census;
use self::claims::Claims;
use self::coverage::{Coverage, Reach};
use self::races::{Access, Races};
use crate::base::turns;
use crate::elaborate;
use crate::explain::report;
use crate::{Analysis, Binding, Code, Span};

/// What one run of a program showed.
#[derive(Clone, Debug)]
pub struct Run {
    /// The value as it prints, or why there is none.
    pub outcome: Result<String, Trap>,
    /// The first violation of each kind, in order of time.
    pub violations: Vec<Violation>,
    /// One for each of [`Analysis::bindings`], in the same order.
    pub bindings: Vec<Observed>,
    /// What it allocated and freed.
    pub cells: Cells,
}

/// Something that an accepted program must never do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Violation {
    /// What happened.
    pub kind: ViolationKind,
    /// The expression that did it.
    pub span: Span,
}

/// The kinds of [`Violation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ViolationKind {
    /// A freed arena was touched.
    UseAfterFree,
    /// Both sides of `par` touched an arena that is older than the call, and one of them wrote.
    Race,
    /// Both touched such an arena. That is harmless if they only read, but the types rule it out.
    Shared,
    /// A value reached an arena that its qualifier does not cover.
    Uncovered,
    /// A function touched an arena that neither its capture set nor its argument covers.
    Unobserved,
}

/// What a `val` or a `def` really reached. One run gives only a lower bound.
#[derive(Clone, Debug)]
pub struct Observed {
    /// What was inferred.
    pub binding: Binding,
    /// Those of [`Binding::reaches`] whose own arenas it reached at least once, or `None` if it
    /// never got a value. A reference reaches its arena, and a closure what its free variables do.
    pub reached: Option<Vec<String>>,
    /// Those that are parameters whose arguments never held an arena for it to reach.
    pub vacant: Vec<String>,
}

impl Run {
    /// Whether the program touched a freed arena or raced. That does not depend on its qualifiers.
    pub fn is_unsafe(&self) -> bool {
        let is_fault = |kind| matches!(kind, ViolationKind::UseAfterFree | ViolationKind::Race);
        self.violations.iter().any(|violation| is_fault(violation.kind))
    }
}

/// Runs the program for at most `steps`. `None` if it has errors that are not about qualifiers.
///
/// The monitor's memory grows with the steps taken, so a few million is a sensible most.
#[cfg_attr(not(feature = "test-support"), allow(dead_code))]
pub fn monitor(analysis: &Analysis, steps: u64) -> Option<Run> {
    watch(analysis, steps, Scrutiny::Everything)
}

/// What a run is watched for, besides uses after free and races.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scrutiny {
    /// Every value is held to its qualifier, whatever that costs.
    Everything,
    /// Which roots the bindings reach, for as long as that is cheap.
    Roots,
}

pub(crate) fn watch(analysis: &Analysis, steps: u64, scrutiny: Scrutiny) -> Option<Run> {
    let mut limits = Limits::default();
    limits.steps = steps;
    let is_cramped =
        |run: &Option<Run>| matches!(run, Some(Run { outcome: Err(Trap::MemoryLimit), .. }));
    turns::run_in_turn(limits, |limits| watch_within(analysis, limits, scrutiny), is_cramped)
}

fn watch_within(analysis: &Analysis, limits: Limits, scrutiny: Scrutiny) -> Option<Run> {
    let is_runnable =
        |code| !matches!(code, Code::Syntax | Code::Type | Code::Unbound | Code::Limit);
    let inferred = analysis.inferred.as_ref()?;
    if !analysis.diagnostics().iter().all(|diagnostic| is_runnable(diagnostic.code)) {
        return None;
    }
    let (mut core, vars) = elaborate::elaborate_with_variables(inferred);
    let bindings = report::describe(&analysis.ast, inferred);
    let claims = Claims::new(&mut core, inferred, &vars, &bindings);
    let mut monitor = Monitor {
        program: &core.program,
        races: Races::new(races::sides(inferred, &core.program, &vars)),
        coverage: Coverage::new(&core.program, &claims, scrutiny),
        found: Found::default(),
        census: Census::default(),
    };
    let outcome = evaluate(&core.program, limits, &mut monitor);
    if let Err(error) = outcome
        && error.trap == Trap::Freed
    {
        monitor.found.add(ViolationKind::UseAfterFree, Some(error.term));
    }

    let observe = |(binding, atom): (Binding, reach_solver::Atom)| {
        let flags = vars[atom.index()].and_then(|var| monitor.coverage.roots_reached(var));
        let roots = |wanted: Reach| {
            let roots = binding.reaches.iter().zip(flags?).filter(|&(_, &found)| found == wanted);
            Some(roots.map(|(root, _)| root.clone()).collect::<Vec<_>>())
        };
        let (reached, vacant) = (roots(Reach::Reached), roots(Reach::Vacant).unwrap_or_default());
        Some(Observed { binding: analysis.additions.binding(binding)?, reached, vacant })
    };
    let locate = |&(kind, term): &(_, TermId)| Violation {
        kind,
        span: analysis.additions.original(core.spans[term.index()]),
    };
    let mut bindings: Vec<_> = bindings.into_iter().filter_map(observe).collect();
    analysis.additions.reorder(&mut bindings, |observed| observed.binding.span);
    Some(Run {
        outcome: outcome.map(|value| value.to_string()).map_err(|error| error.trap),
        violations: monitor.found.0.iter().map(locate).collect(),
        bindings,
        cells: monitor.census.cells,
    })
}

struct Monitor<'a> {
    program: &'a Program,
    races: Races,
    coverage: Coverage<'a>,
    found: Found,
    census: Census,
}

#[derive(Default)]
struct Found(Vec<(ViolationKind, TermId)>);

impl Found {
    fn add(&mut self, kind: ViolationKind, culprit: Option<TermId>) {
        if self.0.iter().all(|&(other, _)| other != kind) {
            self.0.extend(culprit.map(|term| (kind, term)));
        }
    }
}

impl Monitor<'_> {
    fn cover(&mut self, ask: impl FnOnce(&mut Coverage) -> Result<(), TermId>) {
        if !self.coverage.is_spent() {
            self.found.add(ViolationKind::Uncovered, ask(&mut self.coverage).err());
        }
    }
}

impl Observer for Monitor<'_> {
    fn bound(&mut self, var: Var, value: &Value) {
        self.cover(|coverage| coverage.bind(var, value));
    }

    fn closed(&mut self, term: TermId, closure: &Closure) {
        self.cover(|coverage| coverage.close(term, closure));
    }

    fn called(&mut self, term: TermId, callee: &Closure) {
        self.races.enter(term);
        self.cover(|coverage| coverage.enter(term, callee));
    }

    fn returned(&mut self, term: TermId, _: &Value) {
        self.races.leave(term);
        self.coverage.leave();
    }

    fn freed(&mut self, arena: Arena) {
        self.census.free(arena);
    }

    fn created(&mut self, arena: Arena) {
        self.census.allocate(arena);
        self.races.create();
        self.coverage.create();
    }

    fn touched(&mut self, term: TermId, arena: Arena) {
        if matches!(self.program[term], Term::NewRef(..)) {
            self.census.allocate(arena);
        }
        let is_read = matches!(self.program[term], Term::Deref(_));
        let meeting = self.races.touch(arena, if is_read { Access::Read } else { Access::Write });
        self.found.add(ViolationKind::Race, meeting.is_race.then_some(term));
        self.found.add(ViolationKind::Shared, meeting.is_shared.then_some(term));
        let is_observed = self.coverage.is_spent() || self.coverage.is_observed(arena);
        self.found.add(ViolationKind::Unobserved, (!is_observed).then_some(term));
    }
}
