//! The two filters that are undone here: LZF, which h5py brings with it and the library lacks, and
//! the shuffle, which the library takes longer over than over the decompression before it.

use crate::error::{Fault, Result};

/// Unpacks LZF into no more than `limit` bytes.
pub fn unpack_lzf(packed: &[u8], limit: usize) -> Result<Vec<u8>> {
    lzf(packed, limit).ok_or_else(|| Fault::damaged("HDF5 file", "a chunk is not valid LZF"))
}

/// The top three bits of a control byte are 0 before literals, or else the length of a repeat.
fn lzf(mut packed: &[u8], limit: usize) -> Option<Vec<u8>> {
    /// Most runs are no longer than this, and a copy of a fixed length needs no call.
    const SHORT: usize = 8;
    let next = |packed: &mut &[u8]| packed.split_off_first().map(|&byte| usize::from(byte));
    let mut bytes = vec![0; limit + SHORT];
    let mut end = 0;
    while let Some(control) = next(&mut packed) {
        let (written, free) = bytes.split_at_mut(end);
        let (source, length) = if control < 32 {
            let source = packed;
            (source, packed.split_off(..control + 1)?.len())
        } else {
            let extra = if control >> 5 == 7 { next(&mut packed)? } else { 0 };
            let distance = ((control & 31) << 8 | next(&mut packed)?) + 1;
            (&written[end.checked_sub(distance)?..], (control >> 5) + extra + 2)
        };
        end = Some(end + length).filter(|&end| end <= limit)?;
        match source.get(..SHORT) {
            Some(short) if length <= SHORT => free[..SHORT].copy_from_slice(short),
            // A repeat may be longer than the distance to its source.
            _ => free[..length]
                .iter_mut()
                .zip(source.iter().cycle())
                .for_each(|(to, from)| *to = *from),
        }
    }
    bytes.truncate(end);
    Some(bytes)
}

/// Gathers elements of `size` bytes, of which all first bytes are stored, then all second ones…
pub fn unshuffle(bytes: &[u8], size: usize) -> Vec<u8> {
    fn sized<const SIZE: usize>(bytes: &[u8]) -> Vec<u8> {
        let count = bytes.len() / SIZE;
        let planes: [&[u8]; SIZE] = std::array::from_fn(|plane| &bytes[plane * count..][..count]);
        let mut gathered = bytes.to_vec();
        for (at, element) in (0..count).zip(gathered.as_chunks_mut::<SIZE>().0) {
            *element = std::array::from_fn(|plane| planes[plane][at]);
        }
        gathered
    }
    match size {
        4 => sized::<4>(bytes),
        8 => sized::<8>(bytes),
        _ => hdf5_reader::filters::shuffle::unshuffle(bytes, size),
    }
}
