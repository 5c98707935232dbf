//! What is claimed of one atom in one qualifier, and what the atoms are called.

use std::cell::RefCell;

use reach_core::Sort;
use reach_solver::{Atom, BinderKind, Derivations, Role};
use rustc_hash::FxHashMap;

use super::Link;
use super::positions::{Position, Slot};
use crate::Span;
use crate::constraints::reason::Reason;
use crate::constraints::types::{QTy, TyId};
use crate::explain::blame::Places;
use crate::explain::report::TickName;
use crate::present::query::View;
use crate::search::Inferred;
use crate::shapes::tree::{Binder, BinderId, NodeKind};

pub(super) struct Teller<'a> {
    pub view: &'a View<'a>,
    pub inferred: &'a Inferred,
    pub places: Places<'a>,
    pub derivations: RefCell<Derivations<'a>>,
    /// The names in scope at the binder that is explained, which tell hidden ones apart.
    names: FxHashMap<Atom, String>,
    /// The quantifiers of general signatures, each with its name if its signature shows it.
    ticks: FxHashMap<Atom, Option<String>>,
}

impl<'a> Teller<'a> {
    /// `generals` has each general signature as it is printed, by the place of its name.
    pub fn new(
        view: &'a View<'a>,
        names: FxHashMap<Atom, String>,
        ticks: &FxHashMap<Atom, TickName>,
        generals: &FxHashMap<Span, String>,
    ) -> Self {
        let printed = |tick: &TickName| {
            let is_part = |c: char| c.is_alphanumeric() || matches!(c, '_' | '\'');
            let mut words = generals.get(&tick.definition)?.split(|c| !is_part(c));
            words.any(|word| word == tick.name).then(|| tick.name.clone())
        };
        let inferred = view.inferred;
        Self {
            view,
            inferred,
            places: Places::new(&inferred.tree),
            derivations: inferred.solution.derivations().into(),
            names,
            ticks: ticks.iter().map(|(&atom, tick)| (atom, printed(tick))).collect(),
        }
    }

    /// The outer qualifier of `binder`.
    pub fn of_binder(&self, binder: Atom) -> Position {
        let qty = QTy { ty: TyId::top(), qual: self.inferred.solution.qualifier(binder) };
        Position { qty, subject: self.mention(binder), slot: Slot::Binder(binder) }
    }

    /// How many parameters the header of `definition` has.
    pub fn parameters(&self, definition: BinderId) -> usize {
        let name = self.inferred.tree.binders[definition].span;
        match self.places.initialiser(name).and_then(|function| self.places.kind(function)) {
            Some(NodeKind::Function(it)) => {
                it.layers.iter().filter(|it| it.sort == Sort::Term).count()
            }
            _ => 1,
        }
    }

    /// Whether `atom` is a `val` or a `def`.
    pub fn is_value(&self, atom: Atom) -> bool {
        let kind = self.inferred.solution.kind(atom);
        atom != Atom::FRESH && matches!(kind, BinderKind::Local | BinderKind::Scoped)
    }

    /// That `atom` is in `position`.
    pub fn statement(&self, position: &Position, atom: Atom) -> String {
        let solution = &self.inferred.solution;
        let predicate = match position.binder().map(|binder| solution.kind(binder)) {
            _ if atom != Atom::FRESH => match solution.kind(atom) {
                _ if self.inferred.is_ticked(atom) => match self.name(atom) {
                    Some(name) => format!("has the quantifier `{name}`"),
                    None => "has a quantifier".into(),
                },
                BinderKind::SelfReference | BinderKind::Opaque(_)
                    if position.binder().is_none() =>
                {
                    "has its function's self-reference".into()
                }
                BinderKind::Parameter
                    if position.slot == Slot::Partial && self.quoted(atom).is_none() =>
                {
                    "reaches those arguments".into()
                }
                _ => format!("reaches {}", self.mention(atom)),
            },
            Some(BinderKind::Scoped) => "is fresh, and scoped".into(),
            Some(BinderKind::Local) => "is fresh".into(),
            _ => "may be fresh".into(),
        };
        format!("{} {predicate}", position.subject)
    }

