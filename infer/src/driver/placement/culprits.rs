//! From the solver's failures to the allocations behind them.

use reach_solver::{
    Atom, BinderKind, Constraint, Origin, Replacement, Scope, Solution, Thread, Var,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::constraints::reason::Reason;
use crate::explain::blame::{STEPS, Story};
use crate::search::Inferred;
use crate::syntax::ast::Ast;
use crate::{Code, Span};

/// What one analysis asks of placement. Its spans are in the text that was analysed.
#[derive(Debug, Default)]
pub(super) struct Culprits {
    pub demands: Vec<Culprit>,
    /// The allocations behind the failures that no arena mends.
    pub offenders: Vec<Span>,
    /// Everywhere that the failures which an arena might mend lead through.
    pub trail: Vec<Span>,
}

/// The cell of `allocation` needs a name at `target`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Culprit {
    pub allocation: Span,
    pub handle: Handle,
    pub target: Span,
    /// The class of the qualifier that is to hold the name.
    pub class: Var,
}

/// Whether the program has a name of its own for a value, and so could tell it from the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Handle {
    Anonymous,
    Named,
}

pub(super) fn culprits(ast: &Ast, inferred: &Inferred) -> Culprits {
    let solution = &inferred.solution;
    let span = |origin| inferred.generated.provenance(origin).span;
    let (mut culprits, mut seeds, mut steps) = (Culprits::default(), Vec::new(), 0);
    for failure in inferred.faults() {
        let story = Story::new(ast, inferred, failure, steps < STEPS);
        steps += story.steps().len();
        let main = || story.steps().iter().filter(|step| step.thread == Thread::Main);
        let allocations = main().filter_map(|step| allocation(inferred, step.origin));
        if !story.lacks_a_name() {
            if story.code() != Code::Escape {
                culprits.offenders.extend(allocations);
            }
            continue;
        }
        let target = story.target_variable();
        let is_named = main().any(|step| is_local(solution, step.atom));
        let demand = Culprit {
            allocation: Span::default(),
            handle: if is_named { Handle::Named } else { Handle::Anonymous },
            target: span(solution.origin(target)),
            class: solution.class(target),
        };
        culprits.demands.extend(allocations.map(|allocation| Culprit { allocation, ..demand }));
        culprits.trail.extend(story.steps().iter().map(|step| span(step.origin)));
        culprits.trail.push(span(failure.origin));
        seeds.push((failure, demand));
    }
    if seeds.is_empty() {
        return culprits;
    }

    // A story tells of one way in which `♦` arrived. The rest are found here, or each would take
    // a round. No variable is searched twice, so the oldest target goes first.
    seeds.sort_by_key(|(_, demand)| demand.target.start);
    let mut search = Backflow::new(inferred, seeds.iter().map(|(failure, _)| failure.origin));
    for (failure, demand) in seeds {
        if failure.atom == Atom::FRESH {
            for constraint in search.failing.remove(&failure.origin.0).unwrap_or_default() {
                search.push_sources(constraint, Handle::Anonymous);
            }
        } else {
            search.pending.push((solution.qualifier(failure.atom), Handle::Named));
        }
        search.run(solution.scope(demand.class), |allocation, handle| {
            culprits.demands.push(Culprit { allocation, handle, ..demand });
        });
    }
    culprits
}

fn allocation(inferred: &Inferred, origin: Origin) -> Option<Span> {
    let provenance = inferred.generated.provenance(origin);
    (provenance.reason == Reason::Allocation).then_some(provenance.span)
}

fn is_local(solution: &Solution, atom: Atom) -> bool {
    atom != Atom::FRESH && solution.kind(atom) == BinderKind::Local
}

/// A walk against the flow of `♦`, and through the binders that the target cannot name.
struct Backflow<'a> {
    inferred: &'a Inferred,
    /// The constraints that lead into each class that has `♦`.
    inflows: FxHashMap<Var, Vec<Constraint>>,
    /// The constraints of the failures, by origin.
    failing: FxHashMap<u32, Vec<Constraint>>,
    seen: FxHashSet<Var>,
    pending: Vec<(Var, Handle)>,
}

impl<'a> Backflow<'a> {
    fn new(inferred: &'a Inferred, failures: impl Iterator<Item = Origin>) -> Self {
        let solution = &inferred.solution;
        let mut inflows = FxHashMap::<_, Vec<_>>::default();
        let mut failing: FxHashMap<_, _> = failures.map(|origin| (origin.0, Vec::new())).collect();
        for (constraint, origin) in solution.constraints() {
            let into = match constraint {
                Constraint::Subset { into, .. }
                | Constraint::Sub { into, .. }
                | Constraint::Leave { into, .. }
                | Constraint::Substitute { into, .. } => into,
                Constraint::Admit(call) => call.domain,
                _ => continue,
            };
            if solution.contains(into, Atom::FRESH) {
                inflows.entry(solution.class(into)).or_default().push(constraint);
            } else if let Some(constraints) = failing.get_mut(&origin.0) {
                constraints.push(constraint);
            }
        }
        Self { inferred, inflows, failing, seen: FxHashSet::default(), pending: Vec::new() }
    }

    fn run(&mut self, scope: Option<Scope>, mut found: impl FnMut(Span, Handle)) {
        let solution = &self.inferred.solution;
        while let Some((var, handle)) = self.pending.pop() {
            let var = solution.class(var);
            // A written `♦` stays, whatever becomes of the values behind it.
            let reason = self.inferred.generated.provenance(solution.origin(var)).reason;
            let is_declared = reason == Reason::Annotation && solution.contains(var, Atom::FRESH);
            if is_declared || !self.seen.insert(var) {
                continue;
            }
            if let Some(allocation) = allocation(self.inferred, solution.origin(var)) {
                found(allocation, handle);
            }
            let unnamed = solution.atoms(var).filter(|&atom| {
                is_local(solution, atom)
                    && scope.is_some_and(|scope| !solution.is_in_scope(atom, scope))
            });
            self.pending.extend(unnamed.map(|atom| (solution.qualifier(atom), Handle::Named)));
            for constraint in self.inflows.remove(&var).unwrap_or_default() {
                self.push_sources(constraint, handle);
            }
        }
    }

    fn push_sources(&mut self, constraint: Constraint, handle: Handle) {
        let solution = &self.inferred.solution;
        let source = match constraint {
            Constraint::Subset { from, .. }
            | Constraint::Sub { from, .. }
            | Constraint::Leave { from, .. } => from,
            Constraint::Admit(call) => call.argument,
            Constraint::Substitute { base, subst, .. } => {
                for (binder, replacement) in solution.replacements(subst) {
                    if let Replacement::Argument(var, _) | Replacement::Callee(var) = replacement
                        && solution.contains(base, binder)
                    {
                        self.pending.push((var, handle));
                    }
                }
                base
            }
            _ => return,
        };
        self.pending.push((source, handle));
    }
}
