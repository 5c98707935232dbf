//! The syntax tree. It keeps enough positions to annotate the text by insertion alone.

use reach_core::{Base, BinaryOp, UnaryOp};
use rustc_hash::FxBuildHasher;
use string_interner::backend::StringBackend;
use string_interner::symbol::SymbolU32;
use string_interner::{StringInterner, Symbol as _};

use crate::Span;
use crate::base::index::{Id, Table, id};
use crate::base::links::FileId;

id!(ExprId);
id!(TypeId);
id!(
    /// A name, in Unicode normal form C.
    Symbol
);

/// A parsed file, or several that are linked.
#[derive(Debug, Default)]
pub(crate) struct Ast {
    pub body: Vec<Statement>,
    pub exprs: Table<ExprId, Expr>,
    pub types: Table<TypeId, Type>,
    pub symbols: Symbols,
    /// Empty if there is no import. Otherwise the program's own file is the last.
    pub files: Vec<File>,
}

impl Ast {
    /// The statements of the program's own file.
    pub(crate) fn own_body(&self) -> &[Statement] {
        &self.body[self.files.last().map_or(0, |own| own.statements.start)..]
    }
}

#[derive(Debug)]
pub(crate) struct File {
    pub span: Span,
    pub imports: Vec<Import>,
    /// Its part of [`Ast::body`].
    pub statements: std::ops::Range<usize>,
}

/// `import "path" as prefix`.
#[derive(Debug)]
pub(crate) struct Import {
    /// With its quotes.
    pub path: Span,
    /// A name that is imported under a prefix is the one symbol `prefix.name`.
    pub prefix: Option<Symbol>,
    /// Known only in a linked text.
    pub file: Option<FileId>,
}

/// Every name that occurs in a file.
#[derive(Clone, Debug)]
pub(crate) struct Symbols(StringInterner<StringBackend<SymbolU32>, FxBuildHasher>);

impl Default for Symbols {
    fn default() -> Self {
        Self(StringInterner::new())
    }
}

impl Symbols {
    pub(crate) fn intern(&mut self, name: &str) -> Symbol {
        Symbol::new(self.0.get_or_intern(name).to_usize())
    }

    pub(crate) fn find(&self, name: &str) -> Option<Symbol> {
        self.0.get(name).map(|symbol| Symbol::new(symbol.to_usize()))
    }

    pub(crate) fn name(&self, symbol: Symbol) -> &str {
        let name = SymbolU32::try_from_usize(symbol.index()).and_then(|it| self.0.resolve(it));
        name.expect("the symbol is from this table")
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }
}

/// A name where it is bound.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Binder {
    /// `None` for `_`.
    pub symbol: Option<Symbol>,
    pub span: Span,
}

/// A name that cannot be `_`: that of a declaration, a constructor or a field.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

impl From<Name> for Binder {
    fn from(Name { symbol, span }: Name) -> Self {
        Self { symbol: Some(symbol), span }
    }
}

#[derive(Debug)]
pub(crate) struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum StatementKind {
    Val {
        names: Vec<Binder>,
        annotation: Option<TypeId>,
        init: ExprId,
    },
    /// The expression is a [`Function`] whose name is the one defined.
    Def(ExprId),
    /// Two or more such functions, joined by `and`.
    Defs(Vec<ExprId>),
    /// `val pattern = init`.
    Destructure(Box<Pattern>, ExprId),
    /// One or more declarations, joined by `and`.
    Data(Vec<Declaration>),
    Alias {
        name: Binder,
        parameters: Vec<Binder>,
        body: TypeId,
    },
    Expr(ExprId),
    /// A statement with a syntax error, and the names (of values or an alias) that it was to define.
    Broken(Vec<Binder>),
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    /// Without any parentheses around the expression itself.
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Unit,
    Bool(bool),
    Int(i64),
    Name(Symbol),
    Block(Vec<Statement>),
    Ascribe(ExprId, TypeId),
    Function(Box<Function>),
    If {
        condition: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
    },
    Unary(UnaryOp, ExprId),
    Binary(BinaryOp, ExprId, ExprId),
    Deref(ExprId),
    Assign(ExprId, ExprId),
    /// One argument list. `f()` has one argument, a `Unit` that spans the parentheses.
    Call(ExprId, Vec<ExprId>),
    TypeApply(ExprId, Vec<TypeArgument>),
    /// `new Ref[referent](init)`. In `new Ref()` the `init` is a `Unit` that spans the
    /// parentheses, and in `new Ref(e: Q)` it is an `Ascribe`.
    NewRef {
        referent: Option<TypeId>,
        init: ExprId,
        placement: Placement,
    },
    Tuple(Vec<ExprId>),
    Field(ExprId, Name),
    Match(ExprId, Vec<Arm>),
    /// The test, and a `Block`.
    While(ExprId, ExprId),
}

