//! Arenas as insertions into the text, and the way back from the edited text to the original.

use std::cmp::Reverse;

use super::sites::{Anchor, SiteId, Sites};
use crate::base::links::Links;
use crate::syntax::ast::Symbols;
use crate::{Binding, Diagnostic, Edit, Span};

/// What the name of an added arena starts with.
pub(crate) const ARENA: &str = "_arena";

/// An arena to declare, with the allocations to put at it.
#[derive(Debug)]
pub(super) struct Arena {
    pub anchor: Anchor,
    pub sites: Vec<SiteId>,
}

/// What placement inserted. No insertion has a line break, so every line keeps its number.
#[derive(Debug, Default)]
pub(crate) struct Additions {
    /// In source order.
    insertions: Vec<Insertion>,
    names: Vec<String>,
    /// The imported files, which come before the user's text. They are set once placement is over.
    pub(crate) links: Links,
}

#[derive(Debug)]
struct Insertion {
    /// Its offset in the original text.
    at: u32,
    /// Its offset in the edited text.
    start: u32,
    text: String,
    /// A site of the arena that it declares, if it is a declaration.
    declares: Option<SiteId>,
}

/// The order of the insertions at one offset.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    At,
    /// The end of a body, the inner one first.
    Closing(Reverse<u32>),
    OpeningBrace,
    Declaration,
    OpeningParenthesis,
}

impl Additions {
    /// Names `arenas` in source order, with names that are not among `symbols`.
    pub(super) fn new(
        text: &str,
        symbols: &Symbols,
        sites: &Sites,
        mut arenas: Vec<Arena>,
    ) -> Self {
        arenas.sort_by_key(|arena| match arena.anchor {
            Anchor::Statement(span) | Anchor::BareBody(span) => span.start,
        });
        let numbered = (2..).map(|number| format!("{ARENA}{number}"));
        let candidates = std::iter::once(ARENA.to_owned()).chain(numbered);
        let names: Vec<_> =
            candidates.filter(|name| symbols.find(name).is_none()).take(arenas.len()).collect();

        let mut pieces = Vec::new();
        let mut add = |at, rank, text: String, declares| {
            pieces.push((rank, Insertion { at, start: 0, text, declares }));
        };
        let mut braced = None;
        for (arena, name) in arenas.iter().zip(&names) {
            let (Anchor::Statement(span) | Anchor::BareBody(span)) = arena.anchor;
            if matches!(arena.anchor, Anchor::BareBody(_)) && braced.replace(span) != Some(span) {
                // In braces a line break may end the statement; in parentheses it never does.
                let has_break = text[span.range()].contains(['\n', '\r']);
                let (open, close) = if has_break { ("(", ") }") } else { ("", " }") };
                add(span.start, Rank::OpeningBrace, "{ ".into(), None);
                add(span.start, Rank::OpeningParenthesis, open.into(), None);
                add(span.end, Rank::Closing(Reverse(span.start)), close.into(), None);
            }
            let declaration = format!("val {name} = new Ref(); ");
            add(span.start, Rank::Declaration, declaration, arena.sites.first().copied());
            for &site in &arena.sites {
                let end = sites.sites[site].span.end;
                add(end, Rank::At, at_clause(text, end, name), None);
            }
        }
        Self::of(pieces, names)
    }

    /// Puts `members` at the arena `name`, which the text declares.
    pub(super) fn joining(
        text: &str,
        name: &str,
        sites: &Sites,
        members: impl Iterator<Item = SiteId>,
    ) -> Self {
        let pieces = members.map(|site| sites.sites[site].span.end).map(|at| {
            (Rank::At, Insertion { at, start: 0, text: at_clause(text, at, name), declares: None })
        });
        Self::of(pieces.collect(), Vec::new())
    }

    fn of(mut pieces: Vec<(Rank, Insertion)>, names: Vec<String>) -> Self {
        pieces.retain(|(_, insertion)| !insertion.text.is_empty());
        pieces.sort_by_key(|(rank, insertion)| (insertion.at, *rank));

        let mut added = 0;
        let insertions = pieces.into_iter().map(|(_, insertion)| {
            let start = insertion.at + added;
            added += insertion.text.len() as u32;
            Insertion { start, ..insertion }
        });
        Self { insertions: insertions.collect(), names, links: Links::default() }
    }

    pub(crate) fn arenas(&self) -> usize {
        self.names.len()
    }

