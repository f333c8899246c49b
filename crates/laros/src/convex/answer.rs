//! Feasible points of any rank, and the best point and bound that a solver has seen.
//!
//! A solver's iterates are only nearly feasible, and only nearly both sparse and of low rank. An
//! answer takes the factors of the low-rank iterate on the lines of the sparse one, and scales them
//! so that ⟨A, X⟩ = 1. Its objective is then that of exactly the factors that the caller gets.
//!
//! Where X may not be negative, a constant is added that lifts its lowest entry to zero.

use faer::{Mat, MatRef};

use crate::{
    certificate::proven_bound,
    matrix::{Side, Sides, Signs, Support},
    rank_one::Point,
    simd,
    status::gap,
};

/// X = U·diag(σ)·Vᵀ on `lines`.
#[derive(Clone)]
pub struct Answer {
    pub lines: Support,
    pub sigma: Vec<f64>,
    pub vectors: Sides<Mat<f64>>,
    pub objective: f64,
}

impl Answer {
    pub fn of_point(point: &Point, theta: f64) -> Self {
        let vectors = point.factors.map(|x| Mat::from_fn(x.len(), 1, |k, _| x.values[k]));
        let (lines, objective) = (point.support(), point.objective(theta));
        Self { lines, sigma: vec![point.value.recip()], vectors, objective }
    }

    /// The feasible multiple of `factors.rows`·`factors.columns`ᵀ, both of them on `lines` of `a`.
    fn new(record: &Record, lines: Support, mut factors: Sides<Mat<f64>>) -> Option<Self> {
        if factors.rows.ncols() == 0 || lines.map(Vec::len).cells() == 0 {
            return None;
        }
        let Record { a, theta, signs, .. } = *record;
        if signs == Signs::Nonnegative {
            lift(&mut factors);
        }
        let split = factors.map(|factor| factor.qr());
        let svd = (split.rows.thin_R() * split.columns.thin_R().transpose()).thin_svd().ok()?;
        let sigma = svd.S().column_vector();
        let rank = sigma.iter().take_while(|&&value| value > 1e-15 * sigma[0]).count();
        let vectors = Sides {
            rows: split.rows.compute_thin_Q() * svd.U().subcols(0, rank),
            columns: split.columns.compute_thin_Q() * svd.V().subcols(0, rank),
        };

        let x = &factors.rows * factors.columns.transpose();
        let (mut value, mut weight) = (0.0, 0.0);
        for (k, &column) in lines.columns.iter().enumerate() {
            let cells = lines.rows.iter().zip(x.col_as_slice(k));
            value += cells.map(|(&row, x)| a[(row as usize, column as usize)] * x).sum::<f64>();
            weight += simd::norm_l1(x.col_as_slice(k));
        }
        let sigma: Vec<_> = sigma.iter().take(rank).map(|sigma| sigma / value).collect();
        let objective = sigma.iter().sum::<f64>() + theta * weight / value;
        (value > 0.0 && objective.is_finite()).then_some(Self { lines, sigma, vectors, objective })
    }

    /// The same with only `rank` terms, and without lines lighter than `light` times the heaviest,
    /// if that is any different.
    fn trimmed(&self, record: &Record, rank: usize, light: f64) -> Option<Self> {
        let kept = Sides::from_fn(|side| {
            let vectors = &self.vectors[side];
            let weight =
                |i| (0..rank).map(|k| (self.sigma[k] * vectors[(i, k)]).powi(2)).sum::<f64>();
            let weights: Vec<_> = (0..vectors.nrows()).map(weight).collect();
            let least = light * light * simd::norm_max(&weights);
            (0..weights.len()).filter(|&i| weights[i] > least).collect::<Vec<_>>()
        });
        if rank == self.sigma.len() && kept.map(Vec::len) == self.lines.map(Vec::len) {
            return None;
        }
        let factors = Sides::from_fn(|side| {
            let entry = |i: usize, k| self.vectors[side][(kept[side][i], k)] * self.sigma[k].sqrt();
            Mat::from_fn(kept[side].len(), rank, entry)
        });
        let lines =
            Sides::from_fn(|side| kept[side].iter().map(|&i| self.lines[side][i]).collect());
        Self::new(record, lines, factors)
    }

