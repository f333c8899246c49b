//! Making room in a sparse matrix for an edit that would change its empty cells.

use std::{ops::Range, sync::Arc};

use super::{
    Data, Edit, Sides, Support, Vector,
    element::{Flat, Store},
    pattern::Pattern,
};
use crate::{error::Result, memory::check_memory};

impl<'a> Data<'a> {
    /// A copy that stores every cell that `edit` would change, unless this matrix does.
    pub(super) fn with_room_for(&self, edit: &Edit) -> Result<Option<Data<'static>>> {
        match edit {
            _ if !self.is_sparse() => Ok(None),
            _ if edit.changes_zeros() => self.filled(edit).map(Some),
            // Clipping restores the zeros unless a factor is negative.
            Edit::Subtract { factors, clip, .. } if !clip || has_negative(factors) => {
                self.with_block(&factors.map(|factor| factor.indices.clone()), |_| 0.0).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// Whether a dense copy would cost little more than so many `stored` entries do.
    pub(super) fn is_nearly_full(&self, stored: usize) -> bool {
        self.shape.cells() <= stored.saturating_mul(4).max(1 << 20)
    }

    /// A dense copy of a sparse matrix, for the sake of `edit`.
    pub(super) fn filled(&self, edit: &Edit) -> Result<Data<'static>> {
        let reason = match edit {
            Edit::Reflect(_) => "taking the negative",
            _ => "centring the rows",
        };
        let Sides { rows, columns } = self.shape;
        let what = format!("{reason} fills the sparse {rows} × {columns} matrix, which");
        check_memory(&what, 8 * rows as u128 * columns as u128)?;
        let values = self.unfolded().mapped(|a| a);
        Ok(Data::assemble(self.shape, self.major, None, Arc::new(Flat::new(values))))
    }

    /// A dense matrix that fills in each line as it is read, and so takes no memory.
    pub(super) fn unfolded(&self) -> Self {
        Data::assemble(self.shape, self.major, None, Arc::new(Unfolded(self.clone())))
    }

    /// The same pattern, with 1 for each entry.
    pub(super) fn ones(&self) -> Self {
        self.with_store(Ones)
    }

    /// A sparse copy that stores every cell of `block`. An empty one gets the `level` of its row.
    pub(super) fn with_block(
        &self,
        block: &Support,
        level: impl Fn(usize) -> f64,
    ) -> Result<Data<'static>> {
        let size = block.map(Vec::len);
        let what = format!("subtracting a feature of {} × {} cells", size.rows, size.columns);
        check_memory(&what, 12 * (self.stored() as u128 + size.cells() as u128))?;
        let (major, minor) = (self.major, self.major.other());
        let mut offsets = vec![0];
        let mut indices = Vec::with_capacity(self.stored() + size.cells());
        let mut values = Vec::with_capacity(self.stored() + size.cells());
        let mut buffer = Vec::new();
        for line in 0..self.shape[major] {
            let is_crossed = block[major].binary_search(&(line as u32)).is_ok();
            let wanted = if is_crossed { &block[minor][..] } else { &[] };
            let mut wanted = wanted.iter().map(|&at| at as usize).peekable();
            let mut push = |at: usize, value: Option<f64>| {
                indices.push(at as u32);
                values.push(value.unwrap_or_else(|| level(Sides::with(major, line, at).rows)));
            };
            for (position, value) in self.line(line, &mut buffer).iter() {
                while let Some(at) = wanted.next_if(|&at| at < position) {
                    push(at, None);
                }
                wanted.next_if_eq(&position);
                push(position, Some(value));
            }
            wanted.for_each(|at| push(at, None));
            offsets.push(indices.len());
        }
        let pattern = Some(Pattern::new(offsets, indices));
        Ok(Data::assemble(self.shape, major, pattern, Arc::new(Flat::new(values))))
    }
}

fn has_negative(factors: &Sides<Vector>) -> bool {
    factors.rows.values.iter().chain(&factors.columns.values).any(|&value| value < 0.0)
}

struct Unfolded<'a>(Data<'a>);

impl Store for Unfolded<'_> {
    fn read(&self, line: usize, _span: Range<usize>, out: &mut [f64]) {
        out.fill(0.0);
        self.0.line(line, &mut Vec::new()).iter().for_each(|(at, value)| out[at] = value);
    }
}

struct Ones;

impl Store for Ones {
    fn read(&self, _line: usize, _span: Range<usize>, out: &mut [f64]) {
        out.fill(1.0);
    }
}
