//! Comparing two types as text, up to bound names and the other spellings of one type.

use reach_core::Base;

use crate::deeper;
use crate::syntax::ast::{Ast, Atom, Binder, Symbol, TypeId, TypeKind};
use crate::syntax::parse_type;

pub(crate) fn is_same_type(left: &str, right: &str) -> bool {
    let canonical = |text| {
        parse_type(text).map(|(ast, ty)| Canonical { ast: &ast, bound: Vec::new() }.qualified(ty))
    };
    canonical(left).is_some_and(|left| Some(left) == canonical(right))
}

/// Prints a type fully curried, with sorted qualifiers, and with each bound name as its level.
struct Canonical<'a> {
    ast: &'a Ast,
    bound: Vec<Option<Symbol>>,
}

impl Canonical<'_> {
    fn qualified(&mut self, id: TypeId) -> String {
        let depth = self.bound.len();
        let text = deeper(|| self.print(id));
        self.bound.truncate(depth);
        text
    }

    fn print(&mut self, id: TypeId) -> String {
        match &self.ast.types[id].kind {
            TypeKind::Base(base) => format!("{base:?}"),
            TypeKind::Top => "Top".into(),
            TypeKind::Named(symbol, arguments) => {
                let arguments: Vec<_> =
                    arguments.iter().map(|&argument| self.qualified(argument)).collect();
                format!("{}{arguments:?}", self.name(*symbol, 0))
            }
            TypeKind::Ref(referent) => format!("Ref[{}]", self.qualified(*referent)),
            TypeKind::Parenthesized(inner) => self.qualified(*inner),
            TypeKind::Tuple(parts) => {
                format!("{:?}", parts.iter().map(|&part| self.qualified(part)).collect::<Vec<_>>())
            }
            TypeKind::Qualified(_, qualifier) | TypeKind::Qualifier(qualifier) => {
                let inner = match self.ast.types[id].kind {
                    TypeKind::Qualified(inner, _) => self.qualified(inner),
                    _ => String::new(),
                };
                let atom = |atom: &Atom| match *atom {
                    Atom::Fresh => "♦".into(),
                    Atom::Star => "*".into(),
                    Atom::Name { symbol, hidden_by, .. } => self.name(symbol, hidden_by),
                    Atom::Ticked { symbol, .. } => self.ast.symbols.name(symbol).into(),
                };
                let atoms: std::collections::BTreeSet<String> =
                    qualifier.atoms.iter().map(atom).collect();
                atoms.into_iter().fold(inner, |text, atom| text + "^" + &atom)
            }
            TypeKind::Function(function) => {
                let mut domains = Vec::new();
                for &(name, domain) in &function.parameters {
                    domains.push(self.qualified(domain));
                    self.bind([name]);
                }
                if domains.is_empty() {
                    domains.push(format!("{:?}", Base::Unit));
                    self.bind([None]);
                }
                self.curried(domains, "=>", function.this, function.result)
            }
            TypeKind::Forall(forall) => {
                let mut bounds = Vec::new();
                for parameter in &forall.parameters {
                    let implied = if parameter.ty.is_some() { "Top" } else { "Top^♦" };
                    bounds.push(
                        parameter.bound.map_or(implied.into(), |bound| self.qualified(bound)),
                    );
                    self.bind([parameter.ty, parameter.qualifier]);
                }
                self.curried(bounds, "=>>", forall.this, forall.result)
            }
        }
    }

    fn curried(
        &mut self,
        domains: Vec<String>,
        arrow: &str,
        this: Option<Binder>,
        result: TypeId,
    ) -> String {
        // Only a name that is there takes a level, so that `(A, B) => C` is `A => B => C`.
        self.bind(this.map(Some));
        domains
            .into_iter()
            .rfold(self.qualified(result), |result, domain| format!("({domain}{arrow}{result})"))
    }

    fn bind(&mut self, binders: impl IntoIterator<Item = Option<Binder>>) {
        self.bound.extend(binders.into_iter().map(|binder| binder?.symbol));
    }

    fn name(&self, symbol: Symbol, hidden_by: u32) -> String {
        let levels: Vec<_> = (0..self.bound.len())
            .rev()
            .filter(|&level| self.bound[level] == Some(symbol))
            .collect();
        match levels.get(hidden_by as usize) {
            Some(level) => format!("#{level}"),
            None => {
                format!("{}@{}", self.ast.symbols.name(symbol), hidden_by as usize - levels.len())
            }
        }
    }
}
