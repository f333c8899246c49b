//! Tables that describe rows or columns, from any file that could hold a table of values.

use std::io::Cursor;
use std::path::Path;

use zip::ZipArchive;

use crate::error::{Fault, Result, refuse};
use crate::source::{Source, inflate};
use crate::workbook::{self, Kind};
use crate::{Annotation, ReadOptions, text};

const ZIP: &[u8] = b"PK\x03\x04";
const XLS: &[u8] = b"\xd0\xcf\x11\xe0";

pub fn read(path: &Path, options: &ReadOptions) -> Result<Vec<Annotation>> {
    let source = if path == Path::new("-") { Source::stdin() } else { Source::open(path) };
    of_bytes(&source?.gunzip()?.bytes()?, options)
}

/// Whether this is a workbook or an archive, rather than text.
pub fn is_packed(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(XLS)
}

pub fn of_bytes(bytes: &[u8], options: &ReadOptions) -> Result<Vec<Annotation>> {
    if !bytes.starts_with(ZIP) {
        return unpacked(bytes, options);
    }
    let damaged = |cause| Fault::damaged("zip archive", cause);
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut names: Vec<String> = archive.file_names().flatten().map(String::from).collect();
    names.retain(|name| !name.ends_with('/') && !name.starts_with("__MACOSX/"));
    match (Kind::of_archive(&names), &names[..]) {
        (Some(kind), _) => workbook::read_columns(bytes, kind, options),
        (None, [name]) => {
            unpacked(&inflate(archive.by_name(name).map_err(damaged)?, "zip archive")?, options)
        }
        _ => refuse!("this zip archive holds several files; unpack it and name the table"),
    }
}

fn unpacked(bytes: &[u8], options: &ReadOptions) -> Result<Vec<Annotation>> {
    match bytes.starts_with(XLS) {
        true => workbook::read_columns(bytes, Kind::Xls, options),
        false => {
            text::read_columns(&text::decode(bytes, options)?.text, text::Origin::File, options)
        }
    }
}
