//! Printing a universal type by the alias that it is an instance of.

use reach_solver::Atom;

use super::printer::{Audience, Printer, Variance};
use crate::constraints::types::{QTy, Ty, TyId};
use crate::deeper;
use crate::shapes::tree::{Alias, BinderId, Parts, Shape, Tree, WrittenId};
use crate::syntax::ast::Symbol;

/// What an alias's variables stand for in a type.
#[derive(Default)]
struct Match {
    arguments: Vec<(BinderId, QTy)>,
    quantifiers: Vec<(BinderId, Atom)>,
}

impl Printer<'_> {
    /// `Name[arguments]`. The qualifiers of the alias's own positions stay open.
    pub(super) fn as_alias(&mut self, ty: TyId, variance: Variance) -> Option<String> {
        let aliases = self.inferred.tree.aliases.values();
        let in_scope = aliases.filter(|alias| alias.is_unique && alias.scope.contains(self.place));
        let tree = &self.inferred.tree;
        let is_universal =
            |body| matches!(tree.shapes[tree.written[body].shape], Shape::Forall { .. });
        let in_scope = in_scope.filter(|alias| alias.body.is_some_and(is_universal));
        let mut candidates: Vec<_> =
            in_scope.filter_map(|alias| Some((alias, self.match_alias(alias, ty)?))).collect();
        candidates.sort_by_key(|(alias, _)| (alias.parameters.len(), alias.scope));
        candidates.into_iter().find_map(|(alias, found)| {
            let arguments = alias
                .parameters
                .iter()
                .map(|&parameter| self.argument(parameter, &found, variance));
            let arguments = arguments.collect::<Option<Vec<_>>>()?;
            let name = self.ast.symbols.name(alias.symbol);
            Some(if arguments.is_empty() {
                name.to_owned()
            } else {
                format!("{name}[{}]", arguments.join(", "))
            })
        })
    }

    /// For each parameter of the alias that `ty` is written as, the qualifier with a tick that all its
    /// occurrences have, or nothing.
    pub(super) fn holdings(&mut self, symbol: Symbol, ty: TyId) -> Vec<String> {
        let alias = self.inferred.tree.aliases.get(&symbol).filter(|alias| alias.is_unique);
        let found = alias.and_then(|alias| self.match_alias(alias, ty));
        let Some((alias, found)) = alias.zip(found).filter(|_| self.qualifies_alias_arguments)
        else {
            return Vec::new();
        };
        let hides = std::mem::replace(&mut self.hides_alias_positions, false);
        let holding = |&parameter: &BinderId| {
            let own = found.arguments.iter().filter(|(var, _)| *var == parameter);
            let mut texts = own.map(|&(_, qty)| self.suffix(qty, Variance::Coercible));
            let first = texts.next().filter(|text| text.contains('\'')).unwrap_or_default();
            if texts.all(|text| text == first) { first } else { String::new() }
        };
        let holdings = alias.parameters.iter().map(holding).collect();
        self.hides_alias_positions = hides;
        holdings
    }

    fn match_alias(&self, alias: &Alias, ty: TyId) -> Option<Match> {
        let mut found = Match::default();
        let qty = QTy { ty, qual: reach_solver::Var::EMPTY };
        self.matches(&self.inferred.tree, alias, alias.body?, qty, &mut found).then_some(found)
    }

    fn matches(
        &self,
        tree: &Tree,
        alias: &Alias,
        pattern: WrittenId,
        qty: QTy,
        found: &mut Match,
    ) -> bool {
        let written = &tree.written[pattern];
        let matches = |pattern, qty, found: &mut Match| {
            deeper(|| self.matches(tree, alias, pattern, qty, found))
        };
        let types = &self.inferred.generated.types;
        match (written.parts, tree.shapes[written.shape], types[types.unstaged(qty.ty)]) {
            _ if written.qualifier.is_some() => false,
            (_, Shape::Var(var), _) if alias.parameters.contains(&var) => {
                found.arguments.push((var, qty));
                true
            }
            (_, Shape::Var(var), Ty::Var(atom)) => {
                found.quantifiers.iter().rfind(|(bound, _)| *bound == var) == Some(&(var, atom))
            }
            (_, Shape::Base(left), Ty::Base(right)) => left == right,
            (_, Shape::Top, Ty::Top) => true,
            (Parts::Ref(pattern), _, Ty::Ref(referent)) => matches(pattern, referent, found),
            (Parts::Abstraction { domain, result, .. }, shape, Ty::Abs(abs)) => {
                let (is_universal, implied) = match shape {
                    Shape::Forall { .. } => (true, TyId::top()),
                    _ => (false, TyId::base(reach_core::Base::Unit)),
                };
                let domain = domain
                    .map_or(abs.domain.ty == implied, |domain| matches(domain, abs.domain, found));
                let depth = found.quantifiers.len();
                if let Shape::Forall { var, .. } = shape {
                    found.quantifiers.push((var, abs.parameter));
                }
                let is_match = is_universal == (abs.kind.sort() == reach_core::Sort::Type)
                    && domain
                    && matches(result, abs.result, found);
                found.quantifiers.truncate(depth);
                is_match
            }
            _ => false,
        }
    }

    /// What all the occurrences of `parameter` have in common: their type, or else their shape.
    fn argument(
        &mut self,
        parameter: BinderId,
        found: &Match,
        variance: Variance,
    ) -> Option<String> {
        let (audience, hides) =
            (self.audience, std::mem::replace(&mut self.hides_alias_positions, false));
        let first = if self.qualifies_alias_arguments { audience } else { Audience::SourceShapes };
        let common = [first, Audience::SourceShapes].into_iter().find_map(|attempt| {
            self.audience = attempt;
            let mut texts =
                found.arguments.iter().filter(|(var, _)| *var == parameter).map(|&(_, qty)| {
                    let mut text = String::new();
                    self.qualified(qty, variance, &mut text).map(|()| text)
                });
            let first = texts.next()??;
            texts.all(|text| text.as_ref() == Some(&first)).then_some(first)
        });
        (self.audience, self.hides_alias_positions) = (audience, hides);
        common
    }
}
