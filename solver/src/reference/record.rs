//! Reading the solver's decisions off it.

use rustc_hash::FxHashMap;

use super::plan::{Channel, Demanded, Record, Side};
use crate::solve::{Demand, EdgeKind, Journal, Solver};
use crate::system::constraint::Constraint;
use crate::system::ids::EdgeId;
use crate::system::variable::{Cause, Delivery};

impl Solver {
    /// What was done about the demands in the journal, which this takes.
    pub(crate) fn record(&mut self) -> Record {
        let journal = self.journal.take().unwrap_or_default();
        let mut record = self.demands(&journal);
        let counts = self.counts;
        for edge in self.calls.edges.clone() {
            if let Constraint::Admit(call) = self.constraint(edge)
                && self.is_growing(call.domain)
                && !self.is_precise(call.argument, call.domain)
            {
                record.growing_calls.insert(self.edges[edge].constraint);
            }
        }
        self.counts = counts;
        record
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
        let given = self.system.facts.iter().filter(|fact| {
            matches!(fact.cause(), Cause::Given) && self.system.position(fact.var).is_some()
        });
        Record {
            considered: journal.iter().filter_map(|&(delivery, _)| demand(delivery)).collect(),
            unfolded: unfolded.collect(),
            placed: placed.collect(),
            general: given.map(|fact| (fact.atom, fact.var)).collect(),
            ..Record::default()
        }
    }
}
