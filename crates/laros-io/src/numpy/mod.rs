//! NumPy's `.npy` and `.npz` files. `npyz` parses the headers; nothing is ever unpickled.

mod archive;
mod scipy;

use std::io::Read;

use laros::Order;
use npyz::{DType, Endianness, NpyHeader, TypeChar};

pub use archive::read_npz;

use crate::array::{self, Element, Scalar, Stack, Values};
use crate::error::{Fault, Result, contain, refuse};
use crate::found::Found;
use crate::source::Bytes;
use crate::wording::dimensions;

pub const SIGNATURE: &[u8] = b"\x93NUMPY";

/// NumPy itself refuses longer headers, as parsing them takes unbounded time.
const LONGEST_HEADER: usize = 10_000;

/// The header's parser backtracks, so its time doubles with each level of brackets.
const DEEPEST_HEADER: i32 = 6;

pub fn read_npy(bytes: &Bytes) -> Result<Found> {
    let mut rest = &bytes[..];
    let header = Header::read(&mut rest)?;
    let length = header.check_length(rest.len() as u64)?;
    let stored = bytes.part(bytes.len() - rest.len(), length).expect("the length was checked");
    let mut found = header.into_matrix(stored)?.described("NumPy array");
    if rest[length..].starts_with(SIGNATURE) {
        found
            .notes
            .push("the file holds several arrays in a row, and only the first was read".into());
    }
    Ok(found)
}

struct Header {
    dtype: DType,
    shape: Vec<usize>,
    order: Order,
}

impl Header {
    fn read(input: &mut impl Read) -> Result<Self> {
        let damaged = |cause| Fault::damaged("NumPy header", cause);
        // The signature, the version, and the length of the rest in two bytes or, later, four.
        let mut bytes = vec![0; 12];
        input.read_exact(&mut bytes).map_err(damaged)?;
        let (start, high) = if bytes[6] == 1 { (10, [0, 0]) } else { (12, [bytes[10], bytes[11]]) };
        let length = u32::from_le_bytes([bytes[8], bytes[9], high[0], high[1]]) as usize;
        if !(2..=LONGEST_HEADER).contains(&length) {
            refuse!("the NumPy header claims to be {length} bytes long");
        }
        bytes.resize(start + length, 0);
        input.read_exact(&mut bytes[12..]).map_err(damaged)?;
        let mut depths = bytes[start..].iter().scan(0, |depth, byte| {
            *depth += i32::from(b"([{".contains(byte)) - i32::from(b")]}".contains(byte));
            Some(*depth)
        });
        if depths.any(|depth| !(0..=DEEPEST_HEADER).contains(&depth)) {
            refuse!("the NumPy header is damaged, or describes deeply nested records");
        }

        let header = contain("NumPy header", || {
            // The parser's message spans several lines and shows only its own grammar.
            NpyHeader::from_reader(&bytes[..])
                .map_err(|_| Fault::new("the NumPy header is damaged"))
        })?;
        Ok(Self {
            dtype: header.dtype(),
            shape: header.shape().iter().map(|&side| side as usize).collect(),
            order: match header.order() {
                npyz::Order::C => Order::RowMajor,
                npyz::Order::Fortran => Order::ColumnMajor,
            },
        })
    }

    fn type_char(&self) -> Option<TypeChar> {
        match &self.dtype {
            DType::Plain(plain) => Some(plain.type_char()),
            _ => None,
        }
    }

    fn element(&self) -> Result<Element> {
        let DType::Plain(plain) = &self.dtype else {
            refuse!("the array holds records, not numbers; save a plain numeric array");
        };
        let scalar = match plain.type_char() {
            TypeChar::Bool | TypeChar::Uint => Scalar::integer(false, plain.size_field()),
            TypeChar::Int => Scalar::integer(true, plain.size_field()),
            TypeChar::Float => Scalar::float(plain.size_field()),
            TypeChar::Complex => return Err(array::complex()),
            TypeChar::Object => refuse!(
                "the array holds pickled Python objects, which are not safe to load; save numbers \
                 with numpy.save, or a sparse matrix with scipy.sparse.save_npz"
            ),
            _ => None,
        };
        match scalar {
            Some(scalar) => {
                Ok(Element { scalar, big_endian: plain.endianness() == Endianness::Big })
            }
            None => refuse!("the array has the type {plain}, which is not a type of real number"),
        }
    }

    /// The number of bytes that follow the header, if the file can hold them.
    fn check_length(&self, available: u64) -> Result<usize> {
        let length = array::byte_length(&self.shape, self.element()?)?;
        if length as u64 > available {
            refuse!(
                "the file is truncated: an array of {} needs {length} bytes, \
                 and there are {available}",
                dimensions(&self.shape)
            );
        }
        Ok(length)
    }

    fn into_matrix(self, bytes: Bytes) -> Result<Found> {
        array::dense(
            Values { element: self.element()?, bytes },
            &self.shape,
            self.order,
            Stack::First,
        )
    }
}
