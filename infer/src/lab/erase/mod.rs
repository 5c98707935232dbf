//! Taking annotations out of a program's text.

mod declarations;
#[cfg(test)]
mod tests;

use self::declarations::declared;
use crate::syntax::ast::{
    Ast, ExprKind, Function, List, ListKind, Parameter, Statement, StatementKind, TypeArgument,
    TypeId, TypeKind, TypeParameter,
};
use crate::{Diagnostic, Edit, Span, syntax};

/// How much goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Erasure {
    /// Qualifiers, capture sets, qualifier variables and their arguments. Shapes stay.
    Qualifiers,
    /// Also every type: annotations, ascriptions, type parameters and arguments, and aliases.
    All,
}

/// The edits that erase annotations from `text`, or its syntax errors.
pub(crate) fn erase(text: &str, erasure: Erasure) -> Result<Vec<Edit>, Vec<Diagnostic>> {
    let (ast, errors) = syntax::parse(text);
    if !errors.is_empty() {
        return Err(errors);
    }
    let tokens = syntax::token_spans(text);
    let mut eraser = Eraser {
        ast: &ast,
        text,
        tokens,
        erasure,
        kept: declared(&ast),
        cuts: Vec::new(),
        units: Vec::new(),
        wrapped: Vec::new(),
    };
    eraser.statements(&ast.body);
    // A cut may lie inside another, so every node is visited on its own and the cuts are merged.
    for (_, expr) in ast.exprs.iter() {
        eraser.expression(&expr.kind);
    }
    for (_, ty) in ast.types.iter() {
        if !eraser.is_kept(ty.span) {
            eraser.ty(&ty.kind, ty.span);
        }
    }
    Ok(eraser.into_edits())
}

struct Eraser<'a> {
    ast: &'a Ast,
    text: &'a str,
    tokens: Vec<Span>,
    erasure: Erasure,
    /// The statements that stay whole, in order.
    kept: Vec<Span>,
    cuts: Vec<Span>,
    /// Aliases that give way to `()`.
    units: Vec<Span>,
    /// Tuples before a `=>` that lose their qualifier, and need parentheses to stay one parameter.
    wrapped: Vec<Span>,
}

