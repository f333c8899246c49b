//! The paper's early stop: section 5 and Proposition 1.
//!
//! From a guess at a rank-one optimum, for A scaled to ‖A‖₂ = 1:
//!
//! 1. Kantorovich's test shows that Newton's method on the guessed support converges.
//! 2. Newton's method comes within ε of that exact solution, whose signs must be the guessed ones.
//! 3. The projected subgradient method looks for a W that satisfies (39), which is the dual
//!    search's problem with margins for ε.
//!
//! If it finds one, the exact solution is optimal, and so the support is the right one.

use faer::{Mat, MatRef};

use super::knapsack::Knapsack;
use crate::{
    linalg::{leading_triple, lines_as_columns, lines_as_columns_mut, norm_bound, shape},
    matrix::{Side, Sides, Signs, Support, Vector},
    observer::Observer,
    rank_one::{Descent, Newton, Point},
    simd::{self, vectorised},
};

/// Quadratic convergence needs far fewer.
const NEWTON_STEPS: usize = 20;
const SUBGRADIENT_STEPS: usize = 100;
/// The subgradient method gives up after this many steps without a lower norm.
const IDLE_STEPS: usize = 10;

/// Returns the optimal point and its Y = uvᵀ + W, if the test succeeds. `spectral` is ‖`a`‖₂.
pub fn early_stop(
    a: MatRef<f64>,
    spectral: f64,
    theta: f64,
    guess: &Point,
    epsilon: f64,
    observer: &dyn Observer,
) -> Option<(Point, Mat<f64>)> {
    // An iterate has stray tiny entries. One exact round tells them from the support.
    let mut descent = Descent::resume(theta, guess);
    descent.round(a, Signs::Either, &mut Default::default());
    test_support(a, spectral, theta, &descent.point, epsilon, observer)
}

fn test_support(
    a: MatRef<f64>,
    spectral: f64,
    theta: f64,
    guess: &Point,
    epsilon: f64,
    observer: &dyn Observer,
) -> Option<(Point, Mat<f64>)> {
    if guess.value <= 0.0 {
        return None;
    }
    let (size, order) = (guess.factors.map(Vector::len), support_first(guess, shape(a)));
    let cell =
        |i: usize, j: usize| a[(order.rows[i] as usize, order.columns[j] as usize)] / spectral;
    let scaled = Mat::from_fn(a.nrows(), a.ncols(), cell);
    let block = scaled.submatrix(0, 0, size.rows, size.columns);

    let start = Sides::from_fn(|side| &guess.factors[side].values[..]);
    let mut newton = Newton::new(block, theta, start, guess.objective(theta) * spectral);
    let (reach, mut length) = (newton.kantorovich_factor()?, newton.step());
    if reach * length > 0.5 || length.is_nan() {
        return None;
    }
    // The solution is within twice the length of a step from where that step began.
    for _ in 0..NEWTON_STEPS {
        length = if 2.0 * length <= epsilon { break } else { newton.step() };
    }
    let factors = newton.factors.map(|x| x.iter().copied().collect::<Vec<_>>());
    let clear = |side: Side| {
        factors[side].iter().zip(start[side]).all(|(x, was)| x * was.signum() > epsilon)
    };
    if !(2.0 * length <= epsilon && clear(Side::Rows) && clear(Side::Columns)) {
        return None;
    }

    let mut y =
        multipliers(&scaled * newton.lambda, theta, &factors, newton.lambda, epsilon, observer)?;
    let mut corner = y.submatrix_mut(0, 0, size.rows, size.columns);
    corner += &newton.factors.rows * newton.factors.columns.transpose();
    let mut in_place = Mat::zeros(a.nrows(), a.ncols());
    for (j, &column) in order.columns.iter().enumerate() {
        order
            .rows
            .iter()
            .enumerate()
            .for_each(|(i, &row)| in_place[(row as usize, column as usize)] = y[(i, j)]);
    }
    let unit = newton.factors.map(|x| x / x.norm_l2());
    let value = unit.rows.transpose() * block * &unit.columns * spectral;
    let placed = |side: Side| order[side].iter().copied().zip(unit[side].iter().copied()).collect();
    Some((Point::new(Sides::from_fn(placed), value), in_place))
}

/// All lines, those of the support of `point` first.
fn support_first(point: &Point, shape: Sides<usize>) -> Support {
    Sides::from_fn(|side| {
        let support = &point.factors[side].indices;
        let others = (0..shape[side] as u32).filter(|line| support.binary_search(line).is_err());
        support.iter().copied().chain(others).collect()
    })
}

