//! BIOM 2: a sparse matrix of observations × samples, with a group for each side.

use laros::Order;

use super::column;
use super::dataset::Dataset;
use super::group::Group;
use super::stored::{Form, Stored};
use crate::error::Result;
use crate::found::Found;
use crate::{Axis, Values, annotation};

pub fn is_biom(root: &Group) -> bool {
    ["observation/ids", "observation/matrix/indptr", "sample/ids"].iter().all(|path| root.has(path))
}

pub fn read(root: &Group) -> Result<Found> {
    let (observations, samples) = (root.group("observation")?, root.group("sample")?);
    let (rows, columns) = (observations.dataset("ids")?.count(), samples.dataset("ids")?.count());
    let form = Form::Compressed(observations.group("matrix")?, Order::RowMajor);
    let mut found = Stored { shape: vec![rows, columns], form }.read()?;
    found.rows = axis(&observations, rows)?;
    found.columns = axis(&samples, columns)?;
    Ok(found.described("BIOM 2, observations as rows"))
}

fn axis(side: &Group, length: usize) -> Result<Axis> {
    let read = |dataset: &Dataset| match dataset.shape()[..] {
        // A taxonomy has a row of ranks for each observation.
        [rows, ranks @ (1..)] if rows == length => {
            Ok(Values::Text(dataset.strings()?.chunks(ranks).map(annotation::joined).collect()))
        }
        _ => column::values(dataset, length),
    };
    let mut axis = Axis::new(Some(column::names(&side.dataset("ids")?, length)?));
    if let Ok(metadata) = side.group("metadata") {
        axis.annotations = column::annotations(&metadata, read);
    }
    for annotation in &mut axis.annotations {
        annotation.name = annotation.name.replace("@@SLASH@@", "/");
    }
    Ok(axis)
}
