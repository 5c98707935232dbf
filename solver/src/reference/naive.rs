//! The naive solver: every rule on every fact, until nothing changes.

use super::plan::{Channel, Demanded, Detour, Plan, Side};
use super::sets::{Set, Sets};
use super::{Answers, Objection, validate};
use crate::system::constraint::{Constraint, Depth, Extent, Replacement};
use crate::system::ids::{Atom, ConstraintId, Var};
use crate::system::variable::BinderKind;

type Facts = Vec<(Atom, Var)>;

pub(super) fn solve(plan: &Plan) -> Result<Answers, Objection> {
    let problem = &plan.problem;
    let mut sets = Sets::new(problem.vars().map(|_| Set::new()));
    for &(atom, var) in problem.given.iter().chain(&plan.chosen) {
        sets.insert(atom, var);
    }
    // This ends: each pass but the last adds a fact, and there are finitely many.
    let mut facts = Facts::new();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (id, constraint) in problem.constraints() {
            apply(plan, &sets, id, constraint, &mut facts);
            for (atom, var) in facts.drain(..) {
                changed |= sets.insert(atom, var);
            }
            sets.check_budget()?;
        }
    }
    Ok(Answers { violated: validate::violated(problem, &sets)?, sets })
}

/// Adds to `facts` all that follows from `sets` by one use of `constraint`.
fn apply(plan: &Plan, sets: &Sets, id: ConstraintId, constraint: Constraint, facts: &mut Facts) {
    let problem = &plan.problem;
    let into = |var| move |atom| (atom, var);
    let channel = |side| Channel { constraint: id, side };
    match constraint {
        Constraint::Subset { from, into: var } => facts.extend(sets.read(from).map(into(var))),
        Constraint::Equal { left, right } => {
            facts.extend(sets.read(left).map(into(right)).chain(sets.read(right).map(into(left))));
        }
        Constraint::Observe { from, capture, extent, when } => {
            if when.is_none_or(|guard| sets[from].contains(&guard)) {
                let seen = sets.saturate(problem, sets.read(from), |_| extent == Extent::Closure);
                let named = seen.into_iter().filter(|&atom| problem.observes(capture, atom));
                facts.extend(named.map(into(capture)));
            }
        }
        Constraint::Leave { from, into: var, scope } => {
            let is_inside = |atom| problem.is_inside(atom, scope);
            let gives_way = |atom| !is_inside(atom) && problem.kind(atom) != BinderKind::Scoped;
            let seen = sets.saturate(problem, sets.read(from), gives_way);
            facts.extend(seen.into_iter().filter(|&atom| is_inside(atom)).map(into(var)));
        }
        Constraint::Substitute { base, subst, into: var, depth } => {
            for atom in sets.read(base) {
                match problem.replacement(subst, atom, depth) {
                    None => facts.push((atom, var)),
                    Some((Replacement::Rename(renamed), _)) => facts.push((renamed, var)),
                    Some((Replacement::Callee(_), Depth::Deep)) => {}
                    Some((Replacement::Argument(by, _) | Replacement::Callee(by), depth)) => {
                        let fits = |&atom: &Atom| atom != Atom::FRESH || depth == Depth::Outer;
                        facts.extend(sets.read(by).filter(fits).map(into(var)));
                    }
                }
            }
        }
        Constraint::Sub { from, .. } | Constraint::Narrow { from, .. } => {
            demand(plan, sets, channel(Side::Source), sets.read(from), facts);
        }
        Constraint::Admit(call) => {
            demand(plan, sets, channel(Side::Source), sets.read(call.argument), facts);
            let overlap = channel(Side::Overlap);
            if plan.is_in_force(overlap) || plan.detours(overlap).next().is_some() {
                let shared = sets.overlap(problem, call.argument, call.function);
                if let Some(observer) = call.observer.filter(|_| plan.is_in_force(overlap)) {
                    let named = shared.iter().filter(|&&atom| problem.observes(observer, atom));
                    facts.extend(named.copied().map(into(observer)));
                }
                demand(plan, sets, overlap, shared.into_iter(), facts);
            }
        }
        Constraint::Exclude { .. } => {}
    }
}

/// Each of `atoms` is named, or goes the way that the plan has for it.
fn demand(
    plan: &Plan,
    sets: &Sets,
    channel: Channel,
    atoms: impl Iterator<Item = Atom>,
    facts: &mut Facts,
) {
    let problem = &plan.problem;
    let unfolds = |atom| plan.has_detour(channel, atom, Detour::Unfold);
    let demanded = sets.saturate(problem, atoms, unfolds);
    let base = problem.base(plan.target(channel));
    for &atom in &demanded {
        let matters = match channel.side {
            Side::Source => {
                problem.always_matters(atom) || !sets[problem.qualifier(atom)].is_empty()
            }
            Side::Overlap => sets.is_fresh(problem.qualifier(atom)),
        };
        if matters && let Some(name) = plan.usual_name(Demanded { channel, atom }) {
            facts.push((name, base));
        }
    }
    let taken = plan.detours(channel).filter(|(atom, _)| demanded.contains(atom));
    facts.extend(taken.filter_map(|(atom, way)| plan.outcome(channel, atom, way)));
}
