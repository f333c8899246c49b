//! The constraint of the general problem.

use faer::{MatMut, MatRef};

use super::cone::Cone;
use crate::error::{Result, require};

/// A linear map 𝒜 from pairs of matrices to vectors, with its adjoint.
pub trait LinearMap: Sync {
    /// The number of rows and the number of columns of each matrix.
    fn shape(&self) -> (usize, usize);

    /// Overwrites `out` with 𝒜(`x1`, `x2`).
    fn apply(&self, x1: MatRef<f64>, x2: MatRef<f64>, out: &mut [f64]);

    /// Overwrites `x1` and `x2` with 𝒜*(`z`), for which ⟨𝒜*z, X⟩ = ⟨z, 𝒜X⟩.
    fn adjoint(&self, z: &[f64], x1: MatMut<f64>, x2: MatMut<f64>);
}

/// The constraint 𝒜(X₁, X₂) − b ∈ Q.
#[derive(Clone, Copy)]
pub struct Constraint<'a> {
    pub(super) map: &'a dyn LinearMap,
    pub(super) b: &'a [f64],
    pub(super) cones: &'a [Cone],
}

impl<'a> Constraint<'a> {
    /// Fails unless `b` is finite and the dimensions of the `cones` add up to its length.
    pub fn new(map: &'a dyn LinearMap, b: &'a [f64], cones: &'a [Cone]) -> Result<Self> {
        let dimension =
            cones.iter().fold(0, |sum: usize, cone| sum.saturating_add(cone.dimension()));
        require(dimension == b.len(), "cones", || {
            format!("have {dimension} dimensions in all, but b has {}", b.len())
        })?;
        require(b.iter().all(|b| b.is_finite()), "b", || "must be finite".into())?;
        let (rows, columns) = map.shape();
        if rows == 0 || columns == 0 {
            return Err(crate::Error::Empty { rows, columns });
        }
        Ok(Self { map, b, cones })
    }
}
