//! An experiment's tables for a paper. They need no package, and fit the page of an `article`.

use unicode_normalization::UnicodeNormalization;

use super::table::{self, Extent, Table};
use super::{Experiment, Program};
use crate::present::render::printable;

pub(crate) fn tables(experiment: &Experiment, extent: Extent) -> String {
    let totals = table::totals(experiment).into_iter().map(|table| {
        let caption = escape(format!("{}. {}", table.title, table.note).trim_end());
        format!(
            "\\begin{{table}}\n  \\centering\\small\n  \\caption{{{caption}}}\\smallskip\n{}\\end{{table}}\n",
            tabular(&table)
        )
    });
    // These do not float: LaTeX can hold back only a few floats, and cannot break one over pages.
    let programs = experiment.programs.iter().filter(|_| extent == Extent::Programs).map(|one| {
        format!(
            "\\begin{{center}}\n  \\scriptsize\n  \\mbox{{{}}}\\par\\nopagebreak\\smallskip\n{}\\end{{center}}\n",
            escape(&printable(&one.path)),
            tabular(&by_measure(one))
        )
    });
    totals.chain(programs).collect::<Vec<_>>().join("\n")
}

/// A column for each configuration. The codes of errors would make those too wide.
fn by_measure(program: &Program) -> Table {
    let mut table = table::program(program);
    table.header[1] = "accepted".into();
    for (row, outcome) in table.rows.iter_mut().zip(&program.results) {
        row[1] = if outcome.accepted { "yes" } else { "no" }.into();
    }
    let column = |index: usize| -> Vec<_> {
        [&table.header].into_iter().chain(&table.rows).map(|row| row[index].clone()).collect()
    };
    let (header, rows) = (column(0), (1..table.header.len()).map(column).collect());
    Table { labels: 1, header, rows, ..table }
}

fn tabular(table: &Table) -> String {
    let line = |cells: Vec<String>| format!("    {} \\\\\n", cells.join(" & "));
    let columns = "l".repeat(table.labels) + &"r".repeat(table.header.len() - table.labels);
    let header = line(table.header.iter().map(|cell| stacked(cell)).collect());
    let rows = table.rows.iter().map(|row| line(row.iter().map(|c| escape(c)).collect()));
    format!(
        "  \\setlength{{\\tabcolsep}}{{3pt}}\n  \\begin{{tabular}}{{{columns}}}\n    \
         \\hline\n{header}    \\hline\n{}    \\hline\n  \\end{{tabular}}\n",
        rows.collect::<String>()
    )
}

/// A heading with a word on each line, to keep its column narrow.
fn stacked(cell: &str) -> String {
    let lines: Vec<_> =
        cell.split_inclusive([' ', '/', '-']).map(|line| escape(line.trim())).collect();
    match &lines[..] {
        [line] => line.clone(),
        _ => format!("\\begin{{tabular}}[b]{{@{{}}r@{{}}}}{}\\end{{tabular}}", lines.join("\\\\")),
    }
}

/// Text in ASCII. A character that the standard fonts lack is shown by its code point.
fn escape(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' => "\\textless{}".into(),
        '>' => "\\textgreater{}".into(),
        '|' => "\\textbar{}".into(),
        '"' => "\\texttt{\"}".into(),
        '`' => "\\textasciigrave{}".into(),
        'ß' => "\\ss{}".into(),
        _ if c.is_ascii() => c.to_string(),
        _ => accented(c)
            .unwrap_or_else(|| format!("\\textlangle{{}}U+{:04X}\\textrangle{{}}", c as u32)),
    };
    // Two hyphens would join to a dash.
    text.nfc().map(escape).collect::<String>().replace("--", "-{}-{}")
}

fn accented(c: char) -> Option<String> {
    let [letter, mark] = std::iter::once(c).nfd().collect::<Vec<_>>()[..] else { return None };
    let accent = match mark {
        '\u{300}' => '`',
        '\u{301}' => '\'',
        '\u{302}' => '^',
        '\u{303}' => '~',
        '\u{308}' => '"',
        '\u{30a}' => 'r',
        '\u{30c}' => 'v',
        '\u{327}' => 'c',
        _ => return None,
    };
    letter.is_ascii_alphabetic().then(|| format!("\\{accent}{{{letter}}}"))
}
