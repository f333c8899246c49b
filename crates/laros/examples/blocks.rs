//! Finds two blocks under a little noise: `cargo run --release -p laros --example blocks`.

use laros::{Extract, faer::Mat};

fn main() -> Result<(), laros::Error> {
    let level = |i, j| match (i, j) {
        (0..20, 0..12) => 3.0,
        (30..45, 8..30) => -2.0,
        _ => 0.0,
    };
    let noise = |i: usize, j: usize| (((i * 40 + j) as f64).powi(2)).sin();
    let matrix = Mat::from_fn(60, 40, |i, j| level(i, j) + 0.5 * noise(i, j));

    for feature in Extract::new().run(&matrix)?.features {
        println!("{}: rows {:?}, columns {:?}", feature.status, feature.rows, feature.columns);
    }
    Ok(())
}
