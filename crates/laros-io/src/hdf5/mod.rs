//! HDF5, and the formats that are built on it: MATLAB 7.3, AnnData and 10x.

mod arrays;
mod cells;

use hdf5_pure::{AttrValue, Dataset, Datatype, DatatypeByteOrder, File, Group, Layout};
use laros::{Data, Order};

use crate::ReadOptions;
use crate::array::sparse::Pattern;
use crate::array::{self, Element, Scalar, Values};
use crate::error::{Fault, Result, contain, refuse};
use crate::found::Found;
use crate::source::{Bytes, DEFLATE_RATIO, Source};

type Attributes = std::collections::HashMap<String, AttrValue>;

/// Datasets are read in windows of about this many bytes, since the library holds a few copies of
/// whatever it reads at once.
const WINDOW: usize = 16 << 20;

/// The signature stands at the start, or after a user block of 512 bytes times a power of two.
pub fn is_hdf5(bytes: &[u8]) -> bool {
    let mut starts = [0].into_iter().chain((9..20).map(|power| 1 << power));
    starts
        .any(|start| bytes.get(start..).is_some_and(|rest| rest.starts_with(b"\x89HDF\r\n\x1a\n")))
}

pub fn read(source: &Source, options: &ReadOptions) -> Result<Found> {
    contain("HDF5 file", || {
        let file = match source.large_file() {
            Some(path) => File::open_streaming(path)?,
            None => File::from_bytes(source.bytes.to_vec())?,
        };
        let (needed, length) = (file.superblock().eof_address, source.bytes.len());
        if needed > length as u64 {
            refuse!("the HDF5 file is truncated: it ends after {length} of {needed} bytes");
        }
        let root = file.root();
        if source.bytes.starts_with(b"MATLAB") {
            arrays::read(&root, true, options)
        } else if options.variable.is_none() && cells::is_anndata(&root) {
            cells::read_anndata(&root, options)
        } else {
            arrays::read(&root, false, options)
        }
    })
}

impl From<hdf5_pure::Error> for Fault {
    fn from(cause: hdf5_pure::Error) -> Self {
        Self::new(format!(
            "the HDF5 file is truncated, damaged or of an unsupported kind ({cause})"
        ))
    }
}

fn shape_of(dataset: &Dataset) -> Result<Vec<usize>> {
    Ok(dataset.shape()?.into_iter().map(|side| side as usize).collect())
}

fn element_of(datatype: &Datatype) -> Result<Element> {
    let (scalar, byte_order) = match datatype {
        Datatype::FixedPoint { size, byte_order, layout } => {
            (Scalar::integer(layout.signed, u64::from(*size)), byte_order)
        }
        Datatype::FloatingPoint { size, byte_order, .. } => {
            (Scalar::float(u64::from(*size)), byte_order)
        }
        // This is how h5py stores booleans.
        Datatype::Enumeration { base_type, .. } => return element_of(base_type),
        Datatype::Compound { members, .. } if is_complex(members) => return Err(array::complex()),
        _ => refuse!("the array does not hold numbers"),
    };
    match scalar {
        Some(scalar) => {
            Ok(Element { scalar, big_endian: *byte_order == DatatypeByteOrder::BigEndian })
        }
        None => refuse!("the array holds numbers of an unsupported width"),
    }
}

fn is_complex(members: &[hdf5_pure::CompoundMember]) -> bool {
    matches!(members, [real, _] if ["r", "real"].contains(&real.name.as_str()))
}

/// Passes the stored bytes of a dataset to `append`, a window at a time, with a vector that has
/// room for `capacity(bytes, element)` items.
fn gather<T>(
    dataset: &Dataset,
    capacity: impl Fn(usize, Element) -> usize,
    append: impl Fn(&[u8], Element, &mut Vec<T>) -> Result<()>,
) -> Result<(Vec<T>, Element)> {
    let (shape, element) = (shape_of(dataset)?, element_of(&dataset.datatype()?)?);
    let length = array::byte_length(&shape, element)?;
    laros::check_memory("the array", length as u128)?;
    check_stored(dataset, length)?;
    let mut items = Vec::with_capacity(capacity(length, element));
    if length > 0 {
        let rows = shape.first().copied().unwrap_or(1);
        // Whole chunks to a window, so that none is decompressed twice.
        let chunk = dataset.chunk_shape()?.and_then(|chunk| chunk.first().copied());
        let chunk = (chunk.unwrap_or(1) as usize).clamp(1, rows);
        let step = (WINDOW / (length / rows)).max(1).next_multiple_of(chunk);
        for start in (0..rows).step_by(step) {
            append(&dataset.read_raw_rows(start as u64, step as u64)?, element, &mut items)?;
        }
    }
    Ok((items, element))
}

/// Refuses a dataset that claims far more bytes than were ever written to it.
///
/// HDF5 fills the rest with zeros, so a small excess is no sign of damage.
fn check_stored(dataset: &Dataset, length: usize) -> Result<()> {
    const HARMLESS: usize = 256 << 20;
    if length <= HARMLESS {
        return Ok(());
    }
    let stored = match dataset.layout()? {
        Layout::Contiguous { address: Some(_), size } => size,
        Layout::Chunked { .. } => dataset
            .chunks()?
            .iter()
            .fold(0, |sum: u64, chunk| sum.saturating_add(chunk.storage_size)),
        _ => 0,
    };
    if length as u64 > stored.saturating_mul(DEFLATE_RATIO) {
        refuse!("the array claims {length} bytes, but the file holds only {stored} for it");
    }
    Ok(())
}

fn values_of(dataset: &Dataset) -> Result<Values> {
    let append = |window: &[u8], _, bytes: &mut Vec<u8>| {
        bytes.extend_from_slice(window);
        Ok(())
    };
    let (bytes, element) = gather(dataset, |length, _| length, append)?;
    Ok(Values { element, bytes: Bytes::new(bytes) })
}

fn indices_of<I: TryFrom<i128>>(dataset: &Dataset) -> Result<Vec<I>> {
    let append =
        |window: &[u8], element: Element, indices: &mut _| element.append_indices(window, indices);
    Ok(gather(dataset, |length, element| length / element.size(), append)?.0)
}

fn check_names(dataset: &Dataset) -> Result<()> {
    let count =
        shape_of(dataset)?.iter().fold(1u128, |count, &side| count.saturating_mul(side as u128));
    laros::check_memory(
        "the names",
        count.saturating_mul(64 + u128::from(dataset.element_size()?)),
    )?;
    Ok(())
}

fn strings_of(dataset: &Dataset) -> Result<Vec<String>> {
    check_names(dataset)?;
    Ok(dataset.read_string()?)
}

/// Reads a sparse matrix from the datasets that hold its offsets, indices and values.
fn compressed(
    group: &Group,
    [offsets, indices]: [&str; 2],
    shape: [usize; 2],
    order: Order,
) -> Result<Data<'static>> {
    let offsets: Vec<usize> = indices_of(&group.dataset(offsets)?)?;
    // MATLAB leaves out the other two datasets when there are no entries.
    let (indices, values) = if offsets.last() == Some(&0) {
        let element = Element { scalar: Scalar::U8, big_endian: false };
        (Vec::new(), Values { element, bytes: Bytes::new([]) })
    } else {
        (indices_of(&group.dataset(indices)?)?, values_of(&group.dataset("data")?)?)
    };
    Pattern { shape, order, offsets, indices }.fill(values)
}
