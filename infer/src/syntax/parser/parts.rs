//! Handing a file on in parts, so that the next phase can start, and free each part when it is done.

use super::Parser;
use crate::Diagnostic;
use crate::base::index::{Id, Table};
use crate::syntax::ast::{Ast, Expr, ExprId, Statement, Symbol, Type, TypeId};

/// Some top-level statements. Their expressions are numbered from 0, and their types and names
/// after those of the earlier parts.
pub(crate) struct Part {
    body: Vec<Statement>,
    exprs: Table<ExprId, Expr>,
    types: Table<TypeId, Type>,
    /// Each with a space after it.
    new_names: String,
    /// How much of the text has been read. Only in the last part is that all of it.
    pub end: usize,
}

impl Part {
    /// Gives `ast` the statements and expressions in place of its own, and adds the types and names.
    pub(crate) fn load_into(self, ast: &mut Ast) {
        (ast.body, ast.exprs) = (self.body, self.exprs);
        ast.types.append(self.types);
        self.new_names.split_terminator(' ').for_each(|name| _ = ast.symbols.intern(name));
    }
}

/// [`parse`](super::parse), with a part delivered for about every `size` expressions. Past a limit
/// the last part never comes.
pub(crate) fn parse_in_parts(
    text: &str,
    size: usize,
    mut deliver: impl FnMut(Part),
) -> Vec<Diagnostic> {
    let mut names = 0;
    let mut cut = |parser: &mut Parser, body, end| {
        let Ast { exprs, types, symbols, .. } = &mut parser.ast;
        let new = std::mem::replace(&mut names, symbols.len())..symbols.len();
        let new_names = new.flat_map(|index| [symbols.name(Symbol::new(index)), " "]).collect();
        let exprs = std::mem::replace(exprs, Vec::with_capacity(size + size / 8).into());
        parser.earlier_types += types.len();
        deliver(Part { body, exprs, types: std::mem::take(types), new_names, end });
    };
    let mut parser = Parser::new(text);
    let rest = parser.program(|parser, body| {
        if parser.ast.exprs.len() >= size {
            let end = parser.token().span.start as usize;
            cut(parser, std::mem::take(body), end);
        }
    });
    if let Ok(body) = rest {
        cut(&mut parser, body, text.len());
    }
    parser.errors()
}
