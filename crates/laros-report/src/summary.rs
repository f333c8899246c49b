//! A result in a few lines, for a terminal or a notebook.

use std::collections::BTreeMap;

use laros::{Extraction, Feature};
use laros_result::Record;
use laros_table::wording::list;
use minijinja::HtmlEscape;
use unicode_width::UnicodeWidthStr;

use crate::matrix::ranking;
use crate::members::name;
use crate::words::{count, explained, percent, rounded, why_bounded, why_it_stopped};

const HEADER: [&str; 7] =
    ["#", "θ", "rows × columns", "least significance", "explained", "status", "gap"];
const NAMES: &str = "heaviest rows";
/// The width of a table that is not for a known terminal.
const USUAL_WIDTH: usize = 120;
/// With less room than this beside the numbers, the names get a table of their own.
const LEAST_ROOM: usize = 24;
/// The room for the names in a notebook.
const NOTEBOOK_ROOM: usize = 60;

/// A table with a line for each feature, and a sentence on why there are no more.
pub fn summary_text(record: &Record) -> String {
    summary_text_within(record, USUAL_WIDTH)
}

/// [`summary_text`], with as many names of each feature's heaviest rows as fit in `width`.
pub fn summary_text_within(record: &Record, width: usize) -> String {
    let cells = lines(&record.extraction);
    let mut table = aligned(&cells, HEADER.len());
    let room = |table: &[String]| width.saturating_sub(table.first().map_or(0, |l| l.width()) + 2);
    let named = |table: Vec<String>| -> Vec<String> {
        let names = names(record, room(&table));
        table.iter().zip(names).map(|(line, names)| format!("{line}  {names}")).collect()
    };
    if has_names(record) && room(&table) >= LEAST_ROOM {
        table = named(table);
    } else if has_names(record) {
        table.push(String::new());
        table.extend(named(aligned(&cells, 1)));
    }
    table.push(conclusion(&record.extraction));
    table.join("\n") + "\n"
}

/// [`summary_text`] as a fragment of HTML, with no script and no style of its own.
pub fn summary_html(record: &Record) -> String {
    let mut table = String::new();
    let mut names = names(record, NOTEBOOK_ROOM).filter(|_| has_names(record));
    for (index, line) in lines(&record.extraction).into_iter().enumerate() {
        let tag = if index == 0 { "th" } else { "td" };
        let cell = |cell: String| format!("<{tag}>{}</{tag}>", HtmlEscape(&cell));
        let cells: String = line.into_iter().chain(names.next()).map(cell).collect();
        table += &format!("<tr>{cells}</tr>");
    }
    let conclusion = conclusion(&record.extraction);
    format!("<div><table>{table}</table><p>{}</p></div>", HtmlEscape(&conclusion))
}

/// The first `count` cells of each line, set to the right of their columns.
fn aligned(lines: &[[String; 7]], count: usize) -> Vec<String> {
    let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max();
    let widths: Vec<_> = (0..count).filter_map(width).collect();
    let set = |line: &[String; 7]| {
        let cells = line.iter().zip(&widths).map(|(cell, &width)| format!("{cell:>width$}"));
        cells.collect::<Vec<_>>().join("  ")
    };
    lines.iter().map(set).collect()
}

fn has_names(record: &Record) -> bool {
    let Record { extraction, row_labels, image, .. } = record;
    let fit = row_labels.as_ref().is_some_and(|labels| labels.len() == extraction.shape.0);
    fit && image.is_none() && !extraction.features.is_empty()
}

/// A heading, and then each feature's heaviest rows.
fn names(record: &Record, room: usize) -> impl Iterator<Item = String> {
    let features = record.extraction.features.iter().filter(|_| has_names(record));
    [NAMES.to_owned()].into_iter().chain(features.map(move |f| heaviest(record, f, room)))
}

/// Whole names while they fit. The first is cut short if it must be.
fn heaviest(record: &Record, feature: &Feature, room: usize) -> String {
    let mut names = ranking(&feature.u)
        .into_iter()
        .map(|k| name(&record.row_labels, "row", feature.rows[k]).replace(['\t', '\n'], " "));
    let mut text = names.next().unwrap_or_default();
    if text.width() > room {
        while text.width() >= room && text.pop().is_some() {}
        return text + "…";
    }
    for name in names {
        if text.width() + ", ".len() + name.width() > room {
            break;
        }
        text = format!("{text}, {name}");
    }
    text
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
    let whole = match extraction.negative {
        _ if extraction.settings.contrast => "variation among the columns".into(),
        Some(maximum) => format!("sum of squares of {} − A", rounded(maximum, 7)),
        None => "sum of squares".into(),
    };
    let gaps = open_gaps(extraction);
    match extraction.features.len() {
        0 => format!("No features. {reason}"),
        1 => format!("1 feature explains {share} of the {whole}.\n{gaps}{reason}"),
        n => {
            format!("{} explain {share} of the {whole}.\n{gaps}{reason}", count(n, "feature"))
        }
    }
}

/// A line for each reason that features are bounded, with their numbers.
fn open_gaps(extraction: &Extraction) -> String {
    let mut numbers = BTreeMap::<_, Vec<usize>>::new();
    for (number, feature) in (1..).zip(&extraction.features) {
        if let Some(obstacle) = feature.why_bounded {
            numbers.entry(why_bounded(obstacle)).or_default().push(number);
        }
    }
    numbers.iter().map(|(why, all)| format!("Bounded because {why}: {}.\n", list(all))).collect()
}
