//! What to say of a name that is used before its definition.

use rustc_hash::FxHashMap;

use super::Shaper;
use crate::syntax::ast::{ExprKind, Statement, StatementKind};
use crate::{Diagnostic, Span};

impl Shaper<'_> {
    /// Points each unbound name from the `first` on at its later definition among `statements`, which
    /// it is inside of. The others are left to the blocks around.
    pub(super) fn point_to_later_definitions(&mut self, statements: &[Statement], first: usize) {
        if self.unresolved.len() == first {
            return;
        }
        let mut definitions = FxHashMap::<_, Vec<_>>::default();
        for (index, statement) in statements.iter().enumerate() {
            if !matches!(statement.kind, StatementKind::Alias { .. }) {
                for name in self.ast.defined_by(&statement.kind) {
                    definitions.entry(name.symbol).or_default().push((index, name.span));
                }
            }
        }
        for unresolved @ (index, symbol) in self.unresolved.split_off(first) {
            let error = &self.diagnostics[index];
            let user = statements.partition_point(|it| it.span.end <= error.labels[0].span.start);
            let all = definitions.get(&Some(symbol)).map_or(&[][..], Vec::as_slice);
            match all.get(all.partition_point(|&(definition, _)| definition < user)) {
                Some(&(definition, name)) => {
                    let error = Diagnostic { help: Vec::new(), ..error.clone() };
                    let (text, between) =
                        (self.ast.symbols.name(symbol), &statements[user..=definition]);
                    self.diagnostics[index] = self.too_early(error, (text, name), between);
                }
                None => self.unresolved.push(unresolved),
            }
        }
    }

    /// The first of `statements` uses the name that the last defines.
    fn too_early(
        &self,
        mut error: Diagnostic,
        (name, place): (&str, Span),
        statements: &[Statement],
    ) -> Diagnostic {
        let is_def =
            |it: &Statement| matches!(it.kind, StatementKind::Def(_) | StatementKind::Defs(_));
        let help = match statements {
            [Statement { kind: StatementKind::Val { init, .. }, .. }]
                if matches!(self.ast.exprs[self.unwrapped(*init)].kind, ExprKind::Function(_)) =>
            {
                format!("a function that calls itself is a `def {name}(…)`")
            }
            [_] => "give one of the two another name".into(),
            [user, .., definition] if is_def(user) && is_def(definition) => format!(
                "define it first or, if the two call each other, write `and def {name}` right after its user"
            ),
            _ => "define it first".into(),
        };
        let (early, label) = match statements {
            [_] => ("used in its own definition", "it is in scope only after this statement"),
            _ => ("used before its definition", "it is defined later, here"),
        };
        error.labels[0].message = early.into();
        error.label(place, label).help(help, Vec::new())
    }
}
