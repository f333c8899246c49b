//! Tells the data in a table from what its program wrote beside it, and applies the user's choice.
//!
//! A line is left out only on proof: a [`dialect`] knows it, or its numbers show it to be a
//! [`summary`] of others or [`bookkeeping`]. A line that is merely [`odd`] stays in with a note,
//! or stops the run if it would rule the result.

mod block;
mod bookkeeping;
mod catalogue;
pub mod dialect;
mod finding;
mod odd;
mod run;
mod summary;
pub mod words;

use std::collections::HashSet;

use laros::Data;
use laros_table::choice::{self, Side};

use crate::ReadOptions;
use crate::error::{Result, refuse};
use crate::wording::list;
use block::{Block, Lines};
use finding::Finding;
pub use odd::is_axis;

/// A table whose columns of labels are known.
pub struct Candidates<'a> {
    /// Every column of the table, with NaN for what is no number.
    pub data: &'a Data<'a>,
    /// The heading of each, if there is a header.
    pub headings: Option<&'a [String]>,
    /// The columns that do not hold labels.
    pub columns: &'a [usize],
    /// The number of rows that may be data, from the top.
    pub height: usize,
    pub row_labels: Option<&'a [String]>,
}

/// The lines of a table that are data.
#[derive(Default)]
pub struct Sifted {
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
    /// The names of `columns`, without the word for their family of values.
    pub column_labels: Option<Vec<String>>,
    /// Rows that hold the classes of the columns.
    pub class_rows: Vec<usize>,
    /// Rows that the user dropped by name.
    pub dropped_rows: Vec<usize>,
    /// For the description.
    pub details: Vec<String>,
    pub notes: Vec<String>,
}

pub fn sift(table: &Candidates, options: &ReadOptions) -> Result<Sifted> {
    let rows = Lines::new(Side::Rows, table.row_labels, (0..table.height).collect());
    let columns = Lines::new(Side::Columns, table.headings, table.columns.to_vec());
    let mut kept = [chosen(table, &rows, options)?, chosen(table, &columns, options)?];
    let mut sifted = Sifted::default();
    if options.rows.is_empty() && !options.drop_rows.is_empty() {
        sifted.dropped_rows = rows.places.iter().copied().filter(|&it| !kept[0].has(it)).collect();
    }
    let mut family = None;
    // The rows of an image are its pixels, whatever their numbers.
    if !options.as_is && options.image_shape.is_none() {
        let known = dialect::recognise(table, &rows, &columns);
        let mut findings = known.findings;
        findings.retain(|it| it.side == Side::Rows || options.columns.is_empty());
        findings.extend(proven(table.data, [rows, columns], &findings, options)?);
        for finding in &findings {
            settle(finding, &mut kept[finding.side as usize], options, &mut sifted);
        }
        if let Some(empty) = kept.iter().find(|lines| lines.places.is_empty()) {
            let noun = empty.side.noun();
            let reasons = findings.iter().filter(|it| it.side == empty.side);
            let reasons = list(reasons.map(|it| it.statement(empty)));
            refuse!("no {noun} holds measurements: {reasons}; --as-is reads them all the same");
        }
        if options.columns.is_empty() && options.label_columns.is_none() {
            family = known.family;
        }
        sifted.details = known.details;
        sifted.notes.extend(known.note.filter(|_| options.columns.is_empty()));
        let advises = known.has_families || !options.columns.is_empty();
        sifted.notes.extend(words::families(&kept[1]).filter(|_| !advises));
        for (lines, across) in [(&kept[1], &kept[0]), (&kept[0], &kept[1])] {
            warn(table.data, lines, across, &findings, options, &mut sifted.notes)?;
        }
    }
    let [rows, columns] = kept;
    let label = |&column: &usize| {
        let name = columns.name(column);
        family.map_or(&*name, |family| dialect::sample_in(family, &name)).to_owned()
    };
    let is_labelled = table.headings.is_some() || Side::Columns.is_chosen(options);
    sifted.column_labels = is_labelled.then(|| columns.places.iter().map(label).collect());
    Ok(Sifted { rows: rows.places, columns: columns.places, ..sifted })
}

