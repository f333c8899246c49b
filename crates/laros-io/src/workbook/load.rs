//! Opens a workbook and takes its cells, within the memory that there is.
//!
//! A sheet is held as a rectangle, so two cells far apart or a row that says it repeats can claim
//! gigabytes in a file of a few hundred bytes.

use std::fmt::Display;
use std::io::{self, BufReader, Cursor, Read};

use calamine::{
    Cell, Data, DataRef, MAX_CELLS, Ods, Range, Reader, Sheets, Xls, XlsOptions, Xlsb, Xlsx,
};
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use crate::budget;
use crate::error::{Fault, Result, refuse};
use crate::source::DEFLATE_RATIO;

pub type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

/// A cell, its formula, and its share of the text that the sheet becomes.
const BYTES_PER_CELL: usize = 2 * size_of::<Data>() + 8;

#[derive(Clone, Copy)]
pub enum Kind {
    Xls,
    Xlsx,
    Xlsb,
    Ods,
}

impl Kind {
    /// The kind of workbook that a zip archive with these members is, if any.
    pub fn of_archive(members: &[String]) -> Option<Self> {
        members.iter().find_map(|member| {
            match member.to_ascii_lowercase().replace('\\', "/").as_str() {
                "xl/workbook.xml" => Some(Self::Xlsx),
                "xl/workbook.bin" => Some(Self::Xlsb),
                "content.xml" => Some(Self::Ods),
                _ => None,
            }
        })
    }
}

pub fn unreadable(cause: impl Display) -> Fault {
    Fault::new(format!("the workbook is truncated, damaged or locked ({cause})"))
}

pub fn open(bytes: &[u8], kind: Kind) -> Result<Workbook<'_>> {
    let input = Cursor::new(bytes);
    if !matches!(kind, Kind::Xls) {
        check_unpacked(bytes)?;
    }
    Ok(match kind {
        Kind::Xls => {
            let mut limits = (0..).map(|halvings| MAX_CELLS >> halvings);
            let mut options = XlsOptions::default();
            options.max_cells = limits.find(|&cells| check_cells(1, cells).is_ok()).unwrap_or(0);
            Sheets::Xls(Xls::new_with_options(input, options).map_err(unreadable)?)
        }
        Kind::Xlsx => Sheets::Xlsx(Xlsx::new(input).map_err(unreadable)?),
        Kind::Xlsb => Sheets::Xlsb(Xlsb::new(input).map_err(unreadable)?),
        Kind::Ods => {
            check_repeats(bytes)?;
            Sheets::Ods(Ods::new(input).map_err(unreadable)?)
        }
    })
}

pub fn cells(workbook: &mut Workbook, sheet: &str) -> Result<Range<Data>> {
    match workbook {
        Sheets::Xlsx(book) => {
            let mut reader = book.worksheet_cells_reader(sheet).map_err(unreadable)?;
            gather(|| reader.next_cell().map_err(unreadable))
        }
        Sheets::Xlsb(book) => {
            let mut reader = book.worksheet_cells_reader(sheet).map_err(unreadable)?;
            gather(|| reader.next_cell().map_err(unreadable))
        }
        _ => workbook.worksheet_range(sheet).map_err(unreadable),
    }
}

fn gather<'a>(mut next: impl FnMut() -> Result<Option<Cell<DataRef<'a>>>>) -> Result<Range<Data>> {
    let mut cells = Vec::new();
    let mut meter = budget::Meter::new("the text of the sheet");
    let (mut height, mut width) = (0, 0);
    while let Some(cell) = next()? {
        let (row, column) = cell.get_position();
        let value = match cell.get_value() {
            DataRef::Empty => continue,
            // One long text may be shared by any number of cells.
            DataRef::SharedString(text) => {
                meter.take(2 * text.len() + 32).map(|()| cell.get_value())?
            }
            other => other,
        };
        budget::grow("the sheet", &mut cells, 1)?;
        cells.push(Cell::new((row, column), Data::from(value.clone())));
        (height, width) = (height.max(row as usize + 1), width.max(column as usize + 1));
    }
    check_cells(height, width)?;
    Range::from_sparse(cells).map_err(unreadable)
}

fn check_cells(height: usize, width: usize) -> Result<()> {
    let what = format!("a sheet of {height} × {width} cells");
    let cells = height.saturating_mul(width);
    if cells > MAX_CELLS {
        refuse!("{what} is too large: the limit is {MAX_CELLS} cells");
    }
    budget::ask(&what, cells, BYTES_PER_CELL)
}

/// Refuses an archive that unpacks to more than there is room for, whatever sizes it states.
fn check_unpacked(bytes: &[u8]) -> Result<()> {
    const WHAT: &str = "the unpacked workbook";
    const STEP: u64 = 32 << 20;
    /// What is parsed out of a byte, in a buffer that grows by doubling.
    const GROWTH: usize = 3;
    if budget::ask(WHAT, bytes.len(), GROWTH * DEFLATE_RATIO as usize).is_ok() {
        return Ok(());
    }
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut size = 0;
    for index in 0..archive.len() {
        // The reader says what is wrong with a member that it needs.
        let Ok(mut member) = archive.by_index(index) else { continue };
        while let Ok(more @ 1..) = io::copy(&mut member.by_ref().take(STEP), &mut io::sink()) {
            size += more as usize;
            budget::ask(WHAT, size, GROWTH)?;
        }
    }
    Ok(())
}

/// Refuses an OpenDocument file whose repeated rows and cells come to too many.
fn check_repeats(bytes: &[u8]) -> Result<()> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let content = archive.by_name("content.xml").map_err(unreadable)?;
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(content));
    let attribute = |tag: &BytesStart, name: &str| {
        tag.try_get_attribute(name).ok().flatten().map(|it| it.value.parse::<usize>().unwrap_or(1))
    };
    let mut buffer = Vec::new();
    // All sheets are held at once.
    let mut earlier = 0usize;
    let (mut row, mut column) = (0usize, 0usize);
    let (mut height, mut width) = (0usize, 0usize);
    loop {
        buffer.clear();
        let tag = match reader.read_event_into(&mut buffer) {
            Ok(Event::Start(tag) | Event::Empty(tag)) => tag,
            Ok(Event::Eof) | Err(_) => break,
            Ok(_) => continue,
        };
        match tag.name().as_ref() {
            "table:table" => {
                check_cells(height, width)?;
                earlier += height * width;
                (row, height, width) = (0, 0, 0);
            }
            "table:table-row" => {
                row =
                    row.saturating_add(attribute(&tag, "table:number-rows-repeated").unwrap_or(1));
                column = 0;
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let repeats = attribute(&tag, "table:number-columns-repeated");
                column = column.saturating_add(repeats.unwrap_or(1));
                let mut names = tag.attributes().flatten().map(|it| it.key);
                if names.any(|name| {
                    name.as_ref().starts_with("office:") || name.as_ref() == "table:formula"
                }) {
                    (height, width) = (row, width.max(column));
                }
            }
            _ => {}
        }
    }
    check_cells(height, width)?;
    budget::ask("the sheets of the workbook", earlier + height * width, BYTES_PER_CELL)
}
