//! Changes to a matrix that can be applied to one line at a time, as it is read.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Data, Side, Sides, Support, Vector, data::Line, element::Flat, mask::Mask};
use crate::{error::Result, machine::check_memory, simd};

/// What is left of an entry after a subtraction is rounding error below this share of it.
const CANCELLATION: f64 = 1e-10;

/// A change to each entry `a`. Missing cells stay missing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Edit {
    /// `a × factor`.
    Scale(f64),
    /// `maximum − a`.
    Reflect(f64),
    /// `log₂(1 + a)`.
    Log,
    /// `max(a, 0)`.
    Positive,
    /// 1 where `a > 0`, and 0 elsewhere.
    Binary,
    /// Subtracts a number from each line of a side.
    ShiftLines(Side, Vec<f64>),
    /// Multiplies each line of a side by a number.
    ScaleLines(Side, Vec<f64>),
    /// Sets a block to zero. Its rows and columns are sorted.
    Zero(Support),
    /// Subtracts the product of two vectors.
    Subtract {
        /// The two vectors.
        factors: Sides<Vector>,
        /// Whether what would be negative becomes zero.
        clip: bool,
    },
}

/// Edits in the form in which they are applied.
#[derive(Clone)]
pub(super) enum Recorded {
    One(Arc<Edit>),
    Zeros(Arc<Mask>),
}

impl Recorded {
    /// Edits `line`, which is number `index` of `side`.
    pub fn apply(&self, side: Side, index: usize, line: &mut Line) {
        match self {
            Self::One(edit) => edit.apply(side, index, line),
            Self::Zeros(mask) => mask.apply(side, index, line),
        }
    }
}

impl Edit {
    fn apply(&self, side: Side, index: usize, line: &mut Line) {
        match self {
            Self::Scale(factor) => simd::map(line.values, |a| a * factor),
            Self::Reflect(maximum) => simd::map(line.values, |a| maximum - a),
            Self::Log => simd::map(line.values, |a| a.ln_1p() * std::f64::consts::LOG2_E),
            Self::Positive => simd::map(line.values, |a| if a < 0.0 { 0.0 } else { a }),
            Self::Binary => {
                simd::map(line.values, |a| if a.is_nan() { a } else { f64::from(a > 0.0) });
            }
            Self::ShiftLines(of, shifts) => combine(line, *of == side, index, shifts, |a, b| a - b),
            Self::ScaleLines(of, scales) => combine(line, *of == side, index, scales, |a, b| a * b),
            Self::Zero(_) => unreachable!("it is recorded as a mask"),
            Self::Subtract { factors, clip } => {
                let Some(weight) = factors[side].get(index) else { return };
                let across = &factors[side.other()];
                visit(line.positions, line.values, &across.indices, |k, a| {
                    let left = *a - weight * across.values[k];
                    let gone = left.abs() <= CANCELLATION * a.abs() || (*clip && left < 0.0);
                    *a = if gone { 0.0 } else { left };
                });
            }
        }
    }
}

/// Combines each entry of `line` with the number of the line itself (`own`) or of its position.
#[inline(always)]
fn combine(line: &mut Line, own: bool, index: usize, numbers: &[f64], f: impl Fn(f64, f64) -> f64) {
    if own {
        return simd::map(line.values, |a| f(a, numbers[index]));
    }
    let values = line.values.iter_mut();
    match line.positions {
        None => values.zip(numbers).for_each(|(a, &number)| *a = f(*a, number)),
        Some(at) => values.zip(at).for_each(|(a, &at)| *a = f(*a, numbers[at as usize])),
    }
}

/// Calls `change(k, entry)` for each `wanted[k]` at which a line stores an entry.
pub(super) fn visit<T>(
    positions: Option<&[u32]>,
    values: &mut [T],
    wanted: &[u32],
    mut change: impl FnMut(usize, &mut T),
) {
    match positions {
        None => wanted.iter().enumerate().for_each(|(k, &at)| change(k, &mut values[at as usize])),
        Some(positions) => {
            for (position, value) in positions.iter().zip(values) {
                if let Ok(k) = wanted.binary_search(position) {
                    change(k, value);
                }
            }
        }
    }
}

impl Data<'_> {
    /// Records `edit`, after making room for the zeros of a sparse matrix that it would change.
    pub(crate) fn edit(&mut self, edit: Edit) -> Result<()> {
        /// Up to this many entries, logarithms are stored rather than taken at every pass.
        const WORTH_A_COPY: usize = 1 << 24;
        if self.is_sparse() {
            match &edit {
                Edit::Reflect(_) => *self = self.filled("taking the negative")?,
                Edit::ShiftLines(..) => *self = self.filled("centring the rows")?,
                // Clipping restores the zeros unless a factor is negative.
                Edit::Subtract { factors, clip } if !clip || has_negative(factors) => {
                    *self = self.with_block(&factors.map(|factor| factor.indices.clone()))?;
                }
                _ => {}
            }
        }
        if let Edit::Zero(block) = &edit {
            self.mask().add(block);
            return Ok(());
        }
        let store = edit == Edit::Log && self.stored() <= WORTH_A_COPY;
        self.edits.push((Recorded::One(Arc::new(edit)), self.major));
        if store {
            let mut values = vec![0.0; self.stored()];
            for line in 0..self.shape[self.major] {
                self.read_into(line, &mut values[self.start(line)..self.start(line + 1)]);
            }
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
