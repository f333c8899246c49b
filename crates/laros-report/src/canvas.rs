//! A grid of colours, and its PNG.

use std::collections::HashMap;

use base64::prelude::{BASE64_STANDARD, Engine};
use laros_result::GENERATOR;

pub type Rgb = [u8; 3];

#[derive(Clone)]
pub struct Canvas {
    pub height: usize,
    pub width: usize,
    /// Row by row, from the top left.
    pixels: Vec<Rgb>,
}

impl Canvas {
    pub fn from_fn(height: usize, width: usize, colour: impl Fn(usize, usize) -> Rgb) -> Self {
        let pixels = (0..height * width).map(|k| colour(k / width, k % width)).collect();
        Self { height, width, pixels }
    }

    /// Each pixel as a square of `factor` × `factor`.
    pub fn enlarged(&self, factor: usize) -> Self {
        let source = |y, x| self.pixels[y / factor * self.width + x / factor];
        Self::from_fn(self.height * factor, self.width * factor, source)
    }

    /// The mean of each square of `factor` × `factor`.
    pub fn reduced(&self, factor: usize) -> Self {
        let span = |k: usize, length: usize| k * factor..length.min((k + 1) * factor);
        Self::from_fn(self.height.div_ceil(factor), self.width.div_ceil(factor), |y, x| {
            let (down, across) = (span(y, self.height), span(x, self.width));
            let square = down.clone().flat_map(|y| &self.pixels[y * self.width..][across.clone()]);
            let sum = |channel| square.clone().map(|rgb| usize::from(rgb[channel])).sum::<usize>();
            [0, 1, 2].map(|channel: usize| (sum(channel) / (down.len() * across.len())) as u8)
        })
    }

    /// Reduced, if need be, until neither side is longer than `side`.
    pub fn within(&self, side: usize) -> Self {
        self.reduced(self.height.max(self.width).div_ceil(side))
    }

    /// Enlarged as far as it goes before a side is longer than `side`.
    pub fn toward(&self, side: usize) -> Self {
        self.enlarged((side / self.height.max(self.width)).max(1))
    }

    pub fn paste(&mut self, top: usize, left: usize, other: &Self) {
        for (y, row) in other.pixels.chunks(other.width).enumerate() {
            self.pixels[(top + y) * self.width + left..][..other.width].copy_from_slice(row);
        }
    }

    pub fn png(&self) -> Vec<u8> {
        self.encode().expect("a canvas is not empty, and writing to memory does not fail")
    }

    pub fn data_url(&self) -> String {
        format!("data:image/png;base64,{}", BASE64_STANDARD.encode(self.png()))
    }

    fn encode(&self) -> Result<Vec<u8>, png::EncodingError> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height as u32);
        encoder.add_text_chunk("Software".into(), GENERATOR.into())?;
        let indexed = self.indexed();
        let samples = match &indexed {
            Some((palette, indices)) => {
                encoder.set_color(png::ColorType::Indexed);
                encoder.set_palette(palette.as_flattened().to_vec());
                indices
            }
            None => {
                encoder.set_color(png::ColorType::Rgb);
                self.pixels.as_flattened()
            }
        };
        let mut writer = encoder.write_header()?;
        writer.write_image_data(samples)?;
        writer.finish().map(|()| bytes)
    }

    /// A palette and an index for each pixel, which take a third of the room, if 256 colours do.
    fn indexed(&self) -> Option<(Vec<Rgb>, Vec<u8>)> {
        let mut places = HashMap::new();
        for &colour in &self.pixels {
            places.insert(colour, 0);
            if places.len() > 256 {
                return None;
            }
        }
        // In order of brightness, neighbouring pixels have close indices, which compress well.
        let mut palette: Vec<_> = places.keys().copied().collect();
        palette.sort_by_key(|&rgb| (rgb.map(u32::from).iter().sum::<u32>(), rgb));
        places.extend(palette.iter().copied().zip(0..=u8::MAX));
        Some((palette, self.pixels.iter().map(|colour| places[colour]).collect()))
    }
}

/// `number` in black on white, five pixels high.
pub fn numeral(number: usize) -> Canvas {
    /// Five rows of three pixels, an octal digit to a row.
    const GLYPHS: [u16; 10] =
        [0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717];
    let digits = number.to_string().into_bytes();
    Canvas::from_fn(5, 4 * digits.len() - 1, |y, x| {
        let glyph = GLYPHS[usize::from(digits[x / 4] - b'0')];
        let inked = x % 4 < 3 && (glyph >> (14 - 3 * y - x % 4)) & 1 == 1;
        [if inked { 40 } else { 255 }; 3]
    })
}
