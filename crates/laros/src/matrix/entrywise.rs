//! The questions that only a matrix with stored entries can answer.

use super::{
    Edit, Entries, Histogram, Operator, Receiver, Side, Summary, Vector, operator::collected,
};
use crate::error::Result;

/// A matrix whose entries can be read and edited, wherever and however they are stored.
pub trait Matrix: Operator {
    /// Describes each row and column, in one pass.
    fn summary(&self) -> Result<Summary>;

    /// Counts the entries by size, given the `largest` magnitude among them.
    fn histogram(&self, largest: f64) -> Result<Histogram>;

    /// [`multiply`](Operator::multiply), by a function of the entries.
    fn products(
        &self,
        side: Side,
        entries: Entries,
        inputs: &[&Vector],
        receive: &Receiver,
    ) -> Result<()>;

    /// Changes this matrix, but not the data that it was made from.
    fn edit(&mut self, edit: Edit) -> Result<()>;

    /// A copy of a function of the entries, if that makes passes cheaper and there is room.
    fn compacted(&self, _entries: Entries) -> Option<Box<dyn Matrix + '_>> {
        None
    }

    /// A second handle on the same entries, to be edited on its own.
    fn fork<'b>(&self) -> Box<dyn Matrix + 'b>
    where
        Self: 'b;
}

impl dyn Matrix + '_ {
    /// The product with a single input.
    pub(crate) fn product(&self, side: Side, entries: Entries, input: &Vector) -> Result<Vec<f64>> {
        Ok(self.product_with_each(side, entries, &[input])?.remove(0))
    }

    /// The product with each input, in their order.
    pub(crate) fn product_with_each(
        &self,
        side: Side,
        entries: Entries,
        inputs: &[&Vector],
    ) -> Result<Vec<Vec<f64>>> {
        collected(inputs.len(), |receive| self.products(side, entries, inputs, receive))
    }

    /// The sum along each line of `side`.
    pub(crate) fn sums(&self, side: Side, entries: Entries) -> Result<Vec<f64>> {
        self.product(side, entries, &Vector::ones(self.shape()[side.other()]))
    }
}
