//! `laros._core`, the compiled half of the Python package in `python/laros`.
//!
//! That half turns whatever a user has into plain arrays and settings. This one borrows the arrays,
//! runs the library without the interpreter's lock, and hands results back in the JSON of the
//! result file, so that Python and the command cannot disagree about a field.

mod arrays;
mod caller;
mod chunks;
mod errors;
mod files;
mod known;
mod matrix;
mod record;
mod solvers;
mod tables;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use crate::{
        chunks::join,
        files::{command, read, write},
        known::Known,
        matrix::{Matrix, answer},
        record::Record,
        solvers::{Proof, check_solution, extract, setting_names, solve},
        tables::{arrange, pivot},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    const MOST_ANNOTATIONS: usize = laros_table::arrange::MOST_ANNOTATIONS;

    #[pymodule_export]
    const FORMAT: u64 = laros_io::result::FORMAT;
}