/// A W that satisfies conditions (i) to (v) of Proposition 1 for the box around `centre` = λA.
fn multipliers(
    centre: Mat<f64>,
    theta: f64,
    factors: &Sides<Vec<f64>>,
    lambda: f64,
    epsilon: f64,
    observer: &dyn Observer,
) -> Option<Mat<f64>> {
    let radius = theta - (centre.norm_max() / lambda + 5.0) * epsilon;
    let allowed = 1.0 - (1.0 + 7.5) * epsilon;
    let (u, v) = (&factors.rows, &factors.columns);
    let fixed = |i: usize, j: usize| centre[(i, j)] - theta.copysign(u[i] * v[j]) - u[i] * v[j];
    let mut w = Mat::zeros(centre.nrows(), centre.ncols());
    w.submatrix_mut(0, 0, u.len(), v.len()).copy_from(Mat::from_fn(u.len(), v.len(), fixed));

    let (mut least, mut idle) = (f64::INFINITY, 0);
    for k in 1..=SUBGRADIENT_STEPS {
        project(&mut w, centre.as_ref(), factors, radius)?;
        let top = leading_triple(w.as_ref());
        if top.value < allowed {
            let guess = (top.value + allowed) / 2.0;
            return (guess * norm_bound((&w / guess).as_ref(), true) <= allowed).then_some(w);
        }
        (least, idle) =
            if top.value < least * (1.0 - 1e-3) { (top.value, 0) } else { (least, idle + 1) };
        if idle == IDLE_STEPS || observer.cancelled() {
            break;
        }
        let (left, right, step) =
            (&top.vectors.rows, &top.vectors.columns, 1.0 / (k as f64).sqrt());
        for (j, right) in right.iter().enumerate() {
            let free = if j < v.len() { u.len() } else { 0 };
            simd::add_scaled(&mut w.col_as_slice_mut(j)[free..], -step * right, &left[free..]);
        }
    }
    None
}

/// Projects the free part of `w` on the feasible set of (39), unless that is empty.
fn project(
    w: &mut Mat<f64>,
    centre: MatRef<f64>,
    factors: &Sides<Vec<f64>>,
    radius: f64,
) -> Option<()> {
    for side in Side::BOTH {
        let normal = &factors[side.other()];
        let (mut w, centre) =
            (lines_as_columns_mut(w.as_mut(), side), lines_as_columns(centre, side));
        // The corner that neither hyperplane binds is clipped with the columns.
        let length = if side == Side::Rows { normal.len() } else { w.nrows() };
        let (knapsack, mut line, mut middle) =
            (Knapsack::new(normal, radius, Signs::Either), Vec::new(), Vec::new());
        for k in factors[side].len()..w.ncols() {
            line.splice(.., w.as_ref().col(k).iter().take(length).copied());
            middle.splice(.., centre.col(k).iter().take(length).copied());
            if simd::dot(normal, &middle[..normal.len()]).abs() > radius * simd::norm_l1(normal) {
                return None;
            }
            vectorised!(knapsack.project(&mut line, &middle));
            w.as_mut().col_mut(k).iter_mut().zip(&line).for_each(|(w, &x)| *w = x);
        }
    }
    (radius > 0.0).then_some(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        linalg::scattered,
        matrix::{Data, Resident, Working},
        rank_one::search,
    };

    #[test]
    fn fires_on_the_optimal_support_and_not_with_a_row_added_or_removed() {
        let (theta, level) = (0.1, |i: usize, j: usize| f64::from(i < 12 && j < 9));
        let a = Mat::from_fn(30, 25, |i, j| level(i, j) + 0.2 * scattered(i, j));
        let working = Working::unscaled(Box::new(Resident::new(Data::from(&a)))).unwrap();
        let best = search(&working, theta, &()).unwrap();
        let spectral = leading_triple(a.as_ref()).value;
        let fires =
            |point: &Point| test_support(a.as_ref(), spectral, theta, point, 1e-10, &()).is_some();
        assert!(fires(&best));

        for row in 0..30 {
            let mut wrong = best.clone();
            let entries = best.factors.rows.iter().map(|(i, x)| (i as u32, x));
            wrong.factors.rows = match best.factors.rows.get(row) {
                Some(_) => entries.filter(|&(i, _)| i != row as u32).collect(),
                None => entries.chain([(row as u32, 1e-3)]).collect(),
            };
            // Newton's method takes it to the exact solution on that support, which passes
            // Kantorovich's test. So the later conditions have to do the rejecting.
            let lines = wrong.support();
            let cell = |i: usize, j: usize| a[(lines.rows[i] as usize, lines.columns[j] as usize)];
            let block = Mat::from_fn(lines.rows.len(), lines.columns.len(), cell);
            let start = Sides::from_fn(|side| &wrong.factors[side].values[..]);
            let mut newton = Newton::new(block.as_ref(), theta, start, wrong.objective(theta));
            assert!((0..20).map(|_| newton.step()).last().unwrap() < 1e-12);
            let exact = Sides::from_fn(|side| {
                lines[side].iter().copied().zip(newton.factors[side].iter().copied()).collect()
            });
            let mut exact = Point::new(exact, 1.0);
            exact.value = (1.0 + theta * exact.size) / newton.lambda;
            assert!(!fires(&wrong) && !fires(&exact), "row {row}");
        }
    }
}
