//! One image file to its grey levels, upright and on the file's own scale.

use std::io::{BufRead, Cursor, Seek};

use image::codecs::pnm::PnmDecoder;
use image::imageops::{self, FilterType};
use image::metadata::Orientation;
use image::{DynamicImage, ImageBuffer, ImageDecoder, ImageFormat, ImageReader, Luma};

use super::pages::{self, Pages};
use crate::error::{Fault, Result, contain, refuse};

pub type Levels = ImageBuffer<Luma<f32>, Vec<f32>>;

/// The narrowest type that holds the samples of an image, with its size in bytes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Depth {
    Byte = 1,
    Word = 2,
    Float = 4,
}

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

/// What decoding and scaling need beside the result.
const WORK_PER_PIXEL: u128 = 32;

/// Whether so many images of `pixels` each can be decoded at once.
pub fn can_decode(pixels: usize, images: usize) -> bool {
    laros::check_memory("images", pixels as u128 * images as u128 * WORK_PER_PIXEL).is_ok()
}

/// Refuses a number of images of a size that is empty or does not fit in memory.
pub fn check_size((height, width): (usize, usize), depth: Depth, images: usize) -> Result<()> {
    if u32::try_from(height.max(width)).is_err() || height.min(width) == 0 {
        refuse!("an image cannot be {height} × {width}");
    }
    let bytes = height as u128 * width as u128 * (depth as u128 * images as u128 + WORK_PER_PIXEL);
    Ok(laros::check_memory(&format!("images of {height} × {width}"), bytes)?)
}

/// What the header of an image says.
pub struct Outline {
    /// The height and width once the image is upright.
    pub size: (usize, usize),
    pub depth: Depth,
}

impl Outline {
    pub fn read(mut input: impl BufRead + Seek) -> Result<Self> {
        contain("image", || {
            input.rewind().map_err(Fault::io)?;
            if let Some(mut pages) = Pages::open(&mut input) {
                return pages.outline();
            }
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
            let depth = match colour.bytes_per_pixel() / colour.channel_count() {
                1 => Depth::Byte,
                2 => Depth::Word,
                _ => Depth::Float,
            };
            Ok(Self { size: (height as usize, width as usize), depth })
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
        check_size(outline.size, outline.depth, 1)?;
        if is_unfinished_jpeg(bytes) {
            refuse!("the image is truncated: it ends after {} bytes", bytes.len());
        }
        if has_broken_palette(bytes) {
            return Err(Fault::damaged("image", "its palette is not a list of colours"));
        }
        contain("image", || {
            let mut remarks = Vec::new();
            if pages::are_several(Cursor::new(bytes)) {
                remarks.push("only the first page was read");
            }
            let levels = match Pages::open(Cursor::new(bytes)) {
                Some(pages) => pages.levels()?.0,
                None => {
                    let mut decoder = decoder(Cursor::new(bytes))?;
                    let orientation = orientation(&mut decoder);
                    let mut image = DynamicImage::from_decoder(decoder).map_err(unreadable)?;
                    image.apply_orientation(orientation);
                    luma(image, white(bytes, outline.depth), &mut remarks)
                }
            };
            Ok(Self { levels: resized(levels, size.unwrap_or(outline.size))?, remarks })
        })
    }
}

/// The decoder would paint the rest of such an image grey.
fn is_unfinished_jpeg(bytes: &[u8]) -> bool {
    const START_OF_SCAN: u8 = 0xda;
    let Some(mut rest) = bytes.strip_prefix(b"\xff\xd8") else { return false };
    // The segments before the pixels may hold a thumbnail, with an end mark of its own.
    while let &[0xff, kind @ ..=0xfe, high, low, ..] = rest
        && kind != START_OF_SCAN
    {
        rest = rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..).unwrap_or_default();
    }
    memchr::memmem::find(rest, b"\xff\xd9").is_none()
}

/// Whether this is a PNG file with a palette on which the decoder would panic.
fn has_broken_palette(bytes: &[u8]) -> bool {
    let Some(mut rest) = bytes.strip_prefix(b"\x89PNG\r\n\x1a\n") else { return false };
    // A chunk is its length, its name, its content and a checksum.
    while let Some((&length, named)) = rest.split_first_chunk() {
        let length = u32::from_be_bytes(length) as usize;
        if named.starts_with(b"PLTE") {
            return !length.is_multiple_of(3) || length > 3 * 256;
        }
        rest = named.get(length + 8..).unwrap_or_default();
    }
    false
}

/// Scales an image with a triangle filter, which averages when it shrinks.
pub fn resized(mut levels: Levels, (height, width): (usize, usize)) -> Result<Levels> {
    if (levels.height() as usize, levels.width() as usize) == (height, width) {
        return Ok(levels);
    }
    check_size((height, width), Depth::Float, 1)?;
    // The library scales the height first, in four channels.
    crate::budget::ask(
        "scaling the image",
        height * levels.width() as usize,
        4 * size_of::<f32>(),
    )?;
    // The library clamps its result to the range from 0 to 1.
    let lowest = levels.iter().copied().fold(0.0, f32::min);
    let range = levels.iter().copied().fold(f32::MIN_POSITIVE, f32::max) - lowest;
    levels.iter_mut().for_each(|level| *level = (*level - lowest) / range);
    let mut levels = imageops::resize(&levels, width as u32, height as u32, FilterType::Triangle);
    levels.iter_mut().for_each(|level| *level = *level * range + lowest);
    Ok(levels)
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

/// The level of white on the file's own scale, unless its samples are floats. A PGM file states it.
fn white(bytes: &[u8], depth: Depth) -> Option<f64> {
    match (PnmDecoder::new(bytes), depth) {
        (Ok(decoder), _) => Some(decoder.header().maximal_sample().into()),
        (_, Depth::Byte) => Some(u8::MAX.into()),
        (_, Depth::Word) => Some(u16::MAX.into()),
        (_, Depth::Float) => None,
    }
}

/// Mixes colours with the weights of ITU-R BT.601, as MATLAB, OpenCV and Pillow do.
///
/// The decoder stretches whole samples to the range from 0 to 1, and rounding undoes that exactly.
fn luma(image: DynamicImage, white: Option<f64>, remarks: &mut Vec<&'static str>) -> Levels {
    const WEIGHTS: [f64; 3] = [0.299, 0.587, 0.114];
    let colours = image.into_rgba32f();
    if colours.pixels().any(|pixel| pixel[3] < 1.0) {
        remarks.push("transparency was ignored");
    }
    Levels::from_fn(colours.width(), colours.height(), |x, y| {
        let samples = colours.get_pixel(x, y).0.into_iter().map(f64::from);
        let level: f64 = samples.zip(WEIGHTS).map(|(sample, weight)| sample * weight).sum();
        Luma([white.map_or(level, |white| (level * white).round()) as f32])
    })
}
