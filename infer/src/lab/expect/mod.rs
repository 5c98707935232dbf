//! Holding a program to its `//~` comments.

mod bless;
pub(crate) mod parse;

use std::collections::BTreeMap;
use std::fmt;

use reach_core::Limits;

pub(crate) use self::bless::bless;
use self::parse::{Claim, Expectation};
use crate::driver::dialect::{Dialect, Verified};
use crate::{Binding, Code, Diagnostic, Source, Span};

/// A way in which a program differs from what its `//~` comments say.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unmet {
    /// The line of the expectation, or of the error that nothing expects.
    pub line: u32,
    /// What should be there.
    pub expected: String,
    /// What is there.
    pub actual: String,
    /// The error that nothing expects, if that is the trouble.
    pub diagnostic: Option<Diagnostic>,
    mend: Option<Mend>,
}

/// How `--bless` makes the comments agree with the program.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Mend {
    Replace(Span, String),
    Remove(Span),
    Expect(Code),
}

/// Checks `source` as `infer test` does. It passes if the list is empty.
///
/// A source whose name ends in `.core.ra` goes to the checker alone. Imports are read relative to
/// the name.
///
/// ```
/// use reach_infer::{Source, unmet_expectations};
///
/// let unmet = unmet_expectations(&Source::new("sum.ra", "1 + 2 //~ value 4"));
/// assert_eq!(unmet[0].to_string(), "line 1: expected `value 4`, found `value 3`");
/// ```
pub fn unmet_expectations(source: &Source) -> Vec<Unmet> {
    let (expectations, options) = match parse::parse(source) {
        Ok(parsed) => parsed,
        Err(malformed) => return malformed,
    };
    let checked = Verified::new(source.text(), Dialect::of(source.name()), &options);
    let needs_run = expectations.iter().any(|expectation| match &expectation.claim {
        Claim::Error(codes) => codes.contains(&Code::Runtime),
        claim => matches!(claim, Claim::Value(_)),
    });
    let (value, run_error) = match needs_run.then(|| checked.run(Limits::default())).flatten() {
        Some(Ok(value)) => (Some(value), None),
        Some(Err(error)) => (None, Some(*error)),
        None => (None, None),
    };
    let is_about_binding =
        |it: &Expectation| matches!(it.claim, Claim::Reaches(_) | Claim::Type(_));
    let listed = checked.analysis().filter(|_| expectations.iter().any(is_about_binding));
    let limit = listed.and_then(|analysis| analysis.unlistable(2));
    let found = checked.diagnostics().iter().chain(&run_error).chain(&limit);
    let mut unmet = errors(source, &expectations, found);
    let bindings = listed.filter(|_| limit.is_none()).map(|it| it.bindings()).unwrap_or_default();
    for expectation in &expectations {
        let binding = || first_binding(source, &bindings, expectation.line);
        let roots = || match checked.core() {
            Some(core) => core.roots(source.line(expectation.line)),
            None => binding().map(|binding| binding.reaches.clone()),
        };
        let differs = |actual: String| Some(expectation.differs(actual));
        let lacks =
            |what: &str| Some(Unmet::new(expectation.line, expectation.quoted(), what.into()));
        unmet.extend(match (&expectation.claim, checked.analysis()) {
            (Claim::Error(_) | Claim::Flags(_), _) => None,
            (Claim::Value(expected), _) => match &value {
                Some(value) if value == expected => None,
                Some(value) => differs(format!("value {value}")),
                None => lacks("no value, because of an error"),
            },
            (Claim::Reaches(expected), _) => match roots() {
                Some(roots) if same_roots(expected, &roots) => None,
                Some(roots) if roots.is_empty() => differs("reaches nothing".into()),
                Some(roots) => differs(format!("reaches {}", roots.join(", "))),
                None => lacks(NO_BINDING),
            },
            (Claim::Type(_), None) => lacks("a core program, for which nothing is inferred"),
            (Claim::Type(expected), Some(analysis)) => match binding() {
                Some(binding) if analysis.has_type(binding.span, expected) => None,
                Some(binding) => differs(format!("type {}", binding.ty)),
                None => lacks(NO_BINDING),
            },
        });
    }
    unmet.sort_by_key(|unmet| unmet.line);
    unmet
}

