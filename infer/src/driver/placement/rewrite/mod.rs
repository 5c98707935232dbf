//! Layouts as text: the declarations, parameters, arguments and `val`s that they stand for.

mod assembly;
mod spacing;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use self::assembly::{Change, in_order, pieces};
pub(super) use self::spacing::clause;
use self::spacing::{has_break, own_line};
use super::additions::{Additions, Role};
use super::layout::{Layout, Site};
use super::levels::{Anchor, Home};
use super::names::Names;
use super::outline::{
    Declaration, Form, List, Outline, Passing, Position, SpotKind, Temporary, TemporaryId,
};
use crate::Span;

/// The order of what is added at one offset.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// After the expression that starts at this offset, the inner one first.
    After(Reverse<u32>, Layer),
    /// Inside an opening parenthesis.
    Item,
    OpeningBrace,
    Declaration,
    /// The `val`s of temporaries, in the order of evaluation.
    Naming,
    OpeningParenthesis,
    /// The temporary that ends at this offset, the outer one first.
    Temporary(Reverse<u32>),
    Lambda,
}

/// What can close around one expression, from the inside out.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Layer {
    Clause,
    Temporary,
    Brace,
}

struct Rewrite<'a> {
    text: &'a str,
    outline: &'a Outline,
    changes: Vec<(u32, Rank, Change)>,
    braced: BTreeSet<Span>,
}

/// The additions that make all of `layouts`, which are for different parts of `text`.
pub(super) fn rewrite(
    text: &str,
    outline: &Outline,
    mut names: Names,
    layouts: &[&Layout],
) -> Additions {
    let mut rewrite = Rewrite { text, outline, changes: Vec::new(), braced: BTreeSet::new() };
    let mut arenas = Vec::new();
    for (index, layout) in layouts.iter().enumerate() {
        arenas.extend(layout.arenas().map(|(arena, home, sites)| {
            let start = match home {
                Home::Before(anchor) => anchor.span().start,
                Home::Parameter(function) => outline.functions[function].lists[0].start,
            };
            (start, sites, index, arena, home)
        }));
    }
    arenas.sort_by_key(|&(start, sites, ..)| (start, sites[0]));
    let mut spelt = BTreeMap::new();
    for (start, sites, index, arena, home) in arenas {
        let name = names.arena(start);
        if let Home::Before(anchor) = home {
            rewrite.declare(anchor, &name, sites[0]);
        }
        for site in sites.iter().filter(|site| site.parameter.is_none()) {
            let span = outline.spots[site.spot].span;
            rewrite.after(span, Layer::Clause, clause(text, span.end, &format!("at {name}")));
        }
        spelt.insert((index, arena), name);
    }
    for (index, layout) in layouts.iter().enumerate() {
        for (function, parameters) in layout.parameters() {
            let function = &outline.functions[function];
            let typed = |&it| (format!("{}: Ref[Unit]", spelt[&(index, it)]), Role::Parameter);
            function.lists.iter().for_each(|&it| rewrite.items(it, parameters.iter().map(typed)));
            for &spot in &function.uses {
                let sites = parameters.iter().map(|&it| Site { spot, parameter: Some(it) });
                let arguments = sites.map(|site| match layout.arena(site) {
                    Some(arena) => (spelt[&(index, arena)].clone(), Role::Other),
                    None => ("new Ref()".into(), Role::Argument(site)),
                });
                rewrite.pass(spot.into(), arguments, &names.operand());
            }
        }
    }
    for &declaration in layouts.iter().flat_map(|layout| &layout.precise) {
        rewrite.qualify(&outline.declarations[declaration], &names.qualifier());
    }
    for temporary in in_order(outline, layouts) {
        rewrite.name(temporary, names.value());
    }
    rewrite.changes.sort_by_key(|&(at, rank, _)| (at, rank));
    let changes = rewrite.changes.into_iter().map(|(at, _, change)| (at, change));
    Additions::new(pieces(text, outline, changes), names.given())
}

