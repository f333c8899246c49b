//! Finds the matrices anywhere in an HDF5 file, and reads one of them.

use hdf5_pure::{AttrValue, Dataset, Datatype, Group};
use laros::Order;

use super::{
    Attributes, cells, compressed, element_of, indices_of, is_complex, shape_of, values_of,
};
use crate::ReadOptions;
use crate::array::{self, Candidate, Stack};
use crate::error::Result;
use crate::found::Found;
use crate::wording::quoted;

/// Groups are searched down to this depth, and this many in all: links can form cycles.
const DEEPEST: usize = 8;
const MOST_GROUPS: usize = 10_000;

/// The ways in which a matrix is stored.
pub enum Stored {
    Dense(Box<Dataset>),
    /// MATLAB's arrays are column-major, so HDF5 sees their dimensions in reverse.
    MatlabDense(Box<Dataset>),
    MatlabSparse(Group),
    AnnDataSparse(Group, Order),
    Tenx(Group),
}

impl Stored {
    /// Recognises a group that is one sparse matrix, and gives its shape.
    pub fn sparse(group: &Group) -> Result<Option<(Self, Vec<usize>)>> {
        let attributes = group.attrs()?;
        let either = |new: &str, old: &str| attributes.get(new).or_else(|| attributes.get(old));
        if let Some(rows) = attributes.get("MATLAB_sparse").and_then(AttrValue::as_u64) {
            let offsets = shape_of(&group.dataset("jc")?)?.into_iter().max().unwrap_or(0);
            let shape = vec![rows as usize, offsets.saturating_sub(1)];
            return Ok(Some((Self::MatlabSparse(group.clone()), shape)));
        }
        let order = match either("encoding-type", "h5sparse_format").and_then(AttrValue::as_str) {
            Some("csr_matrix" | "csr") => Some(Order::RowMajor),
            Some("csc_matrix" | "csc") => Some(Order::ColumnMajor),
            _ => None,
        };
        let shape = either("shape", "h5sparse_shape").and_then(AttrValue::to_u64s);
        if let (Some(order), Some(&[rows, columns])) = (order, shape.as_deref()) {
            let shape = vec![rows as usize, columns as usize];
            return Ok(Some((Self::AnnDataSparse(group.clone(), order), shape)));
        }
        if ["barcodes", "indptr", "shape"].iter().all(|name| group.dataset(name).is_ok()) {
            let shape: Vec<usize> = indices_of(&group.dataset("shape")?)?;
            return Ok((shape.len() == 2).then(|| (Self::Tenx(group.clone()), shape)));
        }
        Ok(None)
    }

    pub fn read(&self, shape: &[usize], options: &ReadOptions) -> Result<Found> {
        let sparse = |group, names, order| {
            compressed(group, names, [shape[0], shape[1]], order).map(Found::new)
        };
        match self {
            Self::Dense(dataset) => {
                array::dense(values_of(dataset)?, shape, Order::RowMajor, Stack::First)
            }
            Self::MatlabDense(dataset) => {
                array::dense(values_of(dataset)?, shape, Order::ColumnMajor, Stack::Last)
            }
            Self::MatlabSparse(group) => sparse(group, ["jc", "ir"], Order::ColumnMajor),
            Self::AnnDataSparse(group, order) => sparse(group, ["indptr", "indices"], *order),
            Self::Tenx(group) => cells::label_tenx(
                sparse(group, ["indptr", "indices"], Order::ColumnMajor)?,
                group,
                options,
            ),
        }
    }
}

pub fn read(root: &Group, is_matlab: bool, options: &ReadOptions) -> Result<Found> {
    let mut search = Search { is_matlab, groups_left: MOST_GROUPS, candidates: Vec::new() };
    search.visit(root, "", 0)?;
    let Candidate { name, shape, handle, .. } =
        array::choose(search.candidates, options.variable.as_deref())?;
    let (format, noun) = match handle {
        Stored::MatlabDense(_) | Stored::MatlabSparse(_) => ("MATLAB 7.3", "variable"),
        Stored::Dense(_) => ("HDF5", "dataset"),
        Stored::AnnDataSparse(..) => ("HDF5", "group"),
        Stored::Tenx(_) => ("10x HDF5", "group"),
    };
    let place = format!("{noun} {}", quoted(&name));
    let found = handle.read(&shape, options).map_err(|fault| fault.at(&place))?;
    Ok(found.described(format!("{format} {place}")).honouring(&["variable"]))
}

struct Search {
    is_matlab: bool,
    groups_left: usize,
    candidates: Vec<Candidate<Stored>>,
}

impl Search {
    fn visit(&mut self, group: &Group, prefix: &str, depth: usize) -> Result<()> {
        let nested = self.is_matlab && depth > 0;
        for name in group.datasets()? {
            if let Some((handle, shape)) = self.dense(group.dataset(&name)?)? {
                self.candidates.push(Candidate {
                    name: format!("{prefix}{name}"),
                    shape,
                    nested,
                    handle,
                });
            }
        }
        // MATLAB keeps the contents of cells and objects in groups whose names start with `#`.
        for name in group.groups()?.into_iter().filter(|name| !name.starts_with('#')) {
            let (child, name) = (group.group(&name)?, format!("{prefix}{name}"));
            if let Some((handle, shape)) = Stored::sparse(&child)? {
                self.candidates.push(Candidate { name, shape, nested, handle });
            } else if depth < DEEPEST && self.groups_left > 0 {
                self.groups_left -= 1;
                let separator = if self.is_matlab { '.' } else { '/' };
                self.visit(&child, &format!("{name}{separator}"), depth + 1)?;
            }
        }
        Ok(())
    }

    fn dense(&self, dataset: Dataset) -> Result<Option<(Stored, Vec<usize>)>> {
        let attributes = dataset.attrs()?;
        let is_numeric = match dataset.datatype()? {
            Datatype::Compound { members, .. } => is_complex(&members),
            datatype => element_of(&datatype).is_ok(),
        };
        if !is_numeric || poses_as_numbers(&attributes) {
            return Ok(None);
        }
        let mut shape = shape_of(&dataset)?;
        if self.is_matlab || attributes.contains_key("MATLAB_class") {
            shape.reverse();
            return Ok(Some((Stored::MatlabDense(dataset.into()), shape)));
        }
        Ok(Some((Stored::Dense(dataset.into()), shape)))
    }
}

/// MATLAB stores text, handles of objects and the shapes of empty arrays as integers.
fn poses_as_numbers(attributes: &Attributes) -> bool {
    attributes.get("MATLAB_class").and_then(AttrValue::as_str) == Some("char")
        || attributes.contains_key("MATLAB_object_decode")
        || attributes.get("MATLAB_empty").and_then(AttrValue::as_u64) == Some(1)
}
