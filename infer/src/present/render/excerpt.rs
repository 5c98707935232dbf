//! The few lines that a diagnostic shows. Its cost follows the labels, not the file or its lines.

use std::ops::Range;

use super::printable;
use crate::{Source, Span};

/// Places further apart than this many lines go in different excerpts, and a longer span is cut.
const REACH: u32 = 100;
/// A line with more bytes than this is shown only near the places in it.
const LONG_LINE: u32 = 400;
/// How many bytes on each side of a place count as near.
const MARGIN: usize = 40;

pub(super) struct Excerpt {
    pub text: String,
    pub first_line: u32,
    /// Which of the spans lie here, each with its range in `text`.
    pub spans: Vec<(usize, Range<usize>)>,
    /// Whether some line is not whole, so that columns cannot be counted in `text`.
    pub is_cut: bool,
}

/// Excerpts that hold all of `spans` between them. The first holds the first span.
pub(super) fn excerpts(source: &Source, spans: impl Iterator<Item = Span>) -> Vec<Excerpt> {
    let mut spans: Vec<_> = spans.map(|span| shown_part(source, span)).enumerate().collect();
    spans.sort_by_key(|&(_, span)| span);
    let line = |span: Span| *source.lines_of(span).start();
    let mut excerpts: Vec<_> = spans
        .chunk_by(|&(_, earlier), &(_, later)| line(later) - line(earlier) <= REACH)
        .map(|group| Excerpt::new(source, group))
        .collect();
    excerpts.sort_by_key(|excerpt| excerpt.spans.iter().all(|&(index, _)| index != 0));
    excerpts
}

fn shown_part(source: &Source, span: Span) -> Span {
    let clamp = |offset: u32| source.text().floor_char_boundary(offset as usize) as u32;
    let span = Span { start: clamp(span.start), end: clamp(span.end.max(span.start)) };
    let (first, last) = source.lines_of(span).into_inner();
    let end = source.line(if last - first > REACH { first } else { last }).end;
    let start = span.start.min(source.line(first).end);
    Span { start, end: span.end.min(end) }
}

impl Excerpt {
    /// `spans` are sorted, and start and end within lines.
    fn new(source: &Source, spans: &[(usize, Span)]) -> Self {
        let mut places: Vec<u32> =
            spans.iter().flat_map(|(_, span)| [span.start, span.end]).collect();
        places.sort_unstable();
        let (first_line, last_line) =
            (source.position(places[0]).line, source.position(places[places.len() - 1]).line);
        let mut excerpt =
            Excerpt { text: String::new(), first_line, spans: Vec::new(), is_cut: false };
        let mut moved = Vec::with_capacity(places.len());
        for number in first_line..=last_line {
            let line = source.line(number);
            let rest = &places[moved.len()..];
            let mut copied = line.start as usize;
            for &place in &rest[..rest.partition_point(|&place| place <= line.end)] {
                let place = copied.max(place as usize);
                excerpt.copy(source, line, copied..place);
                moved.push(excerpt.text.len());
                copied = place;
            }
            excerpt.copy(source, line, copied..line.end as usize);
            excerpt.text.push('\n');
        }
        let find = |offset| moved[places.partition_point(|&place| place < offset)];
        excerpt.spans =
            spans.iter().map(|&(index, span)| (index, find(span.start)..find(span.end))).collect();
        excerpt
    }

    /// Appends a part of `line` with no place inside it.
    fn copy(&mut self, source: &Source, line: Span, part: Range<usize>) {
        let text = &source.text()[part.clone()];
        if line.end - line.start <= LONG_LINE || text.len() <= 2 * MARGIN {
            self.text += &printable(text);
            return;
        }
        self.is_cut = true;
        if part.start != line.start as usize || part == line.range() {
            self.text += &printable(&text[..text.floor_char_boundary(MARGIN)]);
        }
        self.text += "...";
        if part.end != line.end as usize {
            self.text += &printable(&text[text.floor_char_boundary(text.len() - MARGIN)..]);
        }
    }
}
