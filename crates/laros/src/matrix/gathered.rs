//! A gathered block as an operator. It has no missing cell and no edit, so it is read in place.

use faer::{Accum, Mat, Par, linalg::matmul::matmul};
use rayon::prelude::*;

use super::{Operator, Precision, Receiver, Side, Sides, Support, Vector, views};
use crate::{error::Result, simd};

/// Cells to a task, about.
const TASK: usize = 1 << 17;

pub struct Gathered<'a>(pub &'a Mat<f64>);

impl Operator for Gathered<'_> {
    fn shape(&self) -> Sides<usize> {
        views::shape(self.0.as_ref())
    }

    fn multiply(
        &self,
        side: Side,
        _: Precision,
        inputs: &[&Vector],
        receive: &Receiver,
    ) -> Result<()> {
        if side == Side::Rows {
            inputs.par_iter().enumerate().for_each(|(k, input)| {
                let mut sum = vec![0.0; self.0.nrows()];
                input
                    .iter()
                    .for_each(|(j, x)| simd::add_scaled(&mut sum, x, self.0.col_as_slice(j)));
                receive(k, &mut sum);
            });
            return Ok(());
        }
        // Rows below the last that any input uses are not read. A core has its support on top.
        let last = inputs.iter().filter_map(|input| input.indices.last()).max();
        let height = last.map_or(0, |&last| last as usize + 1);
        let mut x = Mat::zeros(height, inputs.len());
        inputs.iter().enumerate().for_each(|(k, input)| input.spread(x.col_as_slice_mut(k)));
        let mut out = Mat::zeros(self.0.ncols(), inputs.len());
        let width = TASK.div_ceil(self.0.nrows());
        let tasks = views::column_chunks_mut(out.as_mut().transpose_mut(), width);
        tasks.into_par_iter().enumerate().for_each(|(task, out)| {
            let a = self.0.submatrix(0, task * width, height, out.ncols());
            matmul(out.transpose_mut(), Accum::Replace, a.transpose(), &x, 1.0, Par::Seq);
        });
        (0..inputs.len()).for_each(|k| receive(k, out.col_as_slice_mut(k)));
        Ok(())
    }

    fn gather(&self, support: &Support) -> Result<Mat<f64>> {
        let Sides { rows, columns } = support;
        let cell = |i: usize, j: usize| self.0[(rows[i] as usize, columns[j] as usize)];
        Ok(Mat::from_fn(rows.len(), columns.len(), cell))
    }

    fn gather_limit(&self) -> usize {
        usize::MAX
    }
}
