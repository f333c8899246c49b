//! R = S − PQᵀ, which is never formed, so that a sparse S stays sparse.
//!
//! The columns fall into [`Groups`]. R is S less an *offset* for each row and group, and less the
//! *parts* uvᵀ that have been removed, whose factors are sparse. A product with R is one with S and
//! a correction for each of these terms.
//!
//! A missing cell has R = 0, for which S is given the value of PQᵀ there.

use std::sync::{Arc, OnceLock};

use faer::Mat;

use super::{
    Edit, Matrix, Operator, Precision, Problem, Receiver, Side, Sides, Signs, Subject, Summary,
    Support, Vector, Working,
};
use crate::{error::Result, memory::check_memory, simd};

/// A residual's lines are rarely screened out, so a core is proved unasked only up to four cells for
/// each stored entry, within these limits. A larger one would cost far more than its search.
const CORE_LIMITS: (usize, usize) = (1 << 17, 1 << 22);

/// Sets of columns that share their row means, as indicators. A column in none has R = 0.
pub type Groups = Vec<Vector>;

#[derive(Clone)]
pub struct Residual<'a> {
    /// S as it was given, missing cells and all.
    pub base: Arc<Working<'a>>,
    /// The offsets of each group, and then the parts.
    terms: Vec<Arc<Sides<Vector>>>,
    groups: usize,
    /// S with its missing cells filled in, if it has any.
    imputed: Option<Arc<dyn Matrix + 'a>>,
    envelope: Arc<dyn Matrix + 'a>,
    unstored: Vec<f64>,
    summary: OnceLock<Summary>,
    /// The size of S before any of its rows was centred, which is what its rounding follows.
    magnitude: f64,
}

impl<'a> Residual<'a> {
    /// `base` less, in each of the `groups`, its `offsets`.
    pub fn new(
        base: Working<'a>,
        groups: Groups,
        offsets: Vec<Vec<f64>>,
        magnitude: f64,
    ) -> Result<Self> {
        let term = |(columns, offsets): (Vector, Vec<f64>)| {
            Arc::new(Sides { rows: Vector::full(offsets), columns })
        };
        let mut residual = Self {
            envelope: base.matrix.fork().into(),
            base: Arc::new(base),
            groups: groups.len(),
            terms: groups.into_iter().zip(offsets).map(term).collect(),
            imputed: None,
            unstored: Vec::new(),
            summary: OnceLock::new(),
            magnitude,
        };
        residual.refresh()?;
        Ok(residual)
    }

    /// Subtracts u(v − level)ᵀ, with one of the `levels` for each group.
    pub fn remove(&mut self, part: Sides<Vector>, levels: &[f64]) -> Result<()> {
        for (offsets, level) in self.terms.iter_mut().zip(levels) {
            part.rows.add_to(&mut Arc::make_mut(offsets).rows.values, -level);
        }
        self.terms.push(Arc::new(part));
        self.refresh()
    }

    /// The columns of each group.
    pub fn groups(&self) -> impl Iterator<Item = &Vector> {
        self.terms().take(self.groups).map(|term| &term.columns)
    }

    /// The columns of P and of Q, in pairs.
    pub fn terms(&self) -> impl Iterator<Item = &Sides<Vector>> {
        self.terms.iter().map(|term| &**term)
    }

    /// The parts that have been removed.
    pub fn parts(&self) -> impl Iterator<Item = &Sides<Vector>> {
        self.terms().skip(self.groups)
    }

    /// S, with no cell missing.
    pub fn stored(&self) -> &dyn Matrix {
        self.imputed.as_deref().unwrap_or(&*self.base.matrix)
    }

    /// Takes from `x` its mean in each group, and sets it to zero outside them.
    pub fn centre(&self, x: &mut [f64]) {
        let given = x.to_vec();
        x.fill(0.0);
        for group in self.groups() {
            let mean = group.dot_dense(&given) / group.len() as f64;
            group.iter().for_each(|(column, _)| x[column] = given[column] - mean);
        }
    }

    /// Whether this `energy`, which was worked out as a difference, is only rounding error.
    pub fn is_rounding(&self, energy: f64) -> bool {
        let in_each_cell = 16.0 * self.error();
        energy
            <= 1e-11 * self.base.summary.energy()
                + self.shape().cells() as f64 * in_each_cell.powi(2)
    }

