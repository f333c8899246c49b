//! Products of a tile with sixteen vectors at once, in single precision.
//!
//! A general matrix product would first pack the tile, which for so few vectors costs as much as
//! the arithmetic. Here a row of the thin factor is one register, and the tile is read in place.

use faer::Mat;
use pulp::{Simd, WithSimd};

/// The number of vectors.
pub const COUNT: usize = 16;
/// Lines that are taken together, to keep that many sums in flight.
const GROUP: usize = 8;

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
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { w, transposed, x, out } = self;
        let (length, count, zero) = (w.nrows(), w.ncols(), simd.splat_f32s(0.0));
        // Narrower instruction sets take a row in several parts.
        for part in 0..COUNT / S::F32_LANES {
            for first in (0..count).step_by(GROUP) {
                // A short last group repeats its last line, with no effect.
                let lines: [&[f32]; GROUP] =
                    std::array::from_fn(|k| &w.col_as_slice((first + k).min(count - 1))[..length]);
                let mut held = [zero; GROUP];
                if transposed {
                    for (i, x) in x[..length].iter().enumerate() {
                        let x = S::as_simd_f32s(x).0[part];
                        for k in 0..GROUP {
                            held[k] = simd.mul_add_e_f32s(simd.splat_f32s(lines[k][i]), x, held[k]);
                        }
                    }
                    for (out, sum) in out[first..].iter_mut().zip(held) {
                        S::as_mut_simd_f32s(out).0[part] = sum;
                    }
                    continue;
                }
                for (held, x) in held.iter_mut().zip(&x[first..count]) {
                    *held = S::as_simd_f32s(x).0[part];
                }
                for (i, out) in out[..length].iter_mut().enumerate() {
                    let sum = &mut S::as_mut_simd_f32s(out).0[part];
                    for k in 0..GROUP {
                        *sum = simd.mul_add_e_f32s(simd.splat_f32s(lines[k][i]), held[k], *sum);
                    }
                }
            }
        }
    }
}
