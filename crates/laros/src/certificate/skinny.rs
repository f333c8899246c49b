//! Products of a tile with sixteen vectors at once, in single precision.
//!
//! A general matrix product would first pack the tile, which for so few vectors costs as much as
//! the arithmetic. Here a row of the thin factor is one register, and the tile is read in place.

use faer::Mat;
use pulp::{Simd, WithSimd};

/// The number of vectors.
pub const COUNT: usize = 16;
/// Registers that hold sums or weights, to keep that many multiplications in flight.
const HELD: usize = 8;

/// One entry of each vector.
pub type Row = [f32; COUNT];

/// `out[j]` ← Σᵢ `w[i, j]`·`x[i]` if `transposed`, and otherwise `out[i]` ← Σⱼ `w[i, j]`·`x[j]`.
pub fn product(w: &Mat<f32>, transposed: bool, x: &[Row]) -> Vec<Row> {
    let mut out = vec![[0.0; COUNT]; if transposed { w.ncols() } else { w.nrows() }];
    pulp::Arch::new().dispatch(Product { w, transposed, x, out: &mut out });
    out
}

struct Product<'a> {
    w: &'a Mat<f32>,
    transposed: bool,
    x: &'a [Row],
    out: &'a mut [Row],
}

impl WithSimd for Product<'_> {
    type Output = ();

    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "constant ranges unroll into registers")]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { w, transposed, x, out } = self;
        let (length, count) = w.shape();
        // Narrower instruction sets take a row in several parts, and so fewer lines at once.
        let parts = COUNT / S::F32_LANES;
        let group = HELD.div_ceil(parts);
        for first in (0..count).step_by(group) {
            // A short last group repeats its last line, with no effect.
            // Filled by a plain loop, so that the lengths are known below and need no checks.
            let mut lines: [&[f32]; HELD] = [&[]; HELD];
            for k in 0..group {
                lines[k] = &w.col_as_slice((first + k).min(count - 1))[..length];
            }
            let mut held = [[simd.splat_f32s(0.0); COUNT]; HELD];
            if transposed {
                for (i, x) in x[..length].iter().enumerate() {
                    let x = S::as_simd_f32s(x).0;
                    for k in 0..group {
                        let w = simd.splat_f32s(lines[k][i]);
                        for part in 0..parts {
                            held[k][part] = simd.mul_add_e_f32s(w, x[part], held[k][part]);
                        }
                    }
                }
                for k in 0..group {
                    if let Some(out) = out.get_mut(first + k) {
                        S::as_mut_simd_f32s(out).0.copy_from_slice(&held[k][..parts]);
                    }
                }
                continue;
            }
            for k in 0..group {
                let x = x[..count].get(first + k).unwrap_or(&[0.0; COUNT]);
                held[k][..parts].copy_from_slice(S::as_simd_f32s(x).0);
            }
            for (i, out) in out[..length].iter_mut().enumerate() {
                let sums = S::as_mut_simd_f32s(out).0;
                let mut row = [simd.splat_f32s(0.0); COUNT];
                row[..parts].copy_from_slice(sums);
                for k in 0..group {
                    let w = simd.splat_f32s(lines[k][i]);
                    for part in 0..parts {
                        row[part] = simd.mul_add_e_f32s(w, held[k][part], row[part]);
                    }
                }
                sums.copy_from_slice(&row[..parts]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::scattered;

    #[test]
    fn wide_and_narrow_registers_give_the_product() {
        let w = Mat::from_fn(21, 21, |i, j| scattered(i, j) as f32);
        let x: Vec<Row> =
            (0..21).map(|i| std::array::from_fn(|k| scattered(k, i + 30) as f32)).collect();
        let matrix = |rows: &[Row]| Mat::from_fn(21, COUNT, |i, k| rows[i][k]);
        for transposed in [false, true] {
            let expected = if transposed { w.transpose() } else { w.as_ref() } * matrix(&x);
            let mut scalar = vec![[0.0; COUNT]; 21];
            pulp::Scalar.vectorize(Product { w: &w, transposed, x: &x, out: &mut scalar });
            for out in [scalar, product(&w, transposed, &x)] {
                assert!((matrix(&out) - &expected).norm_max() < 1e-5);
            }
        }
    }
}
