//! What must hold for every matrix.

mod common;

use common::{Random, assert_close, planted, seeded, sparse, supports};
use laros::{Extract, Removal, Solve, Solver, Status, faer::Mat};
use proptest::prelude::*;

/// Small matrices: signed, positive, binary or mostly zero.
fn matrices() -> impl Strategy<Value = Mat<f64>> {
    let kinds: [fn(&mut Random) -> f64; 4] = [
        Random::normal,
        Random::uniform,
        |random| f64::from(random.uniform() < 0.5),
        |random| random.poisson(0.2),
    ];
    let build =
        move |(rows, columns, kind, seed)| Random(seed).matrix(rows, columns, kinds[kind as usize]);
    (1..14usize, 1..14usize, 0..4u8, any::<u64>())
        .prop_map(build)
        .prop_filter("not all zero", |matrix| matrix.norm_max() > 0.0)
}

fn thetas() -> impl Strategy<Value = f64> {
    (-2.0..1.0).prop_map(|power| 10f64.powf(power))
}

/// The objective of the feasible multiple of `x`.
fn objective(a: &Mat<f64>, x: &Mat<f64>, theta: f64) -> f64 {
    let value: f64 = (0..a.ncols()).map(|j| a.col(j).transpose() * x.col(j)).sum();
    (x.singular_values().unwrap().iter().sum::<f64>() + theta * x.norm_l1()) / value.abs()
}

