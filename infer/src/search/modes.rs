//! Serving a use of a definition by the instance for its [mode](crate::constraints::mode).

use std::collections::BTreeMap;

use reach_solver::{Atom, Role, Var};

use super::rounds::{Halt, Program, Search};
use crate::constraints::mode::{Feature, Mode, ModeId};
use crate::constraints::units::Unit;
use crate::constraints::{Decision, Use, Verdict};
use crate::deeper;

/// A mode has at most this many features. Each that a use goes on to has more than the last.
const FEATURES: usize = 32;

impl Search<'_, '_> {
    /// Replaces each request in `flips` that a mode can meet by the decision for that mode.
    /// The last round is lost.
    pub(super) fn serve(&mut self, flips: &mut Vec<Decision>) -> Result<(), Halt> {
        for (it, mode) in self.modes() {
            match deeper(|| self.program.version(&mode)) {
                Some(id) => {
                    flips.retain(|&flip| flip != Decision::Instantiate(it));
                    self.granted.decisions.insert(Decision::Serve(it.site, id));
                }
                // What wraps a definition would fail in that mode again at each level.
                None if self.unit.mode.is_some() => return Err(Halt::Unserved),
                None => {}
            }
        }
        Ok(())
    }

    /// The uses that only lack features, each with the mode that has them.
    fn modes(&self) -> Vec<(Use, Mode)> {
        let Program { generated, solution, .. } = &*self.program;
        let mut lacks = BTreeMap::<_, Option<Vec<Feature>>>::new();
        for breach in solution.breaches() {
            let Some(&id) = generated.unit.versions.get(&breach.choice) else { continue };
            let version = &generated.versions[id];
            let features =
                lacks.entry(breach.choice).or_insert(Some(version.mode.features.clone()));
            // An overlap is placed more precisely in an instance that is fitted to one use.
            let is_heavy = generated.declarations[&version.mode.definition].is_heavy();
            let is_modal = |&(atom, var): &(Atom, Var)| {
                is_heavy
                    || atom == Atom::FRESH
                    || matches!(solution.role(var), Some(Role::Partial(_)))
            };
            let lack = breach.lack.filter(is_modal);
            let feature = lack.and_then(|(atom, var)| version.start.feature(atom, var));
            match features.as_mut().zip(feature) {
                Some((known, new)) if !known.contains(&new) && known.len() < FEATURES => {
                    known.push(new)
                }
                _ => *features = None,
            }
        }
        let mode = |(choice, features): (_, Option<Vec<Feature>>)| {
            let (Decision::Instantiate(it), mut features) = (generated.decision(choice), features?)
            else {
                return None;
            };
            features.sort_unstable();
            Some((it, Mode { definition: it.definition, features }))
        };
        lacks.into_iter().filter_map(mode).collect()
    }
}

impl Program<'_> {
    /// The instance for `mode`, unless that is rejected.
    fn version(&mut self, mode: &Mode) -> Option<ModeId> {
        if let Some(&known) = self.modes.get(mode) {
            return known;
        }
        let general = self.generated.declarations[&mode.definition].general?;
        let start = self.generated.versions[general].decisions.clone();
        let unit = Unit { mode: Some(mode.clone()), ..self.modal[&mode.definition].clone() };
        let settled = Search::new(self, &unit).settle(start).ok().filter(|it| it.faults == 0);
        let id = settled.and_then(|it| self.freeze(&unit, it.decisions, Verdict::Accepted));
        self.modes.insert(mode.clone(), id);
        id
    }
}
