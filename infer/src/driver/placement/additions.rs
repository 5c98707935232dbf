//! What placement changes in the text, and the way back from the edited text to the original.

use super::layout::Site;
use super::outline::TemporaryId;
use crate::base::links::Links;
use crate::{Binding, Diagnostic, Edit, Span};

/// What the name of an added arena starts with.
pub(crate) const ARENA: &str = "_arena";

/// What the name of a temporary starts with.
pub(crate) const VALUE: &str = "_value";

/// The pieces of the edited text that are not the original in its place.
#[derive(Debug, Default)]
pub(crate) struct Additions {
    /// In the order of the edited text.
    pieces: Vec<Piece>,
    /// The names that were made up.
    names: Vec<String>,
    /// The imported files, which come before the user's text. They are set once placement is over.
    pub(crate) links: Links,
}

#[derive(Clone, Debug)]
pub(super) struct Piece {
    /// What it takes the place of in the original. That is empty for an insertion.
    pub replaces: Span,
    /// What it stands for in the original.
    pub origin: Span,
    pub text: String,
    pub role: Role,
    /// Its offset in the edited text.
    start: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// Text of the original, which has gone into the `val` of a temporary.
    Moved,
    /// The `val` of the arena that this site is in.
    Declaration(Site),
    /// An arena parameter.
    Parameter,
    /// A new arena that is passed for one.
    Argument(Site),
    /// A qualifier parameter of a declaration.
    Qualifier,
    /// The start of the `val` of a temporary.
    Name(TemporaryId),
    Other,
}

impl Piece {
    pub(super) fn new(replaces: Span, origin: Span, text: String, role: Role) -> Self {
        Self { replaces, origin, text, role, start: 0 }
    }

    fn end(&self) -> u32 {
        self.start + self.text.len() as u32
    }

    /// Leaves it the text from the edited offset `at` on, and gives the text before that.
    fn split(&mut self, at: u32) -> Self {
        let length = at - self.start;
        let rest = self.text.split_off(length as usize);
        let mut front = Self { text: std::mem::replace(&mut self.text, rest), ..self.clone() };
        (self.start, self.replaces.start) = (at, self.replaces.end);
        if self.role == Role::Moved {
            self.origin.start += length;
            front.origin.end = self.origin.start;
        }
        front
    }
}

impl Additions {
    /// `pieces` are in the order of the edited text.
    pub(super) fn new(mut pieces: Vec<Piece>, names: Vec<String>) -> Self {
        pieces.retain(|piece| !piece.text.is_empty());
        let (mut copied, mut end) = (0, 0);
        for piece in &mut pieces {
            piece.start = end + (piece.replaces.start - copied);
            (copied, end) = (piece.replaces.end, piece.end());
        }
        Self { pieces, names, links: Links::default() }
    }

    /// These additions and then `later`, which are insertions into the edited text, in its order.
    pub(super) fn and(&self, later: Vec<Edit>) -> Self {
        let (mut pieces, mut later) = (Vec::new(), later.into_iter().peekable());
        let added = |at: u32, Edit { span, text }| {
            Piece::new(Span::at(at), Span::at(self.end_of(span.start)), text, Role::Other)
        };
        let (mut copied, mut end) = (0, 0);
        for mut piece in self.pieces.iter().cloned() {
            while let Some(edit) = later.next_if(|edit| edit.span.start < piece.end()) {
                let at = edit.span.start;
                if at <= piece.start && at >= end {
                    pieces.push(added(copied + (at - end), edit));
                } else {
                    pieces.push(piece.split(at));
                    (copied, end) = (piece.replaces.end, at);
                    pieces.push(added(copied, edit));
                }
            }
            (copied, end) = (piece.replaces.end, piece.end());
            pieces.push(piece);
        }
        pieces.extend(later.map(|edit| added(copied + (edit.span.start - end), edit)));
        Self { links: self.links.clone(), ..Self::new(pieces, self.names.clone()) }
    }

    pub(super) fn roles(&self) -> impl Iterator<Item = Role> {
        self.pieces.iter().map(|piece| piece.role)
    }

    /// How many arenas the edited text declares or passes.
    pub(crate) fn arenas(&self) -> usize {
        self.roles().filter(|role| matches!(role, Role::Declaration(_) | Role::Argument(_))).count()
    }

    pub(crate) fn edits(&self) -> Vec<Edit> {
        self.edits_with(Vec::new())
    }

    /// The edits that make the additions and also `later`, which are insertions into the edited text.
    pub(crate) fn edits_with(&self, mut later: Vec<Edit>) -> Vec<Edit> {
        if !self.pieces.is_empty() {
            let pieces = self.and(later).pieces.into_iter();
            later = pieces.map(|piece| Edit { span: piece.replaces, text: piece.text }).collect();
            later.dedup_by(|next, edit| {
                let is_adjacent = edit.span.end == next.span.start;
                if is_adjacent {
                    edit.span.end = next.span.end;
                    edit.text += &next.text;
                }
                is_adjacent
            });
        }
        later.iter_mut().for_each(|edit| edit.span = self.links.outward(edit.span));
        later
    }

