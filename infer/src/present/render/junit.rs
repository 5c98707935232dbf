//! Test results as JUnit XML, which CI services display.

use super::printable_lines;

pub(crate) struct Case {
    pub name: String,
    pub result: CaseResult,
}

pub(crate) enum CaseResult {
    Passed,
    /// An expectation is not met, as the text tells.
    Failed(String),
    /// The test could not be carried out.
    Error(String),
}

/// Schemas require times. They are all 0, so that equal runs give equal files.
pub(crate) fn report(cases: &[Case]) -> String {
    let failures = cases.iter().filter(|case| matches!(case.result, CaseResult::Failed(_))).count();
    let errors = cases.iter().filter(|case| matches!(case.result, CaseResult::Error(_))).count();
    let counts =
        format!(r#"tests="{}" failures="{failures}" errors="{errors}" time="0""#, cases.len());
    let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    xml += &format!("<testsuites {counts}>\n  <testsuite name=\"infer\" {counts}>\n");
    for case in cases {
        xml +=
            &format!(r#"    <testcase classname="infer" time="0" name="{}""#, escape(&case.name));
        let (tag, text) = match &case.result {
            CaseResult::Passed => {
                xml += "/>\n";
                continue;
            }
            CaseResult::Failed(text) => ("failure", text),
            CaseResult::Error(text) => ("error", text),
        };
        let message = escape(text.lines().next().unwrap_or_default());
        xml += &format!(
            ">\n      <{tag} message=\"{message}\" type=\"{tag}\">{}</{tag}>\n    </testcase>\n",
            escape(text)
        );
    }
    xml + "  </testsuite>\n</testsuites>\n"
}

pub(crate) fn escape(text: &str) -> String {
    let text = printable_lines(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
