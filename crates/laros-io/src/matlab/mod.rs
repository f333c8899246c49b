//! MATLAB files up to version 7; version 7.3 is HDF5.
//!
//! After a header of 128 bytes, a file of version 5 to 7 is a sequence of variables, each perhaps
//! compressed as a whole. They are walked as streams, and only the chosen array is ever held.

mod elements;
pub mod version4;
mod walk;

use laros::Order;

use crate::ReadOptions;
use crate::array::sparse::Pattern;
use crate::array::{self, Candidate, Scalar, Stack};
use crate::error::{Result, refuse};
use crate::found::Found;
use crate::source::Bytes;
use crate::wording::quoted;
use elements::{Elements, Variable};
use walk::{Array, Listing, SPARSE};

const HEADER_LENGTH: usize = 128;

// Flags that share a word with the class of an array.
const LOGICAL: u32 = 0x200;
const COMPLEX: u32 = 0x800;

pub fn is_matlab(bytes: &[u8]) -> bool {
    let marked = matches!(bytes.get(124..HEADER_LENGTH), Some(b"\0\x01IM" | b"\x01\0MI"));
    marked || bytes.starts_with(b"MATLAB 5.0 MAT-file") || bytes.starts_with(b"MATLAB 7.3 MAT-file")
}

pub fn read(bytes: &Bytes, options: &ReadOptions) -> Result<Found> {
    if bytes.len() < HEADER_LENGTH || bytes.starts_with(b"MATLAB 7.3") {
        refuse!("the MATLAB file is truncated: it ends after {} bytes", bytes.len());
    }
    let wanted = options.variable.as_deref();
    let Candidate { name, shape, handle, .. } = array::choose(candidates(bytes, wanted)?, wanted)?;
    let variable = format!("variable {}", quoted(&name));
    let found = matrix(&handle, &shape).map_err(|fault| fault.at(&variable))?;
    Ok(found.described(format!("MATLAB {variable}")).honouring(&["variable"]))
}

/// The numeric arrays that the choice could fall on.
fn candidates(bytes: &Bytes, wanted: Option<&str>) -> Result<Vec<Candidate<Array>>> {
    let mut file = Elements::new(bytes.clone(), HEADER_LENGTH, bytes[126] == b'M');
    let mut listing = Listing::new();
    while !file.is_finished() {
        let start = file.position();
        let listed = file.variable().and_then(|variable| listing.add(variable));
        listed.map_err(|fault| fault.at(format_args!("byte {start}")))?;
    }

    // Looking into a struct or cell means unpacking it, so it is done only where it can matter.
    let is_choice = |candidate: &Candidate<Array>| match wanted {
        Some(wanted) => candidate.name == wanted,
        None => candidate.is_matrix(),
    };
    if !listing.candidates.iter().any(is_choice) {
        let root = wanted.and_then(|wanted| wanted.split(['.', '{', '(']).next());
        let mut containers: Vec<(String, Variable)> = std::mem::take(&mut listing.containers);
        if containers.iter().any(|(name, _)| Some(name.as_str()) == root) {
            containers.retain(|(name, _)| Some(name.as_str()) == root);
        }
        for (name, variable) in containers {
            let listed = listing.add_contents(&variable);
            listed.map_err(|fault| fault.at(format_args!("variable {}", quoted(&name))))?;
        }
    }
    Ok(listing.candidates)
}

/// Numbers may be stored in a narrower type than their class, and stay so here.
fn matrix(array: &Array, shape: &[usize]) -> Result<Found> {
    if array.flags & COMPLEX != 0 {
        return Err(array::complex());
    }
    let mut parts = array.variable.part(array.span.clone())?;
    let (SPARSE, &[rows, columns]) = (array.flags & 0xff, shape) else {
        return array::dense(parts.values()?, shape, Order::ColumnMajor, Stack::Last);
    };
    let indices = parts.values()?.indices()?;
    let offsets: Vec<usize> = parts.values()?.indices()?;
    let mut values = parts.values()?;
    // MATLAB writes a byte for each logical entry, but marks the element as doubles.
    if array.flags & LOGICAL != 0 && offsets.last().is_some_and(|&entries| values.len() < entries) {
        values.element.scalar = Scalar::U8;
    }
    Pattern { shape: [rows, columns], order: Order::ColumnMajor, offsets, indices }.fill(values)
}
