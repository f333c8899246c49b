//! NumPy's memory as [`Data`], without a copy. All the unsafe code of the package is here.
//!
//! The views must outlive the call that made them, because work that Ctrl-C has abandoned may
//! still be reading. So each is kept beside a reference to its array, and is only lent out for as
//! long as that reference lives. As with any NumPy routine that releases the interpreter's lock,
//! other threads must not write to the array meanwhile.
#![allow(unsafe_code)]

use laros::{Data, Order, faer::MatRef};
use numpy::{PyArray1, PyArray2, PyUntypedArray, prelude::*};
use pyo3::{
    exceptions::{PyTypeError, PyValueError},
    prelude::*,
};

use crate::errors::Raise;

/// A matrix in this process, with the arrays that it points into.
pub struct Held {
    data: Data<'static>,
    owners: Vec<Py<PyAny>>,
}

/// Evaluates `$body` with `$array` cast to its own number type.
macro_rules! by_number_type {
    ($array:ident: $kind:ident => $body:expr) => {
        by_number_type!($array, $kind, $body, f64 f32 u8 i8 u16 i16 u32 i32 u64 i64)
    };
    ($array:ident, $kind:ident, $body:expr, $($type:ty)*) => {
        $(if let Ok($array) = $array.cast::<$kind<$type>>() { $body } else)* {
            return Err(PyTypeError::new_err(format!("cannot read {} in place", $array.dtype())));
        }
    };
}

impl Held {
    pub fn owned(data: Data<'static>) -> Self {
        Self { data, owners: Vec::new() }
    }

    /// A two-dimensional array at any strides.
    pub fn dense(array: &Bound<PyUntypedArray>) -> PyResult<Self> {
        // SAFETY: the array is among the owners.
        let data = by_number_type!(array: PyArray2 => unsafe { view(array) }?.into());
        Ok(Self { data, owners: vec![array.clone().into_any().unbind()] })
    }

    /// The three arrays of a CSR or CSC matrix.
    pub fn sparse(
        (rows, columns): (usize, usize),
        order: Order,
        offsets: Vec<usize>,
        indices: &Bound<PyArray1<u32>>,
        values: &Bound<PyUntypedArray>,
    ) -> PyResult<Self> {
        let owners = vec![indices.clone().into_any().unbind(), values.clone().into_any().unbind()];
        let py = values.py();
        let data = by_number_type!(values: PyArray1 => {
            // SAFETY: both arrays are among the owners.
            let (indices, values) = unsafe { (slice(indices)?, slice(values)?) };
            py.detach(|| Data::sparse(rows, columns, order, offsets, indices, values))
        });
        Ok(Self { data: data.or_raise()?, owners })
    }

    pub fn data(&self) -> &Data<'_> {
        &self.data
    }

    /// The matrix for work that must end while `self` lives, or else in [`sharing`](Self::sharing).
    pub fn lend(&self) -> Data<'static> {
        self.data.clone()
    }

    /// A matrix that may point into the same arrays as this one.
    pub fn sharing(&self, py: Python, data: Data<'static>) -> Self {
        Self { data, owners: self.owners.iter().map(|owner| owner.clone_ref(py)).collect() }
    }
}

/// # Safety
///
/// The array must be kept alive for as long as the view is in use.
unsafe fn view<T: numpy::Element>(array: &Bound<PyArray2<T>>) -> PyResult<MatRef<'static, T>> {
    let (shape, bytes, size) = (array.shape(), array.strides(), size_of::<T>() as isize);
    if !array.is_aligned() || (0..2).any(|axis| shape[axis] > 1 && bytes[axis] % size != 0) {
        return Err(PyValueError::new_err("cannot read a misaligned array in place"));
    }
    let (first, down, across) = (array.data(), bytes[0] / size, bytes[1] / size);
    // SAFETY: NumPy has an entry at each index of this shape and these strides, aligned as checked.
    Ok(unsafe { MatRef::from_raw_parts(first, shape[0], shape[1], down, across) })
}

/// # Safety
///
/// The array must be kept alive for as long as the slice is in use.
unsafe fn slice<T: numpy::Element>(array: &Bound<PyArray1<T>>) -> PyResult<&'static [T]> {
    // SAFETY: `as_slice` checks that the entries are contiguous and aligned.
    Ok(unsafe { &*std::ptr::from_ref(array.as_slice()?) })
}
