//! A file that is whole or absent: written under a hidden name, and then given its own.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use tempfile::{NamedTempFile, TempPath};

use crate::Error;

/// A file of a result, not yet written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct File {
    /// Its name in the folder.
    pub name: String,
    /// Its content.
    pub bytes: Vec<u8>,
}

impl File {
    /// A file with this name and content.
    pub fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), bytes: bytes.into() }
    }
}

/// Puts the future content of `path` on disk. It is deleted on drop, unless it has been renamed.
pub fn stage(
    path: &Path,
    fill: impl FnOnce(&mut fs::File) -> io::Result<()>,
) -> Result<TempPath, Error> {
    let (mut file, name) = hidden_file(folder_of(path)).map_err(Error::at(path))?.into_parts();
    // Some file systems report a full disk only when asked to synchronise.
    fill(&mut file).and_then(|()| file.sync_all()).map_err(Error::at(path))?;
    Ok(name)
}

pub fn rename(staged: TempPath, path: &Path, replace: bool) -> Result<(), Error> {
    // `persist_noclobber` may need a hard link, which memory sticks and some shares lack.
    if !replace && path.symlink_metadata().is_ok() {
        return Err(Error::Exists { path: path.to_owned() });
    }
    staged.persist(path).map_err(|failure| Error::at(path)(failure.error))
}

/// Created as any other file is, since `tempfile` would let only its owner read it.
fn hidden_file(folder: &Path) -> io::Result<NamedTempFile> {
    let create = |path: &Path| fs::File::create_new(path);
    tempfile::Builder::new().prefix(".laros-").suffix(".tmp").make_in(folder, create)
}

/// Tries a write in `folder`, or in the nearest folder above it that exists.
pub fn check_writable(folder: &Path) -> Result<(), Error> {
    let is_absent = |path: &Path| {
        path.symlink_metadata().is_err_and(|cause| cause.kind() == io::ErrorKind::NotFound)
    };
    let nearest = folder.ancestors().map(or_current).find(|path| !is_absent(path));
    let probe = hidden_file(nearest.unwrap_or(folder));
    probe.and_then(|mut file| file.as_file_mut().write_all(b"\n")).map_err(Error::at(folder))
}

pub fn folder_of(file: &Path) -> &Path {
    or_current(file.parent().unwrap_or(file))
}

pub fn or_current(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}
