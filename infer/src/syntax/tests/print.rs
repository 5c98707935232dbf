//! A syntax tree as text. It has its own table of precedences, so that it can contradict the parser.

use fastrand::Rng;
use reach_core::{BinaryOp, UnaryOp};

use crate::syntax::ast::*;

const EXPR: u8 = 0;
const BINARY: u8 = 1;
const UNARY: u8 = 6;
const POSTFIX: u8 = 7;

pub(super) const OPERATORS: [(BinaryOp, &str, u8); 13] = [
    (BinaryOp::Or, "||", 1),
    (BinaryOp::And, "&&", 2),
    (BinaryOp::Equal, "==", 3),
    (BinaryOp::NotEqual, "!=", 3),
    (BinaryOp::Less, "<", 3),
    (BinaryOp::LessOrEqual, "<=", 3),
    (BinaryOp::Greater, ">", 3),
    (BinaryOp::GreaterOrEqual, ">=", 3),
    (BinaryOp::Add, "+", 4),
    (BinaryOp::Subtract, "-", 4),
    (BinaryOp::Multiply, "*", 5),
    (BinaryOp::Divide, "/", 5),
    (BinaryOp::Remainder, "%", 5),
];

/// A program for `ast`, with few parentheses and a random layout and spelling.
pub(crate) fn program(ast: &Ast, seed: u64) -> String {
    Printer { ast, random: Some(Rng::with_seed(seed)) }.body(&ast.body)
}

/// `ast` with `‹›` around every node that has parts. Equal outlines mean equal trees.
pub(crate) fn outline(ast: &Ast) -> String {
    Printer { ast, random: None }.body(&ast.body)
}

struct Printer<'a> {
    ast: &'a Ast,
    /// `None` for an outline.
    random: Option<Rng>,
}

