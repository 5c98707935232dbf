//! Types and qualifiers.

use reach_core::Base;

use super::{Parsed, Parser};
use crate::base::index::Id;
use crate::syntax::ast::{
    Atom, Binder, ForallType, FunctionType, Qualifier, Type, TypeId, TypeKind, TypeParameter,
};
use crate::syntax::lexer::{is_tick, normalize};
use crate::syntax::limits;
use crate::syntax::token::Kind;
use crate::{Code, Diagnostic, Span, deeper};

impl Parser<'_> {
    fn finish_type(&mut self, kind: TypeKind, start: Span) -> TypeId {
        let id = self.ast.types.push(Type { kind, span: self.since(start) });
        TypeId::new(self.earlier_types + id.index())
    }

    pub(super) fn qualified_type(&mut self) -> Parsed<TypeId> {
        self.within(self.type_depth, limits::TYPE_NESTING, "levels of nesting in a type")?;
        self.type_depth += 1;
        let result = deeper(|| match self.token().kind {
            Kind::Name if self.at_forall() => self.forall(),
            Kind::Name if self.at_self_reference() => self.function_type(),
            Kind::OpenParen if self.at_list_before_arrow() => self.function_type(),
            _ => self.arrow_type(),
        });
        self.type_depth -= 1;
        result
    }

    fn at_forall(&self) -> bool {
        self.at_word("forall")
            && matches!(self.kind_at(self.next + 1), Kind::Name | Kind::OpenBracket)
    }

    /// Whether `name(…) =>` is next. A lambda on the line after an alias looks the same.
    fn at_self_reference(&mut self) -> bool {
        self.next += 1;
        let found = self.continues_with(Kind::OpenParen) && self.at_list_before_arrow();
        self.next -= 1;
        found
    }

    fn self_reference(&mut self) -> Parsed<Option<Binder>> {
        if self.at(Kind::Name) { self.binder("a name").map(Some) } else { Ok(None) }
    }

    fn forall(&mut self) -> Parsed<TypeId> {
        let start = self.advance();
        let this = self.self_reference()?;
        let opener = self.token().span;
        if !self.at(Kind::OpenBracket) {
            return Err(self.unexpected("type parameters in `[` and `]`"));
        }
        let parameters = self.list(Self::type_parameter)?;
        let brackets = self.since(opener);
        self.expect(Kind::Arrow, "`=>`")?;
        let forall = ForallType { this, parameters, brackets, result: self.qualified_type()? };
        Ok(self.finish_type(TypeKind::Forall(Box::new(forall)), start))
    }

    fn function_type(&mut self) -> Parsed<TypeId> {
        let start = self.token().span;
        let this = self.self_reference()?;
        let opener = self.token().span;
        let parameters = self.list(|parser| {
            let mut name = None;
            if parser.kind_at(parser.next + 1) == Kind::Colon {
                name = Some(parser.binder("a parameter")?);
                parser.advance();
            }
            Ok((name, parser.qualified_type()?))
        })?;
        let parentheses = Some(self.since(opener));
        self.expect(Kind::Arrow, "`=>`")?;
        let function =
            FunctionType { this, parameters, parentheses, result: self.qualified_type()? };
        Ok(self.finish_type(TypeKind::Function(Box::new(function)), start))
    }

    /// `simple ["^" qual] ["=>" qtype]`.
    fn arrow_type(&mut self) -> Parsed<TypeId> {
        let start = self.token().span;
        let mut ty = self.simple_type()?;
        if self.continues_with(Kind::Caret) {
            let qualifier = self.qualifier()?;
            ty = self.finish_type(TypeKind::Qualified(ty, qualifier), start);
        }
        if !self.continues_with(Kind::Arrow) {
            return Ok(ty);
        }
        self.advance();
        let result = self.qualified_type()?;
        let function =
            FunctionType { this: None, parameters: vec![(None, ty)], parentheses: None, result };
        Ok(self.finish_type(TypeKind::Function(Box::new(function)), start))
    }

    fn simple_type(&mut self) -> Parsed<TypeId> {
        let token = self.token();
        if token.kind == Kind::OpenParen {
            let parts = self.enclosed(|parser| {
                let first = parser.qualified_type()?;
                parser.components(first, Self::qualified_type)
            })?;
            let kind = match parts[..] {
                [inner] => TypeKind::Parenthesized(inner),
                _ => TypeKind::Tuple(parts),
            };
            return Ok(self.finish_type(kind, token.span));
        }
        self.expect(Kind::Name, "a type")?;
        let kind = match self.spelling(token) {
            "Int" => TypeKind::Base(Base::Int),
            "Bool" => TypeKind::Base(Base::Bool),
            "Unit" => TypeKind::Base(Base::Unit),
            "Top" => TypeKind::Top,
            "Ref" if self.at(Kind::OpenBracket) => TypeKind::Ref(self.referent()?),
            "Ref" => return Err(self.unexpected("the referent's type in `[` and `]`")),
            _ => {
                let name = self.qualified_name(token.span);
                let applied = self.continues_with(Kind::OpenBracket);
                let arguments = if applied { self.list(Self::named_argument)? } else { Vec::new() };
                TypeKind::Named(name, arguments)
            }
        };
        Ok(self.finish_type(kind, token.span))
    }

    fn named_argument(&mut self) -> Parsed<TypeId> {
        if !self.at(Kind::Caret) {
            return self.qualified_type();
        }
        let qualifier = self.qualifier()?;
        let start = qualifier.span;
        Ok(self.finish_type(TypeKind::Qualifier(qualifier), start))
    }

    /// The `[Q]` after `Ref`.
    pub(super) fn referent(&mut self) -> Parsed<TypeId> {
        self.enclosed(|parser| {
            let referent = parser.qualified_type()?;
            parser.eat(Kind::Comma);
            Ok(referent)
        })
    }

    /// The name of an alias, a declaration or a type variable.
    pub(super) fn type_binder(&mut self) -> Parsed<Binder> {
        let token = self.token();
        if let name @ ("Int" | "Bool" | "Unit" | "Top" | "Ref" | "forall") = self.spelling(token) {
            let message = format!("`{name}` cannot name a new type");
            return Err(self.fail(Diagnostic::new(
                Code::Syntax,
                message,
                token.span,
                "this name is built in",
            )));
        }
        self.binder("a name for the type")
    }

    pub(super) fn type_parameter(&mut self) -> Parsed<TypeParameter> {
        let start = self.token().span;
        let ty = if self.at(Kind::Caret) { None } else { Some(self.type_binder()?) };
        let qualifier =
            if self.eat(Kind::Caret) { Some(self.binder("a qualifier variable")?) } else { None };
        let bound = if self.eat(Kind::Subtype) { Some(self.qualified_type()?) } else { None };
        Ok(TypeParameter { ty, qualifier, bound, span: self.since(start) })
    }

    /// `"^" qual`.
    pub(super) fn qualifier(&mut self) -> Parsed<Qualifier> {
        let start = self.advance();
        let atoms = match self.token().kind {
            Kind::OpenBrace => self.list(|parser| parser.qualifier_atom("a name or `♦`"))?,
            _ if self.eat(Kind::EmptySet) => Vec::new(),
            _ => vec![self.qualifier_atom("a qualifier")?],
        };
        Ok(Qualifier { atoms, span: self.since(start) })
    }

    fn qualifier_atom(&mut self, expected: &str) -> Parsed<Atom> {
        if self.eat(Kind::Fresh) {
            return Ok(Atom::Fresh);
        }
        if self.eat(Kind::Star) {
            return Ok(Atom::Star);
        }
        if self.at(Kind::Ticked) {
            let name = normalize(self.spelling(self.token()).trim_start_matches(is_tick));
            return Ok(Atom::Ticked {
                symbol: self.ast.symbols.intern(&name),
                span: self.advance(),
            });
        }
        let start = self.expect(Kind::Name, expected)?;
        let symbol = self.qualified_name(start);
        let mut hidden_by = 0;
        if self.continues_with(Kind::AtSign) {
            self.advance();
            let digits = self.expect(Kind::Integer, "the number of later bindings that hide it")?;
            // No file has this many bindings, so a larger number is just as unbound.
            hidden_by = self.text[digits.range()].parse().unwrap_or(u32::MAX);
        }
        Ok(Atom::Name { symbol, hidden_by, span: self.since(start) })
    }
}
