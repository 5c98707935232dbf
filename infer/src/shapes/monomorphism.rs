//! Telling when a mismatch is down to a name that is used at two types, and has only one.

use super::mismatch::Pair;
use super::names::SUGGESTIONS;
use super::tree::{Binder, BinderId, BinderKind, Shape, ShapeId};
use super::{Scheme, Shaper};
use crate::{Diagnostic, Span};

/// So many of the latest uses of names are suspected.
const SUSPECTS: usize = 32;

/// So many nodes of a suspect's shape are looked at.
const NODES: usize = 1_000;

/// A name that has one type, with the reason and the mend.
pub(super) struct Monomorphism {
    pub binder: BinderId,
    name: String,
    place: Span,
    note: &'static str,
    help: String,
}

impl Monomorphism {
    pub(super) fn explain(self, error: Diagnostic) -> Diagnostic {
        let label = format!("`{}` has one type for all its uses", self.name);
        error.label(self.place, label).note(self.note).help(self.help, Vec::new())
    }
}

impl Shaper<'_> {
    /// The name that is not generic, if an earlier use of it has solved an unknown on the `path` to
    /// the difference at `site`.
    pub(super) fn monomorphism(&mut self, site: Span, path: &[Pair]) -> Option<Monomorphism> {
        let statement =
            self.origins.as_ref().filter(|_| self.diagnostics.len() < SUGGESTIONS)?.statement;
        let is_near = |&(place, _): &(Span, _)| statement.contains(place) && place.start < site.end;
        let uses = self.tree.uses.iter().rev().take(SUSPECTS).copied();
        let suspects: Vec<_> = uses.filter(is_near).collect();
        let solution = |&shape: &ShapeId| self.origin(shape)?.solution;
        let shapes =
            path.iter().flatten().flat_map(|&it| std::iter::successors(Some(it), solution));
        let solved = shapes.filter(|shape| solution(shape).is_some()).take(NODES);
        let solved: Vec<_> = solved.filter_map(|it| Some((it, self.origin(it)?.span))).collect();
        suspects.into_iter().find_map(|(place, binder)| {
            let parts = self.inner_parts(binder);
            let &(first, _) = self.tree.uses.iter().find(|&&(_, it)| it == binder)?;
            let is_fixed_earlier = |&&(shape, at): &&(ShapeId, Span)| {
                (first.start..place.start).contains(&at.start) && parts.contains(&shape)
            };
            self.lack_of_generality(binder, solved.iter().find(is_fixed_earlier)?.0)
        })
    }

    /// Why `binder` is not generic in its part `shape`, and the mend.
    fn lack_of_generality(&mut self, binder: BinderId, shape: ShapeId) -> Option<Monomorphism> {
        let name = self.name_of(binder).to_owned();
        let is_function = matches!(self.view(self.tree.binders[binder].shape), Shape::Function(..));
        // What a parameter around it decides, no definition could be generic in.
        let is_outer = |other: &Binder| {
            let is_earlier = other.span.start < self.tree.binders[binder].span.start;
            other.shape == shape && other.kind == BinderKind::Parameter && is_earlier
        };
        let is_parameters = || self.tree.binders.iter().any(|(_, other)| is_outer(other));
        let (note, help) = match (self.tree.binders[binder].kind, self.states[binder].scheme) {
            (BinderKind::Parameter, _) if is_function => (
                "a parameter is generic only if its type is written with `forall`",
                format!("write its type, as in `{name}: forall [A] => A => A`"),
            ),
            (BinderKind::SelfReference, Scheme::Recursive(_)) => (
                "a function is generic in its own body only if its signature is written in full",
                format!("write the type parameters, parameter types and result type of `{name}`"),
            ),
            (BinderKind::Val | BinderKind::Pattern, Scheme::FirstClass) if !is_parameters() => (
                "by the value restriction, a `val` is generic only if it is written as a function",
                match is_function {
                    true => format!("give it its parameter, as in `def {name}(x) = …(x)`"),
                    false => format!("make one for each type, as with `def {name}() = …`"),
                },
            ),
            _ => return None,
        };
        let place = self.tree.binders[binder].span;
        Some(Monomorphism { binder, name, place, note, help })
    }

    fn name_of(&self, binder: BinderId) -> &str {
        self.tree.binders[binder].symbol.map_or("_", |symbol| self.ast.symbols.name(symbol))
    }

    /// The shapes strictly inside that of `binder`.
    fn inner_parts(&mut self, binder: BinderId) -> Vec<ShapeId> {
        let (mut parts, mut next) = (vec![self.tree.binders[binder].shape], 0);
        while next < parts.len() && parts.len() < NODES {
            match self.view(parts[next]) {
                Shape::Ref(referent) => parts.push(referent),
                Shape::Function(domain, result) => parts.extend([domain, result]),
                Shape::Data(_, list) => parts.extend(&self.tree.lists[list]),
                _ => {}
            }
            next += 1;
        }
        parts.split_off(1)
    }
}
