//! What Parquet and Arrow files both are to their reader.

use arrow_array::RecordBatch;
use arrow_schema::Schema;

use crate::error::Result;

/// A table of typed columns that is stored in batches of rows.
pub trait Batches: Sync {
    fn schema(&self) -> &Schema;

    /// How many rows the file claims to have.
    fn rows(&self) -> usize;

    /// Passes these `columns`, which are in rising order, to `take` a batch at a time.
    fn read(
        &self,
        columns: &[usize],
        take: &mut dyn FnMut(RecordBatch) -> Result<()>,
    ) -> Result<()>;
}

/// The footer of a file that ends in that, in its length, and in `signature`.
pub fn footer<'a>(file: &'a [u8], signature: &[u8]) -> Option<&'a [u8]> {
    let (rest, &length) = file.strip_suffix(signature)?.split_last_chunk()?;
    rest.get(rest.len().checked_sub(u32::from_le_bytes(length) as usize)?..)
}