    /// The lines that put `atom` into `position`.
    pub fn reason(&self, position: &Position, atom: Atom) -> Vec<Link> {
        let chain = self.chain(atom, position.qty.qual);
        if !chain.is_empty() {
            return chain;
        }
        let Inferred { generated, solution, .. } = self.inferred;
        let event = match solution.kind(atom) {
            _ if atom == Atom::FRESH => "its type is inferred here",
            _ if solution.is_quantifier(atom) && self.why_precise(position).is_some() => {
                "a quantifier names the argument in its place, and each call fills that in"
            }
            _ if solution.is_quantifier(atom) => {
                "callers decide what is here, so each call fills in a quantifier"
            }
            BinderKind::SelfReference | BinderKind::Opaque(_) => {
                "a function that has some of its arguments reaches what the whole function does"
            }
            BinderKind::Parameter => "a function that has some of its arguments may keep them",
            _ => "its type is inferred here",
        };
        let own = generated.provenance(solution.origin(solution.base(position.qty.qual))).span;
        let bound = position.binder().and_then(|binder| self.binder(binder));
        let places = bound.map(|binder| binder.span).into_iter().chain([own]);
        let span =
            places.chain(self.binder(atom).map(|it| it.span)).find(|&it| it != Span::default());
        span.map(|span| Link { span, event: event.into() }).into_iter().collect()
    }

    /// Why the domain at `position` has no `♦`, if that is for a reason.
    pub fn why_precise(&self, position: &Position) -> Option<Vec<Link>> {
        let Inferred { generated, solution, .. } = self.inferred;
        let domain = solution.base(position.qty.qual);
        if !matches!(solution.role(domain), Some(Role::Domain(_)))
            || solution.contains(domain, Atom::FRESH)
        {
            return None;
        }
        let link = |(origin, landing)| {
            let provenance = generated.provenance(origin);
            let older = match generated.provenance(solution.origin(landing)).reason {
                Reason::Annotation => "the written qualifier does not name it",
                Reason::Contents | Reason::SignatureContents => "the cell's type cannot name it",
                Reason::Parameter => "that parameter cannot be fresh",
                _ => "the type there cannot name it",
            };
            let event = self.predicate(provenance, Atom::FRESH)?;
            Some(Link { span: provenance.span, event: format!("it is {event}, and {older}") })
        };
        let chain: Vec<_> = solution.why_precise(domain).into_iter().filter_map(link).collect();
        (!chain.is_empty()).then_some(chain)
    }

    /// Whether `atom` is a quantifier that its general signature is printed without.
    pub fn is_unprinted(&self, atom: Atom) -> bool {
        self.ticks.get(&atom).is_some_and(Option::is_none)
    }

    pub fn name(&self, atom: Atom) -> Option<&str> {
        if self.inferred.is_ticked(atom) {
            return self
                .ticks
                .get(&atom)
                .map_or(self.names.get(&atom), Option::as_ref)
                .map(|it| &**it);
        }
        self.names.get(&atom).map(String::as_str).or_else(|| self.written_name(atom))
    }

    /// The name of `atom` in quotes, unless it is one that only core has.
    pub fn quoted(&self, atom: Atom) -> Option<String> {
        let is_made_up = |name: &str| name.starts_with("_at") || name == "_arg";
        let name = self.name(atom).filter(|name| !is_made_up(name)).or(self.written_name(atom))?;
        Some(format!("`{name}`"))
    }

    pub fn mention(&self, atom: Atom) -> String {
        self.quoted(atom).unwrap_or_else(|| {
            match self.inferred.solution.kind(atom) {
                _ if atom == Atom::FRESH => "a fresh value",
                BinderKind::Scoped => "a scoped cell",
                _ if self.inferred.solution.is_quantifier(atom) => "what a caller supplies",
                BinderKind::Parameter => "an argument",
                BinderKind::Local => "a temporary",
                _ => "what a function captures",
            }
            .into()
        })
    }

    pub fn binder(&self, atom: Atom) -> Option<&'a Binder> {
        Some(&self.inferred.tree.binders[self.inferred.generated.source(atom)?])
    }

    pub fn written_name(&self, atom: Atom) -> Option<&'a str> {
        Some(self.view.ast.symbols.name(self.binder(atom)?.symbol?))
    }
}
