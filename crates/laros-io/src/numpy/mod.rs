//! NumPy's `.npy` and `.npz` files. `npyz` parses the headers; nothing is ever unpickled.

mod archive;
mod header;
mod scipy;

pub use archive::read_npz;

use crate::error::Result;
use crate::found::Found;
use crate::source::Bytes;
use header::Header;

pub const SIGNATURE: &[u8] = b"\x93NUMPY";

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
