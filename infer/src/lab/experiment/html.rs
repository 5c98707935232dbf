//! An experiment as one page, which has no script and loads nothing.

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

pub(crate) fn page(experiment: &Experiment) -> String {
    let totals = experiment.totals();
    let mut page = format!(
        "{HEAD}<p>Programs: {}. Configurations: {}. The checker verified every accepted result.</p>\n",
        experiment.programs.len(),
        totals.len(),
    );
    page += &chart::precision(&totals);
    page += &chart::cost(&totals);
    for table in table::totals(experiment) {
        page += &format!("<h2>{}</h2>\n{}", table.title, render(&table));
    }
    let names: Vec<_> = totals.iter().map(|total| total.configuration.as_str()).collect();
    page += &format!(
        "<h2>Programs</h2>\n<p class=\"note\">✓ is accepted and ✗ rejected, under {} in that order. \
         Open a program for its measures and its text.</p>\n",
        names.join(", ")
    );
    page.extend(experiment.programs.iter().map(program));
    page + "</body>\n</html>\n"
}

fn program(program: &Program) -> String {
    let marks = program.results.iter().map(|outcome| {
        let (class, mark) = if outcome.accepted { ("yes", '✓') } else { ("no", '✗') };
        format!("<b class=\"{class}\" title=\"{}\">{mark}</b>", outcome.configuration)
    });
    let text = program.source.text();
    let shown = &text[..text.floor_char_boundary(SOURCE_BYTES)];
    format!(
        "<details><summary>{} <code>{}</code> <span class=\"note\">run: {}</span></summary>\n\
         {}<pre>{}{}</pre></details>\n",
        marks.collect::<String>(),
        escape(&program.path),
        program.run.name(),
        render(&table::program(program)),
        escape(&shown.replace("\r\n", "\n")),
        if shown.len() < text.len() { "\n…" } else { "" },
    )
}

fn render(table: &Table) -> String {
    let line = |tag: &str, row: &[String]| {
        let cells = row.iter().enumerate().map(|(column, cell)| {
            let class = if column < table.labels { " class=\"label\"" } else { "" };
            format!("<{tag}{class}>{}</{tag}>", escape(cell))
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
