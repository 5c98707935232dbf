//! Finding a binder by its name, or by a place where it is bound or used.

use crate::Span;
use crate::shapes::tree::{Binder, BinderId, BinderKind, Tree};
use crate::syntax::ast::Ast;
use crate::syntax::normalize;

/// The binders called `name` in the program's own file or, failing that, in any, in source order.
pub(crate) fn binders_named(ast: &Ast, tree: &Tree, name: &str) -> Vec<BinderId> {
    let name = normalize(name);
    let symbol = ast.symbols.find(&name);
    let named = tree.binders.iter().filter(|(_, it)| symbol.is_some() && it.symbol == symbol);
    let named: Vec<_> = named.map(|(id, _)| id).collect();
    let imported = tree.files.last().into_iter().flat_map(|own| &own.imported);
    let imported = imported.filter(|it| it.name == name).map(|it| it.binder);
    let own = named.iter().copied().filter(|&id| tree.binders[id].span.start >= tree.own_start());
    let mut binders: Vec<_> = imported.chain(own).collect();
    if binders.is_empty() {
        binders = named;
    }
    // A `def` comes before its self-reference, and `val a, b = e` has the binders of `e` twice.
    binders.sort_by_key(|&id| tree.binders[id].span);
    binders.dedup_by_key(|id| tree.binders[*id].span);
    binders
}

/// The name of a binder that `name` may be a slip for.
pub(crate) fn nearest_name<'a>(ast: &'a Ast, tree: &Tree, name: &str) -> Option<&'a str> {
    let symbols = tree.binders.iter().filter_map(|(_, binder)| binder.symbol);
    crate::base::spelling::nearest(name, symbols.map(|symbol| ast.symbols.name(symbol)))
}

/// The name at `offset` or just before it, and the binder of a value or qualifier that it means.
pub(super) fn binder_at(tree: &Tree, offset: u32) -> Option<(Span, BinderId)> {
    let is_named = |binder: &Binder| binder.symbol.or(binder.type_symbol).is_some();
    let bound = tree.binders.iter().filter(|(_, binder)| is_named(binder));
    let uses = tree.uses.iter().copied();
    let (span, id) = narrowest(bound.map(|(id, binder)| (binder.span, id)).chain(uses), offset)?;
    // In its own body, a `def` is what the user defined, and not a second name.
    let binder = &tree.binders[id];
    let is_its_def = |other: &Binder| other.kind == BinderKind::Def && other.span == binder.span;
    let def = tree.binders.iter().find(|(_, other)| is_its_def(other));
    Some((span, def.map_or(id, |(def, _)| def)))
}

/// Where the name at `offset` is bound, be it that of a value, a qualifier or a type.
pub(super) fn definition_at(tree: &Tree, offset: u32) -> Option<Span> {
    let value = binder_at(tree, offset).map(|(span, id)| (span, tree.binders[id].span));
    let types = tree.type_uses.iter().copied();
    narrowest(value.into_iter().chain(types), offset).map(|(_, definition)| definition)
}

/// A quantifier spans its bound and an alias its arguments, which have names of their own.
fn narrowest<T>(places: impl Iterator<Item = (Span, T)>, offset: u32) -> Option<(Span, T)> {
    places
        .filter(|(span, _)| span.contains(Span { start: offset, end: offset }))
        .min_by_key(|(span, _)| (span.end == offset, span.end - span.start))
}
