//! The lists of genes and of cells that lie beside a count matrix.

use std::path::{Path, PathBuf};

use super::files::{Lists, Trio};
use crate::budget::{self, BYTES_PER_STRING, Meter};
use crate::error::{Fault, Result, refuse};
use crate::features::{self, NAME_COLUMNS};
use crate::source::Source;
use crate::wording::count;
use crate::{Annotation, Axis, ReadOptions, Values, text};

/// A list with a line for each gene or cell, not yet split into its columns.
pub struct List {
    path: PathBuf,
    text: String,
    pub length: usize,
}

impl List {
    pub fn open(path: &Path, lists: Lists, options: &ReadOptions) -> Result<Self> {
        let open = || {
            let bytes = Source::open(path)?.gunzip()?.bytes()?;
            budget::ask("the names", bytes.len(), 1)?;
            let text = text::decode(&bytes, options)?.text.into_owned();
            let length = match lists {
                Lists::Csv { .. } => csv_of(&text).byte_records().count(),
                _ => lines(&text).count(),
            };
            Ok(Self { path: path.into(), text, length })
        };
        open().map_err(|fault: Fault| fault.in_file(path))
    }

    pub fn check_length(&self, length: usize, noun: &str) -> Result<()> {
        if self.length == length {
            return Ok(());
        }
        let (names, length) = (count(self.length, "name"), count(length, noun));
        let cause = format!("the file lists {names}, but the matrix has {length}");
        Err(Fault::new(cause).in_file(&self.path))
    }

    pub fn genes(&self, trio: &Trio, options: &ReadOptions) -> Result<Axis> {
        let mut axis = Axis::default();
        // Their ids, and their symbols if they have any.
        let (ids, symbols) = match trio.tool.lists {
            Lists::Tabs => {
                let width = lines(&self.text).next().map_or(0, |line| line.split('\t').count());
                if width > 2 {
                    let types = Values::Text(self.field(2)?);
                    axis.annotations.push(Annotation::new(features::TYPE, types));
                }
                (self.field(0)?, (width > 1).then(|| self.field(1)).transpose()?)
            }
            Lists::Lines { symbols } => {
                let list =
                    trio.beside(&[symbols]).map(|it| Self::open(&it, trio.tool.lists, options));
                let list = list.and_then(Result::ok).filter(|list| list.length == self.length);
                (self.field(0)?, list.map(|list| list.field(0)).transpose()?)
            }
            Lists::Csv { genes: [ids, symbols], .. } => {
                let mut columns = self.columns()?;
                let symbols = take(&mut columns, symbols);
                let ids = take(&mut columns, ids).or_else(|| symbols.clone());
                let ids = ids.map_or_else(|| self.first(&mut columns), Ok)?;
                axis.annotations = annotations(columns);
                (ids, symbols)
            }
        };
        let chosen = features::name_column(options)?;
        let Some(mut symbols) = symbols else {
            axis.labels = Some(ids);
            return Ok(axis);
        };
        if trio.tool.has_cells_as_rows {
            // These tools leave the symbol out where a gene has none.
            symbols
                .iter_mut()
                .zip(&ids)
                .filter(|it| it.0.is_empty())
                .for_each(|it| it.0.clone_from(it.1));
        }
        let (labels, others) = if chosen == 0 { (ids, symbols) } else { (symbols, ids) };
        axis.labels = Some(labels);
        axis.annotations.insert(0, Annotation::new(NAME_COLUMNS[1 - chosen], Values::Text(others)));
        Ok(axis)
    }

    pub fn cells(&self, lists: Lists) -> Result<Axis> {
        let Lists::Csv { cells, .. } = lists else { return Ok(Axis::new(Some(self.field(0)?))) };
        let mut columns = self.columns()?;
        let names = take(&mut columns, cells).map_or_else(|| self.first(&mut columns), Ok)?;
        let mut axis = Axis::new(Some(names));
        axis.annotations = annotations(columns);
        Ok(axis)
    }

    /// The given field of each line, or the last one where there are fewer.
    fn field(&self, at: usize) -> Result<Vec<String>> {
        budget::ask(
            "the names",
            self.length,
            BYTES_PER_STRING + self.text.len() / self.length.max(1),
        )?;
        let fields = lines(&self.text).filter_map(|line| line.split('\t').take(at + 1).last());
        Ok(fields.map(|field| field.trim().trim_matches('"').to_owned()).collect())
    }

    /// The columns of a CSV file under their headings. A short row ends in empty cells.
    fn columns(&self) -> Result<Vec<Column>> {
        let damaged = |cause| Fault::damaged("list", cause).in_file(&self.path);
        let mut reader = csv_of(&self.text);
        let headings = reader.headers().map_err(damaged)?;
        budget::ask("the names", headings.len().saturating_mul(self.length + 1), BYTES_PER_STRING)?;
        let column = |name: &str| (name.trim().to_owned(), Vec::with_capacity(self.length));
        let mut columns: Vec<Column> = headings.iter().map(column).collect();
        let mut meter = Meter::new("the names");
        for record in reader.records() {
            let record = record.map_err(damaged)?;
            meter.take(record.as_slice().len() + columns.len() * BYTES_PER_STRING)?;
            for (at, (_, cells)) in columns.iter_mut().enumerate() {
                cells.push(record.get(at).unwrap_or_default().trim().to_owned());
            }
        }
        Ok(columns)
    }

    fn first(&self, columns: &mut Vec<Column>) -> Result<Vec<String>> {
        if columns.is_empty() {
            refuse!("{} is empty", self.path.display());
        }
        Ok(columns.remove(0).1)
    }
}

type Column = (String, Vec<String>);

fn take(columns: &mut Vec<Column>, heading: &str) -> Option<Vec<String>> {
    let at = columns.iter().position(|(name, _)| name == heading)?;
    Some(columns.remove(at).1)
}

fn annotations(columns: Vec<Column>) -> Vec<Annotation> {
    let named = columns.into_iter().filter(|(name, _)| !name.is_empty());
    named.map(|(name, cells)| Annotation::new(name, Values::Text(cells))).collect()
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text::lines(text).map(|(_, line)| line).filter(|line| !line.trim().is_empty())
}

fn csv_of(text: &str) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().flexible(true).from_reader(text.as_bytes())
}
