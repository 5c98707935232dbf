//! Random syntax trees. They use the whole grammar, and are not meant to be well typed.

use fastrand::Rng;
use reach_core::{Base, BinaryOp, UnaryOp};

use super::print::OPERATORS;
use crate::Span;
use crate::syntax::ast::*;

/// With the words that are keywords only in some places.
const NAMES: [&str; 15] = [
    "a", "x1", "_k", "größe", "数", "at", "scoped", "type", "forall", "Ref", "data", "and",
    "match", "case", "while",
];
const TYPE_NAMES: [&str; 4] = ["A", "Pair", "t", "型"];
const NOWHERE: Span = Span { start: 0, end: 0 };

/// Small seeds give small trees, so the first seed that fails a test is easy to read.
pub(crate) fn generate(seed: u64) -> Ast {
    let mut generator = Generator { random: Rng::with_seed(seed), ast: Ast::default() };
    generator.ast.body = generator.body(1 + (seed / 100).min(4) as u32);
    if generator.random.bool() {
        let kind = StatementKind::Data(generator.several(1, Generator::declaration));
        generator.ast.body.insert(0, Statement { kind, span: NOWHERE });
    }
    generator.ast
}

struct Generator {
    random: Rng,
    ast: Ast,
}

impl Generator {
    fn several<T>(&mut self, least: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.random.usize(least..=3)).map(|_| make(self)).collect()
    }

    fn maybe<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.random.bool().then(|| make(self))
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn symbol(&mut self, names: &[&str]) -> Symbol {
        let name = self.pick(names);
        self.ast.symbols.intern(name)
    }

    fn binder(&mut self, names: &[&str]) -> Binder {
        Binder { symbol: (self.random.u8(..8) > 0).then(|| self.symbol(names)), span: NOWHERE }
    }

    fn annotation(&mut self, depth: u32) -> Option<TypeId> {
        self.maybe(|this| this.ty(depth))
    }

    fn body(&mut self, depth: u32) -> Vec<Statement> {
        self.several(0, |this| Statement { kind: this.statement(depth), span: NOWHERE })
    }

    fn statement(&mut self, depth: u32) -> StatementKind {
        match self.random.u8(..7) {
            5 => StatementKind::Defs(self.several(2, |this| {
                let kind = this.named_function(depth);
                this.ast.exprs.push(Expr { kind, span: NOWHERE })
            })),
            6 => {
                let kind = PatternKind::Tuple(self.several(2, |this| this.pattern(depth)));
                StatementKind::Destructure(Pattern { kind, span: NOWHERE }.into(), self.expr(depth))
            }
            0 => StatementKind::Val {
                names: self.several(1, |this| this.binder(&NAMES)),
                annotation: self.annotation(depth),
                init: self.expr(depth),
            },
            1 => {
                let kind = self.named_function(depth);
                StatementKind::Def(self.ast.exprs.push(Expr { kind, span: NOWHERE }))
            }
            2 => StatementKind::Alias {
                name: self.binder(&TYPE_NAMES),
                parameters: self.several(0, |this| this.binder(&TYPE_NAMES)),
                body: self.ty(depth),
            },
            _ => StatementKind::Expr(self.expr(depth)),
        }
    }

    fn name(&mut self, name: &str) -> Name {
        Name { symbol: self.ast.symbols.intern(name), span: NOWHERE }
    }

    fn declaration(&mut self) -> Declaration {
        let parameters = self.maybe(|this| {
            let binder = Some(this.name("A").into());
            let (ty, qualifier) = this.pick(&[(binder, None), (None, binder)]);
            TypeParameter { ty, qualifier, bound: None, span: NOWHERE }
        });
        let constructors = TYPE_NAMES[..self.random.usize(1..4)].iter().map(|name| {
            let fields = NAMES[..self.random.usize(..3)].iter();
            let fields =
                fields.map(|name| Field { name: self.name(name), ty: self.ty(2) }).collect();
            Constructor { name: self.name(name), fields }
        });
        let (constructors, parameters) = (constructors.collect(), Vec::from_iter(parameters));
        Declaration { name: self.name("D"), parameters, constructors, span: NOWHERE }
    }

    fn pattern(&mut self, depth: u32) -> Pattern {
        let below = depth.saturating_sub(1);
        let kind = match self.random.u8(..if depth == 0 { 4 } else { 6 }) {
            0 => PatternKind::Unit,
            1 => PatternKind::Bool(self.random.bool()),
            2 => PatternKind::Int(self.pick(&[0, -7, i64::MAX, i64::MIN])),
            3 => PatternKind::Name(self.binder(&NAMES)),
            4 => PatternKind::Tuple(self.several(2, |this| this.pattern(below))),
            _ => PatternKind::Constructor(self.name("C"), self.several(1, |it| it.pattern(below))),
        };
        Pattern { kind, span: NOWHERE }
    }

    fn named_function(&mut self, depth: u32) -> ExprKind {
        ExprKind::Function(Box::new(Function {
            name: Some(self.binder(&NAMES)),
            lists: self.several(1, |this| this.list(depth)),
            capture: self.maybe(Self::qualifier).map(Box::new),
            result: self.annotation(depth),
            body: self.expr(depth),
        }))
    }

    fn list(&mut self, depth: u32) -> List {
        let kind = if self.random.u8(..3) == 0 {
            ListKind::Types(self.several(1, |this| this.type_parameter(depth)))
        } else {
            ListKind::Terms(self.several(0, |this| Parameter {
                name: this.binder(&NAMES),
                annotation: this.annotation(depth),
            }))
        };
        List { kind, span: NOWHERE }
    }

    fn type_parameter(&mut self, depth: u32) -> TypeParameter {
        let ty = self.maybe(|this| this.binder(&TYPE_NAMES));
        let qualifier = (ty.is_none() || self.random.bool()).then(|| self.binder(&NAMES));
        TypeParameter { ty, qualifier, bound: self.annotation(depth), span: NOWHERE }
    }

    fn expr(&mut self, depth: u32) -> ExprId {
        let below = depth.saturating_sub(1);
        let kind = match self.random.u8(..if depth == 0 { 4 } else { 22 }) {
            0 => ExprKind::Unit,
            1 => ExprKind::Bool(self.random.bool()),
            2 => ExprKind::Int(self.pick(&[0, 7, i64::MAX, i64::MIN])),
            3 => ExprKind::Name(self.symbol(&NAMES)),
            4 => ExprKind::Block(self.body(below)),
            5 => ExprKind::Ascribe(self.expr(below), self.ty(below)),
            6 => self.named_function(below),
            7 => {
                let (lists, body) = (vec![self.list(below)], self.expr(below));
                ExprKind::Function(Box::new(Function {
                    name: None,
                    lists,
                    capture: None,
                    result: None,
                    body,
                }))
            }
            8 => ExprKind::If {
                condition: self.expr(below),
                then: self.expr(below),
                otherwise: self.maybe(|this| this.expr(below)),
            },
            9 => ExprKind::Unary(self.pick(&[UnaryOp::Negate, UnaryOp::Not]), self.expr(below)),
            10 => ExprKind::Deref(self.expr(below)),
            11 => ExprKind::Assign(self.expr(below), self.expr(below)),
            12 => ExprKind::Call(self.expr(below), self.several(1, |this| this.expr(below))),
            13 => ExprKind::TypeApply(
                self.expr(below),
                self.several(1, |this| this.type_argument(below)),
            ),
            14 => ExprKind::NewRef {
                referent: self.annotation(below),
                init: self.expr(below),
                placement: match self.random.u8(..3) {
                    0 => Placement::Fresh,
                    1 => Placement::Scoped,
                    _ => Placement::At(self.expr(below)),
                },
            },
            15 => ExprKind::Tuple(self.several(2, |this| this.expr(below))),
            16 => ExprKind::Field(self.expr(below), self.name("_1")),
            17 => ExprKind::Match(
                self.expr(below),
                self.several(1, |this| Arm {
                    pattern: this.pattern(below),
                    body: this.expr(below),
                }),
            ),
            18 => {
                let (test, kind) = (self.expr(below), ExprKind::Block(self.body(below)));
                ExprKind::While(test, self.ast.exprs.push(Expr { kind, span: NOWHERE }))
            }
            _ => ExprKind::Binary(self.operator(), self.expr(below), self.expr(below)),
        };
        self.ast.exprs.push(Expr { kind, span: NOWHERE })
    }

    fn operator(&mut self) -> BinaryOp {
        self.pick(&OPERATORS).0
    }

    fn type_argument(&mut self, depth: u32) -> TypeArgument {
        self.annotation(depth)
            .map_or_else(|| TypeArgument::Qualifier(self.qualifier()), TypeArgument::Type)
    }

    fn add(&mut self, kind: TypeKind) -> TypeId {
        self.ast.types.push(Type { kind, span: NOWHERE })
    }

    fn ty(&mut self, depth: u32) -> TypeId {
        let below = depth.saturating_sub(1);
        // `forall` is reserved where a type starts.
        let this = self.maybe(|this| this.binder(&NAMES[..8]));
        let kind = match self.random.u8(..if depth == 0 { 1 } else { 5 }) {
            0 | 1 => return self.qualified(depth),
            2 => {
                let parameters = vec![(None, self.qualified(below))];
                TypeKind::Function(Box::new(FunctionType {
                    this: None,
                    parameters,
                    parentheses: None,
                    result: self.ty(below),
                }))
            }
            3 => {
                let parameters = self
                    .several(0, |this| (this.maybe(|this| this.binder(&NAMES)), this.ty(below)));
                TypeKind::Function(Box::new(FunctionType {
                    this,
                    parameters,
                    parentheses: Some(NOWHERE),
                    result: self.ty(below),
                }))
            }
            _ => {
                let parameters = self.several(1, |this| this.type_parameter(below));
                TypeKind::Forall(Box::new(ForallType {
                    this,
                    parameters,
                    brackets: NOWHERE,
                    result: self.ty(below),
                }))
            }
        };
        self.add(kind)
    }

    fn qualified(&mut self, depth: u32) -> TypeId {
        let below = depth.saturating_sub(1);
        let kind = match self.random.u8(..if depth == 0 { 3 } else { 8 }) {
            0 => TypeKind::Base(self.pick(&[Base::Int, Base::Bool, Base::Unit])),
            1 => TypeKind::Top,
            2 => TypeKind::Named(self.symbol(&TYPE_NAMES), Vec::new()),
            3 => TypeKind::Named(self.symbol(&TYPE_NAMES), self.several(1, |this| this.ty(below))),
            4 => TypeKind::Ref(self.ty(below)),
            5 => TypeKind::Tuple(self.several(2, |this| this.ty(below))),
            6 => {
                let argument = TypeKind::Qualifier(self.qualifier());
                TypeKind::Named(self.symbol(&TYPE_NAMES), vec![self.add(argument)])
            }
            _ => TypeKind::Parenthesized(self.ty(below)),
        };
        // Before `=>`, bare parentheses would be a parameter list.
        let needs_qualifier = matches!(kind, TypeKind::Parenthesized(_) | TypeKind::Tuple(_));
        let simple = self.add(kind);
        if !needs_qualifier && self.random.bool() {
            return simple;
        }
        let qualifier = self.qualifier();
        self.add(TypeKind::Qualified(simple, qualifier))
    }

    fn qualifier(&mut self) -> Qualifier {
        let atoms = self.several(0, |this| match this.random.u32(..7) {
            6 => Atom::Star,
            0 => Atom::Fresh,
            5 => Atom::Ticked { symbol: this.symbol(&NAMES), span: NOWHERE },
            n => Atom::Name {
                symbol: this.symbol(&NAMES),
                hidden_by: n.saturating_sub(2),
                span: NOWHERE,
            },
        });
        Qualifier { atoms, span: NOWHERE }
    }
}
