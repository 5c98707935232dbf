//! Imports, the names that they qualify, and a text of several files.

use super::{Abandoned, Parsed, Parser};
use crate::base::links::{self, Links};
use crate::syntax::ast::{Ast, File, Import, Statement, Symbol};
use crate::syntax::lexer::Lexer;
use crate::syntax::limits;
use crate::syntax::token::Kind;
use crate::{Code, Diagnostic, Span};

/// The well-formed imports of `text`: where each path is, with its quotes.
pub(crate) fn imports(text: &str) -> Vec<Span> {
    if Lexer::new(text).first_word() != "import" {
        return Vec::new();
    }
    let mut parser = Parser::new(text);
    let imports = parser.refill().and_then(|()| parser.header()).unwrap_or_default();
    imports.into_iter().map(|import| import.path).collect()
}

/// [`parse`](super::parse) for a text that consists of the files of `links`, if there are any. Each
/// is read on its own, so that nothing left open in one runs on into the next.
pub(crate) fn parse_linked(text: &str, links: &Links) -> (Ast, Vec<Diagnostic>) {
    let mut parser = Parser::new(text);
    parser.linked(links);
    let diagnostics = parser.errors();
    (parser.ast, diagnostics)
}

impl<'a> Parser<'a> {
    /// Reads the whole text. Past a limit the tree is empty.
    pub(super) fn linked(&mut self, links: &Links) {
        let text = self.text;
        let parsed = if links.is_empty() {
            self.program(|_, _| {}).map(|body| self.ast.body = body)
        } else {
            let ends = links.files()[1..].iter().map(|next| next.start as usize - 1);
            let mut files = links.files().iter().zip(ends.chain([text.len()]));
            files.try_for_each(|(file, end)| self.linked_file(&text[..end], file))
        };
        if parsed.is_err() {
            self.ast = Ast::default();
        }
    }

    /// Adds `file`, with which `text` ends.
    fn linked_file(&mut self, text: &'a str, file: &links::File) -> Parsed<()> {
        (self.text, self.lexer) = (text, Lexer::starting_at(text, file.start as usize));
        (self.tokens, self.next, self.brackets) = Default::default();
        self.refill()?;
        let mut imports = self.header()?;
        imports.iter_mut().zip(&file.imports).for_each(|(import, &id)| import.file = Some(id));
        let mut body = self.top_level(|_, _| {})?;
        let statements = self.ast.body.len()..self.ast.body.len() + body.len();
        self.ast.body.append(&mut body);
        let span = Span::of(file.start as usize..text.len());
        self.ast.files.push(File { span, imports, statements });
        Ok(())
    }

    /// A file on its own. `between` is as for [`Self::top_level`].
    pub(super) fn program(
        &mut self,
        between: impl FnMut(&mut Self, &mut Vec<Statement>),
    ) -> Parsed<Vec<Statement>> {
        self.refill()?;
        let imports = self.header()?;
        let body = self.top_level(between)?;
        if !imports.is_empty() {
            let span = Span::of(0..self.text.len());
            self.ast.files.push(File { span, imports, statements: 0..body.len() });
        }
        Ok(body)
    }

    /// The imports that a file starts with.
    fn header(&mut self) -> Parsed<Vec<Import>> {
        let mut imports = Vec::new();
        self.prefixes.clear();
        while self.at_import() {
            let first = self.next;
            match self.import() {
                Ok(import) => imports.push(import),
                Err(Abandoned::File) => return Err(Abandoned::File),
                Err(Abandoned::Statement) => {
                    self.within(self.diagnostics.len(), limits::ERRORS, "syntax errors")?;
                    self.recover(first);
                }
            }
            while self.eat(Kind::Semicolon) {}
        }
        Ok(imports)
    }

    /// `import` is a keyword only where a quotation mark follows it.
    pub(super) fn at_import(&self) -> bool {
        self.at_word("import")
            && self
                .tokens
                .get(self.next + 1)
                .is_some_and(|&next| self.spelling(next).starts_with('"'))
    }

    fn import(&mut self) -> Parsed<Import> {
        let first = self.next;
        self.advance();
        let path = self.token().span;
        if self.spelling(self.token()).len() == 1 {
            let message = "this path is never closed";
            return Err(self.fail(Diagnostic::new(
                Code::Syntax,
                message,
                path,
                "it has no second `\"`",
            )));
        }
        self.advance();
        let mut prefix = None;
        if self.at_word("as") && !self.at_break() {
            self.advance();
            if self.at_break() || self.at_word("_") {
                return Err(self.unexpected("a name for the import"));
            }
            prefix = self.binder("a name for the import")?.symbol;
            self.prefixes.extend(prefix);
        }
        if self.at(Kind::Semicolon) || self.at(Kind::End) || self.at_break() {
            Ok(Import { path, prefix, file: None })
        } else {
            Err(self.unfinished(first))
        }
    }

    pub(super) fn misplaced_import(&mut self) -> Abandoned {
        let span = self.token().span.to(self.tokens[self.next + 1].span);
        let message = "an import has to stand at the top of the file";
        self.fail(Diagnostic::new(
            Code::Syntax,
            message,
            span,
            "this comes after another statement",
        ))
    }

    /// The name at `first`, which has been taken, with the `.member` after it if it is an import's.
    pub(super) fn qualified_name(&mut self, first: Span) -> Symbol {
        let symbol = self.intern(first);
        if self.prefixes.is_empty()
            || !self.prefixes.contains(&symbol)
            || self.spelling(self.token()) != "."
            || self.kind_at(self.next + 1) != Kind::Name
        {
            return symbol;
        }
        self.advance();
        let member = self.advance();
        let member = self.intern(member);
        let name = [symbol, member].map(|it| self.ast.symbols.name(it)).join(".");
        self.ast.symbols.intern(&name)
    }
}