    /// The leading term, with an unknown value.
    pub fn leading_point(&self) -> Point {
        let entries = |side: Side| (0..).zip(self.vectors[side].col(0).iter().copied()).collect();
        Point::new(Sides::from_fn(entries), 0.0).placed(&self.lines)
    }
}

/// The best answer and the best bound so far, for one dense matrix.
pub struct Record<'a> {
    pub a: MatRef<'a, f64>,
    pub signs: Signs,
    pub theta: f64,
    pub answer: Answer,
    pub lower_bound: f64,
    /// The dual matrix that proves `lower_bound`.
    pub y: Mat<f64>,
}

impl Record<'_> {
    pub fn gap(&self) -> f64 {
        gap(self.answer.objective, self.lower_bound)
    }

    /// Considers a solver's two iterates: the `factors` of one and the entries of the other.
    pub fn offer_iterates(&mut self, factors: &Sides<Mat<f64>>, sparse: MatRef<f64>) {
        let lines = used_lines(sparse);
        let on_lines = Sides::from_fn(|side| {
            let entry = |i: usize, k| factors[side][(lines[side][i] as usize, k)];
            Mat::from_fn(lines[side].len(), factors[side].ncols(), entry)
        });
        if let Some(answer) = Answer::new(self, lines, on_lines) {
            self.offer(answer);
        }
    }

    pub fn offer(&mut self, answer: Answer) {
        if answer.objective < self.answer.objective {
            self.answer = answer;
        }
    }

    /// Considers a dual matrix of norm about 1 at most, and the `lambda` that it is meant for.
    pub fn offer_dual(&mut self, mut y: Mat<f64>, lambda: f64) {
        let objective = self.answer.objective;
        let lambda = if lambda > 0.0 { lambda.min(objective) } else { objective };
        let bound = proven_bound(self.a, self.signs, &mut y, self.theta, lambda, true);
        if bound > self.lower_bound {
            (self.lower_bound, self.y) = (bound, y);
        }
    }

    /// Drops stray lines where that costs nothing, and small terms while the gap stays within `tol`.
    pub fn tidy(&mut self, tol: f64) {
        for light in [1e-3, 1e-5, 1e-8] {
            let trimmed = self.answer.trimmed(self, self.answer.sigma.len(), light);
            trimmed.into_iter().for_each(|answer| self.offer(answer));
        }
        while let rank @ 2.. = self.answer.sigma.len() {
            match self.answer.trimmed(self, rank - 1, 1e-8) {
                Some(answer)
                    if answer.sigma.len() < rank
                        && gap(answer.objective, self.lower_bound) <= tol =>
                {
                    self.answer = answer
                }
                _ => break,
            }
        }
    }
}

/// Adds to the product of `factors` the constant that leaves no entry negative.
fn lift(factors: &mut Sides<Mat<f64>>) {
    let x = &factors.rows * factors.columns.transpose();
    let lowest = x.as_ref().min().unwrap_or(0.0);
    if lowest < -f64::EPSILON * x.norm_max() {
        for (side, value) in [(Side::Rows, -lowest), (Side::Columns, 1.0)] {
            let (lines, rank) = factors[side].shape();
            factors[side].resize_with(lines, rank + 1, |_, _| value);
        }
    }
}

/// The rows and columns in which `matrix` is not all zero.
fn used_lines(matrix: MatRef<f64>) -> Support {
    let mut used = Sides { rows: vec![false; matrix.nrows()], columns: Vec::new() };
    for column in matrix.col_iter() {
        used.rows.iter_mut().zip(column.iter()).for_each(|(used, &x)| *used |= x != 0.0);
        used.columns.push(column.iter().any(|&x| x != 0.0));
    }
    used.map(|used| (0..).zip(used).filter(|(_, used)| **used).map(|(line, _)| line).collect())
}
