//! The bytes of an input, shared between the readers and the matrix that comes out of them.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::ops::{Deref, Range};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flate2::bufread::MultiGzDecoder;

use crate::budget;
use crate::error::{Fault, Result};

/// Files from this size on are streamed or mapped. Smaller ones are copied, which costs little.
const LARGE: u64 = 64 << 20;

/// Every signature lies within this many bytes of the start of a file.
const START: u64 = 1 << 20;

/// No deflate stream grows by more than this factor.
pub const DEFLATE_RATIO: u64 = 1032;

/// How a matrix may hold the numbers of a large file.
#[derive(Clone, Copy, PartialEq)]
pub enum Keep {
    /// Where they lie, so that the file must not change while the matrix is in use.
    Map,
    /// In memory of its own.
    Copy,
}

/// A cheaply cloned view of bytes in memory or in a mapped file.
#[derive(Clone)]
pub struct Bytes {
    owner: Arc<dyn AsRef<[u8]> + Send + Sync>,
    range: Range<usize>,
    /// Whether a matrix may go on pointing at them once the reading is over.
    pub may_be_kept: bool,
}

impl Bytes {
    pub fn new(owner: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        Self { range: 0..owner.as_ref().len(), owner: Arc::new(owner), may_be_kept: true }
    }

    /// The `length` bytes from `start` on, if there are that many.
    pub fn part(&self, start: usize, length: usize) -> Option<Self> {
        let end = start.checked_add(length).filter(|&end| end <= self.len())?;
        Some(Self { range: self.range.start + start..self.range.start + end, ..self.clone() })
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &(*self.owner).as_ref()[self.range.clone()]
    }
}

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

/// One input file.
pub struct Source {
    /// All of a small file, and enough of a large one to tell its format.
    pub start: Bytes,
    pub length: u64,
    /// Where the input lies, unless it came through a pipe.
    pub path: Option<PathBuf>,
    keep: Keep,
}

impl Source {
    /// Opens a file of which nothing mapped will be kept.
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(Fault::io)?;
        let length = file.metadata().map_err(Fault::io)?.len();
        let path = Some(path.to_owned());
        if length < LARGE {
            return Ok(Self::held(read_all(file, length, Fault::io)?, path));
        }
        let start = Bytes::new(read_all(file.take(START), START, Fault::io)?);
        Ok(Self { start, length, path, keep: Keep::Copy })
    }

    pub fn stdin() -> Result<Self> {
        Ok(Self::held(read_all(io::stdin().lock(), 0, Fault::io)?, None))
    }

    fn held(content: Vec<u8>, path: Option<PathBuf>) -> Self {
        Self { length: content.len() as u64, start: Bytes::new(content), path, keep: Keep::Copy }
    }

    pub fn keeping(self, keep: Keep) -> Self {
        Self { keep, ..self }
    }

    /// The file to stream from, if the content is not in memory.
    pub fn large_file(&self) -> Option<&Path> {
        self.path.as_deref().filter(|_| (self.start.len() as u64) < self.length)
    }

    /// All of the content. A large file is mapped.
    pub fn bytes(&self) -> Result<Bytes> {
        let Some(path) = self.large_file() else { return Ok(self.start.clone()) };
        let mapped = File::open(path).and_then(|file| map(&file)).or_else(|cause| {
            // A map takes no memory, but it counts against `ulimit -v`.
            if cause.kind() == io::ErrorKind::OutOfMemory {
                laros::check_memory("the file", self.length.into())?;
            }
            Err(Fault::io(cause))
        });
        Ok(Bytes { may_be_kept: self.keep == Keep::Map, ..mapped? })
    }

    /// All of the content, in a form that the matrix may keep without a further copy.
    pub fn lasting_bytes(&self) -> Result<Bytes> {
        let Some(path) = self.large_file().filter(|_| self.keep == Keep::Copy) else {
            return self.bytes();
        };
        laros::check_memory("the file", self.length.into())?;
        let copy = || {
            let mut content = memmap2::MmapMut::map_anon(self.length as usize)?;
            // Small pages would take longer to set up than to fill.
            #[cfg(target_os = "linux")]
            content.advise(memmap2::Advice::HugePage).ok();
            File::open(path)?.read_exact(&mut content)?;
            Ok(Bytes::new(content))
        };
        copy().map_err(Fault::io)
    }

    /// The same input with what was packed inside it as its content.
    pub fn unpacked(self, content: Vec<u8>) -> Self {
        Self::held(content, self.path)
    }

    fn is_gzipped(&self) -> bool {
        self.start.starts_with(&[0x1f, 0x8b])
    }

    /// The content with gzip undone on the way, and the most bytes that it can have.
    pub fn stream(&self) -> Result<(Box<dyn BufRead + '_>, u64)> {
        let stored: Box<dyn BufRead> = match self.large_file() {
            Some(path) => Box::new(BufReader::new(File::open(path).map_err(Fault::io)?)),
            None => Box::new(&*self.start),
        };
        if !self.is_gzipped() {
            return Ok((stored, self.length));
        }
        Ok((Box::new(BufReader::new(MultiGzDecoder::new(stored))), self.length * DEFLATE_RATIO))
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
pub fn inflate(stream: impl Read, what: &str) -> Result<Vec<u8>> {
    read_all(stream, 0, |cause| Fault::damaged(what, cause))
}

/// Reads `input`, which should have `expected` bytes, and asks the budget for any that follow.
fn read_all(
    mut input: impl Read,
    expected: u64,
    blame: impl Fn(io::Error) -> Fault,
) -> Result<Vec<u8>> {
    const LEAST_STEP: usize = 1 << 16;
    // A byte to spare shows the end without growing.
    let mut content = budget::room_for("the file", expected as usize + 1)?;
    loop {
        let room = content.capacity() - content.len();
        if input.by_ref().take(room as u64).read_to_end(&mut content).map_err(&blame)? < room {
            content.shrink_to_fit();
            return Ok(content);
        }
        // Stop while there is room for as much again, which anything parsed from it would need.
        budget::ask("the rest of the file", content.len(), 1)?;
        budget::grow("the rest of the file", &mut content, LEAST_STEP)?;
    }
}

#[allow(unsafe_code)]
fn map(file: &File) -> io::Result<Bytes> {
    // SAFETY: the map is read-only, and `read` documents that the file must not change under it.
    unsafe { memmap2::Mmap::map(file) }.map(Bytes::new)
}