fn assembled(solution: &laros::Solution) -> Mat<f64> {
    let mut x = Mat::zeros(solution.shape.0, solution.shape.1);
    for k in 0..solution.rank {
        for (&i, u) in solution.rows.iter().zip(&solution.u[k]) {
            for (&j, v) in solution.columns.iter().zip(&solution.v[k]) {
                x[(i, j)] += solution.sigma[k] * u * v;
            }
        }
    }
    x
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn bound_never_exceeds_a_feasible_objective(a in matrices(), theta in thetas(), seed: u64) {
        let feature = &Extract::new().n_features(1).theta([theta]).run(&a).unwrap().features[0];
        let solution = Solve::new(theta).tol(1e-9).run(&a).unwrap();
        let (optimum, mut random) = (assembled(&solution), Random(seed));
        for distance in [0.0, 1e-9, 1e-5, 1e-2, 10.0] {
            let step = random.matrix(a.nrows(), a.ncols(), Random::normal) * (distance * optimum.norm_max());
            let feasible = objective(&a, &(&optimum + step), theta);
            prop_assert!(feature.lower_bound.max(solution.lower_bound) <= feasible * (1.0 + 1e-14));
        }
        prop_assert_eq!(feature.status == Status::Certified, feature.gap <= 1e-6);
    }

    #[test]
    fn solution_is_feasible_and_its_certificate_holds_however_it_stopped(
        a in matrices(),
        theta in thetas(),
        solver in prop::sample::select(&[Solver::Auto, Solver::DualPpa, Solver::PrimalPpa][..]),
        limit in prop::sample::select(&[Some(1), Some(7), None][..]),
    ) {
        let solution = Solve::new(theta).solver(solver).max_iterations(limit).run(&a).unwrap();
        let x = assembled(&solution);
        let value: f64 = (0..a.ncols()).map(|j| a.col(j).transpose() * x.col(j)).sum();
        assert_close(&[value, objective(&a, &x, theta)], &[1.0, solution.objective], 1e-11);
        let proved = solution.gap <= 1e-6;
        prop_assert_eq!(solution.status, if proved { Status::Certified } else { Status::IterationLimit });
        prop_assert!(proved || limit.is_some());

        let (certificate, mut y) = (solution.certificate.unwrap(), Mat::zeros(a.nrows(), a.ncols()));
        for (i, &row) in certificate.rows.iter().enumerate() {
            for (j, &column) in certificate.columns.iter().enumerate() {
                y[(row, column)] = certificate.y[(i, j)];
            }
        }
        prop_assert!(y.singular_values().unwrap()[0] <= 1.0 + 1e-14);
        prop_assert!((&a * solution.lower_bound - y).norm_max() <= theta + 1e-13);
    }

    #[test]
    fn subtracting_leaves_the_residual_that_is_reported(a in matrices(), theta in thetas()) {
        let found = Extract::new().n_features(4).theta([theta]).remove(Removal::Subtract).run(&a).unwrap();
        let mut residual = a.clone();
        for feature in &found.features {
            let before = residual.squared_norm_l2();
            for (&i, u) in feature.rows.iter().zip(&feature.u) {
                feature.columns.iter().zip(&feature.v).for_each(|(&j, v)| residual[(i, j)] -= u * v);
            }
            let drop = (before - residual.squared_norm_l2()) / a.squared_norm_l2();
            prop_assert!((feature.explained - drop).abs() < 1e-12);
        }
        prop_assert!((found.residual_norm - residual.norm_l2()).abs() < 1e-6 * found.norm);
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn scaling_scales_the_answer(seed: u64, signed: bool, power in -150.0..150.0f64) {
        let a = planted(seed, signed);
        let plain = Extract::new().run(&a).unwrap();
        for factor in [1e-150, 10f64.powf(power), 1e150] {
            let scaled = Extract::new().run(&(&a * factor)).unwrap();
            prop_assert_eq!(supports(&scaled), supports(&plain));
            for (scaled, plain) in scaled.features.iter().zip(&plain.features) {
                prop_assert_eq!((scaled.theta, scaled.status), (plain.theta, plain.status));
                assert_close(&[scaled.objective * factor], &[plain.objective], 1e-12);
                assert_close(&scaled.u.iter().map(|u| u / factor).collect::<Vec<_>>(), &plain.u, 1e-10);
                assert_close(&scaled.v, &plain.v, 1e-10);
            }
        }
    }

    #[test]
    fn permuting_permutes_the_answer(seed: u64, signed: bool) {
        let (a, mut random) = (planted(seed, signed), Random(seed));
        let (rows, columns) = (random.permutation(90), random.permutation(60));
        let shuffled = Extract::new().run(&Mat::from_fn(90, 60, |i, j| a[(rows[i], columns[j])])).unwrap();
        let back = |lines: &[usize], order: &[usize]| {
            let mut lines: Vec<_> = lines.iter().map(|&line| order[line]).collect();
            lines.sort_unstable();
            lines
        };
        let restored = shuffled.features.iter().map(|f| (back(&f.rows, &rows), back(&f.columns, &columns)));
        prop_assert_eq!(restored.collect::<Vec<_>>(), supports(&Extract::new().run(&a).unwrap()));
    }

    #[test]
    fn transposing_at_a_given_theta_swaps_rows_and_columns(seed: u64, signed: bool, theta in thetas()) {
        let (a, extract) = (planted(seed, signed), Extract::new().n_features(3).theta([theta]));
        let (plain, flipped) = (extract.run(&a).unwrap(), extract.run(a.transpose()).unwrap());
        for (plain, flipped) in plain.features.iter().zip(&flipped.features) {
            prop_assert_eq!((&plain.rows, &plain.columns), (&flipped.columns, &flipped.rows));
            assert_close(&[plain.objective], &[flipped.objective], 1e-12);
        }
    }

    #[test]
    fn sparse_and_dense_forms_give_the_same_features(seed: u64, subtract: bool) {
        let mut random = Random(seed);
        let a = common::plant(random.matrix(90, 60, |random| random.poisson(0.3)), 6.0, false, &mut random);
        let extract = Extract::new().remove(if subtract { Removal::Subtract } else { Removal::Zero });
        let (dense, sparse) = (extract.run(&a).unwrap(), extract.run(sparse(&a)).unwrap());
        prop_assert_eq!(supports(&sparse), supports(&dense));
        for (sparse, dense) in sparse.features.iter().zip(&dense.features) {
            assert_close(&sparse.u, &dense.u, 1e-10);
            assert_close(&[sparse.objective], &[dense.objective], 1e-12);
        }
    }
}

#[test]
fn the_number_of_threads_changes_no_byte() {
    // Large enough for every product to be split.
    let mut random = Random(5);
    let dense = common::plant(random.matrix(500, 420, Random::normal), 2.0, true, &mut random);
    let counts = common::plant(
        random.matrix(1500, 1200, |random| random.poisson(0.1)),
        3.0,
        false,
        &mut random,
    );
    let run = |threads: usize| {
        let extract = Extract::new().threads(threads);
        let found = [extract.run(&dense).unwrap(), extract.run(sparse(&counts)).unwrap()];
        let solution = Solve::new(0.03)
            .max_iterations(5)
            .threads(threads)
            .run(dense.subrows(90, 400))
            .unwrap();
        assert!(solution.iterations > 0 && found.iter().all(|found| found.features.len() == 3));
        serde_json::to_string(&(found, solution.objective, solution.lower_bound, solution.u))
            .unwrap()
    };
    let one = run(1);
    assert!(run(2) == one && run(5) == one);
}
