//! Preparing a matrix, and applying a result to other columns.

mod common;

use common::{Random, assert_close, plant, sparse};
use laros::{
    Data, Extract, Negative, Removal, Step,
    faer::{Mat, mat},
};

fn prepared(data: Data, steps: &[Step]) -> Vec<f64> {
    let (rows, columns) = data.shape();
    let found = Extract::new().prepare(steps.iter().copied()).run(&data).unwrap();
    let block =
        found.prepared(data).unwrap().block(&Vec::from_iter(0..rows), &Vec::from_iter(0..columns));
    block
        .row_iter()
        .flat_map(|row| row.iter().map(|x| if x.is_nan() { -99.0 } else { *x }))
        .collect()
}

#[test]
fn each_step_does_what_it_says_to_dense_and_sparse_data() {
    let a = mat![[0.0, 1.0, 3.0], [0.1, 0.1, 0.1], [f64::NAN, -0.5, 1.5]];
    let (deviation, log) = ((14.0f64 / 9.0).sqrt(), 1.1f64.log2());
    let cases = [
        (&[Step::Log][..], [0.0, 1.0, 2.0, log, log, log, -99.0, -1.0, 2.5f64.log2()]),
        (&[Step::Positive], [0.0, 1.0, 3.0, 0.1, 0.1, 0.1, -99.0, 0.0, 1.5]),
        (&[Step::Binary], [0.0, 1.0, 1.0, 1.0, 1.0, 1.0, -99.0, 0.0, 1.0]),
        (
            &[Step::ScaleRows],
            [0.0, 1.0 / deviation, 3.0 / deviation, 0.1, 0.1, 0.1, -99.0, -0.5, 1.5],
        ),
        (&[Step::CenterRows, Step::Binary], [0.0, 0.0, 1.0, 0.0, 0.0, 0.0, -99.0, 0.0, 1.0]),
    ];
    for (steps, expected) in cases {
        assert_close(&prepared(Data::from(&a), steps), &expected, 1e-15);
        assert_close(&prepared(sparse(&a), steps), &expected, 1e-15);
    }
}

#[test]
fn tfidf_weighs_rare_rows_up_and_gives_unit_columns() {
    let (a, rare) = (mat![[1.0, 2.0, 0.0], [3.0, 0.0, 0.0]], 1.0 + 2f64.ln());
    let common = 1.0 + (4.0f64 / 3.0).ln();
    let length = common.hypot(3.0 * rare);
    let expected = [common / length, 1.0, 0.0, 3.0 * rare / length, 0.0, 0.0];
    assert_close(&prepared(sparse(&a), &[Step::Tfidf]), &expected, 1e-15);
}

#[test]
fn log_refuses_entries_that_it_would_turn_into_nan() {
    let error = Extract::new().prepare([Step::Log]).run(&mat![[1.0, -2.0]]).unwrap_err();
    assert!(error.to_string().contains("the smallest is -2"), "{error}");
}

#[test]
fn the_negative_is_taken_from_the_largest_entry_even_below_zero() {
    let found = Extract::new()
        .negative(Negative::FromLargest)
        .run(&mat![[-9.0, -2.0], [f64::NAN, -2.0]])
        .unwrap();
    assert_eq!((found.negative, &found.features[0].u), (Some(-2.0), &vec![7.0]));
}

#[test]
fn applying_to_the_original_in_any_row_order_gives_back_columns_and_v() {
    let mut random = Random(2);
    let mut a = plant(random.matrix(90, 60, |random| random.poisson(1.0)), 9.0, false, &mut random);
    (0..40).for_each(|k| a[(k * 7 % 90, k * 11 % 60)] = f64::NAN);
    let order = random.permutation(91);
    // With one row more, which would fail the logarithm if it were not ignored.
    let mut shuffled = Mat::full(91, 60, -5.0);
    (0..90).for_each(|i| shuffled.row_mut(order[i]).copy_from(a.row(i)));
    let matches: Vec<_> = order[..90].iter().copied().map(Some).collect();

    for steps in [&[][..], &[Step::Log, Step::CenterRows, Step::ScaleRows], &[Step::Tfidf]] {
        for (remove, negative) in [
            (Removal::Zero, Negative::No),
            (Removal::Subtract, Negative::No),
            (Removal::Subtract, Negative::FromLargest),
        ] {
            let extract =
                Extract::new().n_features(4).theta([0.08]).remove(remove).negative(negative);
            let found = extract.prepare(steps.iter().copied()).run(&a).unwrap();
            assert_eq!(found.features.len(), 4);
            for occurrences in
                [found.apply(&a).unwrap(), found.apply_matched(&shuffled, &matches).unwrap()]
            {
                for (occurrence, feature) in occurrences.iter().zip(&found.features) {
                    assert_eq!(occurrence.columns, feature.columns);
                    assert_close(&occurrence.v, &feature.v, 1e-10);
                }
            }
        }
    }
}

#[test]
fn missing_cells_and_absent_rows_do_not_lose_a_feature() {
    // At this θ a column needs 94 % of the block's level.
    let a = Mat::from_fn(30, 20, |i, j| f64::from(i < 20 && j < 12));
    let found = Extract::new().theta([1.0]).run(&a).unwrap();
    let holed =
        Mat::from_fn(30, 20, |i, j| if i < 3 || j == 0 && i < 15 { f64::NAN } else { a[(i, j)] });
    assert_eq!(found.apply(&holed).unwrap()[0].columns, Vec::from_iter(1..12));
    let rows: Vec<_> = (0..30usize).map(|i| i.checked_sub(4)).collect();
    assert_close(&found.apply_matched(a.subrows(4, 26), &rows).unwrap()[0].v, &[1.0; 12], 1e-14);
}
