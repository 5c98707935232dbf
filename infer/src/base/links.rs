//! The files of a program that has imports, in one space of offsets.
//!
//! Inference reads them as one text, in the order of evaluation, so the program's own file comes last
//! and inserting into it moves no other. In what an analysis hands out, that file starts at 0 as it
//! does without imports, and the others lie from [`IMPORTED`] on.

use std::path::PathBuf;
use std::sync::Arc;

use crate::base::index::{Id, id};
use crate::{Source, Span};

/// No text is this long.
const IMPORTED: u32 = 1 << 31;

id!(FileId);

/// Empty for a program without imports.
#[derive(Clone, Debug, Default)]
pub(crate) struct Links(Option<Arc<[File]>>);

#[derive(Debug)]
pub(crate) struct File {
    /// That of the program's own file has no text.
    pub source: Source,
    /// There is none for a module of `std`.
    pub path: Option<PathBuf>,
    /// Where it starts in the linked text. A line break comes before it.
    pub start: u32,
    /// The file of each of its imports.
    pub imports: Vec<FileId>,
    /// The import of the program's own file that first leads to it.
    pub entry: Span,
}

impl Links {
    /// `files` come after those that they import, and so the program's own is the last.
    pub(crate) fn new(files: Vec<File>) -> Self {
        Self(Some(files.into()))
    }

    pub(crate) fn files(&self) -> &[File] {
        self.0.as_deref().unwrap_or_default()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// All but the program's own file.
    pub(crate) fn imported(&self) -> &[File] {
        self.files().split_last().map_or(&[], |(_, imported)| imported)
    }

    /// Where the program's own file starts in the linked text.
    pub(crate) fn own_start(&self) -> u32 {
        self.files().last().map_or(0, |own| own.start)
    }

    /// The linked text, of which `own` is the end.
    pub(crate) fn text(&self, own: &str) -> String {
        self.files().iter().flat_map(|file| ["\n", file.source.text()]).chain([own]).collect()
    }

    /// `span` of the linked text, as an analysis hands it out.
    pub(crate) fn outward(&self, span: Span) -> Span {
        let own = self.own_start();
        match span.start {
            0 => span,
            start if start >= own => Span { start: start - own, end: span.end.max(start) - own },
            start => Span { start: IMPORTED + start, end: IMPORTED + span.end.min(own) },
        }
    }

    /// The imported file that a span which was handed out lies in, and where it is in that file.
    pub(crate) fn locate(&self, span: Span) -> Option<(&File, Span)> {
        let (start, end) = (span.start.checked_sub(IMPORTED)?, span.end.checked_sub(IMPORTED)?);
        let files = self.imported();
        let file = &files[files.partition_point(|file| file.start <= start).checked_sub(1)?];
        Some((file, Span { start: start - file.start, end: end.max(start) - file.start }))
    }

    /// The same for any file, where `own` is the program's own.
    pub(crate) fn place<'a>(&'a self, own: &'a Source, span: Span) -> (&'a Source, Span) {
        self.locate(span).map_or((own, span), |(file, span)| (&file.source, span))
    }
}

impl Span {
    /// Whether this span, which was handed out, lies in an imported file.
    pub(crate) fn is_imported(self) -> bool {
        self.start >= IMPORTED
    }
}

impl PartialEq for Links {
    fn eq(&self, other: &Self) -> bool {
        fn key(file: &File) -> (&str, &str, Vec<usize>) {
            let imports = file.imports.iter().map(|import| import.index());
            (file.source.name(), file.source.text(), imports.collect())
        }
        self.0.as_ref().zip(other.0.as_ref()).is_some_and(|(own, other)| Arc::ptr_eq(own, other))
            || self.files().iter().map(key).eq(other.files().iter().map(key))
    }
}

impl Eq for Links {}
