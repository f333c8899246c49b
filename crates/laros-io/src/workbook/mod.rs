//! Excel and OpenDocument workbooks.
//!
//! A sheet is written out as tab-separated text, one line to a row, and then read like any other
//! table: titles, headers and labels follow the same rules in both.

mod load;

use std::fmt::Write;

use calamine::{Data, DataType, Range, Reader, SheetType, SheetVisible, Sheets};

use crate::error::{Result, contain, refuse};
use crate::found::Found;
use crate::wording::{count, list, position_of, quoted};
use crate::{Annotation, Decimal, ReadOptions, text};
pub use load::Kind;
use load::Workbook;

pub fn read(bytes: &[u8], kind: Kind, options: &ReadOptions) -> Result<Found> {
    let (name, cells, notes) = contain("workbook", || {
        let mut workbook = load::open(bytes, kind)?;
        let (name, mut cells) = choose_sheet(&mut workbook, options.sheet.as_deref(), likeness)?;
        let formulas = uncalculated(&mut workbook, &name, &cells);
        let merged = (!options.as_is).then(|| fill_merged(&mut workbook, &name, &mut cells));
        Ok((name, cells, [formulas, merged.flatten()]))
    })?;
    let sheet = format!("sheet {}", quoted(&name));
    let mut found = read_sheet(cells, options).map_err(|fault| fault.at(&sheet))?;
    found.notes.extend(notes.into_iter().flatten());
    Ok(found.described(sheet).honouring(&["sheet"]))
}

/// The columns of a sheet as text.
pub fn read_columns(bytes: &[u8], kind: Kind, options: &ReadOptions) -> Result<Vec<Annotation>> {
    let (name, cells) = contain("workbook", || {
        let mut workbook = load::open(bytes, kind)?;
        let size = |cells: &Range<Data>| cells.height().min(cells.width()).min(2) as u8;
        let (name, mut cells) = choose_sheet(&mut workbook, options.sheet.as_deref(), size)?;
        fill_merged(&mut workbook, &name, &mut cells);
        Ok((name, cells))
    })?;
    text::read_columns(&as_text(cells, Decimal::Point), text::Origin::Sheet, options)
        .map_err(|fault| fault.at(format_args!("sheet {}", quoted(&name))))
}

fn read_sheet(cells: Range<Data>, options: &ReadOptions) -> Result<Found> {
    // Numbers that are stored as text have a decimal mark, and the others are written to match it.
    let texts = cells.used_cells().filter_map(|(.., cell)| cell.get_string());
    let decimal = options.decimal.map_or_else(|| text::decimal_in_sheet(texts), Ok)?;
    let mut options = options.clone();
    options.decimal = Some(decimal);
    text::read(&as_text(cells, decimal), text::Origin::Sheet, &options)
}

/// The `wanted` sheet, or else the only visible one of the highest `rank`.
fn choose_sheet(
    workbook: &mut Workbook,
    wanted: Option<&str>,
    rank: fn(&Range<Data>) -> u8,
) -> Result<(String, Range<Data>)> {
    let sheets = workbook.sheets_metadata().to_vec();
    if let Some(wanted) = wanted {
        let names = workbook.sheet_names();
        let Some(at) = position_of(wanted, &names) else {
            refuse!(
                "there is no sheet {wanted:?}; there are {}",
                list(names.iter().map(|name| quoted(name)))
            );
        };
        return Ok((names[at].clone(), load::cells(workbook, &names[at])?));
    }

    let mut best = Vec::new();
    let mut best_rank = (0, false);
    for sheet in sheets.into_iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
        let cells = load::cells(workbook, &sheet.name)?;
        let rank = (rank(&cells), sheet.visible == SheetVisible::Visible);
        if rank > best_rank {
            (best, best_rank) = (vec![(sheet.name, cells)], rank);
        } else if rank == best_rank {
            best.push((sheet.name, Range::empty()));
        }
    }
    match best_rank {
        (0, _) => refuse!("the workbook is empty"),
        _ if best.len() > 1 => {
            let names = list(best.iter().map(|(name, _)| quoted(name)));
            refuse!("several sheets hold a table: {names}; choose one with --sheet")
        }
        _ => Ok(best.remove(0)),
    }
}

