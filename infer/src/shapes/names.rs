//! Which binder a name refers to.

use super::Shaper;
use super::data::tree::{Case, DeclarationId};
use super::tree::{BinderId, WrittenId};
use crate::base::index::Id;
use crate::syntax::ast::Symbol;
use crate::{Code, Diagnostic, Edit, Span};

/// Only this many errors get a "did you mean", as each looks at every name.
pub(super) const SUGGESTIONS: usize = 20;

/// The names in scope. Values and qualifier variables share a namespace, and types have their own.
#[derive(Default)]
pub(super) struct Names {
    /// By symbol, the innermost declaration.
    values: Vec<Option<u32>>,
    types: Vec<Option<u32>>,
    declarations: Vec<Declaration>,
}

struct Declaration {
    symbol: Symbol,
    meaning: Meaning,
    shadows: Option<u32>,
}

#[derive(Clone, Debug)]
pub(super) enum Meaning {
    Value(BinderId),
    TypeVariable(BinderId),
    Alias(Box<Abbreviation>),
    Data(DeclarationId),
    Constructor(Case),
}

#[derive(Clone, Debug)]
pub(super) struct Abbreviation {
    pub name: Span,
    pub parameters: Vec<BinderId>,
    /// `None` if it has an error.
    pub body: Option<WrittenId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Namespace {
    Values,
    Types,
}

/// A point to which [`Names::leave`] returns.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

impl Names {
    /// Makes room for this many symbols in all.
    pub(super) fn admit(&mut self, symbols: usize) {
        self.values.resize(symbols, None);
        self.types.resize(symbols, None);
    }

    pub(super) fn mark(&self) -> Mark {
        Mark(self.declarations.len())
    }

    pub(super) fn declare(&mut self, symbol: Option<Symbol>, meaning: Meaning) {
        let Some(symbol) = symbol else { return };
        let index = self.declarations.len() as u32;
        let shadows = self.innermost(symbol, &meaning).replace(index);
        self.declarations.push(Declaration { symbol, meaning, shadows });
    }

    pub(super) fn leave(&mut self, mark: Mark) {
        while self.declarations.len() > mark.0
            && let Some(declaration) = self.declarations.pop()
        {
            *self.innermost(declaration.symbol, &declaration.meaning) = declaration.shadows;
        }
    }

    /// What has been declared since `mark`, and is not hidden.
    pub(super) fn visible_since(&mut self, mark: Mark) -> Vec<(Symbol, Meaning)> {
        let declared = (mark.0..self.declarations.len()).filter_map(|index| {
            let Declaration { symbol, meaning, .. } = &self.declarations[index];
            let (symbol, meaning) = (*symbol, meaning.clone());
            (*self.innermost(symbol, &meaning) == Some(index as u32)).then_some((symbol, meaning))
        });
        declared.collect()
    }

    /// The meaning of `symbol` that `hidden_by` later declarations hide.
    pub(super) fn find(
        &self,
        namespace: Namespace,
        symbol: Symbol,
        hidden_by: u32,
    ) -> Option<&Meaning> {
        let innermost = match namespace {
            Namespace::Values => self.values[symbol.index()],
            Namespace::Types => self.types[symbol.index()],
        };
        let mut chain =
            std::iter::successors(innermost, |&index| self.declarations[index as usize].shadows);
        Some(&self.declarations[chain.nth(hidden_by as usize)? as usize].meaning)
    }

    fn innermost(&mut self, symbol: Symbol, meaning: &Meaning) -> &mut Option<u32> {
        match meaning {
            Meaning::Value(_) | Meaning::Constructor(_) => &mut self.values[symbol.index()],
            _ => &mut self.types[symbol.index()],
        }
    }
}

impl Shaper<'_> {
    pub(super) fn declare(&mut self, binder: BinderId) {
        self.names.declare(self.tree.binders[binder].symbol, Meaning::Value(binder));
        self.names.declare(self.tree.binders[binder].type_symbol, Meaning::TypeVariable(binder));
    }

    /// The value or qualifier variable `symbol@hidden_by`. If there is none, that is reported.
    pub(super) fn resolve(
        &mut self,
        symbol: Symbol,
        hidden_by: u32,
        span: Span,
    ) -> Option<BinderId> {
        if let Some(&Meaning::Value(binder)) = self.names.find(Namespace::Values, symbol, hidden_by)
        {
            self.failed |= self.states[binder].is_broken;
            self.tree.binders[binder].is_used = true;
            self.tree.uses.push((span, binder));
            return Some(binder);
        }
        let name = self.ast.symbols.name(symbol);
        let diagnostic = if hidden_by > 0 && self.names.find(Namespace::Values, symbol, 0).is_some()
        {
            let label = format!(
                "fewer than {} bindings of `{name}` are in scope",
                u64::from(hidden_by) + 1
            );
            Diagnostic::new(
                Code::Unbound,
                format!("cannot find `{name}@{hidden_by}` in this scope"),
                span,
                label,
            )
        } else {
            self.unbound(Namespace::Values, symbol, span)
        };
        let index = self.diagnostics.len();
        self.report(diagnostic);
        if hidden_by == 0 && self.diagnostics.len() > index {
            self.unresolved.push((index, symbol));
        }
        None
    }

    pub(super) fn unbound(&self, namespace: Namespace, symbol: Symbol, span: Span) -> Diagnostic {
        let name = self.ast.symbols.name(symbol);
        let (what, built_in): (_, &[&str]) = match namespace {
            Namespace::Values => ("", &["true", "false"]),
            Namespace::Types => ("the type ", &["Int", "Bool", "Unit", "Top", "Ref"]),
        };
        let message = format!("cannot find {what}`{name}` in this scope");
        let diagnostic = Diagnostic::new(Code::Unbound, message, span, "not bound here");
        if let Some((prefix, field)) = name.split_once('.')
            && let Some(value) = self.ast.symbols.find(prefix)
            && self.names.find(Namespace::Values, value, 0).is_some()
        {
            let edit = Edit { span, text: format!("({prefix}).{field}") };
            let help = format!("`{prefix}.` means the import; this reads a field of the value");
            return diagnostic.help(help, vec![edit]);
        }
        if name == "while" {
            return diagnostic
                .note("a loop is `while (test) { body }`, with the `{` on the line of the `)`");
        }
        if self.diagnostics.len() >= SUGGESTIONS {
            return diagnostic;
        }
        let declared = self.names.declarations.iter().rev().map(|declaration| declaration.symbol);
        let declared = declared.filter(|&symbol| self.names.find(namespace, symbol, 0).is_some());
        let names = declared.map(|symbol| self.ast.symbols.name(symbol));
        match crate::base::spelling::nearest(name, names.chain(built_in.iter().copied())) {
            Some(text) => diagnostic
                .help(format!("did you mean `{text}`?"), vec![Edit { span, text: text.into() }]),
            None => diagnostic,
        }
    }
}
