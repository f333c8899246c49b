//! What the solvers ask of a matrix, and the matrices that live in this process.
//!
//! The solvers see only the [`Matrix`] trait: products, summaries, a gathered block, and edits.
//! [`Data`] is the caller's matrix, which is never written to: an edit is recorded, and applied
//! whenever a line is read. [`Resident`] implements the trait on it.

mod compressed;
mod data;
mod edit;
mod element;
mod exact;
mod histogram;
mod mask;
mod resident;
mod select;
mod shadow;
mod side;
mod summary;
mod vector;
mod working;

use faer::Mat;

pub use self::{
    data::{Data, Order},
    edit::Edit,
    element::Element,
    histogram::Histogram,
    resident::Resident,
    side::{Side, Sides, Support},
    summary::Summary,
    vector::Vector,
    working::Working,
};
use crate::error::Result;

/// Takes the product for the input of the given number. May be called from several threads.
pub type Receiver<'a> = dyn Fn(usize, &[f64]) + Sync + 'a;

/// A matrix, wherever and however it is stored.
pub trait Matrix: Send + Sync {
    /// The number of rows and of columns.
    fn shape(&self) -> Sides<usize>;

    /// Describes each row and column, in one pass.
    fn summary(&self) -> Result<Summary>;

    /// Counts the entries by size, given the `largest` magnitude among them.
    fn histogram(&self, largest: f64) -> Result<Histogram>;

    /// Multiplies by each input, and hands over a product with one entry for each line of `side`:
    /// `Ax` for rows and `Aᵀx` for columns. Many inputs cost little more than one.
    fn products(
        &self,
        side: Side,
        entries: Entries,
        inputs: &[&Vector],
        receive: &Receiver,
    ) -> Result<()>;

    /// Copies out the given rows and columns, in the given order. Missing cells become zero.
    fn gather(&self, support: &Support) -> Result<Mat<f64>>;

    /// The most cells that the solvers may gather at once, unless they cannot do without.
    fn gather_limit(&self) -> usize;

    /// Changes this matrix, but not the data that it was made from.
    fn edit(&mut self, edit: Edit) -> Result<()>;

    /// A second handle on the same entries, to be edited on its own.
    fn fork<'b>(&self) -> Box<dyn Matrix + 'b>
    where
        Self: 'b;
}

impl dyn Matrix + '_ {
    /// The product with a single input.
    pub(crate) fn product(&self, side: Side, entries: Entries, input: &Vector) -> Result<Vec<f64>> {
        let product = std::sync::OnceLock::new();
        self.products(side, entries, &[input], &|_, values| {
            product.get_or_init(|| values.to_vec());
        })?;
        Ok(product.into_inner().expect("each input yields a product"))
    }

    /// The sum along each line of `side`.
    pub(crate) fn sums(&self, side: Side, entries: Entries) -> Result<Vec<f64>> {
        let all = 0..self.shape()[side.other()] as u32;
        self.product(side, entries, &Vector::indicator(all.collect()))
    }
}

/// The function of each entry `a` that a product multiplies by. It is zero where `a` is zero.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Entries {
    /// `a`.
    Values,
    /// `a`, where single precision will do.
    RoughValues,
    /// `a²`.
    Squares,
    /// `a²`, where single precision will do.
    RoughSquares,
    /// `max(|a| − threshold, 0)`.
    Excess(f64),
    /// 1 where `a` is not zero.
    Nonzero,
    /// 1 where `a` is missing. All the others count a missing cell as zero.
    Missing,
}

/// An entry, or zero if it is missing.
#[inline(always)]
fn observed(a: f64) -> f64 {
    if a.is_nan() { 0.0 } else { a }
}

impl Entries {
    fn apply(self, values: &mut [f64]) {
        use crate::simd::{larger, map};
        match self {
            Self::Values | Self::RoughValues => map(values, observed),
            Self::Squares | Self::RoughSquares => map(values, |a| larger(0.0, a * a)),
            Self::Excess(threshold) => map(values, |a| larger(0.0, a.abs() - threshold)),
            Self::Nonzero => map(values, |a| f64::from(a.abs() > 0.0)),
            Self::Missing => map(values, |a| f64::from(a.is_nan())),
        }
    }
}
