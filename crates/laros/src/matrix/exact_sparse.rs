//! Products of a sparse matrix in double precision. `W` inputs share each reading of a line.

use std::ops::Range;

use rayon::prelude::*;

use super::{Data, Entries, Receiver, Side, Vector};
use crate::simd::{plus, vectorised};

pub(super) fn products<const W: usize>(
    data: &Data,
    side: Side,
    entries: Entries,
    inputs: &[&Vector],
    receive: &Receiver,
) {
    for (number, batch) in inputs.chunks(W).enumerate() {
        let mut x = vec![[0.0; W]; data.shape[side.other()]];
        for (lane, input) in batch.iter().enumerate() {
            input.iter().for_each(|(at, value)| x[at][lane] = value);
        }
        let out = match side == data.major {
            true => inner_products(data, entries, &x),
            false => sum_of_lines(data, entries, &x),
        };
        (0..batch.len()).into_par_iter().for_each(|lane| {
            receive(
                number * W + lane,
                &mut out.iter().map(|lanes| lanes[lane]).collect::<Vec<_>>(),
            );
        });
    }
}

fn inner_products<const W: usize>(data: &Data, entries: Entries, x: &[[f64; W]]) -> Vec<[f64; W]> {
    let inner_product = |buffer: &mut Vec<f64>, line| {
        if data.start(line) == data.start(line + 1) {
            return [0.0; W];
        }
        let line = data.line(line, buffer);
        entries.apply(line.values);
        let (positions, last_positions) = line.positions.unwrap_or_default().as_chunks::<4>();
        let (values, last_values) = line.values.as_chunks::<4>();
        vectorised!({
            // Sums take turns, so that none waits for its last addition.
            let [mut a, mut b, mut c, mut d] = [[0.0; W]; 4];
            for (at, values) in positions.iter().zip(values) {
                a = plus(a, values[0], x[at[0] as usize]);
                b = plus(b, values[1], x[at[1] as usize]);
                c = plus(c, values[2], x[at[2] as usize]);
                d = plus(d, values[3], x[at[3] as usize]);
            }
            for (&at, &value) in last_positions.iter().zip(last_values) {
                a = plus(a, value, x[at as usize]);
            }
            plus(plus(a, 1.0, b), 1.0, plus(c, 1.0, d))
        })
    };
    let part = |lines: Range<usize>| {
        let mut buffer = Vec::new();
        lines.map(|line| inner_product(&mut buffer, line)).collect::<Vec<_>>()
    };
    data.pieces().into_par_iter().map(part).collect::<Vec<_>>().concat()
}

fn sum_of_lines<const W: usize>(data: &Data, entries: Entries, x: &[[f64; W]]) -> Vec<[f64; W]> {
    let length = data.shape[data.major.other()];
    let part = |lines: &Range<usize>| {
        let mut sum = Vec::new();
        let mut buffer = Vec::new();
        for number in lines.clone().filter(|&line| x[line] != [0.0; W]) {
            sum.resize(length, [0.0; W]);
            let line = data.line(number, &mut buffer);
            entries.apply(line.values);
            let cells = line.positions.unwrap_or_default().iter().zip(&*line.values);
            let weights = x[number];
            let sum = &mut sum[..];
            vectorised!(for (&at, &a) in cells {
                sum[at as usize] = plus(sum[at as usize], a, weights);
            });
        }
        sum
    };
    let mut total = vec![[0.0; W]; length];
    // A few at a time, because each partial sum is as large as the result.
    for pieces in data.pieces().chunks(2 * rayon::current_num_threads()) {
        for part in pieces.par_iter().map(part).collect::<Vec<_>>() {
            total.iter_mut().zip(part).for_each(|(total, x)| *total = plus(*total, 1.0, x));
        }
    }
    total
}
