//! Running terms as text. Terms go without their annotations, as in the paper's reduction rules.

use std::fmt;

use reach_core::{ConstructorId, Pattern, QType, Sort, Types, UnaryOp, Var};

use super::term::{Address, Binder, Form, Location, Node, Term};
use crate::elaborate::core_text;
use crate::elaborate::named::{NamedCore, Spelling, VarName};
use crate::syntax::ast::Symbols;
use crate::{Span, deeper};

/// How many terms the text of one term shows. Sharing can make the whole exponentially long.
const PARTS_OF_A_TERM: usize = 200;
/// The same for the program's value, which is what `infer run` shows of it.
const PARTS_OF_THE_VALUE: usize = 1_000_001;

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ℓ{}", self.0)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}·{}", self.location, self.offset)
    }
}

/// The types of a run, and the names of its variables and locations.
pub(super) struct Vocabulary {
    /// Its program is the judgement that was checked last.
    pub core: NamedCore,
    symbols: Symbols,
}

impl Vocabulary {
    pub fn new(source: &NamedCore, symbols: &Symbols, types: Types, variables: u32) -> Self {
        let mut core = NamedCore::default();
        core.program.types = types;
        core.names.extend(source.names.iter().take(variables as usize));
        core.parameters.clone_from(&source.parameters);
        // A made-up name gets its number, since no binder is near to tell two of them apart.
        let mut symbols = symbols.clone();
        for (number, name) in core.names.iter_mut().enumerate() {
            for (spelling, stem) in [(&mut name.term, ""), (&mut name.ty, "T")] {
                if !matches!(spelling, Spelling::Source(_)) {
                    *spelling = Spelling::Source(symbols.intern(&format!("_{stem}{number}")));
                }
            }
        }
        Self { core, symbols }
    }

    pub fn types(&mut self) -> &mut Types {
        &mut self.core.program.types
    }

    pub fn name(&mut self, var: Var, location: Location) {
        self.core.names.resize(var.index() + 1, VarName::default());
        let symbol = self.symbols.intern(&location.to_string());
        self.core.names[var.index()].term = Spelling::Source(symbol);
    }

    /// Why the checker refused the last judgement.
    pub fn refusal(&mut self) -> String {
        self.core.spans = vec![Span::default(); self.core.program.terms().len()];
        core_text::verify(&mut self.core, &self.symbols)
            .err()
            .map(|it| it.message)
            .unwrap_or_default()
    }

    pub fn ty(&self, ty: &QType) -> String {
        core_text::describe(&self.core, &self.symbols, ty)
    }

    pub fn term(&self, term: &Node) -> String {
        self.text(term, Style::Term, PARTS_OF_A_TERM)
    }

    pub fn value(&self, value: &Node) -> String {
        self.text(value, Style::Value, PARTS_OF_THE_VALUE)
    }

    fn text(&self, term: &Node, style: Style, parts_left: usize) -> String {
        let mut printer = Printer { words: self, style, parts_left, out: String::new() };
        printer.term(term);
        printer.out
    }

    fn var(&self, var: Var) -> String {
        match self.core.names.get(var.index()).map(|name| name.term).unwrap_or_default() {
            Spelling::Source(symbol) => self.symbols.name(symbol).to_owned(),
            _ => format!("_{}", var.0),
        }
    }

    fn constructor(&self, id: ConstructorId) -> &str {
        self.core.program.types.constructor(id).map_or("_", |it| &it.name)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Term,
    /// Cells and functions are opaque.
    Value,
}

struct Printer<'a> {
    words: &'a Vocabulary,
    style: Style,
    parts_left: usize,
    out: String,
}

