//! Which columns hold a feature of a residual, and how strongly.
//!
//! Members are those that the search's own half-step admits. A member's significance is its weight
//! on u, measured from the columns outside the feature and not from the mean. As rows are centred,
//! those lie at −v̄, the feature's *level*.

use crate::{
    Feature, Occurrence,
    error::Result,
    matrix::{Operator, Precision, Residual, Side, Signs, Vector},
    rule::fit::{holders, observed_energy, quotient},
};

/// The columns of `residual` that hold `feature`. `direction` and `u` are the feature's, on its rows.
///
/// A group whose level is not `known` is measured from its own columns outside the feature.
pub fn locate_in_residual(
    residual: &Residual,
    feature: &Feature,
    [direction, u]: [&Vector; 2],
    known: &[Option<f64>],
    excused: bool,
) -> Result<Occurrence> {
    let u = u.map(|u| u * residual.base.scale);
    let matrix: &dyn Operator = residual;
    let products = matrix.times_each(Side::Columns, Precision::Exact, &[direction, &u])?;
    let base = &*residual.base;
    let members = holders(base, Signs::Nonnegative, feature, direction, &products[0], excused)?;
    let v = significances(residual, &u, &products[1], members, known)?;
    Ok(Occurrence { columns: v.iter().map(|(column, _)| column).collect(), v: v.values })
}

/// v on the `members`, given the `sums` Rᵀu.
pub fn significances(
    residual: &Residual,
    u: &Vector,
    sums: &[f64],
    members: Vec<u32>,
    known: &[Option<f64>],
) -> Result<Vector> {
    let energies = observed_energy(&residual.base, Side::Columns, u, &members)?;
    let mut v = Vector::picked(sums, &members);
    v.values.iter_mut().zip(energies).for_each(|(v, energy)| *v = quotient(*v, energy));
    let is_member = Vector::indicator(members);
    let mut raised = vec![0.0; sums.len()];
    for (k, group) in residual.groups().enumerate() {
        let outside = group.len() as f64 - is_member.dot(group);
        let level = known.get(k).copied().flatten().unwrap_or(quotient(v.dot(group), outside));
        group.add_to(&mut raised, level);
    }
    Ok(v.iter().map(|(column, v)| (column as u32, v + raised[column])).collect())
}

/// The mean of `v` in each group of `residual`.
pub fn levels(residual: &Residual, v: &Vector) -> Vec<f64> {
    residual.groups().map(|group| quotient(v.dot(group), group.len() as f64)).collect()
}
