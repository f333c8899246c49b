//! A matrix that the solvers can take: in this process, or in chunks on Dask's workers.

use laros::{
    Data, Order,
    backend::{self, Resident, Sides},
};
use numpy::{PyArray1, PyReadonlyArray1, PyUntypedArray, ndarray::Array2, prelude::*};
use pyo3::{IntoPyObjectExt, exceptions::PyTypeError, prelude::*};

use crate::{
    arrays::Held,
    caller::Caller,
    chunks::{self, Grid},
    errors::Raise,
};

#[pyclass(frozen, module = "laros._core")]
pub struct Matrix(Place);

enum Place {
    Here(Held),
    Workers(Grid),
}

#[pymethods]
impl Matrix {
    #[staticmethod]
    fn dense(array: &Bound<PyUntypedArray>) -> PyResult<Self> {
        Held::dense(array).map(Self::from)
    }

    #[staticmethod]
    fn sparse(
        shape: (usize, usize),
        by_rows: bool,
        offsets: PyReadonlyArray1<usize>,
        indices: &Bound<PyArray1<u32>>,
        values: &Bound<PyUntypedArray>,
    ) -> PyResult<Self> {
        let order = if by_rows { Order::RowMajor } else { Order::ColumnMajor };
        Held::sparse(shape, order, offsets.as_array().to_vec(), indices, values).map(Self::from)
    }

    #[staticmethod]
    fn chunked(
        heights: Vec<usize>,
        widths: Vec<usize>,
        gather_limit: usize,
        run: Py<PyAny>,
    ) -> PyResult<Self> {
        let lengths = Sides { rows: heights, columns: widths };
        Ok(Self(Place::Workers(Grid::new(&lengths, gather_limit, run)?)))
    }

    #[getter]
    pub fn shape(&self) -> (usize, usize) {
        match &self.0 {
            Place::Here(held) => held.data().shape(),
            Place::Workers(grid) => (grid.shape().rows, grid.shape().columns),
        }
    }

    fn transposed(&self, py: Python) -> PyResult<Self> {
        let held = self.held()?;
        Ok(held.sharing(py, held.lend().transposed()).into())
    }

    /// A copy of the entries: an array, or for a sparse matrix `(values, (rows, columns))`.
    fn entries<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let data = self.held()?.data();
        let (height, width) = data.shape();
        if !data.is_sparse() {
            laros::check_memory("the matrix as float64", 8 * (height * width) as u128)
                .or_raise()?;
            let mut array = Array2::zeros((height, width));
            py.detach(|| data.for_each_entry(|row, column, value| array[(row, column)] = value));
            return array.into_pyarray(py).into_bound_py_any(py);
        }
        let mut count = 0;
        py.detach(|| data.for_each_entry(|_, _, _| count += 1));
        // SciPy compresses these into a further copy.
        laros::check_memory("the matrix as float64", 28 * count as u128).or_raise()?;
        let mut values = Vec::with_capacity(count);
        let mut rows = Vec::with_capacity(count);
        let mut columns = Vec::with_capacity(count);
        py.detach(|| {
            data.for_each_entry(|row, column, value| {
                values.push(value);
                rows.push(row as u32);
                columns.push(column as u32);
            });
        });
        let places = (rows.into_pyarray(py), columns.into_pyarray(py));
        (values.into_pyarray(py), places).into_bound_py_any(py)
    }
}

/// One chunk's answer to a question of the solvers.
#[pyfunction]
pub fn answer(
    py: Python,
    chunk: &Matrix,
    question: &[u8],
    rows: &[u8],
    columns: &[u8],
) -> PyResult<Vec<u8>> {
    chunks::answer(py, chunk.held()?.data(), question, rows, columns)
}

impl Matrix {
    /// The entries, unless they are on the workers.
    pub fn data(&self) -> Option<&Data<'_>> {
        self.held().ok().map(Held::data)
    }

    pub fn held(&self) -> PyResult<&Held> {
        match &self.0 {
            Place::Here(held) => Ok(held),
            Place::Workers(_) => Err(PyTypeError::new_err("the matrix is not in this process")),
        }
    }

    /// What the solvers work on. Chunks are reached through `caller`.
    pub fn backend<'a>(&'a self, caller: &'a Caller) -> Box<dyn backend::Matrix + 'a> {
        match &self.0 {
            Place::Here(held) => Box::new(Resident::new(held.data().clone())),
            Place::Workers(grid) => Box::new(grid.through(caller)),
        }
    }
}

impl From<Held> for Matrix {
    fn from(held: Held) -> Self {
        Self(Place::Here(held))
    }
}
