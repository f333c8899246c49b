//! What passes between the client and the workers.

use std::ops::Range;

use laros::backend::{Edit, Entries, Histogram, Side, Sides, Summary, Vector};
use serde::{Deserialize, Serialize};

/// A method of the matrix trait. Its long arguments travel in the strips.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Question {
    Summary,
    Histogram(f64),
    Products(Side, Entries),
    Gather,
    /// The function of the entries where it is not zero, unless that is over this share of the cells.
    Compact(Entries, f64),
}

/// What the chunks in one row or one column of the grid share. Indices count from `start`.
#[derive(Default, Serialize, Deserialize)]
pub struct Strip {
    pub start: usize,
    /// The half of each edit that concerns these lines.
    pub edits: Vec<Edit>,
    /// The part of each input to a product.
    pub inputs: Vec<Vector>,
    /// The lines to gather.
    pub wanted: Vec<u32>,
}

/// What one chunk says, or several together.
#[derive(Serialize, Deserialize)]
pub enum Answer {
    /// With the first row and column that it describes.
    Summary(Summary, Sides<usize>),
    Histogram(Histogram),
    /// Products, or the columns of a gathered block. An empty vector stands for zeros.
    Vectors(Vec<Vec<f64>>),
    /// Rows, columns and values in the whole matrix, unless they were too many.
    Entries(Option<Vec<(u32, u32, f64)>>),
}

impl Answer {
    /// The answer for the chunks of both.
    pub fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Summary(a, a_corner), Self::Summary(b, b_corner)) => {
                let parts = [(a, a_corner), (b, b_corner)];
                let corner = Sides::from_fn(|side| a_corner[side].min(b_corner[side]));
                let mut whole = Summary::zeros(Sides::from_fn(|side| {
                    let ends = parts.each_ref().map(|(part, at)| at[side] + part.peaks[side].len());
                    ends[0].max(ends[1]) - corner[side]
                }));
                for (part, at) in &parts {
                    whole.absorb(part, Sides::from_fn(|side| at[side] - corner[side]));
                }
                Self::Summary(whole, corner)
            }
            (Self::Histogram(mut whole), Self::Histogram(part)) => {
                whole.absorb(&part);
                Self::Histogram(whole)
            }
            (Self::Vectors(mut sums), Self::Vectors(parts)) => {
                for (sum, part) in sums.iter_mut().zip(parts) {
                    sum.resize(sum.len().max(part.len()), 0.0);
                    sum.iter_mut().zip(part).for_each(|(sum, part)| *sum += part);
                }
                Self::Vectors(sums)
            }
            (Self::Entries(first), Self::Entries(second)) => {
                Self::Entries(first.zip(second).map(|(first, second)| [first, second].concat()))
            }
            _ => unreachable!("answers to one question are of one kind"),
        }
    }
}

/// What `edit` says about `lines` of `side`, and nothing of what it says about the other side.
pub fn half(edit: &Edit, side: Side, lines: &Range<usize>) -> Edit {
    let numbers = |of: Side, numbers: &[f64]| match of == side {
        true => numbers[lines.clone()].to_vec(),
        false => Vec::new(),
    };
    let halves = |terms: &[Sides<Vec<f64>>]| {
        terms.iter().map(|term| Sides::from_fn(|of| numbers(of, &term[of]))).collect()
    };
    match edit {
        Edit::Scale(_)
        | Edit::Reflect(_)
        | Edit::Log
        | Edit::Sqrt
        | Edit::Positive
        | Edit::Binary => edit.clone(),
        // A worker keeps nothing, so it has no use for the hint.
        Edit::Settle => Edit::Scale(1.0),
        Edit::ShiftLines(of, shifts) => Edit::ShiftLines(*of, numbers(*of, shifts)),
        Edit::ShiftNonzero(shifts) => Edit::ShiftNonzero(numbers(Side::Rows, shifts)),
        Edit::Flush(floors) => Edit::Flush(numbers(Side::Rows, floors)),
        Edit::ScaleLines(of, scales) => Edit::ScaleLines(*of, numbers(*of, scales)),
        Edit::Zero(block) => {
            Edit::Zero(Sides::with(side, within(&block[side], lines).1, Vec::new()))
        }
        Edit::Subtract { factors, clip, floor } => Edit::Subtract {
            factors: Sides::with(side, cut(&factors[side], lines), Vector::default()),
            clip: *clip,
            floor: *floor,
        },
        Edit::SubtractStored(terms) => Edit::SubtractStored(halves(terms)),
        Edit::Impute(terms) => Edit::Impute(halves(terms)),
    }
}

/// The edit of one chunk, from the halves of its row and its column of the grid.
pub fn whole(of_rows: Edit, of_columns: Edit) -> Edit {
    let joined = |left: Vec<Sides<Vec<f64>>>, right: Vec<Sides<Vec<f64>>>| {
        let term = |(left, right): (Sides<_>, Sides<_>)| Sides { columns: right.columns, ..left };
        left.into_iter().zip(right).map(term).collect()
    };
    match (of_rows, of_columns) {
        (Edit::SubtractStored(left), Edit::SubtractStored(right)) => {
            Edit::SubtractStored(joined(left, right))
        }
        (Edit::Impute(left), Edit::Impute(right)) => Edit::Impute(joined(left, right)),
        (Edit::Zero(Sides { rows, .. }), Edit::Zero(Sides { columns, .. })) => {
            Edit::Zero(Sides { rows, columns })
        }
        (Edit::Subtract { factors: left, clip, floor }, Edit::Subtract { factors: right, .. }) => {
            let factors = Sides { rows: left.rows, columns: right.columns };
            Edit::Subtract { factors, clip, floor }
        }
        (_, edit @ (Edit::ShiftLines(Side::Columns, _) | Edit::ScaleLines(Side::Columns, _)))
        | (edit, _) => edit,
    }
}

/// The entries of `vector` in `lines`, counted from the first of them.
pub fn cut(vector: &Vector, lines: &Range<usize>) -> Vector {
    let (span, indices) = within(&vector.indices, lines);
    Vector { indices, values: vector.values[span].to_vec() }
}

/// Where the sorted `indices` lie in `lines`, and those indices counted from the first line.
fn within(indices: &[u32], lines: &Range<usize>) -> (Range<usize>, Vec<u32>) {
    let before = |line: usize| indices.partition_point(|&index| (index as usize) < line);
    let span = before(lines.start)..before(lines.end);
    (span.clone(), indices[span].iter().map(|&index| index - lines.start as u32).collect())
}
