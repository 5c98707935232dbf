//! An experiment as tables, and those as text for a terminal.

use super::{CAVEAT, Experiment, Measure, Measures, Total};
use crate::present::render::printable;

/// Rows of cells under a header. The first `labels` columns are text, and the rest are numbers.
#[derive(Debug)]
pub(super) struct Table {
    pub title: &'static str,
    pub labels: usize,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    pub note: String,
}

/// Whether the totals are followed by a row for each program and configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    Totals,
    Programs,
}

type Column<T> = (&'static str, fn(&T) -> String);

const ROOTS: Column<Measures> = ("roots/binding", |measures| {
    let ratio = measures.ratio(Measure::Roots, Measure::Bindings);
    ratio.map_or("-".into(), |ratio| format!("{ratio:.2}"))
});
const SEPARATE: Column<Measures> =
    ("separate pairs", |measures| percent(measures.ratio(Measure::SeparatePairs, Measure::Pairs)));
const EXCESS: Column<Measures> = ("excess", |measures| percent(measures.excess()));
const FREED: Column<Measures> =
    ("freed", |measures| percent(measures.ratio(Measure::CellsFreed, Measure::CellsAllocated)));
const PEAK: Column<Measures> = ("peak live", |measures| measures[Measure::PeakCells].to_string());
const COUNTS: [(&str, Measure); 9] = [
    ("written", Measure::AnnotationsWritten),
    ("inferred", Measure::AnnotationsInferred),
    ("coercions", Measure::Coercions),
    ("quantifiers", Measure::Quantifiers),
    ("instances", Measure::Instances),
    ("arenas", Measure::Arenas),
    ("constraints", Measure::Constraints),
    ("classes", Measure::Classes),
    ("steps", Measure::SolverSteps),
];

impl Measures {
    /// The share of the inferred roots that the run did not reach.
    pub(super) fn excess(&self) -> Option<f64> {
        self.ratio(Measure::RootsReached, Measure::RootsObserved).map(|reached| 1.0 - reached)
    }
}

pub(super) fn percent(ratio: Option<f64>) -> String {
    ratio.map_or("-".into(), |ratio| format!("{:.1}%", 100.0 * ratio))
}

pub(super) fn totals(experiment: &Experiment) -> Vec<Table> {
    let totals = experiment.totals();
    let table = |title, note: String, columns: Vec<(&str, Vec<String>)>| Table {
        title,
        labels: 1,
        header: ["configuration"]
            .into_iter()
            .chain(columns.iter().map(|&(name, _)| name))
            .map(String::from)
            .collect(),
        rows: (totals.iter().enumerate())
            .map(|(row, total)| {
                let cells = columns.iter().map(|(_, cells)| cells[row].clone());
                [total.configuration.clone()].into_iter().chain(cells).collect()
            })
            .collect(),
        note,
    };
    let column = |name, cell: &dyn Fn(&Total) -> String| (name, totals.iter().map(cell).collect());
    let derived = |(name, cell): Column<Measures>| column(name, &|total| cell(&total.measures));
    let count = |(name, measure)| column(name, &|total| total.measures[measure].to_string());

    let precision = vec![
        column("accepted", &|total| format!("{}/{}", total.accepted, total.programs)),
        count(("bindings", Measure::Bindings)),
        derived(ROOTS),
        derived(SEPARATE),
        column("pairs gained", &|total| match total.programs_compared {
            0 => "-".into(),
            _ => format!("{:+}", total.separate_pairs_gained),
        }),
    ];
    let truth = vec![
        count(("roots inferred", Measure::RootsObserved)),
        count(("reached", Measure::RootsReached)),
        derived(EXCESS),
        column("safe, rejected", &|total| {
            format!("{}/{}", total.rejected_but_ran_safely, total.ran_safely)
        }),
        column("unsafe, accepted", &|total| total.accepted_but_ran_unsafely.to_string()),
    ];
    let cells = vec![count(("allocated", Measure::CellsAllocated)), derived(FREED), derived(PEAK)];
    let mut additions = COUNTS.map(count).to_vec();
    let mut work = additions.split_off(6);
    if totals.iter().any(|total| total.milliseconds.is_some()) {
        work.push(column("time (ms)", &|total| {
            format!("{:.1}", total.milliseconds.unwrap_or(0.0))
        }));
    }
    let first = totals.first().map_or("", |total| &total.configuration);
    let gained = format!(
        "Each row counts the programs that it accepts. Pairs gained are the separate pairs beyond \
         those of {first}, in the programs that both accept."
    );
    vec![
        table("Precision", gained, precision),
        table("Against one run of each program", CAVEAT.into(), truth),
        table("Cells in that run", String::new(), cells),
        table("Annotations, and what inference inserted", String::new(), additions),
        table("Work", String::new(), work),
    ]
}

/// A row for each configuration of `program`.
pub(super) fn program(program: &super::Program) -> Table {
    let derived = [ROOTS, SEPARATE, EXCESS, FREED, PEAK];
    let names = ["configuration", "verdict"].into_iter().chain(derived.map(|(name, _)| name));
    let mut header: Vec<_> = names.chain(COUNTS.map(|(name, _)| name)).map(String::from).collect();
    if program.results.iter().any(|outcome| outcome.milliseconds.is_some()) {
        header.push("time (ms)".into());
    }
    let rows = program.results.iter().map(|outcome| {
        let verdict = if outcome.accepted { "accepted".into() } else { outcome.errors.join(", ") };
        let mut row = vec![outcome.configuration.clone(), verdict];
        row.extend(derived.map(|(_, cell)| cell(&outcome.measures)));
        row.extend(COUNTS.map(|(_, measure)| outcome.measures[measure].to_string()));
        row.extend(outcome.milliseconds.map(|time| format!("{time:.2}")));
        row
    });
    Table { title: "Programs", labels: 2, header, rows: rows.collect(), note: String::new() }
}

fn tables(experiment: &Experiment, extent: Extent) -> Vec<Table> {
    let mut tables = totals(experiment);
    let programs = experiment.programs.iter().filter(|_| extent == Extent::Programs).map(|one| {
        let mut table = program(one);
        table.labels += 1;
        table.header.insert(0, "path".into());
        table.rows.iter_mut().for_each(|row| row.insert(0, printable(&one.path).into_owned()));
        table
    });
    tables.extend(programs.reduce(|mut all, table| {
        all.rows.extend(table.rows);
        all
    }));
    tables
}

pub(crate) fn text(experiment: &Experiment, extent: Extent) -> String {
    let render = |table: Table| {
        let rows = || [&table.header].into_iter().chain(&table.rows);
        let width =
            |column: usize| rows().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<_> = (0..table.header.len()).map(width).collect();
        let mut text = format!("{}\n", table.title);
        for row in rows() {
            text.extend(row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
                if column < table.labels {
                    format!("  {cell:width$}")
                } else {
                    format!("  {cell:>width$}")
                }
            }));
            text.push('\n');
        }
        text + &wrapped(&table.note)
    };
    tables(experiment, extent).into_iter().map(render).collect::<Vec<_>>().join("\n")
}

fn wrapped(note: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in note.split_whitespace() {
        match lines.last_mut().filter(|line| line.len() + word.len() < 90) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(format!("  {word}")),
        }
    }
    lines.iter().flat_map(|line| [line, "\n"]).collect()
}
