//! Matrix Market files: a banner, a line of sizes, then one entry to a line.

use laros::{Data, Order};

use crate::array::check_sparse_shape;
use crate::error::{Fault, Result, refuse};
use crate::table::Found;
use crate::text::lines;
use crate::wording::{count, quoted};

pub fn is_market(text: &str) -> bool {
    let name = text.trim_start().strip_prefix('%').map(|rest| rest.trim_start_matches('%'));
    name.and_then(|name| name.get(..12))
        .is_some_and(|name| name.eq_ignore_ascii_case("MatrixMarket"))
}

pub fn read(text: &str) -> Result<Found> {
    let mut lines = lines(text)
        .map(|(number, line)| (number, line.trim_ascii()))
        .filter(|(_, line)| !line.is_empty());
    let (number, banner) = lines.next().unwrap_or_default();
    let banner = Banner::parse(banner).map_err(|fault| fault.at_line(number))?;
    let mut lines = lines.filter(|(_, line)| !line.starts_with('%'));
    let Some((number, sizes)) = lines.next() else {
        refuse!("the file is truncated: it ends before the line of sizes");
    };
    let mut matrix =
        Matrix::new(banner, sizes, text.len()).map_err(|fault| fault.at_line(number))?;

    let (mut read, mut last) = (0, number);
    for (number, line) in lines {
        let added = if read < matrix.entries {
            matrix.add(line)
        } else {
            Err(Fault::new(format!(
                "the header announces {}, but more follow",
                count(read, "value")
            )))
        };
        added.map_err(|fault| fault.at_line(number))?;
        (read, last) = (read + 1, number);
    }
    if read < matrix.entries {
        let cause =
            format!("the file is truncated: it ends after {read} of {} values", matrix.entries);
        return Err(Fault::new(cause).at_line(last));
    }
    Ok(Found::new(matrix.into_data()?).described("Matrix Market"))
}

struct Banner {
    is_dense: bool,
    is_pattern: bool,
    /// For a matrix of which one triangle is stored, the factor that gives the other.
    mirror: Option<f64>,
}

impl Banner {
    fn parse(line: &str) -> Result<Self> {
        let line = line.to_ascii_lowercase();
        let [_, "matrix", format, field, symmetry] =
            line.split_whitespace().collect::<Vec<_>>()[..]
        else {
            refuse!(
                "the banner should read like \"%%MatrixMarket matrix coordinate real general\""
            );
        };
        let is_dense = match format {
            "array" => true,
            "coordinate" => false,
            _ => refuse!("{} is neither \"array\" nor \"coordinate\"", quoted(format)),
        };
        let is_pattern = match field {
            "real" | "double" | "integer" | "unsigned-integer" => false,
            "pattern" if !is_dense => true,
            "complex" => return Err(crate::array::complex()),
            _ => refuse!("{} is not a type of value for this format", quoted(field)),
        };
        let mirror = match symmetry {
            "general" => None,
            "symmetric" | "hermitian" => Some(1.0),
            "skew-symmetric" => Some(-1.0),
            _ => refuse!("{} is not a kind of symmetry", quoted(symmetry)),
        };
        Ok(Self { is_dense, is_pattern, mirror })
    }
}

/// The entries read so far. A dense matrix has no indices.
struct Matrix {
    banner: Banner,
    rows: usize,
    columns: usize,
    entries: usize,
    row_indices: Vec<u32>,
    column_indices: Vec<u32>,
    values: Vec<f64>,
}