    /// Where `span` of the edited text is in the original. What was added is empty there, but for
    /// the name of a temporary, which stands for that.
    pub(crate) fn original(&self, span: Span) -> Span {
        let start = match self.last_from(span.start) {
            None => span.start,
            Some(piece) if span.start >= piece.end() => {
                piece.replaces.end + (span.start - piece.end())
            }
            Some(piece) if piece.role == Role::Moved => {
                piece.origin.start + (span.start - piece.start)
            }
            Some(piece) => piece.origin.start,
        };
        let end = if span.start == span.end { start } else { self.end_of(span.end).max(start) };
        self.links.outward(Span { start, end })
    }

    /// Where the text that ends at `offset` of the edited text ends in the original.
    fn end_of(&self, offset: u32) -> u32 {
        match offset.checked_sub(1).and_then(|last| self.last_from(last)) {
            None => offset,
            Some(piece) if offset > piece.end() => piece.replaces.end + (offset - piece.end()),
            Some(piece) if piece.role == Role::Moved => piece.origin.start + (offset - piece.start),
            Some(piece) => piece.origin.end,
        }
    }

    /// Where the character at `offset` of the original is in the edited text.
    pub(crate) fn edited(&self, offset: u32) -> u32 {
        let offset = offset + self.links.own_start();
        let mut moved = self.pieces.iter().filter(|piece| piece.role == Role::Moved);
        if let Some(piece) = moved.find(|piece| piece.origin.range().contains(&(offset as usize))) {
            return piece.start + (offset - piece.origin.start);
        }
        let after = self.pieces.partition_point(|piece| piece.replaces.end <= offset);
        self.pieces[..after].last().map_or(offset, |last| last.end() + (offset - last.replaces.end))
    }

    /// The offsets in the original at which an edit starts.
    pub(crate) fn offsets(&self) -> impl Iterator<Item = u32> {
        self.pieces.iter().map(|piece| piece.replaces.start - self.links.own_start())
    }

    /// Whether `span` of the edited text is in what was added.
    pub(crate) fn is_inside(&self, span: Span) -> bool {
        self.role_at(span).is_some_and(|role| role != Role::Moved)
    }

    /// The role of the piece that `span` of the edited text is in. An empty span is in none that it
    /// only touches.
    pub(super) fn role_at(&self, span: Span) -> Option<Role> {
        let piece = self.last_from(span.start)?;
        let is_inside = if span.start == span.end {
            piece.start < span.start && span.end < piece.end()
        } else {
            span.end <= piece.end()
        };
        is_inside.then_some(piece.role)
    }

    /// `binding` of the edited text as one of the original, unless it was added or imported.
    pub(crate) fn binding(&self, binding: Binding) -> Option<Binding> {
        let span = self.original(binding.span);
        (!self.is_inside(binding.span) && !span.is_imported())
            .then_some(Binding { span, ..binding })
    }

    /// Puts `items`, which are in the order of the edited text, into that of the original.
    pub(crate) fn reorder<T>(&self, items: &mut [T], span: impl Fn(&T) -> Span) {
        if self.roles().any(|role| role == Role::Moved) {
            items.sort_by_key(|item| span(item).start);
        }
    }

    /// The last piece that starts at or before `offset` of the edited text.
    fn last_from(&self, offset: u32) -> Option<&Piece> {
        let after = self.pieces.partition_point(|piece| piece.start <= offset);
        self.pieces[..after].last()
    }

    /// Makes a diagnostic of the edited text one of the original.
    pub(crate) fn restore(&self, diagnostic: &mut Diagnostic) {
        let mut is_about_addition = self.is_mentioned(&diagnostic.message);
        let mut is_primary = true;
        diagnostic.labels.retain_mut(|label| {
            let is_added = self.is_inside(label.span);
            is_about_addition |= is_added;
            label.span = self.original(label.span);
            std::mem::take(&mut is_primary) || !is_added
        });
        if is_about_addition {
            diagnostic.notes.push(
                "this involves an arena or a name that inference added, which the source does not show"
                    .into(),
            );
        }
        diagnostic.help.retain_mut(|help| {
            help.edits.iter_mut().for_each(|edit| edit.span = self.original(edit.span));
            help.edits.is_sorted_by(|earlier, later| earlier.span.end <= later.span.start)
                && !help.edits.iter().any(|edit| self.is_mentioned(&edit.text))
        });
    }

    fn is_mentioned(&self, text: &str) -> bool {
        let words = text.split(|c: char| !unicode_ident::is_xid_continue(c));
        words.filter(|word| is_made_up(word)).any(|word| self.names.iter().any(|name| name == word))
    }
}

/// Whether `name` is of the kind that placement gives.
pub(crate) fn is_made_up(name: &str) -> bool {
    name.starts_with(ARENA) || name.starts_with(VALUE)
}
