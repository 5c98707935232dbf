//! Rewriting expectations to say what is so.

use super::{Mend, Unmet};
use crate::{Code, Edit, Source, Span, syntax};

/// The edits that make the comments of `source` meet as much of `unmet` as comments can.
pub(crate) fn bless(source: &Source, unmet: &[Unmet]) -> Vec<Edit> {
    // What a bug in `infer` produced must not become the standard.
    if unmet.iter().any(|unmet| unmet.mend == Some(Mend::Expect(Code::Internal))) {
        return Vec::new();
    }
    let comments = syntax::comments(source.text());
    let mut edits = Vec::new();
    for on_line in unmet.chunk_by(|earlier, later| earlier.line == later.line) {
        let mends = on_line.iter().filter_map(|unmet| unmet.mend.as_ref());
        let mut codes: Vec<Code> = mends
            .clone()
            .filter_map(|mend| if let Mend::Expect(code) = mend { Some(*code) } else { None })
            .collect();
        codes.sort_unstable();
        codes.dedup();
        let mut new = codes.iter().map(|code| format!("//~ error {code}"));
        let line = source.line(on_line[0].line);
        for mend in mends {
            match *mend {
                Mend::Replace(span, ref claim) => {
                    edits.push(Edit { span, text: format!("//~ {claim}") })
                }
                Mend::Remove(span) => edits.push(match new.next() {
                    Some(text) => Edit { span, text },
                    None => {
                        let kept =
                            source.text()[line.start as usize..span.start as usize].trim_end();
                        Edit {
                            span: Span { start: line.start + kept.len() as u32, ..span },
                            text: String::new(),
                        }
                    }
                }),
                Mend::Expect(_) => {}
            }
        }
        let new: String = new.map(|comment| format!("   {comment}")).collect();
        if !new.is_empty() {
            edits.extend(append(source, &comments, line, new));
        }
    }
    edits.sort_by_key(|edit| edit.span);
    edits
}

/// Puts the line comment `text` at the end of `line`. A `/* */` that runs on from there moves to the
/// next line.
fn append(source: &Source, comments: &[Span], line: Span, text: String) -> Option<Edit> {
    let next = comments.get(comments.partition_point(|comment| comment.end <= line.end));
    let Some(comment) = next.filter(|comment| comment.start < line.end) else {
        return Some(Edit { span: Span { start: line.end, end: line.end }, text });
    };
    let code = source.text().get(line.start as usize..comment.start as usize)?;
    let indent = &code[..code.len() - code.trim_start().len()];
    let rest = &source.text()[line.end as usize..];
    let line_break = if rest.starts_with("\r\n") { "\r\n" } else { &rest[..1] };
    let span = Span { start: line.start + code.trim_end().len() as u32, end: comment.start };
    Some(Edit { span, text: format!("{text}{line_break}{indent}") })
}
