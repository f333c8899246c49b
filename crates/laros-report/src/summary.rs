//! A result in a few lines, for a terminal or a notebook.

use laros::Extraction;
use laros_result::Record;

use crate::words::{count, explained, percent, rounded, why_it_stopped};

const HEADER: [&str; 7] =
    ["#", "θ", "rows × columns", "least significance", "explained", "status", "gap"];

/// A table with a line for each feature, and a sentence on why there are no more.
pub fn summary_text(record: &Record) -> String {
    let lines = lines(&record.extraction);
    let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max();
    let widths: Vec<_> = (0..HEADER.len()).filter_map(width).collect();
    let mut text = String::new();
    for line in &lines {
        let cells = line.iter().zip(&widths).map(|(cell, &width)| format!("{cell:>width$}"));
        text += &(cells.collect::<Vec<_>>().join("  ") + "\n");
    }
    text + &conclusion(&record.extraction) + "\n"
}

/// [`summary_text`] as a fragment of HTML, with no script and no style of its own.
pub fn summary_html(record: &Record) -> String {
    let mut table = String::new();
    for (index, line) in lines(&record.extraction).iter().enumerate() {
        let tag = if index == 0 { "th" } else { "td" };
        let cell = |cell| format!("<{tag}>{}</{tag}>", minijinja::HtmlEscape(cell));
        table += &format!("<tr>{}</tr>", line.iter().map(|text| cell(text)).collect::<String>());
    }
    let conclusion = conclusion(&record.extraction);
    format!("<div><table>{table}</table><p>{}</p></div>", minijinja::HtmlEscape(&conclusion))
}

/// The header and a line for each feature, or nothing if there is no feature.
fn lines(extraction: &Extraction) -> Vec<[String; 7]> {
    let header = extraction.features.first().map(|_| HEADER.map(String::from));
    let features = (1..).zip(&extraction.features).map(|(number, feature): (usize, _)| {
        [
            number.to_string(),
            rounded(feature.theta, 3),
            format!("{} × {}", feature.rows.len(), feature.columns.len()),
            percent(feature.least_significance()),
            percent(feature.explained),
            feature.status.to_string(),
            rounded(feature.gap, 2),
        ]
    });
    header.into_iter().chain(features).collect()
}

fn conclusion(extraction: &Extraction) -> String {
    let (share, reason) = (percent(explained(extraction)), why_it_stopped(extraction));
    let of = match extraction.negative {
        Some(maximum) => format!(" of {} − A", rounded(maximum, 7)),
        None => String::new(),
    };
    match extraction.features.len() {
        0 => format!("No features. {reason}"),
        1 => format!("1 feature explains {share} of the sum of squares{of}.\n{reason}"),
        n => {
            format!("{} explain {share} of the sum of squares{of}.\n{reason}", count(n, "feature"))
        }
    }
}
