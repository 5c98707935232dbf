//! Bar charts of the totals, as SVG that stands alone.

use super::table::percent;
use super::{Measure, Total};

/// The room for one character of a label, which is enough for the common fonts.
const CHARACTER: usize = 7;
const PANEL: usize = 240;
const BAR: f64 = 150.0;
const ROW: usize = 26;
const TOP: usize = 38;

/// A bar for each configuration, as a share of the full width, with its label.
struct Panel {
    title: &'static str,
    bars: Vec<(f64, String)>,
}

pub(super) fn precision(totals: &[Total]) -> String {
    let shares = |title, share: &dyn Fn(&Total) -> Option<f64>| {
        let bars = totals.iter().map(share).map(|share| (share.unwrap_or(0.0), percent(share)));
        Panel { title, bars: bars.collect() }
    };
    let of = |part: u64, whole: u64| (whole > 0).then(|| part as f64 / whole as f64);
    let panels = [
        shares("Programs accepted", &|total| of(total.accepted, total.programs)),
        shares("Safe runs rejected", &|total| of(total.rejected_but_ran_safely, total.ran_safely)),
        shares("Pairs shown separate", &|total| {
            total.measures.ratio(Measure::SeparatePairs, Measure::Pairs)
        }),
        shares("Roots not reached", &|total| total.measures.excess()),
    ];
    svg("Precision of each configuration", totals, &panels)
}

pub(super) fn cost(totals: &[Total]) -> String {
    let counts = |(title, measure)| {
        let counts = || totals.iter().map(|total| total.measures[measure]);
        let most = counts().max().unwrap_or(0).max(1) as f64;
        Panel {
            title,
            bars: counts().map(|count| (count as f64 / most, count.to_string())).collect(),
        }
    };
    let panels = [
        ("Coercions inserted", Measure::Coercions),
        ("Quantifiers inserted", Measure::Quantifiers),
        ("Constraints", Measure::Constraints),
        ("Solver steps", Measure::SolverSteps),
    ];
    svg("Cost of each configuration", totals, &panels.map(counts))
}

/// No text in it comes from the user.
fn svg(title: &str, totals: &[Total], panels: &[Panel]) -> String {
    let longest = totals.iter().map(|total| total.configuration.len()).max().unwrap_or(0);
    let labels = CHARACTER * longest + 20;
    let (width, height) = (labels + PANEL * panels.len(), TOP + ROW * totals.len() + 8);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" role=\"img\" \
         font-family=\"system-ui, sans-serif\" font-size=\"13\" fill=\"#1f2933\">\n\
         <title>{title}</title>\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n"
    );
    let baseline = |row: usize| TOP + ROW * row + 14;
    for (row, Total { configuration, .. }) in totals.iter().enumerate() {
        let (x, y) = (labels - 10, baseline(row));
        svg += &format!("<text x=\"{x}\" y=\"{y}\" text-anchor=\"end\">{configuration}</text>\n");
    }
    for (column, Panel { title, bars }) in panels.iter().enumerate() {
        let x = labels + PANEL * column;
        svg += &format!("<text x=\"{x}\" y=\"24\" font-weight=\"600\">{title}</text>\n");
        for (row, (share, label)) in bars.iter().enumerate() {
            let place = format!("x=\"{x}\" y=\"{}\" height=\"18\"", TOP + ROW * row);
            let colour = if row == 0 { "#1d4e89" } else { "#6ea3d8" };
            svg += &format!(
                "<rect {place} width=\"{BAR}\" fill=\"#edf1f5\"/>\
                 <rect {place} width=\"{:.1}\" fill=\"{colour}\"/>\
                 <text x=\"{}\" y=\"{}\">{label}</text>\n",
                BAR * share,
                x + BAR as usize + 6,
                baseline(row),
            );
        }
    }
    svg + "</svg>\n"
}
