//! How long each phase takes.

use std::time::{Duration, Instant};

/// The time spent in each phase.
#[derive(Debug, Default)]
pub(crate) struct Timings(pub Vec<(&'static str, Duration)>);

impl Timings {
    pub(crate) fn time<R>(&mut self, phase: &'static str, run: impl FnOnce() -> R) -> R {
        let _span = tracing::info_span!("phase", phase).entered();
        let result = self.time_part(phase, run);
        tracing::info!("finished");
        result
    }

    /// The same for one of a phase's many parts, which is not logged.
    pub(crate) fn time_part<R>(&mut self, phase: &'static str, run: impl FnOnce() -> R) -> R {
        let start = Instant::now();
        let result = run();
        self.add(phase, start.elapsed());
        result
    }

    pub(crate) fn extend(&mut self, other: &Self) {
        other.0.iter().for_each(|&(phase, time)| self.add(phase, time));
    }

    fn add(&mut self, phase: &'static str, elapsed: Duration) {
        match self.0.iter_mut().find(|(name, _)| *name == phase) {
            Some((_, total)) => *total += elapsed,
            None => self.0.push((phase, elapsed)),
        }
    }
}
