//! Parquet and Arrow IPC (Feather): tables of typed columns, as data frames are saved.

mod batches;
mod column;
mod encodings;
mod ipc;
mod pandas;
mod parquet;
mod thrift;

use rayon::prelude::*;

use crate::array::Rounded;
use crate::error::{Fault, Result, contain, refuse};
use crate::found::Found;
use crate::source::Bytes;
use crate::wording::{count, list, quoted};
use crate::{Annotation, ReadOptions, budget};
use batches::Batches;
use column::{Column, Role};
use ipc::Ipc;
use pandas::Index;
use parquet::Parquet;

/// The columns are decoded in at most this many groups: each has to go over the whole schema, and
/// has all its columns open at once.
const MOST_GROUPS: usize = 128;

#[derive(Clone, Copy)]
pub enum Kind {
    Parquet,
    File,
    Stream,
}

impl Kind {
    pub fn of(start: &[u8]) -> Option<Self> {
        // PAR1 is also a gene, with which a text table may start.
        let after = start.strip_prefix(parquet::SIGNATURE).and_then(<[u8]>::first);
        if after.is_some_and(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()) {
            Some(Self::Parquet)
        } else if start.strip_prefix(ipc::SIGNATURE).is_some_and(|rest| rest.starts_with(b"\0")) {
            Some(Self::File)
        } else {
            ipc::is_stream(start).then_some(Self::Stream)
        }
    }
}

pub fn read(bytes: Bytes, kind: Kind, options: &ReadOptions) -> Result<Found> {
    let (name, table) = decode(bytes, kind)?;
    let mut found = crate::frame::read(table.columns, table.has_index.then_some(0), options)?;
    found.notes.extend(table.notes);
    Ok(found.described(name))
}

/// The columns as they are, with any index first.
pub fn read_columns(bytes: Bytes, kind: Kind) -> Result<Vec<Annotation>> {
    Ok(decode(bytes, kind)?.1.columns)
}

fn decode(bytes: Bytes, kind: Kind) -> Result<(&'static str, Columns)> {
    let bytes = bytes::Bytes::from_owner(bytes);
    let name = if let Kind::Parquet = kind { "Parquet" } else { "Arrow" };
    let what = format!("{name} file");
    let table = contain(&what, || match kind {
        Kind::Parquet => Columns::read(&Parquet::open(bytes.clone())?, &what),
        Kind::File => Columns::read(&Ipc::of_file(&bytes)?, &what),
        Kind::Stream => Columns::read(&Ipc::of_stream(&bytes)?, &what),
    })?;
    Ok((name, table))
}

struct Columns {
    columns: Vec<Annotation>,
    /// Whether the first column is pandas' index.
    has_index: bool,
    notes: Vec<String>,
}

impl Columns {
    fn read(file: &dyn Batches, what: &str) -> Result<Self> {
        let (fields, rows) = (file.schema().fields(), file.rows());
        let index = Index::of(file.schema());
        let (mut wanted, mut skipped) = (Vec::new(), Vec::new());
        for (at, field) in fields.iter().enumerate() {
            match Role::of(field.data_type()) {
                Some(Role::Numbers) if index.has(field.name()) => wanted.push((at, Role::Text)),
                Some(role) => wanted.push((at, role)),
                None => skipped.push(quoted(field.name())),
            }
        }
        if !wanted.iter().any(|&(_, role)| role == Role::Numbers) && !skipped.is_empty() {
            refuse!("no column holds plain numbers; spread {} over columns", list(skipped));
        }
        // The columns, and the matrix that is made of them.
        let table =
            format!("a table of {} × {}", count(rows, "row"), count(wanted.len(), "column"));
        budget::ask(&table, rows.saturating_mul(wanted.len()), 2 * size_of::<f64>())?;

        let groups = wanted.par_chunks(wanted.len().div_ceil(MOST_GROUPS).max(1));
        let groups: Vec<_> =
            groups.map(|group| contain(what, || gather(file, group, what))).collect();
        let mut columns = Vec::with_capacity(wanted.len());
        let mut rounded = Rounded::default();
        for group in groups {
            for column in group? {
                rounded.0 += column.rounded.0;
                columns
                    .push(Annotation::new(fields[wanted[columns.len()].0].name(), column.values));
            }
        }

        let mut notes = Vec::from_iter(rounded.note());
        if !skipped.is_empty() {
            let number = count(skipped.len(), "column");
            notes.push(format!("skipped {number} of neither numbers nor text: {}", list(skipped)));
        }
        let has_index = !columns.is_empty() && index.lead(&mut columns, rows)?;
        Ok(Self { columns, has_index, notes })
    }
}

/// Reads the columns at these places, each in its role.
fn gather(file: &dyn Batches, wanted: &[(usize, Role)], what: &str) -> Result<Vec<Column>> {
    let rows = file.rows();
    let places: Vec<usize> = wanted.iter().map(|&(at, _)| at).collect();
    let columns = wanted.iter().map(|&(_, role)| Column::new(role, rows));
    let mut columns = columns.collect::<Result<Vec<_>>>()?;
    let miscounted =
        || Fault::damaged(what, format_args!("it does not have the {rows} rows that it claims"));
    let mut left = rows;
    file.read(&places, &mut |batch| {
        left = left.checked_sub(batch.num_rows()).ok_or_else(miscounted)?;
        columns.iter_mut().zip(batch.columns()).try_for_each(|(column, array)| column.append(array))
    })?;
    if left > 0 { Err(miscounted()) } else { Ok(columns) }
}