/// `data name[parameters] = constructors`. A record has one constructor, with its own name.
#[derive(Debug)]
pub(crate) struct Declaration {
    pub name: Name,
    /// Each is a type or a qualifier, never both, and has no bound.
    pub parameters: Vec<TypeParameter>,
    pub constructors: Vec<Constructor>,
    /// From its name on.
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Constructor {
    pub name: Name,
    pub fields: Vec<Field>,
}

#[derive(Debug)]
pub(crate) struct Field {
    pub name: Name,
    pub ty: TypeId,
}

#[derive(Debug)]
pub(crate) struct Arm {
    pub pattern: Pattern,
    /// Anything but one expression is a `Block` that has no braces.
    pub body: ExprId,
}

#[derive(Debug)]
pub(crate) struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum PatternKind {
    /// `_`, a variable, or a constructor without fields.
    Name(Binder),
    Constructor(Name, Vec<Pattern>),
    Tuple(Vec<Pattern>),
    Unit,
    Bool(bool),
    Int(i64),
}

impl Pattern {
    /// Its names that have no parentheses, from left to right. Some may be constructors.
    pub(crate) fn names(&self) -> Vec<Binder> {
        let (mut names, mut pending) = (Vec::new(), vec![self]);
        while let Some(pattern) = pending.pop() {
            match &pattern.kind {
                PatternKind::Name(name) => names.push(*name),
                PatternKind::Constructor(_, parts) | PatternKind::Tuple(parts) => {
                    pending.extend(parts.iter().rev());
                }
                PatternKind::Unit | PatternKind::Bool(_) | PatternKind::Int(_) => {}
            }
        }
        names
    }
}

impl Ast {
    /// The names that `statement` defines. Declarations come before their constructors.
    pub(crate) fn defined_by(&self, statement: &StatementKind) -> Vec<Binder> {
        let name = |&id: &ExprId| match &self.exprs[id].kind {
            ExprKind::Function(function) => function.name,
            _ => None,
        };
        match statement {
            StatementKind::Val { names, .. } | StatementKind::Broken(names) => names.clone(),
            StatementKind::Def(function) => name(function).into_iter().collect(),
            StatementKind::Defs(functions) => functions.iter().filter_map(name).collect(),
            StatementKind::Destructure(pattern, _) => pattern.names(),
            StatementKind::Alias { name, .. } => vec![*name],
            StatementKind::Data(group) => {
                let constructors = group.iter().flat_map(|it| &it.constructors).map(|it| it.name);
                group.iter().map(|it| it.name).chain(constructors).map(Binder::from).collect()
            }
            StatementKind::Expr(_) => Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Placement {
    Fresh,
    At(ExprId),
    Scoped,
}

/// A `def`, a `fun` or a lambda.
#[derive(Debug)]
pub(crate) struct Function {
    /// `None` for a lambda, which has one list and neither capture set nor result type.
    pub name: Option<Binder>,
    pub lists: Vec<List>,
    pub capture: Option<Box<Qualifier>>,
    pub result: Option<TypeId>,
    pub body: ExprId,
}

impl Function {
    /// It takes one list of types, and nothing else.
    pub(crate) fn is_type_abstraction(&self) -> bool {
        matches!(self.lists[..], [List { kind: ListKind::Types(_), .. }])
    }
}

#[derive(Debug)]
pub(crate) struct List {
    pub kind: ListKind,
    /// With its brackets. The list of `x => …` has none, so it spans what its parameter does.
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum ListKind {
    /// Empty for `()`.
    Terms(Vec<Parameter>),
    Types(Vec<TypeParameter>),
}

#[derive(Debug)]
pub(crate) struct Parameter {
    pub name: Binder,
    pub annotation: Option<TypeId>,
}

/// `X^x <: Q`, of which at least one name is there.
#[derive(Debug)]
pub(crate) struct TypeParameter {
    pub ty: Option<Binder>,
    pub qualifier: Option<Binder>,
    pub bound: Option<TypeId>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum TypeArgument {
    Type(TypeId),
    /// `^q`.
    Qualifier(Qualifier),
}

#[derive(Debug)]
pub(crate) struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum TypeKind {
    Base(Base),
    Top,
    /// A type variable, or an alias or a declaration with its arguments.
    Named(Symbol, Vec<TypeId>),
    /// `^q`, which is only ever one of those arguments.
    Qualifier(Qualifier),
    Tuple(Vec<TypeId>),
    Ref(TypeId),
    Parenthesized(TypeId),
    Qualified(TypeId, Qualifier),
    Function(Box<FunctionType>),
    Forall(Box<ForallType>),
}

#[derive(Debug)]
pub(crate) struct FunctionType {
    pub this: Option<Binder>,
    /// Empty for `() => …`.
    pub parameters: Vec<(Option<Binder>, TypeId)>,
    /// The parentheses of the parameter list. `A => B` has none; `(A) => B` has.
    pub parentheses: Option<Span>,
    pub result: TypeId,
}

#[derive(Debug)]
pub(crate) struct ForallType {
    pub this: Option<Binder>,
    pub parameters: Vec<TypeParameter>,
    pub brackets: Span,
    pub result: TypeId,
}

#[derive(Debug)]
pub(crate) struct Qualifier {
    pub atoms: Vec<Atom>,
    /// From the `^` on.
    pub span: Span,
}

impl Qualifier {
    pub(crate) fn is_star(&self) -> bool {
        matches!(self.atoms[..], [Atom::Star])
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Atom {
    Fresh,
    /// `*`.
    Star,
    /// `name@hidden_by`.
    Name {
        symbol: Symbol,
        hidden_by: u32,
        span: Span,
    },
    /// `'name`. The symbol is the name without its tick, and the span has both.
    Ticked {
        symbol: Symbol,
        span: Span,
    },
}
