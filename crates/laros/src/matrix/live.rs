//! The matrix that is 0 in some blocks and 1 elsewhere.
//!
//! Lines that cross the same blocks form a class, so a small table of the classes holds it all.

use faer::{Col, Mat};

use super::{Side, Sides, Support, Vector, views};
use crate::{error::Result, memory::check_memory};

#[derive(Clone)]
pub(super) struct Live {
    classes: Sides<Vec<usize>>,
    table: Mat<f64>,
}

impl Live {
    pub fn new(shape: Sides<usize>) -> Self {
        Self { classes: shape.map(|&count| vec![0; count]), table: Mat::ones(1, 1) }
    }

    /// Sets `block` to zero, which splits each class that it crosses in part.
    pub fn cut(&mut self, block: &Support) -> Result<()> {
        // For each new class, the one that it came from and whether it lies in the block.
        let origins = Sides::from_fn(|side| {
            let mut is_inside = vec![false; self.classes[side].len()];
            block[side].iter().for_each(|&line| is_inside[line as usize] = true);
            let mut heirs = vec![[None; 2]; views::shape(self.table.as_ref())[side]];
            let mut origins = Vec::new();
            for (class, is_inside) in self.classes[side].iter_mut().zip(is_inside) {
                *class = *heirs[*class][usize::from(is_inside)].get_or_insert_with(|| {
                    origins.push((*class, is_inside));
                    origins.len() - 1
                });
            }
            origins
        });
        let size = origins.map(Vec::len);
        check_memory("the table of removed blocks", 8 * size.cells() as u128)?;
        self.table = Mat::from_fn(size.rows, size.columns, |i, j| {
            match (origins.rows[i], origins.columns[j]) {
                ((_, true), (_, true)) => 0.0,
                ((row, _), (column, _)) => self.table[(row, column)],
            }
        });
        Ok(())
    }

    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.table[(self.classes.rows[row], self.classes.columns[column])]
    }

    /// The product with `x`, which has an entry for each line of `side`.
    pub fn times(&self, side: Side, x: &Vector) -> impl Iterator<Item = f64> {
        let table = views::lines_as_columns(self.table.as_ref(), side.other());
        let mut sums = Col::<f64>::zeros(table.ncols());
        x.iter().for_each(|(line, x)| sums[self.classes[side.other()][line]] += x);
        let by_class = table * sums;
        self.classes[side].iter().map(move |&class| by_class[class])
    }
}
