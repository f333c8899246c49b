//! Folders of images, one image to a column.

mod grey;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use laros::{Data, Order};
use rayon::prelude::*;
use walkdir::WalkDir;

use crate::error::{Fault, Result, refuse};
use crate::table::Found;
use crate::wording::{count, list, quoted};
use crate::{ImageShape, PixelOrder, ReadOptions};
pub use grey::is_image;
use grey::{Grey, Outline};

/// A file with one of these endings that is no image is damaged, rather than stray.
const ENDINGS: [&str; 9] = ["png", "jpg", "jpeg", "pgm", "ppm", "pbm", "bmp", "tif", "tiff"];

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
    let (height, width) = match options.resize {
        Some(size) => size,
        None => common_size(&pictures)?,
    };
    let deep = pictures.iter().filter(|picture| picture.outline.is_deep).count();
    let (data, remarks) = if deep > 0 {
        stack(&pictures, (height, width), |level| level)?
    } else {
        stack(&pictures, (height, width), |level| level as u8)?
    };

    let mut found = Found::new(data).described("folder").honouring(&["resize"]);
    found.image = Some(ImageShape { height, width, order: PixelOrder::Columns });
    if let Some((number, names)) = strays {
        found.notes.push(format!("skipped {number} that held no image: {names}"));
    }
    if deep > 0 && deep < pictures.len() {
        let shallow = pictures.len() - deep;
        found.notes.push(format!("the images differ in depth, {shallow} of 8 bits and {deep} of 16, and were not rescaled"));
    }
    for (remark, labels) in remarks {
        found.notes.push(format!("{remark}: {}", list(labels.into_iter().map(quoted))));
    }
    found.column_labels = Some(pictures.into_iter().map(|picture| picture.label).collect());
    Ok(found)
}

/// A single image is itself the matrix.
pub fn read_one(bytes: &[u8], options: &ReadOptions) -> Result<Found> {
    let Grey { levels, remarks } = Grey::decode(bytes, options.resize)?;
    let (rows, columns) = (levels.height() as usize, levels.width() as usize);
    let mut found = Found::new(Data::dense(rows, columns, Order::RowMajor, levels.into_raw())?);
    found.notes.extend(remarks.into_iter().map(String::from));
    Ok(found.described("the grey levels of one image").honouring(&["resize"]))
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
    let (height, width) = usual.outline.size;
    let Some(odd) = pictures.iter().find(|picture| picture.outline.size != (height, width)) else {
        return Ok((height, width));
    };
    let ((odd_height, odd_width), usual) = (odd.outline.size, quoted(&usual.label));
    let cause = format!(
        "the image is {odd_height} × {odd_width}, but {usual} is {height} × {width}; \
         --resize {height}x{width} scales all images to one size"
    );
    Err(Fault::new(cause).in_file(&odd.path))
}

/// For each remark of the decoder, the images that it was made about.
type Remarks<'a> = BTreeMap<&'static str, Vec<&'a str>>;

fn stack<T: laros::Element + Default>(
    pictures: &[Picture],
    (height, width): (usize, usize),
    narrow: fn(u16) -> T,
) -> Result<(Data<'static>, Remarks<'_>)> {
    grey::check_size((height, width), pictures.len())?;
    let mut values = vec![T::default(); height * width * pictures.len()];
    let decode = |(column, picture): (&mut [T], &Picture)| {
        let bytes = std::fs::read(&picture.path).map_err(Fault::io)?;
        let grey = Grey::decode(&bytes, Some((height, width)))?;
        for (x, y, level) in grey.levels.enumerate_pixels() {
            column[x as usize * height + y as usize] = narrow(level.0[0]);
        }
        Ok(grey.remarks)
    };
    let results: Vec<Result<_>> =
        values.par_chunks_mut(height * width).zip(pictures).map(decode).collect();
    let mut remarks = Remarks::new();
    for (result, picture) in results.into_iter().zip(pictures) {
        for remark in result.map_err(|fault| fault.in_file(&picture.path))? {
            remarks.entry(remark).or_default().push(&picture.label);
        }
    }
    Ok((Data::dense(height * width, pictures.len(), Order::ColumnMajor, values)?, remarks))
}

/// The order in which the columns of `data` fold into smoother images.
///
/// Pixels that are next to each other in a column are neighbours in either order. The other
/// neighbour is `width` entries on if the image runs row by row, and `height` entries on if not.
/// A square image cannot tell, and is taken row by row.
pub fn smoother_order(data: &Data, height: usize, width: usize) -> PixelOrder {
    const IMAGES_COMPARED: usize = 32;
    let (pixels, images) = data.shape();
    let rows: Vec<usize> = (0..pixels).collect();
    let columns: Vec<usize> = (0..images).step_by(images.div_ceil(IMAGES_COMPARED)).collect();
    let block = data.block(&rows, &columns);
    let roughness = |stride: usize| {
        let steps =
            (0..columns.len()).flat_map(|image| (stride..pixels).map(move |pixel| (pixel, image)));
        let steps = steps
            .map(|(pixel, image)| (block[(pixel, image)] - block[(pixel - stride, image)]).abs());
        steps.filter(|step| step.is_finite()).sum::<f64>() / (pixels - stride) as f64
    };
    if roughness(height) < roughness(width) { PixelOrder::Columns } else { PixelOrder::Rows }
}
