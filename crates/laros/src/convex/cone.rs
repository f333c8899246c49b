//! The cones of the general problem.

use crate::simd;

/// A cone of the given dimension. A list of them is their product.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cone {
    /// Every entry is zero: equations.
    Zero(usize),
    /// No entry is negative: inequalities.
    Nonnegative(usize),
    /// The first entry is at least the length of the rest.
    SecondOrder(usize),
}

impl Cone {
    pub(super) fn dimension(self) -> usize {
        match self {
            Self::Zero(size) | Self::Nonnegative(size) | Self::SecondOrder(size) => size,
        }
    }
}

/// Projects `z` on the dual of the product of `cones`.
pub fn project_on_dual(cones: &[Cone], mut z: &mut [f64]) {
    for &cone in cones {
        let part = z.split_off_mut(..cone.dimension()).expect("the dimensions were checked");
        // The dual of {0} is the whole space, and the other two are their own duals.
        match (cone, part) {
            (Cone::Nonnegative(_), part) => simd::map(part, |z| simd::larger(0.0, z)),
            (Cone::SecondOrder(_), [height, rest @ ..]) => {
                let length = simd::norm(rest);
                if length > *height {
                    *height = ((*height + length) / 2.0).max(0.0);
                    let factor = if length > 0.0 { *height / length } else { 0.0 };
                    simd::map(rest, move |z| z * factor);
                }
            }
            _ => {}
        }
    }
}
