//! Some top-level statements as a program of their own, and the way back to the whole text.

use std::ops::Range;

use super::split::Members;
use crate::Span;
use crate::base::index::Id;
use crate::base::links::{self, Links};
use crate::driver::statement::StatementId;
use crate::syntax::outline::{Form, Outline};

/// It has every file of the whole, each with its imports.
#[derive(Debug, Default)]
pub(crate) struct Excerpt {
    pub text: String,
    /// They have no texts.
    pub links: Links,
    pieces: Vec<Piece>,
}

/// Excerpts with the same one have the same analysis.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Identity {
    text: String,
    /// Where each starts, and what it imports.
    files: Vec<(u32, Vec<links::FileId>)>,
}

#[derive(Debug)]
struct Piece {
    /// Its offset in the excerpt.
    start: u32,
    /// Where it is in the whole text.
    original: Span,
    /// The part answers for it, and has not just borrowed it.
    is_own: bool,
}

impl Piece {
    /// Where it ends in the excerpt, and in the whole text.
    fn end(&self) -> (u32, u32) {
        (self.start + self.original.end - self.original.start, self.original.end)
    }
}

impl Excerpt {
    /// `members` of `whole`, which has the files `links` and the statements `outline`.
    pub(super) fn new(whole: &str, links: &Links, outline: &Outline, members: &Members) -> Self {
        let own = members.own.iter().map(|&id| (id, true));
        let mut all: Vec<_> = own.chain(members.borrowed.iter().map(|&id| (id, false))).collect();
        all.sort_unstable();
        let (mut excerpt, mut starts) = (Self::default(), Vec::new());
        for file in &outline.files {
            excerpt.text.extend((!links.is_empty()).then_some('\n'));
            starts.push(excerpt.text.len() as u32);
            excerpt.add_file(whole, outline, file, &all);
        }
        // Only the last expression of the whole is a result.
        let last =
            all.last().map(|&(id, _)| id.index()).filter(|it| it + 1 < outline.entries.len());
        if last.is_some_and(|last| outline.entries[last].form == Form::Expression) {
            excerpt.text.push_str("\n;()");
        }
        let file = |(file, start): (&links::File, u32)| links::File {
            source: crate::Source::new(file.source.name(), ""),
            path: file.path.clone(),
            start,
            imports: file.imports.clone(),
            entry: file.entry,
        };
        if !links.is_empty() {
            excerpt.links = Links::new(links.files().iter().zip(starts).map(file).collect());
        }
        excerpt
    }

    /// A statement takes along what comes before it, and the last one also what comes after it.
    fn add_file(
        &mut self,
        whole: &str,
        outline: &Outline,
        (span, statements): &(Span, Range<usize>),
        all: &[(StatementId, bool)],
    ) {
        let body = &outline.entries[statements.clone()];
        let boundary = |index: usize| match index {
            _ if index == body.len() => span.end,
            0 => body[0].span.start,
            _ => body[index - 1].span.end,
        };
        self.add(whole, Span { start: span.start, end: boundary(0) }, false);
        let [first, end] = [statements.start, statements.end]
            .map(|bound| all.partition_point(|(id, _)| id.index() < bound));
        let mut next = 0;
        for &(id, is_own) in &all[first..end] {
            let index = id.index() - statements.start;
            if std::mem::replace(&mut next, index + 1) != index {
                self.text.push(';');
            }
            self.add(whole, Span { start: boundary(index), end: boundary(index + 1) }, is_own);
        }
    }

    fn add(&mut self, whole: &str, original: Span, is_own: bool) {
        let start = self.text.len() as u32;
        match self.pieces.last_mut() {
            Some(last) if last.is_own == is_own && last.end() == (start, original.start) => {
                last.original.end = original.end
            }
            _ => self.pieces.push(Piece { start, original, is_own }),
        }
        self.text.push_str(&whole[original.range()]);
    }

    /// Where `span` is in the whole text, and whether the part answers for that place.
    pub(crate) fn original(&self, span: Span) -> (Span, bool) {
        let place = |offset: u32| {
            let piece =
                &self.pieces[self.pieces.partition_point(|it| it.start <= offset).max(1) - 1];
            let Span { start, end } = piece.original;
            ((start + offset.saturating_sub(piece.start)).min(end), piece.is_own)
        };
        let (start, is_own) = place(span.start);
        (
            Span { start, end: if span.end == span.start { start } else { place(span.end).0 } },
            is_own,
        )
    }

    /// The stretches of the whole text that it has, in order, and whether it answers for each.
    pub(super) fn stretches(&self) -> impl Iterator<Item = (Span, bool)> {
        self.pieces.iter().map(|piece| (piece.original, piece.is_own))
    }

    pub(crate) fn identity(&self) -> Identity {
        let files = self.links.files().iter().map(|file| (file.start, file.imports.clone()));
        Identity { text: self.text.clone(), files: files.collect() }
    }
}
