//! MATLAB files of version 4, which instruments and simulators still write.
//!
//! There is no signature. Each variable is five integers (type, rows, columns, whether it is
//! complex, and the length of its name), then the name, and then the values column by column.

use laros::Order;

use super::elements::{Elements, word};
use super::walk::name_in;
use crate::ReadOptions;
use crate::array::sparse::Coordinates;
use crate::array::{self, Candidate, Element, Scalar, Stack, Values};
use crate::budget::{self, Meter};
use crate::error::{Result, refuse};
use crate::found::Found;
use crate::source::Bytes;
use crate::wording::quoted;

const HEAD_LENGTH: usize = 20;

/// The type of the numbers, by the digit that counts tens in the type of a variable.
const SCALARS: [Scalar; 6] =
    [Scalar::F64, Scalar::F32, Scalar::I32, Scalar::I16, Scalar::U16, Scalar::U8];

// The last digit of the type.
const TEXT: u32 = 1;
const SPARSE: u32 = 2;

struct Head {
    element: Element,
    class: u32,
    shape: [usize; 2],
    is_complex: bool,
    name_length: usize,
}

impl Head {
    /// The digit that counts thousands is 0 in little-endian files, and 1 in big-endian ones.
    fn parse(bytes: &[u8]) -> Option<Self> {
        let big_endian = word(bytes, false).ok()? >= 1000;
        let field = |at: usize| word(bytes.get(4 * at..)?, big_endian).ok();
        let kind = field(0)?.checked_sub(if big_endian { 1000 } else { 0 })?;
        let head = Self {
            element: Element { scalar: *SCALARS.get(kind as usize / 10)?, big_endian },
            class: kind % 10,
            shape: [field(1)? as usize, field(2)? as usize],
            is_complex: field(3).filter(|&flag| flag <= 1)? == 1,
            name_length: field(4).filter(|length| (2..=256).contains(length))? as usize,
        };
        (head.class <= SPARSE).then_some(head)
    }
}

pub fn is_version4(bytes: &[u8]) -> bool {
    Head::parse(bytes).is_some() && bytes.get(HEAD_LENGTH).is_some_and(u8::is_ascii_graphic)
}

pub fn read(bytes: &Bytes, options: &ReadOptions) -> Result<Found> {
    let mut file = Elements::new(bytes.clone(), 0, false);
    let mut candidates = Vec::new();
    let mut meter = Meter::new("the variables");
    while !file.is_finished() {
        let start = file.position();
        let variable =
            variable(&mut file).map_err(|fault| fault.at(format_args!("byte {start}")))?;
        meter.take(2 * budget::BYTES_PER_STRING + variable.name.len())?;
        budget::grow("the variables", &mut candidates, 1)?;
        candidates.extend((variable.handle.0.class != TEXT).then_some(variable));
    }
    let Candidate { name, shape, handle: (head, values), .. } =
        array::choose(candidates, options.variable.as_deref())?;
    let variable = format!("variable {}", quoted(&name));
    let found = matrix(&head, values, &shape).map_err(|fault| fault.at(&variable))?;
    Ok(found.described(format!("MATLAB 4 {variable}")).honouring(&["variable"]))
}

fn variable(file: &mut Elements) -> Result<Candidate<(Head, Values)>> {
    let Some(head) = Head::parse(&file.take(HEAD_LENGTH)?) else {
        refuse!("the MATLAB file is damaged: no variable starts here");
    };
    let name = name_in(&file.take(head.name_length)?);
    let length = array::byte_length(&head.shape, head.element.size())?;
    let values = Values { element: head.element, bytes: file.take(length)? };
    if head.is_complex {
        file.take(length)?;
    }
    let shape = if head.class == SPARSE { sparse_shape(&head, &values)? } else { head.shape };
    Ok(Candidate { name, shape: shape.into(), nested: false, handle: (head, values) })
}

/// A sparse matrix is a table of rows, columns and values, whose last line holds the shape.
fn sparse_shape(head: &Head, table: &Values) -> Result<[usize; 2]> {
    let [lines @ (1..), 3 | 4] = head.shape else {
        refuse!("the MATLAB file is damaged: a sparse matrix is not a table of entries");
    };
    let side = |column: usize| -> Result<usize> {
        Ok(table.part(column * lines - 1, 1).widened()?[0] as usize)
    };
    Ok([side(1)?, side(2)?])
}

fn matrix(head: &Head, values: Values, shape: &[usize]) -> Result<Found> {
    if head.is_complex || head.class == SPARSE && head.shape[1] == 4 {
        return Err(array::complex());
    }
    if head.class != SPARSE {
        return array::dense(values, shape, Order::ColumnMajor, Stack::Last);
    }
    let lines = head.shape[0];
    let column = |at: usize| values.part(at * lines, lines - 1);
    let indices = |at: usize| -> Result<Vec<u32>> {
        let mut indices = budget::room_for("the indices", lines)?;
        for index in column(at).widened()? {
            if index.fract() != 0.0 || !(1.0..=shape[at] as f64).contains(&index) {
                refuse!("the index {index} lies outside the matrix of {} × {}", shape[0], shape[1]);
            }
            indices.push(index as u32 - 1);
        }
        Ok(indices)
    };
    let coordinates = Coordinates { rows: indices(0)?, columns: indices(1)? };
    column(2).into_scattered([shape[0], shape[1]], coordinates)
}
