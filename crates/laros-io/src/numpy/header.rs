//! The header of a `.npy` file: a Python dictionary of the array's type, order and shape.

use std::io::Read;

use laros::Order;
use npyz::{DType, Endianness, NpyHeader, TypeChar, TypeStr};

use crate::array::{self, Element, Scalar, Stack, Values};
use crate::error::{Fault, Result, contain, refuse};
use crate::found::Found;
use crate::source::Bytes;
use crate::wording::{dimensions, quoted};

/// NumPy itself refuses longer headers, as parsing them takes unbounded time.
const LONGEST: usize = 10_000;

/// The parser backtracks, so its time doubles with each level of brackets.
const DEEPEST: i32 = 6;

/// NumPy's letters for bytes, text, raw memory, dates and durations.
const OTHER_KINDS: [char; 7] = ['S', 'a', 'U', 'T', 'V', 'M', 'm'];

pub struct Header {
    pub content: Content,
    /// Empty unless the content is numbers or objects.
    pub shape: Vec<usize>,
    order: Order,
}

pub enum Content {
    Numbers(TypeStr),
    Objects,
    Records,
    /// Text, dates and the like, under NumPy's name for the type.
    Other(String),
}

impl Header {
    pub fn read(input: &mut impl Read) -> Result<Self> {
        let damaged = |cause| Fault::damaged("NumPy header", cause);
        // The signature, the version, and the length of the rest in two bytes or, later, four.
        let mut bytes = vec![0; 12];
        input.read_exact(&mut bytes).map_err(damaged)?;
        let (start, high) = if bytes[6] == 1 { (10, [0, 0]) } else { (12, [bytes[10], bytes[11]]) };
        let length = u32::from_le_bytes([bytes[8], bytes[9], high[0], high[1]]) as usize;
        bytes.resize(start + length.clamp(2, LONGEST), 0);
        input.read_exact(&mut bytes[12..]).map_err(damaged)?;
        // The parser does not know all of these types, and an archive may hold any beside a matrix.
        if let Some(content) = without_numbers(&String::from_utf8_lossy(&bytes[start..])) {
            return Ok(Self { content, shape: Vec::new(), order: Order::RowMajor });
        }
        if !(2..=LONGEST).contains(&length) {
            refuse!("the NumPy header claims to be {length} bytes long");
        }
        let mut depths = bytes[start..].iter().scan(0, |depth, byte| {
            *depth += i32::from(b"([{".contains(byte)) - i32::from(b")]}".contains(byte));
            Some(*depth)
        });
        if depths.any(|depth| !(0..=DEEPEST).contains(&depth)) {
            refuse!("the NumPy header is damaged, or deeply nested");
        }
        // Python 2 wrote long integers as `3L`.
        for at in start + 1..bytes.len() {
            if bytes[at] == b'L' && bytes[at - 1].is_ascii_digit() {
                bytes[at] = b' ';
            }
        }
        contain("NumPy header", || Self::parse(&bytes))
    }

    fn parse(bytes: &[u8]) -> Result<Self> {
        // The parser's message spans several lines and shows only its own grammar.
        let Ok(header) = NpyHeader::from_reader(bytes) else {
            refuse!("the NumPy header is damaged");
        };
        Ok(Self {
            content: match header.dtype() {
                DType::Plain(plain) if plain.type_char() == TypeChar::Object => Content::Objects,
                DType::Plain(plain) => Content::Numbers(plain),
                _ => Content::Records,
            },
            shape: header.shape().iter().map(|&side| side as usize).collect(),
            order: match header.order() {
                npyz::Order::C => Order::RowMajor,
                npyz::Order::Fortran => Order::ColumnMajor,
            },
        })
    }

    pub fn element(&self) -> Result<Element> {
        let plain = match &self.content {
            Content::Numbers(plain) => plain,
            Content::Objects => refuse!(
                "the array holds pickled Python objects, which are not safe to load; save numbers \
                 with numpy.save, or a sparse matrix with scipy.sparse.save_npz"
            ),
            Content::Records => {
                refuse!("the array holds records, not numbers; save a plain numeric array")
            }
            Content::Other(name) => return Err(not_real(name)),
        };
        let scalar = match plain.type_char() {
            TypeChar::Bool | TypeChar::Uint => Scalar::integer(false, plain.size_field()),
            TypeChar::Int => Scalar::integer(true, plain.size_field()),
            TypeChar::Float => Scalar::float(plain.size_field()),
            TypeChar::Complex => return Err(array::complex()),
            _ => None,
        };
        let scalar = scalar.ok_or_else(|| not_real(&plain.to_string()))?;
        Ok(Element { scalar, big_endian: plain.endianness() == Endianness::Big })
    }

    /// The number of bytes that follow the header, if the file can hold them.
    pub fn check_length(&self, available: u64) -> Result<usize> {
        let length = array::byte_length(&self.shape, self.element()?.size())?;
        if length as u64 > available {
            refuse!(
                "the file is truncated: an array of {} needs {length} bytes, \
                 and there are {available}",
                dimensions(&self.shape)
            );
        }
        Ok(length)
    }

    pub fn into_matrix(self, bytes: Bytes) -> Result<Found> {
        let values = Values { element: self.element()?, bytes };
        array::dense(values, &self.shape, self.order, Stack::First)
    }
}

/// What the array holds, if its `descr` shows at a glance that this is not numbers.
fn without_numbers(header: &str) -> Option<Content> {
    let (_, rest) = header.split_once("descr")?;
    let descr = rest.split_once(':')?.1.trim_start();
    if descr.starts_with('[') {
        return Some(Content::Records);
    }
    let name = descr.split(['\'', '"']).nth(1)?;
    let is_other = name.trim_start_matches(['<', '>', '|', '=']).starts_with(OTHER_KINDS);
    is_other.then(|| Content::Other(name.into()))
}

fn not_real(name: &str) -> Fault {
    Fault::new(format!(
        "the array has the type {}, which is not a type of real number",
        quoted(name)
    ))
}
