//! Where two results for one program differ.

use rustc_hash::FxHashMap;

use super::{Experiment, Outcome, Program, Roots};
use crate::driver::placement::additions::is_made_up;
use crate::present::render::printable;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    /// A rejection, or a root that was not there.
    Loss,
    Gain,
}

#[derive(Debug)]
pub(super) struct Difference {
    pub direction: Direction,
    /// The binding's, or `None` for the verdict.
    pub line: Option<u32>,
    /// For a verdict, that of the error which comes or goes, if it is known.
    pub error_line: Option<u32>,
    pub change: String,
    pub configuration: String,
}

impl Difference {
    pub fn at(&self, path: &str) -> String {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        format!("{path}{line}: {} ({})", self.change, self.configuration)
    }
}

/// Bindings are matched by name, and those of one name in order, so that lines may move.
pub(super) fn differences(was_accepted: bool, old: &[Roots], new: &Outcome) -> Vec<Difference> {
    let difference = |direction, line, change: String| Difference {
        direction,
        line,
        error_line: new.error_line,
        change,
        configuration: new.configuration.clone(),
    };
    match (was_accepted, new.accepted) {
        (true, false) => {
            let change = format!("newly rejected with {}", new.errors.join(", "));
            return vec![difference(Direction::Loss, None, change)];
        }
        (false, true) => return vec![difference(Direction::Gain, None, "newly accepted".into())],
        _ => {}
    }
    let mut by_name = FxHashMap::<_, Vec<_>>::default();
    old.iter().rev().for_each(|roots| by_name.entry(&roots.name).or_default().push(roots));
    let changed = new.bindings.iter().filter_map(|now| {
        let before = by_name.get_mut(&now.name)?.pop()?;
        // A value that needs no added arena any more has roots of its own in place of a shared one.
        let is_placed = |roots: &Roots| roots.reaches.iter().any(is_made_up);
        let is_released =
            new.configuration.contains("place-arenas") && is_placed(before) && !is_placed(now);
        let direction = if is_released {
            Direction::Gain
        } else {
            direction(&before.reaches.to_vec(), &now.reaches.to_vec())?
        };
        let verb = if direction == Direction::Loss { "grew" } else { "shrank" };
        let (name, before, after) =
            (&now.name, before.reaches.to_vec().join(", "), now.reaches.to_vec().join(", "));
        let change = format!("the roots of `{name}` {verb} from {{{before}}} to {{{after}}}");
        Some(difference(direction, Some(now.line), change))
    });
    changed.collect()
}

/// `x@1` counts as `x`, since a new name that hides a root does not change the root. Nor does another
/// number for an added arena.
fn direction(before: &[String], now: &[String]) -> Option<Direction> {
    let mut surplus = FxHashMap::<_, i64>::default();
    for (roots, weight) in [(before, -1), (now, 1)] {
        for root in roots {
            let name = root.split('@').next().filter(|name| !is_made_up(name));
            *surplus.entry(name).or_default() += weight;
        }
    }
    if surplus.values().any(|&count| count > 0) {
        return Some(Direction::Loss);
    }
    surplus.values().any(|&count| count < 0).then_some(Direction::Gain)
}

impl Program {
    /// Of each later configuration from the first.
    fn differences(&self) -> Vec<Difference> {
        let [first, others @ ..] = &self.results[..] else { return Vec::new() };
        others.iter().flat_map(|it| differences(first.accepted, &first.bindings, it)).collect()
    }
}

/// A line for each difference from the first configuration.
pub(crate) fn text(experiment: &Experiment) -> String {
    let lines = experiment.programs.iter().flat_map(|program| {
        let line = |it: Difference| printable(&it.at(&program.path)).into_owned() + "\n";
        program.differences().into_iter().map(line)
    });
    lines.collect()
}