/// Those of `lines` that the user chose.
fn chosen<'a>(table: &Candidates, lines: &Lines<'a>, options: &ReadOptions) -> Result<Lines<'a>> {
    if !lines.side.is_chosen(options) {
        return Ok(lines.clone());
    }
    let names: Vec<String> = lines.places.iter().map(|&it| lines.name(it).into_owned()).collect();
    let headings = table.headings.filter(|_| lines.side == Side::Columns).unwrap_or_default();
    let labels = headings.iter().enumerate().filter(|it| !lines.has(it.0)).map(|it| it.1.clone());
    let is_kept = choice::kept(lines.side, &names, &labels.collect::<Vec<_>>(), options)?;
    let places = lines.places.iter().zip(is_kept).filter(|it| it.1).map(|it| *it.0);
    Ok(lines.with(places.collect()))
}

/// What the numbers prove about the lines that `known` leaves.
fn proven(
    data: &Data,
    mut sides: [Lines; 2],
    known: &[Finding],
    options: &ReadOptions,
) -> Result<Vec<Finding>> {
    /// A total may show only once the subtotals among its terms are gone.
    const ROUNDS: usize = 3;
    // `--skip-footer` says where the table ends.
    let last_row = sides[0].places.last().copied().filter(|_| options.skip_footer.is_some());
    known.iter().for_each(|finding| sides[finding.side as usize].remove(&finding.lines));
    let mut findings = Vec::new();
    for side in [Side::Columns, Side::Rows] {
        let (this, other) = (side as usize, 1 - side as usize);
        for _ in 0..ROUNDS {
            let Some(block) = Block::new(data, &sides[this], &sides[other])? else { break };
            let mut found = bookkeeping::find(&block);
            if found.is_empty() {
                found = summary::find(&block);
            }
            drop(block);
            for finding in found.iter_mut().filter(|_| side == Side::Rows) {
                finding.lines.retain(|&row| Some(row) != last_row);
            }
            found.retain(|finding| !finding.lines.is_empty());
            if found.is_empty() {
                break;
            }
            found.iter().for_each(|finding| sides[this].remove(&finding.lines));
            findings.extend(found);
        }
    }
    Ok(findings)
}

/// Whether the user has said which lines of a side hold values.
fn is_stated(side: Side, options: &ReadOptions) -> bool {
    !side.entries(options).0.is_empty() || side == Side::Columns && options.label_columns.is_some()
}

/// Leaves the lines of a finding out of `kept`, unless the user asked for them.
fn settle(finding: &Finding, kept: &mut Lines, options: &ReadOptions, sifted: &mut Sifted) {
    let Some(finding) = finding.among(kept, options) else { return };
    let statement = finding.statement(kept);
    if is_stated(finding.side, options) {
        sifted.notes.push(format!("{statement}; {}", finding.remedy(kept)));
        return;
    }
    kept.remove(&finding.lines);
    if finding.holds_classes && finding.side == Side::Rows {
        sifted.class_rows.extend(&finding.lines);
    }
    let them = finding.pronoun();
    sifted.notes.push(format!("left out: {statement}; --as-is keeps {them}"));
}

/// Notes the odd lines, or stops where they would rule the result.
fn warn(
    data: &Data,
    lines: &Lines,
    across: &Lines,
    noted: &[Finding],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<()> {
    let Some(block) = Block::new(data, lines, across)? else { return Ok(()) };
    let noted = noted.iter().filter(|finding| finding.side == lines.side);
    let noted: HashSet<usize> = noted.flat_map(|finding| finding.lines.iter().copied()).collect();
    let mut findings = odd::find(&block);
    findings.iter_mut().for_each(|finding| finding.lines.retain(|line| !noted.contains(line)));
    let findings: Vec<_> = findings.iter().filter_map(|it| it.among(lines, options)).collect();
    if findings.is_empty() {
        return Ok(());
    }
    let all = Finding::union(&findings);
    let statements: Vec<String> = findings.iter().map(|it| it.statement(lines)).collect();
    let statements = statements.join(", and ");
    let remedy = all.remedy(lines);
    let grave: Vec<Finding> = findings.into_iter().filter(|it| it.is_grave).collect();
    if !is_stated(lines.side, options)
        && !grave.is_empty()
        && all.lines.len() < lines.places.len()
        && block.holds_most_energy(&Finding::union(&grave).lines)
    {
        let them = all.pronoun();
        refuse!("{statements}, which would rule the result; {remedy}, and --as-is keeps {them}");
    }
    notes.push(format!("{statements}; {remedy}"));
    Ok(())
}
