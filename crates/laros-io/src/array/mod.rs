//! What the binary formats share: typed values, and the step from an array to a matrix.

mod choice;
mod rounded;
pub mod sparse;
mod values;

use laros::Order;
use rayon::prelude::*;

pub use choice::{Candidate, choose};
pub use rounded::{EXACT, Rounded};
pub use values::{Element, Scalar, Values};

use crate::budget;
use crate::error::{Fault, Result, refuse};
use crate::found::Found;
use crate::source::Bytes;
use crate::wording::dimensions;
use crate::{ImageShape, PixelOrder};

/// The axis along which a 3-D array counts its images.
#[derive(Clone, Copy, PartialEq)]
pub enum Stack {
    /// N × H × W, as in NumPy.
    First,
    /// H × W × N, as in MATLAB, whose arrays are always column-major.
    Last,
}

/// The number of bytes in an array of elements of this `size`, unless that is beyond all reason.
pub fn byte_length(shape: &[usize], size: usize) -> Result<usize> {
    let length = shape.iter().try_fold(size, |length, &side| length.checked_mul(side));
    length.ok_or_else(|| Fault::new(format!("no file can hold an array of {}", dimensions(shape))))
}

pub fn complex() -> Fault {
    Fault::new("the array is complex; save its real part or its magnitude")
}

/// Makes a matrix of an array: a vector is one column, and so is each image of a stack.
pub fn dense(values: Values, shape: &[usize], order: Order, stack: Stack) -> Result<Found> {
    let needed = byte_length(shape, values.element.size())?;
    if needed != values.bytes.len() {
        let (shape, held) = (dimensions(shape), values.bytes.len());
        refuse!("an array of {shape} takes {needed} bytes, but {held} are stored");
    }
    if shape.contains(&0) {
        refuse!("the matrix is empty: its shape is {}", dimensions(shape));
    }
    let mut sides = shape.to_vec();
    // Stacks for neural networks carry a channel axis of length one, after the first two in MATLAB.
    if let [_, second, third, fourth] = *shape {
        match stack {
            Stack::First if fourth == 1 => sides.truncate(3),
            Stack::First if second == 1 => drop(sides.remove(1)),
            Stack::Last if third == 1 => drop(sides.remove(2)),
            _ => {}
        }
    }
    let rounded = values.rounded();
    let matrix = |values: Values, rows, columns| {
        let mut found = rounded.noted(values.into_dense(rows, columns, order)?);
        found.is_column_major = stack == Stack::Last;
        Ok(found)
    };
    let (data, [height, width]) = match (&sides[..], stack, order) {
        ([], ..) => return matrix(values, 1, 1),
        (&[rows], ..) => return matrix(values, rows, 1),
        (&[rows, columns], ..) => return matrix(values, rows, columns),
        (&[height, width, images], Stack::Last, _) => {
            (values.into_dense(height * width, images, Order::ColumnMajor)?, [height, width])
        }
        (&[images, height, width], Stack::First, Order::ColumnMajor) => {
            (values.into_dense(height * width, images, Order::RowMajor)?, [height, width])
        }
        (&[images, height, width], Stack::First, Order::RowMajor) => {
            let values = by_columns(&values, height, width)?;
            (values.into_dense(height * width, images, Order::ColumnMajor)?, [height, width])
        }
        _ => refuse!(
            "an array of {} is neither a matrix nor a stack of grey images",
            dimensions(shape)
        ),
    };
    let mut found = rounded.noted(data);
    found.image = Some(ImageShape { height, width, order: PixelOrder::Columns });
    Ok(found)
}

/// Rewrites images that are stored row by row so that they run column by column.
fn by_columns(values: &Values, height: usize, width: usize) -> Result<Values> {
    let size = values.element.size();
    let image_size = height * width * size;
    let mut turned = budget::zeros("the stack of images", values.bytes.len())?;
    let images = turned.par_chunks_mut(image_size).zip(values.bytes.par_chunks(image_size));
    images.for_each(|(turned, image)| {
        for (at, pixel) in image.chunks_exact(size).enumerate() {
            let (y, x) = (at / width, at % width);
            turned[(x * height + y) * size..][..size].copy_from_slice(pixel);
        }
    });
    Ok(Values { element: values.element, bytes: Bytes::new(turned) })
}
