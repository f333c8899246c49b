//! MATLAB files of versions 5 to 7; version 7.3 is HDF5.
//!
//! After a header of 128 bytes, the file is a sequence of elements, each a type, a length and that
//! many bytes. A variable is an element made of further elements, and may be compressed as a whole.
//! Numbers may be stored in a narrower type than their class, and stay so here.

use std::io::Read;

use laros::Order;

use crate::ReadOptions;
use crate::array::sparse::Pattern;
use crate::array::{self, Candidate, Element, Scalar, Stack, Values};
use crate::error::{Fault, Result, refuse};
use crate::found::Found;
use crate::source::{Bytes, DEFLATE_RATIO};
use crate::wording::quoted;

const HEADER_LENGTH: usize = 128;

// Types of element.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;

// Classes of array, and flags that share a word with the class.
const CELL: u32 = 1;
const STRUCT: u32 = 2;
const SPARSE: u32 = 5;
const LAST_NUMERIC: u32 = 15;
const LOGICAL: u32 = 0x200;
const COMPLEX: u32 = 0x800;

/// Structs and cells are searched for matrices down to this depth.
const DEEPEST: usize = 8;

pub fn is_matlab(bytes: &[u8]) -> bool {
    let marked = matches!(bytes.get(124..HEADER_LENGTH), Some(b"\0\x01IM" | b"\x01\0MI"));
    marked || bytes.starts_with(b"MATLAB 5.0 MAT-file") || bytes.starts_with(b"MATLAB 7.3 MAT-file")
}

pub fn read(bytes: &Bytes, options: &ReadOptions) -> Result<Found> {
    if bytes.len() < HEADER_LENGTH || bytes.starts_with(b"MATLAB 7.3") {
        refuse!("the MATLAB file is truncated: it ends after {} bytes", bytes.len());
    }
    let big_endian = bytes[126] == b'M';
    let mut file = Elements { bytes: bytes.clone(), position: HEADER_LENGTH, big_endian };
    let mut candidates = Vec::new();
    while !file.is_finished() {
        let start = file.position;
        let variable =
            file.variable().and_then(|variable| variable.collect(None, 0, &mut candidates));
        variable.map_err(|fault| fault.at(format_args!("byte {start}")))?;
    }

    let Candidate { name, shape, handle, .. } =
        array::choose(candidates, options.variable.as_deref())?;
    let variable = format!("variable {}", quoted(&name));
    let found = handle.into_matrix(&shape).map_err(|fault| fault.at(&variable))?;
    Ok(found.described(format!("MATLAB {variable}")).honouring(&["variable"]))
}

/// A numeric array, read as far as its name.
struct Array {
    flags: u32,
    parts: Elements,
}

impl Array {
    fn into_matrix(mut self, shape: &[usize]) -> Result<Found> {
        if self.flags & COMPLEX != 0 {
            return Err(array::complex());
        }
        let (SPARSE, &[rows, columns]) = (self.flags & 0xff, shape) else {
            return array::dense(self.parts.values()?, shape, Order::ColumnMajor, Stack::Last);
        };
        let indices = self.parts.values()?.indices()?;
        let offsets: Vec<usize> = self.parts.values()?.indices()?;
        let mut values = self.parts.values()?;
        // MATLAB writes a byte for each logical entry, but marks the element as doubles.
        if self.flags & LOGICAL != 0
            && offsets.last().is_some_and(|&entries| values.len() < entries)
        {
            values.element.scalar = Scalar::U8;
        }
        let pattern =
            Pattern { shape: [rows, columns], order: Order::ColumnMajor, offsets, indices };
        pattern.fill(values).map(Found::new)
    }
}

/// A cursor over a sequence of elements.
struct Elements {
    bytes: Bytes,
    position: usize,
    big_endian: bool,
}

impl Elements {
    fn is_finished(&self) -> bool {
        self.position >= self.bytes.len()
    }

    fn inside(&self, bytes: Bytes) -> Self {
        Self { bytes, position: 0, big_endian: self.big_endian }
    }

    fn word(&self, bytes: &[u8]) -> Result<u32> {
        match bytes.first_chunk() {
            Some(&word) if self.big_endian => Ok(u32::from_be_bytes(word)),
            Some(&word) => Ok(u32::from_le_bytes(word)),
            None => refuse!("the MATLAB file is truncated or damaged"),
        }
    }

