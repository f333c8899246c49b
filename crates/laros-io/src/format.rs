//! Tells the formats apart by their content, and hands each input to its reader.

use std::fs::File;
use std::io::{BufReader, Cursor, Read, Seek};
use std::path::Path;

use zip::ZipArchive;

use crate::error::{Fault, Result, refuse};
use crate::found::Found;
use crate::source::{Source, inflate};
use crate::workbook::Kind;
use crate::{ReadOptions, hdf5, images, market, matlab, numpy, tenx, text, wording, workbook};

/// Formats that people try and that have no reader here: signature, name, and the way out.
const FOREIGN: &[(&[u8], &str, &str)] = &[
    (b"\x80\x02", "a Python pickle", "save the array with numpy.save"),
    (b"\x80\x03", "a Python pickle", "save the array with numpy.save"),
    (b"\x80\x04", "a Python pickle", "save the array with numpy.save"),
    (b"\x80\x05", "a Python pickle", "save the array with numpy.save"),
    (b"X\n\0\0\0", "an R data file", "export it with write.csv or Matrix::writeMM"),
    (b"RDX2\n", "an R data file", "export it with write.csv or Matrix::writeMM"),
    (b"RDX3\n", "an R data file", "export it with write.csv or Matrix::writeMM"),
    (b"PAR1\x15", "a Parquet file", "export it as CSV"),
    (b"ARROW1\0", "an Arrow file", "export it as CSV"),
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

pub fn read_folder(folder: &Path, options: &ReadOptions) -> Result<Found> {
    match tenx::find_matrix(folder)? {
        Some(matrix) => tenx::read(&matrix, options),
        None => images::read_folder(folder, options),
    }
}

pub fn read_file(source: Source, options: &ReadOptions) -> Result<Found> {
    let mut start = Vec::new();
    // A damaged gzip stream is reported when it is unpacked.
    if source.stream()?.0.take(market::START as u64).read_to_end(&mut start).is_ok()
        && market::is_market(&start)
    {
        let (stream, most_bytes) = source.stream()?;
        return Ok(tenx::label_from_neighbours(
            market::read(stream, most_bytes)?,
            &source,
            options,
        ));
    }
    let source = source.gunzip()?;
    if !source.bytes.starts_with(b"PK\x03\x04") {
        return read_unpacked(&source, options);
    }
    let opened = match source.large_file() {
        Some(path) => {
            open_zip(BufReader::new(File::open(path).map_err(Fault::io)?), &source, options)
        }
        None => open_zip(Cursor::new(&*source.bytes), &source, options),
    };
    match opened? {
        Zipped::Matrix(found) => Ok(found),
        Zipped::File(content) => read_unpacked(&source.unpacked(content), options),
    }
}

fn read_unpacked(source: &Source, options: &ReadOptions) -> Result<Found> {
    let bytes = &source.bytes;
    if bytes.is_empty() {
        refuse!("the file is empty");
    }
    if bytes.starts_with(numpy::SIGNATURE) {
        numpy::read_npy(bytes)
    } else if hdf5::is_hdf5(bytes) {
        hdf5::read(source, options)
    } else if matlab::is_matlab(bytes) {
        matlab::read(bytes, options)
    } else if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        workbook::read(bytes, Kind::Xls, options)
    } else if images::is_image(bytes) {
        images::read_one(bytes, options)
    } else if bytes.get(257..263).is_some_and(|mark| mark == b"ustar\0" || mark == b"ustar ") {
        refuse!("this is a tar archive; unpack it and name the folder")
    } else if let Some((_, name, advice)) =
        FOREIGN.iter().find(|(mark, ..)| bytes.starts_with(mark))
    {
        refuse!("this is {name}, which laros does not read; {advice}")
    } else {
        read_text(source, options)
    }
}

fn read_text(source: &Source, options: &ReadOptions) -> Result<Found> {
    let decoded = text::decode(&source.bytes, options)?;
    let bytes = decoded.text.as_bytes();
    let mut found = if market::is_market(bytes) {
        tenx::label_from_neighbours(market::read(bytes, bytes.len() as u64)?, source, options)
    } else {
        text::read(&decoded.text, text::Origin::File, options)?
    };
    found.notes.extend(decoded.note);
    Ok(found.honouring(&["encoding"]))
}

enum Zipped {
    Matrix(Found),
    File(Vec<u8>),
}

/// Workbooks and `.npz` files are zip archives, and so is a single file that someone packed.
fn open_zip(input: impl Read + Seek, source: &Source, options: &ReadOptions) -> Result<Zipped> {
    let damaged = |cause| Fault::damaged("zip archive", cause);
    let mut archive = ZipArchive::new(input).map_err(damaged)?;
    let names: Vec<String> = (archive.file_names().flatten())
        .filter(|name| !name.ends_with('/') && !name.starts_with("__MACOSX/"))
        .map(String::from)
        .collect();
    if let Some(kind) = Kind::of_archive(&names) {
        return workbook::read(&source.bytes, kind, options).map(Zipped::Matrix);
    }
    if names.iter().any(|name| name.ends_with(".npy")) {
        return numpy::read_npz(&mut archive, &names, options).map(Zipped::Matrix);
    }
    let [name] = &names[..] else {
        let names = wording::list(names.iter().map(|name| wording::quoted(name)));
        refuse!("this zip archive holds {names}; unpack it and name a file or the folder");
    };
    inflate(archive.by_name(name).map_err(damaged)?, "zip archive").map(Zipped::File)
}