    /// The edits that make the additions and also `later`, which are insertions into the edited text.
    pub(crate) fn edits_with(&self, later: Vec<Edit>) -> Vec<Edit> {
        if self.insertions.is_empty() && self.links.is_empty() {
            return later;
        }
        let mut edits = Vec::new();
        let mut later = later.into_iter().peekable();
        let moved = |edit: Edit| Edit { span: self.original(edit.span), ..edit };
        for insertion in &self.insertions {
            while let Some(edit) = later.next_if(|edit| edit.span.start <= insertion.start) {
                edits.push(moved(edit));
            }
            let (mut text, mut copied) = (String::new(), 0);
            while let Some(edit) = later.next_if(|edit| edit.span.start < insertion.end()) {
                let upto = (edit.span.start - insertion.start) as usize;
                text.extend([&insertion.text[copied..upto], &edit.text]);
                copied = upto;
            }
            text += &insertion.text[copied..];
            let span = self.links.outward(Span { start: insertion.at, end: insertion.at });
            edits.push(Edit { span, text });
        }
        edits.extend(later.map(moved));
        edits
    }

    /// Where `span` of the edited text is in the original. What was added is empty there.
    pub(crate) fn original(&self, span: Span) -> Span {
        let offset = |offset: u32| match self.last_from(offset) {
            Some(insertion) => insertion.at + offset.saturating_sub(insertion.end()),
            None => offset,
        };
        self.links.outward(Span { start: offset(span.start), end: offset(span.end) })
    }

    /// Where the character at `offset` of the original is in the edited text.
    pub(crate) fn edited(&self, offset: u32) -> u32 {
        let offset = offset + self.links.own_start();
        let after = self.insertions.partition_point(|insertion| insertion.at <= offset);
        self.insertions[..after].last().map_or(offset, |last| last.end() + (offset - last.at))
    }

    /// The offsets in the original at which something is inserted.
    pub(crate) fn offsets(&self) -> impl Iterator<Item = u32> {
        self.insertions.iter().map(|insertion| insertion.at - self.links.own_start())
    }

    /// Whether `span` of the edited text is past the start of an addition and before its end.
    pub(crate) fn is_inside(&self, span: Span) -> bool {
        self.last_from(span.start)
            .is_some_and(|added| added.start < span.start && span.end < added.end())
    }

    /// `binding` of the edited text as one of the original, unless it was added or imported.
    pub(crate) fn binding(&self, binding: Binding) -> Option<Binding> {
        let span = self.original(binding.span);
        (!self.is_inside(binding.span) && !span.is_imported())
            .then_some(Binding { span, ..binding })
    }

    /// A site of the arena whose declaration `span` of the edited text is in.
    pub(super) fn declared_at(&self, span: Span) -> Option<SiteId> {
        self.last_from(span.start).filter(|insertion| span.end <= insertion.end())?.declares
    }

    /// The last insertion that starts at or before `offset` of the edited text.
    fn last_from(&self, offset: u32) -> Option<&Insertion> {
        let after = self.insertions.partition_point(|insertion| insertion.start <= offset);
        self.insertions[..after].last()
    }

    /// Makes a diagnostic of the edited text one of the original.
    pub(crate) fn restore(&self, diagnostic: &mut Diagnostic) {
        let mut is_about_arena = mentions_arena(&diagnostic.message, &self.names);
        let mut is_primary = true;
        diagnostic.labels.retain_mut(|label| {
            let is_added = self.is_inside(label.span);
            is_about_arena |= is_added;
            label.span = self.original(label.span);
            std::mem::take(&mut is_primary) || !is_added
        });
        if is_about_arena {
            diagnostic.notes.push(
                "this involves an arena that inference added, which the source does not show"
                    .into(),
            );
        }
        diagnostic.help.retain_mut(|help| {
            help.edits.iter_mut().for_each(|edit| edit.span = self.original(edit.span));
            !help.edits.iter().any(|edit| mentions_arena(&edit.text, &self.names))
        });
    }
}

/// The clause for the allocation that ends at `end`.
fn at_clause(text: &str, end: u32, name: &str) -> String {
    let gap = if text[end as usize..].starts_with("else") { " " } else { "" };
    format!(" at {name}{gap}")
}

fn mentions_arena(text: &str, names: &[String]) -> bool {
    let words = text.split(|c: char| !unicode_ident::is_xid_continue(c));
    words.filter(|word| word.starts_with(ARENA)).any(|word| names.iter().any(|name| name == word))
}

impl Insertion {
    fn end(&self) -> u32 {
        self.start + self.text.len() as u32
    }
}
