//! Arrow IPC: files, which are also called Feather, and streams.
//!
//! Both are a sequence of messages, each a length, a header and a body of buffers. They are taken
//! apart here, so that what they claim is checked before the library takes room for it.

use std::collections::HashMap;
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch};
use arrow_buffer::Buffer;
use arrow_ipc::{MetadataVersion, convert, reader};
use arrow_schema::{Schema, SchemaRef};
use bytes::Bytes;

use super::batches::{self, Batches};
use crate::budget;
use crate::error::{Fault, Result};

pub const SIGNATURE: &[u8] = b"ARROW1";

/// What stands before the length of a message, since version 0.15.
const CONTINUATION: &[u8] = &[0xff; 4];

pub struct Ipc<'a> {
    schema: SchemaRef,
    batches: Vec<Batch<'a>>,
    /// As they stand after the messages that were read so far.
    dictionaries: Arc<HashMap<i64, ArrayRef>>,
}

struct Batch<'a> {
    header: arrow_ipc::RecordBatch<'a>,
    version: MetadataVersion,
    body: Buffer,
    dictionaries: Arc<HashMap<i64, ArrayRef>>,
}

struct Message<'a> {
    header: arrow_ipc::Message<'a>,
    body: &'a [u8],
}

fn damaged(cause: impl std::fmt::Display) -> Fault {
    // The verifier of the headers goes on for several lines.
    Fault::damaged("Arrow file", cause.to_string().lines().next().unwrap_or_default())
}

/// A stream has no signature, but it starts with its schema.
pub fn is_stream(mut start: &[u8]) -> bool {
    start.starts_with(CONTINUATION) && Message::next(&mut start).is_ok()
}

impl<'a> Ipc<'a> {
    /// A file has a footer that lists its messages.
    pub fn of_file(bytes: &'a Bytes) -> Result<Self> {
        let footer =
            batches::footer(bytes, SIGNATURE).ok_or_else(|| damaged("its footer is missing"))?;
        let footer = arrow_ipc::root_as_footer(footer).map_err(damaged)?;
        let mut file = Self::new(footer.schema())?;
        for block in footer.dictionaries().into_iter().chain(footer.recordBatches()).flatten() {
            let mut rest = bytes.get(block.offset() as usize..).unwrap_or_default();
            let message = Message::next(&mut rest)?;
            file.add(&message.ok_or_else(|| damaged("a batch is missing"))?, bytes)?;
        }
        Ok(file)
    }

    pub fn of_stream(bytes: &'a Bytes) -> Result<Self> {
        let mut rest = &bytes[..];
        let first = Message::next(&mut rest)?;
        let mut stream = Self::new(first.and_then(|it| it.header.header_as_schema()))?;
        while let Some(message) = Message::next(&mut rest)? {
            stream.add(&message, bytes)?;
        }
        Ok(stream)
    }

    fn new(schema: Option<arrow_ipc::Schema>) -> Result<Self> {
        let schema = schema.ok_or_else(|| damaged("its schema is missing"))?;
        if !schema.endianness().equals_to_target_endianness() {
            return Err(Fault::new("the Arrow file is in the other byte order"));
        }
        let schema = convert::try_fb_to_schema(schema).map_err(damaged)?.into();
        Ok(Self { schema, batches: Vec::new(), dictionaries: Arc::default() })
    }

    fn add(&mut self, message: &Message<'a>, file: &Bytes) -> Result<()> {
        let body = Buffer::from(file.slice_ref(message.body));
        let version = message.header.version();
        if let Some(header) = message.header.header_as_record_batch() {
            check_buffers(header, &body)?;
            budget::grow("the batches", &mut self.batches, 1)?;
            let dictionaries = Arc::clone(&self.dictionaries);
            self.batches.push(Batch { header, version, body, dictionaries });
        } else if let Some(header) = message.header.header_as_dictionary_batch() {
            check_buffers(header.data().ok_or_else(|| damaged("a dictionary is empty"))?, &body)?;
            let dictionaries = Arc::make_mut(&mut self.dictionaries);
            reader::read_dictionary(&body, header, &self.schema, dictionaries, &version)
                .map_err(damaged)?;
        }
        Ok(())
    }
}

impl Batches for Ipc<'_> {
    fn schema(&self) -> &Schema {
        &self.schema
    }

    fn rows(&self) -> usize {
        self.batches.iter().map(|it| it.header.length() as usize).fold(0, usize::saturating_add)
    }

    fn read(
        &self,
        columns: &[usize],
        take: &mut dyn FnMut(RecordBatch) -> Result<()>,
    ) -> Result<()> {
        for Batch { header, version, body, dictionaries } in &self.batches {
            let schema = Arc::clone(&self.schema);
            let batch = reader::read_record_batch(
                body,
                *header,
                schema,
                dictionaries,
                Some(columns),
                version,
            );
            take(batch.map_err(damaged)?)?;
        }
        Ok(())
    }
}

impl<'a> Message<'a> {
    /// The message at the start of `rest`, or none at the end of a stream.
    fn next(rest: &mut &'a [u8]) -> Result<Option<Self>> {
        if rest.is_empty() {
            return Ok(None);
        }
        *rest = rest.strip_prefix(CONTINUATION).unwrap_or(rest);
        let mut take =
            |length| rest.split_off(..length).ok_or_else(|| damaged("a message is cut off"));
        let length: u32 = u32::from_le(bytemuck::pod_read_unaligned(take(4)?));
        if length == 0 {
            return Ok(None);
        }
        let header = arrow_ipc::root_as_message(take(length as usize)?).map_err(damaged)?;
        Ok(Some(Self { header, body: take(header.bodyLength() as usize)? }))
    }
}

/// Refuses a batch whose buffers lie outside its body, or would not fit in memory once unpacked.
fn check_buffers(header: arrow_ipc::RecordBatch, body: &[u8]) -> Result<()> {
    let mut unpacked = 0usize;
    for buffer in header.buffers().into_iter().flatten() {
        let bytes =
            body.get(buffer.offset() as usize..).and_then(|it| it.get(..buffer.length() as usize));
        let bytes = bytes.ok_or_else(|| damaged("a buffer lies outside its batch"))?;
        // A compressed buffer starts with its length, or with −1 if it was left as it is.
        if let (Some(_), Some(&length)) = (header.compression(), bytes.first_chunk()) {
            unpacked = unpacked.saturating_add(i64::from_le_bytes(length).max(0) as usize);
        }
    }
    budget::ask("a batch of rows", unpacked, 2)
}
