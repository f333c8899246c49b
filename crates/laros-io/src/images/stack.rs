//! Images of one size, gathered as the columns of a matrix in the width of their samples.

use laros::{Data, Order};

use super::grey::{self, Depth, Levels};
use crate::error::Result;
use crate::found::Found;
use crate::{ImageShape, PixelOrder};

pub struct Stack {
    size: (usize, usize),
    images: usize,
    pixels: Pixels,
}

enum Pixels {
    Bytes(Vec<u8>),
    Words(Vec<u16>),
    Floats(Vec<f32>),
}

impl Stack {
    /// Makes room for a number of images, if the machine has it.
    pub fn new(size: (usize, usize), depth: Depth, images: usize) -> Result<Self> {
        grey::check_size(size, depth, images)?;
        let room = size.0 * size.1 * images;
        let pixels = match depth {
            Depth::Byte => Pixels::Bytes(Vec::with_capacity(room)),
            Depth::Word => Pixels::Words(Vec::with_capacity(room)),
            Depth::Float => Pixels::Floats(Vec::with_capacity(room)),
        };
        Ok(Self { size, images: 0, pixels })
    }

    /// Appends an image of the stack's size, column by column.
    pub fn push(&mut self, levels: &Levels) {
        let (samples, width) = (levels.as_raw(), self.size.1);
        for x in 0..width {
            let column = samples[x..].iter().step_by(width);
            // Adding a half rounds the levels that scaling has left between two whole numbers.
            match &mut self.pixels {
                Pixels::Bytes(pixels) => pixels.extend(column.map(|level| (level + 0.5) as u8)),
                Pixels::Words(pixels) => pixels.extend(column.map(|level| (level + 0.5) as u16)),
                Pixels::Floats(pixels) => pixels.extend(column),
            }
        }
        self.images += 1;
    }

    pub fn finish(self) -> Result<Found> {
        let ((height, width), order) = (self.size, Order::ColumnMajor);
        let mut found = Found::new(match self.pixels {
            Pixels::Bytes(pixels) => Data::dense(height * width, self.images, order, pixels)?,
            Pixels::Words(pixels) => Data::dense(height * width, self.images, order, pixels)?,
            Pixels::Floats(pixels) => Data::dense(height * width, self.images, order, pixels)?,
        });
        found.image = Some(ImageShape { height, width, order: PixelOrder::Columns });
        Ok(found.honouring(&["resize"]))
    }
}
