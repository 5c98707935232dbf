//! What is inferred for a document, when it is asked for. A long one is analysed in
//! [parts](crate::driver::parts), and those that an edit leaves as they were are kept.

use std::cell::{OnceCell, RefCell};
use std::path::Path;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::hints::Annotated;
use super::protocol;
use crate::app::cli::panics;
use crate::base::options::Purpose;
use crate::base::parallel;
use crate::driver::dialect::{Dialect, Verified};
use crate::driver::parts::{Excerpt, Grain, Identity, Parts};
use crate::driver::stable::Written;
use crate::syntax::limits::{FILE_SIZE, file_too_large};
use crate::syntax::outline::Sections;
use crate::{Analysis, Diagnostic, Edit, Options, Source, Span, analyze};

#[derive(Default)]
pub(super) struct Findings {
    current: OnceCell<Result<Checked, Box<Diagnostic>>>,
    /// The parts of the last version that had any.
    known: RefCell<FxHashMap<Identity, Arc<Part>>>,
    sections: RefCell<Sections>,
}

enum Checked {
    Whole(Verified, OnceCell<Vec<Edit>>),
    InParts(Box<InParts>),
}

struct InParts {
    parts: Parts,
    /// By excerpt.
    analysed: Vec<Arc<Part>>,
    errors: Vec<Diagnostic>,
    /// The whole text, as far as its shapes.
    names: OnceCell<Analysis>,
    /// By excerpt, its analysis with the places that it has in the document.
    in_place: Vec<OnceCell<Analysis>>,
}

struct Part {
    analysis: Analysis,
    written: OnceLock<Written>,
}

/// The findings for the present text.
#[derive(Clone, Copy)]
pub(super) struct Found<'a> {
    text: &'a str,
    options: &'a Options,
    checked: Result<&'a Checked, &'a Diagnostic>,
}

impl Findings {
    /// The text, or one that it imports, has changed.
    pub(super) fn expire(&mut self) {
        self.current.take();
    }

    pub(super) fn is_current(&self) -> bool {
        self.current.get().is_some()
    }

    pub(super) fn of<'a>(
        &'a self,
        source: &'a Source,
        options: &'a Options,
        version: Option<i32>,
    ) -> Found<'a> {
        let (text, dialect) = (source.text(), Dialect::of(protocol::resource(source.name())));
        let checked = self.current.get_or_init(|| {
            if text.len() > FILE_SIZE {
                return Err(file_too_large().into());
            }
            tracing::debug!(version, "analysing");
            panics::catch(|| {
                let parts = (dialect == Dialect::Surface).then(|| self.in_parts(text, options));
                parts.flatten().map_or_else(
                    || Checked::Whole(Verified::new(text, dialect, options), OnceCell::new()),
                    |parts| Checked::InParts(parts.into()),
                )
            })
        });
        Found { text, options, checked: checked.as_ref().map_err(|error| &**error) }
    }

    fn in_parts(&self, text: &str, options: &Options) -> Option<InParts> {
        let parts = Parts::new(text, options, Grain::FINE, &mut self.sections.borrow_mut())?;
        let (known, excerpts) = (self.known.take(), parts.excerpts.iter());
        let identities: Vec<_> = excerpts.clone().map(Excerpt::identity).collect();
        let changed = excerpts.zip(&identities).filter(|(_, it)| !known.contains_key(it));
        let changed: Vec<_> = changed.map(|(excerpt, _)| excerpt).collect();
        tracing::debug!(changed = changed.len(), of = identities.len(), "parts");
        let new = |excerpt: &&Excerpt| {
            Arc::new(Part { analysis: parts.analyze(excerpt), written: OnceLock::new() })
        };
        let mut new = parallel::map(&changed, |it| it.text.len(), new).into_iter();
        let part = |identity| known.get(identity).cloned().or_else(|| new.next());
        let analysed: Vec<_> = identities.iter().filter_map(part).collect();
        self.known.replace(identities.into_iter().zip(analysed.iter().cloned()).collect());
        let errors = parts.diagnostics(analysed.iter().map(|part| part.analysis.diagnostics()))?;
        let in_place = analysed.iter().map(|_| OnceCell::new()).collect();
        Some(InParts { parts, analysed, errors, names: OnceCell::new(), in_place })
    }
}

impl Part {
    fn written(&self) -> &Written {
        self.written.get_or_init(|| self.analysis.written())
    }
}

