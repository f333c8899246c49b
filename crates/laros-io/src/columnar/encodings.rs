//! A look at the pages of Parquet that its library takes on trust.
//!
//! Those of strings in a delta encoding start with runs of lengths. Each run says how many it has,
//! and the library takes room for that many unseen. Those of split numbers are read past their end
//! if they hold too few.

use parquet::basic::{Encoding, Type};
use parquet::column::page::Page;
use parquet::schema::types::ColumnDescriptor;

use super::thrift::varint;

/// The numbers by which the header of a page names these encodings.
pub const UNCHECKED: [i64; 3] = [6, 7, 9];
/// Those of the encodings that need a dictionary.
pub const INDEXED: [i64; 2] = [2, 8];

/// Whether a page of `column`, in a table of so many `rows`, holds what it claims.
pub fn is_sound(page: &Page, column: &ColumnDescriptor, rows: u64) -> bool {
    // Before the values, a page says which of them are null.
    let bytes = &page.buffer()[..];
    let levels = match page {
        Page::DataPageV2 { def_levels_byte_len, rep_levels_byte_len, .. } => {
            let start = *rep_levels_byte_len as usize;
            start..start + *def_levels_byte_len as usize
        }
        _ if column.max_def_level() > 0 => {
            4..4 + bytes.first_chunk().map_or(0, |&it| u32::from_le_bytes(it) as usize)
        }
        _ => 0..0,
    };
    let mut values = bytes.get(levels.end..).unwrap_or_default();
    // Those of the strings, or those of their shared prefixes and then those of the rest.
    let runs = match page.encoding() {
        Encoding::DELTA_LENGTH_BYTE_ARRAY => 1,
        Encoding::DELTA_BYTE_ARRAY => 2,
        Encoding::BYTE_STREAM_SPLIT => {
            let width = match column.physical_type() {
                Type::INT32 | Type::FLOAT => 4,
                Type::FIXED_LEN_BYTE_ARRAY => column.type_length().max(1) as usize,
                _ => 8,
            };
            let count = match column.max_def_level() {
                0 => Some(page.num_values().into()),
                _ => bytes.get(levels).and_then(|levels| present(levels, page.num_values().into())),
            };
            return count.is_some_and(|count| count <= (values.len() / width) as u64);
        }
        _ => return true,
    };
    values.is_empty() || (0..runs).all(|_| skip_run(&mut values, rows).is_some())
}

/// How many of `count` values are not null. Their `levels` are bits, in repeats and packed runs.
fn present(mut levels: &[u8], mut count: u64) -> Option<u64> {
    let mut present = 0;
    while count > 0 {
        let head = varint(&mut levels)?;
        if head & 1 == 0 {
            let taken = count.min(head >> 1);
            present += taken * u64::from(*levels.split_off_first()? != 0);
            count -= taken;
            continue;
        }
        for _ in 0..(head >> 1).min(count.div_ceil(8)) {
            let taken = count.min(8);
            present += u64::from((levels.split_off_first()? << (8 - taken)).count_ones());
            count -= taken;
        }
    }
    Some(present)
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
