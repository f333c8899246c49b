//! Matrix Market files: a banner, a line of sizes, then one entry to a line.
//!
//! The text is larger than the matrix, so it is streamed and never held as a whole.

use std::io::{BufRead, Read};

use laros::{Data, Order};

use crate::array::sparse::{self, Coordinates, Entries};
use crate::array::{EXACT, Rounded};
use crate::error::{Fault, Result, refuse};
use crate::found::Found;
use crate::text::lines;
use crate::wording::{count, quoted};

/// The text is read in blocks of about this many bytes, which stay in the cache.
const BLOCK: u64 = 1 << 18;

/// No entry or comment needs more bytes, and a line has to be held as a whole.
const LONGEST_LINE: usize = 1 << 20;

/// The banner is looked for in this many bytes.
const START: usize = 64;

/// Anything may precede the banner: taken for a table, the sizes and indices would become values.
pub fn is_market(bytes: &[u8]) -> bool {
    const NAME: &[u8] = b"%MatrixMarket";
    bytes[..bytes.len().min(START)].windows(NAME.len()).any(|it| it.eq_ignore_ascii_case(NAME))
}

/// Reads `input`, which has no more than `most_bytes`.
pub fn read(mut input: impl BufRead, most_bytes: u64) -> Result<Found> {
    let (mut banner, mut matrix) = (None, None::<Matrix>);
    let mut take = |line: &str| match (banner, &mut matrix) {
        _ if line.is_empty() => Ok(()),
        (None, _) => Banner::parse(line).map(|parsed| banner = Some(parsed)),
        _ if line.starts_with('%') => Ok(()),
        (Some(banner), None) => Matrix::new(banner, line, most_bytes).map(|new| matrix = Some(new)),
        (_, Some(matrix)) => matrix.add(line),
    };
    let mut block = Vec::new();
    let mut number = 0;
    loop {
        let read = input.by_ref().take(BLOCK).read_to_end(&mut block);
        let read = read.map_err(|cause| Fault::damaged("file", cause).at_line(number + 1))?;
        // An unfinished line waits for the next block.
        let end = memchr::memrchr(b'\n', &block).or_else(|| memchr::memrchr(b'\r', &block));
        let end = match end {
            Some(end) if read > 0 => end + 1,
            None if read > 0 && block.len() <= LONGEST_LINE => continue,
            _ => block.len(),
        };
        let whole = &block[..end];
        let text =
            str::from_utf8(whole).map_or_else(|_| String::from_utf8_lossy(whole), Into::into);
        for (_, line) in lines(&text) {
            number += 1;
            if line.len() > LONGEST_LINE {
                let cause = format!("the line is longer than {LONGEST_LINE} bytes");
                return Err(Fault::new(cause).at_line(number));
            }
            take(line.trim_ascii()).map_err(|fault| fault.at_line(number))?;
        }
        block.drain(..end);
        if read == 0 {
            break;
        }
    }
    let Some(matrix) = matrix else {
        refuse!("the file is truncated: it ends before the line of sizes");
    };
    let rounded = matrix.rounded;
    let data = matrix.into_data().map_err(|fault| fault.at_line(number))?;
    Ok(rounded.noted(data).described("Matrix Market"))
}

#[derive(Clone, Copy)]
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

/// The entries read so far. A dense matrix has no coordinates.
struct Matrix {
    banner: Banner,
    shape: [usize; 2],
    announced: usize,
    read: usize,
    coordinates: Coordinates,
    values: Entries,
    rounded: Rounded,
}

impl Matrix {
    fn new(banner: Banner, line: &str, most_bytes: u64) -> Result<Self> {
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
        if entries > u128::from(most_bytes / 2) {
            refuse!(
                "the file is truncated: {entries} values need at least {} bytes, more than it holds",
                entries.saturating_mul(2)
            );
        }
        sparse::check_shape([rows, columns])?;
        let stored = entries * if banner.mirror.is_some() { 2 } else { 1 };
        // Two indices and a value while reading, and the value again while sorting.
        laros::check_memory("the matrix", stored * if banner.is_dense { 12 } else { 24 })?;
        let stored = stored as usize;
        let indices = || Vec::with_capacity(if banner.is_dense { 0 } else { stored });
        Ok(Self {
            banner,
            shape: [rows, columns],
            announced: entries as usize,
            read: 0,
            coordinates: Coordinates { rows: indices(), columns: indices() },
            values: Entries::Narrow(Vec::with_capacity(stored)),
            rounded: Rounded::default(),
        })
    }

