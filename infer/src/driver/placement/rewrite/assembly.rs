//! Putting changes together, with the text of each named temporary moved into its `val`.

use std::collections::{BTreeMap, BTreeSet};

use crate::driver::placement::additions::{Piece, Role};
use crate::driver::placement::layout::Layout;
use crate::driver::placement::outline::{Outline, TemporaryId};
use crate::{Span, deeper};

pub(super) enum Change {
    Add(String, Role),
    /// The `val` of a temporary goes here, with this around the temporary.
    Bind(TemporaryId, [String; 2]),
    /// A temporary starts here, and gives way to this name.
    Open(TemporaryId, String),
    Close,
}

/// The temporaries that need a `val`, each after those that are evaluated before it or inside it.
pub(super) fn in_order(outline: &Outline, layouts: &[&Layout]) -> Vec<TemporaryId> {
    let mut all = BTreeSet::new();
    for &named in layouts.iter().flat_map(|layout| &layout.named) {
        let mut next = Some(named);
        while let Some(temporary) = next.filter(|&it| all.insert(it)) {
            next = outline.temporaries[temporary].after;
        }
    }
    // They are numbered as their evaluation begins.
    let (mut order, mut open) = (Vec::new(), Vec::<TemporaryId>::new());
    let span = |temporary| outline.temporaries[temporary].span;
    for temporary in all {
        while let Some(ended) = open.pop_if(|&mut it| !span(it).contains(span(temporary))) {
            order.push(ended);
        }
        open.push(temporary);
    }
    order.extend(open.into_iter().rev());
    order
}

/// `changes` are in source order.
pub(super) fn pieces(
    text: &str,
    outline: &Outline,
    changes: impl Iterator<Item = (u32, Change)>,
) -> Vec<Piece> {
    // The text of each temporary, and of the program around them, without those inside it.
    let (mut texts, mut open) = (BTreeMap::new(), Vec::new());
    let mut current = Vec::new();
    for (at, change) in changes {
        match change {
            Change::Open(temporary, _) => {
                current.push((at, change));
                open.push((temporary, std::mem::take(&mut current)));
            }
            Change::Close => {
                let Some((temporary, outer)) = open.pop() else { continue };
                texts.insert(temporary, std::mem::replace(&mut current, outer));
            }
            _ => current.push((at, change)),
        }
    }
    let mut assembly = Assembly { text, outline, texts, pieces: Vec::new() };
    assembly.emit(current, None);
    assembly.pieces
}

struct Assembly<'a> {
    text: &'a str,
    outline: &'a Outline,
    texts: BTreeMap<TemporaryId, Vec<(u32, Change)>>,
    pieces: Vec<Piece>,
}

impl Assembly<'_> {
    /// `moved` is the stretch that `changes` are in and the offset that it goes to, if it is a temporary.
    fn emit(&mut self, changes: Vec<(u32, Change)>, moved: Option<(Span, u32)>) {
        let mut copied = moved.map_or(0, |(span, _)| span.start);
        for (at, change) in changes {
            self.copy(Span { start: copied, end: at }, moved);
            copied = at;
            let destination = moved.map_or(at, |(_, to)| to);
            let here = Span::at(destination);
            match change {
                Change::Add(text, role) => {
                    self.pieces.push(Piece::new(here, Span::at(at), text, role));
                }
                Change::Open(temporary, name) => {
                    let span = self.outline.temporaries[temporary].span;
                    let replaces = if moved.is_some() { here } else { span };
                    self.pieces.push(Piece::new(replaces, span, name, Role::Other));
                    copied = span.end;
                }
                Change::Bind(temporary, [head, tail]) => {
                    let span = self.outline.temporaries[temporary].span;
                    let inside = self.texts.remove(&temporary).unwrap_or_default();
                    let role = Role::Name(temporary);
                    self.pieces.push(Piece::new(here, Span::at(span.start), head, role));
                    deeper(|| self.emit(inside, Some((span, destination))));
                    self.pieces.push(Piece::new(here, Span::at(span.end), tail, Role::Other));
                }
                Change::Close => {}
            }
        }
        self.copy(Span { start: copied, end: moved.map_or(copied, |(span, _)| span.end) }, moved);
    }

    fn copy(&mut self, span: Span, moved: Option<(Span, u32)>) {
        if let Some((_, to)) = moved {
            let text = self.text[span.range()].into();
            self.pieces.push(Piece::new(Span::at(to), span, text, Role::Moved));
        }
    }
}
