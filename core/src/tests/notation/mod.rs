//! A notation for core programs, in which ill-formed ones can be written too.
//!
//! A name is the same variable wherever it stands, `_` is a new one, and `#0` is a loose index.
//!
//! | notation | meaning |
//! | --- | --- |
//! | `[T ♦ a]`, `T` | `T^{♦, a}`, `T^{}` |
//! | `(Ref Q)`, `(=> f x Q R)`, `(forall f x Q R)` | the types with parts |
//! | `(val x t)`, `(scoped x t)`, `{ … }` | statements and blocks |
//! | `(fun f x Q [a b] R t)`, `(Fun f x Q [a b] R t)` | a function, a type abstraction |
//! | `(g a b)`, `(inst g Q)`, `(: t Q)` | `g(a)(b)`, `g[Q]`, `(t : Q)` |
//! | `(new t)`, `(at r t)`, `(! r)`, `(:= r t)` | references |
//! | `(if c a b)`, `(+ a b)`, `(neg a)`, `(not a)`, `unit` | the rest |
//! | `(data D (A ^) (C (f Q) …) …)` | a declaration, whose parameters are `#0` and `#1` |
//! | `(D Q …)`, `(tuple Q …)`, `[T *]` | the types of data, and an own field |
//! | `(C (Q …) a b)`, `(tup a b)`, `(. t f)` | `C[Q, …](a, b)`, `(a, b)`, `t.f` |
//! | `(match t ((C x _) a) ((tup x y) b) (_ c))` | a `match` with three arms |

mod data;

use indexmap::IndexSet;

use crate::{
    Atom, Base, BinaryOp, Block, DataType, DeclarationError, Function, Name, Placement, Program,
    QType, Qualifier, Sort, Statement, Term, TermId, Type, UnaryOp, Var,
};

/// A word, or brackets around items.
struct Tree<'a> {
    text: &'a str,
    items: Vec<Tree<'a>>,
}

impl<'a> Tree<'a> {
    fn parse(text: &'a str) -> Vec<Tree<'a>> {
        let mut open = vec![(0, Vec::new())];
        let mut start = 0;
        for (at, c) in text.char_indices().chain([(text.len(), ' ')]) {
            if !c.is_whitespace() && !"()[]{}".contains(c) {
                continue;
            }
            if start < at {
                open.last_mut().unwrap().1.push(Tree { text: &text[start..at], items: vec![] });
            }
            start = at + 1;
            if "([{".contains(c) {
                open.push((at, Vec::new()));
            } else if ")]}".contains(c) {
                let (first, items) = open.pop().unwrap();
                open.last_mut().unwrap().1.push(Tree { text: &text[first..=at], items });
            }
        }
        assert_eq!(open.len(), 1, "a bracket is not closed");
        open.remove(0).1
    }

    /// The first item and the others, of a tree in parentheses.
    fn form(&self) -> Option<(&'a str, &[Tree<'a>])> {
        self.text.starts_with('(').then(|| (self.items[0].text, &self.items[1..]))
    }
}

#[derive(Default)]
pub struct Source {
    pub program: Program,
    pub refused: Vec<DeclarationError>,
    names: IndexSet<String>,
    texts: Vec<String>,
}

impl Source {
    pub fn read(text: &str) -> Source {
        let mut source = Source::default();
        source.program.body = source.block(&Tree::parse(text));
        source
    }

    pub fn qualified_type(&mut self, text: &str) -> QType {
        self.qtype(&Tree::parse(text)[0])
    }

    pub fn var(&mut self, name: &str) -> Var {
        let name = if name == "_" { format!("_{}", self.names.len()) } else { name.into() };
        Var(self.names.insert_full(name).0 as u32)
    }

    pub fn name(&self, var: Var) -> &str {
        &self.names[var.index()]
    }

    pub fn text_of(&self, term: TermId) -> &str {
        &self.texts[term.index()]
    }

    fn block(&mut self, items: &[Tree]) -> Block {
        let mut block = Block::default();
        for item in items {
            if let Some(earlier) = block.result.take() {
                block.statements.push(Statement::Val(self.var("_"), earlier));
            }
            match item.form() {
                Some((keyword @ ("val" | "scoped"), [name, init])) => {
                    let statement =
                        if keyword == "val" { Statement::Val } else { Statement::Scoped };
                    block.statements.push(statement(self.var(name.text), self.term(init)));
                }
                Some(("data", [name, parameters, constructors @ ..])) => {
                    self.declaration(name.text, &parameters.items, constructors);
                }
                _ => block.result = Some(self.term(item)),
            }
        }
        block
    }

