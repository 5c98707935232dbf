//! Rewrites of any program's text, and what they must do to its verdict.

mod annotations;
mod harmless;
mod minimality;

use std::collections::BTreeSet;
use std::fmt;

use reach_infer::test_support::outline::{Outline, outline};
use reach_infer::{Analysis, Edit, Options, analyze};

pub use self::harmless::Harmless;
use self::harmless::Rewrite;
use crate::text::edited;

/// A program to be rewritten.
#[derive(Debug)]
pub struct Subject<'a> {
    text: &'a str,
    options: &'a Options,
    outline: Outline,
    analysis: Analysis,
}

/// What came of some rewrites.
#[derive(Debug, Default)]
pub struct Outcome {
    /// How many were tried.
    pub tried: usize,
    /// Those that did what they must not.
    pub violations: Vec<Violation>,
}

/// A rewrite that did what it must not.
#[derive(Debug)]
pub struct Violation {
    /// What happened.
    pub fault: String,
    /// The rewritten program.
    pub text: String,
    /// Its first changed lines.
    changed: String,
}

impl<'a> Subject<'a> {
    /// Analyses `text`, unless it has a syntax error.
    pub fn new(text: &'a str, options: &'a Options) -> Option<Self> {
        Some(Self { text, options, outline: outline(text)?, analysis: analyze(text, options) })
    }

    /// Whether the program is accepted as it stands.
    pub fn is_accepted(&self) -> bool {
        self.analysis.diagnostics().is_empty()
    }

    /// Tries up to `limit` rewrites for each invariant, and gives the outcomes by its name.
    pub fn invariants(&self, limit: usize) -> Vec<(String, Outcome)> {
        let harmless = Harmless::ALL.map(|kind| (format!("{kind:?}"), self.harmless(kind, limit)));
        harmless.into_iter().chain([("Minimality".into(), self.minimality(limit))]).collect()
    }

    /// Tries up to `limit` rewrites of this kind, one at a time.
    pub fn harmless(&self, kind: Harmless, limit: usize) -> Outcome {
        let mut outcome = Outcome::default();
        for rewrite in sample(self.rewrites(kind), limit) {
            let after = analyze(&edited(self.text, &rewrite.edits), self.options);
            outcome.record(self.text, &rewrite.edits, difference(&self.analysis, &after, &rewrite));
        }
        outcome
    }
}

impl Outcome {
    fn record(&mut self, before: &str, edits: &[Edit], fault: Option<String>) {
        self.tried += 1;
        let Some(fault) = fault else { return };
        let text = edited(before, edits);
        let lines = text.lines().zip(before.lines()).enumerate();
        let changed = lines.filter(|(_, (new, old))| new != old).take(3);
        let changed = changed.map(|(index, (new, _))| format!("\n{:>5} | {new}", index + 1));
        let changed = changed.collect();
        self.violations.push(Violation { fault, text, changed });
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.fault, self.changed)
    }
}

/// Up to `limit` of `items`, the same ones on every run.
pub(crate) fn sample<T>(mut items: Vec<T>, limit: usize) -> Vec<T> {
    if items.len() > limit {
        fastrand::Rng::with_seed(0).shuffle(&mut items);
        items.truncate(limit);
    }
    items
}

/// How the verdicts differ, or else the roots of an accepted program.
fn difference(before: &Analysis, after: &Analysis, rewrite: &Rewrite) -> Option<String> {
    let codes = |analysis: &Analysis| -> BTreeSet<_> {
        analysis.diagnostics().iter().map(|error| error.code.name()).collect()
    };
    let (old, new) = (codes(before), codes(after));
    if old != new {
        let message = after.diagnostics().first().map_or("accepted", |error| &error.message);
        return Some(format!("the errors go from {old:?} to {new:?}: {message}"));
    }
    if !old.is_empty() {
        return None;
    }
    let (old, new) = (roots(before, rewrite), roots(after, rewrite));
    if old.len() != new.len() {
        return Some(format!("{} bindings become {}", old.len(), new.len()));
    }
    let ((name, old), (_, new)) = old.iter().zip(&new).find(|(old, new)| old != new)?;
    Some(format!("the roots of `{name}` go from {old:?} to {new:?}"))
}

/// Each binding's name and roots, in a form and an order that `rewrite` does not change.
fn roots(analysis: &Analysis, rewrite: &Rewrite) -> Vec<(String, Vec<String>)> {
    let common = |name: &String| {
        // A scoped temporary is named after its offset, which a rewrite moves.
        let name = if name.starts_with("_at") { "_at" } else { name };
        let name = name.split('@').next().unwrap_or_default().to_owned();
        rewrite.renamed.get(&name).cloned().unwrap_or(name)
    };
    let is_old = |name: &String| !rewrite.added.contains(name);
    let bindings = analysis.bindings();
    let mut all: Vec<_> = (bindings.iter().filter(|binding| is_old(&binding.name)))
        .map(|binding| {
            let mut roots: Vec<_> = binding.reaches.iter().map(common).filter(is_old).collect();
            roots.sort();
            (common(&binding.name), roots)
        })
        .collect();
    all.sort();
    all
}
