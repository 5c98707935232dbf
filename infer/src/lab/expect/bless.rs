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
        // A line that ends inside a `/* */` cannot take a comment of its own.
        let next = comments.get(comments.partition_point(|comment| comment.end <= line.end));
        if next.is_none_or(|comment| comment.start >= line.end) {
            let span = Span { start: line.end, end: line.end };
            edits.extend(new.map(|comment| Edit { span, text: format!("   {comment}") }));
        }
    }
    edits.sort_by_key(|edit| edit.span);
    edits
}