impl Rewrite<'_> {
    fn add(&mut self, at: u32, rank: Rank, text: impl Into<String>, role: Role) {
        self.changes.push((at, rank, Change::Add(text.into(), role)));
    }

    fn after(&mut self, span: Span, layer: Layer, text: impl Into<String>) {
        self.add(span.end, Rank::After(Reverse(span.start), layer), text, Role::Other);
    }

    fn declare(&mut self, anchor: Anchor, name: &str, site: Site) {
        let (at, separator) = self.make_room(anchor);
        let text = format!("val {name} = new Ref(){separator}");
        self.add(at, Rank::Declaration, text, Role::Declaration(site));
    }

    fn qualify(&mut self, declaration: &Declaration, name: &str) {
        let [before, after] = declaration.around;
        self.add(declaration.at, Rank::Item, format!("{before}^{name}{after}"), Role::Qualifier);
        for &position in &declaration.positions {
            match position {
                Position::Closed(span) => self.after(span, Layer::Clause, format!("^{name}")),
                Position::Arrow(span) => {
                    self.add(span.start, Rank::OpeningParenthesis, "(", Role::Other);
                    self.after(span, Layer::Clause, format!(")^{name}"));
                }
            }
        }
    }

    fn name(&mut self, temporary: TemporaryId, name: String) {
        let Temporary { span, place, .. } = self.outline.temporaries[temporary];
        let Some((anchor, _)) = place else { return };
        let (at, separator) = self.make_room(anchor);
        let (open, close) = if has_break(&self.text[span.range()]) { ("(", ")") } else { ("", "") };
        let around = [format!("val {name} = {open}"), format!("{close}{separator}")];
        let rest = &self.text[span.end as usize..];
        let gap = if rest.starts_with(unicode_ident::is_xid_continue) { " " } else { "" };
        self.changes.extend([
            (at, Rank::Naming, Change::Bind(temporary, around)),
            (span.start, Rank::Temporary(Reverse(span.end)), Change::Open(temporary, name + gap)),
            (span.end, Rank::After(Reverse(span.start), Layer::Temporary), Change::Close),
        ]);
    }

    /// Where a statement for `anchor` goes, and what ends it. It gets a line of its own if the next
    /// has one.
    fn make_room(&mut self, anchor: Anchor) -> (u32, String) {
        let span = anchor.span();
        if anchor == Anchor::Statement(span) {
            return own_line(self.text, span).unwrap_or((span.start, "; ".into()));
        }
        if self.braced.insert(span) {
            let is_broken = has_break(&self.text[span.range()]);
            let (open, close) = if is_broken { ("(", ") }") } else { ("", " }") };
            self.add(span.start, Rank::OpeningBrace, "{ ", Role::Other);
            self.add(span.start, Rank::OpeningParenthesis, open, Role::Other);
            self.after(span, Layer::Brace, close);
        }
        (span.start, "; ".into())
    }

    /// Puts `items` first in `list`.
    fn items(&mut self, list: List, items: impl Iterator<Item = (String, Role)>) {
        let mut rank = Rank::Item;
        if let Form::Bare(end) = list.form {
            rank = Rank::Lambda;
            self.add(list.start, rank, "(", Role::Other);
            self.after(Span { start: list.start, end }, Layer::Clause, ")");
        }
        self.separated(list.start, rank, items);
        if list.form != Form::Empty {
            let ends_line = self.text[list.start as usize..].starts_with(['\n', '\r']);
            self.add(list.start, rank, if ends_line { "," } else { ", " }, Role::Other);
        }
    }

    fn separated(&mut self, at: u32, rank: Rank, items: impl Iterator<Item = (String, Role)>) {
        for (index, (text, role)) in items.enumerate() {
            self.add(at, rank, if index == 0 { "" } else { ", " }, Role::Other);
            self.add(at, rank, text, role);
        }
    }

    fn pass(&mut self, site: Site, arguments: impl Iterator<Item = (String, Role)>, operand: &str) {
        let spot = self.outline.spots[site.spot];
        let (span, form) = match spot.kind {
            SpotKind::Allocation => return,
            SpotKind::Use(_, Passing::Arguments(list)) => return self.items(list, arguments),
            SpotKind::Use(_, Passing::Lambda(form)) => (spot.span, form),
        };
        let (head, tail) = match form {
            Form::Empty => ("(() => ".into(), "))".into()),
            _ => (format!("({operand} => "), format!(", {operand}))")),
        };
        self.add(span.start, Rank::Lambda, head, Role::Other);
        self.after(span, Layer::Clause, "(");
        self.separated(span.end, Rank::After(Reverse(span.start), Layer::Clause), arguments);
        self.after(span, Layer::Clause, tail);
    }
}
