//! The libraries' errors as the exceptions that Python users expect.

use std::{fmt::Display, io, path::Path};

use laros_io::result;
pub use laros_table::keywords::keyworded;
use pyo3::{
    exceptions::{PyFileExistsError, PyMemoryError, PyOSError, PyTypeError, PyValueError},
    prelude::*,
};
use serde::de::DeserializeOwned;

pub trait Exception {
    fn exception(self) -> PyErr;
}

pub trait Raise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T, E: Exception> Raise<T> for Result<T, E> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(E::exception)
    }
}

impl Exception for laros::Error {
    fn exception(self) -> PyErr {
        match self {
            Self::TooLarge { .. } => PyMemoryError::new_err(message(&self)),
            _ => PyValueError::new_err(message(&self)),
        }
    }
}

impl Exception for laros_io::Error {
    fn exception(self) -> PyErr {
        match self {
            Self::Io { path, cause, .. } => os_error(&path, &cause),
            _ => PyValueError::new_err(message(&self)),
        }
    }
}

impl Exception for result::Error {
    fn exception(self) -> PyErr {
        match self {
            Self::Io { path, cause, .. } => os_error(&path, &cause),
            Self::Exists { path, .. } => PyFileExistsError::new_err(format!(
                "{} exists already; pass force=True to replace it",
                path.display()
            )),
            Self::Foreign { .. } => PyFileExistsError::new_err(message(&self)),
            Self::Core(error) => error.exception(),
            _ => PyValueError::new_err(message(&self)),
        }
    }
}

impl Exception for postcard::Error {
    fn exception(self) -> PyErr {
        PyValueError::new_err(format!(
            "a message between client and worker is unreadable ({self}); \
             install the same version of laros on both"
        ))
    }
}

/// The libraries name the command's flags, and Python has keywords.
fn message(error: &impl Display) -> String {
    keyworded(&error.to_string())
}

/// Given the number of an error, `OSError` becomes its subclass, such as `FileNotFoundError`.
fn os_error(path: &Path, cause: &io::Error) -> PyErr {
    let Some(number) = cause.raw_os_error().filter(|_| cfg!(unix)) else {
        return io::Error::new(cause.kind(), format!("{}: {cause}", path.display())).into();
    };
    let text = cause.to_string().replace(&format!(" (os error {number})"), "");
    PyOSError::new_err((number, text, path.as_os_str().to_owned()))
}

/// Reads keyword arguments into the struct that has their names. An error names the keyword.
pub fn keywords<T: DeserializeOwned>(keywords: &Bound<PyAny>) -> PyResult<T> {
    let mut reader = pythonize::Depythonizer::from_object(keywords);
    serde_path_to_error::deserialize(&mut reader).map_err(|error| {
        let (py, name) = (keywords.py(), error.path().to_string());
        let cause = PyErr::from(error.into_inner());
        let message =
            format!("{name}: {}", cause.value(py)).replace("unknown variant", "no choice");
        match cause.is_instance_of::<PyTypeError>(py) {
            true => PyTypeError::new_err(message),
            false => PyValueError::new_err(message),
        }
    })
}
