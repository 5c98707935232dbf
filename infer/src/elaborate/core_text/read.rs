//! From the syntax tree of a core program to its terms. Nothing is inferred.

use reach_core::{
    Base, Block, ConstructorId, DataId, Function, Placement, Sort, Statement, Term, TermId, Var,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::Namespace;
use crate::base::index::Id;
use crate::elaborate::named::{NamedCore, Spelling, VarName};
use crate::syntax::ast::{self, Ast, Binder, ExprId, ExprKind, ListKind, StatementKind, Symbol};
use crate::{Code, Diagnostic, Span, deeper};

/// The core program that `ast` spells out, or every reason why it is not one, in source order.
pub(crate) fn read(ast: &Ast) -> Result<NamedCore, Vec<Diagnostic>> {
    let mut reader = Reader {
        ast,
        core: NamedCore::default(),
        visible: vec![[None; 2]; ast.symbols.len()],
        hidden: Vec::new(),
        inside_type: Vec::new(),
        data: FxHashMap::default(),
        constructors: FxHashMap::default(),
        unbound: FxHashSet::default(),
        errors: Vec::new(),
    };
    reader.core.program.body = reader.block(&ast.body);
    reader.errors.sort_by_key(|error| error.labels[0].span.start);
    if reader.errors.is_empty() { Ok(reader.core) } else { Err(reader.errors) }
}

/// After an error it goes on with a stand-in, to find the other errors.
pub(super) struct Reader<'a> {
    pub ast: &'a Ast,
    pub core: NamedCore,
    /// What each symbol means, by [`Namespace`].
    visible: Vec<[Option<Var>; 2]>,
    /// The earlier meanings, to be put back when a scope ends.
    hidden: Vec<(Symbol, Namespace, Option<Var>)>,
    /// The binders in scope that belong to the type being read, outermost first.
    pub inside_type: Vec<Var>,
    /// What a name means if no variable has it.
    pub data: FxHashMap<Symbol, DataId>,
    pub constructors: FxHashMap<Symbol, ConstructorId>,
    /// The unknown names reported so far.
    unbound: FxHashSet<Symbol>,
    errors: Vec<Diagnostic>,
}

