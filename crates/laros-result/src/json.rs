//! The JSON that every command writes: versioned, a key to a line, and each list on one line.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::Value;
use serde_json::ser::{Formatter, Serializer};

use crate::printable::is_command;
use crate::version::GENERATOR;

/// Objects nested deeper than this, such as the points of a curve, stay on one line.
const DEEPEST_BROKEN: usize = 2;

/// The keys of `body` after `format` and `generator`.
pub fn versioned(format: u64, body: impl Serialize) -> impl Serialize {
    #[derive(Serialize)]
    struct Document<T> {
        format: u64,
        generator: &'static str,
        #[serde(flatten)]
        body: T,
    }
    Document { format, generator: GENERATOR, body }
}

/// [`versioned`], as text. Every number reads back to the same bits.
pub fn document(format: u64, body: impl Serialize) -> String {
    let mut bytes = Vec::new();
    versioned(format, body)
        .serialize(&mut Serializer::with_formatter(&mut bytes, Layout { depth: 0 }))
        .expect("a result is a struct whose keys are strings");
    bytes.push(b'\n');
    String::from_utf8(bytes).expect("JSON is UTF-8")
}

/// Whether `whole` has each key of `part`, at any depth.
pub fn has_every_key(whole: &Value, part: &Value) -> bool {
    match part {
        Value::Object(keys) => keys
            .iter()
            .all(|(key, part)| whole.get(key).is_some_and(|whole| has_every_key(whole, part))),
        Value::Array(items) => {
            items.iter().enumerate().all(|(k, part)| has_every_key(&whole[k], part))
        }
        _ => true,
    }
}

struct Layout {
    /// The number of open objects.
    depth: usize,
}

impl Layout {
    fn break_line(&self, out: &mut (impl Write + ?Sized), indent: usize) -> io::Result<()> {
        match self.depth <= DEEPEST_BROKEN {
            true => write!(out, "\n{:1$}", "", 2 * indent),
            false => Ok(()),
        }
    }
}

impl Formatter for Layout {
    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth += 1;
        out.write_all(b"{")
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.break_line(out, self.depth - 1)?;
        self.depth -= 1;
        out.write_all(b"}")
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        let comma = if self.depth <= DEEPEST_BROKEN { "," } else { ", " };
        out.write_all(if first { b"" } else { comma.as_bytes() })?;
        self.break_line(out, self.depth)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        out.write_all(if first { b"" } else { b", " })
    }

    /// JSON demands escapes only below U+0020, but a terminal obeys more than those.
    fn write_string_fragment<W>(&mut self, out: &mut W, fragment: &str) -> io::Result<()>
    where
        W: Write + ?Sized,
    {
        fragment.chars().try_for_each(|character| match is_command(character) {
            true => write!(out, "\\u{:04x}", u32::from(character)),
            false => out.write_all(character.encode_utf8(&mut [0; 4]).as_bytes()),
        })
    }
}
