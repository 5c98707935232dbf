//! Holding an experiment to the JSON of an earlier one.

use std::path::{Component, Path};

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;

use super::data::VERSION;
use super::difference::{Difference, Direction, differences};
use super::{Experiment, Roots};

/// What the comparison needs of a stored experiment.
#[derive(Debug, Deserialize)]
pub(crate) struct Baseline {
    programs: Vec<StoredProgram>,
}

#[derive(Debug, Deserialize)]
struct StoredProgram {
    path: String,
    results: Vec<StoredOutcome>,
}

#[derive(Debug, Deserialize)]
struct StoredOutcome {
    configuration: String,
    accepted: bool,
    bindings: Vec<Roots>,
}

#[derive(Debug, Default)]
pub(crate) struct Comparison {
    /// How many programs are in both, under some configuration.
    pub compared: usize,
    /// One line for each loss of precision.
    pub regressions: Vec<String>,
    /// One for each gain.
    pub improvements: Vec<String>,
    /// The paths that only the baseline has.
    pub missing: Vec<String>,
    /// The losses and the gains, each with the index of its program.
    pub(super) differences: Vec<(usize, Difference)>,
}

impl Baseline {
    pub(crate) fn parse(json: &[u8]) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
        let malformed = |error| format!("it is not from `infer experiment --format json`: {error}");
        match serde_json::from_slice(json).map_err(malformed)? {
            Versioned { version: VERSION } => serde_json::from_slice(json).map_err(malformed),
            Versioned { version } => {
                Err(format!("it has version {version}, and this `infer` reads version {VERSION}"))
            }
        }
    }

    pub(crate) fn compare(&self, experiment: &Experiment) -> Comparison {
        let stored: FxHashMap<_, _> =
            self.programs.iter().map(|program| (key(&program.path), program)).collect();
        let mut comparison = Comparison::default();
        for (index, program) in experiment.programs.iter().enumerate() {
            let Some(stored) = stored.get(&key(&program.path)) else { continue };
            let with_stored = program.results.iter().filter_map(|new| {
                Some((
                    stored.results.iter().find(|old| old.configuration == new.configuration)?,
                    new,
                ))
            });
            let pairs: Vec<_> = with_stored.collect();
            comparison.compared += pairs.len().min(1);
            for (old, new) in pairs {
                for difference in differences(old.accepted, &old.bindings, new) {
                    let lines = match difference.direction {
                        Direction::Loss => &mut comparison.regressions,
                        Direction::Gain => &mut comparison.improvements,
                    };
                    lines.push(difference.at(&program.path));
                    comparison.differences.push((index, difference));
                }
            }
        }
        let present: FxHashSet<_> = experiment.programs.iter().map(|it| key(&it.path)).collect();
        let missing = self.programs.iter().filter(|it| !present.contains(&key(&it.path)));
        comparison.missing = missing.map(|it| it.path.clone()).collect();
        comparison
    }
}

/// `./a.ra` is `a.ra`.
fn key(path: &str) -> Vec<Component<'_>> {
    Path::new(path).components().filter(|&part| part != Component::CurDir).collect()
}
