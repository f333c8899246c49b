//! A matrix that the solvers can take: in this process, or in chunks on Dask's workers.

use laros::{
    Data, Order,
    backend::{self, Resident, Sides},
};
use laros_io::ImageShape;
use numpy::{PyArray1, PyReadonlyArray1, PyUntypedArray, ndarray::Array2, prelude::*};
use pyo3::{IntoPyObjectExt, exceptions::PyTypeError, prelude::*};

use crate::{
    arrays::Held,
    caller::{self, Caller},
    chunks::Grid,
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
        Ok(self.held()?.transposed(py).into())
    }

    /// Whether the columns are smoother images when read by `rows` or by `columns`.
    fn pixel_order<'py>(
        &self,
        py: Python<'py>,
        height: usize,
        width: usize,
    ) -> PyResult<Bound<'py, PyAny>> {
        let Some(data) = self.data() else { return "rows".into_bound_py_any(py) };
        let pool = caller::pool(Some(1))?;
        let image = py.detach(|| pool.install(|| ImageShape::guess(data, height, width)));
        Ok(pythonize::pythonize(py, &image.order)?)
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
        let (mut values, mut rows, mut columns) = (Vec::new(), Vec::new(), Vec::new());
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
