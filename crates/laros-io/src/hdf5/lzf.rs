//! LZF, the quick compression that h5py brings with it.

use crate::error::{Fault, Result};

/// Unpacks `packed` into no more than `limit` bytes.
pub fn unpack(packed: &[u8], limit: usize) -> Result<Vec<u8>> {
    decode(packed, limit).ok_or_else(|| Fault::damaged("HDF5 file", "a chunk is not valid LZF"))
}

/// The top three bits of a control byte are 0 before literals, or else the length of a repeat.
fn decode(mut packed: &[u8], limit: usize) -> Option<Vec<u8>> {
    let next = |packed: &mut &[u8]| packed.split_off_first().map(|&byte| usize::from(byte));
    let mut bytes = Vec::with_capacity(limit);
    while let Some(control) = next(&mut packed) {
        if control < 32 {
            bytes.extend_from_slice(packed.split_off(..control + 1)?);
        } else {
            let extra = if control >> 5 == 7 { next(&mut packed)? } else { 0 };
            let distance = ((control & 31) << 8 | next(&mut packed)?) + 1;
            let from = bytes.len().checked_sub(distance)?;
            let end = bytes.len() + (control >> 5) + extra + 2;
            // A repeat may overlap what it writes.
            while bytes.len() < end {
                bytes.extend_from_within(from..from + (bytes.len() - from).min(end - bytes.len()));
            }
        }
        if bytes.len() > limit {
            return None;
        }
    }
    Some(bytes)
}
