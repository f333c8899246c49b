//! Folders of images, one image to a column.

mod grey;
mod pages;
mod stack;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufReader, Cursor, Read};
use std::path::{Path, PathBuf};

use laros::{Data, Order};
use rayon::prelude::*;
use walkdir::WalkDir;

use crate::ReadOptions;
use crate::error::{Fault, Result, contain, refuse};
use crate::found::Found;
use crate::source::Source;
use crate::wording::{count, list, quoted};
pub use grey::is_image;
use grey::{Depth, Grey, Outline};
use pages::Pages;
use stack::Stack;

/// A file with one of these endings that is no image is damaged, rather than stray.
const ENDINGS: [&str; 9] = ["png", "jpg", "jpeg", "pgm", "ppm", "pbm", "bmp", "tif", "tiff"];

/// Images are decoded in batches: longer ones keep the threads busier, and hold more in memory.
const IMAGES_PER_THREAD: usize = 8;

struct Picture {
    path: PathBuf,
    label: String,
    outline: Outline,
}

pub fn read_folder(folder: &Path, options: &ReadOptions) -> Result<Found> {
    let (pictures, strays) = survey(folder)?;
    let strays = (!strays.is_empty())
        .then(|| (count(strays.len(), "file"), list(strays.iter().map(|it| quoted(it)))));
    if pictures.is_empty() {
        let held = strays.map_or(String::new(), |(_, names)| {
            format!("; to read one of {names}, name that file")
        });
        refuse!("the folder holds no PNG, JPEG, PGM, BMP or TIFF images and no 10x matrix{held}");
    }
    let size = options.resize.map_or_else(|| common_size(&pictures), Ok)?;
    let depths = || pictures.iter().map(|picture| picture.outline.depth);
    let mut stack = Stack::new(size, depths().max().unwrap_or(Depth::Byte), pictures.len())?;
    let decode = |picture: &Picture| {
        let bytes = Source::open(&picture.path).and_then(|source| source.bytes());
        let grey = bytes.and_then(|bytes| Grey::decode(&bytes, Some(size)));
        grey.map_err(|fault| fault.in_file(&picture.path))
    };
    // For each remark of the decoder, the images that it was made about.
    let mut remarks = BTreeMap::<&str, Vec<&str>>::new();
    for batch in pictures.chunks(batch_length(&pictures, size)) {
        for (grey, picture) in
            batch.par_iter().map(decode).collect::<Vec<_>>().into_iter().zip(batch)
        {
            let grey = grey?;
            stack.push(&grey.levels);
            for remark in grey.remarks {
                remarks.entry(remark).or_default().push(&picture.label);
            }
        }
    }

    let mut found = stack.finish()?.described("folder");
    if let Some((number, names)) = strays {
        found.notes.push(format!("skipped {number} that held no image: {names}"));
    }
    if depths().min() != depths().max() {
        found
            .notes
            .push("the images differ in bits per pixel, and their levels were not rescaled".into());
    }
    for (remark, labels) in remarks {
        found.notes.push(format!("{remark}: {}", list(labels.into_iter().map(quoted))));
    }
    found.columns.labels = Some(pictures.into_iter().map(|picture| picture.label).collect());
    Ok(found)
}

/// As many images as keep the threads busy, or as fit in memory together.
fn batch_length(pictures: &[Picture], size: (usize, usize)) -> usize {
    let sizes = pictures.iter().map(|picture| picture.outline.size).chain([size]);
    let pixels = sizes.map(|(height, width)| height * width).max().unwrap_or(0);
    let mut length = IMAGES_PER_THREAD * rayon::current_num_threads();
    while length > 1 && !grey::can_decode(pixels, length) {
        length /= 2;
    }
    length
}

/// A single image is itself the matrix, unless it is a grey TIFF file with several pages.
pub fn read_one(bytes: &[u8], options: &ReadOptions) -> Result<Found> {
    if let Some(found) = contain("image", || read_pages(bytes, options))? {
        return Ok(found);
    }
    let Grey { levels, remarks } = Grey::decode(bytes, options.resize)?;
    let (rows, columns) = (levels.height() as usize, levels.width() as usize);
    let mut found = Found::new(Data::dense(rows, columns, Order::RowMajor, levels.into_raw())?);
    found.notes.extend(remarks.into_iter().map(String::from));
    Ok(found.described("the grey levels of one image").honouring(&["resize"]))
}

