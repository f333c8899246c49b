//! Rows and columns as two values of one type, so that code for both is written once.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

/// Rows or columns. A *line* is one of either.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Side {
    /// The rows.
    Rows,
    /// The columns.
    Columns,
}

impl Side {
    /// Rows, then columns.
    pub const BOTH: [Self; 2] = [Self::Rows, Self::Columns];

    /// Columns for rows, and rows for columns.
    pub fn other(self) -> Self {
        match self {
            Self::Rows => Self::Columns,
            Self::Columns => Self::Rows,
        }
    }
}

/// One value for the rows and one for the columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sides<T> {
    /// The value for the rows.
    pub rows: T,
    /// The value for the columns.
    pub columns: T,
}

/// The rows and columns of a block, none of them twice.
pub type Support = Sides<Vec<u32>>;

impl<T> Sides<T> {
    /// Calls `value` for the rows, then for the columns.
    pub fn from_fn(mut value: impl FnMut(Side) -> T) -> Self {
        Self { rows: value(Side::Rows), columns: value(Side::Columns) }
    }

    /// Puts `this` on `side` and `that` on the other.
    pub fn with(side: Side, this: T, that: T) -> Self {
        match side {
            Side::Rows => Self { rows: this, columns: that },
            Side::Columns => Self { rows: that, columns: this },
        }
    }

    /// Applies `f` to both values.
    pub fn map<U>(&self, mut f: impl FnMut(&T) -> U) -> Sides<U> {
        Sides::from_fn(|side| f(&self[side]))
    }

    /// Exchanges rows and columns.
    pub fn transposed(self) -> Self {
        Self::with(Side::Columns, self.rows, self.columns)
    }
}

impl Sides<usize> {
    /// Rows times columns.
    pub fn cells(self) -> usize {
        self.rows.saturating_mul(self.columns)
    }

    /// The side with fewer lines; rows if they are equal.
    pub fn shorter(self) -> Side {
        if self.rows <= self.columns { Side::Rows } else { Side::Columns }
    }
}

impl<T> Index<Side> for Sides<T> {
    type Output = T;

    fn index(&self, side: Side) -> &T {
        match side {
            Side::Rows => &self.rows,
            Side::Columns => &self.columns,
        }
    }
}

impl<T> IndexMut<Side> for Sides<T> {
    fn index_mut(&mut self, side: Side) -> &mut T {
        match side {
            Side::Rows => &mut self.rows,
            Side::Columns => &mut self.columns,
        }
    }
}
