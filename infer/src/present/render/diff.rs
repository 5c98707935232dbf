//! Edits as a unified diff. The edits say which lines change, so nothing has to be searched for,
//! and a file in which every line changes still takes linear time.

use std::ops::Range;
use std::path::Path;

use super::printable;
use crate::{Edit, Source};

/// Unchanged lines shown around a change.
const CONTEXT: usize = 3;

/// Consecutive old lines, and the text that takes their place.
struct Change {
    lines: Range<usize>,
    text: String,
}

/// The diff that `patch -p0` takes. It is empty if the edits change nothing.
pub(crate) fn unified(path: &Path, source: &Source, edits: &[Edit]) -> String {
    // `patch` ends a line only at LF.
    let old: Vec<&str> = source.text().split_inclusive('\n').collect();
    let changes = changes(source.text(), &old, edits);
    if changes.is_empty() {
        return String::new();
    }
    let name = header_name(path);
    let mut diff = format!("--- {name}\n+++ {name}\n");
    // Annotations can be a good part of the memory, which leaves none for a string that doubles.
    diff.reserve(changes.iter().map(|it| it.text.len()).sum::<usize>() + 2 * source.text().len());
    let mark = if source.has_utf8_mark() { "\u{feff}" } else { "" };
    let (mut added, mut removed) = (0, 0);
    for hunk in
        changes.chunk_by(|earlier, later| later.lines.start - earlier.lines.end <= 2 * CONTEXT)
    {
        let start = hunk[0].lines.start.saturating_sub(CONTEXT);
        let end = old.len().min(hunk[hunk.len() - 1].lines.end + CONTEXT);
        let new_start = start + added - removed;
        for Change { lines, text } in hunk {
            (added, removed) = (added + text.split_inclusive('\n').count(), removed + lines.len());
        }
        diff +=
            &format!("@@ -{} +{} @@\n", range(start..end), range(new_start..end + added - removed));
        let mut push = |sign: char, first: usize, lines: &[&str]| {
            for (number, line) in (first..).zip(lines) {
                diff.push(sign);
                diff += if number == 0 { mark } else { "" };
                diff += line;
                diff += if line.ends_with('\n') { "" } else { "\n\\ No newline at end of file\n" };
            }
        };
        let mut shown = start;
        for Change { lines, text } in hunk {
            let new: Vec<&str> = text.split_inclusive('\n').collect();
            push(' ', shown, &old[shown..lines.start]);
            push('-', lines.start, &old[lines.clone()]);
            push('+', lines.start, &new);
            shown = lines.end;
        }
        push(' ', shown, &old[shown..end]);
    }
    diff
}

/// `path` as it is, or else quoted as a string of C, which `patch` and `git` both read.
fn header_name(path: &Path) -> String {
    let is_plain = |name: &&str| {
        printable(name) == *name && name.trim() == *name && !name.contains(['"', '\t'])
    };
    if let Some(name) = path.to_str().filter(is_plain) {
        // A tab tells `patch` where a name with spaces ends.
        return if name.contains(' ') { format!("{name}\t") } else { name.into() };
    }
    let escaped = path.as_os_str().as_encoded_bytes().iter().map(|&byte| match byte {
        b'"' | b'\\' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).into(),
        _ => format!("\\{byte:03o}"),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

fn range(lines: Range<usize>) -> String {
    format!("{},{}", lines.start + usize::from(!lines.is_empty()), lines.len())
}

fn changes(text: &str, old: &[&str], edits: &[Edit]) -> Vec<Change> {
    let mut starts = vec![0];
    starts.extend(old.iter().scan(0, |end, line| {
        *end += line.len();
        Some(*end)
    }));
    let line_at = |offset: u32| {
        starts[..old.len()].partition_point(|&start| start <= offset as usize).saturating_sub(1)
    };
    let mut changes = Vec::new();
    for run in
        edits.chunk_by(|earlier, later| line_at(later.span.start) <= line_at(earlier.span.end) + 1)
    {
        let mut lines =
            line_at(run[0].span.start)..old.len().min(line_at(run[run.len() - 1].span.end) + 1);
        let mut copied = starts[lines.start];
        let added: usize = run.iter().map(|edit| edit.text.len()).sum();
        let mut new = String::with_capacity(starts[lines.end] - copied + added);
        for edit in run {
            new += &text[copied..edit.span.start as usize];
            new += &edit.text;
            copied = edit.span.end as usize;
        }
        new += &text[copied..starts[lines.end]];
        // Removing a whole line also touches the start of the next.
        if let Some(last) = lines.clone().next_back()
            && let Some(rest) = new.strip_suffix(old[last])
            && (rest.is_empty() || rest.ends_with('\n'))
        {
            new.truncate(rest.len());
            lines.end = last;
        }
        if new != text[starts[lines.start]..starts[lines.end]] {
            changes.push(Change { lines, text: new });
        }
    }
    changes
}