impl Eraser<'_> {
    fn is_kept(&self, span: Span) -> bool {
        let before = self.kept.partition_point(|kept| kept.start <= span.start);
        self.kept[..before].last().is_some_and(|kept| kept.contains(span))
    }

    fn token_before(&self, span: Span) -> Span {
        self.tokens[self.tokens.partition_point(|token| token.start < span.start) - 1]
    }

    fn token_after(&self, span: Span) -> Span {
        self.tokens[self.tokens.partition_point(|token| token.start < span.end)]
    }

    /// Cuts `span` and the space before it.
    fn cut_suffix(&mut self, span: Span) {
        self.cuts.push(Span { start: self.token_before(span).end, end: span.end });
    }

    /// Cuts `binders`, the `=>` after them and the space after that.
    fn cut_prefix(&mut self, binders: Span) {
        self.cuts.push(Span {
            start: binders.start,
            end: self.token_after(self.token_after(binders)).start,
        });
    }

    /// Cuts `ty` with the `:` or `<:` before it.
    fn cut_introduced(&mut self, ty: TypeId) {
        let span = self.ast.types[ty].span;
        self.cut_suffix(self.token_before(span).to(span));
    }

    fn annotation(&mut self, ty: Option<TypeId>) {
        if let (Some(ty), Erasure::All) = (ty, self.erasure) {
            self.cut_introduced(ty);
        }
    }

    /// From the bracket before `first` to the one after `last`.
    fn brackets_around(&self, first: Span, last: Span) -> Span {
        let mut closer = self.token_after(last);
        if &self.text[closer.range()] == "," {
            closer = self.token_after(closer);
        }
        self.token_before(first).to(closer)
    }

    /// Cuts the items of a list that do not stay, of which one at least does, with their commas.
    fn cut_items(&mut self, items: &[(Span, bool)]) {
        let Some(first) = items.iter().position(|&(_, stays)| stays) else { return };
        self.cuts.push(Span { start: items[0].0.start, end: items[first].0.start });
        for pair in items[first..].windows(2) {
            if let [(before, _), (item, false)] = pair {
                self.cuts.push(Span { start: before.end, end: item.end });
            }
        }
    }

    fn statements(&mut self, body: &[Statement]) {
        let is_alias = |statement: &Statement| {
            matches!(statement.kind, StatementKind::Alias { .. }) && !self.is_kept(statement.span)
        };
        let last_other = body.iter().rfind(|statement| !is_alias(statement));
        let hides_value =
            last_other.is_some_and(|last| matches!(last.kind, StatementKind::Expr(_)));
        for (index, statement) in body.iter().enumerate() {
            match statement.kind {
                StatementKind::Val { annotation, .. } => self.annotation(annotation),
                StatementKind::Alias { .. }
                    if self.erasure == Erasure::All && !self.is_kept(statement.span) =>
                {
                    // A block that ends in a definition is `()`, and must stay so.
                    if hides_value && index + 1 == body.len() {
                        self.units.push(statement.span);
                        self.cuts.push(statement.span);
                    } else {
                        self.cuts.push(self.with_its_line(statement.span));
                    }
                }
                _ => {}
            }
        }
    }

    /// `statement` with its `;`, or with its whole line if nothing else is on it.
    fn with_its_line(&self, statement: Span) -> Span {
        let blank = [' ', '\t'];
        let before = self.text[..statement.start as usize].trim_end_matches(blank);
        let mut after = self.text[statement.end as usize..].trim_start_matches(blank);
        after = after.strip_prefix(';').map_or(after, |rest| rest.trim_start_matches(blank));
        let next_line = ["\r\n", "\n", "\r"].iter().find_map(|end| after.strip_prefix(end));
        match next_line {
            Some(next) if before.is_empty() || before.ends_with(['\n', '\r']) => {
                Span::of(before.len()..self.text.len() - next.len())
            }
            _ => Span::of(statement.start as usize..self.text.len() - after.len()),
        }
    }

    fn expression(&mut self, kind: &ExprKind) {
        match kind {
            ExprKind::Block(body) => self.statements(body),
            ExprKind::Ascribe(_, ty) => self.annotation(Some(*ty)),
            ExprKind::Function(function) => self.function(function),
            ExprKind::TypeApply(_, arguments) => self.type_arguments(arguments),
            ExprKind::NewRef { referent: Some(ty), .. } if self.erasure == Erasure::All => {
                let span = self.ast.types[*ty].span;
                self.cut_suffix(self.brackets_around(span, span));
            }
            _ => {}
        }
    }

    fn type_arguments(&mut self, arguments: &[TypeArgument]) {
        let item = |argument: &TypeArgument| match argument {
            TypeArgument::Type(ty) => {
                (self.ast.types[*ty].span, self.erasure == Erasure::Qualifiers)
            }
            TypeArgument::Qualifier(qualifier) => (qualifier.span, false),
        };
        self.cut_arguments(&arguments.iter().map(item).collect::<Vec<_>>());
    }

    /// Cuts the items that do not stay, and the brackets too if none does.
    fn cut_arguments(&mut self, items: &[(Span, bool)]) {
        if items.iter().any(|&(_, stays)| stays) {
            self.cut_items(items);
        } else {
            self.cut_suffix(self.brackets_around(items[0].0, items[items.len() - 1].0));
        }
    }

    fn function(&mut self, function: &Function) {
        // A quantifier with no parameters after it delays its body, so the program needs it.
        let last_terms =
            function.lists.iter().rposition(|list| matches!(list.kind, ListKind::Terms(_)));
        let mut body = function.body;
        while let ExprKind::Ascribe(inner, _) | ExprKind::TypeApply(inner, _) =
            self.ast.exprs[body].kind
        {
            body = inner;
        }
        let body_is_value = matches!(self.ast.exprs[body].kind, ExprKind::Function(_));
        let may_end_early = body_is_value && (function.name.is_none() || last_terms.is_some());
        for (index, list) in function.lists.iter().enumerate() {
            match &list.kind {
                ListKind::Terms(parameters) => self.parameters(function, list, parameters),
                ListKind::Types(parameters) => {
                    let is_needed = index + 1 == function.lists.len() && !may_end_early;
                    if is_needed || self.keeps_any(parameters) {
                        self.type_parameters(parameters);
                    } else if function.name.is_some() {
                        self.cut_suffix(list.span);
                    } else {
                        self.cut_prefix(list.span);
                    }
                }
            }
        }
        if let Some(capture) = &function.capture {
            self.cut_suffix(capture.span);
        }
        self.annotation(function.result);
    }

    fn parameters(&mut self, function: &Function, list: &List, parameters: &[Parameter]) {
        for parameter in parameters {
            self.annotation(parameter.annotation);
        }
        // Inference writes `x => e` as `(x: Q) => e`, and `(x) => e` as `(x : Q) => e`.
        if let ([Parameter { name, annotation: Some(ty) }], None, Erasure::All) =
            (parameters, function.name, self.erasure)
        {
            let inside = name.span.to(self.ast.types[*ty].span);
            let is_tight = list.span.start + 1 == inside.start && inside.end + 1 == list.span.end;
            if is_tight && self.text[name.span.end as usize..].starts_with(':') {
                self.cuts.push(Span { start: list.span.start, end: inside.start });
                self.cuts.push(Span { start: inside.end, end: list.span.end });
            }
        }
    }

    fn keeps_any(&self, parameters: &[TypeParameter]) -> bool {
        self.erasure == Erasure::Qualifiers
            && parameters.iter().any(|parameter| parameter.ty.is_some())
    }

    /// Erases within a list that stays.
    fn type_parameters(&mut self, parameters: &[TypeParameter]) {
        let items: Vec<_> =
            parameters.iter().map(|parameter| (parameter.span, parameter.ty.is_some())).collect();
        self.cut_items(&items);
        for parameter in parameters {
            if let (Some(ty), Some(qualifier)) = (parameter.ty, parameter.qualifier) {
                self.cuts.push(Span { start: ty.span.end, end: qualifier.span.end });
            }
            if let Some(bound) = parameter.bound
                && (self.erasure == Erasure::All || self.is_top(bound))
            {
                self.cut_introduced(bound);
            }
        }
    }

    /// Whether erasure leaves just `Top` of `ty`.
    fn is_top(&self, mut ty: TypeId) -> bool {
        loop {
            ty = match &self.ast.types[ty].kind {
                TypeKind::Qualified(inner, _) | TypeKind::Parenthesized(inner) => *inner,
                TypeKind::Forall(forall) if !self.keeps_any(&forall.parameters) => forall.result,
                kind => return matches!(kind, TypeKind::Top),
            };
        }
    }

    fn ty(&mut self, kind: &TypeKind, span: Span) {
        match kind {
            TypeKind::Qualified(_, qualifier) => self.cut_suffix(qualifier.span),
            TypeKind::Named(_, arguments) if !arguments.is_empty() => {
                let types = arguments.iter().map(|&argument| &self.ast.types[argument]);
                let items = types.map(|it| (it.span, !matches!(it.kind, TypeKind::Qualifier(_))));
                self.cut_arguments(&items.collect::<Vec<_>>());
            }
            TypeKind::Function(function)
                if let ([(_, domain)], None) = (&function.parameters[..], function.parentheses)
                    && let TypeKind::Qualified(inner, _) = self.ast.types[*domain].kind
                    && matches!(self.ast.types[inner].kind, TypeKind::Tuple(_)) =>
            {
                self.wrapped.push(self.ast.types[inner].span);
            }
            TypeKind::Forall(forall) if self.keeps_any(&forall.parameters) => {
                self.type_parameters(&forall.parameters)
            }
            TypeKind::Forall(forall) => self.cut_prefix(span.to(forall.brackets)),
            _ => {}
        }
    }

    fn into_edits(mut self) -> Vec<Edit> {
        self.cuts.retain(|cut| cut.start < cut.end);
        self.cuts.sort_unstable();
        self.cuts.dedup_by(|later, earlier| {
            let touches = later.start <= earlier.end;
            if touches {
                earlier.end = earlier.end.max(later.end);
            }
            touches
        });
        self.units.sort_unstable();
        let comments = syntax::comments(self.text);
        let edit = |&span: &Span| {
            let mut text = "()".repeat(inside(&self.units, span).len());
            text.extend(
                inside(&comments, span).iter().map(|comment| inline(&self.text[comment.range()])),
            );
            let (before, after) =
                (&self.text[..span.start as usize], &self.text[span.end as usize..]);
            let is_word = unicode_ident::is_xid_continue;
            if text.is_empty() && before.ends_with(is_word) && after.starts_with(is_word) {
                text.push(' ');
            }
            Edit { span, text }
        };
        let is_cut = |span: &Span| {
            let before = self.cuts.partition_point(|cut| cut.start <= span.start);
            self.cuts[..before].last().is_some_and(|cut| cut.contains(*span))
        };
        let parentheses = self.wrapped.iter().filter(|span| !is_cut(span)).flat_map(|span| {
            [(span.start, "("), (span.end, ")")]
                .map(|(at, text)| Edit { span: Span { start: at, end: at }, text: text.into() })
        });
        let mut edits: Vec<_> = self.cuts.iter().map(edit).chain(parentheses).collect();
        edits.sort_by_key(|edit| edit.span);
        edits
    }
}

/// Those of the sorted `spans` that start in `outer`.
fn inside(spans: &[Span], outer: Span) -> &[Span] {
    let before = |offset| spans.partition_point(|span| span.start < offset);
    &spans[before(outer.start)..before(outer.end)]
}

/// A comment from inside an annotation, in a form that cannot end the statement.
fn inline(comment: &str) -> String {
    match comment.strip_prefix("//") {
        Some(words) => format!(" /*{} */", words.replace("*/", "* /")),
        None => format!(" {}", comment.replace(['\n', '\r'], " ")),
    }
}
