//! The datasets and attributes of an HDF5 file, as numbers and as text.

use hdf5_reader::{
    Attribute, ByteOrder, Datatype, Hdf5File, StringPadding, StringSize, VarLenKind,
};

use super::storage::Storage;
use crate::array::{self, Element, Scalar, Values};
use crate::budget::{self, BYTES_PER_STRING, Meter};
use crate::error::{Result, refuse};
use crate::source::Bytes;

#[derive(Clone)]
pub struct Dataset<'a> {
    file: &'a Hdf5File,
    inner: hdf5_reader::Dataset,
}

impl<'a> Dataset<'a> {
    pub fn new(file: &'a Hdf5File, inner: hdf5_reader::Dataset) -> Self {
        Self { file, inner }
    }

    /// The same for every link to this dataset.
    pub fn address(&self) -> u64 {
        self.inner.address()
    }

    pub fn shape(&self) -> Vec<usize> {
        match self.inner.num_elements() {
            // A dataset that stands for nothing has no sides, like a scalar.
            Ok(0) if self.inner.ndim() == 0 => vec![0],
            _ => self.inner.shape().iter().map(|&side| side as usize).collect(),
        }
    }

    pub fn count(&self) -> usize {
        self.shape().into_iter().fold(1, usize::saturating_mul)
    }

    pub fn datatype(&self) -> &Datatype {
        self.inner.dtype()
    }

    pub fn attributes(&self) -> Attributes {
        Attributes(self.inner.attributes())
    }

    /// The type of the numbers, if they fill their bytes in the usual way.
    pub fn element(&self) -> Result<Element> {
        let element = element_of(self.datatype())?;
        // The library passes over these fields of a type: the offset and number of its bits.
        let is_usual = match (self.datatype(), &self.inner.raw_datatype().unwrap_or_default()[..]) {
            (
                Datatype::FixedPoint { size, signed, .. },
                [_, _, _, _, _, _, _, _, at, _, bits, ..],
            ) => *at == 0 && (!signed || *bits == 8 * size),
            (Datatype::FloatingPoint { size, .. }, raw) => {
                let exponent_bits = raw.get(13).map(|bits| (size, bits));
                matches!(exponent_bits, None | Some((2, 5) | (4, 8) | (8, 11) | (16, 15)))
            }
            _ => true,
        };
        if !is_usual {
            refuse!("the numbers have an unusual layout of bits; save them in a standard type");
        }
        Ok(element)
    }

    /// The bytes of each element.
    pub fn size(&self) -> Result<usize> {
        Ok(self.inner.raw_element_size()?)
    }

    /// The stored bytes, some whole rows at a time.
    pub fn windows(&self) -> Result<impl Iterator<Item = Result<Bytes>>> {
        let length = array::byte_length(&self.shape(), self.size()?)?;
        let storage = (length > 0).then(|| Storage::of(self.file, &self.inner, length));
        Ok(storage.transpose()?.into_iter().flat_map(move |storage| {
            let step = storage.window_length();
            (0..length).step_by(step).map(move |start| {
                let mut window = budget::zeros("the array", step.min(length - start))?;
                storage.read(start, &mut window)?;
                Ok(Bytes::new(window))
            })
        }))
    }

    /// All the stored bytes.
    pub fn bytes(&self) -> Result<Vec<u8>> {
        let length = array::byte_length(&self.shape(), self.size()?)?;
        let mut bytes = budget::zeros("the array", length)?;
        if length > 0 {
            Storage::of(self.file, &self.inner, length)?.read(0, &mut bytes)?;
        }
        Ok(bytes)
    }

    pub fn values(&self) -> Result<Values> {
        Ok(Values { element: self.element()?, bytes: Bytes::new(self.bytes()?) })
    }

    /// Whole numbers, narrowed on the way so that they are never all held in their stored width.
    pub fn indices<I: TryFrom<i128>>(&self) -> Result<Vec<I>> {
        let element = self.element()?;
        let mut indices = budget::room_for("the array", self.count())?;
        for window in self.windows()? {
            element.append_indices(&window?, &mut indices)?;
        }
        Ok(indices)
    }

