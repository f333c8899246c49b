//! Numbers that look random, and are the same in every run.

/// A fixed number in (−1, 1) that looks random, for starts that must miss no direction.
pub fn scattered(i: usize, j: usize) -> f64 {
    let mut bits = (i as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ ((j as u64) << 32);
    for _ in 0..2 {
        bits = (bits ^ (bits >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    }
    (bits as i64 | 1) as f64 / 2f64.powi(63)
}
