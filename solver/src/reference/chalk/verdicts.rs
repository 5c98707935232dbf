//! The clauses that derive, from complete variables, which constraints are violated.
//!
//! `⊆`, `≡` and observation need none: they hold in any model of the [other clauses](super::facts).

use super::horn::Predicate::{self, *};
use super::horn::Property::*;
use super::horn::{A, B, Literal, own};
use super::program::Program;
use crate::reference::plan::{Channel, Side};
use crate::system::constraint::{Call, Constraint, Depth, Replacement};
use crate::system::ids::{Atom, ConstraintId};

const FRESH: Atom = Atom::FRESH;

impl Program<'_> {
    pub(super) fn state_violation(&mut self, id: ConstraintId, constraint: Constraint) {
        let violated = || Violated.of(id);
        match constraint {
            Constraint::Subset { .. } | Constraint::Equal { .. } | Constraint::Observe { .. } => {}
            Constraint::Exclude { atom, from } => self.rule(violated(), [In(from).of(atom)]),
            Constraint::Leave { scope, .. } => {
                self.rule(violated(), [Leaving(id).of(A), Is(Dead(scope)).of(A)]);
            }
            Constraint::Substitute { base, subst, depth, .. } => {
                for (binder, replacement) in self.replacements(subst, depth) {
                    let occurs = In(base).of(binder);
                    match replacement {
                        (Replacement::Argument(by, _), Depth::Deep) => {
                            self.rule(violated(), [occurs, In(by).of(FRESH)]);
                        }
                        (Replacement::Callee(_), Depth::Deep) => self.rule(violated(), [occurs]),
                        _ => {}
                    }
                }
            }
            Constraint::Sub { from, .. } | Constraint::Narrow { from, .. } => {
                for body in self.exceeds(Channel { constraint: id, side: Side::Source }, In(from)) {
                    self.rule(violated(), body);
                }
            }
            Constraint::Admit(call) => self.refuse(id, call),
        }
    }

    /// A call is refused if neither rule admits it.
    fn refuse(&mut self, id: ConstraintId, call: Call) {
        let [source, overlap] =
            [Side::Source, Side::Overlap].map(|side| Channel { constraint: id, side });
        let imprecise = || Imprecise(id).of(id);
        self.rule(imprecise(), [In(call.argument).of(FRESH)]);
        for body in self.exceeds(source, In(call.argument)) {
            self.rule(imprecise(), body);
        }

        let mut bodies = vec![vec![In(call.domain).lacks(FRESH)]];
        bodies.extend(self.exceeds(overlap, Shared(id)));
        bodies.extend(call.observer.map(|observer| {
            vec![Shared(id).of(A), Is(Observable(observer)).of(A), In(observer).lacks(A)]
        }));
        for body in bodies {
            self.rule(Violated.of(id), [imprecise()].into_iter().chain(body));
        }
    }

    /// The bodies of which one holds if `atoms` are not a subqualifier of the channel's target.
    fn exceeds(&mut self, channel: Channel, atoms: Predicate) -> [Vec<Literal>; 2] {
        let (uncovered, covered) = (Uncovered(channel), Widened(self.plan.target(channel)));
        // q-sub
        self.rule(uncovered.of(A), [atoms.of(A), covered.lacks(A)]);
        // q-var, which applies neither to `♦` nor to a binder that has it
        self.rule(uncovered.of(A), [uncovered.of(B), own(B, A), covered.lacks(A)]);
        [vec![uncovered.of(FRESH)], vec![uncovered.of(A), own(A, FRESH)]]
    }
}
