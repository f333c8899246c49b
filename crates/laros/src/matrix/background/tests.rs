//! A sparse matrix with a background answers every question as its dense copy does.

use faer::Mat;

use crate::matrix::{Data, Edit, Entries, Matrix, Resident, Side, Sides, Vector};

const SHAPE: Sides<usize> = Sides { rows: 900, columns: 1200 };

fn wave(k: usize) -> f64 {
    (k as f64 * 0.7).sin()
}

/// Row 0 is full and far from zero, row 1 is empty, and some cells are missing.
fn cell(i: usize, j: usize) -> f64 {
    match (i, (i * 7 + j * j) % 41) {
        (0, _) => 1e6 + wave(j),
        (1, _) | (_, 3..) => 0.0,
        (_, 2) if j.is_multiple_of(50) => f64::NAN,
        _ => 2.0 + wave(i + j),
    }
}

fn block(every: Sides<usize>) -> Sides<Vec<u32>> {
    Sides::from_fn(|side| (0..SHAPE[side] as u32).step_by(every[side]).collect())
}

fn zero(rows: usize, columns: usize) -> Edit {
    Edit::Zero(block(Sides { rows, columns }))
}

fn subtract(rows: usize, columns: usize) -> Edit {
    let factors = block(Sides { rows, columns }).map(|lines| Vector::indicator(lines.clone()));
    Edit::Subtract { factors, clip: false, floor: 0.0 }
}

fn centre() -> Edit {
    Edit::ShiftLines(
        Side::Rows,
        (0..SHAPE.rows).map(|i| [wave(i), 1e6][usize::from(i == 0)]).collect(),
    )
}

fn assert_close(found: &[f64], expected: &[f64], share: f64) {
    let allowed = share * expected.iter().fold(1.0, |most: f64, x| most.max(x.abs()));
    assert_eq!(found.len(), expected.len());
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= allowed));
}

/// Returns whether the sparse matrix was left unfilled.
fn agrees_after(edits: &[Edit]) -> bool {
    let whole = Mat::from_fn(SHAPE.rows, SHAPE.columns, cell);
    let dense = Resident::new(Data::from(&whole));
    let sparse = Resident::new(dense.compacted_data(Entries::Values).unwrap());
    let mut both = [sparse.fork(), dense.fork()];
    for matrix in &mut both {
        for edit in edits {
            // The shadow is made first, so that it has to follow the edit.
            matrix.sums(Side::Rows, Entries::RoughValues).unwrap();
            matrix.edit(edit.clone()).unwrap();
        }
    }

    let lines = block(Sides { rows: 1, columns: 5 });
    assert_eq!(both[0].gather(&lines).unwrap(), both[1].gather(&lines).unwrap());
    let [found, expected] = both.each_ref().map(|matrix| matrix.summary().unwrap());
    assert_eq!((found.floor, found.ceiling), (expected.floor, expected.ceiling));
    assert_eq!((found.missing, &found.peaks.rows), (expected.missing, &expected.peaks.rows));
    assert!(found.peaks.columns.iter().zip(&expected.peaks.columns).all(|(a, b)| a >= b));
    assert_close(&[found.sum], &[expected.sum], 1e-9);
    let [levels, dense_levels] = both.each_ref().map(|matrix| {
        let histogram = matrix.histogram(expected.peak()).unwrap();
        histogram.levels().flat_map(<[f64; 2]>::from).collect::<Vec<_>>()
    });
    assert_close(&levels, &dense_levels, 1e-9);

    for side in Side::BOTH {
        assert_close(&found.energies[side], &expected.energies[side], 1e-12);
        let weights = (0..SHAPE[side.other()] as u32).step_by(3);
        let x: Vector = weights.map(|k| (k, 1.5 + wave(k as usize))).collect();
        let exact = [Entries::Values, Entries::Squares, Entries::Nonzero, Entries::Missing];
        let rough = [Entries::RoughValues, Entries::RoughSquares];
        for entries in
            exact.into_iter().chain(rough).chain([Entries::Excess(0.5), Entries::UpperExcess(0.5)])
        {
            let [a, b] = both.each_ref().map(|matrix| matrix.product(side, entries, &x).unwrap());
            assert_close(&a, &b, if rough.contains(&entries) { 1e-4 } else { 1e-11 });
            if matches!(entries, Entries::Excess(_) | Entries::UpperExcess(_)) {
                assert!(a.iter().zip(&b).all(|(a, b)| *a >= b * (1.0 - 1e-12)));
            }
        }
    }
    found.stored < SHAPE.cells() / 4
}

#[test]
fn steps_and_removals_leave_it_sparse() {
    let scale = Edit::ScaleLines(Side::Rows, (0..SHAPE.rows).map(wave).collect());
    assert!(agrees_after(&[centre(), scale, zero(2, 3), zero(3, 1), zero(1, 7), Edit::Scale(0.5)]));
    assert!(agrees_after(&[Edit::Log, Edit::Reflect(30.0), zero(1, 2), zero(5, 3)]));
    assert!(agrees_after(&[centre(), subtract(9, 10), subtract(6, 15)]));
    assert!(agrees_after(&[centre(), Edit::Positive, Edit::Binary, centre(), Edit::Reflect(2.0)]));
}

#[test]
fn what_makes_the_empty_cells_of_a_row_differ_fills_it() {
    let scale = Edit::ScaleLines(Side::Columns, (0..SHAPE.columns).map(wave).collect());
    assert!(!agrees_after(&[centre(), zero(2, 3), scale]));
    assert!(!agrees_after(&[centre(), zero(2, 3), Edit::Reflect(1.0)]));
    assert!(!agrees_after(&[centre(), subtract(9, 10), subtract(1, 2)]));
    assert!(!agrees_after(&[centre(), Edit::Scale(1e-120)]));
}
