//! A sailboat of five parts, and 30 images that each show three, as in section 6.1 of the paper.

use laros_io::{ImageShape, PixelOrder};

pub const SHAPE: ImageShape = ImageShape { height: 80, width: 50, order: PixelOrder::Columns };
pub const IMAGES: usize = 30;
pub const PARTS: [&str; 5] = ["mainsail", "jib", "mast", "hull", "rudder"];

/// The part, if any, that covers the pixel `y` from the top and `x` from the left.
pub fn part_at(y: usize, x: usize) -> Option<usize> {
    let (y, x) = (y as f64, x as f64);
    // How far `y` has come from `top` to `bottom`, if it is between them.
    let along =
        |top: f64, bottom: f64| (top..=bottom).contains(&y).then(|| (y - top) / (bottom - top));
    let mainsail =
        along(9.0, 56.0).is_some_and(|t| (25.0 - 21.0 * t.powf(0.7)..=25.0).contains(&x));
    let jib = along(16.0, 56.0).is_some_and(|t| (30.0..=30.0 + 17.0 * t).contains(&x));
    let pole = along(1.0, 60.0).is_some() && (27.0..=28.0).contains(&x);
    let pennant =
        along(1.0, 7.0).is_some_and(|t| (17.0 + 18.0 * (t - 0.5).abs()..27.0).contains(&x));
    let hull =
        along(61.0, 72.0).is_some_and(|t| (9.0 + 3.0 * t * t..=48.0 - 11.0 * t * t).contains(&x));
    let stock = along(60.0, 77.0).is_some() && (6.0..=7.0).contains(&x);
    let blade = x < 6.0 && ((x - 6.0) / 5.0).hypot((y - 72.0) / 6.0) < 1.0;
    [mainsail, jib, pole || pennant, hull, stock || blade].iter().position(|&covers| covers)
}

/// Whether `image` shows `part`. Each of the ten choices of three parts comes up three times.
pub fn shows(image: usize, part: usize) -> bool {
    let choices = (0u32..1 << PARTS.len()).filter(|parts| parts.count_ones() == 3);
    // A stride that shares no factor with ten visits every choice, and mixes them.
    choices.cycle().nth(7 * image).is_some_and(|parts| parts >> part & 1 == 1)
}

/// The part that covers a row of the matrix.
pub fn part_of_row(row: usize) -> Option<usize> {
    part_at(row % SHAPE.height, row / SHAPE.height)
}

/// The matrix, column by column: 1 where an image is lit.
pub fn matrix() -> Vec<u8> {
    let rows = SHAPE.height * SHAPE.width;
    let parts: Vec<_> = (0..rows).map(part_of_row).collect();
    let column = |image| {
        let shown: Vec<_> = (0..PARTS.len()).map(|part| shows(image, part)).collect();
        parts.iter().map(move |part| u8::from(part.is_some_and(|part| shown[part])))
    };
    (0..IMAGES).flat_map(column).collect()
}

/// The images as a NumPy file, of shape 30 × 80 × 50.
pub fn npy() -> Vec<u8> {
    use npyz::WriterBuilder;
    let (matrix, ImageShape { height, width, .. }) = (matrix(), SHAPE);
    let by_rows = (0..height).flat_map(|y| (0..width).map(move |x| x * height + y));
    let pixels =
        matrix.chunks(height * width).flat_map(|image| by_rows.clone().map(|at| image[at]));
    let shape = [IMAGES, height, width].map(|length| length as u64);
    let mut bytes = Vec::new();
    let array =
        npyz::WriteOptions::new().default_dtype().shape(&shape).writer(&mut bytes).begin_nd();
    array
        .and_then(|mut array| array.extend(pixels).and_then(|()| array.finish()))
        .expect("the pixels fill the shape, and writing to memory does not fail");
    bytes
}
