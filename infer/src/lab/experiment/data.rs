//! An experiment for other programs to read: JSON and CSV.

use serde::Serialize;

use super::Experiment;
use super::measure::NAMES;

/// Baselines are stored, so within a version fields are only ever added.
pub(super) const VERSION: u32 = 1;

/// Readers of CSV may go by position, so the counts that are newer than the time come after it.
const TIME_COLUMN: usize = 19;

/// It has a line for each program, so that two files make a readable diff.
pub(crate) fn json(experiment: &Experiment) -> String {
    let (totals, programs) = (lines(&experiment.totals()), lines(&experiment.programs));
    format!(
        "{{\"version\": {VERSION},\n\"totals\": [\n{totals}\n],\n\"programs\": [\n{programs}\n]}}\n"
    )
}

fn lines(items: &[impl Serialize]) -> String {
    let line = |item| serde_json::to_string(item).expect("every key is a string");
    items.iter().map(line).collect::<Vec<_>>().join(",\n")
}

pub(crate) fn csv(experiment: &Experiment) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let mut write = |row: Vec<String>| writer.write_record(row).expect("the rows are equally long");
    let header = ["path", "configuration", "accepted", "errors", "run"].into_iter();
    let mut header: Vec<_> = header.chain(NAMES).map(String::from).collect();
    header.insert(TIME_COLUMN, "milliseconds".into());
    write(header);
    for program in &experiment.programs {
        for outcome in &program.results {
            let mut row = vec![
                inert(&program.path),
                outcome.configuration.clone(),
                outcome.accepted.to_string(),
                outcome.errors.join(" "),
                program.run.name().into(),
            ];
            row.extend(outcome.measures.0.map(|count| count.to_string()));
            let time = outcome.milliseconds.map(|time| format!("{time:.3}"));
            row.insert(TIME_COLUMN, time.unwrap_or_default());
            write(row);
        }
    }
    let bytes = writer.into_inner().expect("writing to memory does not fail");
    String::from_utf8_lossy(&bytes).into_owned()
}

/// `text` with a `'` before it, if a spreadsheet would take it for a formula.
fn inert(text: &str) -> String {
    let is_formula =
        text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula { format!("'{text}") } else { text.to_owned() }
}
