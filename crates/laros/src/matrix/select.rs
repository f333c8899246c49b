//! A copy of some rows and columns.

use std::sync::Arc;

use super::{Data, Element, Sides, element::Flat, pattern::Pattern};
use crate::{
    error::{Error, Result},
    memory::check_memory,
};

/// In place of a new position: the line is not kept.
const DROPPED: u32 = u32::MAX;

impl Data<'_> {
    /// A copy of the given rows and columns, each in rising order. A sparse matrix stays sparse.
    pub fn select(&self, rows: &[usize], columns: &[usize]) -> Result<Data<'static>> {
        let wanted = Sides { rows, columns };
        let fits = |lines: &[usize], count: usize| {
            lines.is_sorted_by(|a, b| a < b) && lines.last().is_none_or(|&last| last < count)
        };
        if !fits(rows, self.shape.rows) || !fits(columns, self.shape.columns) {
            return Err(Error::Matrix("selected lines must rise, and lie in the matrix".into()));
        }
        let mut places = vec![DROPPED; self.shape[self.major.other()]];
        for (place, &position) in (0..).zip(wanted[self.major.other()]) {
            places[position] = place;
        }
        // Counts and most measurements are exact in single precision, which takes half the room.
        let mut count = 0;
        let mut is_single = true;
        self.for_each_kept(wanted, &places, |_, _, value| {
            count += 1;
            is_single &= f64::from(value as f32) == value || value.is_nan();
        });
        match is_single {
            true => self.copy(wanted, &places, count, |value| value as f32),
            false => self.copy(wanted, &places, count, |value| value),
        }
    }

    /// Calls `visit(line, position, value)` for each stored entry that is kept, at its new place.
    fn for_each_kept(
        &self,
        wanted: Sides<&[usize]>,
        places: &[u32],
        mut visit: impl FnMut(usize, u32, f64),
    ) {
        let mut buffer = Vec::new();
        for (place, &line) in wanted[self.major].iter().enumerate() {
            for (position, value) in self.line(line, &mut buffer).iter() {
                if places[position] != DROPPED {
                    visit(place, places[position], value);
                }
            }
        }
    }

    fn copy<T: Element>(
        &self,
        wanted: Sides<&[usize]>,
        places: &[u32],
        count: usize,
        narrow: impl Fn(f64) -> T,
    ) -> Result<Data<'static>> {
        let shape = wanted.map(|lines| lines.len());
        let indexed = if self.is_sparse() { count } else { 0 };
        let bytes = count * size_of::<T>() + indexed * size_of::<u32>();
        check_memory("a copy of the chosen rows and columns", bytes as u128)?;
        let mut values = Vec::with_capacity(count);
        let mut indices = Vec::with_capacity(indexed);
        let mut offsets = vec![0; shape[self.major] + 1];
        self.for_each_kept(wanted, places, |line, position, value| {
            values.push(narrow(value));
            if self.is_sparse() {
                indices.push(position);
                offsets[line + 1] += 1;
            }
        });
        (0..shape[self.major]).for_each(|line| offsets[line + 1] += offsets[line]);
        let pattern = self.is_sparse().then(|| Pattern::new(offsets, indices));
        Ok(Data::assemble(shape, self.major, pattern, Arc::new(Flat::new(values))))
    }
}

#[cfg(test)]
mod tests {
    use crate::{Data, Order};

    #[test]
    fn a_selection_holds_the_same_cells_exactly() {
        let values = [1.0, 0.0, 0.1, 0.0, 5.0, 6.0];
        let dense = Data::dense(2, 3, Order::RowMajor, values).unwrap();
        let sparse = Data::from_triplets(2, 3, &[0, 0, 1, 1], &[0, 2, 1, 2], &[1.0, 0.1, 5.0, 6.0]);
        for data in [dense, sparse.unwrap()] {
            for (rows, columns) in [([0, 1], [0, 2]), ([0, 1], [0, 1])] {
                let selected = data.select(&rows, &columns).unwrap();
                assert_eq!(selected.is_sparse(), data.is_sparse());
                assert_eq!(selected.block(&[0, 1], &[0, 1]), data.block(&rows, &columns));
            }
            assert!(data.select(&[1, 0], &[0]).is_err());
            assert!(data.select(&[0], &[3]).is_err());
        }
    }
}