impl Matrix {
    fn new(banner: Banner, line: &str, file_length: usize) -> Result<Self> {
        let sizes: Option<Vec<usize>> =
            line.split_whitespace().map(|size| size.parse().ok()).collect();
        let (rows, columns, entries) = match (sizes.as_deref(), banner.is_dense) {
            (Some(&[rows, columns, entries]), false) => (rows, columns, entries as u128),
            (Some(&[rows, columns]), true) => {
                let (all, diagonal) = (rows as u128 * columns as u128, rows.min(columns) as u128);
                let triangle = (all - diagonal) / 2;
                let stored = |mirror| if mirror > 0.0 { triangle + diagonal } else { triangle };
                (rows, columns, banner.mirror.map_or(all, stored))
            }
            (_, true) => refuse!("{} should be the numbers of rows and columns", quoted(line)),
            (_, false) => {
                refuse!("{} should be the numbers of rows, columns and entries", quoted(line))
            }
        };
        if banner.mirror.is_some() && rows != columns {
            refuse!("a symmetric matrix cannot be {rows} × {columns}");
        }
        if entries > file_length as u128 / 2 {
            refuse!(
                "the file is truncated: {entries} values need at least {} bytes, and there are {file_length}",
                entries.saturating_mul(2)
            );
        }
        check_sparse_shape(rows, columns)?;
        // Two indices and a value while reading, then an index and a value in the matrix.
        laros::check_memory("the matrix", entries * if banner.mirror.is_some() { 56 } else { 28 })?;
        let entries = entries as usize;
        let indices = || Vec::with_capacity(if banner.is_dense { 0 } else { entries });
        let (row_indices, column_indices, values) =
            (indices(), indices(), Vec::with_capacity(entries));
        Ok(Self { banner, rows, columns, entries, row_indices, column_indices, values })
    }

    fn add(&mut self, line: &str) -> Result<()> {
        let mut words = line.split_ascii_whitespace();
        let mut word = || {
            words
                .next()
                .ok_or_else(|| Fault::new(format!("{} is too short for an entry", quoted(line))))
        };
        if self.banner.is_dense {
            self.values.push(value(word()?)?);
        } else {
            let row = index(word()?, self.rows, "row")?;
            let column = index(word()?, self.columns, "column")?;
            let value = if self.banner.is_pattern { 1.0 } else { value(word()?)? };
            self.push(row, column, value);
            if let Some(mirror) = self.banner.mirror.filter(|_| row != column) {
                self.push(column, row, mirror * value);
            }
        }
        if words.next().is_some() {
            refuse!("{} is too long for an entry", quoted(line));
        }
        Ok(())
    }

    fn push(&mut self, row: u32, column: u32, value: f64) {
        self.row_indices.push(row);
        self.column_indices.push(column);
        self.values.push(value);
    }

    fn into_data(self) -> Result<Data<'static>> {
        let Self { rows, columns, mut values, .. } = self;
        if !self.banner.is_dense {
            return Ok(Data::from_triplets(
                rows,
                columns,
                &self.row_indices,
                &self.column_indices,
                &values,
            )?);
        }
        if let Some(mirror) = self.banner.mirror {
            // The lower triangle is stored column by column; a skew matrix leaves out its diagonal.
            let below = usize::from(mirror < 0.0);
            let cells = (0..columns)
                .flat_map(|column| (column + below..rows).map(move |row| (row, column)));
            let mut full = vec![0.0; rows * columns];
            for ((row, column), value) in cells.zip(values) {
                full[row * rows + column] = mirror * value;
                full[column * rows + row] = value;
            }
            values = full;
        }
        Ok(Data::dense(rows, columns, Order::ColumnMajor, values)?)
    }
}

fn index(word: &str, length: usize, noun: &str) -> Result<u32> {
    match word.parse::<u32>() {
        Ok(index) if (1..=length).contains(&(index as usize)) => Ok(index - 1),
        _ => refuse!("{} is not a {noun} from 1 to {length}", quoted(word)),
    }
}

fn value(word: &str) -> Result<f64> {
    match fast_float2::parse::<f64, _>(word) {
        Ok(value) if value.is_infinite() => refuse!("{} is infinite", quoted(word)),
        Ok(value) => Ok(value),
        Err(_) if word == "NA" => Ok(f64::NAN),
        Err(_) => refuse!("{} is not a number", quoted(word)),
    }
}
