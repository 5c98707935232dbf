//! Why a name has the type that it has, as claims with chains of source lines.
//!
//! | module | its job |
//! | --- | --- |
//! | `positions` | the qualifiers inside a type, and what to call each |
//! | `teller` | what is claimed of one atom |
//! | `chain` | the solver's steps, line by line |
//! | `instances` | what an instance has that the general signature lacks |

mod chain;
mod instances;
mod positions;
mod teller;

use std::collections::VecDeque;

use reach_solver::Atom;
use rustc_hash::FxHashSet;

use self::positions::{ALL, Position, Slot, positions};
use self::teller::Teller;
use super::View;
use crate::Span;
use crate::constraints::types::QTy;
use crate::explain::report::{Described, describe_binder, general_types};
use crate::shapes::tree::{Binder, BinderId, BinderKind};

pub(crate) struct Explanation {
    pub name: String,
    pub ty: String,
    /// The names bound with `♦` in its closure, itself included.
    pub roots: Vec<String>,
    /// Its outer qualifier as far as the roots, the qualifiers inside its type, and its instances.
    pub claims: Vec<Claim>,
    /// How many further claims there was no room for.
    pub omitted: usize,
}

/// One fact about one qualifier.
pub(crate) struct Claim {
    pub statement: String,
    pub chain: Vec<Link>,
}

/// What happens on one line.
pub(crate) struct Link {
    /// The first place on the line that has a part in it.
    pub span: Span,
    pub event: String,
}

/// The claims so far. A chain takes a search, so none is made for a claim that has no room.
struct Claims {
    made: Vec<Claim>,
    room: usize,
    omitted: usize,
    statements: FxHashSet<String>,
}

impl Claims {
    fn add(&mut self, statement: String, chain: impl FnOnce() -> Vec<Link>) {
        if self.made.len() < self.room {
            self.made.push(Claim { statement, chain: chain() });
        } else {
            self.omitted += 1;
        }
    }

    /// The same, unless it has been said. Instances are copies, so they have much in common.
    fn add_once(&mut self, statement: String, chain: impl FnOnce() -> Vec<Link>) {
        if self.statements.insert(statement.clone()) {
            self.add(statement, chain);
        }
    }
}

/// Explains `binder` in at most `room` claims, if anything was inferred for it.
pub(crate) fn explain(view: &View, binder: BinderId, room: usize) -> Option<Explanation> {
    let (ast, inferred) = (view.ast, view.inferred);
    let Described { atom, qty, ty, mut names, ticks } = describe_binder(ast, inferred, binder)?;
    let Binder { symbol, type_symbol, span, kind, .. } = inferred.tree.binders[binder];
    let name = ast.symbols.name(symbol.or(type_symbol)?).to_owned();
    names.insert(atom, name.clone());
    let mut generals = general_types(ast, inferred, view.placed.text());
    let teller = Teller::new(view, names, &ticks, &generals);
    let (ty, parameters) = match generals.remove(&span) {
        Some(general) => (general, teller.parameters(binder)),
        None => (ty, if kind == BinderKind::Parameter { ALL } else { 1 }),
    };

    let mut claims = Claims { made: Vec::new(), room, omitted: 0, statements: Default::default() };
    teller.trace_to_roots(atom, qty, &mut claims);
    teller.add_callers(binder, &mut claims);
    for position in positions(&teller, teller.mention(atom), qty.ty, parameters) {
        teller.explain_position(&position, &mut claims);
    }
    teller.explain_instances(binder, &mut claims);
    let roots = inferred.roots(atom).into_iter().filter_map(|root| teller.name(root));
    let roots = roots.map(String::from).collect();
    Some(Explanation { name, ty, roots, claims: claims.made, omitted: claims.omitted })
}

impl Teller<'_> {
    /// The atoms of the qualifier of `start`, then those of theirs, and so on.
    fn trace_to_roots(&self, start: Atom, qty: QTy, claims: &mut Claims) {
        let mut pending = VecDeque::from([Position { qty, ..self.of_binder(start) }]);
        self.explain_precise(&pending[0], claims);
        let mut seen = FxHashSet::default();
        while let Some(position) = pending.pop_front() {
            for atom in self.inferred.telling(position.qty) {
                if !self.is_unprinted(atom) {
                    claims.add(self.statement(&position, atom), || self.reason(&position, atom));
                }
                // An inferred quantifier is no root, and leads to none.
                if atom != Atom::FRESH && !self.inferred.is_ticked(atom) && seen.insert(atom) {
                    pending.push_back(self.of_binder(atom));
                }
            }
        }
    }

    /// What callers bring to a parameter or a local of a definition shows in its instances.
    fn add_callers(&self, binder: BinderId, claims: &mut Claims) {
        let (generated, solution) = (&self.inferred.generated, &self.inferred.solution);
        let named = |holder| {
            let atoms = solution.reduced(solution.qualifier(holder)).into_iter();
            atoms.filter_map(|atom| Some((atom, self.written_name(atom)?)))
        };
        let general: FxHashSet<_> = named(generated.binders[binder].0).map(|it| it.1).collect();
        for &(_, holder) in generated.copies.iter().filter(|it| it.0 == binder) {
            let position = self.of_binder(holder);
            for (atom, _) in named(holder).filter(|(_, name)| !general.contains(name)) {
                let statement = self.statement(&position, atom) + " for some calls";
                claims.add_once(statement, || self.reason(&position, atom));
            }
        }
    }

    fn explain_position(&self, position: &Position, claims: &mut Claims) {
        self.explain_precise(position, claims);
        // A type shows no more of these than the outside names that they have.
        let is_shown = |atom| match position.slot {
            Slot::Partial | Slot::Bound => self.is_value(atom),
            Slot::Binder(_) | Slot::Other => !self.is_unprinted(atom),
        };
        for atom in self.inferred.telling(position.qty) {
            if is_shown(atom) {
                claims.add_once(self.statement(position, atom), || self.reason(position, atom));
            }
        }
    }

    fn explain_precise(&self, position: &Position, claims: &mut Claims) {
        if let Some(chain) = self.why_precise(position) {
            claims.add_once(format!("{} cannot be fresh", position.subject), || chain);
        }
    }
}
