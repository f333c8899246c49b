//! Finds the matrices anywhere in an HDF5 file, and reads one of them.

use std::collections::HashSet;

use super::dataset::{Attributes, Dataset, element_of, is_complex};
use super::group::Group;
use super::stored::{Form, Stored};
use super::tenx;
use crate::ReadOptions;
use crate::array::{self, Candidate};
use crate::error::Result;
use crate::found::Found;
use crate::wording::quoted;

/// Groups are searched down to this depth, and this many in all.
const DEEPEST: usize = 8;
const MOST_GROUPS: usize = 10_000;

pub fn read(root: &Group, is_matlab: bool, options: &ReadOptions) -> Result<Found> {
    let wanted = options.variable.as_deref().map(|name| name.trim_start_matches('/'));
    let mut search = Search { is_matlab, groups: 0, seen: HashSet::new(), candidates: Vec::new() };
    // Going straight to a name finds it by any link, at any depth, and whatever lies beside it.
    let named = wanted.and_then(|name| Some((name.to_owned(), search.at(root, name)?)));
    let (name, stored) = match named {
        Some(named) => named,
        None => {
            search.visit(root, "", 0)?;
            let Candidate { name, handle, .. } = array::choose(search.candidates, wanted)?;
            (name, handle)
        }
    };
    let (format, noun) = match stored.form {
        Form::MatlabDense(_) | Form::MatlabSparse(_) => ("MATLAB 7.3", "variable"),
        Form::Dense(_) => ("HDF5", "dataset"),
        Form::Compressed(..) => ("HDF5", "group"),
        Form::Tenx(_) => ("10x HDF5", "group"),
    };
    let place = format!("{noun} {}", quoted(&name));
    let found = stored.read().and_then(|found| match &stored.form {
        Form::Tenx(group) => tenx::label(found, group, options),
        _ => Ok(found),
    });
    let found = found.map_err(|fault| fault.at(&place))?;
    Ok(found.described(format!("{format} {place}")).honouring(&["variable"]))
}

struct Search<'a> {
    is_matlab: bool,
    groups: usize,
    /// The addresses that were met: several links to one array do not make several matrices.
    seen: HashSet<u64>,
    candidates: Vec<Candidate<Stored<'a>>>,
}

impl<'a> Search<'a> {
    fn at(&self, root: &Group<'a>, name: &str) -> Option<Stored<'a>> {
        let path = if self.is_matlab { name.replace('.', "/") } else { name.into() };
        match root.dataset(&path) {
            Ok(dataset) => self.dense(dataset),
            Err(_) => Stored::sparse(&root.group(&path).ok()?).ok()?,
        }
    }

    fn visit(&mut self, group: &Group<'a>, prefix: &str, depth: usize) -> Result<()> {
        let members = group.members()?;
        self.seen.insert(group.address());
        for name in members.datasets {
            let dataset = group.dataset(&name)?;
            if self.seen.insert(dataset.address())
                && let Some(stored) = self.dense(dataset)
            {
                self.add(format!("{prefix}{name}"), stored, depth);
            }
        }
        // MATLAB keeps the contents of cells and objects in groups whose names start with `#`.
        for name in members.groups.into_iter().filter(|name| !name.starts_with('#')) {
            let (child, name) = (group.group(&name)?, format!("{prefix}{name}"));
            if !self.seen.insert(child.address()) {
                continue;
            }
            if let Some(stored) = Stored::sparse(&child)? {
                self.add(name, stored, depth);
            } else if depth < DEEPEST && self.groups < MOST_GROUPS {
                self.groups += 1;
                let separator = if self.is_matlab { '.' } else { '/' };
                self.visit(&child, &format!("{name}{separator}"), depth + 1)?;
            }
        }
        Ok(())
    }

    fn add(&mut self, name: String, handle: Stored<'a>, depth: usize) {
        let nested = self.is_matlab && depth > 0;
        self.candidates.push(Candidate { name, shape: handle.shape.clone(), nested, handle });
    }

    fn dense(&self, dataset: Dataset<'a>) -> Option<Stored<'a>> {
        let attributes = dataset.attributes();
        let is_numeric = is_complex(dataset.datatype()) || element_of(dataset.datatype()).is_ok();
        (is_numeric && !poses_as_numbers(&attributes))
            .then(|| Stored::dense(dataset, self.is_matlab || attributes.has("MATLAB_class")))
    }
}

/// MATLAB stores text, handles of objects and the shapes of empty arrays as integers.
fn poses_as_numbers(attributes: &Attributes) -> bool {
    attributes.text("MATLAB_class").as_deref() == Some("char")
        || attributes.has("MATLAB_object_decode")
        || attributes.count("MATLAB_empty") == Some(1)
}
