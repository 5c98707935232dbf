//! Why a use has an instance: what its signature has that the general one lacks.

use reach_solver::{Atom, BinderKind};
use rustc_hash::FxHashMap;

use super::positions::{Position, Slot, positions};
use super::teller::Teller;
use super::{Claims, Link};
use crate::Span;
use crate::explain::instances::{Instance, instances};
use crate::search::Inferred;
use crate::shapes::tree::BinderId;

/// What an atom of an instance is compared by, as it is a copy of the original's.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Likeness {
    Fresh,
    Named(BinderId),
    Quantifier,
    Unnamed(BinderKind),
}

/// How a position of an instance differs. The later kinds often follow from the earlier, so only
/// those of the first kind are told.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Change {
    Loan,
    /// It has `♦` or a name.
    Gain,
    /// It has lost `♦`.
    Precise,
    /// It has a self-reference, or what a function has been given so far.
    Partial,
    /// It is a bound, and has a quantifier.
    Overlap,
    Quantifier,
    Loss,
}

struct Difference<'a> {
    change: Change,
    position: &'a Position,
    /// What it has gained, if that is the change.
    atom: Atom,
}

impl Teller<'_> {
    /// The uses of `binder` that have an instance, and those in its own initialiser.
    pub(super) fn explain_instances(&self, binder: BinderId, claims: &mut Claims) {
        let initialiser = self.places.initialiser(self.inferred.tree.binders[binder].span);
        let is_definition = self.inferred.generated.declarations.contains_key(&binder);
        // The uses in a definition have instances for the sake of its callers.
        let initialiser = initialiser.filter(|_| !is_definition);
        let instances = instances(self.inferred);
        let mut uses: Vec<_> =
            instances.iter().flat_map(|it| it.uses.iter().map(move |&at| (at, it))).collect();
        uses.retain(|&(place, instance)| {
            instance.definition == binder || initialiser.is_some_and(|it| it.contains(place))
        });
        uses.sort_by_key(|&(place, instance)| (place, instance.atom));
        for (place, instance) in uses {
            self.explain_instance(instance, place, claims);
        }
    }

    fn explain_instance(&self, instance: &Instance, place: Span, claims: &mut Claims) {
        let (original, general) = self.inferred.generated.binders[instance.definition];
        let name = self.mention(original);
        let head = match self.view.line(place) {
            (Some(file), line) => format!("{name} needs an instance at {file}:{line}"),
            (None, line) => format!("{name} needs an instance on line {line}"),
        };
        let parameters = self.parameters(instance.definition);
        let [general, fitted] =
            [general, instance.ty].map(|ty| positions(self, name.clone(), ty, parameters));
        let differences = self.differences(&general, &fitted);
        let here = |event: &str| vec![Link { span: place, event: event.into() }];
        let Some(first) = differences.iter().map(|it| it.change).min() else {
            let event = match self.places.is_called(place) {
                true => {
                    "the call failed with the general signature, so a copy was solved for it alone"
                }
                false => "it is used as a value, whose type is fitted to what is done with it",
            };
            return claims
                .add_once(format!("{head}, which comes to the same type"), || here(event));
        };
        for &Difference { change, position, atom } in
            differences.iter().filter(|it| it.change == first)
        {
            let subject = &position.subject;
            let statement = match change {
                Change::Loan => format!("{subject} has a quantifier for the arena that it is lent"),
                Change::Gain | Change::Partial => self.statement(position, atom),
                Change::Overlap => format!("{subject} may overlap with another"),
                Change::Quantifier => format!("{subject} has a further quantifier"),
                Change::Precise => format!("{subject} cannot be fresh"),
                Change::Loss => format!("{subject} does without a quantifier or `♦`"),
            };
            claims.add_once(format!("{head}, where {statement}"), || match change {
                Change::Loan => {
                    here("the callback has to name an arena that is younger than its type")
                }
                Change::Precise => self.why_precise(position).unwrap_or_default(),
                Change::Loss => here("the general signature did not serve this use, and the copy has only what it needs"),
                _ => self.reason(position, atom),
            });
        }
    }

    fn differences<'p>(&self, general: &[Position], fitted: &'p [Position]) -> Vec<Difference<'p>> {
        let Inferred { generated, solution, .. } = self.inferred;
        // Inferred quantifiers come and go, so the bounds of one function count as one position.
        let mut known = FxHashMap::<_, (Vec<_>, bool)>::default();
        let is_staged =
            |position: &Position| generated.types.unstaged(position.qty.ty) != position.qty.ty;
        for position in general {
            let (atoms, was_staged) = known.entry(&position.subject).or_default();
            atoms.extend(solution.atoms(position.qty.qual).map(|atom| self.likeness(atom)));
            *was_staged |= is_staged(position);
        }
        let mut differences = Vec::new();
        for position in fitted {
            let (mut unmatched, was_staged) =
                known.get(&position.subject).cloned().unwrap_or_default();
            let mut add = |change, atom| differences.push(Difference { change, position, atom });
            if is_staged(position) && !was_staged {
                add(Change::Loan, Atom::FRESH);
            }
            for atom in solution.atoms(position.qty.qual) {
                let likeness = self.likeness(atom);
                match (unmatched.iter().position(|&it| it == likeness), position.slot, likeness) {
                    (Some(index), ..) => _ = unmatched.swap_remove(index),
                    (_, Slot::Bound, Likeness::Fresh) => {}
                    _ if solution.is_pure(atom) => {}
                    (_, Slot::Bound, Likeness::Quantifier) => add(Change::Overlap, atom),
                    (_, _, Likeness::Quantifier) => add(Change::Quantifier, atom),
                    (_, Slot::Partial, _) | (_, _, Likeness::Unnamed(_)) => {
                        add(Change::Partial, atom)
                    }
                    _ => add(Change::Gain, atom),
                }
            }
            if unmatched.contains(&Likeness::Fresh) && self.why_precise(position).is_some() {
                add(Change::Precise, Atom::FRESH);
            } else if !unmatched.is_empty() && !matches!(position.slot, Slot::Bound | Slot::Partial)
            {
                add(Change::Loss, Atom::FRESH);
            }
        }
        differences
    }

    fn likeness(&self, atom: Atom) -> Likeness {
        let Inferred { generated, solution, .. } = self.inferred;
        match (solution.kind(atom), generated.source(atom)) {
            _ if atom == Atom::FRESH => Likeness::Fresh,
            _ if self.inferred.is_ticked(atom) => Likeness::Quantifier,
            (BinderKind::SelfReference | BinderKind::Opaque(_), _) => {
                Likeness::Unnamed(BinderKind::SelfReference)
            }
            (_, Some(source)) => Likeness::Named(source),
            (kind, None) => Likeness::Unnamed(kind),
        }
    }
}
