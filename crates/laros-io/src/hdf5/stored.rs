//! The ways in which an HDF5 file stores one matrix.

use laros::Order;

use super::dataset::Dataset;
use super::group::Group;
use crate::array::sparse::{self, Pattern};
use crate::array::{self, Element, Scalar, Stack, Values};
use crate::error::Result;
use crate::found::Found;
use crate::source::Bytes;

/// A matrix or stack of images that has yet to be read.
pub struct Stored<'a> {
    pub shape: Vec<usize>,
    pub form: Form<'a>,
}

pub enum Form<'a> {
    Dense(Box<Dataset<'a>>),
    /// MATLAB's arrays are column-major, so HDF5 sees their dimensions in reverse.
    MatlabDense(Box<Dataset<'a>>),
    MatlabSparse(Group<'a>),
    /// The three arrays of SciPy's compressed rows or columns.
    Compressed(Group<'a>, Order),
    Tenx(Group<'a>),
}

impl<'a> Stored<'a> {
    pub fn dense(dataset: Dataset<'a>, is_matlab: bool) -> Self {
        let mut shape = dataset.shape();
        if is_matlab {
            shape.reverse();
            return Self { shape, form: Form::MatlabDense(dataset.into()) };
        }
        Self { shape, form: Form::Dense(dataset.into()) }
    }

    /// Recognises a group that is one sparse matrix.
    pub fn sparse(group: &Group<'a>) -> Result<Option<Self>> {
        let attributes = group.attributes()?;
        if let Some(rows) = attributes.count("MATLAB_sparse") {
            let shape = vec![rows, group.dataset("jc")?.count().saturating_sub(1)];
            return Ok(Some(Self { shape, form: Form::MatlabSparse(group.clone()) }));
        }
        let encoding =
            attributes.text("encoding-type").or_else(|| attributes.text("h5sparse_format"));
        let order = match encoding.as_deref() {
            Some("csr_matrix" | "csr") => Some(Order::RowMajor),
            Some("csc_matrix" | "csc") => Some(Order::ColumnMajor),
            _ => None,
        };
        let shape = attributes.counts("shape").or_else(|| attributes.counts("h5sparse_shape"));
        let stored = if let (Some(order), Some(shape)) = (order, shape) {
            Self { shape, form: Form::Compressed(group.clone(), order) }
        } else if ["barcodes", "indptr", "shape"].iter().all(|name| group.dataset(name).is_ok()) {
            Self { shape: group.dataset("shape")?.indices()?, form: Form::Tenx(group.clone()) }
        } else {
            return Ok(None);
        };
        Ok((stored.shape.len() == 2).then_some(stored))
    }

    pub fn read(&self) -> Result<Found> {
        const SCIPY: [&str; 2] = ["indptr", "indices"];
        match &self.form {
            Form::Dense(dataset) => {
                array::dense(dataset.values()?, &self.shape, Order::RowMajor, Stack::First)
            }
            Form::MatlabDense(dataset) => {
                array::dense(dataset.values()?, &self.shape, Order::ColumnMajor, Stack::Last)
            }
            Form::MatlabSparse(group) => self.compressed(group, ["jc", "ir"], Order::ColumnMajor),
            Form::Compressed(group, order) => self.compressed(group, SCIPY, *order),
            Form::Tenx(group) => self.compressed(group, SCIPY, Order::ColumnMajor),
        }
    }

    fn compressed(
        &self,
        group: &Group,
        [offsets, indices]: [&str; 2],
        order: Order,
    ) -> Result<Found> {
        let shape = [self.shape[0], self.shape[1]];
        sparse::check_shape(shape)?;
        let offsets: Vec<usize> = group.dataset(offsets)?.indices()?;
        // MATLAB leaves out the other two datasets when there are no entries.
        let (indices, values) = if offsets.last() == Some(&0) {
            let element = Element { scalar: Scalar::U8, big_endian: false };
            (Vec::new(), Values { element, bytes: Bytes::new([]) })
        } else {
            (group.dataset(indices)?.indices()?, group.dataset("data")?.values()?)
        };
        Pattern { shape, order, offsets, indices }.fill(values)
    }
}
