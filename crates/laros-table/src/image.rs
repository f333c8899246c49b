//! How a column of the matrix folds into an image.

use laros::Data;
use serde::{Deserialize, Serialize};

/// How a column folds into an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ImageShape {
    /// The number of pixels from top to bottom.
    pub height: usize,
    /// The number of pixels from left to right.
    pub width: usize,
    /// How the pixels follow one another.
    pub order: PixelOrder,
}

/// How the pixels of an image follow one another in a column of the matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PixelOrder {
    /// Row by row: pixel `(y, x)` is entry `y * width + x`.
    Rows,
    /// Column by column: pixel `(y, x)` is entry `x * height + y`.
    Columns,
}

impl ImageShape {
    /// The shape of this size whose order folds the columns of `data` into smoother images.
    ///
    /// Pixels that are next to each other in a column are neighbours in either order. The other
    /// neighbour is `width` entries on if the image runs row by row, and `height` entries on if
    /// not. A square image cannot tell, and is taken row by row.
    pub fn guess(data: &Data, height: usize, width: usize) -> Self {
        /// More images would rarely change the outcome.
        const IMAGES_COMPARED: usize = 32;
        let (pixels, images) = data.shape();
        let rows: Vec<usize> = (0..pixels).collect();
        let columns: Vec<usize> =
            (0..images).step_by(images.div_ceil(IMAGES_COMPARED).max(1)).collect();
        let block = data.block(&rows, &columns);
        let roughness = |stride: usize| {
            let step =
                |pixel, image| (block[(pixel, image)] - block[(pixel - stride, image)]).abs();
            let steps = (0..columns.len())
                .flat_map(|image| (stride..pixels).map(move |pixel| step(pixel, image)));
            steps.filter(|step| step.is_finite()).sum::<f64>()
                / pixels.saturating_sub(stride) as f64
        };
        let order = if roughness(height) < roughness(width) {
            PixelOrder::Columns
        } else {
            PixelOrder::Rows
        };
        Self { height, width, order }
    }
}
