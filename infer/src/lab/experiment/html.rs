//! An experiment as one page, which has no script and loads nothing.

use super::baseline::Comparison;
use super::difference::{self, Difference, Direction};
use super::table::{self, Table};
use super::{Experiment, Program, chart};
use crate::present::render::junit::escape;

const HEAD: &str = concat!(
    "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n",
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n",
    "<meta http-equiv=\"Content-Security-Policy\" ",
    "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n",
    "<title>infer experiment</title>\n<style>\n",
    include_str!("report.css"),
    "</style>\n</head>\n<body>\n<h1>infer experiment</h1>\n",
);

/// A longer program is shown up to about here.
const SOURCE_BYTES: usize = 20_000;

pub(crate) fn page(experiment: &Experiment, baseline: Option<&Comparison>) -> String {
    let totals = experiment.totals();
    let mut page = format!(
        "{HEAD}<p>Programs: {}. Configurations: {}. The checker verified every accepted result.</p>\n",
        experiment.programs.len(),
        totals.len(),
    );
    for chart in [chart::precision(&totals), chart::cost(&totals)] {
        page += &format!("<div class=\"scroll\">\n{chart}</div>\n");
    }
    for table in table::totals(experiment) {
        page += &format!("<h2>{}</h2>\n{}", table.title, render(&table));
    }
    let names: Vec<_> = totals.iter().map(|total| total.configuration.as_str()).collect();
    page += &differences(experiment);
    page.extend(baseline.map(|comparison| since_baseline(experiment, comparison)));
    page += &format!(
        "<h2>Programs</h2>\n<p class=\"note\">✓ is accepted and ✗ rejected, under {} in that order. \
         Open a program for its measures and its text.</p>\n",
        names.join(", ")
    );
    page.extend(experiment.programs.iter().enumerate().map(program));
    page + "</body>\n</html>\n"
}

/// A list for each configuration but the first.
fn differences(experiment: &Experiment) -> String {
    let [first, others @ ..] = &experiment.configurations[..] else { return String::new() };
    let lists = (1..).zip(others).map(|(index, configuration): (usize, _)| {
        let mut entries = Vec::new();
        for (number, program) in experiment.programs.iter().enumerate() {
            let (old, new) = (&program.results[0], &program.results[index]);
            for it in difference::differences(old.accepted, &old.bindings, new) {
                entries.push((
                    number,
                    Difference { error_line: it.error_line.or(old.error_line), ..it },
                ));
            }
        }
        list(experiment, &configuration.name(), entries.iter())
    });
    match lists.collect::<String>() {
        lists if lists.is_empty() => lists,
        lists => format!("<h2>Differences from {}</h2>\n{lists}", first.name()),
    }
}

fn since_baseline(experiment: &Experiment, comparison: &Comparison) -> String {
    let mut html = String::from("<h2>Differences from the baseline</h2>\n");
    for name in experiment.configurations.iter().map(|it| it.name()) {
        let entries = comparison.differences.iter().filter(|(_, it)| it.configuration == name);
        html += &list(experiment, &name, entries);
    }
    let vanished = |path: &String| format!("<p><code>{}</code> has vanished.</p>\n", escape(path));
    html.extend(comparison.missing.iter().map(vanished));
    html
}

/// Each entry, which has the index of its program, leads to its line. A browser opens the program
/// that a link leads into.
fn list<'a>(
    experiment: &Experiment,
    title: &str,
    entries: impl Iterator<Item = &'a (usize, Difference)>,
) -> String {
    let (mut items, mut losses, mut gains) = (String::new(), 0, 0);
    for (number, difference) in entries {
        let program = &experiment.programs[*number];
        let line = difference.line.or(difference.error_line).unwrap_or(1);
        let (class, count) = match difference.direction {
            Direction::Loss => ("loss", &mut losses),
            Direction::Gain => ("gain", &mut gains),
        };
        *count += 1;
        items += &format!(
            "<li class=\"{class}\"><a href=\"#p{number}-{}\">{}:{line}</a> {}</li>\n",
            lines(program).take(line as usize).count(),
            escape(&program.path),
            with_code(&difference.change),
        );
    }
    format!(
        "<details><summary>{title} <span class=\"note\">losses: {losses}, gains: {gains}</span>\
         </summary>\n<ul class=\"differences\">\n{items}</ul></details>\n"
    )
}

/// `text`, with what it quotes as code.
fn with_code(text: &str) -> String {
    let part = |(index, part)| match index % 2 {
        0 => escape(part),
        _ => format!("<code>{}</code>", escape(part)),
    };
    text.split('`').enumerate().map(part).collect()
}

/// The lines of a program that the page shows.
fn lines(program: &Program) -> std::str::Lines<'_> {
    let text = program.source.text();
    text[..text.floor_char_boundary(SOURCE_BYTES)].lines()
}

fn program((number, program): (usize, &Program)) -> String {
    let marks = program.results.iter().map(|outcome| {
        let (class, mark) = if outcome.accepted { ("yes", '✓') } else { ("no", '✗') };
        format!("<b class=\"{class}\" title=\"{}\">{mark}</b>", outcome.configuration)
    });
    let text = (1..)
        .zip(lines(program))
        .map(|(line, text)| format!("<span id=\"p{number}-{line}\">{}</span>\n", escape(text)));
    format!(
        "<details><summary>{} <code>{}</code> <span class=\"note\">run: {}</span></summary>\n\
         {}<pre>{}{}</pre></details>\n",
        marks.collect::<String>(),
        escape(&program.path),
        program.run.name(),
        render(&table::program(program)),
        text.collect::<String>(),
        if program.source.text().len() > SOURCE_BYTES { "…" } else { "" },
    )
}

fn render(table: &Table) -> String {
    let line = |tag: &str, row: &[String]| {
        let cells = row.iter().enumerate().map(|(column, cell)| {
            // The name of a combination may be broken after a `+`.
            let (class, joint) =
                if column < table.labels { (" class=\"label\"", "+<wbr>") } else { ("", "+") };
            format!("<{tag}{class}>{}</{tag}>", escape(cell).replace('+', joint))
        });
        format!("<tr>{}</tr>\n", cells.collect::<String>())
    };
    let mut html = format!("<div class=\"scroll\"><table>\n{}", line("th", &table.header));
    html.extend(table.rows.iter().map(|row| line("td", row)));
    html += "</table></div>\n";
    if !table.note.is_empty() {
        html += &format!("<p class=\"note\">{}</p>\n", escape(&table.note));
    }
    html
}
