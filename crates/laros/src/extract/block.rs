//! What the cells under a point's support look like, measured for many points in a few passes.

use std::sync::OnceLock;

use super::CurvePoint;
use crate::{
    error::Result,
    matrix::{Entries, Side, Sides, Vector, Working},
    rank_one::Point,
    simd::{self, normalise},
};

/// In single precision, a residual below this share of a block's energy cannot be told from none.
const EXACT: f64 = 1e-5;

/// A point of the L-curve.
#[derive(Clone)]
pub struct Block {
    pub theta: f64,
    pub point: Point,
    /// L, the largest singular value.
    pub largeness: f64,
    /// R, the norm of what the best rank-one fit leaves.
    pub averaging: f64,
    /// The sum of the cells.
    pub sum: f64,
    /// Their sum when each takes the sign of uvᵀ.
    pub signed_sum: f64,
    /// The largest share of L² that a single row has, and that a single column has.
    pub dominance: Sides<f64>,
}

impl Block {
    /// Measures each point. Neighbours with the same support share the work.
    pub fn measure(working: &Working, points: Vec<(f64, Point)>) -> Result<Vec<Self>> {
        let runs: Vec<_> = points.chunk_by(|a, b| a.1.has_support_of(&b.1)).collect();
        let factors: Vec<_> = runs.iter().map(|run| &run[0].1.factors).collect();
        let pass = |side: Side, entries: Entries, inputs: &[Vector]| -> Result<Vec<Vector>> {
            let outputs: Vec<_> = inputs.iter().map(|_| OnceLock::new()).collect();
            working.matrix.products(
                side,
                entries,
                &inputs.iter().collect::<Vec<_>>(),
                &|k, out| {
                    outputs[k].get_or_init(|| Vector::picked(out, &factors[k][side].indices));
                },
            )?;
            Ok(outputs.into_iter().filter_map(OnceLock::into_inner).collect())
        };
        let on_columns =
            |f: fn(f64) -> f64| factors.iter().map(|x| x.columns.map(f)).collect::<Vec<_>>();
        let to_unit = |vectors: &mut [Vector]| -> Vec<f64> {
            vectors.iter_mut().map(|x| normalise(&mut x.values)).collect()
        };

        // Three half-steps of the power method from sign(v), which is already close.
        let (ones, signs) = (on_columns(|_| 1.0), on_columns(f64::signum));
        let energies = pass(Side::Rows, Entries::RoughSquares, &ones)?;
        let signed = pass(Side::Rows, Entries::RoughValues, &signs)?;
        let plain =
            if signs == ones { None } else { Some(pass(Side::Rows, Entries::RoughValues, &ones)?) };
        let mut u = signed.clone();
        to_unit(&mut u);
        let mut v = pass(Side::Columns, Entries::RoughValues, &u)?;
        to_unit(&mut v);
        u = pass(Side::Rows, Entries::RoughValues, &v)?;
        let largeness = to_unit(&mut u);

        let total = |x: &Vector| x.values.iter().sum::<f64>();
        let mut blocks = Vec::new();
        for (k, run) in runs.iter().enumerate() {
            let (energy, largeness) = (total(&energies[k]), largeness[k]);
            let residual = energy - largeness * largeness;
            blocks.extend(
                run.iter().map(|(theta, point)| Self {
                    theta: *theta,
                    point: point.clone(),
                    largeness,
                    averaging: if residual > EXACT * energy { residual.sqrt() } else { 0.0 },
                    sum: total(&plain.as_ref().unwrap_or(&signed)[k]),
                    signed_sum: factors[k].rows.map(f64::signum).dot(&signed[k]),
                    dominance: Sides { rows: &u[k], columns: &v[k] }
                        .map(|x| simd::norm_max(&x.values).powi(2)),
                }),
            );
        }
        Ok(blocks)
    }

    /// The number of rows and of columns.
    pub fn shape(&self) -> Sides<usize> {
        self.point.factors.map(Vector::len)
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
