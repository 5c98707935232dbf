//! Reading the solver's decisions off it.

use rustc_hash::FxHashMap;

use super::plan::{Channel, Demanded, Record, Side};
use crate::solve::{Demand, EdgeKind, Journal, Solver};
use crate::system::System;
use crate::system::constraint::Constraint;
use crate::system::ids::EdgeId;
use crate::system::variable::{Cause, Delivery};

impl Solver {
    pub(crate) fn solve_on_record(system: System) -> (Self, Record) {
        let mut solver = Self::solve(system, Some(Journal::new()));
        let journal = solver.journal.take().unwrap_or_default();
        let mut record = solver.demands(&journal);
        let counts = solver.counts;
        for edge in solver.calls.edges.clone() {
            if let Constraint::Admit(call) = solver.constraint(edge)
                && solver.is_growing(call.domain)
                && !solver.is_precise(call.argument, call.domain)
            {
                record.growing_calls.insert(solver.edges[edge].constraint);
            }
        }
        solver.counts = counts;
        (solver, record)
    }

    fn demands(&self, journal: &Journal) -> Record {
        let side = |reason| if reason == Demand::Overlap { Side::Overlap } else { Side::Source };
        let channel =
            |edge: EdgeId, side| Channel { constraint: self.edges[edge].constraint, side };
        let sides: FxHashMap<EdgeId, Side> =
            journal.iter().map(|&(delivery, reason)| (delivery.edge, side(reason))).collect();
        let demand = |delivery: Delivery| {
            let channel = channel(delivery.edge, *sides.get(&delivery.edge)?);
            Some(Demanded { channel, atom: self.atom(delivery) })
        };
        let unfolded = self.edges.iter().filter_map(|edge| match edge.kind {
            EdgeKind::Unfold(binder) => demand(binder),
            _ => None,
        });
        let placed = self.system.facts.iter().filter_map(|fact| {
            let demand = match fact.cause() {
                Cause::Delivery(delivery) | Cause::Routed(delivery) => demand(delivery)?,
                // The variable that holds an overlap is the solver's own, and is open to nothing.
                Cause::Overlap(edge) if self.system.position(fact.var).is_some() => {
                    Demanded { channel: channel(edge, Side::Overlap), atom: fact.atom }
                }
                _ => return None,
            };
            Some((demand, fact.atom, fact.var))
        });
        Record {
            considered: journal.iter().filter_map(|&(delivery, _)| demand(delivery)).collect(),
            unfolded: unfolded.collect(),
            placed: placed.collect(),
            failed: self.stuck.iter().map(|(at, _)| self.edges[at.edge].constraint).collect(),
            ..Record::default()
        }
    }
}
