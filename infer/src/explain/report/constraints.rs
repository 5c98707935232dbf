//! The constraints as text, for `--emit constraints`.

use reach_solver::{Atom, Constraint, Extent, Replacement, Var};

use crate::Span;
use crate::constraints::reason::Reason;
use crate::search::Inferred;
use crate::syntax::ast::Ast;

/// The last round's constraints, each with the value that the solver found for its right side.
pub(crate) fn constraints(ast: &Ast, inferred: &Inferred) -> Vec<(Span, String)> {
    let text = Text { ast, inferred };
    let mut place = Span::default();
    let lines = inferred.solution.constraints().map(|(constraint, origin)| {
        // What joins the layers of one function has no place of its own.
        let provenance = inferred.generated.provenance(origin);
        if provenance.span != Span::default() {
            place = provenance.span;
        }
        let (formula, solved) = text.constraint(constraint);
        let reason = format!("{:?}", provenance.reason).to_lowercase();
        let reason = if provenance.reason == Reason::Bookkeeping { "nesting" } else { &reason };
        let value = Some(solved)
            .filter(|&var| !text.is_constant(var))
            .map(|var| format!(", κ{} = {}", var.index(), text.value(var)));
        (place, format!("{formula}  // {reason}{}", value.unwrap_or_default()))
    });
    lines.collect()
}

struct Text<'a> {
    ast: &'a Ast,
    inferred: &'a Inferred,
}

impl Text<'_> {
    fn constraint(&self, constraint: Constraint) -> (String, Var) {
        let var = |var| self.var(var);
        match constraint {
            Constraint::Subset { from, into } => (format!("{} ⊆ {}", var(from), var(into)), into),
            Constraint::Sub { from, into, .. } | Constraint::Narrow { from, into, .. } => {
                (format!("{} <: {}", var(from), var(into)), into)
            }
            Constraint::Equal { left, right } => (format!("{} ≡ {}", var(left), var(right)), right),
            Constraint::Observe { from, capture, extent, when } => {
                let guard = when
                    .map(|atom| format!("{} ∈ {} ⇒ ", self.atom(atom), var(from)))
                    .unwrap_or_default();
                let star = if extent == Extent::Closure { "*" } else { "" };
                (format!("{guard}{}{star} ⊆ {} ∪ locals", var(from), var(capture)), capture)
            }
            Constraint::Leave { from, into, .. } => {
                (format!("{} = leave({})", var(into), var(from)), into)
            }
            Constraint::Substitute { base, subst, into, .. } => {
                let replacement = |(binder, replacement)| match replacement {
                    Replacement::Rename(atom) => {
                        format!("{}/{}", self.atom(atom), self.atom(binder))
                    }
                    Replacement::Argument(by, _) | Replacement::Callee(by) => {
                        format!("{}/{}", var(by), self.atom(binder))
                    }
                    other => format!("{other:?}"),
                };
                let replacements: Vec<_> =
                    self.inferred.solution.replacements(subst).map(replacement).collect();
                (format!("{} = {}[{}]", var(into), var(base), replacements.join(", ")), into)
            }
            Constraint::Admit(call) => {
                let [argument, function, domain] =
                    [call.argument, call.function, call.domain].map(var);
                (
                    format!(
                        "{argument} <: {domain} or ({argument}* ∩ {function}*) ∪ {{♦}} <: {domain}"
                    ),
                    call.domain,
                )
            }
            Constraint::Exclude { atom, from } => {
                (format!("{} ∉ {}", self.atom(atom), var(from)), from)
            }
            other => (format!("{other:?}"), Var::EMPTY),
        }
    }

    fn is_constant(&self, var: Var) -> bool {
        let solution = &self.inferred.solution;
        solution.scope(var).is_some() && solution.role(var).is_none()
    }

    fn var(&self, var: Var) -> String {
        if self.is_constant(var) { self.value(var) } else { format!("κ{}", var.index()) }
    }

    fn value(&self, var: Var) -> String {
        const SHOWN: usize = 16;
        let atoms = self.inferred.solution.atoms(var);
        let rest = if atoms.len() > SHOWN { ", …" } else { "" };
        format!(
            "{{{}{rest}}}",
            atoms.take(SHOWN).map(|atom| self.atom(atom)).collect::<Vec<_>>().join(", ")
        )
    }

    /// A binder's name with its number, as the copies of one binder have the same name.
    fn atom(&self, atom: Atom) -> String {
        let binder =
            self.inferred.generated.source(atom).map(|source| &self.inferred.tree.binders[source]);
        match binder.and_then(|binder| binder.symbol) {
            _ if atom == Atom::FRESH => "♦".into(),
            symbol => format!(
                "{}#{}",
                symbol.map_or("_", |symbol| self.ast.symbols.name(symbol)),
                atom.index()
            ),
        }
    }
}