impl Printer<'_> {
    fn put(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.out.push_str(text.as_ref());
        self
    }

    fn term(&mut self, node: &Node) -> &mut Self {
        let Some(left) = self.parts_left.checked_sub(1) else { return self.put("…") };
        self.parts_left = left;
        deeper(|| self.form(node));
        self
    }

    /// A term in parentheses, unless it holds together without them.
    fn operand(&mut self, node: &Node) -> &mut Self {
        match node.form {
            Form::RefAt | Form::Deref | Form::Assign | Form::If | Form::Fun(_) => {}
            Form::Unary(_) | Form::Binary(_) | Form::Match(_) | Form::Int(..0) => {}
            _ => return self.term(node),
        }
        self.put("(").term(node).put(")")
    }

    fn list(&mut self, parts: &[Term]) -> &mut Self {
        for (index, part) in parts.iter().enumerate() {
            let is_cut = self.parts_left == 0;
            self.put(if index == 0 { "(" } else { ", " }).term(part);
            if is_cut {
                break;
            }
        }
        self.put(if parts.is_empty() { "" } else { ")" })
    }

    fn form(&mut self, Node { form, parts, .. }: &Node) {
        let words = self.words;
        match form {
            Form::Cell(_) if self.style == Style::Value => self.put("<ref>"),
            Form::Fun(_) if self.style == Style::Value => self.put("<function>"),
            Form::Unit => self.put("()"),
            Form::Bool(value) => self.put(value.to_string()),
            Form::Int(value) => self.put(value.to_string()),
            Form::Var(var) => self.put(words.var(*var)),
            Form::Cell(address) => self.put(address.to_string()),
            Form::Ascribe => self.operand(&parts[0]),
            Form::Ref => self.put("new Ref").list(parts),
            Form::RefAt => self.put("new Ref").list(&parts[1..]).put(" at ").operand(&parts[0]),
            Form::Deref => self.put("!").operand(&parts[0]),
            Form::Assign => self.operand(&parts[0]).put(" := ").term(&parts[1]),
            Form::If => {
                self.put("if (").term(&parts[0]).put(") ").operand(&parts[1]);
                self.put(" else ").term(&parts[2])
            }
            Form::Unary(UnaryOp::Negate) => self.put("-").operand(&parts[0]),
            Form::Unary(UnaryOp::Not) => self.put("~").operand(&parts[0]),
            Form::Binary(op) => {
                self.operand(&parts[0]).put(core_text::operator(*op).0).operand(&parts[1])
            }
            Form::Fun(head) => {
                let (this, parameter) = (words.var(head.this), words.var(head.parameter));
                let sign = if head.sort == Sort::Term { "λ" } else { "Λ" };
                self.put(format!("{sign}{this}({parameter}). ")).term(&parts[0])
            }
            Form::App if matches!(parts[1].form, Form::Unit) => self.operand(&parts[0]).put("()"),
            Form::App => self.operand(&parts[0]).list(&parts[1..]),
            Form::TypeApp(ty) => self.operand(&parts[0]).put(format!("[{}]", words.ty(ty))),
            Form::Block(binders) => self.block(binders, parts),
            Form::With(location) => self.put(format!("with {location} ")).braced(&parts[0]),
            Form::Construct(id, _) => self.put(words.constructor(*id)).list(parts),
            Form::Tuple => self.list(parts),
            Form::Field(name) => self.operand(&parts[0]).put(".").put(name),
            Form::Match(cases) => {
                self.operand(&parts[0]).put(" match {");
                for (case, body) in cases.iter().zip(&parts[1..]) {
                    self.put(" case ").pattern(&case.pattern).put(" => ").term(body);
                }
                self.put(" }")
            }
            Form::Answer => self.put("answer").list(parts),
        };
    }

    fn braced(&mut self, body: &Node) -> &mut Self {
        match body.form {
            Form::Block(_) => self.term(body),
            _ => self.put("{ ").term(body).put(" }"),
        }
    }

    fn block(&mut self, binders: &[(Binder, Var)], parts: &[Term]) -> &mut Self {
        self.put("{ ");
        for (&(binder, var), init) in binders.iter().zip(parts) {
            if self.parts_left == 0 {
                break;
            }
            self.put(format!("val {} = ", self.words.var(var)));
            match binder {
                Binder::Val | Binder::Fresh => self.term(init).put("; "),
                Binder::Scoped => self.put("new Ref(").term(init).put(") scoped; "),
            };
        }
        self.term(&parts[binders.len()]).put(" }")
    }

    fn pattern(&mut self, pattern: &Pattern) -> &mut Self {
        let words = self.words;
        let name = |binder: &Option<Var>| binder.map_or("_".to_owned(), |var| words.var(var));
        let binders: Vec<_> = pattern.binders().iter().map(name).collect();
        match *pattern {
            Pattern::Constructor(id, _) => self.put(words.constructor(id)),
            Pattern::Tuple(_) => self,
            _ => self.put("_"),
        };
        if binders.is_empty() { self } else { self.put(format!("({})", binders.join(", "))) }
    }
}
