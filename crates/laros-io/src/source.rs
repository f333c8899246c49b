//! The bytes of an input, shared between the readers and the matrix that comes out of them.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::ops::{Deref, Range};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flate2::bufread::MultiGzDecoder;

use crate::error::{Fault, Result};

/// Files from this size on are mapped. Smaller ones are copied, which costs little and leaves
/// the user free to overwrite them.
const MAP_FROM: u64 = 64 << 20;

/// No deflate stream grows by more than this factor.
pub const DEFLATE_RATIO: u64 = 1032;

/// A cheaply cloned view of bytes in memory or in a mapped file.
#[derive(Clone)]
pub struct Bytes {
    owner: Arc<dyn AsRef<[u8]> + Send + Sync>,
    range: Range<usize>,
}

impl Bytes {
    pub fn new(owner: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        Self { range: 0..owner.as_ref().len(), owner: Arc::new(owner) }
    }

    /// The `length` bytes from `start` on, if there are that many.
    pub fn part(&self, start: usize, length: usize) -> Option<Self> {
        let end = start.checked_add(length).filter(|&end| end <= self.len())?;
        let range = self.range.start + start..self.range.start + end;
        Some(Self { owner: Arc::clone(&self.owner), range })
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &(*self.owner).as_ref()[self.range.clone()]
    }
}

/// One input file.
pub struct Source {
    pub bytes: Bytes,
    /// Where the input lies, unless it came through a pipe.
    pub path: Option<PathBuf>,
    mapped: bool,
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        let open = || {
            let mut file = File::open(path)?;
            let mapped = file.metadata()?.len() >= MAP_FROM;
            let bytes = if mapped { map(&file)? } else { read_all(&mut file)? };
            Ok(Self { bytes, path: Some(path.to_owned()), mapped })
        };
        open().map_err(Fault::io)
    }

    pub fn stdin() -> Result<Self> {
        let bytes = read_all(&mut io::stdin().lock()).map_err(Fault::io)?;
        Ok(Self { bytes, path: None, mapped: false })
    }

    /// The file to stream from, where touching all of the map would double the memory in use.
    pub fn large_file(&self) -> Option<&Path> {
        self.path.as_deref().filter(|_| self.mapped)
    }

    /// The same input with what was packed inside it as its content.
    pub fn unpacked(self, content: Vec<u8>) -> Self {
        Self { bytes: Bytes::new(content), path: self.path, mapped: false }
    }

    fn is_gzipped(&self) -> bool {
        self.bytes.starts_with(&[0x1f, 0x8b])
    }

    /// The content with gzip undone on the way, and the most bytes that it can have.
    pub fn stream(&self) -> Result<(Box<dyn BufRead + '_>, u64)> {
        let stored: Box<dyn BufRead> = match self.large_file() {
            Some(path) => Box::new(BufReader::new(File::open(path).map_err(Fault::io)?)),
            None => Box::new(&*self.bytes),
        };
        let length = self.bytes.len() as u64;
        Ok(match self.is_gzipped() {
            true => (Box::new(BufReader::new(MultiGzDecoder::new(stored))), length * DEFLATE_RATIO),
            false => (stored, length),
        })
    }

    /// Undoes gzip, if the content is gzipped.
    pub fn gunzip(self) -> Result<Self> {
        if !self.is_gzipped() {
            return Ok(self);
        }
        let content = inflate(self.stream()?.0, "gzip stream")?;
        Ok(self.unpacked(content))
    }
}

/// Reads a compressed stream of unknown length to its end, as long as it fits in memory.
pub fn inflate(mut stream: impl Read, what: &str) -> Result<Vec<u8>> {
    const STEP: u64 = 64 << 20;
    let mut content = Vec::new();
    loop {
        let read = stream.by_ref().take(STEP).read_to_end(&mut content);
        if read.map_err(|cause| Fault::damaged(what, cause))? == 0 {
            return Ok(content);
        }
        // What is parsed out of the content needs room too, and so does the next step.
        laros::check_memory("the unpacked file", 3 * content.len() as u128)?;
    }
}

fn read_all(input: &mut impl Read) -> io::Result<Bytes> {
    let mut content = Vec::new();
    input.read_to_end(&mut content)?;
    Ok(Bytes::new(content))
}

#[allow(unsafe_code)]
fn map(file: &File) -> io::Result<Bytes> {
    // SAFETY: the map is read-only, and `read` documents that the file must not change under it.
    unsafe { memmap2::Mmap::map(file) }.map(Bytes::new)
}
