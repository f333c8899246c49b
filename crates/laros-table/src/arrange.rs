//! What follows every reader, and every matrix that Python is given: choosing lines, turning the
//! matrix, and marking its images.

use std::mem::swap;

use laros::{Data, Error};

use crate::choice::{self, Side};
use crate::wording::count;
use crate::{Annotation, ImageShape, PixelOrder, ReadOptions, Table, Values};

/// The most lines that become annotations when they are dropped. More are samples that were not
/// wanted, and would be a dense copy of them.
pub const MOST_ANNOTATIONS: usize = 256;

/// The rows and the columns that a choice kept, unless it kept all.
pub type Kept = (Option<Vec<usize>>, Option<Vec<usize>>);

/// Keeps the lines that `options` choose. Lines without labels are then labelled by their numbers.
pub fn choose(table: &mut Table, options: &ReadOptions) -> Result<Kept, Error> {
    let (height, width) = table.data.shape();
    let rows = kept(Side::Rows, &mut table.row_labels, height, options)?;
    let columns = kept(Side::Columns, &mut table.column_labels, width, options)?;
    if rows.is_none() && columns.is_none() {
        return Ok((None, None));
    }
    if let (Some(kept), Some(labels)) = (&columns, &table.column_labels)
        && width - kept.len() <= MOST_ANNOTATIONS
    {
        let dropped: Vec<_> = (0..width).filter(|it| kept.binary_search(it).is_err()).collect();
        table.row_annotations.extend(as_annotations(&table.data, &dropped, labels)?);
    }
    let or_all =
        |kept: &Option<Vec<usize>>, all| kept.clone().unwrap_or_else(|| (0..all).collect());
    *table = table.select(&or_all(&rows, height), &or_all(&columns, width))?;
    Ok((rows, columns))
}

fn kept(
    side: Side,
    labels: &mut Option<Vec<String>>,
    length: usize,
    options: &ReadOptions,
) -> Result<Option<Vec<usize>>, Error> {
    if !side.is_chosen(options) {
        return Ok(None);
    }
    let names = labels.get_or_insert_with(|| choice::names(None, length).into_owned());
    let is_kept = choice::kept(side, names, &[], options)?;
    Ok(is_kept.contains(&false).then(|| (0..length).filter(|&line| is_kept[line]).collect()))
}

/// The given `columns` of `data` as annotations of its rows.
pub fn as_annotations(
    data: &Data,
    columns: &[usize],
    labels: &[String],
) -> Result<Vec<Annotation>, Error> {
    let rows: Vec<usize> = (0..data.shape().0).collect();
    laros::check_memory("the dropped columns", 16 * rows.len() as u128 * columns.len() as u128)?;
    let block = data.block(&rows, columns);
    let annotation = |(at, &column): (usize, &usize)| {
        Annotation::new(&labels[column], Values::Numbers(block.col_as_slice(at).to_vec()))
    };
    Ok(columns.iter().enumerate().map(annotation).collect())
}

/// Transposes the table and marks its images as `options` say, and returns what it did in words.
///
/// `is_column_major` says that the program behind it flattens an image column by column.
pub fn orient(
    table: &mut Table,
    is_column_major: bool,
    options: &ReadOptions,
) -> Result<Vec<String>, Error> {
    let mut details = Vec::new();
    if options.transpose {
        table.data = table.data.transposed();
        swap(&mut table.row_labels, &mut table.column_labels);
        swap(&mut table.row_annotations, &mut table.column_annotations);
        table.image = None;
        details.push("transposed".into());
    }
    if let Some((height, width)) = options.image_shape {
        check_pixels(&table.data, height, width)?;
        // Smoothness cannot tell the order of a square image.
        let usual = (is_column_major && height == width).then_some(PixelOrder::Columns);
        let known = options.pixel_order.or(table.image.map(|image| image.order)).or(usual);
        let order = known.unwrap_or_else(|| ImageShape::guess(&table.data, height, width).order);
        table.image = Some(ImageShape { height, width, order });
    } else if options.pixel_order.is_some() {
        return Err(Error::Matrix("--pixel-order needs --image-shape HxW".into()));
    }
    if let Some(ImageShape { height, width, order }) = table.image {
        let order = match order {
            _ if options.image_shape.is_none() => "",
            PixelOrder::Rows => " stored row by row",
            PixelOrder::Columns => " stored column by column",
        };
        details.push(format!("images of {height} × {width}{order}"));
    }
    Ok(details)
}

fn check_pixels(data: &Data, height: usize, width: usize) -> Result<(), Error> {
    let (rows, columns) = data.shape();
    let pixels = height.saturating_mul(width);
    if pixels == rows {
        return Ok(());
    }
    let advice = if pixels == columns { "; each row has, so use --transpose" } else { "" };
    Err(Error::Matrix(format!(
        "--image-shape {height}x{width} needs {pixels} values in each column, \
         which has {rows}{advice}"
    )))
}

/// `24 rows × 6 columns`.
pub fn shape_in_words(data: &Data) -> String {
    let (rows, columns) = data.shape();
    format!("{} × {}", count(rows, "row"), count(columns, "column"))
}
