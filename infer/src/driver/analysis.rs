//! The pipeline as one call, and what it found.

use std::sync::Mutex;
use std::time::Duration;

use crate::base::options::Purpose;
use crate::base::timings::Timings;
use crate::base::{budget, turns};
use crate::driver::placement::{self, Additions};
use crate::driver::stable::{self, Written};
use crate::driver::{link, verify};
use crate::elaborate::core_text;
use crate::elaborate::named::NamedCore;
use crate::explain::blame;
use crate::explain::{report, ticks};
use crate::search::{self, Inferred};
use crate::shapes::front;
use crate::syntax::ast::Ast;
use crate::{Arenas, Binding, Code, Diagnostic, Edit, Options, Scopes, Span};

/// The outcome of inference on one program.
#[derive(Debug)]
pub struct Analysis {
    pub(crate) ast: Ast,
    /// The statements that have shapes, solved. There is none past a limit.
    pub(crate) inferred: Option<Inferred>,
    /// The checked core program, if the program is accepted. For [`Purpose::Annotating`] it has no names.
    pub(crate) core: Option<NamedCore>,
    /// The time that each phase took, in order.
    pub(crate) timings: Vec<(&'static str, Duration)>,
    text: Box<str>,
    options: Options,
    /// The arenas that were added. The spans of `ast` and `inferred` are in the text that has
    /// them, and [`Additions::original`] leads back; all other spans are in the user's text.
    pub(crate) additions: Additions,
    /// The annotations, if they have been made already and not yet asked for.
    prepared: Mutex<Option<report::Annotations>>,
    /// What the checker found.
    checked: Option<reach_core::Checked>,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

/// Parses `text` and [what it imports](Options::path), infers its annotations, and has the checker verify the result.
///
/// ```
/// let analysis = reach_infer::analyze("val a = new Ref(1)\nval b = a", &Default::default());
/// assert!(analysis.diagnostics().is_empty());
/// assert_eq!(analysis.bindings()[1].ty, "Ref[Int]^a");
/// ```
pub fn analyze(text: &str, options: &Options) -> Analysis {
    link::linked(text, options, with_suggestions)
}

/// [`analyze`] for a text that is linked already.
pub(super) fn with_suggestions(text: &str, options: &Options) -> Analysis {
    let mut analysis = without_suggestions(text, options);
    if options.purpose == Purpose::Annotating
        && analysis.diagnostics.iter().any(|diagnostic| diagnostic.code == Code::Unnameable)
    {
        // Looking for arenas takes what has been freed.
        drop(analysis);
        return with_suggestions(text, &Options { purpose: Purpose::Anything, ..options.clone() });
    }
    if options.arenas == Arenas::Written {
        placement::suggest(text, options, &mut analysis);
    }
    analysis
}

/// [`analyze`], without the search for arenas that would mend a rejected program.
pub(crate) fn without_suggestions(text: &str, options: &Options) -> Analysis {
    placement::placed(text, options)
}

/// One pass through the pipeline, which adds no arena.
pub(crate) fn as_written(text: &str, options: &Options) -> Analysis {
    let mut analysis = unchecked(text, options);
    let Analysis { ast, inferred: Some(inferred), timings, diagnostics, .. } = &mut analysis else {
        return analysis;
    };
    if !diagnostics.is_empty() || options.purpose == Purpose::Names {
        return analysis;
    }
    let (mut more, mut prepared) = (Timings::default(), None);
    let outcome = if is_lean(options) {
        verify::lean(ast, inferred, &mut more, &mut prepared)
    } else {
        verify::whole(ast, inferred, &mut more)
    };
    timings.extend(more.0);
    match outcome {
        Ok((core, checked)) => (analysis.core, analysis.checked) = (Some(core), Some(checked)),
        Err(refusal) => diagnostics.push(refusal),
    }
    Analysis { prepared: Mutex::new(prepared), ..analysis }
}

/// The same without the checker, and so without core. No program is accepted on its word.
pub(super) fn unchecked(text: &str, options: &Options) -> Analysis {
    turns::grown_to(text.len().saturating_mul(budget::BYTES_PER_BYTE));
    let mut timings = Timings::default();
    let (ast, tree, mut diagnostics) = if is_lean(options) {
        front::lean(text, &options.links, &mut timings)
    } else {
        front::whole(text, &options.links, &mut timings)
    };
    let is_past_limit = diagnostics.iter().any(|diagnostic| diagnostic.code == Code::Limit);
    let inferred =
        if is_past_limit { Err(Vec::new()) } else { search::infer(tree, options, &mut timings) };
    let inferred = inferred.and_then(|it| report::excess(&it).map_or(Ok(it), |it| Err(vec![it])));
    let inferred = inferred.map_err(|errors| diagnostics.extend(errors)).ok();
    if let Some(inferred) = inferred.as_ref().filter(|_| options.purpose != Purpose::Names) {
        diagnostics.extend(blame::diagnostics(&ast, inferred));
        diagnostics.extend(ticks::diagnostics(&ast, inferred));
    }
    diagnostics.sort_by_key(|diagnostic| diagnostic.labels.first().map(|label| label.span.start));
    diagnostics.dedup();
    Analysis {
        ast,
        inferred,
        core: None,
        timings: timings.0,
        text: text.into(),
        options: Options { arenas: Arenas::Written, scopes: Scopes::Written, ..options.clone() },
        additions: Additions::default(),
        prepared: Mutex::default(),
        checked: None,
        diagnostics,
    }
}

fn is_lean(options: &Options) -> bool {
    options.purpose == Purpose::Annotating && options.arenas == Arenas::Written
}

impl Analysis {
    /// Why the program is rejected, in source order. Empty if it is accepted.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Every `val` and `def` that could be typed, in source order.
    pub fn bindings(&self) -> Vec<Binding> {
        let Some(inferred) = &self.inferred else { return Vec::new() };
        let mut general = report::general_types(&self.ast, inferred, &self.text);
        let described = report::describe(&self.ast, inferred).into_iter();
        let bindings = described.map(|(binding, _)| match general.remove(&binding.span) {
            Some(ty) => Binding { ty, ..binding },
            None => binding,
        });
        let mut bindings: Vec<_> = bindings.filter_map(|it| self.additions.binding(it)).collect();
        self.additions.reorder(&mut bindings, |binding| binding.span);
        bindings
    }

    /// The error if [the bindings](Self::bindings) are too large to be held `copies` times.
    pub(crate) fn unlistable(&self, copies: usize) -> Option<Diagnostic> {
        let mut error = report::excess_of_lists(self.inferred.as_ref()?, copies)?;
        error.move_spans(|span| self.additions.original(span));
        let links = &self.additions.links;
        Some(if links.is_empty() { error } else { link::handed_out(error, links) })
    }

    pub(crate) fn uses_recursive_data(&self) -> bool {
        self.checked.as_ref().is_some_and(reach_core::Checked::uses_recursive_data)
    }

    /// The type of the program's last value, if the program is accepted.
    pub fn result_type(&self) -> Option<String> {
        self.core.as_ref()?;
        report::result_type(&self.ast, self.inferred.as_ref()?)
    }

    /// The edits that fill in the program's annotations and add its arenas, in source order. All are
    /// insertions, but for those that put a name in place of a temporary.
    pub fn annotations(&self) -> Vec<Edit> {
        self.written().edits
    }

    /// The same, with the places that get less than was inferred.
    pub(crate) fn written(&self) -> Written {
        let Written { edits, mut omissions } = match &self.inferred {
            Some(inferred) if self.core.is_some() => {
                let prepared = self.prepared.lock().ok().and_then(|mut prepared| prepared.take());
                let first = prepared.unwrap_or_else(|| {
                    report::annotations(&self.ast, inferred, report::Detail::Full)
                });
                let held = self.core.iter().map(|it| it.held + it.program.types.bytes()).sum();
                let options = Options { held, ..self.options.clone() };
                stable::annotations(&self.text, &options, &self.ast, inferred, first)
            }
            Some(inferred) => {
                Written::whole(report::annotations(&self.ast, inferred, report::Detail::Full))
            }
            None => Written::default(),
        };
        for (_, at) in &mut omissions {
            *at = self.additions.original(Span { start: *at, end: *at }).start;
        }
        Written { edits: self.additions.edits_with(edits), omissions }
    }

    /// The elaborated core program as text, if the program is accepted and that is not too large.
    pub fn core_text(&self) -> Option<String> {
        let core = self.core.as_ref().filter(|core| core_text::check_size(core).is_ok())?;
        Some(core_text::print(core, &self.ast.symbols))
    }

    /// Whether the type of the binding whose name is at `name` is `written`, up to bound names.
    pub(crate) fn has_type(&self, name: Span, written: &str) -> bool {
        self.bindings()
            .iter()
            .any(|binding| binding.span == name && report::is_same_type(&binding.ty, written))
    }

    /// Each constraint as text, with the place that it comes from.
    pub(crate) fn constraints(&self) -> Vec<(Span, String)> {
        let constraints =
            self.inferred.iter().flat_map(|inferred| report::constraints(&self.ast, inferred));
        constraints.map(|(span, text)| (self.additions.original(span), text)).collect()
    }

    pub(crate) fn work(&self) -> Work {
        let inferred = self.inferred.as_ref();
        Work {
            timings: Timings(self.timings.clone()),
            rounds: inferred.map_or(0, |inferred| inferred.rounds),
            steps: inferred.map_or(0, |inferred| inferred.counts.steps),
        }
    }

    /// Makes this analysis of a text with additions one of the original, found with `work` more.
    pub(crate) fn restored(mut self, mut work: Work) -> Self {
        self.diagnostics.iter_mut().for_each(|diagnostic| self.additions.restore(diagnostic));
        for span in self.core.iter_mut().flat_map(|core| &mut core.spans) {
            *span = self.additions.original(*span);
        }
        work.add(&self.work());
        if let Some(inferred) = &mut self.inferred {
            (inferred.rounds, inferred.counts.steps) = (work.rounds, work.steps);
        }
        Self { timings: work.timings.0, ..self }
    }

    /// What the solver and the checker counted.
    pub(crate) fn counts(&self) -> Vec<(&'static str, u64)> {
        let Some(Inferred { counts, rounds, stated, ref units, ref generated, .. }) = self.inferred
        else {
            return Vec::new();
        };
        vec![
            ("variables", counts.variables),
            ("classes", counts.classes),
            ("constraints", counts.constraints),
            ("size of all rounds", stated),
            ("units", units.len() as u64),
            ("instances", generated.instances as u64),
            ("rounds", rounds),
            ("sweeps", counts.sweeps),
            ("solver steps", counts.steps),
            ("solver closure visits", counts.closure_visits),
            ("checker closure visits", self.checked.as_ref().map_or(0, |it| it.closure_visits())),
            ("solver work", self.inferred.as_ref().map_or(0, |it| it.solution.work())),
            ("checker work", self.checked.as_ref().map_or(0, |it| it.work())),
        ]
    }
}

/// What some analyses took together.
#[derive(Debug, Default)]
pub(crate) struct Work {
    timings: Timings,
    rounds: u64,
    steps: u64,
}

impl Work {
    pub(crate) fn add(&mut self, other: &Self) {
        self.timings.extend(&other.timings);
        self.rounds += other.rounds;
        self.steps += other.steps;
    }
}
