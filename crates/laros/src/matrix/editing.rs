//! Recording an edit on a matrix, and making room for it where it would change an empty cell.

use std::sync::Arc;

use super::{
    Data, Edit, Side, Sides, Support, Vector, edit::Recorded, element::Flat, mask::Mask,
    subtraction::Subtraction,
};
use crate::{error::Result, memory::check_memory};

impl Data<'_> {
    /// Records `edit`, after making room for the zeros of a sparse matrix that it would change.
    pub(crate) fn edit(&mut self, edit: Edit) -> Result<()> {
        /// Up to this many entries, logarithms and the like are stored rather than taken at every pass.
        const WORTH_A_COPY: usize = 1 << 24;
        if self.is_sparse() {
            match &edit {
                Edit::Reflect(_) => *self = self.filled("taking the negative")?,
                Edit::ShiftLines(..) => *self = self.filled("centring the rows")?,
                // Clipping restores the zeros unless a factor is negative.
                Edit::Subtract { factors, clip, .. } if !clip || has_negative(factors) => {
                    *self = self.with_block(&factors.map(|factor| factor.indices.clone()))?;
                }
                _ => {}
            }
        }
        if let Edit::Zero(block) = &edit {
            self.mask().add(block);
            return Ok(());
        }
        if let Edit::Subtract { factors, clip, floor } = &edit {
            let subtraction = Subtraction::new(self.shape, factors, *clip, *floor);
            self.edits.push((Recorded::Subtraction(Arc::new(subtraction)), self.major));
            return Ok(());
        }
        let store = matches!(edit, Edit::Log | Edit::Settle) && self.stored() <= WORTH_A_COPY;
        self.edits.push((Recorded::One(Arc::new(edit)), self.major));
        if store {
            check_memory("a prepared copy of the matrix", 8 * self.stored() as u128)?;
            let values = self.mapped(|a| a);
            let pattern = self.pattern.take();
            *self = Data::assemble(self.shape, self.major, None, Arc::new(Flat::new(values)));
            self.pattern = pattern;
        }
        Ok(())
    }

    /// The last edit, which is made a mask with room for another block if it is not one.
    fn mask(&mut self) -> &mut Mask {
        let has_room = |(edit, side): &(Recorded, Side)| {
            *side == self.major && matches!(edit, Recorded::Zeros(mask) if !mask.is_full())
        };
        if !self.edits.last().is_some_and(has_room) {
            self.edits.push((Recorded::Zeros(Arc::new(Mask::new(self.shape))), self.major));
        }
        let Some((Recorded::Zeros(mask), _)) = self.edits.last_mut() else {
            unreachable!("it was pushed")
        };
        Arc::make_mut(mask)
    }

    /// A dense copy of a sparse matrix.
    fn filled(&self, reason: &str) -> Result<Data<'static>> {
        let Sides { rows, columns } = self.shape;
        let what = format!("{reason} fills the sparse {rows} × {columns} matrix, which");
        check_memory(&what, 8 * rows as u128 * columns as u128)?;
        let (mut values, mut buffer) = (vec![0.0; self.shape.cells()], Vec::new());
        let length = self.shape[self.major.other()];
        for line in 0..self.shape[self.major] {
            for (position, value) in self.line(line, &mut buffer).iter() {
                values[line * length + position] = value;
            }
        }
        Ok(Data::assemble(self.shape, self.major, None, Arc::new(Flat::new(values))))
    }

    /// A sparse copy that stores every cell of `block`.
    fn with_block(&self, block: &Support) -> Result<Data<'static>> {
        let size = block.map(Vec::len);
        let what = format!("subtracting a feature of {} × {} cells", size.rows, size.columns);
        check_memory(&what, 40 * (self.stored() as u128 + size.cells() as u128))?;
        let (mut rows, mut columns, mut values) = (Vec::new(), Vec::new(), Vec::new());
        let mut push = |row: u32, column: u32, value: f64| {
            rows.push(row);
            columns.push(column);
            values.push(value);
        };
        self.for_each_entry(|row, column, value| push(row as u32, column as u32, value));
        for &column in &block.columns {
            block.rows.iter().for_each(|&row| push(row, column, 0.0));
        }
        Data::from_triplets(self.shape.rows, self.shape.columns, &rows, &columns, &values)
    }
}

fn has_negative(factors: &Sides<Vector>) -> bool {
    factors.rows.values.iter().chain(&factors.columns.values).any(|&value| value < 0.0)
}
