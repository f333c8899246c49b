//! What a contrast takes from each cell of the prepared matrix to leave the residual.

use laros::{Baseline, Data};

pub struct Means<'a> {
    baseline: &'a Baseline,
    /// The batch of each column, or `None` for one that is all zero and so has no residual.
    batch_of: Vec<Option<usize>>,
}

impl<'a> Means<'a> {
    pub fn new(baseline: &'a Baseline, prepared: &Data) -> Self {
        let mut counted = vec![baseline.total.is_none(); prepared.shape().1];
        prepared.for_each_entry(|_, column, value| counted[column] |= value > 0.0);
        let batch =
            |column: usize| baseline.batch_of.get(column).map_or(0, |&batch| batch as usize);
        let batches = counted.iter().enumerate().map(|(j, counted)| counted.then(|| batch(j)));
        Self { baseline, batch_of: batches.collect() }
    }

    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.batch_of[column].map_or(0.0, |batch| self.baseline.batches[batch].means[row])
    }

    /// Each batch's means, and the columns that they are taken from.
    pub fn groups(&self) -> impl Iterator<Item = (&[f64], Vec<usize>)> {
        self.baseline.batches.iter().enumerate().map(|(number, batch)| {
            let members = (0..self.batch_of.len()).filter(|&j| self.batch_of[j] == Some(number));
            (&batch.means[..], members.collect())
        })
    }

    /// The residual's sum of squares, in units of `unit` squared.
    pub fn energy(&self, prepared: &Data, unit: f64) -> f64 {
        let square = |value: f64| (value / unit).powi(2);
        let mut zeros: Vec<_> =
            self.groups().map(|(means, members)| vec![members.len(); means.len()]).collect();
        let mut energy = 0.0;
        prepared.for_each_entry(|row, column, value| {
            let Some(batch) = self.batch_of[column] else { return };
            zeros[batch][row] -= 1;
            energy += if value.is_nan() { 0.0 } else { square(value - self.at(row, column)) };
        });
        let means = self.baseline.batches.iter().flat_map(|batch| &batch.means);
        let unstored = means.zip(zeros.concat()).filter(|&(_, zeros)| zeros > 0);
        energy + unstored.map(|(&mean, zeros)| zeros as f64 * square(mean)).sum::<f64>()
    }
}
