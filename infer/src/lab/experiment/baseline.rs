//! Holding an experiment to the JSON of an earlier one.

use std::path::{Component, Path};

use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::data::VERSION;
use super::{Experiment, Outcome, Roots};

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
        for program in &experiment.programs {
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
                comparison.regressions.extend(regressions(&program.path, old, new));
            }
        }
        comparison
    }
}

/// `./a.ra` is `a.ra`.
fn key(path: &str) -> Vec<Component<'_>> {
    Path::new(path).components().filter(|&part| part != Component::CurDir).collect()
}

/// Bindings are matched by name, and those of one name in order, so that lines may move.
fn regressions(path: &str, old: &StoredOutcome, new: &Outcome) -> Vec<String> {
    let configuration = &new.configuration;
    if old.accepted && !new.accepted {
        return vec![format!(
            "{path}: newly rejected with {} ({configuration})",
            new.errors.join(", ")
        )];
    }
    let mut by_name = FxHashMap::<_, Vec<_>>::default();
    old.bindings.iter().rev().for_each(|roots| by_name.entry(&roots.name).or_default().push(roots));
    let grown = new.bindings.iter().filter_map(|now| {
        let before = by_name.get_mut(&now.name)?.pop()?;
        has_grown(&before.reaches, &now.reaches).then(|| {
            let Roots { name, line, .. } = now;
            let (before, now) = (before.reaches.join(", "), now.reaches.join(", "));
            format!("{path}:{line}: the roots of `{name}` grew from {{{before}}} to {{{now}}} ({configuration})")
        })
    });
    grown.collect()
}

/// `x@1` counts as `x`, since a new name that hides a root does not change the root.
fn has_grown(before: &[String], now: &[String]) -> bool {
    let mut surplus = FxHashMap::<_, i64>::default();
    for (roots, weight) in [(before, -1), (now, 1)] {
        roots.iter().for_each(|root| *surplus.entry(root.split('@').next()).or_default() += weight);
    }
    surplus.into_values().any(|count| count > 0)
}
