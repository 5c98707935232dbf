//! The units of an annotated text that do not hold up.

use std::collections::BTreeMap;

use super::roots::Roots;
use crate::Analysis;
use crate::search::Inferred;
use crate::shapes::tree::{BinderKind, Statement, Tree};

/// A unit that is rejected, or has other roots than it had. Its places are in the annotated text.
#[derive(Default)]
pub(super) struct Fault {
    /// A place in the unit.
    pub at: u32,
    /// The places that may be to blame, the likeliest first.
    pub suspects: [Vec<u32>; 2],
    /// It rests on another unit that does not hold up.
    pub may_be_consequence: bool,
}

/// There are none if `analysis` is accepted with the `wanted` roots.
pub(super) fn faults(analysis: &Analysis, wanted: &Roots) -> Vec<Fault> {
    let Some(inferred) = &analysis.inferred else { return vec![Fault::default()] };
    let Inferred { tree, generated, solution, units, .. } = inferred;
    let mut faults = Vec::new();
    for error in analysis.diagnostics() {
        let labels: Vec<_> = error.labels.iter().map(|label| label.span.start).collect();
        let at = labels.first().copied().unwrap_or_default();
        faults.push(Fault { at, suspects: [Vec::new(), labels], may_be_consequence: false });
    }
    if !faults.is_empty() {
        let starts = (0..=tree.body.statements.len()).filter_map(|it| Some((start(tree, it)?, it)));
        let starts: BTreeMap<_, _> = starts.collect();
        for fault in &mut faults {
            let Some((_, &statement)) = starts.range(..=fault.at).next_back() else { continue };
            let failures = units[inferred.unit_at(statement)].faults.iter();
            let written = failures.map(|it| generated.provenance(solution.origin(it.target)));
            fault.suspects[0] = written.map(|it| it.span.start).collect();
        }
        faults.dedup_by(|later, earlier| {
            let is_same = !later.suspects[0].is_empty() && later.suspects[0] == earlier.suspects[0];
            earlier.suspects[1].extend(later.suspects[1].iter().filter(|_| is_same));
            is_same
        });
        return faults;
    }
    let mut differing = BTreeMap::<_, Vec<_>>::new();
    for (binder, atom) in Roots::new(inferred, usize::MAX).differing(wanted) {
        differing.entry(inferred.unit_of(atom)).or_default().push(tree.binders[binder].span.start);
    }
    let mut is_in_doubt = vec![false; units.len()];
    for unit in differing.keys().next().map_or(0..0, |&first| first..units.len()) {
        let may_be_consequence = inferred.imported_units(unit).any(|it| is_in_doubt[it]);
        is_in_doubt[unit] = may_be_consequence || differing.contains_key(&unit);
        if let Some(places) = differing.remove(&unit) {
            let at = places[0];
            faults.push(Fault { at, suspects: [vec![at], places], may_be_consequence });
        }
    }
    faults
}

/// Where the top-level statement `index` has its first name or expression, unless it is a temporary.
pub(super) fn start(tree: &Tree, index: usize) -> Option<u32> {
    match tree.body.statements.get(index) {
        Some(Statement::Val(val)) => {
            let binder = &tree.binders[val.binder];
            (binder.kind != BinderKind::Temporary).then_some(binder.span.start)
        }
        Some(&Statement::Expr(node)) => Some(tree.nodes[node].span.start),
        None => tree.body.result.map(|node| tree.nodes[node].span.start),
    }
}
