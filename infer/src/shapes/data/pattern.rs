//! The shapes of patterns, and `val` with a pattern.

use reach_core::Base;
use rustc_hash::FxHashMap;

use super::tree::{Case, Data, Head};
use crate::base::index::Id;
use crate::shapes::Shaper;
use crate::shapes::names::{Meaning, Namespace};
use crate::shapes::tree::{BinderId, BinderKind, NodeId, Shape, ShapeId, Statement};
use crate::syntax::ast::{self, ExprId, ExprKind, PatternKind, Placement, StatementKind, Symbol};
use crate::{Code, Diagnostic, Span, deeper};

/// A pattern with its names resolved.
pub(super) struct Pattern {
    pub kind: Kind,
    pub shape: ShapeId,
    pub span: Span,
}

pub(super) enum Kind {
    /// A variable, or `_`.
    Any(Option<Symbol>),
    Test(Test, Vec<Pattern>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Test {
    Case(Case),
    Bool(bool),
    Int(i64),
}

impl<'a> Shaper<'a> {
    /// `pattern`, for a value of `shape`.
    pub(super) fn pattern(&mut self, pattern: &ast::Pattern, shape: ShapeId) -> Pattern {
        let span = pattern.span;
        let mut literal = |base, kind| {
            self.subsume(shape, ShapeId::base(base), span);
            kind
        };
        let kind = match pattern.kind {
            PatternKind::Unit => literal(Base::Unit, Kind::Any(None)),
            PatternKind::Bool(it) => literal(Base::Bool, Kind::Test(Test::Bool(it), Vec::new())),
            PatternKind::Int(it) => literal(Base::Int, Kind::Test(Test::Int(it), Vec::new())),
            PatternKind::Name(ast::Binder { symbol: Some(symbol), .. })
                if self.is_constructor(symbol) =>
            {
                self.constructor_pattern(ast::Name { symbol, span }, &[], shape, span)
            }
            PatternKind::Name(name) => Kind::Any(name.symbol),
            PatternKind::Constructor(name, ref parts) => {
                self.constructor_pattern(name, parts, shape, span)
            }
            PatternKind::Tuple(ref parts) => {
                let tuple = match self.expose(shape) {
                    Shape::Data(Head::Tuple, list)
                        if self.tree.lists[list].len() == parts.len() =>
                    {
                        shape
                    }
                    _ => {
                        let components = parts.iter().map(|_| self.unknown()).collect();
                        self.data_shape(Head::Tuple, components)
                    }
                };
                self.case_pattern(Case::only(Head::Tuple), tuple, parts, shape, span)
            }
        };
        Pattern { kind, shape, span }
    }

    /// A name with a capital is never a variable, so that a misspelt constructor is no catch-all.
    fn is_constructor(&self, symbol: Symbol) -> bool {
        self.case_of(symbol).is_some()
            || self.ast.symbols.name(symbol).starts_with(char::is_uppercase)
    }

    fn constructor_pattern(
        &mut self,
        name: ast::Name,
        parts: &[ast::Pattern],
        shape: ShapeId,
        span: Span,
    ) -> Kind {
        let Some(case @ Case { head: Head::Declared(id), .. }) = self.case_of(name.symbol) else {
            match self.names.find(Namespace::Values, name.symbol, 0) {
                Some(&Meaning::Value(binder)) if self.states[binder].is_broken => {
                    self.failed = true
                }
                _ => self.report(self.unknown_constructor(name)),
            }
            return Kind::Any(None);
        };
        let declared = self.tree.constructor(case).map(|it| (it.span, it.fields.len()));
        self.tree.type_uses.extend(declared.map(|(declared, _)| (name.span, declared)));
        if declared.is_some_and(|(_, count)| count != parts.len()) {
            self.wrong_count(case, parts.len(), span);
            return Kind::Any(None);
        }
        let data = self.instance(id, Some(shape));
        self.case_pattern(case, data, parts, shape, span)
    }

    fn unknown_constructor(&self, ast::Name { symbol, span }: ast::Name) -> Diagnostic {
        let name = self.ast.symbols.name(symbol);
        let message = format!("cannot find the constructor `{name}` in this scope");
        let error = Diagnostic::new(Code::Unbound, message, span, "not declared here");
        let constructors = self.tree.declarations.iter().flat_map(|(_, it)| &it.constructors);
        let known = constructors.filter(|it| self.case_of(it.symbol).is_some());
        match crate::base::spelling::nearest(name, known.map(|it| self.ast.symbols.name(it.symbol)))
        {
            Some(near) => error.help(
                format!("did you mean `{near}`?"),
                vec![crate::Edit { span, text: near.into() }],
            ),
            None => error.note("a variable in a pattern does not start with a capital"),
        }
    }

    /// The pattern takes values of the shape `own`, and is given one of `shape`.
    fn case_pattern(
        &mut self,
        case: Case,
        own: ShapeId,
        parts: &[ast::Pattern],
        shape: ShapeId,
        span: Span,
    ) -> Kind {
        let reported = self.diagnostics.len();
        self.subsume(shape, own, span);
        if let [mismatch] = &self.diagnostics[reported..]
            && mismatch.message == "mismatched types"
        {
            let label =
                format!("this takes `{}`, and the value is `{}`", self.show(own), self.show(shape));
            self.diagnostics[reported].labels[0].message = label;
        }
        let fields = self.field_shapes(case, own, span);
        let part = |(part, field)| deeper(|| self.pattern(part, field));
        Kind::Test(Test::Case(case), parts.iter().zip(fields).map(part).collect())
    }

    pub(super) fn require_distinct(&mut self, pattern: &ast::Pattern) {
        let mut seen = FxHashMap::default();
        for ast::Binder { symbol, span } in pattern.names() {
            if let Some(symbol) = symbol.filter(|&symbol| !self.is_constructor(symbol))
                && let Some(first) = seen.insert(symbol, span)
            {
                let message =
                    format!("`{}` is bound twice in this pattern", self.ast.symbols.name(symbol));
                let error = Diagnostic::new(Code::Type, message, span, "bound again here");
                self.report(error.label(first, "first bound here"));
            }
        }
    }

    /// `val pattern = init`, as one `val` for each of its names. If this fails, the caller
    /// abandons the statement.
    pub(in crate::shapes) fn destructure(
        &mut self,
        pattern: &ast::Pattern,
        init: ExprId,
        out: &mut Vec<Statement>,
    ) {
        let mut names = Vec::new();
        self.require_distinct(pattern);
        self.bind_parts(pattern, init, &mut names, out);
        names.into_iter().for_each(|binder| self.declare(binder));
    }

    /// What `id` is inside any braces that hold one expression and end no lifetime.
    pub(super) fn without_braces(&self, id: ExprId) -> &'a ExprKind {
        let exprs = &self.ast.exprs;
        let mut inner = id;
        while let ExprKind::Block(body) = &exprs[inner].kind
            && let [ast::Statement { kind: StatementKind::Expr(only), .. }] = body[..]
        {
            inner = only;
        }
        // An expression's parts come just before it.
        let parts = (0..id.index()).rev().map(|index| &exprs[ExprId::new(index)]);
        let mut parts = parts.take_while(|part| exprs[id].span.contains(part.span));
        let is_scoped = |part: &ast::Expr| {
            matches!(part.kind, ExprKind::NewRef { placement: Placement::Scoped, .. })
        };
        &exprs[if inner != id && parts.any(is_scoped) { id } else { inner }].kind
    }

    /// A tuple that is taken apart where it is written is never built.
    fn bind_parts(
        &mut self,
        pattern: &ast::Pattern,
        init: ExprId,
        names: &mut Vec<BinderId>,
        out: &mut Vec<Statement>,
    ) {
        if let (PatternKind::Tuple(parts), ExprKind::Tuple(values)) =
            (&pattern.kind, self.without_braces(init))
            && parts.len() == values.len()
        {
            for (part, &value) in parts.iter().zip(values) {
                deeper(|| self.bind_parts(part, value, names, out));
            }
            return;
        }
        let mut value = self.expr(init, None);
        if !matches!(pattern.kind, PatternKind::Name(_)) {
            value = self.instantiate(value);
        }
        let pattern = self.pattern(pattern, self.tree.nodes[value].shape);
        if !self.failed {
            self.bind_value(&pattern, value, names, out);
        }
    }

    fn bind_value(
        &mut self,
        pattern: &Pattern,
        value: NodeId,
        names: &mut Vec<BinderId>,
        out: &mut Vec<Statement>,
    ) {
        let parts = match pattern.kind {
            Kind::Any(symbol) => {
                let binder = self.binder(BinderKind::Pattern, symbol, pattern.span, pattern.shape);
                names.push(binder);
                return self.push_val(binder, value, out);
            }
            Kind::Test(Test::Case(case), ref parts) if self.cases(case.head) == 1 => parts,
            Kind::Test(..) => {
                let message = "the pattern of a `val` has to take every value";
                let error =
                    Diagnostic::new(Code::Type, message, pattern.span, "this may not match");
                return self.report(error.help("use a `match`", Vec::new()));
            }
        };
        let (span, mut bindings) = (self.tree.nodes[value].span, Vec::new());
        let whole = self.variable_for(value, &mut bindings);
        bindings.into_iter().for_each(|(binder, value)| self.push_val(binder, value, out));
        for (index, part) in parts.iter().enumerate() {
            if !matches!(part.kind, Kind::Any(None)) {
                let owner = self.use_of(whole, span);
                let field = self.data_node(Data::Field(owner, index), part.shape, part.span);
                deeper(|| self.bind_value(part, field, names, out));
            }
        }
    }

    /// How many constructors there are.
    pub(super) fn cases(&self, head: Head) -> usize {
        match head {
            Head::Tuple => 1,
            Head::Declared(id) => self.tree.declarations[id].constructors.len(),
        }
    }
}