    fn add(&mut self, line: &str) -> Result<()> {
        if self.read == self.announced {
            refuse!("the header announces {}, but more follow", count(self.read, "value"));
        }
        self.read += 1;
        let mut words = line.split_ascii_whitespace();
        let too_short = || {
            Fault::new(format!(
                "{} is too short for an entry; the file may be truncated",
                quoted(line)
            ))
        };
        let mut word = || words.next().ok_or_else(too_short);
        if self.banner.is_dense {
            self.values.push(value(word()?, &mut self.rounded)?)?;
        } else {
            let row = index(word()?, self.shape[0], "row")?;
            let column = index(word()?, self.shape[1], "column")?;
            let value =
                if self.banner.is_pattern { 1.0 } else { value(word()?, &mut self.rounded)? };
            self.push(row, column, value)?;
            if let Some(mirror) = self.banner.mirror.filter(|_| row != column) {
                self.push(column, row, mirror * value)?;
            }
        }
        if words.next().is_some() {
            refuse!("{} is too long for an entry", quoted(line));
        }
        Ok(())
    }

    fn push(&mut self, row: u32, column: u32, value: f64) -> Result<()> {
        self.coordinates.rows.push(row);
        self.coordinates.columns.push(column);
        self.values.push(value)
    }

    fn into_data(self) -> Result<Data<'static>> {
        let Self { banner, shape, announced, read, coordinates, values, .. } = self;
        if read < announced {
            refuse!("the file is truncated: it ends after {read} of {announced} values");
        }
        match values {
            Entries::Narrow(values) if banner.is_dense => dense(shape, banner.mirror, values),
            Entries::Wide(values) if banner.is_dense => dense(shape, banner.mirror, values),
            Entries::Narrow(values) => coordinates.fill(shape, values),
            Entries::Wide(values) => coordinates.fill(shape, values),
        }
    }
}

fn dense<T: laros::Element + Into<f64>>(
    [rows, columns]: [usize; 2],
    mirror: Option<f64>,
    values: Vec<T>,
) -> Result<Data<'static>> {
    let Some(mirror) = mirror else {
        return Ok(Data::dense(rows, columns, Order::ColumnMajor, values)?);
    };
    // The lower triangle is stored column by column; a skew matrix leaves out its diagonal.
    let below = usize::from(mirror < 0.0);
    let cells =
        (0..columns).flat_map(|column| (column + below..rows).map(move |row| (row, column)));
    let mut full = crate::budget::zeros("the matrix", rows * columns)?;
    for ((row, column), value) in cells.zip(values) {
        full[row * rows + column] = mirror * value.into();
        full[column * rows + row] = value.into();
    }
    Ok(Data::dense(rows, columns, Order::ColumnMajor, full)?)
}

fn index(word: &str, length: usize, noun: &str) -> Result<u32> {
    match word.parse::<u32>() {
        Ok(index) if (1..=length).contains(&(index as usize)) => Ok(index - 1),
        _ => refuse!("{} is not a {noun} from 1 to {length}", quoted(word)),
    }
}

fn value(word: &str, rounded: &mut Rounded) -> Result<f64> {
    match fast_float2::parse::<f64, _>(word) {
        Ok(value) if value.is_infinite() => refuse!("{} is infinite", quoted(word)),
        Ok(value) => {
            if value.abs() >= EXACT as f64 {
                rounded.count(word.parse().unwrap_or(0));
            }
            Ok(value)
        }
        Err(_) if word == "NA" => Ok(f64::NAN),
        Err(_) => refuse!("{} is not a number", quoted(word)),
    }
}
