//! A result in a few lines, for a terminal or a notebook.

use std::collections::BTreeMap;

use laros::{Extraction, Feature};
use laros_meaning::Findings;
use laros_result::Record;
use laros_table::wording::list;
use minijinja::HtmlEscape;
use unicode_width::UnicodeWidthStr;

use crate::matrix::ranking;
use crate::members::name;
use crate::naming::{best_set, goes_with};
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
    let findings = findings(record);
    let room = |table: &[String]| width.saturating_sub(table.first().map_or(0, |l| l.width()) + 2);
    let least_room = if has_names(record) { LEAST_ROOM } else { 0 };
    let needed = least_room + findings.iter().map(|column| widest(column) + 2).sum::<usize>();
    let mut table = aligned(&cells, HEADER.len());
    let mut above = Vec::new();
    if needed > room(&table) {
        above = std::mem::replace(&mut table, aligned(&cells, 1));
        above.push(String::new());
    }
    let most = column_width(&findings, room(&table).saturating_sub(least_room));
    for column in &findings {
        append(&mut table, column.iter().map(|cell| cut(cell, most)).collect());
    }
    if has_names(record) {
        let names = names(record, room(&table));
        append(&mut table, names);
    }
    let lines = above.iter().chain(&table).map(|line| line.trim_end().to_owned() + "\n");
    lines.collect::<String>() + &conclusion(&record.extraction) + "\n"
}

/// [`summary_text`] as a fragment of HTML, with no script and no style of its own.
pub fn summary_html(record: &Record) -> String {
    let mut table = String::new();
    let mut columns = findings(record);
    columns.extend(has_names(record).then(|| names(record, NOTEBOOK_ROOM)));
    for (index, line) in lines(&record.extraction).iter().enumerate() {
        let tag = if index == 0 { "th" } else { "td" };
        let cell = |cell: &String| format!("<{tag}>{}</{tag}>", HtmlEscape(cell));
        let more = columns.iter().map(|column| &column[index]);
        table += &format!("<tr>{}</tr>", line.iter().chain(more).map(cell).collect::<String>());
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

/// The columns on what the features mean, each under its heading, unless it would be empty.
fn findings(record: &Record) -> Vec<Vec<String>> {
    let stability = |it: &Findings| it.stability.map(|s| format!("{s:.2}")).unwrap_or_default();
    let column = |heading: &str, cell: &dyn Fn(&Findings) -> String| {
        let features = (0..record.extraction.features.len()).map(|k| record.meaning.of(k));
        let cells = features.map(|findings| cell(findings).replace(['\t', '\n'], " "));
        [heading.to_owned()].into_iter().chain(cells).collect::<Vec<_>>()
    };
    let columns = [
        column("stability", &stability),
        column("goes with", &goes_with),
        column("set", &best_set),
    ];
    columns.into_iter().filter(|column| column[1..].iter().any(|cell| !cell.is_empty())).collect()
}

fn widest(column: &[String]) -> usize {
    column.iter().map(|cell| cell.width()).max().unwrap_or(0)
}

/// The width to cut `columns` to, so that together they fit in `room` if they can.
fn column_width(columns: &[Vec<String>], room: usize) -> usize {
    let widths: Vec<_> = columns.iter().map(|column| widest(column)).collect();
    let fits =
        |&most: &usize| widths.iter().map(|&width| width.min(most) + 2).sum::<usize>() <= room;
    let all = widths.iter().copied().max().unwrap_or(0);
    (LEAST_ROOM..=all).rev().find(fits).unwrap_or(LEAST_ROOM)
}

/// Adds a column that is set to the left.
fn append(table: &mut [String], column: Vec<String>) {
    let width = widest(&column);
    for (line, cell) in table.iter_mut().zip(column) {
        *line += &format!("  {cell}{}", " ".repeat(width - cell.width()));
    }
}

fn cut(text: &str, room: usize) -> String {
    let mut text = text.to_owned();
    if text.width() > room {
        while text.width() >= room && text.pop().is_some() {}
        text.push('…');
    }
    text
}

fn has_names(record: &Record) -> bool {
    let Record { extraction, row_labels, image, .. } = record;
    let fit = row_labels.as_ref().is_some_and(|labels| labels.len() == extraction.shape.0);
    fit && image.is_none() && !extraction.features.is_empty()
}

/// A heading, and then each feature's heaviest rows.
fn names(record: &Record, room: usize) -> Vec<String> {
    let names = record.extraction.features.iter().map(|feature| heaviest(record, feature, room));
    [NAMES.to_owned()].into_iter().chain(names).collect()
}

/// Whole names while they fit. The first is cut short if it must be.
fn heaviest(record: &Record, feature: &Feature, room: usize) -> String {
    let mut names = ranking(&feature.u)
        .into_iter()
        .map(|k| name(&record.row_labels, "row", feature.rows[k]).replace(['\t', '\n'], " "));
    let mut text = names.next().unwrap_or_default();
    if text.width() > room {
        return cut(&text, room);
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
