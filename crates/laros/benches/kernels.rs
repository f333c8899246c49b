//! The hot kernels beside what the machine can do: its memory bandwidth, and faer's matrix product.
//!
//! `cargo bench -p laros --bench kernels` prints a Markdown table. All figures are for one thread.

use std::{hint::black_box, time::Instant};

use laros::{
    Data,
    backend::{Entries, Matrix, Operator, Resident, Side, Vector},
    faer::{Accum, Mat, Par, linalg::matmul::matmul, traits::ComplexField},
};

/// The median time of `work`, in seconds, over half a second of runs.
fn time(mut work: impl FnMut()) -> f64 {
    work();
    let (start, mut times) = (Instant::now(), Vec::new());
    while times.len() < 5 || start.elapsed().as_secs_f64() < 0.5 {
        let clock = Instant::now();
        work();
        times.push(clock.elapsed().as_secs_f64());
    }
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

/// Multiplications and additions a second in faer's product of a matrix with `count` vectors.
fn faer_rate<T: ComplexField>(rows: usize, columns: usize, count: usize) -> f64 {
    let (a, x) =
        (Mat::full(rows, columns, T::one_impl()), Mat::full(columns, count, T::one_impl()));
    let mut out = Mat::zeros(rows, count);
    let seconds =
        time(|| matmul(black_box(&mut out), Accum::Replace, &a, &x, T::one_impl(), Par::Seq));
    2.0 * (rows * columns * count) as f64 / seconds
}

fn product(matrix: &Resident, entries: Entries, count: usize) -> f64 {
    let input = Vector::indicator((0..matrix.shape().columns as u32).collect());
    let receive = |_, product: &mut [f64]| _ = black_box(product);
    time(|| matrix.products(Side::Rows, entries, &vec![&input; count], &receive).unwrap())
}

fn report() {
    let entry = |i: usize, j: usize| ((i * 31 + j * 17) % 101) as f64;
    let (small, large) = (Mat::from_fn(560, 1965, entry), Mat::from_fn(4000, 4000, entry));
    let stream = Mat::from_fn(1 << 25, 1, entry);
    let bandwidth = 8.0 * stream.nrows() as f64 / time(|| _ = black_box(stream.sum()));
    let (single, double) = (faer_rate::<f32>(1024, 1024, 1024), faer_rate::<f64>(1024, 1024, 1024));
    println!(
        "One thread reads {:.1} GB/s from memory. faer's product of two square matrices reaches \
         {:.1} GFlop/s in single precision and {:.1} in double.\n",
        bandwidth / 1e9,
        single / 1e9,
        double / 1e9
    );
    println!(
        "| Kernel | GB/s | Of memory's | GFlop/s | Of faer's square product | Of faer's, same shape |"
    );
    println!("| --- | --- | --- | --- | --- | --- |");
    let row =
        |name: &str, seconds: f64, bytes: usize, work: usize, peak: f64, same: Option<f64>| {
            let (speed, rate) = (bytes as f64 / seconds, work as f64 / seconds);
            let same = same.map_or(String::new(), |same| format!("{:.2}", rate / same));
            let (giga, shares) = ([speed, rate].map(|x| x / 1e9), [speed / bandwidth, rate / peak]);
            println!(
                "| {name} | {:.1} | {:.2} | {:.1} | {:.2} | {same} |",
                giga[0], shares[0], giga[1], shares[1]
            );
        };

    for (a, place) in [(&small, "560 × 1965"), (&large, "4000 × 4000")] {
        let (matrix, (rows, columns)) = (Resident::new(Data::from(a)), a.shape());
        let cells = rows * columns;
        for count in [1, 16] {
            let (seconds, same) = (
                product(&matrix, Entries::RoughValues, count),
                faer_rate::<f32>(rows, columns, count),
            );
            row(
                &format!("Search, {place}, {count} at once"),
                seconds,
                4 * cells,
                2 * count * cells,
                single,
                Some(same),
            );
        }
        let (seconds, same) =
            (product(&matrix, Entries::Values, 1), faer_rate::<f64>(rows, columns, 1));
        row(&format!("Exact product, {place}"), seconds, 8 * cells, 2 * cells, double, Some(same));
        let seconds = time(|| _ = black_box(matrix.summary()));
        row(&format!("Summary, {place}"), seconds, 8 * cells, 9 * cells, double, None);
    }

    let stored = 20_000_000;
    let rows: Vec<_> = (0..stored).map(|k| (k % 250 * 20 + k / 250 * 7 % 20) as u32).collect();
    let offsets = (0..=stored).step_by(250).collect();
    let data = Data::sparse(
        5000,
        stored / 250,
        laros::Order::ColumnMajor,
        offsets,
        rows,
        vec![1f32; stored],
    );
    let matrix = Resident::new(data.unwrap());
    // Across the stored lines an entry takes six bytes, and each eight vectors a pass.
    for count in [1, 8] {
        let seconds = product(&matrix, Entries::RoughValues, count);
        let name = format!("Search, 20 million sparse entries, {count} at once");
        row(&name, seconds, 6 * stored, 2 * count * stored, single, None);
    }
}

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(report);
}
