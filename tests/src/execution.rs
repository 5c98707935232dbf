//! Judging inference by what programs do when they run.

use std::collections::BTreeMap;
use std::fmt;

use reach_core::Trap;
use reach_infer::test_support::monitor;
use reach_infer::{Analysis, Code, Diagnostic, Options, Source, analyze, check_core};

use crate::corpus::render;
use crate::fault::Fault;

/// Far more than a random program takes, unless it ties a knot through the store.
const STEPS: u64 = 100_000;

/// What inference and a run each said of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Verdict {
    /// The code of its first error.
    pub rejection: Option<Code>,
    /// How its run went.
    pub behaviour: Behaviour,
}

/// How a run went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Behaviour {
    /// It ended without touching a freed arena or racing.
    Safe,
    /// It did one of those.
    Unsafe,
    /// It ran out of steps first.
    Endless,
    /// The program has an error that keeps it from running.
    NotRun,
}

/// Infers and runs `text`.
///
/// # Errors
///
/// `infer` blames itself, or the program is accepted and does what its types rule out.
pub fn judge(text: &str, options: &Options) -> Result<Verdict, Fault> {
    judge_analysis(&Source::new("program", text), &analyze(text, options))
}

fn judge_analysis(source: &Source, analysis: &Analysis) -> Result<Verdict, Fault> {
    no_bug(source, analysis.diagnostics())?;
    let rejection = analysis.diagnostics().first().map(|diagnostic| diagnostic.code);
    let Some(run) = monitor(analysis, STEPS) else {
        return Ok(Verdict { rejection, behaviour: Behaviour::NotRun });
    };
    if rejection.is_none() {
        if let Some(violation) = run.violations.first() {
            let culprit = &source.text()[crate::shrink::range(violation.span)];
            return Err(Fault::new(format!("accepted, but {:?}", violation.kind), culprit));
        }
        if run.outcome == Err(Trap::Stuck) {
            return Err(Fault::new("accepted, but stuck", ""));
        }
    }
    let behaviour = match run.outcome {
        _ if run.is_unsafe() => Behaviour::Unsafe,
        Err(Trap::StepLimit) => Behaviour::Endless,
        Err(Trap::Stuck) => Behaviour::NotRun,
        _ => Behaviour::Safe,
    };
    Ok(Verdict { rejection, behaviour })
}

fn no_bug(source: &Source, diagnostics: &[Diagnostic]) -> Result<(), Fault> {
    let shown = render(source, diagnostics);
    match diagnostics.iter().find(|diagnostic| diagnostic.code == Code::Internal) {
        // Names and types are quoted, and are no part of the kind.
        Some(bug) => {
            let words: Vec<_> = bug.message.split('`').step_by(2).collect();
            Err(Fault::new(words.join("…"), shown))
        }
        None => Ok(()),
    }
}

/// Takes `bytes` through all that a command would: decoding, both dialects, every report, and a run.
///
/// # Errors
///
/// As for [`judge`]. Any other fault is a panic or a hang.
pub fn whole_pipeline(bytes: &[u8]) -> Result<Option<Verdict>, Fault> {
    let Ok(source) = Source::decode("input", bytes.to_vec()) else { return Ok(None) };
    match check_core(source.text()) {
        Ok(core) => {
            let mut limits = reach_core::Limits::default();
            limits.steps = STEPS;
            no_bug(&source, core.run(limits).err().as_slice())?;
            drop(core.to_string());
        }
        Err(errors) => no_bug(&source, &errors)?,
    }
    drop(reach_infer::test_support::erase_all(&source));
    let analysis = analyze(source.text(), &Options::default());
    drop((analysis.bindings(), analysis.result_type(), analysis.core_text()));
    drop(source.edited(&analysis.annotations()).to_bytes());
    judge_analysis(&source, &analysis).map(Some)
}

/// The verdicts on many programs.
#[derive(Clone, Debug, Default)]
pub struct Figures {
    /// How many there were.
    pub tried: u64,
    /// Unsafe when run, and rejected.
    pub caught: u64,
    /// Safe when run, and accepted.
    pub accepted: u64,
    /// Safe when run, and rejected, by the code of the first error.
    pub rejected: BTreeMap<Code, u64>,
    /// Out of steps.
    pub endless: u64,
    /// Not run.
    pub not_run: u64,
}

impl Figures {
    /// Counts a verdict of [`judge`], which has seen to it that an unsafe program is rejected.
    pub fn add(&mut self, verdict: Verdict) {
        self.tried += 1;
        *match (verdict.behaviour, verdict.rejection) {
            (Behaviour::Unsafe, _) => &mut self.caught,
            (Behaviour::Safe, None) => &mut self.accepted,
            (Behaviour::Safe, Some(code)) => self.rejected.entry(code).or_default(),
            (Behaviour::Endless, _) => &mut self.endless,
            (Behaviour::NotRun, _) => &mut self.not_run,
        } += 1;
    }
}

impl fmt::Display for Figures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let safe = self.accepted + self.rejected.values().sum::<u64>();
        let mut row = |label: &str, count: u64, of: u64| {
            writeln!(f, "{label:<26}{count:>9} {:>5.1}%", 100.0 * count as f64 / of.max(1) as f64)
        };
        row("tried, without a fault", self.tried, self.tried)?;
        row("unsafe, all rejected", self.caught, self.tried)?;
        row("out of steps", self.endless, self.tried)?;
        row("not run", self.not_run, self.tried)?;
        row("safe", safe, self.tried)?;
        row("  accepted", self.accepted, safe)?;
        self.rejected.iter().try_for_each(|(code, &count)| row(&format!("  {code}"), count, safe))
    }
}
