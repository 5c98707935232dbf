//! Printing a general signature so that it binds no caller that an instance could serve.
//!
//! Its quantifiers over qualifiers become names with a tick. A qualifier that an instance may change
//! has a tick in it, `'_` if no other, and in the body it is left open.

use reach_solver::{Atom, Role, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Namespace, Spelling};
use super::printer::{Audience, Printer};
use crate::constraints::types::{Abs, AbsKind, QTy, Ty, TyId};
use crate::deeper;
use crate::search::Inferred;
use crate::shapes::tree::{NodeId, NodeKind};

const NAMES: [&str; 5] = ["q", "p", "s", "u", "w"];

/// A quantifier that is printed with a tick.
pub(super) struct Tick {
    pub name: String,
    /// It stands in several positions of its signature, and so tells what flows where.
    is_link: bool,
    /// Its definition.
    owner: NodeId,
}

impl Printer<'_> {
    /// Names the `leading` quantifiers of the definition `node`, whose type variables are in scope.
    pub(super) fn name_ticks(&mut self, node: NodeId, leading: &[Abs]) {
        let Inferred { tree, generated, solution, .. } = self.inferred;
        let mut counts = FxHashMap::default();
        self.count(generated.signatures[&node].ty, &self.partial_applications(node), &mut counts);
        let span = tree.nodes[node].span;
        self.ticks
            .retain(|_, tick| tick.owner != node && tree.nodes[tick.owner].span.contains(span));
        let mut atoms: Vec<_> = leading.iter().map(|abs| abs.parameter).collect();
        atoms.retain(|&atom| self.inferred.is_ticked(atom) && solution.is_used(atom));
        let is_link = |atom| counts.get(&atom).is_some_and(|&count| count > 1);
        atoms.sort_by_key(|&atom| !is_link(atom));
        for atom in atoms {
            let ty = self.names.find(atom, Namespace::Types).map(|(name, _)| self.names.text(name));
            let initial = ty.and_then(|ty| ty.get(..1)).map(str::to_ascii_lowercase);
            let initial = initial.filter(|it| it.chars().all(|c| c.is_ascii_lowercase()));
            let numbered = (self.ticks.len()..).map(|number| format!("q{number}"));
            let mut names = initial.into_iter().chain(NAMES.map(String::from)).chain(numbered);
            let name = names.find(|name| self.ticks.values().all(|tick| tick.name != *name));
            let tick = Tick { name: name.unwrap_or_default(), is_link: is_link(atom), owner: node };
            self.ticks.insert(atom, tick);
        }
    }

    /// The qualifiers between the parameters of the definition `node`, which its header has no place for.
    fn partial_applications(&self, node: NodeId) -> FxHashSet<Var> {
        let Inferred { tree, generated, .. } = self.inferred;
        let NodeKind::Function(function) = &tree.nodes[node].kind else {
            return FxHashSet::default();
        };
        let is_inferred = |abs: &Abs| matches!(abs.kind, AbsKind::Generalised | AbsKind::Optional);
        let mut written = function.layers.iter();
        let layers = generated.types.layers(generated.signatures[&node].ty);
        let own = layers.take_while(|abs| is_inferred(abs) || written.next().is_some());
        let mut results: Vec<_> = own.map(|abs| abs.result.qual).collect();
        results.pop();
        results.into_iter().collect()
    }

    /// Counts the printed positions of `ty` that have each atom, and notes the routine ones.
    fn count(&mut self, ty: TyId, unprinted: &FxHashSet<Var>, counts: &mut FxHashMap<Atom, usize>) {
        let generated = &self.inferred.generated;
        for qty @ QTy { ty, qual } in generated.types.parts(ty) {
            if !unprinted.contains(&qual) && !self.is_inferred_fresh(qual) {
                let atoms = self.inferred.telling(qty);
                if let Ty::Abs(Abs { this, parameter, result, .. }) = generated.types[ty]
                    && matches!(generated.types[result.ty], Ty::Abs(_))
                    && (self.inferred.telling(result).iter())
                        .all(|it| atoms.contains(it) || [this, parameter].contains(it))
                {
                    self.routine.insert(result.qual);
                }
                atoms.into_iter().for_each(|it| *counts.entry(it).or_default() += 1);
            }
            deeper(|| self.count(ty, unprinted, counts));
        }
    }

    /// Whether `qual` is a domain with `♦`. If that varies, an instance may do without.
    fn is_inferred_fresh(&self, qual: Var) -> bool {
        let solution = &self.inferred.solution;
        matches!(solution.role(qual), Some(Role::Domain(_))) && solution.contains(qual, Atom::FRESH)
    }

    /// Whether `qual`, which has `atoms`, could be another in some instance.
    pub(super) fn varies(&self, qual: Var, atoms: &[Atom]) -> bool {
        let Inferred { generated, solution, .. } = self.inferred;
        // An atom is left out as others cover it, or as it reaches nothing. That may not last.
        let is_left_out = |atom: Atom| {
            generated.is_unsettled[atom.index()]
                && atoms.binary_search_by_key(&self.rank(atom), |&it| self.rank(it)).is_err()
                && generated.original(atom, &self.inferred.tree) == atom
        };
        generated.varying.contains(&qual)
            || solution.atoms(qual).any(is_left_out)
            || atoms.iter().any(|atom| self.ticks.contains_key(atom))
    }

    /// `^{…}` for a qualifier of a general signature that [varies](Self::varies), if it says anything.
    pub(super) fn ticked(&mut self, qty: QTy, mut atoms: Vec<Atom>) -> String {
        let telling = self.inferred.telling(qty);
        atoms.retain(|atom| !self.ticks.contains_key(atom) || telling.contains(atom));
        let is_link = |atom: &Atom| {
            self.ticks
                .get(atom)
                .map(|it| it.is_link || it.owner != self.definition.unwrap_or(it.owner))
        };
        let is_lone = |atom: &Atom| is_link(atom) == Some(false);
        // The variable of a universal type would need a name, which makes it a written quantifier.
        let is_unnamed = |atom: &Atom| {
            is_link(atom).is_none()
                && self.inferred.solution.is_quantifier(*atom)
                && !matches!(self.names.spelling(*atom, Namespace::Terms), Spelling::Named(..))
        };
        if self.audience == Audience::SourceShapes
            || self.is_inferred_fresh(qty.qual)
            || self.routine.contains(&qty.qual)
            || atoms.iter().all(is_lone)
            || atoms.iter().any(is_unnamed)
        {
            return String::new();
        }
        atoms.sort_by_key(|atom| self.ticks.contains_key(atom));
        let has_tick = atoms.iter().any(|atom| self.ticks.contains_key(atom));
        let text = self.qualifier(&atoms);
        match text.strip_prefix('^').map(|rest| rest.trim_matches(['{', '}'])) {
            Some(listed) if !has_tick => format!("^{{{listed}, '_}}"),
            _ => text,
        }
    }
}