    fn take(&mut self, length: usize) -> Result<Bytes> {
        let Some(bytes) = self.bytes.part(self.position, length) else {
            let left = self.bytes.len().saturating_sub(self.position);
            refuse!(
                "the MATLAB file is truncated: {length} bytes should follow, and there are {left}"
            );
        };
        self.position += length;
        Ok(bytes)
    }

    /// The type and content of the next element.
    fn next(&mut self) -> Result<(u32, Bytes)> {
        let tag = self.take(8)?;
        let kind = self.word(&tag)?;
        // Up to four bytes fit in the tag itself, with their number in the high half of the type.
        if let length @ 1.. = kind >> 16 {
            let Some(content) = tag.part(4, length as usize) else {
                refuse!("the MATLAB file is damaged: an element has the type {kind}");
            };
            return Ok((kind & 0xffff, content));
        }
        let content = self.take(self.word(&tag[4..])? as usize)?;
        if kind != COMPRESSED {
            self.position += content.len().next_multiple_of(8) - content.len();
        }
        Ok((kind, content))
    }

    fn values(&mut self) -> Result<Values> {
        let (kind, bytes) = self.next()?;
        let scalar = match kind {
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
            _ => refuse!("the MATLAB file is damaged: numbers are stored as type {kind}"),
        };
        Ok(Values { element: Element { scalar, big_endian: self.big_endian }, bytes })
    }

    /// The parts of the next variable.
    fn variable(&mut self) -> Result<Self> {
        match self.next()? {
            (MATRIX, content) => Ok(self.inside(content)),
            (COMPRESSED, content) => Ok(self.inside(self.inflate(&content)?)),
            (kind, _) => refuse!("the MATLAB file is damaged: a variable has the type {kind}"),
        }
    }

    fn inflate(&self, compressed: &[u8]) -> Result<Bytes> {
        let damaged = |cause| Fault::damaged("compressed variable", cause);
        let mut stream = flate2::bufread::ZlibDecoder::new(compressed);
        let mut tag = [0; 8];
        stream.read_exact(&mut tag).map_err(damaged)?;
        let length = u64::from(self.word(&tag[4..])?);
        if length > compressed.len() as u64 * DEFLATE_RATIO {
            refuse!("a variable claims {length} bytes, more than the file can hold");
        }
        laros::check_memory("the variable", length.into())?;
        // Asking for more than there is makes the decoder reach its checksum.
        let mut content = Vec::with_capacity(length as usize + 8);
        stream.take(length + 8).read_to_end(&mut content).map_err(damaged)?;
        Ok(Bytes::new(content))
    }

    /// Lists the numeric arrays in this variable under the names that MATLAB would use for them.
    fn collect(
        mut self,
        path: Option<String>,
        depth: usize,
        candidates: &mut Vec<Candidate<Array>>,
    ) -> Result<()> {
        if self.is_finished() || depth > DEEPEST {
            return Ok(());
        }
        let (_, flags) = self.next()?;
        let flags = self.word(&flags)?;
        let class = flags & 0xff;
        if !matches!(class, CELL | STRUCT | SPARSE..=LAST_NUMERIC) {
            return Ok(());
        }
        let shape: Vec<usize> = self.values()?.indices()?;
        let own_name = name_in(&self.next()?.1);
        let name = path.unwrap_or(own_name);
        match class {
            // The variable without a name holds the state of objects.
            _ if name.is_empty() => {}
            CELL => {
                for number in 1usize.. {
                    if self.is_finished() {
                        break;
                    }
                    self.variable()?.collect(
                        Some(format!("{name}{{{number}}}")),
                        depth + 1,
                        candidates,
                    )?;
                }
            }
            STRUCT => {
                let (_, width) = self.next()?;
                let width = (self.word(&width)? as usize).max(1);
                let fields: Vec<String> = self.next()?.1.chunks(width).map(name_in).collect();
                let is_single = shape.iter().all(|&side| side == 1);
                for (at, field) in fields.iter().cycle().enumerate() {
                    if self.is_finished() {
                        break;
                    }
                    let index = if is_single {
                        String::new()
                    } else {
                        format!("({})", at / fields.len() + 1)
                    };
                    self.variable()?.collect(
                        Some(format!("{name}{index}.{field}")),
                        depth + 1,
                        candidates,
                    )?;
                }
            }
            _ => {
                let handle = Array { flags, parts: self };
                candidates.push(Candidate { name, shape, nested: depth > 0, handle });
            }
        }
        Ok(())
    }
}

/// MATLAB pads names with zeros, and allows none this long.
fn name_in(bytes: &[u8]) -> String {
    bytes.iter().take(256).take_while(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect()
}
