//! Planted blocks are found, and noise is not taken for blocks.

mod common;

use common::{Random, are_the_blocks, plant, planted, sparse, supports};
use laros::{Extract, Status, Stop, faer::Mat};

#[test]
fn blocks_of_unequal_sizes_are_recovered_exactly() {
    for seed in 0..20 {
        let found = Extract::new().run(&planted(seed, seed % 2 == 1)).unwrap();
        assert!(are_the_blocks(&found) && found.stop == Stop::Noise, "seed {seed}");
    }
}

#[test]
fn a_background_is_neither_a_feature_nor_in_the_way() {
    for (seed, background) in [(0, 1.0), (1, 5.0), (2, 20.0)] {
        let found =
            Extract::new().run(&(planted(seed, false) + Mat::full(90, 60, background))).unwrap();
        assert!(are_the_blocks(&found), "background {background}: {:?}", supports(&found));
    }
}

#[test]
fn empty_rows_and_columns_change_nothing() {
    for seed in 0..6 {
        let mut random = Random(seed);
        let noise = random.matrix(90, 60, |random| random.poisson(2.0));
        let padded = |a: &Mat<f64>| {
            Mat::from_fn(400, 70, |i, j| if i < 90 && j < 60 { a[(i, j)] } else { 0.0 })
        };
        assert_eq!(Extract::new().run(&padded(&noise)).unwrap().features, []);
        assert!(are_the_blocks(
            &Extract::new().run(&padded(&plant(noise, 7.0, false, &mut random))).unwrap()
        ));
    }
}

#[test]
fn a_noisy_block_among_zeros_is_a_feature() {
    let mut random = Random(0);
    let a =
        Mat::from_fn(60, 50, |i, j| if i < 20 && j < 15 { 1.0 + random.uniform() } else { 0.0 });
    assert_eq!(
        supports(&Extract::new().run(&a).unwrap()),
        [((0..20).collect(), (0..15).collect())]
    );
}

#[test]
fn a_remainder_too_small_to_work_with_loses_no_feature() {
    let found = Extract::new().run(&laros::faer::mat![[1.0, 0.0], [0.0, 1e-300]]).unwrap();
    assert_eq!((found.features.len(), found.stop), (1, Stop::NothingLeft));
}

#[test]
fn missing_cells_cost_no_line() {
    for seed in 0..6 {
        let (full, mut random) = (planted(seed, seed % 2 == 1), Random(!seed));
        let a = Mat::from_fn(
            90,
            60,
            |i, j| if random.uniform() < 0.05 { f64::NAN } else { full[(i, j)] },
        );
        assert!(are_the_blocks(&Extract::new().run(&a).unwrap()), "seed {seed}");
    }
}

#[test]
fn outliers_do_not_hide_the_blocks() {
    let mut a = planted(0, false);
    (0..6).for_each(|k| a[(75 + 2 * k, 26 + 2 * k)] = 900.0 + 10.0 * k as f64);
    let mut found = Extract::new().run(&a).unwrap();
    found.features.retain(|feature| feature.rows.len() > 1);
    assert!(are_the_blocks(&found));
}

#[test]
fn noise_gives_no_feature() {
    let kinds: [fn(&mut Random) -> f64; 5] = [
        Random::normal,
        Random::uniform,
        |random| random.poisson(0.1),
        |random| random.poisson(4.0),
        |random| if random.uniform() < 0.02 { random.uniform() } else { 0.0 },
    ];
    for seed in 0..10 {
        let mut random = Random(seed);
        let mut matrices =
            vec![random.matrix(30, 30, Random::normal), random.matrix(400, 30, Random::normal)];
        matrices.extend(kinds.map(|kind| random.matrix(200, 120, kind)));
        matrices.push(Mat::from_fn(150, 80, |_, j| random.normal() * (0.5 + j as f64 / 50.0)));
        for (kind, matrix) in matrices.iter().enumerate() {
            let found = Extract::new().run(matrix).unwrap();
            assert_eq!(
                (found.features.len(), found.stop),
                (0, Stop::Noise),
                "seed {seed}, kind {kind}"
            );
        }
    }
}

#[test]
fn a_given_theta_turns_off_the_stop_at_noise() {
    let noise = Random(0).matrix(40, 40, Random::normal);
    let found = Extract::new().n_features(3).theta([0.1, 0.3]).run(&noise).unwrap();
    assert_eq!(
        found.features.iter().map(|feature| feature.theta).collect::<Vec<_>>(),
        [0.1, 0.3, 0.3]
    );
}

#[test]
fn a_rank_one_matrix_is_one_certified_feature() {
    let mut random = Random(3);
    let factor = |random: &mut Random| 1.0 + random.uniform();
    let a = random.matrix(50, 1, factor) * random.matrix(1, 30, factor);
    let found = Extract::new().run(&a).unwrap();
    assert_eq!(supports(&found), [((0..50).collect(), (0..30).collect())]);
    assert_eq!(
        (found.features[0].status, found.stop, found.residual_norm),
        (Status::Certified, Stop::NothingLeft, 0.0)
    );
}

#[test]
fn a_small_matrix_crowded_with_blocks_is_not_noise() {
    let mut random = Random(0);
    let a = Mat::from_fn(20, 20, |i, j| f64::from(i / 4 == j / 4) + 0.05 * random.normal());
    let found = supports(&Extract::new().run(&a).unwrap());
    assert!(
        found.len() == 5 && found.iter().all(|(rows, columns)| rows.len() == 4 && rows == columns)
    );
}

#[test]
fn a_core_too_large_to_hold_gets_a_weaker_but_true_bound() {
    let mut random = Random(1);
    let noise = random
        .matrix(1300, 1100, |random| if random.uniform() < 0.02 { random.uniform() } else { 0.0 });
    let (a, extract) =
        (plant(noise, 1.0, false, &mut random), Extract::new().n_features(1).theta([0.02]));
    let (exact, cheap) = (extract.run(&a).unwrap(), extract.run(sparse(&a)).unwrap());
    assert_eq!(supports(&cheap), supports(&exact));
    let (exact, cheap) = (&exact.features[0], &cheap.features[0]);
    assert_eq!((exact.status, cheap.status), (Status::Certified, Status::Bounded));
    assert!(0.8 * exact.objective < cheap.lower_bound && cheap.lower_bound < exact.lower_bound);
}