fn read_pages(bytes: &[u8], options: &ReadOptions) -> Result<Option<Found>> {
    let open = || Pages::open(Cursor::new(bytes));
    let (Some(mut ahead), Some(mut pages)) = (open(), open()) else { return Ok(None) };
    let mut outlines = vec![ahead.outline()?];
    while ahead.turn()? {
        let page = format!("page {}", outlines.len() + 1);
        let outline = ahead.outline().map_err(|fault| fault.at(&page))?;
        if options.resize.is_none() && outline.size != outlines[0].size {
            return Err(other_size(outline.size, "page 1", outlines[0].size).at(page));
        }
        outlines.push(outline);
    }
    if outlines.len() == 1 {
        return Ok(None);
    }
    let size = options.resize.unwrap_or(outlines[0].size);
    let depth = outlines.iter().map(|outline| outline.depth).fold(Depth::Byte, Depth::max);
    let mut stack = Stack::new(size, depth, outlines.len())?;
    for (outline, page) in outlines.iter().zip(1..) {
        grey::check_size(outline.size, depth, 1)?;
        let levels;
        (levels, pages) = pages.levels().map_err(|fault| fault.at(format_args!("page {page}")))?;
        stack.push(&grey::resized(levels, size)?);
        pages.turn()?;
    }
    Ok(Some(stack.finish()?.described("the pages of a TIFF file")))
}

/// The images under `folder` in natural order, and the names of the other files.
fn survey(folder: &Path) -> Result<(Vec<Picture>, Vec<String>)> {
    let name = |entry: &walkdir::DirEntry| entry.file_name().to_string_lossy().into_owned();
    let walk = WalkDir::new(folder).follow_links(true).sort_by(move |one, other| {
        let (one, other) = (name(one), name(other));
        natord::compare_ignore_case(&one, &other).then(one.cmp(&other))
    });
    let (mut pictures, mut strays) = (Vec::new(), Vec::new());
    for entry in
        walk.into_iter().filter_entry(|entry| entry.depth() == 0 || !name(entry).starts_with('.'))
    {
        let entry = entry.map_err(|cause| Fault::io(cause.into()))?;
        if !entry.file_type().is_file() {
            continue;
        }
        let path = entry.into_path();
        let parts = path.strip_prefix(folder).unwrap_or(&path).iter();
        let label = parts.map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/");
        match outline(&path).map_err(|fault| fault.in_file(&path))? {
            Some(outline) => pictures.push(Picture { path, label, outline }),
            None => strays.push(label),
        }
    }
    Ok((pictures, strays))
}

fn outline(path: &Path) -> Result<Option<Outline>> {
    let mut file = File::open(path).map_err(Fault::io)?;
    let mut start = Vec::new();
    file.by_ref().take(64).read_to_end(&mut start).map_err(Fault::io)?;
    let ending = path.extension().unwrap_or_default();
    let is_named_so = ENDINGS.iter().any(|known| ending.eq_ignore_ascii_case(known));
    if is_named_so && image::guess_format(&start).is_err() {
        refuse!("the file is empty or damaged: it does not start like an image");
    }
    (is_named_so || is_image(&start)).then(|| Outline::read(BufReader::new(file))).transpose()
}

/// The size that all images share. Otherwise the error names the first that differs from most.
fn common_size(pictures: &[Picture]) -> Result<(usize, usize)> {
    let mut counts = BTreeMap::new();
    for picture in pictures {
        *counts.entry(picture.outline.size).or_insert(0) += 1;
    }
    let usual = pictures.iter().rev().max_by_key(|picture| counts[&picture.outline.size]);
    let usual = usual.expect("there is an image");
    let size = usual.outline.size;
    match pictures.iter().find(|picture| picture.outline.size != size) {
        Some(odd) => {
            Err(other_size(odd.outline.size, &quoted(&usual.label), size).in_file(&odd.path))
        }
        None => Ok(size),
    }
}

fn other_size(odd: (usize, usize), usual: &str, (height, width): (usize, usize)) -> Fault {
    Fault::new(format!(
        "the image is {} × {}, but {usual} is {height} × {width}; \
         --resize {height}x{width} scales all images to one size",
        odd.0, odd.1
    ))
}
