//! Formats that people try and that have no reader here: known by their content, and refused with
//! the way out.

use std::path::Path;

use crate::error::{Fault, Result, refuse};

/// A signature, the name of its format, and what to do.
const FOREIGN: &[(&[u8], &str, &str)] = &[
    (b"\x80\x02", "a Python pickle", "save the array with numpy.save"),
    (b"\x80\x03", "a Python pickle", "save the array with numpy.save"),
    (b"\x80\x04", "a Python pickle", "save the array with numpy.save"),
    (b"\x80\x05", "a Python pickle", "save the array with numpy.save"),
    (b"FEA1", "a Feather file of version 1", "write it again with a current Arrow library"),
    (b"%PDF-", "a PDF document", "export the table as CSV"),
    (b"BZh91AY", "compressed with bzip2", "unpack it first"),
    (b"\xfd7zXZ\0", "compressed with xz", "unpack it first"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd", "unpack it first"),
    (b"\x1f\x8b", "gzipped twice", "unpack it first"),
    (b"Rar!\x1a", "a RAR archive", "unpack it first"),
    (b"7z\xbc\xaf", "a 7-Zip archive", "unpack it first"),
    (b"SQLite format", "an SQLite database", "export the table as CSV"),
    (b"<?xml", "an XML document", "save the table as CSV or xlsx"),
    (b"<!DOCTYPE", "a web page", "save the table as CSV or xlsx"),
    (b"<!doctype", "a web page", "save the table as CSV or xlsx"),
    (b"<html", "a web page", "save the table as CSV or xlsx"),
    (b"{\"", "JSON", "export the table as CSV"),
    (b"{\n", "JSON", "export the table as CSV"),
    (b"[{", "JSON", "export the table as CSV"),
    (b"[\n", "JSON", "export the table as CSV"),
    (b"[[", "a nested list", "save the array with numpy.save or numpy.savetxt"),
    (b"version https://git-lfs", "a Git LFS pointer", "fetch the file with git lfs pull"),
    (b"# Created by Octave", "in Octave's text format", "save it with -v7"),
];

/// How one object of R's starts: in its portable form, and in the machine's own.
const RDS: [&[u8]; 4] = [b"X\n\0\0\0\x02", b"X\n\0\0\0\x03", b"B\n\x02\0\0\0", b"B\n\x03\0\0\0"];

/// How a workspace of R's starts.
const RDATA: [&[u8]; 4] = [b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n"];

/// The other ways in which R saves: as text, and packed with xz, bzip2 or zstd. These do not show
/// what is inside, so the name of the file has to.
const R_WRAPPINGS: [&[u8]; 4] = [b"A\n", b"\xfd7zXZ\0", b"BZh", b"\x28\xb5\x2f\xfd"];

/// The files that describe a Zarr group or array, in versions 2 and 3.
const ZARR: [&str; 3] = [".zgroup", ".zarray", "zarr.json"];

/// Refuses a file that starts like one in a known format.
pub fn check_start(start: &[u8]) -> Result<()> {
    if start.get(257..263).is_some_and(|mark| mark == b"ustar\0" || mark == b"ustar ") {
        refuse!("this is a tar archive; unpack it and name the folder");
    }
    match FOREIGN.iter().find(|(mark, ..)| start.starts_with(mark)) {
        Some((_, name, advice)) => refuse!("this is {name}, which laros does not read; {advice}"),
        None => Ok(()),
    }
}

/// Refuses a file of R's, given its start with gzip undone.
pub fn check_r(start: &[u8], path: Option<&Path>) -> Result<()> {
    let starts = |marks: &[&[u8]]| marks.iter().any(|mark| start.starts_with(mark));
    let ending = path.and_then(Path::extension).unwrap_or_default().to_ascii_lowercase();
    let is_named =
        |endings: &[&str]| starts(&R_WRAPPINGS) && endings.iter().any(|it| ending == *it);
    let path = path.unwrap_or(Path::new("FILE"));
    let object = if starts(&RDS) || is_named(&["rds"]) {
        format!("readRDS({})", literal(path))
    } else if starts(&RDATA) || is_named(&["rdata", "rda"]) {
        format!("get(load({})[1])", literal(path))
    } else {
        return Ok(());
    };
    refuse!(
        "this is an R data file, which laros does not read; in R, convert it with \
         write.csv(as.matrix({object}), {}), and of a Seurat object take [[\"RNA\"]]$counts",
        literal(&path.with_extension("csv"))
    )
}

/// Refuses a Zarr store, which is a folder or a zip archive. `has` says whether it holds a file.
pub fn check_zarr(path: &Path, is_zipped: bool, has: impl Fn(&str) -> bool) -> Result<()> {
    let is_node = |folder: &str| ZARR.iter().any(|name| has(&format!("{folder}{name}")));
    if !is_node("") {
        return Ok(());
    }
    let store = match is_zipped {
        true => format!("zarr.storage.ZipStore({})", literal(path)),
        false => literal(path),
    };
    let target = |ending| literal(&path.with_extension(ending));
    let line = if is_node("obs/") && is_node("var/") {
        format!("anndata.read_zarr({store}).write_h5ad({})", target("h5ad"))
    } else {
        // Version 3 describes groups and arrays in files of the same name.
        let is_array = has(".zarray") || has("c") || has("c/0/0");
        let member = if is_array { "" } else { "[\"NAME\"]" };
        format!("numpy.save({}, zarr.open({store}, mode=\"r\"){member}[...])", target("npy"))
    };
    Err(Fault::new(format!(
        "this is a Zarr store, which laros does not read; in Python, convert it with {line}"
    )))
}

/// A path as R and Python spell a string.
fn literal(path: &Path) -> String {
    serde_json::Value::from(path.to_string_lossy()).to_string()
}
