//! The files that say what is known of a matrix: a table about its columns, and sets of its rows.

use std::path::Path;

use laros_meaning::{Known, Note};

use crate::budget;
use crate::error::{Fault, Result};
use crate::source::{Bytes, Source};
use crate::{Annotation, Error, ReadOptions, Values, columnar, foreign, hdf5, sheet, text};

/// Adds the table at `path`, which has a line for each column, to what is `known`.
///
/// It may be text, a workbook, Parquet or Feather, or a single-cell file, whose cells it describes.
pub fn add_column_data(known: &mut Known, path: &Path) -> std::result::Result<Note, Error> {
    let mut add = || Ok(known.add_sheet(columns(&open(path)?)?)?);
    add().map_err(|fault: Fault| fault.into_error(path))
}

/// Adds the sets of rows at `path`, in GMT or as two columns, to what is `known`.
pub fn add_row_sets(known: &mut Known, path: &Path) -> std::result::Result<Note, Error> {
    let mut add = || Ok(known.add_set_lines(lines(&open(path)?.bytes()?)?)?);
    add().map_err(|fault: Fault| fault.into_error(path))
}

fn open(path: &Path) -> Result<Source> {
    let source = if path == Path::new("-") { Source::stdin() } else { Source::open(path) };
    let source = source?.gunzip()?;
    foreign::check_r(&source.start, Some(path))?;
    Ok(source)
}

fn columns(source: &Source) -> Result<Vec<Annotation>> {
    let options = &ReadOptions::default();
    if let Some(kind) = columnar::Kind::of(&source.start) {
        return columnar::read_columns(source.bytes()?, kind);
    }
    if !hdf5::is_hdf5(&source.start) {
        return sheet::of_bytes(&source.bytes()?, options);
    }
    let cells = hdf5::read(source, options)?.columns;
    let ids = cells.labels.map(|labels| Annotation::new("", Values::Text(labels)));
    Ok(ids.into_iter().chain(cells.annotations).collect())
}

/// The cells of each line. The lines of GMT differ in length, so it is no table.
fn lines(bytes: &Bytes) -> Result<Vec<Vec<String>>> {
    let options = &mut ReadOptions::default();
    options.header_rows = Some(0);
    if !sheet::is_packed(bytes) {
        let text = text::decode(bytes, options)?.text;
        if let Some(delimiter) = ragged_delimiter(&text) {
            return split(&text, delimiter);
        }
    }
    let columns = sheet::of_bytes(bytes, options)?;
    let height = columns.first().map_or(0, |column| column.values.len());
    budget::ask("the sets", height * (columns.len() + 1), budget::BYTES_PER_STRING)?;
    let cell = |column: &Annotation, line| column.values.text(line).unwrap_or("").to_owned();
    Ok((0..height).map(|line| columns.iter().map(|column| cell(column, line)).collect()).collect())
}

/// A tab, or what a spreadsheet put in its place, if most lines have more than two cells.
fn ragged_delimiter(text: &str) -> Option<u8> {
    /// Enough lines to outvote a title.
    const SAMPLE: usize = 200;
    let lines = text.split(['\n', '\r']).filter(|line| !line.trim().is_empty());
    let sample: Vec<_> = lines.filter(|line| !line.starts_with('#')).take(SAMPLE).collect();
    let lines_with = |mark: u8, cells: usize| {
        let filled = |line: &str| line.split(mark as char).filter(|it| !it.is_empty()).count();
        let is_split =
            |line: &&&str| filled(line) >= 2 && line.split(mark as char).count() >= cells;
        sample.iter().filter(is_split).count()
    };
    let mark = b"\t;,|".iter().copied().find(|&mark| 2 * lines_with(mark, 2) >= sample.len())?;
    (2 * lines_with(mark, 3) >= sample.len()).then_some(mark)
}

fn split(text: &str, delimiter: u8) -> Result<Vec<Vec<String>>> {
    let cells = text.bytes().filter(|&byte| byte == delimiter || byte == b'\n' || byte == b'\r');
    budget::ask("the sets", cells.count(), 2 * budget::BYTES_PER_STRING)?;
    let mut reader = csv::ReaderBuilder::new();
    reader.delimiter(delimiter).has_headers(false).flexible(true).comment(Some(b'#'));
    // GMT has no quoting, so a stray quote in a description must not swallow the lines after it.
    reader.quoting(delimiter != b'\t');
    let cell = |cell: &str| cell.trim().trim_matches('"').to_owned();
    let mut reader = reader.from_reader(text.as_bytes());
    let mut line = csv::StringRecord::new();
    let mut lines = Vec::new();
    while reader.read_record(&mut line).map_err(|cause| Fault::damaged("file of sets", cause))? {
        lines.push(line.iter().map(cell).collect());
    }
    Ok(lines)
}
