//! Reading `//~` comments.

use super::Unmet;
use crate::base::flags::InferenceFlags;
use crate::{Code, Options, Source, Span, syntax};

const MARKER: &str = "//~";
const KEYWORDS: [&str; 5] = ["reaches", "type", "error", "value", "flags"];

pub(crate) struct Expectation<'a> {
    pub claim: Claim<'a>,
    pub line: u32,
    /// From the `//~` to the end of the claim.
    pub span: Span,
    /// The claim as written.
    pub text: &'a str,
}

pub(crate) enum Claim<'a> {
    Reaches(Vec<String>),
    Type(&'a str),
    /// Any one of these.
    Error(Vec<Code>),
    Value(&'a str),
    Flags(Vec<String>),
}

/// The expectations in source order and the options that they hold under, or the malformed ones.
pub(crate) fn parse(source: &Source) -> Result<(Vec<Expectation<'_>>, Options), Vec<Unmet>> {
    let (mut expectations, mut malformed) = (Vec::new(), Vec::new());
    let (mut flags, mut options) = (Vec::new(), Options::default());
    for span in
        syntax::comments(source.text()).into_iter().flat_map(|comment| parts(source, comment))
    {
        let written = &source.text()[span.range()];
        if !written.starts_with(MARKER) && !is_near_miss(written) {
            continue;
        }
        let line = source.position(span.start).line;
        let text = written.strip_prefix(MARKER).map(str::trim_start);
        let read = text
            .ok_or_else(|| format!("`{MARKER}` before the keyword"))
            .and_then(claim)
            .and_then(|claim| {
                if let Claim::Flags(words) = &claim {
                    flags.extend_from_slice(words);
                    options =
                        InferenceFlags::options_from(&flags).inspect_err(|_| flags.clear())?;
                }
                Ok(claim)
            });
        match read {
            Ok(claim) => {
                expectations.push(Expectation { claim, line, span, text: text.unwrap_or_default() })
            }
            Err(expected) => malformed.push(Unmet::new(line, expected, format!("`{written}`"))),
        }
    }
    if malformed.is_empty() {
        Ok((expectations, options.at(source.name())))
    } else {
        Err(malformed)
    }
}

/// Splits a line comment wherever `//` follows a space, so that it can hold several expectations
/// and a remark.
fn parts(source: &Source, comment: Span) -> Vec<Span> {
    let text = &source.text()[comment.range()];
    if !text.starts_with("//") || !text.contains('~') {
        return Vec::new();
    }
    let starts = text.match_indices("//").map(|(at, _)| at);
    let mut starts: Vec<_> =
        starts.filter(|&at| at == 0 || text[..at].ends_with(char::is_whitespace)).collect();
    starts.push(text.len());
    let part = |pair: &[usize]| {
        let start = comment.start as usize + pair[0];
        Span::of(start..start + text[pair[0]..pair[1]].trim_end().len())
    };
    starts.windows(2).map(part).collect()
}

/// Whether a comment such as `// ~ error type` was meant as an expectation.
fn is_near_miss(comment: &str) -> bool {
    let rest =
        comment.trim_start_matches(|c: char| c == '/' || c.is_whitespace()).strip_prefix('~');
    rest.and_then(|rest| rest.split_whitespace().next())
        .is_some_and(|word| KEYWORDS.contains(&word))
}

/// Reads what follows `//~`, or says what should have.
fn claim(text: &str) -> Result<Claim<'_>, String> {
    let (keyword, argument) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    let argument = argument.trim_start();
    match keyword {
        "reaches" => roots(argument)
            .map(Claim::Reaches)
            .ok_or("names with commas between them, or `nothing`".into()),
        "type" => {
            syntax::parse_type(argument).map(|_| Claim::Type(argument)).ok_or("a type".into())
        }
        "error" => {
            let codes: Option<_> =
                argument.split('|').map(|name| Code::from_name(name.trim())).collect();
            let names = || Code::OF_PROGRAMS.map(Code::name).join(", ");
            codes.map(Claim::Error).ok_or_else(|| format!("an error code ({})", names()))
        }
        "value" if argument.is_empty() => Err("a value".into()),
        "value" => Ok(Claim::Value(argument)),
        "flags" => Ok(Claim::Flags(argument.split_whitespace().map(String::from).collect())),
        _ => Err(format!("an expectation ({})", KEYWORDS.join(", "))),
    }
}

fn roots(list: &str) -> Option<Vec<String>> {
    if list == "nothing" {
        return Some(Vec::new());
    }
    let is_name = |name: &str| {
        !name.is_empty()
            && name.chars().all(|c| matches!(c, '@' | '.') || unicode_ident::is_xid_continue(c))
    };
    let names = list.strip_suffix(',').unwrap_or(list).split(',').map(str::trim);
    names.map(|name| is_name(name).then(|| syntax::normalize(name).into_owned())).collect()
}
