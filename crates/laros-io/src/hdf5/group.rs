//! The groups of an HDF5 file, with paths through them. Soft links are followed.

use hdf5_reader::Hdf5File;

use super::dataset::{Attributes, Dataset};
use crate::error::{Fault, Result};
use crate::wording::quoted;

#[derive(Clone)]
pub struct Group<'a> {
    file: &'a Hdf5File,
    inner: hdf5_reader::group::Group,
}

/// The names in a group, each kind in the order of the alphabet.
#[derive(Default)]
pub struct Members {
    pub groups: Vec<String>,
    pub datasets: Vec<String>,
}

impl<'a> Group<'a> {
    pub fn root(file: &'a Hdf5File) -> Result<Self> {
        Ok(Self { file, inner: file.root_group()? })
    }

    /// The same for every link to this group.
    pub fn address(&self) -> u64 {
        self.inner.address()
    }

    pub fn group(&self, path: &str) -> Result<Self> {
        let mut inner = self.inner.clone();
        for name in path.split('/').filter(|name| !name.is_empty()) {
            inner = inner.group(name).map_err(|cause| absent(cause, path))?;
        }
        Ok(Self { file: self.file, inner })
    }

    pub fn dataset(&self, path: &str) -> Result<Dataset<'a>> {
        let (parent, name) = path.rsplit_once('/').unwrap_or(("", path));
        let inner = self.group(parent)?.inner.dataset(name).map_err(|cause| absent(cause, path))?;
        Ok(Dataset::new(self.file, inner))
    }

    pub fn has(&self, path: &str) -> bool {
        self.group(path).is_ok() || self.dataset(path).is_ok()
    }

    pub fn members(&self) -> Result<Members> {
        let (mut groups, mut datasets) = self.inner.member_names()?;
        groups.sort();
        datasets.sort();
        Ok(Members { groups, datasets })
    }

    /// The names of all that the group at `path` holds, or none if there is no such group.
    pub fn names_in(&self, path: &str) -> Vec<String> {
        let members = self.group(path).and_then(|group| group.members()).unwrap_or_default();
        let mut names = [members.groups, members.datasets].concat();
        names.sort();
        names
    }

    pub fn attributes(&self) -> Result<Attributes> {
        Ok(Attributes(self.inner.attributes()?))
    }
}

fn absent(cause: hdf5_reader::error::Error, path: &str) -> Fault {
    use hdf5_reader::error::Error::{DatasetNotFound, GroupNotFound};
    match cause {
        DatasetNotFound(_) | GroupNotFound(_) => Fault::new(format!("{} is missing", quoted(path))),
        _ => cause.into(),
    }
}
