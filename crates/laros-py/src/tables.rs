//! Tables between Rust and Python, and the path that data in memory shares with every file.

use laros::{Data, Order};
use laros_io::{Annotation, Axis, ImageShape, ReadOptions, Table, Values};
use laros_table::arrange::{choose, orient, shape_in_words};
use numpy::{PyReadonlyArray1, prelude::*};
use pyo3::{
    IntoPyObjectExt,
    prelude::*,
    types::{PyDict, PyList},
};
use serde::Deserialize;

use crate::{
    arrays::Held,
    caller,
    errors::{Raise, keyworded, keywords},
    matrix::Matrix,
};

/// What Python knows about a matrix.
#[derive(Deserialize)]
struct Known {
    shape: (usize, usize),
    row_labels: Option<Vec<String>>,
    column_labels: Option<Vec<String>>,
    image: Option<ImageShape>,
}

/// Chooses, transposes and marks images. Returns the new matrix, the fields of its table, and the
/// rows and columns that were kept. A matrix that is not in this process is Python's to cut.
#[pyfunction]
pub fn arrange<'py>(
    py: Python<'py>,
    matrix: Option<&Matrix>,
    known: &Bound<PyAny>,
    options: &Bound<PyAny>,
) -> PyResult<(Option<Matrix>, Bound<'py, PyDict>)> {
    let Known { shape: (height, width), row_labels, column_labels, image } = keywords(known)?;
    let options = laros_io::with_lists_read(&keywords(options)?).or_raise()?;
    let work = |data| {
        let mut table = Table::new(data, Axis::new(row_labels), Axis::new(column_labels));
        table.image = image;
        let kept = choose(&mut table, &options)?;
        orient(&mut table, false, &options)?;
        table.description = shape_in_words(&table.data);
        Ok::<_, laros::Error>((table, kept))
    };
    let held = matrix.and_then(|matrix| matrix.held().ok());
    let data = match held {
        Some(held) => held.lend(),
        None => zeros(height, width).or_raise()?,
    };
    let pool = caller::pool(Some(1))?;
    let (mut table, kept) = py.detach(|| pool.install(|| work(data))).or_raise()?;
    if held.is_none() {
        table.row_annotations.clear();
        table.column_annotations.clear();
    }
    let (data, fields) = split(py, table)?;
    fields.set_item("kept", kept)?;
    Ok((held.map(|held| held.sharing(py, data).into()), fields))
}

fn zeros(height: usize, width: usize) -> Result<Data<'static>, laros::Error> {
    let offsets = vec![0; height.min(width) + 1];
    let order = if height < width { Order::RowMajor } else { Order::ColumnMajor };
    Data::sparse(height, width, order, offsets, Vec::new(), Vec::<u8>::new())
}

#[derive(FromPyObject)]
pub enum Column<'py> {
    Numbers(PyReadonlyArray1<'py, f64>),
    Text(Vec<String>),
    Categories {
        #[pyo3(item)]
        categories: Vec<String>,
    },
}

impl From<Column<'_>> for Values {
    fn from(column: Column) -> Self {
        match column {
            Column::Numbers(array) => Self::Numbers(array.as_array().to_vec()),
            Column::Text(texts) => Self::Text(texts),
            Column::Categories { categories } => Self::categories(&categories),
        }
    }
}

pub fn annotations_of(columns: Vec<(String, Column)>) -> Vec<Annotation> {
    columns.into_iter().map(|(name, column)| Annotation::new(name, column.into())).collect()
}

/// The matrix of a frame that has one entry in each row.
#[pyfunction]
pub fn pivot<'py>(
    py: Python<'py>,
    columns: Vec<(String, Column)>,
    options: &Bound<PyAny>,
) -> PyResult<(Matrix, Bound<'py, PyDict>)> {
    let options: ReadOptions = keywords(options)?;
    let columns = annotations_of(columns);
    let table = caller::run(py, None, None, move |_| laros_io::pivot(&columns, &options))?;
    owned(py, table.or_raise()?)
}

/// The matrix of a table that borrows nothing from Python, and its other fields by name.
pub fn owned(py: Python<'_>, table: Table) -> PyResult<(Matrix, Bound<'_, PyDict>)> {
    let (data, fields) = split(py, table)?;
    Ok((Held::owned(data).into(), fields))
}

fn split(py: Python<'_>, table: Table) -> PyResult<(Data<'static>, Bound<'_, PyDict>)> {
    let fields = PyDict::new(py);
    fields.set_item("row_labels", table.row_labels)?;
    fields.set_item("column_labels", table.column_labels)?;
    fields.set_item("row_annotations", annotations(py, table.row_annotations)?)?;
    fields.set_item("column_annotations", annotations(py, table.column_annotations)?)?;
    fields.set_item("image", pythonize::pythonize(py, &table.image)?)?;
    fields.set_item("description", table.description)?;
    fields.set_item("notes", table.notes.iter().map(|it| keyworded(it)).collect::<Vec<_>>())?;
    Ok((table.data, fields))
}

/// Each as its name and its values: an array of numbers, a list of texts, or a tuple of
/// texts that are declared to be categories.
fn annotations(py: Python<'_>, annotations: Vec<Annotation>) -> PyResult<Bound<'_, PyList>> {
    let list = PyList::empty(py);
    for Annotation { name, values, .. } in annotations {
        let values = match values {
            Values::Numbers(numbers) => numbers.into_pyarray(py).into_bound_py_any(py)?,
            Values::Text(texts) => {
                let cells = texts.iter().map(|text| Some(text).filter(|it| !it.is_empty()));
                PyList::new(py, cells)?.into_any()
            }
            Values::Categories { levels, codes } => {
                let levels = PyList::new(py, levels)?;
                let cells = codes.iter().map(|code| levels.get_item((*code)? as usize).ok());
                PyList::new(py, cells)?.to_tuple().into_any()
            }
            _ => continue,
        };
        list.append((name, values))?;
    }
    Ok(list)
}