    pub fn strings(&self) -> Result<Vec<String>> {
        self.strings_at(0, self.datatype())
    }

    /// The strings of a type that lies `offset` bytes into each element.
    pub fn strings_at(&self, offset: usize, datatype: &Datatype) -> Result<Vec<String>> {
        let (width, padding) = match *datatype {
            Datatype::String { size: StringSize::Fixed(width), padding, .. } => {
                (width as usize, Some(padding))
            }
            _ if is_text(datatype) => (self.inner.vlen_reference_size(), None),
            _ => refuse!("the array does not hold text"),
        };
        let size = self.size()?;
        if size == 0 || offset + width > size {
            refuse!("the strings do not fit in the elements of their array");
        }
        budget::ask("the names", self.count(), BYTES_PER_STRING)?;
        let mut strings = Vec::with_capacity(self.count());
        let mut meter = Meter::new("the names");
        for window in self.windows()? {
            for stored in window?.chunks_exact(size).map(|element| &element[offset..][..width]) {
                let text = match padding {
                    Some(StringPadding::SpacePad) => text_of(stored.trim_ascii_end()),
                    Some(_) => text_of(stored),
                    None => text_of(&self.inner.resolve_vlen_reference_bytes(stored, 1)?),
                };
                meter.take(BYTES_PER_STRING + text.len())?;
                strings.push(text);
            }
        }
        Ok(strings)
    }
}

fn text_of(bytes: &[u8]) -> String {
    let end = memchr::memchr(0, bytes).unwrap_or(bytes.len());
    String::from_utf8_lossy(&bytes[..end]).into_owned()
}

pub fn is_text(datatype: &Datatype) -> bool {
    matches!(datatype, Datatype::String { .. } | Datatype::VarLen { kind: VarLenKind::String, .. })
}

pub fn is_complex(datatype: &Datatype) -> bool {
    let Datatype::Compound { fields, .. } = datatype else { return false };
    matches!(&fields[..], [real, _] if ["r", "real"].contains(&real.name.as_str()))
}

pub fn element_of(datatype: &Datatype) -> Result<Element> {
    let (scalar, byte_order) = match *datatype {
        Datatype::FixedPoint { size, signed, byte_order } => {
            (Scalar::integer(signed, size.into()), byte_order)
        }
        Datatype::FloatingPoint { size, byte_order } => (Scalar::float(size.into()), byte_order),
        // This is how h5py stores booleans.
        Datatype::Enum { ref base, .. } => return element_of(base),
        _ if is_complex(datatype) => return Err(array::complex()),
        _ => refuse!("the array does not hold numbers"),
    };
    match scalar {
        Some(scalar) => Ok(Element { scalar, big_endian: byte_order == ByteOrder::BigEndian }),
        None => refuse!("the array holds numbers of an unsupported width"),
    }
}

/// The attributes of a group or dataset. One of an unexpected type counts as absent.
pub struct Attributes(pub Vec<Attribute>);

impl Attributes {
    fn get(&self, name: &str) -> Option<&Attribute> {
        self.0.iter().find(|attribute| attribute.name == name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    pub fn texts(&self, name: &str) -> Option<Vec<String>> {
        self.get(name)?.read_strings().ok()
    }

    pub fn text(&self, name: &str) -> Option<String> {
        self.texts(name)?.into_iter().next()
    }

    pub fn counts(&self, name: &str) -> Option<Vec<usize>> {
        let Attribute { datatype, raw_data, .. } = self.get(name)?;
        let mut counts = Vec::new();
        element_of(datatype).ok()?.append_indices(raw_data, &mut counts).ok()?;
        Some(counts)
    }

    pub fn count(&self, name: &str) -> Option<usize> {
        self.counts(name)?.first().copied()
    }
}
