//! Printing inferred types as a person would write them.

use std::fmt::Write;

use reach_core::Base;
use reach_solver::{Atom, BinderKind, Role, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::general::Tick;
use super::names::{Name, Names, Namespace, Spelling};
use crate::constraints::reason::Reason;
use crate::constraints::types::{Abs, AbsKind, QTy, Ty, TyId};
use crate::elaborate::is_dropped;
use crate::search::Inferred;
use crate::shapes::tree::{Binder, BinderId, NodeId};
use crate::syntax::ast::Ast;
use crate::{Span, deeper};

const TYPE_VARIABLES: &[&str] = &["A", "B", "C", "D", "E", "F", "G", "H"];
const QUALIFIER_VARIABLES: &[&str] = &["q", "p", "s", "u", "w"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Audience {
    /// The text goes back into the program, so a qualifier that the source cannot spell stays open.
    Source,
    /// The same, with no qualifier at all.
    SourceShapes,
    /// A report, in which every atom is shown by some name.
    Reader,
}

/// What a function's own quantifier is called. Without a name, its qualifier variable is left out.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Quantifier {
    pub ty: Option<Name>,
    pub qualifier: Option<Name>,
}

/// Whether a position is inside a cell, where no coercion could make up for a qualifier left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Variance {
    Coercible,
    Invariant,
}

pub(super) struct Printer<'a> {
    pub ast: &'a Ast,
    pub inferred: &'a Inferred,
    pub audience: Audience,
    pub names: Names<'a>,
    pub quantifiers: FxHashMap<Atom, Quantifier>,
    /// The quantifiers of the definitions around this place that are printed with a tick.
    pub ticks: FxHashMap<Atom, Tick>,
    /// The definition whose general signature is being printed.
    pub definition: Option<NodeId>,
    /// The qualifiers of its middle closures that say nothing new.
    pub routine: FxHashSet<Var>,
    /// Binders of a written type get only names that the source does not have.
    pub is_inside_annotation: bool,
    /// What is inferred inside an alias stays open wherever it turns up, as it does in the alias.
    pub hides_alias_positions: bool,
    /// The parameters of base type that are printed without a qualifier, and so reach nothing.
    untracked: FxHashSet<Atom>,
    pub qualifies_alias_arguments: bool,
    /// The position at hand is inside a type argument of data.
    pub is_in_data: bool,
    /// Something has been left open that was inferred.
    pub is_partial: bool,
    /// Where the text is to go.
    pub place: Span,
    /// The function that it describes, whose own names no made-up one may share.
    pub subject: Span,
}

impl<'a> Printer<'a> {
    pub(super) fn new(ast: &'a Ast, inferred: &'a Inferred, audience: Audience) -> Self {
        let names = Names::new(&ast.symbols, inferred);
        Self {
            ast,
            inferred,
            audience,
            names,
            quantifiers: FxHashMap::default(),
            ticks: FxHashMap::default(),
            definition: None,
            routine: FxHashSet::default(),
            is_inside_annotation: false,
            hides_alias_positions: audience != Audience::Reader,
            untracked: FxHashSet::default(),
            qualifies_alias_arguments: true,
            is_in_data: false,
            is_partial: false,
            place: Span::default(),
            subject: Span::default(),
        }
    }