    fn refresh(&mut self) -> Result<()> {
        let shape = self.shape();
        let bytes = 16 * self.terms.len() as u128 * (shape.rows + shape.columns) as u128;
        check_memory("the means and features that the residual has lost", bytes)?;
        let dense = |term: &Sides<Vector>| Sides::from_fn(|side| term[side].to_dense(shape[side]));
        let terms: Vec<_> = self.terms().map(dense).collect();
        if self.base.summary.missing > 0 {
            let mut imputed = self.base.matrix.fork();
            imputed.edit(Edit::Impute(terms.clone()))?;
            self.imputed = Some(imputed.into());
        }
        let mut envelope = self.base.matrix.fork();
        envelope.edit(Edit::SubtractStored(terms))?;
        envelope.edit(Edit::Positive)?;
        self.envelope = envelope.into();
        if self.base.summary.stored < shape.cells() {
            self.unstored = self.most_where_empty();
        }
        self.summary = OnceLock::new();
        Ok(())
    }

    /// For each row, the most that −PQᵀ can be in any column, or zero if that is more.
    fn most_where_empty(&self) -> Vec<f64> {
        let mut most = vec![0.0; self.shape().rows];
        for offsets in self.terms().take(self.groups) {
            offsets.rows.iter().for_each(|(row, offset)| most[row] = f64::max(most[row], -offset));
        }
        for part in self.parts() {
            let lowest = part.columns.values.iter().copied().fold(0.0, f64::min);
            let highest = part.columns.values.iter().copied().fold(0.0, f64::max);
            part.rows.iter().for_each(|(row, u)| most[row] += f64::max(-u * lowest, -u * highest));
        }
        most
    }
}

impl Operator for Residual<'_> {
    fn shape(&self) -> Sides<usize> {
        self.base.matrix.shape()
    }

    fn multiply(
        &self,
        side: Side,
        precision: Precision,
        inputs: &[&Vector],
        receive: &Receiver,
    ) -> Result<()> {
        let across = side.other();
        self.stored().multiply(side, precision, inputs, &|k, product| {
            let input = inputs[k].as_dense(self.shape()[across]);
            for term in self.terms() {
                term[side].add_to(product, -term[across].dot_dense(&input));
            }
            receive(k, product);
        })
    }

    fn gather(&self, support: &Support) -> Result<Mat<f64>> {
        let mut block = self.stored().gather(support)?;
        for term in self.terms() {
            let dense = Sides::from_fn(|side| term[side].to_dense(self.shape()[side]));
            let down = Vector::picked(&dense.rows, &support.rows).values;
            for (j, &column) in support.columns.iter().enumerate() {
                let weight = dense.columns[column as usize];
                if weight != 0.0 {
                    simd::add_scaled(block.col_as_slice_mut(j), -weight, &down);
                }
            }
        }
        Ok(block)
    }

    fn gather_limit(&self) -> usize {
        self.base.matrix.gather_limit()
    }

    fn most_gathered(&self) -> usize {
        self.base.matrix.most_gathered()
    }
}

impl Subject for Residual<'_> {
    fn problem(&self) -> Problem<'_> {
        Problem { matrix: self, signs: Signs::Nonnegative, stored: self.base.summary.stored }
    }

    fn envelope(&self) -> &dyn Matrix {
        &*self.envelope
    }

    fn unstored(&self) -> &[f64] {
        &self.unstored
    }

    fn summary(&self) -> Result<&Summary> {
        if let Some(summary) = self.summary.get() {
            return Ok(summary);
        }
        let mut summary = self.envelope.summary()?;
        let anywhere = simd::norm_max(&self.unstored);
        for (peak, &unstored) in summary.peaks.rows.iter_mut().zip(&self.unstored) {
            *peak = peak.max(unstored);
        }
        simd::map(&mut summary.peaks.columns, move |peak| peak.max(anywhere));
        let columns = self.shape().columns as f64;
        for (energy, unstored) in summary.energies.rows.iter_mut().zip(&self.unstored) {
            *energy += columns * unstored * unstored;
        }
        let in_each_column = simd::dot(&self.unstored, &self.unstored);
        simd::map(&mut summary.energies.columns, move |energy| energy + in_each_column);
        Ok(self.summary.get_or_init(|| summary))
    }

    fn is_summarised(&self) -> bool {
        self.summary.get().is_some()
    }

    fn core_limit(&self) -> usize {
        (4 * self.base.summary.stored).clamp(CORE_LIMITS.0, CORE_LIMITS.1).min(self.gather_limit())
    }

    /// S takes up to six roundings, and each term one in its offsets and two in its subtraction. What
    /// earlier steps left is in both S and its means.
    fn error(&self) -> f64 {
        let size = |term: &Sides<Vector>| {
            simd::norm_max(&term.rows.values) * simd::norm_max(&term.columns.values)
        };
        let subtracted = self.base.summary.peak() + self.terms().map(size).sum::<f64>();
        let roundings = (self.parts().count() + 1) as f64;
        2.0 * f64::EPSILON * (2.0 * self.magnitude + roundings * subtracted)
            + 2.0 * self.base.error()
    }

    fn scale(&self) -> f64 {
        self.base.scale
    }
}
