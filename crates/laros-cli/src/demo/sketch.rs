//! Small pictures in a terminal, drawn in Braille characters of two by four dots.

use console::{Style, style};

use super::sailboat::{SHAPE, part_at};

/// Pixels to a dot, each way.
const STEP: usize = 2;
/// The width of a picture with its margin. Five make less than a line of 80 characters.
const CELL: usize = 15;
const ABREAST: usize = 5;

/// Some pixels of the sailboat, with lines of text beneath.
pub struct Sketch {
    /// For each row of the matrix, whether it is lit.
    pub lit: Vec<bool>,
    pub ink: Style,
    pub caption: Vec<String>,
}

/// The sketches side by side, wrapped.
pub fn gallery(sketches: &[Sketch]) -> String {
    let mut text = String::new();
    for shelf in sketches.chunks(ABREAST) {
        let pictures: Vec<_> = shelf.iter().map(Sketch::lines).collect();
        for y in 0..pictures.iter().map(Vec::len).max().unwrap_or(0) {
            let cell = |lines: &Vec<String>| {
                let line = lines.get(y).map_or("", String::as_str);
                console::pad_str(line, CELL, console::Alignment::Left, None).into_owned()
            };
            text += format!("  {}", pictures.iter().map(cell).collect::<String>()).trim_end();
            text += "\n";
        }
        text += "\n";
    }
    text
}

impl Sketch {
    fn lines(&self) -> Vec<String> {
        let line = |top| {
            (0..SHAPE.width).step_by(2 * STEP).map(|left| self.character(top, left)).collect()
        };
        (0..SHAPE.height).step_by(4 * STEP).map(line).chain(self.caption.iter().cloned()).collect()
    }

    /// The lit dots of one character, or a faint mark where the rest of the boat would be.
    fn character(&self, top: usize, left: usize) -> String {
        /// The row and column of each dot, in the order of Unicode's bits.
        const DOTS: [(usize, usize); 8] =
            [(0, 0), (1, 0), (2, 0), (0, 1), (1, 1), (2, 1), (3, 0), (3, 1)];
        let pixels = DOTS.map(|(y, x)| (top + STEP * y, left + STEP * x));
        let is_lit = |&(y, x): &(usize, usize)| x < SHAPE.width && self.lit[x * SHAPE.height + y];
        let bits = pixels.iter().rev().fold(0, |bits, pixel| bits << 1 | u32::from(is_lit(pixel)));
        match char::from_u32(0x2800 + bits) {
            Some(dots) if bits > 0 => self.ink.apply_to(dots).to_string(),
            _ if pixels.iter().filter(|&&(y, x)| part_at(y, x).is_some()).count() >= 3 => {
                style('·').dim().to_string()
            }
            _ => " ".into(),
        }
    }
}
