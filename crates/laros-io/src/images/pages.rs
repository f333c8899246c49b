//! Grey TIFF files as instruments write them: of any number type, and with many pages.

use std::io::{Read, Seek};

use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::grey::{Depth, Levels, Outline};
use crate::error::{Fault, Result, refuse};

/// A grey TIFF file, open at one of its pages.
pub struct Pages<R: Read + Seek>(Decoder<R>);

impl<R: Read + Seek> Pages<R> {
    /// Returns `None` for any other kind of image, and for one that has to be turned upright.
    pub fn open(input: R) -> Option<Self> {
        let mut decoder = Decoder::new(input).ok()?;
        let is_upright =
            matches!(decoder.find_tag_unsigned(Tag::Orientation), Ok(None | Some(1u16)));
        let mut pages = Self(decoder);
        (is_upright && pages.outline().is_ok()).then_some(pages)
    }

    pub fn outline(&mut self) -> Result<Outline> {
        let (width, height) = self.0.dimensions()?;
        let formats = self.0.find_tag_unsigned_vec::<u16>(Tag::SampleFormat)?;
        let is_unsigned = formats.is_none_or(|formats| formats == [1]);
        let depth = match self.0.colortype()? {
            ColorType::Gray(8) if is_unsigned => Depth::Byte,
            ColorType::Gray(16) if is_unsigned => Depth::Word,
            ColorType::Gray(8 | 16 | 32 | 64) => Depth::Float,
            _ => refuse!("the page is not a grey image"),
        };
        Ok(Outline { size: (height as usize, width as usize), depth })
    }

    /// The levels of the page, whose size has been checked against the budget, and the file again.
    pub fn levels(self) -> Result<(Levels, Self)> {
        // The same limit keeps the tags within reason, so it is lifted only for the pixels.
        let mut lifted = Limits::default();
        lifted.decoding_buffer_size = usize::MAX;
        let mut decoder = self.0.with_limits(lifted);
        macro_rules! narrowed {
            ($($kind:ident),*) => {
                match decoder.read_image()? {
                    $(DecodingResult::$kind(all) => all.into_iter().map(|it| it as f32).collect(),)*
                    DecodingResult::F16(samples) => samples.into_iter().map(f32::from).collect(),
                    DecodingResult::F32(samples) => samples,
                }
            };
        }
        let (width, height) = decoder.dimensions()?;
        let samples = narrowed!(U8, U16, U32, U64, I8, I16, I32, I64, F64);
        let levels = Levels::from_raw(width, height, samples);
        let levels = levels.ok_or_else(|| Fault::damaged("image", "too few pixels"))?;
        Ok((levels, Self(decoder.with_limits(Limits::default()))))
    }

    /// Moves on to the next page, if there is one.
    pub fn turn(&mut self) -> Result<bool> {
        let has_next = self.0.more_images();
        if has_next {
            self.0.next_image()?;
        }
        Ok(has_next)
    }
}

/// Whether this is a TIFF file with more than one page.
pub fn are_several(input: impl Read + Seek) -> bool {
    Decoder::new(input).is_ok_and(|decoder| decoder.more_images())
}

impl From<tiff::TiffError> for Fault {
    fn from(cause: tiff::TiffError) -> Self {
        Self::damaged("image", cause)
    }
}