impl Printer<'_> {
    fn any(&mut self, spellings: &[&'static str]) -> &'static str {
        spellings[self.random.as_mut().map_or(0, |random| random.usize(..spellings.len()))]
    }

    fn sometimes(&mut self) -> bool {
        self.random.as_mut().is_some_and(Rng::bool)
    }

    /// Space at a point where the statement is incomplete.
    fn gap(&mut self) -> &'static str {
        self.any(&[" ", " ", "", "", "\n  ", "\r\n\t", " /* c */ ", " // c\n"])
    }

    fn infix(&mut self, spellings: &[&'static str]) -> String {
        let (before, sign, after) = (self.any(&[" ", ""]), self.any(spellings), self.gap());
        format!("{before}{sign}{after}")
    }

    fn arrow(&mut self) -> String {
        self.infix(&["=>", "=>", "->", "⇒"])
    }

    fn items<T>(
        &mut self,
        brackets: [&str; 2],
        items: &[T],
        mut item: impl FnMut(&mut Self, &T) -> String,
    ) -> String {
        let mut text = brackets[0].to_owned();
        for (index, each) in items.iter().enumerate() {
            text += &item(self, each);
            text += &if index + 1 < items.len() {
                format!(",{}", self.gap())
            } else {
                self.any(&["", "", "", ",", "\n"]).into()
            };
        }
        text + brackets[1]
    }

    fn binder(&mut self, binder: &Binder) -> String {
        binder.symbol.map_or("_", |symbol| self.ast.symbols.name(symbol)).to_owned()
    }

    fn after(&mut self, sign: &str, ty: Option<TypeId>) -> String {
        ty.map_or(String::new(), |ty| format!("{sign}{}{}", self.gap(), self.ty(ty)))
    }

    fn body(&mut self, body: &[Statement]) -> String {
        let mut texts = Vec::new();
        for statement in body {
            texts.extend([
                self.statement(&statement.kind),
                self.any(&["; ", "\n", "\n", "\r", " // c\n\n"]).into(),
            ]);
        }
        texts.pop();
        texts.concat()
    }

    fn statement(&mut self, kind: &StatementKind) -> String {
        match kind {
            StatementKind::Val { names, annotation, init } => {
                let head =
                    self.items(["val ", ""], names, Self::binder) + &self.after(":", *annotation);
                head + &self.infix(&["="]) + &self.expr(*init, EXPR)
            }
            StatementKind::Def(function) => self.bare(*function).0.replacen("fun", "def", 1),
            StatementKind::Defs(group) => {
                let members = group.iter().map(|&it| self.bare(it).0.replacen("fun", "def", 1));
                members.collect::<Vec<_>>().join(self.any(&[" and ", "\nand "]))
            }
            StatementKind::Destructure(pattern, init) => {
                format!("val {}{}", self.pattern(pattern), self.infix(&["="]))
                    + &self.expr(*init, EXPR)
            }
            StatementKind::Data(group) => {
                let members = group.iter().map(|declaration| self.declaration(declaration));
                members.collect::<Vec<_>>().join(self.any(&[" and ", "\nand "]))
            }
            StatementKind::Alias { name, parameters, body } => {
                let list = if parameters.is_empty() {
                    String::new()
                } else {
                    self.items(["[", "]"], parameters, Self::binder)
                };
                format!("type {}{list}{}{}", self.binder(name), self.infix(&["="]), self.ty(*body))
            }
            StatementKind::Expr(expr) => self.expr(*expr, EXPR),
            StatementKind::Broken(names) => self.items(["broken(", ")"], names, Self::binder),
        }
    }

    fn expr(&mut self, id: ExprId, least: u8) -> String {
        let (text, level) = self.bare(id);
        let is_leaf = matches!(
            self.ast.exprs[id].kind,
            ExprKind::Unit | ExprKind::Bool(_) | ExprKind::Int(_) | ExprKind::Name(_)
        );
        match self.random.as_mut().map(|random| level < least || random.u8(..16) == 0) {
            None if !is_leaf => format!("‹{text}›"),
            Some(true) => format!("({text})"),
            _ => text,
        }
    }

    /// The expression without parentheses, and how tightly it holds together.
    fn bare(&mut self, id: ExprId) -> (String, u8) {
        match &self.ast.exprs[id].kind {
            ExprKind::Unit => ("()".into(), POSTFIX),
            ExprKind::Bool(value) => (value.to_string(), POSTFIX),
            ExprKind::Int(value) => (value.to_string(), if *value < 0 { UNARY } else { POSTFIX }),
            ExprKind::Name(symbol) => (self.ast.symbols.name(*symbol).into(), POSTFIX),
            ExprKind::Block(body) => {
                (format!("{{{}{}{}}}", self.gap(), self.body(body), self.gap()), POSTFIX)
            }
            ExprKind::Ascribe(inner, ty) => {
                (format!("({}{})", self.expr(*inner, EXPR), self.after(":", Some(*ty))), POSTFIX)
            }
            ExprKind::Function(function) => (self.function(function), EXPR),
            ExprKind::If { condition, then, otherwise } => {
                let mut text = format!("if ({}){}", self.expr(*condition, EXPR), self.gap());
                text += &self.expr(*then, if otherwise.is_some() { BINARY } else { EXPR });
                if let Some(otherwise) = otherwise {
                    text += self.any(&[" else ", "\nelse ", " else\n"]);
                    text += &self.expr(*otherwise, EXPR);
                }
                (text, EXPR)
            }
            ExprKind::Unary(UnaryOp::Negate, operand) => {
                (format!("-{}", self.expr(*operand, UNARY)), UNARY)
            }
            ExprKind::Unary(UnaryOp::Not, operand) => {
                (format!("~{}", self.expr(*operand, UNARY)), UNARY)
            }
            ExprKind::Deref(operand) => (format!("!{}", self.expr(*operand, UNARY)), UNARY),
            ExprKind::Binary(op, left, right) => {
                let &(_, sign, level) = OPERATORS.iter().find(|entry| entry.0 == *op).unwrap();
                (
                    self.expr(*left, level) + &self.infix(&[sign]) + &self.expr(*right, level + 1),
                    level,
                )
            }
            ExprKind::Assign(target, value) => {
                (self.expr(*target, BINARY) + &self.infix(&[":="]) + &self.expr(*value, EXPR), EXPR)
            }
            ExprKind::Call(callee, arguments) => {
                (self.expr(*callee, POSTFIX) + &self.arguments(arguments), POSTFIX)
            }
            ExprKind::TypeApply(callee, arguments) => {
                let list = self.items(["[", "]"], arguments, |this, argument| match argument {
                    TypeArgument::Type(ty) => this.ty(*ty),
                    TypeArgument::Qualifier(qualifier) => this.qualifier(qualifier),
                });
                (self.expr(*callee, POSTFIX) + &list, POSTFIX)
            }
            ExprKind::Tuple(parts) => {
                (self.items(["(", ")"], parts, |this, part| this.expr(*part, EXPR)), POSTFIX)
            }
            ExprKind::Field(owner, name) => {
                let owner = self.expr(*owner, POSTFIX) + self.any(&[".", ".", "\n  ."]);
                (owner + self.ast.symbols.name(name.symbol), POSTFIX)
            }
            ExprKind::Match(subject, arms) => {
                let arms: Vec<_> = arms.iter().map(|arm| self.arm(arm)).collect();
                let (subject, arms) =
                    (self.expr(*subject, BINARY), arms.join(self.any(&["; ", "\n"])));
                (format!("{subject} match {{{}{arms} }}", self.gap()), EXPR)
            }
            ExprKind::While(test, body) => {
                (format!("while ({}) {}", self.expr(*test, EXPR), self.bare(*body).0), EXPR)
            }
            ExprKind::NewRef { referent, init, placement } => {
                let referent = referent.map_or(String::new(), |ty| self.types(&[ty]));
                let text = format!("new Ref{referent}{}", self.arguments(&[*init]));
                match placement {
                    Placement::Fresh => (text, POSTFIX),
                    Placement::Scoped => (text + " scoped", POSTFIX),
                    Placement::At(arena) => (text + " at " + &self.expr(*arena, POSTFIX), UNARY),
                }
            }
        }
    }

    fn declaration(&mut self, declaration: &Declaration) -> String {
        let mut text = format!("data {}", self.binder(&declaration.name.into()));
        if !declaration.parameters.is_empty() {
            text += &self.type_parameters(&declaration.parameters);
        }
        for (index, Constructor { name, fields }) in declaration.constructors.iter().enumerate() {
            text += self.any(if index == 0 { &[" = ", " =\n  | "] } else { &[" | ", "\n  | "] });
            text += self.ast.symbols.name(name.symbol);
            if !fields.is_empty() {
                text += &self.items(["(", ")"], fields, |this, field| {
                    this.binder(&field.name.into()) + &this.after(":", Some(field.ty))
                });
            }
        }
        text
    }

    fn arm(&mut self, arm: &Arm) -> String {
        format!("case {}{}", self.pattern(&arm.pattern), self.arrow()) + &self.expr(arm.body, EXPR)
    }

    fn pattern(&mut self, pattern: &Pattern) -> String {
        match &pattern.kind {
            PatternKind::Name(name) => self.binder(name),
            PatternKind::Constructor(name, parts) => {
                self.binder(&(*name).into()) + &self.items(["(", ")"], parts, Self::pattern)
            }
            PatternKind::Tuple(parts) => self.items(["(", ")"], parts, Self::pattern),
            PatternKind::Unit => "()".into(),
            PatternKind::Bool(value) => value.to_string(),
            PatternKind::Int(value) => value.to_string(),
        }
    }

    fn arguments(&mut self, arguments: &[ExprId]) -> String {
        match arguments {
            [only] if matches!(self.ast.exprs[*only].kind, ExprKind::Unit) && self.sometimes() => {
                "()".into()
            }
            _ => self.items(["(", ")"], arguments, |this, argument| this.expr(*argument, EXPR)),
        }
    }

    fn function(&mut self, function: &Function) -> String {
        let mut lists = String::new();
        for list in &function.lists {
            lists += &match &list.kind {
                ListKind::Terms(parameters) => match &parameters[..] {
                    [Parameter { name, annotation: None }]
                        if function.name.is_none() && self.sometimes() =>
                    {
                        self.binder(name)
                    }
                    _ => self.items(["(", ")"], parameters, |this, each| {
                        this.binder(&each.name) + &this.after(":", each.annotation)
                    }),
                },
                ListKind::Types(parameters) => self.type_parameters(parameters),
            };
        }
        let Some(name) = &function.name else {
            return lists + &self.arrow() + &self.expr(function.body, EXPR);
        };
        let capture =
            function.capture.as_ref().map_or(String::new(), |capture| self.qualifier(capture));
        let head = format!(
            "fun {}{lists}{capture}{}",
            self.binder(name),
            self.after(":", function.result)
        );
        head + &self.infix(&["="]) + &self.expr(function.body, EXPR)
    }

    fn type_parameters(&mut self, parameters: &[TypeParameter]) -> String {
        self.items(["[", "]"], parameters, |this, parameter| {
            let ty = parameter.ty.map_or(String::new(), |name| this.binder(&name));
            let qualifier = parameter
                .qualifier
                .map_or(String::new(), |name| format!("^{}", this.binder(&name)));
            ty + &qualifier + &this.after(" <:", parameter.bound)
        })
    }

    fn types(&mut self, types: &[TypeId]) -> String {
        self.items(["[", "]"], types, |this, ty| this.ty(*ty))
    }

    fn ty(&mut self, id: TypeId) -> String {
        let text = match &self.ast.types[id].kind {
            TypeKind::Base(base) => return format!("{base:?}"),
            TypeKind::Top => return "Top".into(),
            TypeKind::Named(name, arguments) if arguments.is_empty() => {
                return self.ast.symbols.name(*name).into();
            }
            TypeKind::Named(name, arguments) => {
                self.ast.symbols.name(*name).to_owned() + &self.types(arguments)
            }
            TypeKind::Ref(referent) => format!("Ref{}", self.types(&[*referent])),
            TypeKind::Qualifier(qualifier) => self.qualifier(qualifier),
            TypeKind::Tuple(parts) => self.items(["(", ")"], parts, |this, part| this.ty(*part)),
            TypeKind::Parenthesized(inner) => format!("({})", self.ty(*inner)),
            TypeKind::Qualified(inner, qualifier) => self.ty(*inner) + &self.qualifier(qualifier),
            TypeKind::Function(function) => {
                let this = function.this.map_or(String::new(), |name| self.binder(&name));
                let domain = match function.parentheses {
                    None => self.ty(function.parameters[0].1),
                    Some(_) => {
                        self.items(["(", ")"], &function.parameters, |this, &(name, ty)| match name
                        {
                            Some(name) => this.binder(&name) + &this.after(":", Some(ty)),
                            None => this.ty(ty),
                        })
                    }
                };
                this + &domain + &self.arrow() + &self.ty(function.result)
            }
            TypeKind::Forall(forall) => {
                let this = forall.this.map_or(String::new(), |name| self.binder(&name));
                format!(
                    "forall {this}{}{}{}",
                    self.type_parameters(&forall.parameters),
                    self.arrow(),
                    self.ty(forall.result)
                )
            }
        };
        if self.random.is_none() { format!("‹{text}›") } else { text }
    }

    fn qualifier(&mut self, qualifier: &Qualifier) -> String {
        let atom = |this: &mut Self, atom: &Atom| match *atom {
            Atom::Fresh => this.any(&["♦", "<>", "◆"]).to_owned(),
            Atom::Star => "*".to_owned(),
            Atom::Name { symbol, hidden_by: 0, .. } => this.ast.symbols.name(symbol).to_owned(),
            Atom::Name { symbol, hidden_by, .. } => {
                format!("{}@{hidden_by}", this.ast.symbols.name(symbol))
            }
            Atom::Ticked { symbol, .. } => {
                this.any(&["'", "'", "’"]).to_owned() + this.ast.symbols.name(symbol)
            }
        };
        match &qualifier.atoms[..] {
            [] if self.sometimes() => "^∅".into(),
            [only] if self.sometimes() => format!("^{}", atom(self, only)),
            atoms => self.items(["^{", "}"], atoms, atom),
        }
    }
}
