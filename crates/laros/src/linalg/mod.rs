//! Dense linear algebra on top of faer, with results that do not depend on the number of threads.

mod views;

pub use self::views::{column_chunks_mut, lines_as_columns, lines_as_columns_mut};
