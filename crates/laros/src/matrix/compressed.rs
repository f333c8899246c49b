//! The construction of a sparse matrix from untidy input.

use std::sync::Arc;

use super::{
    Data, Element, Order, Side, Sides,
    data::checked_shape,
    element::Flat,
    pattern::{Pattern, offsets_of},
};
use crate::{
    error::{Error, Result},
    memory::check_memory,
};

impl<'a> Data<'a> {
    /// A compressed sparse matrix: CSR for [`Order::RowMajor`] and CSC for [`Order::ColumnMajor`].
    ///
    /// Line `k` has `values[offsets[k]..offsets[k + 1]]` at the same range of `indices`. If these
    /// are sorted and distinct, both arrays are used in place; otherwise they are copied, and
    /// duplicates are added up.
    pub fn sparse<T: Element>(
        rows: usize,
        columns: usize,
        order: Order,
        offsets: Vec<usize>,
        indices: impl AsRef<[u32]> + Send + Sync + 'a,
        values: impl AsRef<[T]> + Send + Sync + 'a,
    ) -> Result<Self> {
        let (shape, major) = (checked_shape(rows, columns)?, order.major());
        let count = values.as_ref().len();
        let pattern = Pattern::new(offsets, indices);
        let tidy = validate(&pattern, shape, major, count)?;
        let data = Self::assemble(shape, major, Some(pattern), Arc::new(Flat::new(values)));
        if tidy {
            return Ok(data);
        }
        check_memory("a sorted copy of the sparse matrix", 12 * count as u128)?;
        Ok(data.tidied())
    }

    /// A sparse matrix from its entries in any order. Duplicates are added up.
    pub fn from_triplets<T: Element>(
        rows: usize,
        columns: usize,
        row_indices: &[u32],
        column_indices: &[u32],
        values: &[T],
    ) -> Result<Data<'static>> {
        checked_shape(rows, columns)?;
        if row_indices.len() != values.len() || column_indices.len() != values.len() {
            return Err(Error::Matrix(format!(
                "a sparse matrix has {} values, {} row indices and {} column indices",
                values.len(),
                row_indices.len(),
                column_indices.len()
            )));
        }
        check_range(column_indices, columns, Side::Columns)?;
        check_memory("the sparse matrix", 12 * values.len() as u128)?;
        let offsets = offsets_of(columns, column_indices);
        let (mut next, mut indices, mut sorted) =
            (offsets.clone(), vec![0; values.len()], vec![0.0; values.len()]);
        for ((&row, &column), value) in row_indices.iter().zip(column_indices).zip(values) {
            let at = &mut next[column as usize];
            (indices[*at], sorted[*at]) = (row, value.widen());
            *at += 1;
        }
        Data::sparse(rows, columns, Order::ColumnMajor, offsets, indices, sorted)
    }

    /// A sparse copy whose lines are sorted, with duplicates added up.
    fn tidied(&self) -> Data<'static> {
        let mut offsets = vec![0];
        let mut indices = Vec::with_capacity(self.stored());
        let mut values = Vec::<f64>::with_capacity(self.stored());
        let (mut buffer, mut entries) = (Vec::new(), Vec::new());
        for line in 0..self.shape[self.major] {
            entries.clear();
            entries.extend(self.line(line, &mut buffer).iter());
            entries.sort_by_key(|&(position, _)| position);
            for run in entries.chunk_by(|a, b| a.0 == b.0) {
                indices.push(run[0].0 as u32);
                values.push(run.iter().map(|&(_, value)| value).sum());
            }
            offsets.push(indices.len());
        }
        let pattern = Pattern::new(offsets, indices);
        Data::assemble(self.shape, self.major, Some(pattern), Arc::new(Flat::new(values)))
    }
}

/// Checks that the arrays describe a matrix, and returns whether they are sorted and distinct.
fn validate(pattern: &Pattern, shape: Sides<usize>, major: Side, count: usize) -> Result<bool> {
    let (offsets, indices) = (&pattern.offsets, pattern.indices());
    let problem = if offsets.len() != shape[major] + 1 {
        format!("{} offsets where its shape needs {}", offsets.len(), shape[major] + 1)
    } else if indices.len() != count {
        format!("{} indices for {count} values", indices.len())
    } else if offsets[0] != 0 || offsets[shape[major]] != count || !offsets.is_sorted() {
        format!("offsets that do not rise from 0 to its {count} values")
    } else {
        check_range(indices, shape[major.other()], major.other())?;
        let sorted = |line| indices[pattern.span(line)].is_sorted_by(|a, b| a < b);
        return Ok((0..shape[major]).all(sorted));
    };
    Err(Error::Matrix(format!("a sparse matrix has {problem}")))
}

fn check_range(indices: &[u32], length: usize, side: Side) -> Result<()> {
    let name = Sides { rows: "row", columns: "column" }[side];
    match indices.iter().max() {
        Some(&index) if index as usize >= length => Err(Error::Matrix(format!(
            "a sparse matrix of {length} {name}s has an entry in {name} {index} (counted from 0)"
        ))),
        _ => Ok(()),
    }
}
