//! Where a solver ended, and its translation into the caller's units and order.

use faer::Mat;

use super::{
    Certificate, Solution, Solve,
    answer::{Answer, Record},
};
use crate::{
    Status,
    certificate::allowing_for,
    error::Result,
    matrix::{Precision, Problem, Side, Sides, Subject, Support, Vector},
    rank_one::{Point, largest},
    status::gap,
};

/// Lines are those of the whole matrix, in any order.
pub struct Outcome {
    pub answer: Answer,
    pub lower_bound: f64,
    /// The matrix that proves the bound, and its lines.
    pub dual: Option<(Support, Mat<f64>)>,
    /// Why the solver ended.
    pub status: Status,
    pub iterations: usize,
    pub inner_iterations: usize,
    pub test_time: f64,
    pub stopped_early: bool,
}

impl Outcome {
    /// What is known when there is no time for anything: X on the largest entry, and Y = 0.
    pub fn of_largest_entry(subject: &dyn Subject, theta: f64) -> Result<Self> {
        let summary = subject.summary()?;
        let Problem { matrix, signs, .. } = subject.problem();
        let row = Vector::indicator(largest(&summary.peaks.rows, 1));
        let entries = matrix.times(Side::Columns, Precision::Exact, &row)?;
        let reaches: Vec<_> = entries.iter().map(|&a| signs.reach(a)).collect();
        let column = Vector::picked(&entries, &largest(&reaches, 1));
        let point = Point::new(
            Sides { rows: row, columns: column.map(f64::signum) },
            column.values[0].abs(),
        );
        let lower_bound = theta / summary.peak() * (1.0 - 2.0 * f64::EPSILON);
        let dual = (point.support(), Mat::zeros(1, 1));
        Ok(Self::new(Answer::of_point(&point, theta), lower_bound, dual, Status::TimeLimit))
    }

    /// The `record` of a matrix that holds the given `lines` of the whole.
    pub fn of_record(record: Record, lines: Support, status: Status, iterations: usize) -> Self {
        let mut answer = record.answer;
        for side in Side::BOTH {
            answer.lines[side].iter_mut().for_each(|line| *line = lines[side][*line as usize]);
        }
        Self { iterations, ..Self::new(answer, record.lower_bound, (lines, record.y), status) }
    }

    fn new(answer: Answer, lower_bound: f64, dual: (Support, Mat<f64>), status: Status) -> Self {
        let (iterations, inner_iterations, test_time, stopped_early) = Default::default();
        Self {
            answer,
            lower_bound,
            dual: Some(dual),
            status,
            iterations,
            inner_iterations,
            test_time,
            stopped_early,
        }
    }

    pub fn into_solution(
        self,
        subject: &dyn Subject,
        settings: &Solve,
        negative: Option<f64>,
        time: f64,
    ) -> Solution {
        let answer = self.answer;
        let scale = subject.scale();
        let shape = subject.envelope().shape();
        let share = allowing_for(subject, settings.theta, self.lower_bound);
        let (order, lines) = sorted(&answer.lines);
        // The sign of each pair is fixed by making the largest entry of v positive.
        let vectors = Sides::from_fn(|side| {
            let vector = |k: usize| {
                let v = answer.vectors.columns.col_as_slice(k);
                let sign = v[largest(v, 1)[0] as usize].signum();
                order[side].iter().map(|&i| sign * answer.vectors[side][(i, k)]).collect()
            };
            (0..answer.sigma.len()).map(vector).collect()
        });
        let certificate = self.dual.map(|(lines, mut y)| {
            let (order, lines) = sorted(&lines);
            rearrange(&mut y, order);
            y *= faer::Scale(share);
            Certificate { rows: lines.rows, columns: lines.columns, y }
        });
        let lower_bound = (self.lower_bound * share).min(answer.objective);
        let gap = gap(answer.objective, lower_bound);
        Solution {
            shape: (shape.rows, shape.columns),
            theta: settings.theta,
            status: match self.status {
                _ if gap <= settings.tol => Status::Certified,
                Status::Certified => Status::Bounded,
                limit => limit,
            },
            objective: answer.objective * scale,
            lower_bound: lower_bound * scale,
            gap,
            rank: answer.sigma.len(),
            rows: lines.rows,
            columns: lines.columns,
            sigma: answer.sigma.iter().map(|sigma| sigma * scale).collect(),
            u: vectors.rows,
            v: vectors.columns,
            iterations: self.iterations,
            inner_iterations: self.inner_iterations,
            stopped_early: self.stopped_early,
            time,
            test_time: self.test_time,
            settings: Solve { threads: None, ..settings.clone() },
            negative,
            baseline: None,
            certificate,
        }
    }
}

/// The order that sorts `lines`, and the lines in that order.
fn sorted(lines: &Support) -> (Sides<Vec<usize>>, Sides<Vec<usize>>) {
    let order = lines.map(|lines| {
        let mut order: Vec<_> = (0..lines.len()).collect();
        order.sort_unstable_by_key(|&k| lines[k]);
        order
    });
    let lines =
        Sides::from_fn(|side| order[side].iter().map(|&k| lines[side][k] as usize).collect());
    (order, lines)
}

/// Puts line `order[k]` in place `k`, without a second matrix.
fn rearrange(y: &mut Mat<f64>, mut order: Sides<Vec<usize>>) {
    let mut buffer = vec![0.0; y.nrows()];
    for j in 0..y.ncols() {
        let column = y.col_as_slice_mut(j);
        buffer.copy_from_slice(column);
        column.iter_mut().zip(&order.rows).for_each(|(entry, &row)| *entry = buffer[row]);
    }
    for first in 0..y.ncols() {
        // Along a cycle of the permutation, each swap puts one column in its place. Places
        // that are done point back at the first of their cycle.
        let mut place = first;
        while order.columns[place] > first {
            let source = std::mem::replace(&mut order.columns[place], first);
            faer::perm::swap_cols_idx(y.as_mut(), place, source);
            place = source;
        }
    }
}
