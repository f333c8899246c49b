//! HDF5, and the formats that are built on it: MATLAB 7.3, AnnData, MuData, 10x, loom and BIOM 2.
//!
//! `hdf5-reader` parses the structure of a file. The modules `group`, `dataset` and `storage` give
//! its contents to the formats within the memory budget.

mod anndata;
mod arrays;
mod biom;
mod chunks;
mod column;
mod dataset;
mod filters;
mod frame;
mod group;
mod loom;
mod mudata;
mod storage;
mod stored;
mod tenx;

use hdf5_reader::error::Error;
use hdf5_reader::{Hdf5File, OpenOptions};

use crate::ReadOptions;
use crate::error::{Fault, Result, contain, refuse};
use crate::found::Found;
use crate::source::Source;
use group::Group;

/// The signature stands at the start, or after a user block of 512 bytes times a power of two.
pub fn is_hdf5(bytes: &[u8]) -> bool {
    let mut starts = [0].into_iter().chain((9..20).map(|power| 1 << power));
    starts
        .any(|start| bytes.get(start..).is_some_and(|rest| rest.starts_with(b"\x89HDF\r\n\x1a\n")))
}

pub fn read(source: &Source, options: &ReadOptions) -> Result<Found> {
    contain("HDF5 file", || {
        let file = match source.large_file() {
            Some(path) => Hdf5File::open(path)?,
            None => Hdf5File::from_owner(source.bytes()?, OpenOptions::default())?,
        };
        let (needed, length) = (file.superblock().eof_address, source.length);
        if needed > length {
            refuse!("the HDF5 file is truncated: it ends after {length} of {needed} bytes");
        }
        let root = Group::root(&file)?;
        let is_matlab = source.start.starts_with(b"MATLAB");
        if is_matlab || options.variable.is_some() {
            arrays::read(&root, is_matlab, options)
        } else if mudata::is_mudata(&root) {
            mudata::read(&root, options)
        } else if anndata::is_anndata(&root) {
            Ok(anndata::read(&root, options)?.described("AnnData"))
        } else if loom::is_loom(&root) && !options.as_is {
            loom::read(&root, options)
        } else if biom::is_biom(&root) {
            biom::read(&root)
        } else {
            arrays::read(&root, false, options)
        }
    })
}

impl From<Error> for Fault {
    fn from(mut cause: Error) -> Self {
        while let Error::Context { source, .. } = cause {
            cause = *source;
        }
        match cause {
            Error::UnsupportedFilter(filter) => Self::new(format!(
                "the array is compressed by a plug-in ({filter}) that laros lacks; \
                 save it with compression=\"gzip\""
            )),
            Error::UnsupportedLayoutClass(3) => Self::new(
                "the file has a virtual dataset, whose values lie in other files; \
                 name one of those, or choose another dataset with --variable",
            ),
            _ => Self::new(format!(
                "the HDF5 file is truncated, damaged or of an unsupported kind ({cause})"
            )),
        }
    }
}
