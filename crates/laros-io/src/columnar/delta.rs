//! A look at Parquet's delta encodings of strings.
//!
//! Their pages start with runs of lengths. Each run says how many it has, and the library takes
//! room for that many unseen.

use parquet::basic::Encoding;
use parquet::column::page::Page;

use super::thrift::varint;

/// The numbers by which the header of a page names these encodings.
pub const ENCODINGS: [i64; 2] = [6, 7];

/// Whether the runs of a page lie within it, and have no more lengths than there are `rows`.
pub fn is_sound(page: &Page, is_nullable: bool, rows: u64) -> bool {
    // Those of the strings, or those of their shared prefixes and then those of the rest.
    let runs = match page.encoding() {
        Encoding::DELTA_LENGTH_BYTE_ARRAY => 1,
        Encoding::DELTA_BYTE_ARRAY => 2,
        _ => return true,
    };
    // Before the values, a page says which of them are null.
    let start = match page {
        Page::DataPageV2 { def_levels_byte_len, rep_levels_byte_len, .. } => {
            *def_levels_byte_len as usize + *rep_levels_byte_len as usize
        }
        _ if is_nullable => {
            4 + page.buffer().first_chunk().map_or(0, |&it| u32::from_le_bytes(it) as usize)
        }
        _ => 0,
    };
    let mut rest = page.buffer().get(start..).unwrap_or_default();
    rest.is_empty() || (0..runs).all(|_| skip_run(&mut rest, rows).is_some())
}

/// A run is a header with the first number, and blocks whose parts each have a width in bits.
fn skip_run(rest: &mut &[u8], most: u64) -> Option<()> {
    let block = varint(rest)?;
    let parts = varint(rest)?;
    let count = varint(rest).filter(|&count| count <= most)?;
    varint(rest)?;
    let part = block.checked_div(parts)?;
    let mut left = count.saturating_sub(1);
    while left > 0 {
        varint(rest)?;
        for &bits in rest.split_off(..parts as usize)? {
            if left > 0 {
                let length = part.checked_mul(bits.into())? / 8;
                *rest = rest.get(length as usize..).unwrap_or_default();
                left = left.saturating_sub(part);
            }
        }
    }
    Some(())
}
