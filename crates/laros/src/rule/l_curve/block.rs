//! What the cells under a point's support look like, measured for many points in a few passes.

use std::sync::OnceLock;

use super::holes::Holes;
use crate::{
    CurvePoint,
    error::Result,
    matrix::{Entries, Side, Sides, Vector, Working},
    rank_one::Point,
    simd::normalise,
};

/// In single precision, a residual below this share of a block's energy cannot be told from none.
const EXACT: f64 = 1e-5;

/// A point of the L-curve. Missing cells are left out of all its measures.
#[derive(Clone)]
pub struct Block {
    pub theta: f64,
    pub point: Point,
    /// L, the norm of the best rank-one fit.
    pub largeness: f64,
    /// R, the norm of what that leaves.
    pub averaging: f64,
    /// The number of cells, and their sum.
    pub cells: f64,
    pub sum: f64,
    /// Their sum when each takes the sign of uvᵀ.
    pub signed_sum: f64,
    /// The share of them that no earlier feature set to zero.
    pub intact: f64,
}

impl Block {
    /// Measures each point. Neighbours with the same support share the work.
    pub fn measure(
        working: &Working,
        holes: &Holes,
        points: Vec<(f64, Point)>,
    ) -> Result<Vec<Self>> {
        let runs: Vec<_> = points.chunk_by(|a, b| a.1.has_support_of(&b.1)).collect();
        let batch = Batch { working, factors: runs.iter().map(|run| &run[0].1.factors).collect() };
        let on_columns =
            |f: fn(f64) -> f64| batch.factors.iter().map(|x| x.columns.map(f)).collect::<Vec<_>>();
        let ones = on_columns(|_| 1.0);
        let signs = on_columns(f64::signum);
        let has_missing = working.summary.missing > 0;

        let energies = batch.times(Side::Rows, Entries::RoughSquares, &ones)?;
        let missing =
            has_missing.then(|| batch.times(Side::Rows, Entries::Missing, &ones)).transpose()?;
        let signed = batch.times(Side::Rows, Entries::RoughValues, &signs)?;
        let plain = (signs != ones)
            .then(|| batch.times(Side::Rows, Entries::RoughValues, &ones))
            .transpose()?;
        // Alternating least squares from sign(v), which is already close.
        let (mut x, mut explained) = batch.refit(Side::Rows, &signs, signed.clone())?;
        for side in [Side::Columns, Side::Rows] {
            (x, explained) = batch.refit(side, &x, batch.times(side, Entries::RoughValues, &x)?)?;
        }

        let total = |x: &Vector| x.values.iter().sum::<f64>();
        let mut blocks = Vec::new();
        for (k, run) in runs.iter().enumerate() {
            let energy = total(&energies[k]);
            let point = &run[0].1;
            let residual = energy - explained[k];
            let shared = Self {
                theta: 0.0,
                point: Point::default(),
                largeness: explained[k].sqrt(),
                averaging: if residual > EXACT * energy { residual.sqrt() } else { 0.0 },
                cells: point.shape().cells() as f64
                    - missing.as_ref().map_or(0.0, |missing| total(&missing[k])),
                sum: total(&plain.as_ref().unwrap_or(&signed)[k]),
                signed_sum: point.factors.rows.map(f64::signum).dot(&signed[k]),
                intact: holes.share_outside(point),
            };
            blocks.extend(run.iter().map(|(theta, point)| Self {
                theta: *theta,
                point: point.clone(),
                ..shared
            }));
        }
        Ok(blocks)
    }

    /// The number of rows and of columns.
    pub fn shape(&self) -> Sides<usize> {
        self.point.shape()
    }

    /// The degrees of freedom that a rank-one fit leaves, or 1 if it leaves none.
    pub fn freedom(&self) -> f64 {
        (self.cells - (self.shape().rows + self.shape().columns - 1) as f64).max(1.0)
    }

    /// The variance of what the fit leaves.
    pub fn misfit(&self) -> f64 {
        self.averaging.powi(2) / self.freedom()
    }

    /// The number of its lines of `side` whose weight is positive.
    pub fn positive(&self, side: Side) -> usize {
        self.point.factors[side].values.iter().filter(|&&weight| weight > 0.0).count()
    }

    /// The public description, for a matrix whose entries were multiplied by `scale`.
    pub fn describe(&self, scale: f64) -> CurvePoint {
        CurvePoint {
            theta: self.theta,
            n_rows: self.shape().rows,
            n_columns: self.shape().columns,
            largeness: self.largeness / scale,
            averaging: self.averaging / scale,
        }
    }
}

/// Several blocks of one matrix.
struct Batch<'a> {
    working: &'a Working<'a>,
    factors: Vec<&'a Sides<Vector>>,
}

impl Batch<'_> {
    /// Each block times its own input.
    fn times(&self, side: Side, entries: Entries, inputs: &[Vector]) -> Result<Vec<Vector>> {
        let outputs: Vec<_> = inputs.iter().map(|_| OnceLock::new()).collect();
        if !inputs.is_empty() {
            self.working.matrix.products(
                side,
                entries,
                &inputs.iter().collect::<Vec<_>>(),
                &|k, out| {
                    outputs[k].get_or_init(|| Vector::picked(out, &self.factors[k][side].indices));
                },
            )?;
        }
        Ok(outputs.into_iter().filter_map(OnceLock::into_inner).collect())
    }

    /// The best factor of `side` for each of the `others`, given their `products` with the blocks,
    /// and the sum of squares that each pair explains.
    fn refit(
        &self,
        side: Side,
        others: &[Vector],
        mut products: Vec<Vector>,
    ) -> Result<(Vec<Vector>, Vec<f64>)> {
        let squares = || others.iter().map(|x| x.map(|x| x * x)).collect::<Vec<_>>();
        let has_missing = self.working.summary.missing > 0;
        let unseen =
            has_missing.then(|| self.times(side, Entries::Missing, &squares())).transpose()?;
        let fit = |(k, product): (usize, &mut Vector)| {
            let energy = crate::simd::dot(&others[k].values, &others[k].values);
            let mut explained = 0.0;
            for (i, x) in product.values.iter_mut().enumerate() {
                let seen = energy - unseen.as_ref().map_or(0.0, |unseen| unseen[k].values[i]);
                let weight = if seen > 1e-9 * energy { *x / seen } else { 0.0 };
                explained += weight * *x;
                *x = weight;
            }
            normalise(&mut product.values);
            explained
        };
        let explained = products.iter_mut().enumerate().map(fit).collect();
        Ok((products, explained))
    }
}
