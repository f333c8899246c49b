//! The elements of a MATLAB file of version 5 to 7: each a type, a length and that many bytes.

use std::io::{self, BufRead, BufReader, Read};
use std::ops::Range;

use flate2::bufread::ZlibDecoder;

use crate::array::{Element, Scalar, Values};
use crate::budget;
use crate::error::{Fault, Result, refuse};
use crate::source::{Bytes, DEFLATE_RATIO};

// Types of element.
pub const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;

pub const TAG_LENGTH: usize = 8;

/// What stands before the content of an element.
pub struct Tag {
    pub kind: u32,
    pub length: usize,
    /// Up to four bytes of content fit in the second half of the tag itself.
    pub is_small: bool,
}

impl Tag {
    pub fn parse(bytes: &[u8], big_endian: bool) -> Result<Self> {
        let kind = word(bytes, big_endian)?;
        // A small element has its length in the high half of the type.
        match kind >> 16 {
            0 => {
                Ok(Self { kind, length: word(&bytes[4..], big_endian)? as usize, is_small: false })
            }
            length @ ..=4 => {
                Ok(Self { kind: kind & 0xffff, length: length as usize, is_small: true })
            }
            _ => refuse!("the MATLAB file is damaged: an element has the type {kind}"),
        }
    }

    /// The bytes that bring the next element to a multiple of eight.
    pub fn padding(&self) -> usize {
        if self.kind == COMPRESSED { 0 } else { self.length.next_multiple_of(8) - self.length }
    }

    pub fn values(&self, bytes: Bytes, big_endian: bool) -> Result<Values> {
        let scalar = match self.kind {
            1 => Scalar::I8,
            2 => Scalar::U8,
            3 => Scalar::I16,
            4 => Scalar::U16,
            5 => Scalar::I32,
            6 => Scalar::U32,
            7 => Scalar::F32,
            9 => Scalar::F64,
            12 => Scalar::I64,
            13 => Scalar::U64,
            kind => refuse!("the MATLAB file is damaged: numbers are stored as type {kind}"),
        };
        Ok(Values { element: Element { scalar, big_endian }, bytes })
    }
}

pub fn word(bytes: &[u8], big_endian: bool) -> Result<u32> {
    match bytes.first_chunk() {
        Some(&word) if big_endian => Ok(u32::from_be_bytes(word)),
        Some(&word) => Ok(u32::from_le_bytes(word)),
        None => refuse!("the MATLAB file is truncated or damaged"),
    }
}

pub fn truncated(length: usize, left: usize) -> Fault {
    Fault::new(format!(
        "the MATLAB file is truncated: {length} bytes should follow, and there are {left}"
    ))
}

/// A cursor over a sequence of elements in memory.
pub struct Elements {
    bytes: Bytes,
    position: usize,
    big_endian: bool,
}

impl Elements {
    pub fn new(bytes: Bytes, position: usize, big_endian: bool) -> Self {
        Self { bytes, position, big_endian }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    pub fn is_finished(&self) -> bool {
        self.position >= self.bytes.len()
    }

    pub fn take(&mut self, length: usize) -> Result<Bytes> {
        let left = self.bytes.len().saturating_sub(self.position);
        let bytes =
            self.bytes.part(self.position, length).ok_or_else(|| truncated(length, left))?;
        self.position += length;
        Ok(bytes)
    }

    fn next(&mut self) -> Result<(Tag, Bytes)> {
        let tag = Tag::parse(&self.take(TAG_LENGTH)?, self.big_endian)?;
        if tag.is_small {
            self.position -= 4;
        }
        let content = self.take(tag.length)?;
        self.position += if tag.is_small { 4 - tag.length } else { tag.padding() };
        Ok((tag, content))
    }

    pub fn values(&mut self) -> Result<Values> {
        let (tag, bytes) = self.next()?;
        tag.values(bytes, self.big_endian)
    }

    pub fn variable(&mut self) -> Result<Variable> {
        let (Tag { kind, .. }, bytes) = self.next()?;
        if !matches!(kind, MATRIX | COMPRESSED) {
            refuse!("the MATLAB file is damaged: a variable has the type {kind}");
        }
        Ok(Variable { bytes, is_compressed: kind == COMPRESSED, big_endian: self.big_endian })
    }
}

/// An element at the top of a file, which is made of further elements.
#[derive(Clone)]
pub struct Variable {
    bytes: Bytes,
    is_compressed: bool,
    pub big_endian: bool,
}

impl Variable {
    /// The content, and its length.
    pub fn stream(&self) -> Result<(Box<dyn BufRead + '_>, usize)> {
        if !self.is_compressed {
            return Ok((Box::new(&*self.bytes), self.bytes.len()));
        }
        let mut stream = BufReader::new(ZlibDecoder::new(&*self.bytes));
        let mut tag = [0; TAG_LENGTH];
        stream.read_exact(&mut tag).map_err(damaged)?;
        let length = word(&tag[4..], self.big_endian)?;
        if u64::from(length) > self.bytes.len() as u64 * DEFLATE_RATIO {
            refuse!("a variable claims {length} bytes, more than the file can hold");
        }
        Ok((Box::new(stream), length as usize))
    }

    /// The elements in a span of the content, which are unpacked if need be.
    pub fn part(&self, span: Range<usize>) -> Result<Elements> {
        if !self.is_compressed {
            let bytes = Elements::new(self.bytes.clone(), span.start, false).take(span.len())?;
            return Ok(Elements::new(bytes, 0, self.big_endian));
        }
        let (mut stream, length) = self.stream()?;
        let mut content = budget::room_for("the variable", span.len())?;
        let mut unpack = || {
            io::copy(&mut stream.by_ref().take(span.start as u64), &mut io::sink())?;
            stream.by_ref().take(span.len() as u64).read_to_end(&mut content)?;
            // Asking for more than there is makes the decoder reach its checksum.
            io::copy(&mut stream.by_ref().take((length - span.end) as u64 + 8), &mut io::sink())
        };
        unpack().map_err(damaged)?;
        Ok(Elements::new(Bytes::new(content), 0, self.big_endian))
    }
}

pub fn damaged(cause: io::Error) -> Fault {
    Fault::damaged("compressed variable", cause)
}
