//! Entries in single precision.

/// Dropping negligible entries with the missing ones avoids slow subnormals.
#[inline(always)]
pub fn narrowed(a: f64) -> f32 {
    if a.abs() > 1e-18 { a as f32 } else { 0.0 }
}