    fn term(&mut self, tree: &Tree) -> TermId {
        if let Some(term) = self.data_term(tree) {
            self.texts.push(tree.text.into());
            return self.program.add_data(term);
        }
        let term = match tree.form() {
            Some((":", [t, ty])) => Term::Ascribe(self.term(t), Box::new(self.qtype(ty))),
            Some(("inst", [t, ty])) => Term::TypeApp(self.term(t), Box::new(self.qtype(ty))),
            Some(("new", [t])) => Term::NewRef(self.term(t), Placement::Fresh),
            Some(("at", [r, t])) => Term::NewRef(self.term(t), Placement::At(self.term(r))),
            Some(("!", [r])) => Term::Deref(self.term(r)),
            Some((":=", [r, t])) => Term::Assign(self.term(r), self.term(t)),
            Some(("if", [c, a, b])) => Term::If(self.term(c), self.term(a), self.term(b)),
            Some(("neg", [t])) => Term::Unary(UnaryOp::Negate, self.term(t)),
            Some(("not", [t])) => Term::Unary(UnaryOp::Not, self.term(t)),
            Some((keyword @ ("fun" | "Fun"), [f, x, domain, capture, result, body])) => {
                Term::Fun(Box::new(Function {
                    sort: if keyword == "fun" { Sort::Term } else { Sort::Type },
                    this: self.var(f.text),
                    parameter: self.var(x.text),
                    domain: self.qtype(domain),
                    capture: self.qualifier(&capture.items),
                    result: self.qtype(result),
                    body: self.term(body),
                }))
            }
            Some((head, [a, b])) if let Some(op) = operator(head) => {
                Term::Binary(op, self.term(a), self.term(b))
            }
            Some((_, arguments)) => {
                let callee = self.term(&tree.items[0]);
                return arguments.iter().fold(callee, |callee, argument| {
                    let call = Term::App(callee, self.term(argument));
                    self.add(call, tree)
                });
            }
            None => match tree.text {
                "unit" => Term::Unit,
                text if text.starts_with('{') => Term::Block(Box::new(self.block(&tree.items))),
                text => (text.parse().map(Term::Bool).ok())
                    .or(text.parse().map(Term::Int).ok())
                    .unwrap_or_else(|| Term::Var(self.var(text))),
            },
        };
        self.add(term, tree)
    }

    fn add(&mut self, term: Term, tree: &Tree) -> TermId {
        self.texts.push(tree.text.into());
        self.program.add(term)
    }

    fn qtype(&mut self, tree: &Tree) -> QType {
        if tree.text.starts_with('[') {
            let ty = self.qtype(&tree.items[0]).ty;
            return QType { ty, qualifier: self.qualifier(&tree.items[1..]) };
        }
        let shape = match (tree.text, tree.form()) {
            (_, Some(("Ref", [referent]))) => Type::Ref(self.qtype(referent)),
            (_, Some((keyword @ ("=>" | "forall"), [f, x, domain, result]))) => {
                let sort = if keyword == "=>" { Sort::Term } else { Sort::Type };
                let (f, x) = (self.var(f.text), self.var(x.text));
                let (domain, result) = (self.qtype(domain), self.qtype(result));
                let ty = self.program.types.abstraction(sort, f, x, domain, result);
                return QType { ty, qualifier: Qualifier::empty() };
            }
            (_, Some((head, parts))) => {
                let ty = match self.declared(head) {
                    Some(id) => {
                        DataType::Declared(id, parts.iter().map(|it| self.qtype(it)).collect())
                    }
                    None => DataType::Tuple(parts.iter().map(|it| self.component(it)).collect()),
                };
                return QType {
                    ty: self.program.types.intern_data(ty),
                    qualifier: Qualifier::empty(),
                };
            }
            ("Unit", _) => Type::Base(Base::Unit),
            ("Bool", _) => Type::Base(Base::Bool),
            ("Int", _) => Type::Base(Base::Int),
            ("Top", _) => Type::Top,
            (name, _) => Type::Var(self.type_level_name(name)),
        };
        QType { ty: self.program.types.intern(shape), qualifier: Qualifier::empty() }
    }

    fn qualifier(&mut self, atoms: &[Tree]) -> Qualifier {
        let atom = |atom: &Tree| match atom.text {
            "♦" => Atom::Fresh,
            name => Atom::Name(self.type_level_name(name)),
        };
        atoms.iter().map(atom).collect()
    }

    fn type_level_name(&mut self, name: &str) -> Name {
        match name.strip_prefix('#') {
            Some(index) => Name::Bound(index.parse().unwrap()),
            None => Name::Free(self.var(name)),
        }
    }
}

fn operator(word: &str) -> Option<BinaryOp> {
    Some(match word {
        "+" => BinaryOp::Add,
        "-" => BinaryOp::Subtract,
        "*" => BinaryOp::Multiply,
        "/" => BinaryOp::Divide,
        "%" => BinaryOp::Remainder,
        "==" => BinaryOp::Equal,
        "!=" => BinaryOp::NotEqual,
        "<" => BinaryOp::Less,
        "<=" => BinaryOp::LessOrEqual,
        ">" => BinaryOp::Greater,
        ">=" => BinaryOp::GreaterOrEqual,
        "&&" => BinaryOp::And,
        "||" => BinaryOp::Or,
        _ => return None,
    })
}
