//! AnnData's data frames, `obs` and `var`, in the layouts of all its versions.
//!
//! From 0.7 on a frame is a group with a member for each column. Before, it was an array of records
//! whose first field is the index.

use hdf5_reader::{CompoundField, Datatype};

use super::column;
use super::dataset::{Dataset, element_of, is_text};
use super::group::Group;
use crate::error::{Fault, Result};
use crate::source::Bytes;
use crate::{Annotation, Axis, Values, annotation, array};

/// The frame at `path`, which has `length` rows. A column that cannot be read is left out.
pub fn read(root: &Group, path: &str, length: usize) -> Result<Axis> {
    let axis = match (root.group(path), root.dataset(path)) {
        (Ok(frame), _) => of_group(&frame, length),
        (_, Ok(records)) => of_records(root, &records, length),
        _ => Ok(Axis::default()),
    };
    axis.map_err(|fault| fault.at(format_args!("names in {path}")))
}

/// The member of a frame that holds its names.
pub fn index_name(frame: &Group) -> Result<String> {
    Ok(frame.attributes()?.text("_index").unwrap_or_else(|| "_index".into()))
}

/// The codes of the index at `path`, if that is a categorical column of version 0.7.
pub fn coded_index<'a>(root: &Group<'a>, path: &str) -> Option<Dataset<'a>> {
    let frame = root.group(path).ok()?;
    frame.dataset(&index_name(&frame).ok()?).ok().filter(|it| it.attributes().has("categories"))
}

fn of_group(frame: &Group, length: usize) -> Result<Axis> {
    let index = index_name(frame)?;
    let mut axis = Axis::new(Some(names(frame, &index, length)?));
    let columns = frame.attributes()?.texts("column-order");
    for name in columns.unwrap_or_else(|| frame.names_in("")) {
        if let Some(Ok(values)) = (name != index).then(|| values(frame, &name, length)) {
            axis.annotations.push(Annotation::new(name, values));
        }
    }
    Ok(axis)
}

fn names(frame: &Group, name: &str, length: usize) -> Result<Vec<String>> {
    match frame.dataset(name) {
        Ok(dataset) if !dataset.attributes().has("categories") => column::names(&dataset, length),
        _ => annotation::into_texts(values(frame, name, length)?),
    }
}

fn values(frame: &Group, name: &str, length: usize) -> Result<Values> {
    if let Ok(dataset) = frame.dataset(name) {
        // Version 0.7 keeps the categories of all columns in one group.
        if dataset.attributes().has("categories") {
            return categorical(&dataset, length, levels(frame, &format!("__categories/{name}"))?);
        }
        return column::values(&dataset, length);
    }
    let parts = frame.group(name)?;
    if let Ok(codes) = parts.dataset("codes") {
        return categorical(&codes, length, levels(&parts, "categories")?);
    }
    // A nullable column has a mask, which is set where a value is missing.
    let mut values = column::values(&parts.dataset("values")?, length)?;
    if let Ok(mask) = parts.dataset("mask") {
        column::check_length(&mask, length)?;
        for (line, _) in mask.indices::<u8>()?.into_iter().enumerate().filter(|it| it.1 != 0) {
            annotation::clear(&mut values, line);
        }
    }
    Ok(values)
}

/// The names of categories, which may themselves be nullable.
fn levels(group: &Group, path: &str) -> Result<Vec<String>> {
    let dataset = group.dataset(path).or_else(|_| group.dataset(&format!("{path}/values")))?;
    column::names(&dataset, dataset.count())
}

fn categorical(codes: &Dataset, length: usize, levels: Vec<String>) -> Result<Values> {
    column::check_length(codes, length)?;
    coded(codes.indices()?, levels)
}

/// A negative code is a missing value.
fn coded(codes: Vec<i64>, levels: Vec<String>) -> Result<Values> {
    if codes.iter().any(|&code| code >= levels.len() as i64) {
        return Err(Fault::new("a category is missing"));
    }
    let codes = codes.into_iter().map(|code| code.try_into().ok()).collect();
    Ok(Values::Categories { levels, codes })
}

fn of_records(root: &Group, records: &Dataset, length: usize) -> Result<Axis> {
    let Datatype::Compound { fields, .. } = records.datatype() else { return Ok(Axis::default()) };
    let Some((index, others)) = fields.split_first() else { return Ok(Axis::default()) };
    column::check_length(records, length)?;
    let mut axis = Axis::new(Some(annotation::into_texts(field(root, records, index)?)?));
    for other in others {
        if let Ok(values) = field(root, records, other) {
            axis.annotations.push(Annotation::new(&other.name, values));
        }
    }
    Ok(axis)
}

fn field(root: &Group, records: &Dataset, field: &CompoundField) -> Result<Values> {
    let offset = field.byte_offset as usize;
    if is_text(&field.datatype) {
        return Ok(Values::Text(records.strings_at(offset, &field.datatype)?));
    }
    let (element, size) = (element_of(&field.datatype)?, records.size()?);
    if offset + element.size() > size {
        return Err(Fault::damaged("HDF5 file", "a field lies outside its record"));
    }
    let bytes = records.bytes()?;
    let bytes = bytes.chunks_exact(size).flat_map(|record| &record[offset..][..element.size()]);
    let numbers = array::Values { element, bytes: Bytes::new(bytes.copied().collect::<Vec<_>>()) };
    match (levels(root, &format!("uns/{}_categories", field.name)), &field.datatype) {
        (Ok(levels), _) => coded(numbers.indices()?, levels),
        (_, Datatype::Enum { .. }) => coded(numbers.indices()?, annotation::booleans()),
        _ => Ok(Values::Numbers(numbers.widened()?)),
    }
}
