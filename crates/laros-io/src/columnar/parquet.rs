//! Parquet files.

use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_schema::{DataType, Schema};
use bytes::Bytes;
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder,
};
use parquet::basic::Compression;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::serialized_reader::SerializedPageReader;

use super::batches::{self, Batches};
use super::{encodings, thrift};
use crate::budget;
use crate::error::{Fault, Result, refuse};

pub const SIGNATURE: &[u8] = b"PAR1";

/// Rows are decoded this many at a time: more would leave the cache.
const BATCH: usize = 1 << 14;

/// Lists and structs may be nested this deep.
const DEEPEST: usize = 32;

/// The most memory that a byte of the footer takes once it is parsed.
const FOOTER_GROWTH: usize = 32;

pub struct Parquet {
    bytes: Bytes,
    metadata: ArrowReaderMetadata,
}

fn damaged(cause: impl std::fmt::Display) -> Fault {
    Fault::damaged("Parquet file", cause)
}

impl Parquet {
    pub fn open(bytes: Bytes) -> Result<Self> {
        check_footer(&bytes)?;
        let stored =
            ArrowReaderMetadata::load(&bytes, ArrowReaderOptions::new()).map_err(damaged)?;
        // Views of strings point into their pages, where a repeated one is held only once.
        let fields = stored.schema().fields().iter().map(|field| match field.data_type() {
            DataType::Utf8 | DataType::LargeUtf8 => {
                field.as_ref().clone().with_data_type(DataType::Utf8View).into()
            }
            // The library does not check that the indices of a page fit a narrower type.
            DataType::Dictionary(_, values) => {
                let wide = DataType::Dictionary(DataType::Int32.into(), values.clone());
                field.as_ref().clone().with_data_type(wide).into()
            }
            _ => Arc::clone(field),
        });
        let schema = Schema::new_with_metadata(
            fields.collect::<Vec<_>>(),
            stored.schema().metadata().clone(),
        );
        let options = ArrowReaderOptions::new().with_schema(schema.into());
        let metadata = ArrowReaderMetadata::try_new(Arc::clone(stored.metadata()), options);
        Ok(Self { bytes, metadata: metadata.unwrap_or(stored) })
    }

    /// The most memory that a page of this chunk takes, once its claims have been found sound.
    fn largest_page(&self, chunk: &ColumnChunkMetaData) -> Result<usize> {
        /// What the library holds for each value of a dictionary, at the most.
        const BYTES_PER_VALUE: i64 = 16;
        const DICTIONARY_PAGE: i64 = 2;
        if matches!(chunk.compression(), Compression::BROTLI(_) | Compression::LZO) {
            refuse!("the file is compressed with Brotli or LZO; write it with snappy or zstd");
        }
        let start = chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset());
        let pages = self
            .bytes
            .get(start as usize..)
            .and_then(|it| it.get(..chunk.compressed_size() as usize));
        let mut pages = pages.ok_or_else(|| damaged("a column lies outside it"))?;
        let mut largest = 0;
        let mut has_dictionary = false;
        let mut needs_a_look = false;
        while !pages.is_empty() {
            let [mut kind, mut unpacked, mut stored, mut dictionary] = [0; 4];
            let mut is_indexed = false;
            let rest = thrift::walk(pages, &mut |path, number| match path {
                [1] => kind = number,
                [2] => unpacked = number,
                [3] => stored = number,
                [7, 1] => dictionary = number,
                [5, 2] | [8, 4] => {
                    is_indexed |= encodings::INDEXED.contains(&number);
                    needs_a_look |= encodings::UNCHECKED.contains(&number);
                }
                _ => {}
            });
            has_dictionary |= kind == DICTIONARY_PAGE;
            let is_sound = (has_dictionary || !is_indexed)
                && (0..=i32::MAX.into()).contains(&unpacked)
                && (0..=8 * unpacked + 1).contains(&dictionary);
            let rest = rest.filter(|_| is_sound).and_then(|rest| rest.get(stored as usize..));
            pages = rest.ok_or_else(|| damaged("a page's header is wrong"))?;
            largest = largest.max(unpacked + dictionary * BYTES_PER_VALUE);
        }
        if needs_a_look {
            budget::ask("the pages of the file", largest as usize, 1)?;
            self.check_pages(chunk)?;
        }
        Ok(largest as usize)
    }

    fn check_pages(&self, chunk: &ColumnChunkMetaData) -> Result<()> {
        let rows = self.rows();
        let pages = SerializedPageReader::new(Arc::new(self.bytes.clone()), chunk, rows, None);
        for page in pages.map_err(damaged)? {
            if !encodings::is_sound(&page.map_err(damaged)?, chunk.column_descr(), rows as u64) {
                return Err(damaged(
                    "a page has more strings than the table has rows, or too few numbers",
                ));
            }
        }
        Ok(())
    }
}

impl Batches for Parquet {
    fn schema(&self) -> &Schema {
        self.metadata.schema()
    }

    fn rows(&self) -> usize {
        let groups = self.metadata.metadata().row_groups().iter();
        groups.map(|group| group.num_rows() as usize).fold(0, usize::saturating_add)
    }

    fn read(
        &self,
        columns: &[usize],
        take: &mut dyn FnMut(RecordBatch) -> Result<()>,
    ) -> Result<()> {
        let leaves = self.metadata.parquet_schema();
        let mask = ProjectionMask::roots(leaves, columns.iter().copied());
        let mut pages = 0usize;
        for leaf in (0..leaves.num_columns()).filter(|&leaf| mask.leaf_included(leaf)) {
            let mut largest = 0;
            for group in self.metadata.metadata().row_groups() {
                largest = largest.max(self.largest_page(group.column(leaf))?);
            }
            pages += largest;
        }
        // Each column has a dictionary and a page open, on each thread.
        budget::ask("the pages of the file", pages, 2 * rayon::current_num_threads())?;
        let builder = ParquetRecordBatchReaderBuilder::new_with_metadata(
            self.bytes.clone(),
            self.metadata.clone(),
        );
        let mut batches =
            builder.with_projection(mask).with_batch_size(BATCH).build().map_err(damaged)?;
        batches.try_for_each(|batch| take(batch.map_err(damaged)?))
    }
}

fn check_footer(bytes: &[u8]) -> Result<()> {
    let footer =
        batches::footer(bytes, SIGNATURE).ok_or_else(|| damaged("its footer is missing"))?;
    budget::ask("the footer of the file", footer.len(), FOOTER_GROWTH)?;

    // The schema lists its tree from the top. For each open group, the children that are to come:
    let mut open = Vec::<i64>::new();
    let mut depth = 0;
    let rest = thrift::walk(footer, &mut |path, number| {
        let is_group = path == [2, 5] && number > 0;
        if is_group || path == [2, 1] {
            while open.pop_if(|left| *left == 0).is_some() {}
            open.last_mut().into_iter().for_each(|left| *left -= 1);
            open.extend(is_group.then_some(number));
            depth = depth.max(open.len());
        }
    });
    if depth > DEEPEST + 1 {
        refuse!("the columns are nested more than {DEEPEST} deep");
    }
    rest.map(drop).ok_or_else(|| damaged("its footer is wrong"))
}
