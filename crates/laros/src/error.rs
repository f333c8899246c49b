//! What can go wrong before or during a computation.

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a computation did not run. A solver that reaches a limit reports a status instead.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The matrix has no rows or no columns.
    #[error("the matrix is empty: {rows} rows × {columns} columns")]
    Empty {
        /// The number of rows.
        rows: usize,
        /// The number of columns.
        columns: usize,
    },
    /// An entry is infinite. A missing entry is written as NaN.
    #[error(
        "the entry in row {row}, column {column} (counted from 0) is infinite; \
         correct it, or mark it as missing with NaN"
    )]
    Infinite {
        /// Its row, from 0.
        row: usize,
        /// Its column, from 0.
        column: usize,
    },
    /// The matrix is inconsistent, or does not suit what was asked of it.
    #[error("{0}")]
    Matrix(String),
    /// A setting is outside its range.
    #[error("{name} {problem}")]
    Setting {
        /// The name of the setting.
        name: &'static str,
        /// What it must be, and what it was.
        problem: String,
    },
    /// Something would not fit in memory.
    #[error(
        "{what} would need {}, and only {} is left of the memory that the machine, \
         the job or ulimit allows",
        size(*.needed),
        size(*.available)
    )]
    TooLarge {
        /// What was to be built.
        what: String,
        /// Its size in bytes.
        needed: u128,
        /// The bytes that the process may still take.
        available: u128,
    },
    /// The observer cancelled the work.
    #[error("interrupted")]
    Interrupted,
    /// Something outside this crate failed, such as a cluster that holds the matrix.
    #[error(transparent)]
    External(Box<dyn std::error::Error + Send + Sync>),
}

/// Returns an [`Error::Setting`] unless `holds`.
pub(crate) fn require(
    holds: bool,
    name: &'static str,
    problem: impl FnOnce() -> String,
) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Setting { name, problem: problem() }) }
}

fn size(bytes: u128) -> String {
    const UNITS: [&str; 6] = ["bytes", "kB", "MB", "GB", "TB", "PB"];
    let power = (bytes.max(1).ilog10() as usize / 3).min(UNITS.len() - 1);
    format!("{:.1} {}", bytes as f64 / 1000f64.powi(power as i32), UNITS[power])
}
