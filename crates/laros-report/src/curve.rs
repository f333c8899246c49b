//! Lays out an L-curve: largeness against averaging, a point for each distinct block.

use laros::{CurvePoint, Feature};
use serde::Serialize;

use crate::words::rounded;

/// Digits of θ in a command: enough to land on the same block.
const THETA_DIGITS: usize = 4;
/// Averaging below this share of the largeness is rounding error.
const EXACT_FIT: f64 = 1e-6;

/// Places run from 0 to 1 along each axis.
#[derive(Serialize)]
pub struct Curve {
    /// By rising θ.
    points: Vec<Point>,
    chosen: usize,
    x_ticks: Vec<(f64, String)>,
    y_ticks: Vec<(f64, String)>,
}

#[derive(Serialize)]
struct Point {
    /// A θ that gives this block.
    theta: String,
    /// All that do, as `0.1 to 0.5`.
    thetas: String,
    rows: usize,
    columns: usize,
    largeness: f64,
    averaging: f64,
    x: f64,
    y: f64,
}

impl Curve {
    /// `None` if θ was given, so that only one value was tried.
    pub fn new(feature: &Feature) -> Option<Self> {
        if feature.curve.len() < 2 {
            return None;
        }
        let averaging =
            |p: &CurvePoint| f64::from(p.averaging > EXACT_FIT * p.largeness) * p.averaging;
        let top = feature.curve.iter().map(|point| point.largeness).fold(0.0, f64::max);
        let right = feature.curve.iter().map(averaging).fold(0.0, f64::max);
        let (x_axis, y_axis) = (Axis(if right > 0.0 { right } else { top }), Axis(top));

        let distance = |point: &CurvePoint| (point.theta / feature.theta).ln().abs();
        let nearest = feature.curve.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        let plateaus: Vec<_> = feature.curve.chunk_by(same_block).collect();
        let point = |plateau: &&[CurvePoint]| {
            let shown =
                if plateau.contains(nearest) { nearest } else { &plateau[plateau.len() / 2] };
            let [first, last] = [0, plateau.len() - 1].map(|k| rounded(plateau[k].theta, 3));
            Point {
                theta: rounded(shown.theta, THETA_DIGITS),
                thetas: if first == last { first } else { format!("{first} to {last}") },
                rows: shown.n_rows,
                columns: shown.n_columns,
                largeness: shown.largeness,
                averaging: averaging(shown),
                x: x_axis.place(averaging(shown)),
                y: y_axis.place(shown.largeness),
            }
        };
        Some(Self {
            points: plateaus.iter().map(point).collect(),
            chosen: plateaus.iter().position(|plateau| plateau.contains(nearest))?,
            x_ticks: x_axis.ticks(),
            y_ticks: y_axis.ticks(),
        })
    }
}

fn same_block(a: &CurvePoint, b: &CurvePoint) -> bool {
    (a.n_rows, a.n_columns) == (b.n_rows, b.n_columns)
        && (a.largeness - b.largeness).abs() <= 1e-5 * a.largeness
}

/// From zero to this value.
struct Axis(f64);

impl Axis {
    fn place(&self, value: f64) -> f64 {
        if self.0 > 0.0 { value / self.0 } else { 0.0 }
    }

    /// Up to five multiples of 1, 2 or 5 times a power of ten.
    fn ticks(&self) -> Vec<(f64, String)> {
        let unit = 10f64.powf((self.0 / 5.0).log10().floor());
        let step = [1.0, 2.0, 5.0].map(|m| m * unit).into_iter().find(|step| 5.0 * step > self.0);
        let values = (0..5).map(|k| f64::from(k) * step.unwrap_or(10.0 * unit));
        values.filter(|&v| v <= self.0).map(|v| (self.place(v), rounded(v, 2))).collect()
    }
}
