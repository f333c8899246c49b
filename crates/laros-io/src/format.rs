//! Tells the formats apart by their content, and hands each input to its reader.

use std::fs::File;
use std::io::{BufReader, Cursor, Read, Seek};
use std::path::Path;

use zip::ZipArchive;

use crate::error::{Fault, Result, refuse};
use crate::found::Found;
use crate::source::{Keep, Source, inflate};
use crate::trio::{self, Trio};
use crate::workbook::Kind;
use crate::{
    ReadOptions, biom, columnar, foreign, hdf5, images, market, matlab, numpy, text, wording,
    workbook,
};

/// Reads a file, a folder, the common prefix of a trio of files, or `-` for standard input.
pub fn read(path: &Path, options: &ReadOptions, keep: Keep) -> Result<Found> {
    if path == Path::new("-") {
        return read_file(Source::stdin()?, options);
    }
    if path.is_dir() {
        return read_folder(path, options);
    }
    let trio = match path.exists() {
        true => Trio::of_list(path).filter(|_| !options.as_is),
        false => Trio::with_prefix(path)?,
    };
    match trio {
        Some(trio) => trio::read(&trio, options),
        None => read_file(Source::open(path)?.keeping(keep), options),
    }
}

fn read_folder(folder: &Path, options: &ReadOptions) -> Result<Found> {
    foreign::check_zarr(folder, false, |name| folder.join(name).exists())?;
    match Trio::in_folder(folder, options.as_is)? {
        Some(trio) => trio::read(&trio, options),
        None => images::read_folder(folder, options),
    }
}

fn read_file(source: Source, options: &ReadOptions) -> Result<Found> {
    /// So much is unpacked to tell the formats that need no more: one is streamed, one refused.
    const GLIMPSE: u64 = 64;
    let mut start = Vec::new();
    // A damaged gzip stream is reported when it is unpacked.
    if source.stream()?.0.take(GLIMPSE).read_to_end(&mut start).is_ok() && market::is_market(&start)
    {
        let (stream, most_bytes) = source.stream()?;
        return trio::label_from_neighbours(market::read(stream, most_bytes)?, &source, options);
    }
    foreign::check_r(&start, source.path.as_deref())?;
    let source = source.gunzip()?;
    if !source.start.starts_with(b"PK\x03\x04") {
        return read_unpacked(&source, options);
    }
    let opened = match source.large_file() {
        Some(path) => {
            open_zip(BufReader::new(File::open(path).map_err(Fault::io)?), &source, options)
        }
        None => open_zip(Cursor::new(source.bytes()?), &source, options),
    };
    match opened? {
        Zipped::Matrix(found) => Ok(*found),
        Zipped::File(content) => read_unpacked(&source.unpacked(content), options),
    }
}

fn read_unpacked(source: &Source, options: &ReadOptions) -> Result<Found> {
    let start = &source.start;
    if start.is_empty() {
        refuse!("the file is empty");
    }
    if start.starts_with(numpy::SIGNATURE) {
        numpy::read_npy(&source.lasting_bytes()?)
    } else if hdf5::is_hdf5(start) {
        hdf5::read(source, options)
    } else if matlab::is_matlab(start) {
        matlab::read(&source.bytes()?, options)
    } else if let Some(kind) = columnar::Kind::of(start) {
        columnar::read(source.bytes()?, kind, options)
    } else if start.starts_with(b"\xd0\xcf\x11\xe0") {
        workbook::read(&source.bytes()?, Kind::Xls, options)
    } else if images::is_image(start) {
        images::read_one(&source.bytes()?, options)
    } else if matlab::version4::is_version4(start) {
        matlab::version4::read(&source.bytes()?, options)
    } else if biom::is_json(start) && biom::is_biom(&source.bytes()?) {
        biom::read(&source.bytes()?)
    } else {
        foreign::check_r(start, None)?;
        foreign::check_start(start)?;
        read_text(source, options)
    }
}

fn read_text(source: &Source, options: &ReadOptions) -> Result<Found> {
    let bytes = source.bytes()?;
    let decoded = text::decode(&bytes, options)?;
    let bytes = decoded.text.as_bytes();
    let mut found = if market::is_market(bytes) {
        trio::label_from_neighbours(market::read(bytes, bytes.len() as u64)?, source, options)?
    } else {
        text::read(&decoded.text, text::Origin::File, options)?
    };
    found.notes.extend(decoded.note);
    Ok(found.honouring(&["encoding"]))
}

enum Zipped {
    Matrix(Box<Found>),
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
        return Ok(Zipped::Matrix(workbook::read(&source.bytes()?, kind, options)?.into()));
    }
    if names.iter().any(|name| name.ends_with(".npy")) {
        return Ok(Zipped::Matrix(numpy::read_npz(&mut archive, &names, options)?.into()));
    }
    let path = source.path.as_deref().unwrap_or(Path::new("FILE"));
    foreign::check_zarr(path, true, |name| names.iter().any(|held| held == name))?;
    let [name] = &names[..] else {
        let names = wording::list(names.iter().map(|name| wording::quoted(name)));
        refuse!("this zip archive holds {names}; unpack it and name a file or the folder");
    };
    inflate(archive.by_name(name).map_err(damaged)?, "zip archive").map(Zipped::File)
}
