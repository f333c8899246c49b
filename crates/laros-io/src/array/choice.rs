//! Picks the matrix in a file that holds several named arrays.

use crate::error::{Result, refuse};
use crate::wording::{dimensions, list};

/// A numeric array that could be read; `handle` is whatever its reader needs to do so.
pub struct Candidate<H> {
    pub name: String,
    pub shape: Vec<usize>,
    /// Whether the array lies inside a struct or a cell array.
    pub nested: bool,
    pub handle: H,
}

impl<H> Candidate<H> {
    /// Whether it has entries, and two sides or more that are longer than one.
    pub fn is_matrix(&self) -> bool {
        matches!(self.precedence(), (true, 2, _))
    }

    /// Matrices go before vectors and vectors before scalars; then the top level goes first.
    fn precedence(&self) -> (bool, usize, bool) {
        let long_sides = self.shape.iter().filter(|&&side| side > 1).count();
        (!self.shape.contains(&0), long_sides.min(2), !self.nested)
    }
}

/// Returns the `wanted` array, or else the only one that is most like a matrix.
pub fn choose<H>(mut candidates: Vec<Candidate<H>>, wanted: Option<&str>) -> Result<Candidate<H>> {
    let listed = |candidates: &[Candidate<H>]| {
        list(
            candidates
                .iter()
                .map(|it| format!("{} ({})", it.name.escape_debug(), dimensions(&it.shape))),
        )
    };
    let Some(best) = candidates.iter().map(Candidate::precedence).max() else {
        refuse!("the file holds no array of numbers");
    };
    if let Some(wanted) = wanted {
        let name = wanted.trim_start_matches('/');
        return match candidates.iter().position(|candidate| candidate.name == name) {
            Some(at) => Ok(candidates.swap_remove(at)),
            None => refuse!(
                "no array of numbers is named {wanted:?}; there are {}",
                listed(&candidates)
            ),
        };
    }
    candidates.retain(|candidate| candidate.precedence() == best);
    if candidates.len() > 1 {
        refuse!("there are several matrices: {}; choose one with --variable", listed(&candidates));
    }
    Ok(candidates.remove(0))
}
