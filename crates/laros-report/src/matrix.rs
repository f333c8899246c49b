//! The matrix behind a result: checked to be the right one, and sampled.

use laros::{Data, Extraction, Step, Stop, faer::Mat};
use laros_result::Error;

use crate::means::Means;

/// The share by which the norm may differ from the result's: a copy in single precision passes.
const SAME_NORM: f64 = 1e-6;
/// The same for a residual, in which the rounding of the entries counts for more.
const SAME_RESIDUAL: f64 = 1e-4;
/// Once a sparse matrix is centred, its empty cells are read too. So many take about ten seconds.
const MOST_CENTRED: usize = 1 << 30;

pub struct Matrix<'a> {
    /// As it was read.
    pub raw: Data<'a>,
    /// After the preparation, but not negated: the values that a reader knows.
    pub prepared: Data<'a>,
    /// For a contrast, what is taken from `prepared` before it is shown.
    pub means: Option<Means<'a>>,
    /// Whether what is shown has a negative entry.
    pub signed: bool,
}

impl<'a> Matrix<'a> {
    /// Fails unless `data` has the shape and the norm of the matrix of `extraction`. One that
    /// is too vast to look at is known by its shape alone, and gives `None`.
    pub fn new(extraction: &'a Extraction, data: &Data<'a>) -> Result<Option<Self>, Error> {
        let other = |how| Error::Mismatch(format!("this is not the matrix of the result: {how}"));
        let (shape, expected) = (data.shape(), extraction.shape);
        if shape != expected {
            let [found, wanted] =
                [shape, expected].map(|(rows, columns)| format!("{rows} × {columns}"));
            return Err(other(format!("it is {found}, and the result's was {wanted}")));
        }
        let is_centred = extraction.settings.prepare.contains(&Step::CenterRows);
        if is_centred && data.is_sparse() && shape.0.saturating_mul(shape.1) > MOST_CENTRED {
            return Ok(None);
        }
        let prepared = extraction.prepared(data)?;
        let means = extraction.baseline.as_ref().map(|baseline| Means::new(baseline, &prepared));
        let (energy, signed, tolerance) = match &means {
            Some(means) => (means.energy(&prepared, extraction.norm), true, SAME_RESIDUAL),
            None => {
                let (energy, signed) = measured(&prepared, extraction);
                (energy, signed, SAME_NORM)
            }
        };
        // Where all columns are alike, the residual is rounding alone.
        let is_rounding = means.is_some()
            && extraction.features.is_empty()
            && extraction.stop == Stop::NothingLeft;
        if extraction.norm > 0.0 && !is_rounding && (energy.sqrt() - 1.0).abs() > tolerance {
            return Err(other("it has the same shape, but other values".into()));
        }
        Ok(Some(Self { raw: data.clone(), prepared, means, signed }))
    }

    /// The values that are shown: those that were prepared, or for a contrast their residual.
    pub fn block(&self, rows: &[usize], columns: &[usize]) -> Mat<f64> {
        let block = self.prepared.block(rows, columns);
        let Some(means) = &self.means else { return block };
        Mat::from_fn(rows.len(), columns.len(), |i, j| {
            block[(i, j)] - means.at(rows[i], columns[j])
        })
    }
}

/// The sum of squares as a share of the result's, and whether any entry is negative.
fn measured(prepared: &Data, extraction: &Extraction) -> (f64, bool) {
    // Dividing first keeps the squares in range at any scale.
    let square = |a: f64| ((a - extraction.negative.unwrap_or(0.0)) / extraction.norm).powi(2);
    let mut energy = 0.0;
    let mut zeros = extraction.shape.0 * extraction.shape.1;
    let mut signed = false;
    prepared.for_each_entry(|_, _, value| {
        energy += if value.is_nan() { 0.0 } else { square(value) };
        zeros -= 1;
        signed |= value < 0.0;
    });
    energy += if zeros > 0 { zeros as f64 * square(0.0) } else { 0.0 };
    (energy, signed)
}

/// At most `most` of `items`, evenly spaced from the first on.
pub fn sample(items: &[usize], most: usize) -> Vec<usize> {
    let kept = items.len().min(most);
    (0..kept).map(|k| items[k * items.len() / kept]).collect()
}

/// The indices below `length` that are not among the sorted `members`.
pub fn others(members: &[usize], length: usize) -> Vec<usize> {
    (0..length).filter(|index| members.binary_search(index).is_err()).collect()
}

/// The positions in `values`, from the largest magnitude down. Near ties keep their order.
pub fn ranking(values: &[f64]) -> Vec<usize> {
    let largest = values.iter().fold(f64::MIN_POSITIVE, |most, value| most.max(value.abs()));
    let mut order: Vec<_> = (0..values.len()).collect();
    order.sort_by_key(|&k| -(1e9 * (values[k].abs() / largest)).round() as i64);
    order
}