/// Repeats a label that was merged down several rows. Headers that were merged across are filled
/// as in any text, where they leave the same gaps.
fn fill_merged(workbook: &mut Workbook, sheet: &str, cells: &mut Range<Data>) -> Option<String> {
    // Without a gap in a column of text, the sheet need not be parsed a second time.
    let is_gap = |(above, below): (&Data, &Data)| above.is_string() && below.is_empty();
    let mut pairs = cells.rows().skip(1).zip(cells.rows().skip(2));
    pairs.find(|(above, below)| above.iter().zip(*below).any(is_gap))?;
    let spans = match workbook {
        Sheets::Xls(book) => book.merge_cells_by_sheet_name(sheet).ok()?,
        Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(sheet).ok()?,
        Sheets::Xlsb(book) => book.merge_cells_by_sheet_name(sheet).ok()?,
        Sheets::Ods(_) => return None,
    };
    let last = cells.end()?.0;
    let mut filled = 0;
    for span in spans.iter().filter(|span| span.start.1 == span.end.1) {
        let (top, column) = span.start;
        let is_short = |label: &&Data| label.get_string().is_some_and(|text| text.len() <= 256);
        let Some(label) = cells.get_value(span.start).filter(is_short).cloned() else { continue };
        for row in top.saturating_add(1)..=span.end.0.min(last) {
            if !cells.get_value((row, column)).is_some_and(Data::is_empty) {
                break;
            }
            cells.set_value((row, column), label.clone());
            filled += 1;
        }
    }
    (filled > 0)
        .then(|| format!("{} took the label that was merged over it", count(filled, "cell")))
}

/// Warns of formulas without a stored result, which libraries such as openpyxl write.
fn uncalculated(workbook: &mut Workbook, sheet: &str, cells: &Range<Data>) -> Option<String> {
    // Without a gap among the values, the sheet need not be parsed a second time.
    cells.rows().skip(1).find(|row| row[1..].contains(&Data::Empty))?;
    let formulas = workbook.worksheet_formula(sheet).ok()?;
    let (top, left) = formulas.start()?;
    let value =
        |row: usize, column: usize| cells.get_value((top + row as u32, left + column as u32));
    let empty = formulas
        .used_cells()
        .filter(|&(row, column, _)| value(row, column).is_none_or(Data::is_empty));
    Some(empty.count()).filter(|&empty| empty > 0).map(|empty| {
        let formulas = count(empty, "formula");
        format!("{formulas} had no stored result; open the workbook in a spreadsheet and save it")
    })
}

/// How much a sheet looks like a matrix: from 0 for empty, through text alone and stray numbers,
/// to 3 for two rows of two numbers.
fn likeness(cells: &Range<Data>) -> u8 {
    let is_number = |cell: &&Data| match cell {
        Data::String(text) => text.trim().parse::<f64>().is_ok(),
        _ => matches!(cell, Data::Int(_) | Data::Float(_) | Data::Bool(_)),
    };
    let rows_with = |numbers: usize| {
        cells.rows().filter(move |row| row.iter().filter(is_number).nth(numbers - 1).is_some())
    };
    if rows_with(2).nth(1).is_some() {
        3
    } else if rows_with(1).next().is_some() {
        2
    } else {
        u8::from(!cells.is_empty())
    }
}

/// Writes the cells so that lines and columns keep their positions in the sheet.
fn as_text(cells: Range<Data>, decimal: Decimal) -> String {
    let (top, left) = cells.start().unwrap_or_default();
    let mut text = "\n".repeat(top as usize);
    for row in cells.rows() {
        text.extend((0..left).map(|_| '\t'));
        for (column, cell) in row.iter().enumerate() {
            if column > 0 {
                text.push('\t');
            }
            write_cell(&mut text, cell, decimal).expect("writing to a string cannot fail");
        }
        text.push('\n');
    }
    text
}

fn write_cell(text: &mut String, cell: &Data, decimal: Decimal) -> std::fmt::Result {
    match cell {
        Data::Float(value) if decimal == Decimal::Comma => {
            text.write_str(&value.to_string().replace('.', ","))
        }
        Data::String(content) => {
            let content = content.replace(['\r', '\n', '\t'], " ");
            if content.contains('"') {
                write!(text, "\"{}\"", content.replace('"', "\"\""))
            } else {
                text.write_str(&content)
            }
        }
        // A date is a label, even though it is stored as a number: often a gene such as SEPT2.
        Data::DateTime(date) if date.is_datetime() => match date.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => write!(text, "{year}-{month:02}-{day:02}"),
            (.., hour, minute, second, _) if date.as_f64() < 1.0 => {
                write!(text, "{hour:02}:{minute:02}:{second:02}")
            }
            (year, month, day, hour, minute, second, _) => {
                write!(text, "{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
        },
        Data::DateTimeIso(date) => text.write_str(date.strip_suffix("T00:00:00").unwrap_or(date)),
        _ => write!(text, "{cell}"),
    }
}