    pub(super) fn source(&self, atom: Atom) -> Option<&'a Binder> {
        Some(&self.inferred.tree.binders[self.inferred.generated.source(atom)?])
    }

    /// Brings a binder of the source into scope.
    pub(super) fn declare(&mut self, binder: BinderId) {
        if let Some(symbol) = self.inferred.tree.binders[binder].symbol {
            self.names.enter(
                self.inferred.generated.binders[binder].0,
                Namespace::Terms,
                Some(symbol.into()),
            );
        }
    }

    /// `T^q`, unless it has a type variable that cannot be named here.
    pub(super) fn qualified_type(&mut self, qty: QTy) -> Option<String> {
        let mut text = String::new();
        self.names.begin(self.subject);
        let printed = self.loosely(qty, Variance::Coercible, &mut text);
        self.is_partial |= printed.is_none();
        printed.map(|()| text)
    }

    pub(super) fn atom(&mut self, atom: Atom) -> Option<String> {
        let mut text = String::new();
        self.push_atom(atom, &mut text)?;
        Some(text)
    }

    /// `^q` for the position `qty`, or nothing if it goes without.
    pub(super) fn suffix(&mut self, qty: QTy, variance: Variance) -> String {
        let is_base = self.inferred.generated.types.is_plain(qty.ty);
        let is_hidden = self.hides_alias_positions && self.is_inside_alias(qty.qual);
        self.is_partial |= is_hidden;
        if is_hidden || is_base && qty.qual == Var::EMPTY {
            return String::new();
        }
        let mut atoms = self.atoms(qty.qual);
        atoms.retain(|atom| !self.untracked.contains(atom));
        let is_untracked = is_base
            && (atoms.is_empty() || variance == Variance::Coercible && !self.is_written(qty.qual));
        self.is_partial |= is_untracked && !atoms.is_empty();
        if is_untracked { String::new() } else { self.spelt(qty, atoms) }
    }

    pub(super) fn atoms(&self, qual: Var) -> Vec<Atom> {
        self.inferred.shown_atoms(qual)
    }

    /// Where `atom` is bound, as a key for sorting.
    pub(super) fn rank(&self, atom: Atom) -> (u32, Atom) {
        (self.inferred.solution.section(atom), atom)
    }

    /// `^{…}` for the `atoms` of the position `qty`, as far as that holds of every instance.
    fn spelt(&mut self, qty: QTy, atoms: Vec<Atom>) -> String {
        if !self.varies(qty.qual, &atoms)
            || self.audience == Audience::Reader && self.definition.is_none()
        {
            return self.qualifier(&atoms);
        }
        if self.definition.is_some() { self.ticked(qty, atoms) } else { String::new() }
    }

    fn is_inside_alias(&self, qual: Var) -> bool {
        let Inferred { generated, solution, .. } = self.inferred;
        !generated.inside_aliases.is_empty()
            && generated.inside_aliases.contains(&solution.base(qual))
    }

    pub(super) fn is_written(&self, qual: Var) -> bool {
        self.inferred.generated.provenance(self.inferred.solution.origin(qual)).reason
            == Reason::Annotation
    }

    /// `^{…}`, or nothing if an atom cannot be named here.
    pub(super) fn qualifier(&mut self, atoms: &[Atom]) -> String {
        let is_nameable = |&atom: &Atom| {
            atom == Atom::FRESH
                || self.ticks.contains_key(&atom)
                || !matches!(self.names.spelling(atom, Namespace::Terms), Spelling::OutOfScope)
        };
        let is_printed = match self.audience {
            Audience::Source => atoms.iter().all(is_nameable),
            Audience::SourceShapes => false,
            Audience::Reader => true,
        };
        self.is_partial |= !is_printed;
        let mut text = String::new();
        if is_printed {
            text.push_str(if atoms.len() == 1 { "^" } else { "^{" });
            for (index, &atom) in atoms.iter().enumerate() {
                text.push_str(if index > 0 { ", " } else { "" });
                self.push_atom(atom, &mut text);
            }
            text.push_str(if atoms.len() == 1 { "" } else { "}" });
        }
        text
    }

    fn push_atom(&mut self, atom: Atom, out: &mut String) -> Option<()> {
        if atom == Atom::FRESH {
            out.push('♦');
            return Some(());
        }
        if let Some(tick) = self.ticks.get(&atom) {
            _ = write!(out, "'{}", tick.name);
            return Some(());
        }
        let atom = self.inferred.generated.original(atom, &self.inferred.tree);
        match self.names.spelling(atom, Namespace::Terms) {
            Spelling::Named(..) | Spelling::Like(_) => {}
            Spelling::Pending => {
                let name = self.name_for(atom);
                self.names.christen(atom, Namespace::Terms, name);
            }
            Spelling::OutOfScope if self.audience == Audience::Reader => {
                match self.source(atom).and_then(|binder| binder.symbol) {
                    Some(symbol) => out.push_str(self.ast.symbols.name(symbol)),
                    None => out.push_str("_arg"),
                }
                return Some(());
            }
            Spelling::OutOfScope => return None,
        }
        let (name, hidden_by) = self.names.find(atom, Namespace::Terms)?;
        out.push_str(self.names.text(name));
        if hidden_by > 0 {
            _ = write!(out, "@{hidden_by}");
        }
        Some(())
    }

    /// A name for the binder `atom` that nothing else here has.
    pub(super) fn name_for(&mut self, atom: Atom) -> Name {
        let symbol = self.source(atom).and_then(|binder| binder.symbol);
        let own = symbol
            .filter(|_| !self.is_inside_annotation)
            .and_then(|symbol| self.names.take(symbol.into()));
        own.unwrap_or_else(|| {
            match (
                symbol,
                self.names.find(atom, Namespace::Types),
                self.inferred.solution.kind(atom),
            ) {
                (Some(symbol), ..) => self.names.invent(&[self.ast.symbols.name(symbol)]),
                (None, Some((ty, _)), _) => {
                    let initial: String =
                        self.names.text(ty).chars().take(1).flat_map(char::to_lowercase).collect();
                    self.names.invent(&[if initial.chars().all(|c| c.is_ascii_lowercase()) {
                        &initial
                    } else {
                        "q"
                    }])
                }
                (None, None, BinderKind::Parameter) => self.names.invent(&["x", "y", "z"]),
                (None, None, _) => self.names.invent(&["f", "g", "h", "self"]),
            }
        })
    }

    /// A name for the type variable of `atom`, unless it is a quantifier over a qualifier alone.
    pub(super) fn type_name_for(&mut self, atom: Atom, kind: AbsKind) -> Option<Name> {
        let source = self.source(atom);
        match source.and_then(|binder| binder.type_symbol) {
            Some(symbol) => Some(
                self.names
                    .take(symbol.into())
                    .unwrap_or_else(|| self.names.invent(&[self.ast.symbols.name(symbol)])),
            ),
            None if matches!(kind, AbsKind::Optional | AbsKind::Stage)
                || source.is_some_and(|binder| binder.symbol.is_some()) =>
            {
                None
            }
            None => Some(self.names.invent(TYPE_VARIABLES)),
        }
    }

    pub(super) fn qualified(
        &mut self,
        qty: QTy,
        variance: Variance,
        out: &mut String,
    ) -> Option<()> {
        let suffix = self.suffix(qty, variance);
        self.with_suffix(qty.ty, &suffix, variance, out)
    }

    /// The same where a function type needs no parentheses unless it has a qualifier.
    pub(super) fn loosely(&mut self, qty: QTy, variance: Variance, out: &mut String) -> Option<()> {
        let start = out.len();
        self.qualified(qty, variance, out)?;
        let is_function = matches!(self.inferred.generated.types[self.shown(qty.ty)], Ty::Abs(_));
        if is_function && out[start..].starts_with('(') && out.ends_with(')') {
            out.pop();
            out.remove(start);
        }
        Some(())
    }

    pub(super) fn with_suffix(
        &mut self,
        ty: TyId,
        suffix: &str,
        variance: Variance,
        out: &mut String,
    ) -> Option<()> {
        let ty = self.shown(ty);
        match self.inferred.generated.types[ty] {
            Ty::Base(base) => _ = write!(out, "{base:?}"),
            Ty::Top => out.push_str("Top"),
            Ty::Var(atom) => self.type_variable(atom, out)?,
            Ty::Data(data) => self.data(data, variance, out)?,
            Ty::Ref(referent) => {
                out.push_str("Ref[");
                deeper(|| self.loosely(referent, Variance::Invariant, out))?;
                out.push(']');
            }
            Ty::Abs(Abs { kind: AbsKind::Quantifier, parameter, .. })
                if self.audience != Audience::Reader
                    && !self.quantifiers.contains_key(&parameter)
                    && let Some(alias) = self.as_alias(ty, variance) =>
            {
                out.push_str(&alias)
            }
            Ty::Abs(abs) => {
                let mark = self.names.mark();
                out.push('(');
                let printed = deeper(|| match abs.kind {
                    AbsKind::Function => self.function(abs, variance, out),
                    _ => self.forall(abs, variance, out),
                });
                self.names.leave(mark);
                printed?;
                out.push(')');
            }
        }
        out.push_str(suffix);
        Some(())
    }

    /// `ty` without the leading quantifiers that are not printed.
    pub(super) fn shown(&self, mut ty: TyId) -> TyId {
        while let Ty::Abs(abs) = self.inferred.generated.types[ty]
            && abs.kind == AbsKind::Optional
            && (is_dropped(abs, &self.inferred.solution)
                || self
                    .quantifiers
                    .get(&abs.parameter)
                    .is_some_and(|names| names.qualifier.is_none()))
        {
            ty = abs.result.ty;
        }
        // Shapes do not know of a stage, so the source cannot have it.
        let types = &self.inferred.generated.types;
        if self.audience == Audience::Reader { ty } else { types.unstaged(ty) }
    }

    fn type_variable(&mut self, atom: Atom, out: &mut String) -> Option<()> {
        let source = self.source(atom);
        let symbol = source.and_then(|binder| binder.type_symbol);
        let alias = symbol.and_then(|symbol| self.inferred.tree.aliases.get(&symbol));
        let may_be_hidden =
            alias.zip(source).is_some_and(|(alias, binder)| alias.scope.start > binder.span.start);
        match self.names.find(atom, Namespace::Types) {
            Some((name, 0)) if !may_be_hidden => out.push_str(self.names.text(name)),
            _ if self.audience != Audience::Reader => return None,
            Some((name, _)) => out.push_str(self.names.text(name)),
            None => out.push_str(symbol.map_or("_", |symbol| self.ast.symbols.name(symbol))),
        }
        Some(())
    }

    /// The name that the pending binder `atom` has been given, if something has referred to it.
    pub(super) fn given_name(&self, atom: Atom) -> Option<&str> {
        self.names.find(atom, Namespace::Terms).map(|(name, _)| self.names.text(name))
    }

    fn function(&mut self, abs: Abs, variance: Variance, out: &mut String) -> Option<()> {
        let start = out.len();
        self.qualified(abs.domain, variance, out)?;
        let end = out.len();
        if abs.domain.qual != Var::EMPTY
            && matches!(&out[start..], "Int" | "Bool" | "Unit")
            && !self.inferred.solution.is_pure(abs.parameter)
        {
            self.untracked.insert(abs.parameter);
        }
        self.names.enter(abs.this, Namespace::Terms, None);
        self.names.enter(abs.parameter, Namespace::Terms, None);
        out.push_str(" => ");
        let rest = out.len();
        self.loosely(abs.result, variance, out)?;
        let is_unit = abs.domain == QTy { ty: TyId::base(Base::Unit), qual: Var::EMPTY }
            || &out[start..end] == "Unit";
        let is_closed = out[start..end].ends_with(')');
        let is_bare_tuple =
            is_closed && matches!(self.inferred.generated.types[abs.domain.ty], Ty::Data(_));
        let this = self.given_name(abs.this);
        if this.is_none() && !is_unit && self.joins(abs, rest, out) {
            let parameter = self.given_name(abs.parameter).map(|name| format!("{name}: "));
            let domain = &out[start..end];
            let domain =
                if is_closed && !is_bare_tuple { &domain[1..domain.len() - 1] } else { domain };
            let list = format!("({}{domain}, ", parameter.unwrap_or_default());
            out.replace_range(start..=rest, &list);
            return Some(());
        }
        match self.given_name(abs.parameter) {
            None if is_unit => out.replace_range(start..end, "()"),
            None if (this.is_none() || is_closed) && !is_bare_tuple => {}
            parameter => {
                out.insert(end, ')');
                out.insert_str(
                    start,
                    &parameter.map_or("(".into(), |parameter| format!("({parameter}: ")),
                );
            }
        }
        out.insert_str(start, this.unwrap_or_default());
        Some(())
    }

    /// Whether the result of `abs`, printed from `rest` on, is a function whose parameters can go on in
    /// the same list. If so, they are put into parentheses.
    fn joins(&self, abs: Abs, rest: usize, out: &mut String) -> bool {
        let types = &self.inferred.generated.types;
        let is_function =
            matches!(types[abs.result.ty], Ty::Abs(it) if it.kind == AbsKind::Function);
        let mut depth = 0;
        let arrow = out[rest..].char_indices().find(|&(_, c)| {
            depth += i32::from(matches!(c, '(' | '[')) - i32::from(matches!(c, ')' | ']'));
            depth == 0 && c == '='
        });
        let Some(end) = arrow.map(|(at, _)| rest + at - 1).filter(|_| is_function) else {
            return false;
        };
        let list = &out[rest..end];
        let is_list = list.starts_with('(') && list.ends_with(')');
        if list == "()" || !is_list && list.ends_with(')') {
            return false;
        }
        if !is_list {
            out.insert(end, ')');
            out.insert(rest, '(');
        }
        true
    }

    /// A definition's quantifiers are printed as one list.
    fn forall(&mut self, first: Abs, variance: Variance, out: &mut String) -> Option<()> {
        let Inferred { generated, solution, .. } = self.inferred;
        let is_leading = |abs: Abs| solution.role(abs.result.qual) == Some(Role::Partial(None));
        let (mut last, mut parameters) = (first, Vec::new());
        loop {
            let mut bound = String::new();
            let suffix = self.suffix(last.domain, variance);
            self.with_suffix(last.domain.ty, &suffix, variance, &mut bound)?;
            self.enter_quantifier(last);
            parameters.push((last, bound));
            match generated.types[self.shown(last.result.ty)] {
                Ty::Abs(next) if next.kind != AbsKind::Function && is_leading(last) => last = next,
                _ => break,
            }
        }
        // Here the self-reference stands for what the definition captures, which may be nothing.
        let mut atoms = self.atoms(last.result.qual);
        if is_leading(last) && solution.is_pure(first.this) {
            atoms.retain(|&atom| atom != last.this);
        }
        self.names.enter(last.this, Namespace::Terms, None);
        let mut result = String::new();
        let is_base = generated.types.is_plain(last.result.ty);
        let suffix = if is_base {
            self.suffix(last.result, variance)
        } else {
            self.spelt(last.result, atoms)
        };
        self.with_suffix(last.result.ty, &suffix, variance, &mut result)?;
        let list: Vec<_> =
            parameters.into_iter().map(|(abs, bound)| self.type_parameter(abs, &bound)).collect();
        _ = write!(
            out,
            "forall {}[{}] => {result}",
            self.given_name(last.this).unwrap_or_default(),
            list.join(", ")
        );
        Some(())
    }

    fn enter_quantifier(&mut self, abs: Abs) {
        let known = self.quantifiers.get(&abs.parameter).copied();
        let ty =
            known.map_or_else(|| self.type_name_for(abs.parameter, abs.kind), |known| known.ty);
        if ty.is_some() {
            self.names.enter(abs.parameter, Namespace::Types, ty);
        }
        match known {
            Some(Quantifier { qualifier: None, .. }) => {}
            Some(Quantifier { qualifier, .. }) => {
                self.names.enter(abs.parameter, Namespace::Terms, qualifier)
            }
            None if ty.is_some() => self.names.enter(abs.parameter, Namespace::Terms, None),
            None => {
                let name = self.qualifier_name_for(abs.parameter);
                self.names.enter(abs.parameter, Namespace::Terms, Some(name));
            }
        }
    }

    /// A name for a quantifier that has no type variable to be named after.
    pub(super) fn qualifier_name_for(&mut self, atom: Atom) -> Name {
        if self.source(atom).is_some_and(|binder| binder.symbol.is_some()) {
            self.name_for(atom)
        } else {
            self.names.invent(QUALIFIER_VARIABLES)
        }
    }

    /// `X^x <: bound`, without the parts that say nothing. The quantifier is in scope.
    pub(super) fn type_parameter(&self, abs: Abs, bound: &str) -> String {
        let ty =
            self.names.find(abs.parameter, Namespace::Types).map(|(name, _)| self.names.text(name));
        match (ty, self.given_name(abs.parameter)) {
            (Some(ty), None) if abs.domain.ty == TyId::top() => ty.into(),
            (Some(ty), None) => format!("{ty} <: {bound}"),
            (None, Some(qualifier)) if bound == "Top^♦" => format!("^{qualifier}"),
            (ty, qualifier) => {
                format!("{}^{} <: {bound}", ty.unwrap_or_default(), qualifier.unwrap_or("_"))
            }
        }
    }
}
