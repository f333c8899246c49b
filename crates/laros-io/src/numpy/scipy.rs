//! The five layouts that `scipy.sparse.save_npz` writes.

use std::io::{Read, Seek};

use laros::Order;

use super::archive::Archive;
use crate::array::sparse::{self, Coordinates, Pattern};
use crate::budget;
use crate::error::{Result, refuse};
use crate::found::Found;
use crate::wording::quoted;

/// Whether an archive with these arrays is one sparse matrix.
pub fn is_sparse(names: &[&str]) -> bool {
    ["format", "shape", "data"].iter().all(|part| names.contains(part))
}

pub fn read<R: Read + Seek>(archive: &mut Archive<R>, names: &[&str]) -> Result<Found> {
    let layout = archive.text("format")?;
    let Ok(shape) = <[usize; 2]>::try_from(archive.indices("shape")?) else {
        refuse!("the sparse array does not have two dimensions");
    };
    sparse::check_shape(shape)?;
    let (values, stored_shape) = archive.values("data")?;
    if matches!(layout.as_str(), "bsr" | "dia") {
        /// A place and a value for each stored cell, and again for those that are kept.
        const BYTES_PER_CELL: usize = 56;
        budget::ask("the matrix", values.len(), BYTES_PER_CELL)?;
    }
    let mut compressed = |order| -> Result<Pattern> {
        let (offsets, indices) = (archive.indices("indptr")?, archive.indices("indices")?);
        Ok(Pattern { shape, order, offsets, indices })
    };
    let places: Vec<(i64, i64)> = match (layout.as_str(), &stored_shape[..]) {
        ("csr", _) => return compressed(Order::RowMajor)?.fill(values),
        ("csc", _) => return compressed(Order::ColumnMajor)?.fill(values),
        ("coo", _) => return values.into_scattered(shape, coordinates(archive, names)?),
        ("bsr", &[blocks, height, width]) => {
            in_blocks(&compressed(Order::RowMajor)?, [blocks, height, width])?
        }
        ("dia", &[diagonals, length]) => {
            let offsets: Vec<i32> = archive.indices("offsets")?;
            if offsets.len() != diagonals {
                refuse!(
                    "the sparse matrix has {} offsets for {diagonals} diagonals",
                    offsets.len()
                );
            }
            let diagonal =
                |offset| (0..length as i64).map(move |column| (column - i64::from(offset), column));
            offsets.into_iter().flat_map(diagonal).collect()
        }
        _ => refuse!(
            "the sparse layout {} is unknown or damaged; save the matrix after .tocsr()",
            quoted(&layout)
        ),
    };

    // Blocks are filled up with zeros, and diagonals run on beyond the matrix.
    let rounded = values.rounded();
    let (mut coordinates, mut entries) = (Coordinates::default(), Vec::new());
    for ((row, column), value) in places.into_iter().zip(values.widened()?) {
        let is_inside =
            (0..shape[0] as i64).contains(&row) && (0..shape[1] as i64).contains(&column);
        if is_inside && value != 0.0 {
            coordinates.rows.push(row as u32);
            coordinates.columns.push(column as u32);
            entries.push(value);
        }
    }
    Ok(rounded.noted(coordinates.fill(shape, entries)?))
}

fn coordinates<R: Read + Seek>(archive: &mut Archive<R>, names: &[&str]) -> Result<Coordinates> {
    if !names.contains(&"coords") {
        return Ok(Coordinates { rows: archive.indices("row")?, columns: archive.indices("col")? });
    }
    let mut rows = archive.indices("coords")?;
    budget::ask("the indices", rows.len() / 2, size_of::<u32>())?;
    let columns = rows.split_off(rows.len() / 2);
    rows.shrink_to_fit();
    Ok(Coordinates { rows, columns })
}

/// The row and column of each value, where `pattern` places blocks that are stored row by row.
fn in_blocks(pattern: &Pattern, [blocks, height, width]: [usize; 3]) -> Result<Vec<(i64, i64)>> {
    let Pattern { shape, offsets, indices, .. } = pattern;
    let fits = |block: usize, side: usize, length: usize| {
        (block as u128 + 1) * side as u128 <= length as u128
    };
    let is_consistent = offsets.is_sorted()
        && (offsets.first(), offsets.last(), indices.len()) == (Some(&0), Some(&blocks), blocks)
        && height > 0
        && width > 0
        && offsets.len() - 1 == shape[0] / height
        && indices.iter().all(|&block| fits(block as usize, width, shape[1]));
    if !is_consistent {
        refuse!("the blocks of the sparse matrix do not match its shape");
    }
    let mut places = Vec::new();
    for (top, span) in (0..).step_by(height).zip(offsets.windows(2)) {
        for left in indices[span[0]..span[1]].iter().map(|&block| block as usize * width) {
            let cells = (0..height * width).map(|at| (top + at / width, left + at % width));
            places.extend(cells.map(|(row, column)| (row as i64, column as i64)));
        }
    }
    Ok(places)
}
