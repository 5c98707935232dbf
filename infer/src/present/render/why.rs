//! An explanation as text, for a terminal or a hover.

use std::fmt::Write;

use super::printable;
use crate::present::query::{Explanation, View};
use crate::{Source, Span};

/// A line with more bytes than this is quoted only around the place in question.
const LONG_LINE: usize = 160;

/// `roots: a, b`.
pub(crate) fn roots(explanation: &Explanation) -> String {
    match &explanation.roots[..] {
        [] => "roots: none".into(),
        roots => format!("roots: {}", roots.join(", ")),
    }
}

/// Each claim after an empty line, with the lines of its chain.
pub(crate) fn claims(view: &View, explanation: &Explanation) -> String {
    let line = |span: Span| match view.line(span) {
        (Some(file), line) => format!("{}:{line}", printable(file)),
        (None, line) => line.to_string(),
    };
    let links = explanation.claims.iter().flat_map(|claim| &claim.chain);
    let width = links.map(|link| line(link.span).chars().count()).max().unwrap_or(1) + 2;
    let mut text = String::new();
    for claim in &explanation.claims {
        _ = writeln!(text, "\n{}", printable(&claim.statement));
        for link in &claim.chain {
            _ = writeln!(text, "{:>width$} | {}", line(link.span), quote(&view.placed, link.span));
            _ = writeln!(text, "{:width$} = {}", "", link.event);
        }
    }
    if explanation.omitted > 0 {
        _ = writeln!(text, "\n… and {} more", explanation.omitted);
    }
    text
}

fn quote(source: &Source, place: Span) -> String {
    let (text, line) = (source.text(), source.line(*source.lines_of(place).start()).range());
    let wanted = (place.start as usize).saturating_sub(LONG_LINE / 4);
    let start = wanted.min(line.end.saturating_sub(LONG_LINE)).max(line.start);
    let shown =
        text.floor_char_boundary(start)..text.floor_char_boundary(line.end.min(start + LONG_LINE));
    let dots = |is_cut| if is_cut { "..." } else { "" };
    let (before, after) = (dots(shown.start > line.start), dots(shown.end < line.end));
    format!("{before}{}{after}", printable(text[shown].trim()))
}
