//! The type of a definition in the words of its annotated header, so that every report shows one form.

use rustc_hash::FxHashMap;

use super::annotate::{Detail, annotations};
use crate::search::Inferred;
use crate::shapes::tree::NodeKind;
use crate::syntax::ast::{Ast, ExprKind};
use crate::{Edit, Span};

/// By the place of its name, the type of each definition in `text` that has a general signature.
pub(crate) fn general_types(ast: &Ast, inferred: &Inferred, text: &str) -> FxHashMap<Span, String> {
    if inferred.generated.generals.is_empty() {
        return FxHashMap::default();
    }
    let annotations = annotations(ast, inferred, Detail::Full);
    let mut unspelt = annotations.unspelt;
    unspelt.sort_unstable();
    let types = inferred.generated.generals.iter().filter_map(|&node| {
        let NodeKind::Function(function) = &inferred.tree.nodes[node].kind else { return None };
        let ExprKind::Function(syntax) = &ast.exprs[function.syntax?].kind else { return None };
        let (name, lists) = (syntax.name?, syntax.lists.last()?.span.end);
        let end = (syntax.result.map(|result| ast.types[result].span.end))
            .or(syntax.capture.as_ref().map(|capture| capture.span.end))
            .unwrap_or(lists);
        let span = Span { start: syntax.lists[0].span.start, end };
        let next_unspelt = unspelt.get(unspelt.partition_point(|&at| at < span.start));
        let header = edited(text, span, &annotations.edits)?;
        let ty = as_type(&header, text.get(name.span.range())?)?;
        next_unspelt.is_none_or(|&at| at > end).then_some((name.span, ty))
    });
    types.collect()
}

/// The text at `span` with its insertions, on one line and without comments.
fn edited(text: &str, span: Span, edits: &[Edit]) -> Option<String> {
    let (mut header, mut done) = (String::new(), span.start as usize);
    let first = edits.partition_point(|edit| edit.span.start < span.start);
    for edit in edits[first..].iter().take_while(|edit| edit.span.start <= span.end) {
        header.push_str(text.get(done..edit.span.start as usize)?);
        header.push_str(&edit.text);
        done = edit.span.start as usize;
    }
    header.push_str(text.get(done..span.end as usize)?);
    let (mut line, mut end) = (String::new(), 0);
    for (token, spelling) in crate::syntax::spellings(&header) {
        let is_apart =
            token.start > end && !line.ends_with(['(', '[']) && !matches!(spelling, ")" | "]");
        line.extend([if is_apart { " " } else { "" }, spelling]);
        end = token.end;
    }
    Some(line.trim().into())
}

/// `[A](x: A)^c: R` as `(forall [A] => (x: A) => R)^c`.
fn as_type(header: &str, name: &str) -> Option<String> {
    let (mut lists, mut rest) = (Vec::new(), header);
    while rest.starts_with(['(', '[']) {
        let mut depth = 0;
        let end = rest.find(|c| {
            depth += i32::from(matches!(c, '(' | '[')) - i32::from(matches!(c, ')' | ']'));
            depth == 0
        })?;
        lists.push(&rest[..=end]);
        rest = rest[end + 1..].trim_start();
    }
    let (capture, result) = rest.split_once(':')?;
    let mut words = result.split(|c: char| !(c.is_alphanumeric() || matches!(c, '_' | '\'')));
    let this = if words.any(|word| word == name) { name } else { "" };
    let mut ty = String::new();
    for (index, list) in lists.iter().enumerate() {
        let keyword = if list.starts_with('[') { "forall " } else { "" };
        let this = if index + 1 == lists.len() { this } else { "" };
        ty += &format!("{keyword}{this}{list} => ");
    }
    ty += result.trim();
    let capture = capture.trim();
    Some(if capture.is_empty() { ty } else { format!("({ty}){capture}") })
}
