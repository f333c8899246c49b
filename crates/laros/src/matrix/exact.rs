//! Products in double precision, streamed from the caller's own storage.
//!
//! A product whose entries belong to the stored lines is one inner product for each line. The
//! other is a weighted sum of lines, and reads only those that some input uses.

use std::ops::Range;

use faer::{Accum, Mat, MatMut, MatRef, Par, linalg::matmul::matmul};
use rayon::prelude::*;

use super::{Data, Entries, Receiver, Side, Vector, entries::observed, exact_sparse, views};
use crate::simd::{self, vectorised};

/// Entries widened at a time for a matrix product: half of a typical second-level cache.
const PANEL: usize = 1 << 16;
/// Entries in the dense inputs and outputs of one batch. It trades passes against memory.
const BATCH: usize = 1 << 21;

pub(super) fn products(
    data: &Data,
    side: Side,
    entries: Entries,
    inputs: &[&Vector],
    receive: &Receiver,
) {
    if data.is_sparse() {
        return match inputs.len() {
            1 => exact_sparse::products::<1>(data, side, entries, inputs, receive),
            2 => exact_sparse::products::<2>(data, side, entries, inputs, receive),
            _ => exact_sparse::products::<4>(data, side, entries, inputs, receive),
        };
    }
    if let [input] = inputs {
        return receive(0, &mut single(data, side, entries, input));
    }
    let width = (BATCH / (data.shape.rows + data.shape.columns)).max(8);
    for (number, batch) in inputs.chunks(width).enumerate() {
        let mut out = several(data, side, entries, batch);
        let each = |(k, mut out): (usize, MatMut<f64>)| {
            let out = out.as_mut().try_as_col_major_mut().expect("a Mat is stored by columns");
            receive(number * width + k, out.col_mut(0).as_slice_mut());
        };
        views::column_chunks_mut(out.as_mut(), 1).into_par_iter().enumerate().for_each(each);
    }
}

/// The product of a dense matrix with one input.
fn single(data: &Data, side: Side, entries: Entries, input: &Vector) -> Vec<f64> {
    let pieces = data.pieces().into_par_iter();
    // The commonest case is spared a pass over each line.
    let is_plain = matches!(entries, Entries::Values | Entries::RoughValues);
    if side == data.major {
        let mut x = vec![0.0; data.shape[side.other()]];
        input.spread(&mut x);
        let inner_product = |buffer: &mut Vec<f64>, line| {
            let line = data.line(line, buffer);
            if is_plain {
                return vectorised!(simd::sum(line.values, &x, |a, x| observed(a) * x));
            }
            entries.apply(line.values);
            simd::dot(line.values, &x)
        };
        let part = |lines: Range<usize>| {
            let mut buffer = Vec::new();
            lines.map(|line| inner_product(&mut buffer, line)).collect::<Vec<_>>()
        };
        return pieces.map(part).collect::<Vec<_>>().concat();
    }
    let part = |lines: Range<usize>| {
        let (mut sum, mut buffer) = (vec![0.0; data.shape[side]], Vec::new());
        for (line, weight) in input.iter().filter(|(line, _)| lines.contains(line)) {
            let line = data.line(line, &mut buffer);
            if is_plain {
                let cells = sum.iter_mut().zip(&*line.values);
                vectorised!(for (sum, &a) in cells {
                    *sum += weight * observed(a);
                });
                continue;
            }
            entries.apply(line.values);
            simd::add_scaled(&mut sum, weight, line.values);
        }
        sum
    };
    let add = |mut total: Vec<f64>, part: Vec<f64>| {
        simd::add_scaled(&mut total, 1.0, &part);
        total
    };
    pieces.map(part).collect::<Vec<_>>().into_iter().reduce(add).unwrap_or_default()
}

/// The products of a dense matrix with several inputs, one to a column.
fn several(data: &Data, side: Side, entries: Entries, inputs: &[&Vector]) -> Mat<f64> {
    let mut x = Mat::zeros(data.shape[side.other()], inputs.len());
    for (k, input) in inputs.iter().enumerate() {
        input.spread(x.col_as_slice_mut(k));
    }
    let mut out = Mat::zeros(data.shape[side], inputs.len());
    let length = data.shape[data.major.other()];
    if side == data.major {
        let tasks = views::column_chunks_mut(out.as_mut().transpose_mut(), 256);
        tasks.into_par_iter().enumerate().for_each(|(task, mut out)| {
            let first = 256 * task;
            panels(data, entries, first..first + out.ncols(), |start, panel| {
                let out = out.as_mut().subcols_mut(start - first, panel.ncols()).transpose_mut();
                matmul(out, Accum::Replace, panel.transpose(), &x, 1.0, Par::Seq);
            });
        });
        return out;
    }
    let part = |lines: Range<usize>| {
        let mut sum = Mat::zeros(length, inputs.len());
        panels(data, entries, lines, |start, panel| {
            matmul(&mut sum, Accum::Add, panel, x.subrows(start, panel.ncols()), 1.0, Par::Seq);
        });
        sum
    };
    // A few at a time, because each partial sum is as large as the result.
    for pieces in data.pieces().chunks(rayon::current_num_threads()) {
        let parts: Vec<_> = pieces.par_iter().cloned().map(part).collect();
        parts.iter().for_each(|part| out += part);
    }
    out
}

/// Widens `lines` a panel at a time, and hands over each with the number of its first line.
fn panels(
    data: &Data,
    entries: Entries,
    lines: Range<usize>,
    mut take: impl FnMut(usize, MatRef<f64>),
) {
    let length = data.shape[data.major.other()];
    let width = (PANEL / length).max(8).min(lines.len()).max(1);
    let mut buffer = vec![0.0; length * width];
    for start in lines.clone().step_by(width) {
        let count = width.min(lines.end - start);
        let panel = &mut buffer[..length * count];
        for (k, values) in panel.chunks_exact_mut(length).enumerate() {
            entries.apply(data.read_into(start + k, values).values);
        }
        take(start, MatMut::from_column_major_slice_mut(panel, length, count).as_ref());
    }
}
