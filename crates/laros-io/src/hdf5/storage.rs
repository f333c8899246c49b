//! Where the bytes of a dataset lie, and how they get from there into an array.
//!
//! The library would hold a dataset twice, unpack it on one thread, and misplace the chunks of one
//! that may grow to a fixed size. So it only lists the chunks and undoes the filters.

use hdf5_reader::filters::FilterRegistry;
use hdf5_reader::io::Cursor;
use hdf5_reader::messages::HdfMessage;
use hdf5_reader::messages::layout::DataLayout;
use hdf5_reader::{Dataset, Hdf5File};
use rayon::prelude::*;

use super::chunks::Chunks;
use crate::error::{Fault, Result, refuse};
use crate::source::DEFLATE_RATIO;

/// About this many bytes are unpacked at a time: more would keep more threads busy.
pub const WINDOW: usize = 16 << 20;

/// The stored form of an array that is not empty. Its rows run along the first axis.
pub struct Storage<'a> {
    file: &'a Hdf5File,
    /// The sides of the array, and last the bytes of an element.
    shape: Vec<usize>,
    /// What stands for an element that was never written, unless that is zero.
    filler: Option<Vec<u8>>,
    layout: Layout,
}

enum Layout {
    Unwritten,
    Compact(Vec<u8>),
    Contiguous { address: u64, size: u64 },
    Chunked(Chunks),
}

impl<'a> Storage<'a> {
    /// Finds the `length` bytes of a dataset, and refuses one that claims far more than it has.
    pub fn of(file: &'a Hdf5File, dataset: &Dataset, length: usize) -> Result<Self> {
        /// HDF5 fills up what was never written, so a small excess is no sign of damage.
        const HARMLESS: usize = 256 << 20;
        let size = dataset.raw_element_size()?;
        let layout = Layout::of(file, dataset, size)?;
        let (stored, is_enough) = match &layout {
            Layout::Compact(bytes) => (bytes.len() as u64, bytes.len() >= length),
            Layout::Contiguous { size, .. } => {
                let stored = file.storage().len().min(*size);
                (stored, stored >= length as u64)
            }
            Layout::Unwritten => (0, length <= HARMLESS),
            Layout::Chunked(chunks) => {
                let stored = chunks.entries.iter().map(|it| it.size).fold(0, u64::saturating_add);
                if stored > file.storage().len() {
                    return Err(Fault::damaged("HDF5 file", "its chunks are larger than it is"));
                }
                (stored, length <= HARMLESS || length as u64 <= stored * DEFLATE_RATIO)
            }
        };
        if !is_enough {
            refuse!("the array claims {length} bytes, but the file holds only {stored} for it");
        }
        let filler = dataset.fill_value().and_then(|fill| fill.value.clone());
        let filler = filler.filter(|bytes| bytes.len() == size && bytes.iter().any(|&it| it != 0));
        let sides = if dataset.ndim() == 0 { &[1] } else { dataset.shape() };
        let shape = sides.iter().map(|&side| side as usize).chain([size]).collect();
        Ok(Self { file, shape, filler, layout })
    }

    fn row_length(&self) -> usize {
        self.shape[1..].iter().product()
    }

    /// The bytes to read at a time: whole rows and whole chunks, so that none is unpacked twice.
    pub fn window_length(&self) -> usize {
        let height = if let Layout::Chunked(chunks) = &self.layout { chunks.shape[0] } else { 1 };
        let rows = (WINDOW / self.row_length()).max(1).next_multiple_of(height);
        rows.min(self.shape[0]) * self.row_length()
    }

    /// Reads into `out`, which is all zero, from the `start` of a window to the end of one.
    pub fn read(&self, start: usize, out: &mut [u8]) -> Result<()> {
        if let Some(filler) = &self.filler {
            out.chunks_exact_mut(filler.len()).for_each(|element| element.copy_from_slice(filler));
        }
        match &self.layout {
            Layout::Unwritten => {}
            Layout::Compact(bytes) => out.copy_from_slice(&bytes[start..][..out.len()]),
            Layout::Contiguous { address, .. } => {
                /// The library copies each piece once more, which is cheap within the cache.
                const PIECE: usize = 1 << 18;
                for (piece, at) in out.chunks_mut(PIECE).zip((start..).step_by(PIECE)) {
                    let from = address.saturating_add(at as u64);
                    piece.copy_from_slice(&self.file.storage().read_range(from, piece.len())?);
                }
            }
            Layout::Chunked(chunks) => self.read_chunks(chunks, start / self.row_length(), out)?,
        }
        Ok(())
    }

    fn read_chunks(&self, chunks: &Chunks, top: usize, out: &mut [u8]) -> Result<()> {
        let mut shape = self.shape.clone();
        shape[0] = out.len() / self.row_length();
        let above = |row| chunks.entries.partition_point(|entry| entry.offsets[0] < row as u64);
        let length = chunks.length();
        let registry = FilterRegistry::new();
        for batch in
            chunks.entries[above(top)..above(top + shape[0])].chunks(WINDOW.div_ceil(length))
        {
            let unpack = |entry| chunks.unpack(self.file, entry, &registry);
            for (chunk, entry) in
                batch.par_iter().map(unpack).collect::<Vec<_>>().into_iter().zip(batch)
            {
                let mut corner: Vec<usize> = entry.offsets.iter().map(|&at| at as usize).collect();
                corner[0] -= top;
                paste(&chunk?, &chunks.shape, out, &shape, &corner);
            }
        }
        Ok(())
    }
}

/// Copies as much of `chunk` into `array` at `corner` as lies inside.
fn paste(chunk: &[u8], sides: &[usize], array: &mut [u8], shape: &[usize], corner: &[usize]) {
    let (from, to) = (chunk.len() / sides[0], array.len() / shape[0]);
    let array = &mut array[corner[0] * to..];
    if let [_] = corner {
        let length = chunk.len().min(array.len());
        return array[..length].copy_from_slice(&chunk[..length]);
    }
    for (chunk, array) in chunk.chunks_exact(from).zip(array.chunks_exact_mut(to)) {
        paste(chunk, &sides[1..], array, &shape[1..], &corner[1..]);
    }
}

impl Layout {
    fn of(file: &Hdf5File, dataset: &Dataset, size: usize) -> Result<Self> {
        let header = file.get_or_parse_header(dataset.address())?;
        let (mut layout, mut filters) = (None, Vec::new());
        for message in &header.messages {
            match message {
                HdfMessage::DataLayout(message) => layout = Some(&message.layout),
                HdfMessage::FilterPipeline(message) => filters.clone_from(&message.filters),
                HdfMessage::ExternalFiles(_) => refuse!("the values lie in other files"),
                _ => {}
            }
        }
        let is_set = |at| !Cursor::is_undefined_offset(at, file.superblock().offset_size);
        Ok(match layout {
            Some(DataLayout::Compact { data }) => Self::Compact(data.clone()),
            Some(&DataLayout::Contiguous { address, size }) if is_set(address) => {
                Self::Contiguous { address, size }
            }
            Some(DataLayout::Chunked { address, chunk_indexing, .. }) if is_set(*address) => {
                let mut chunks = Chunks::new(dataset, size, filters)?;
                chunks.list(file, dataset, *address, chunk_indexing.as_ref())?;
                Self::Chunked(chunks)
            }
            _ => Self::Unwritten,
        })
    }
}