impl Reader<'_> {
    fn block(&mut self, body: &[ast::Statement]) -> Block {
        let (body, result) = match body {
            [rest @ .., ast::Statement { kind: StatementKind::Expr(last), .. }] => {
                (rest, Some(*last))
            }
            _ => (body, None),
        };
        self.in_scope(|reader| Block {
            statements: body.iter().filter_map(|statement| reader.statement(statement)).collect(),
            result: result.map(|result| reader.term(result)),
        })
    }

    fn statement(&mut self, statement: &ast::Statement) -> Option<Statement> {
        let ast = self.ast;
        match statement.kind {
            StatementKind::Val { ref names, annotation, init } => {
                if let Some(second) = names.get(1) {
                    self.not_core(second.span, "a `val` has one name", "a second name");
                }
                let statement = self.val(names[0], annotation, init);
                for &name in &names[1..] {
                    self.bind(Some(name), None);
                }
                self.core.vals.push((names[0].span, statement.var()));
                Some(statement)
            }
            StatementKind::Def(function) => {
                let ExprKind::Function(head) = &ast.exprs[function].kind else { return None };
                let init = self.term(function);
                let var = self.bind(head.name, None);
                self.core.vals.extend(head.name.map(|name| (name.span, var)));
                Some(Statement::Val(var, init))
            }
            StatementKind::Data(ref group) => {
                self.declarations(group);
                None
            }
            StatementKind::Defs(_) | StatementKind::Destructure(..) => {
                let rule = "a statement defines one name";
                self.not_core(statement.span, rule, "`and def` and `val` patterns are not core");
                self.unbound
                    .extend(ast.defined_by(&statement.kind).iter().flat_map(|it| it.symbol));
                None
            }
            StatementKind::Expr(expr) => {
                let init = self.term(expr);
                Some(Statement::Val(self.bind(None, None), init))
            }
            StatementKind::Alias { name, .. } => {
                self.not_core(statement.span, "there are no type aliases", "an alias");
                self.unbound.extend(name.symbol);
                None
            }
            StatementKind::Broken(_) => {
                self.not_core(statement.span, "every statement is whole", "this one is not");
                None
            }
        }
    }

    fn val(&mut self, name: Binder, annotation: Option<ast::TypeId>, init: ExprId) -> Statement {
        if let ExprKind::NewRef { referent, init, placement: ast::Placement::Scoped } =
            self.ast.exprs[init].kind
            && annotation.is_none()
        {
            let content = self.ascribed(init, referent);
            return Statement::Scoped(self.bind(Some(name), None), content);
        }
        let init = self.ascribed(init, annotation);
        Statement::Val(self.bind(Some(name), None), init)
    }

    /// `(expr : annotation)`, or `expr` if there is no annotation.
    fn ascribed(&mut self, expr: ExprId, annotation: Option<ast::TypeId>) -> TermId {
        let term = self.term(expr);
        let Some(annotation) = annotation else { return term };
        let ty = self.qualified_type(annotation);
        self.add(Term::Ascribe(term, Box::new(ty)), self.ast.exprs[expr].span)
    }

    pub fn term(&mut self, id: ExprId) -> TermId {
        let expr = &self.ast.exprs[id];
        if let Some(term) = deeper(|| self.data_term(id)) {
            self.core.spans.push(expr.span);
            return self.core.program.add_data(term);
        }
        let term = deeper(|| self.level(&expr.kind, expr.span));
        self.add(term, expr.span)
    }

    fn level(&mut self, kind: &ExprKind, span: Span) -> Term {
        match *kind {
            ExprKind::Unit => Term::Unit,
            ExprKind::Bool(value) => Term::Bool(value),
            ExprKind::Int(value) => Term::Int(value),
            ExprKind::Name(symbol) => {
                self.resolve(symbol, Namespace::Term, span).map_or(Term::Unit, Term::Var)
            }
            ExprKind::Block(ref body) => Term::Block(Box::new(self.block(body))),
            ExprKind::Ascribe(expr, ty) => {
                Term::Ascribe(self.term(expr), Box::new(self.qualified_type(ty)))
            }
            ExprKind::Function(ref function) => self.function(function, span).unwrap_or(Term::Unit),
            ExprKind::If { condition, then, otherwise } => {
                let (condition, then) = (self.term(condition), self.term(then));
                let otherwise = match otherwise {
                    Some(otherwise) => self.term(otherwise),
                    None => self.add(Term::Unit, span),
                };
                Term::If(condition, then, otherwise)
            }
            ExprKind::Unary(op, operand) => Term::Unary(op, self.term(operand)),
            ExprKind::Binary(op, left, right) => {
                Term::Binary(op, self.term(left), self.term(right))
            }
            ExprKind::Deref(cell) => Term::Deref(self.term(cell)),
            ExprKind::Assign(cell, content) => Term::Assign(self.term(cell), self.term(content)),
            ExprKind::Call(callee, ref arguments) => {
                if let Some(&second) = arguments.get(1) {
                    let span = self.ast.exprs[second].span;
                    self.not_core(span, "a call has one argument", "give this its own `(…)`");
                }
                Term::App(self.term(callee), self.term(arguments[0]))
            }
            ExprKind::TypeApply(callee, ref arguments) => {
                if arguments.len() > 1 {
                    let label = "give each argument its own `[…]`";
                    self.not_core(span, "a type application has one argument", label);
                }
                Term::TypeApp(self.term(callee), Box::new(self.type_argument(&arguments[0])))
            }
            ExprKind::NewRef { referent, init, placement } => {
                let placement = match placement {
                    ast::Placement::Fresh => Placement::Fresh,
                    ast::Placement::At(proxy) => Placement::At(self.term(proxy)),
                    ast::Placement::Scoped => {
                        let rule = "`scoped` is the whole initialiser of an unannotated `val`";
                        self.not_core(span, rule, "give this a `val` of its own");
                        Placement::Fresh
                    }
                };
                Term::NewRef(self.ascribed(init, referent), placement)
            }
            ExprKind::While(..) => {
                self.not_core(span, "a loop is a recursive function", "this is a `while`");
                Term::Unit
            }
            ExprKind::Tuple(_) | ExprKind::Field(..) | ExprKind::Match(..) => {
                unreachable!("`data_term` reads these")
            }
        }
    }

    /// The function's name is in scope in its result type and its body only.
    fn function(&mut self, function: &ast::Function, span: Span) -> Option<Term> {
        let (Some(name), [list]) = (function.name, &function.lists[..]) else {
            match function.lists.get(1) {
                Some(second) => {
                    self.not_core(second.span, "a function has one list", "a second list");
                }
                None => self.not_core(span, "every function is a `fun` or a `def`", "a lambda"),
            }
            return None;
        };
        let parameter = match &list.kind {
            ListKind::Types(parameters) => self.type_parameter(parameters, list.span)?,
            ListKind::Terms(parameters) => match parameters[..] {
                [] => Parameter::term(None, self.untracked(Base::Unit)),
                [ast::Parameter { name, annotation: Some(ty) }] => {
                    Parameter::term(Some(name), self.qualified_type(ty))
                }
                [ast::Parameter { name, annotation: None }] => {
                    self.not_core(name.span, "a parameter's type is written", "this has none");
                    return None;
                }
                _ => return self.several_parameters(list.span),
            },
        };
        let capture = function.capture.as_ref().map(|q| self.qualifier(q)).unwrap_or_default();
        let Some(result) = function.result else {
            let head = name.span.to(list.span);
            self.not_core(head, "a function's result type is written", "this has none");
            return None;
        };
        Some(Term::Fun(Box::new(self.in_scope(|reader| Function {
            sort: parameter.sort,
            this: reader.bind(Some(name), None),
            parameter: reader.bind(parameter.name, parameter.type_name),
            domain: parameter.domain,
            capture,
            result: reader.qualified_type(result),
            body: reader.term(function.body),
        }))))
    }

    fn add(&mut self, term: Term, span: Span) -> TermId {
        self.core.spans.push(span);
        self.core.program.add(term)
    }

    /// A new variable, visible until the current scope ends.
    pub fn bind(&mut self, name: Option<Binder>, type_name: Option<Binder>) -> Var {
        let var = Var(self.core.names.len() as u32);
        let [term, ty] =
            [(name, Namespace::Term), (type_name, Namespace::Type)].map(|(binder, namespace)| {
                let Some(symbol) = binder.and_then(|binder| binder.symbol) else {
                    return Spelling::Anonymous;
                };
                let earlier = self.visible[symbol.index()][namespace as usize].replace(var);
                self.hidden.push((symbol, namespace, earlier));
                Spelling::Source(symbol)
            });
        self.core.names.push(VarName { term, ty });
        var
    }

    /// Lets a declaration or a constructor take over `symbol` from any variable.
    pub fn hide(&mut self, symbol: Symbol, namespace: Namespace) {
        let earlier = self.visible[symbol.index()][namespace as usize].take();
        self.hidden.push((symbol, namespace, earlier));
    }

    pub fn is_variable(&self, symbol: Symbol, namespace: Namespace) -> bool {
        self.visible[symbol.index()][namespace as usize].is_some()
    }

    pub fn report(&mut self, error: Diagnostic) {
        self.errors.push(error);
    }

    pub fn in_scope<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.hidden.len();
        let result = read(self);
        for (symbol, namespace, earlier) in self.hidden.drain(outer..).rev() {
            self.visible[symbol.index()][namespace as usize] = earlier;
        }
        result
    }

    pub fn resolve(&mut self, symbol: Symbol, namespace: Namespace, span: Span) -> Option<Var> {
        let var = self.visible[symbol.index()][namespace as usize];
        if var.is_none() && self.unbound.insert(symbol) {
            let what = if namespace == Namespace::Type { "the type " } else { "" };
            let message = format!("cannot find {what}`{}`", self.ast.symbols.name(symbol));
            self.errors.push(Diagnostic::new(Code::Unbound, message, span, "not in scope here"));
        }
        var
    }

    pub fn several_parameters<T>(&mut self, list: Span) -> Option<T> {
        self.not_core(list, "a list has at most one parameter", "this has more");
        None
    }

    /// Reports something that is in the language, and not in its core subset.
    pub fn not_core(&mut self, span: Span, rule: &str, label: &str) {
        let error =
            Diagnostic::new(Code::Syntax, format!("in a core program, {rule}"), span, label);
        self.errors.push(error.note("`infer --emit core` prints the core of any accepted program"));
    }
}

/// The parameter of a function, a function type or a quantifier, before it is in scope.
pub(super) struct Parameter {
    pub sort: Sort,
    pub name: Option<Binder>,
    pub type_name: Option<Binder>,
    pub domain: reach_core::QType,
}

impl Parameter {
    pub fn term(name: Option<Binder>, domain: reach_core::QType) -> Self {
        Self { sort: Sort::Term, name, type_name: None, domain }
    }
}
