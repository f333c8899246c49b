//! A matrix as the search sees it, which need never be formed.

use std::sync::OnceLock;

use faer::Mat;

use super::{Side, Sides, Support, Vector};
use crate::error::Result;

/// Takes the product for the input of the given number, and may overwrite it. It may be called from
/// several threads.
pub type Receiver<'a> = dyn Fn(usize, &mut [f64]) + Sync + 'a;

/// How well a product must be computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// Single precision will do. It may steer, but never prove.
    Rough,
    /// Double precision.
    Exact,
}

/// Products with a matrix, and blocks of it. Missing cells count as zero.
pub trait Operator: Send + Sync {
    /// The number of rows and of columns.
    fn shape(&self) -> Sides<usize>;

    /// Multiplies by each input, and hands over a product with one entry for each line of `side`:
    /// `Ax` for rows and `Aᵀx` for columns. Many inputs cost little more than one.
    fn multiply(
        &self,
        side: Side,
        precision: Precision,
        inputs: &[&Vector],
        receive: &Receiver,
    ) -> Result<()>;

    /// Copies out the given rows and columns, in the given order.
    fn gather(&self, support: &Support) -> Result<Mat<f64>>;

    /// The most cells that the solvers may gather at once, unless they cannot do without.
    fn gather_limit(&self) -> usize;

    /// The most that they may gather even then, if anything but memory sets a limit.
    fn most_gathered(&self) -> usize {
        usize::MAX
    }
}

impl dyn Operator + '_ {
    /// The product with a single input.
    pub(crate) fn times(&self, side: Side, precision: Precision, x: &Vector) -> Result<Vec<f64>> {
        Ok(self.times_each(side, precision, &[x])?.remove(0))
    }

    /// The product with each input, in their order.
    pub(crate) fn times_each(
        &self,
        side: Side,
        precision: Precision,
        inputs: &[&Vector],
    ) -> Result<Vec<Vec<f64>>> {
        collected(inputs.len(), |receive| self.multiply(side, precision, inputs, receive))
    }
}

/// The `count` products that `multiply` hands to its receiver, in the order of their inputs.
pub fn collected(
    count: usize,
    multiply: impl FnOnce(&Receiver) -> Result<()>,
) -> Result<Vec<Vec<f64>>> {
    let products = vec![OnceLock::new(); count];
    multiply(&|k, values| {
        products[k].get_or_init(|| values.to_vec());
    })?;
    let filled = |slot: OnceLock<_>| slot.into_inner().expect("each input yields a product");
    Ok(products.into_iter().map(filled).collect())
}
