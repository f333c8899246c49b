//! The chunks of a dataset: listed from any kind of index, and unpacked through their filters.

use hdf5_reader::btree_v1::{self, BTreeV1Key};
use hdf5_reader::chunk_index::{self, ChunkEntry};
use hdf5_reader::filters::{
    FILTER_NBIT, FILTER_SCALEOFFSET, FILTER_SHUFFLE, FILTER_SZIP, FilterRegistry,
};
use hdf5_reader::messages::filter_pipeline::FilterDescription;
use hdf5_reader::messages::layout::ChunkIndexing;
use hdf5_reader::{Dataset, Hdf5File, extensible_array, fixed_array};

use super::filters;
use crate::budget;
use crate::error::{Fault, Result};

/// The number under which LZF is registered.
const LZF: u16 = 32000;

pub struct Chunks {
    /// The sides of each chunk, and last the bytes of an element.
    pub shape: Vec<usize>,
    filters: Vec<FilterDescription>,
    /// In the order of their offsets.
    pub entries: Vec<ChunkEntry>,
}

impl Chunks {
    pub fn new(dataset: &Dataset, size: usize, filters: Vec<FilterDescription>) -> Result<Self> {
        let sides = dataset.chunks().unwrap_or_default();
        if sides.is_empty() || sides.len() != dataset.ndim() || sides.contains(&0) {
            return Err(Fault::damaged("HDF5 file", "the chunks do not fit their array"));
        }
        if !filters.iter().all(|filter| suits(filter, size)) {
            return Err(Fault::damaged("HDF5 file", "a filter does not fit its array"));
        }
        let shape: Vec<usize> = sides.iter().map(|&side| side as usize).chain([size]).collect();
        // A chunk is held as stored, and before and after a filter.
        budget::ask("a chunk", shape.iter().copied().fold(1, usize::saturating_mul), 3)?;
        Ok(Self { shape, filters, entries: Vec::new() })
    }

    pub fn length(&self) -> usize {
        self.shape.iter().product()
    }

    /// Reads the index at `root`.
    pub fn list(
        &mut self,
        file: &Hdf5File,
        dataset: &Dataset,
        root: u64,
        index: Option<&ChunkIndexing>,
    ) -> Result<()> {
        let (bytes, shape, rank) = (file.storage(), dataset.shape(), dataset.ndim());
        let (offset, length) = (file.superblock().offset_size, file.superblock().length_size);
        let sides = &dataset.chunks().unwrap_or_default();
        // An array of chunks has a place for each that the dataset may ever have.
        let largest = dataset.max_dims().filter(|it| it.len() == rank).unwrap_or(shape);
        self.entries = match index {
            None => {
                let rank = Some(rank as u32);
                let leaves = btree_v1::collect_btree_v1_leaves_storage(
                    bytes, root, offset, length, rank, sides, None,
                )?;
                leaves.into_iter().filter_map(entry_of_leaf).collect()
            }
            Some(&ChunkIndexing::SingleChunk { filtered_size, filters }) => {
                vec![chunk_index::single_chunk_entry(root, filtered_size, filters, rank)]
            }
            Some(ChunkIndexing::Implicit) => {
                let (size, end) = (self.shape[rank], bytes.len());
                chunk_index::collect_implicit_chunk_entries(root, largest, sides, size, None, end)?
            }
            Some(ChunkIndexing::FixedArray { .. }) => {
                fixed_array::collect_fixed_array_chunk_entries_storage(
                    bytes, root, offset, length, largest, sides, None,
                )?
            }
            Some(ChunkIndexing::ExtensibleArray { .. }) => {
                let largest = Some(largest);
                extensible_array::collect_extensible_array_chunk_entries_storage(
                    bytes, root, offset, length, shape, largest, sides, None,
                )?
            }
            Some(ChunkIndexing::BTreeV2) => {
                let rank = rank as u32;
                chunk_index::collect_v2_chunk_entries_storage(
                    bytes, root, offset, length, rank, sides, None,
                )?
            }
        };
        let unfiltered = self.length() as u64;
        for entry in &mut self.entries {
            entry.offsets.truncate(rank);
            let mut steps = entry.offsets.iter().zip(sides);
            if entry.offsets.len() < rank || steps.any(|(at, &side)| at % u64::from(side) != 0) {
                return Err(Fault::damaged("HDF5 file", "a chunk lies off the grid"));
            }
            if entry.size == 0 {
                entry.size = unfiltered;
            }
        }
        // An array that has shrunk may have left chunks behind.
        self.entries.retain(|entry| entry.offsets.iter().zip(shape).all(|(at, side)| at < side));
        self.entries.sort_by(|one, other| one.offsets.cmp(&other.offsets));
        if self.entries.windows(2).any(|pair| pair[0].offsets == pair[1].offsets) {
            return Err(Fault::damaged("HDF5 file", "two chunks lie in one place"));
        }
        Ok(())
    }

    pub fn unpack(
        &self,
        file: &Hdf5File,
        entry: &ChunkEntry,
        registry: &FilterRegistry,
    ) -> Result<Vec<u8>> {
        let (length, size) = (self.length(), self.shape[self.shape.len() - 1]);
        // On the way, a checksum or another filter can make a chunk a little longer than it is.
        let limit = length + length / 8 + 1024;
        if entry.size > limit as u64 {
            return Err(Fault::damaged("HDF5 file", "a chunk is too long"));
        }
        let mut bytes = file.storage().read_range(entry.address, entry.size as usize)?.to_vec();
        for (filter, bit) in self.filters.iter().zip(0..u32::BITS).rev() {
            bytes = match filter.id {
                _ if entry.filter_mask >> bit & 1 == 1 => continue,
                LZF => filters::unpack_lzf(&bytes, limit)?,
                FILTER_SHUFFLE => {
                    let size = filter.client_data.first().map_or(size, |&size| size as usize);
                    filters::unshuffle(&bytes, size)
                }
                _ => registry.apply_with_limit(filter, &bytes, size, Some(limit))?,
            };
        }
        if bytes.len() != length {
            return Err(Fault::damaged("HDF5 file", "a chunk has the wrong length"));
        }
        Ok(bytes)
    }
}

/// Whether the sizes that `filter` would take room for suit elements of `size` bytes.
fn suits(filter: &FilterDescription, size: usize) -> bool {
    /// The class of a type of several fields, which is no number or string.
    const COMPOUND: u32 = 3;
    /// Far more pixels than szip has in a block or a line.
    const MOST_PIXELS: u32 = 1 << 16;
    match (filter.id, &filter.client_data[..]) {
        (FILTER_NBIT, &[_, _, _, COMPOUND, ..]) => false,
        (FILTER_NBIT | FILTER_SCALEOFFSET, &[_, _, _, _, width, ..]) => width as usize == size,
        (FILTER_SZIP, &[_, block, _, line, ..]) => block.max(line) <= MOST_PIXELS,
        _ => true,
    }
}

fn entry_of_leaf((key, address): (BTreeV1Key, u64)) -> Option<ChunkEntry> {
    let BTreeV1Key::RawData { chunk_size, filter_mask, offsets } = key else { return None };
    Some(ChunkEntry { address, size: chunk_size.into(), filter_mask, offsets: offsets.to_vec() })
}
