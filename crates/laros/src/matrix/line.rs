//! One row or column, as it is read.

/// The stored entries of one row or column.
pub(super) struct Line<'a> {
    /// Where they are; `None` if the line is dense.
    pub positions: Option<&'a [u32]>,
    pub values: &'a mut [f64],
}

impl Line<'_> {
    /// Each entry with its position.
    pub fn iter(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        let position = |k| self.positions.map_or(k, |positions| positions[k] as usize);
        self.values.iter().enumerate().map(move |(k, &value)| (position(k), value))
    }
}
