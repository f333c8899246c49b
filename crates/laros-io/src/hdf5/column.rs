//! A dataset with an element for each row or each column of a matrix, as names or as an annotation.

use hdf5_reader::Datatype;

use super::dataset::{Dataset, is_text};
use super::group::Group;
use crate::budget::{self, BYTES_PER_STRING};
use crate::error::{Result, refuse};
use crate::wording::count;
use crate::{Annotation, Values, annotation};

/// Refuses a dataset of another length, before any room is taken for what it claims to hold.
pub fn check_length(dataset: &Dataset, length: usize) -> Result<()> {
    if dataset.count() != length {
        refuse!("{} cannot label {}", count(dataset.count(), "name"), count(length, "line"));
    }
    Ok(())
}

/// The names of `length` lines. Whole numbers keep all their digits.
pub fn names(dataset: &Dataset, length: usize) -> Result<Vec<String>> {
    check_length(dataset, length)?;
    if let Datatype::FixedPoint { .. } = dataset.datatype() {
        budget::ask("the names", length, BYTES_PER_STRING + size_of::<i128>())?;
        return Ok(dataset.indices::<i128>()?.iter().map(i128::to_string).collect());
    }
    annotation::into_texts(values(dataset, length)?)
}

pub fn values(dataset: &Dataset, length: usize) -> Result<Values> {
    check_length(dataset, length)?;
    match dataset.datatype() {
        datatype if is_text(datatype) => Ok(Values::Text(dataset.strings()?)),
        Datatype::Enum { members, .. } => {
            let element = dataset.element()?;
            let mut numbers = Vec::<i64>::new();
            for member in members {
                element.append_indices(&member.value, &mut numbers)?;
            }
            let levels = members.iter().map(|member| match member.name.as_str() {
                "FALSE" => annotation::BOOLEANS[0].into(),
                "TRUE" => annotation::BOOLEANS[1].into(),
                name => name.into(),
            });
            let place = |number| numbers.iter().position(|&it| it == number).map(|at| at as u32);
            let codes = dataset.indices::<i64>()?.into_iter().map(place).collect();
            Ok(Values::Categories { levels: levels.collect(), codes })
        }
        _ => Ok(Values::Numbers(dataset.values()?.widened()?)),
    }
}

/// Each dataset in `group` that `read` makes something of, under its name.
pub fn annotations(group: &Group, read: impl Fn(&Dataset) -> Result<Values>) -> Vec<Annotation> {
    let names = group.members().unwrap_or_default().datasets;
    let annotation = |name: String| {
        let values = read(&group.dataset(&name).ok()?).ok()?;
        Some(Annotation::new(name, values))
    };
    names.into_iter().filter_map(annotation).collect()
}