const NO_BINDING: &str = "no `val` or `def` with a type on this line";

impl Unmet {
    fn new(line: u32, expected: String, actual: String) -> Self {
        Self { line, expected, actual, diagnostic: None, mend: None }
    }
}

impl fmt::Display for Unmet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: expected {}, found {}", self.line, self.expected, self.actual)
    }
}

impl Expectation<'_> {
    fn quoted(&self) -> String {
        format!("`{}`", self.text)
    }

    /// The claim that does hold is `actual`.
    fn differs(&self, actual: String) -> Unmet {
        let unmet = Unmet::new(self.line, self.quoted(), format!("`{actual}`"));
        Unmet { mend: Some(Mend::Replace(self.span, actual)), ..unmet }
    }
}

/// The errors that are expected and missing, and those that are there and not expected.
fn errors<'a>(
    source: &Source,
    expectations: &[Expectation],
    diagnostics: impl Iterator<Item = &'a Diagnostic>,
) -> Vec<Unmet> {
    let mut is_met = BTreeMap::new();
    for (index, expectation) in expectations.iter().enumerate() {
        if matches!(expectation.claim, Claim::Error(_)) {
            is_met.insert((expectation.line, index), false);
        }
    }
    let mut unmet = Vec::new();
    for diagnostic in diagnostics {
        let mut is_expected = false;
        for label in diagnostic.labels.iter().filter(|label| !label.span.is_imported()) {
            let (first, last) = source.lines_of(label.span).into_inner();
            for (&(_, index), met) in is_met.range_mut((first, 0)..(last + 1, 0)) {
                if matches!(&expectations[index].claim, Claim::Error(codes) if codes.contains(&diagnostic.code))
                {
                    (*met, is_expected) = (true, true);
                }
            }
        }
        if !is_expected {
            let line =
                diagnostic.own_label().map_or(1, |label| source.position(label.span.start).line);
            let actual = format!("`error {}`: {}", diagnostic.code, diagnostic.message);
            unmet.push(Unmet {
                diagnostic: Some(diagnostic.clone()),
                mend: Some(Mend::Expect(diagnostic.code)),
                ..Unmet::new(line, "no such error".into(), actual)
            });
        }
    }
    let missing = is_met.into_iter().filter(|&(_, met)| !met).map(|((line, index), _)| Unmet {
        mend: Some(Mend::Remove(expectations[index].span)),
        ..Unmet::new(line, expectations[index].quoted(), "no such error on this line".into())
    });
    missing.chain(unmet).collect()
}

fn first_binding<'a>(source: &Source, bindings: &'a [Binding], line: u32) -> Option<&'a Binding> {
    let line = source.line(line);
    let first = bindings.get(bindings.partition_point(|binding| binding.span.start < line.start));
    first.filter(|binding| line.contains(binding.span))
}

/// Whether the two lists name the same roots, where an expected `x` may stand for an `x@1` or a `g.x`.
fn same_roots(expected: &[String], actual: &[String]) -> bool {
    fn plain(names: &[String]) -> Vec<&str> {
        let mut names: Vec<_> =
            names.iter().filter_map(|name| name.split('@').next()?.rsplit('.').next()).collect();
        names.sort_unstable();
        names
    }
    let count =
        |names: &[String], name: &String| names.iter().filter(|&other| other == name).count();
    let mut numbered = expected.iter().filter(|name| name.contains(['@', '.']));
    plain(expected) == plain(actual)
        && numbered.all(|name| count(expected, name) == count(actual, name))
}
