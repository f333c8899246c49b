//! One image file to its grey levels, upright and on the file's own scale.

use std::io::{BufRead, Cursor, Seek};

use image::codecs::pnm::PnmDecoder;
use image::imageops::{self, FilterType};
use image::metadata::Orientation;
use image::{DynamicImage, ImageBuffer, ImageDecoder, ImageFormat, ImageReader, Luma};

use crate::error::{Fault, Result, contain, refuse};

type Levels = ImageBuffer<Luma<u16>, Vec<u16>>;

/// The signatures of BMP and PGM are two letters, so a table could start with them too.
pub fn is_image(bytes: &[u8]) -> bool {
    match image::guess_format(bytes) {
        Ok(ImageFormat::Png | ImageFormat::Jpeg | ImageFormat::Tiff) => true,
        Ok(ImageFormat::Bmp) => bytes.get(15..18) == Some(&[0; 3]),
        Ok(ImageFormat::Pnm) => match bytes[2..].trim_ascii_start().first() {
            Some(b'#' | b'0'..=b'9') if matches!(bytes[2], b'\r' | b'\n') => true,
            // With the sizes on the first line, only the binary kinds differ from a row of numbers.
            Some(b'0'..=b'9') => bytes[2] == b' ' && bytes[1] > b'3',
            _ => false,
        },
        _ => false,
    }
}

/// Refuses a number of images of a size that is empty or does not fit in memory.
pub fn check_size((height, width): (usize, usize), images: usize) -> Result<()> {
    /// What decoding and scaling need beside the result.
    const WORK_PER_PIXEL: u128 = 32;
    if u32::try_from(height.max(width)).is_err() || height.min(width) == 0 {
        refuse!("an image cannot be {height} × {width}");
    }
    let bytes = height as u128 * width as u128 * (2 * images as u128 + WORK_PER_PIXEL);
    Ok(laros::check_memory(&format!("images of {height} × {width}"), bytes)?)
}

/// What the header of an image says.
pub struct Outline {
    /// The height and width once the image is upright.
    pub size: (usize, usize),
    /// Whether a sample has more than 8 bits.
    pub is_deep: bool,
}

impl Outline {
    pub fn read(input: impl BufRead + Seek) -> Result<Self> {
        contain("image", || {
            let mut decoder = decoder(input)?;
            let (mut width, mut height) = decoder.dimensions();
            if let Orientation::Rotate90
            | Orientation::Rotate270
            | Orientation::Rotate90FlipH
            | Orientation::Rotate270FlipH = orientation(&mut decoder)
            {
                (width, height) = (height, width);
            }
            let colour = decoder.color_type();
            let is_deep = colour.bytes_per_pixel() > colour.channel_count();
            Ok(Self { size: (height as usize, width as usize), is_deep })
        })
    }
}

pub struct Grey {
    pub levels: Levels,
    /// What of the file the levels leave out.
    pub remarks: Vec<&'static str>,
}

impl Grey {
    pub fn decode(bytes: &[u8], size: Option<(usize, usize)>) -> Result<Self> {
        let outline = Outline::read(Cursor::new(bytes))?;
        check_size(outline.size, 1)?;
        contain("image", || {
            let mut decoder = decoder(Cursor::new(bytes))?;
            let orientation = orientation(&mut decoder);
            let mut image = DynamicImage::from_decoder(decoder).map_err(unreadable)?;
            image.apply_orientation(orientation);

            let mut remarks = Vec::new();
            let mut levels = luma(image, outline.is_deep, &mut remarks);
            restore_pnm_scale(bytes, &mut levels);
            if tiff::decoder::Decoder::new(Cursor::new(bytes)).is_ok_and(|tiff| tiff.more_images())
            {
                remarks.push("only the first page was read");
            }
            if let Some((height, width)) = size.filter(|&size| size != outline.size) {
                check_size((height, width), 1)?;
                levels =
                    imageops::resize(&levels, width as u32, height as u32, FilterType::Triangle);
            }
            Ok(Self { levels, remarks })
        })
    }
}

fn decoder<'a>(mut input: impl BufRead + Seek + 'a) -> Result<impl ImageDecoder + 'a> {
    input.rewind().map_err(Fault::io)?;
    ImageReader::new(input)
        .with_guessed_format()
        .map_err(Fault::io)?
        .into_decoder()
        .map_err(unreadable)
}

fn orientation(decoder: &mut impl ImageDecoder) -> Orientation {
    decoder.orientation().unwrap_or(Orientation::NoTransforms)
}

fn unreadable(cause: image::ImageError) -> Fault {
    match cause {
        image::ImageError::Unsupported(cause) => {
            Fault::new(format!("this kind of image is not supported ({cause})"))
        }
        _ => Fault::damaged("image", cause),
    }
}

/// Mixes colours with the weights of ITU-R BT.601, as MATLAB, OpenCV and Pillow do.
fn luma(image: DynamicImage, is_deep: bool, remarks: &mut Vec<&'static str>) -> Levels {
    const WEIGHTS: [f64; 3] = [0.299, 0.587, 0.114];
    // Widening multiplies 8-bit samples by 257.
    let scale = if is_deep { 1.0 } else { 257.0 };
    let colours = image.into_rgba16();
    if colours.pixels().any(|pixel| pixel[3] < u16::MAX) {
        remarks.push("transparency was ignored");
    }
    Levels::from_fn(colours.width(), colours.height(), |x, y| {
        let samples = colours.get_pixel(x, y).0.into_iter().map(f64::from);
        let level: f64 = samples.zip(WEIGHTS).map(|(sample, weight)| sample * weight).sum();
        Luma([(level / scale).round() as u16])
    })
}

/// The decoder stretches a PGM file's range to all of 8 or 16 bits; rounding undoes that exactly.
fn restore_pnm_scale(bytes: &[u8], levels: &mut Levels) {
    let Ok(decoder) = PnmDecoder::new(bytes) else { return };
    let white = f64::from(decoder.header().maximal_sample());
    let stretched = if white > 255.0 { 65535.0 } else { 255.0 };
    for level in levels.iter_mut() {
        *level = (f64::from(*level) * white / stretched).round() as u16;
    }
}
