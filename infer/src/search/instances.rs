//! Granting the instances that a unit asks for, within a limit.

use rustc_hash::FxHashMap;

use crate::constraints::units::Unit;
use crate::constraints::{Decision, Decisions, Generated};
use crate::shapes::mentions::Contents;
use crate::shapes::tree::{BinderId, Tree};

/// The instances of a unit may have this many nodes, and [`NODES_PER_NODE`] for each of its own.
const NODES: usize = 4_000;
const NODES_PER_NODE: usize = 8;

/// How deep the uses inside instances may have instances of their own.
const DEPTH: u8 = 16;

/// The instances that a unit has been granted. An instance serves whatever the general signature
/// does, so all later rounds have them.
pub(super) struct Granted {
    pub decisions: Decisions,
    /// How many more nodes may be copied.
    room: usize,
    sizes: FxHashMap<BinderId, usize>,
}

impl Granted {
    pub(super) fn new(unit: &Unit) -> Self {
        let room = NODES + NODES_PER_NODE * unit.nodes;
        Self { decisions: Decisions::default(), room, sizes: FxHashMap::default() }
    }

    /// One instance of each definition that has any here, for all its uses.
    pub(super) fn shared(&self, tree: &Tree, generated: &Generated) -> Option<Self> {
        let definitions = self.decisions.iter().filter_map(|decision| match *decision {
            Decision::Instantiate(it) => Some(it.definition),
            _ => None,
        });
        let (decisions, sizes) = Default::default();
        let mut shared = Self { decisions, room: 0, sizes };
        shared.share(definitions.collect(), tree, generated);
        (!shared.decisions.is_empty()).then_some(shared)
    }

    /// Takes the requests for instances out of `flips`. Past the limit, the remaining uses of a
    /// definition share one.
    pub(super) fn grant(&mut self, flips: &mut Vec<Decision>, tree: &Tree, generated: &Generated) {
        flips.retain(|&flip| {
            let Decision::Instantiate(it) = flip else { return true };
            let size = *(self.sizes.entry(it.definition))
                .or_insert_with(|| contents(it.definition, tree, generated).nodes);
            match self.room.checked_sub(size).filter(|_| it.depth <= DEPTH) {
                _ if self.decisions.contains(&flip) => {}
                Some(room) => (self.room, _) = (room, self.decisions.insert(flip)),
                None => self.share(vec![it.definition], tree, generated),
            }
            false
        });
    }

    /// One instance of each of `pending`, and of each definition that those mention.
    pub(super) fn share(&mut self, mut pending: Vec<BinderId>, tree: &Tree, generated: &Generated) {
        while let Some(definition) = pending.pop() {
            if generated.declarations.contains_key(&definition)
                && self.decisions.insert(Decision::Fit(definition))
            {
                pending.extend(contents(definition, tree, generated).mentions);
            }
        }
    }
}

fn contents(definition: BinderId, tree: &Tree, generated: &Generated) -> Contents {
    let mut contents = Contents::default();
    tree.add_node(generated.declarations[&definition].function, &mut contents);
    contents
}