impl InParts {
    /// The indices of the parts that answer for any of `span`, which have then been annotated.
    fn annotate(&self, span: Span) -> Vec<usize> {
        let excerpts = self.parts.excerpts.iter().enumerate();
        let touched = excerpts.filter(|(_, it)| self.parts.touches(it, span)).map(|it| it.0);
        let touched: Vec<_> = touched.collect();
        let parts = touched.iter().map(|&index| &self.analysed[index]);
        let due: Vec<_> = parts.filter(|part| part.written.get().is_none()).collect();
        parallel::map(&due, |part| part.analysis.ast.exprs.len(), |part| _ = part.written());
        touched
    }
}

impl<'a> Found<'a> {
    pub(super) fn errors(self) -> &'a [Diagnostic] {
        match self.checked {
            Ok(Checked::Whole(verified, _)) => verified.diagnostics(),
            Ok(Checked::InParts(found)) => &found.errors,
            Err(error) => std::slice::from_ref(error),
        }
    }

    pub(super) fn is_in_parts(self) -> bool {
        matches!(self.checked, Ok(Checked::InParts(_)))
    }

    /// Whether they may depend on the file at `path`, or without one on any.
    pub(super) fn may_import(self, path: Option<&Path>) -> bool {
        let links = match self.checked {
            Ok(Checked::InParts(found)) => &found.parts.links,
            _ => match self.names() {
                // An import that has failed is not among the links.
                Some(it) if it.inferred.is_none() => return !it.additions.links.is_empty(),
                Some(analysis) => &analysis.additions.links,
                None => return false,
            },
        };
        let mut read = links.imported().iter().filter_map(|file| file.path.as_deref());
        read.any(|read| path.is_none_or(|path| path == read))
    }

    /// An analysis of the whole text that knows what each name refers to.
    pub(super) fn names(self) -> Option<&'a Analysis> {
        match self.checked.ok()? {
            Checked::Whole(verified, _) => verified.analysis(),
            Checked::InParts(found) => Some(found.names.get_or_init(|| {
                analyze(self.text, &Options { purpose: Purpose::Names, ..self.options.clone() })
            })),
        }
    }

    /// What [`Self::names`] was made for.
    pub(super) fn names_purpose(self) -> Purpose {
        if self.is_in_parts() { Purpose::Names } else { self.options.purpose }
    }

    /// An analysis that has solved the statement at `offset`.
    pub(super) fn around(self, offset: u32) -> Option<&'a Analysis> {
        let Checked::InParts(found) = self.checked.ok()? else { return self.names() };
        let here = Span { start: offset, end: offset };
        let mut excerpts = found.parts.excerpts.iter().zip(&found.in_place);
        let (excerpt, analysis) = excerpts.find(|(it, _)| found.parts.touches(it, here))?;
        Some(analysis.get_or_init(|| analyze(&found.parts.alone(excerpt), self.options)))
    }

    /// The annotations of the statements that `span` touches, and maybe of others.
    pub(super) fn annotated(self, span: Span) -> Option<Annotated> {
        let mut annotated = Annotated::default();
        match self.checked.ok()? {
            Checked::Whole(verified, edits) => {
                let analysis = verified.analysis()?;
                annotated.add(analysis, edits.get_or_init(|| analysis.annotations()), Some);
            }
            Checked::InParts(found) => {
                for index in found.annotate(span) {
                    let (excerpt, part) = (&found.parts.excerpts[index], &found.analysed[index]);
                    let place = |span| found.parts.own(excerpt, span);
                    annotated.add(&part.analysis, &part.written().edits, place);
                }
            }
        }
        Some(annotated)
    }

    /// All the annotations, which hold up together.
    pub(super) fn annotations(self) -> Vec<Edit> {
        match self.checked {
            Ok(Checked::Whole(verified, edits)) => verified
                .analysis()
                .map(|analysis| edits.get_or_init(|| analysis.annotations()).clone())
                .unwrap_or_default(),
            Ok(Checked::InParts(found)) => {
                found.annotate(Span::of(0..self.text.len()));
                let written = found.parts.written(found.analysed.iter().map(|it| it.written()));
                written
                    .map_or_else(|| analyze(self.text, self.options).annotations(), |it| it.edits)
            }
            Err(_) => Vec::new(),
        }
    }
}
