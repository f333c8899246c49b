//! `.npz` archives: named arrays, or the parts of one SciPy sparse matrix.
//!
//! Members are streamed straight into their final buffers, and 64-bit indices are narrowed on the
//! way, so that loading needs little more memory than the matrix.

use std::io::{self, Read, Seek};

use zip::ZipArchive;

use super::header::{Content, Header};
use super::scipy;
use crate::ReadOptions;
use crate::array::{self, Candidate, Values};
use crate::budget;
use crate::error::{Fault, Result};
use crate::found::Found;
use crate::source::{Bytes, DEFLATE_RATIO};
use crate::wording::quoted;

/// Indices are narrowed in pieces of this many bytes, which stay in the cache.
const PIECE: usize = 1 << 16;

pub fn read_npz<R: Read + Seek>(
    archive: &mut ZipArchive<R>,
    members: &[String],
    options: &ReadOptions,
) -> Result<Found> {
    let names: Vec<&str> = members.iter().filter_map(|name| name.strip_suffix(".npy")).collect();
    let mut archive = Archive(archive);
    if scipy::is_sparse(&names) {
        return Ok(scipy::read(&mut archive, &names)?.described("SciPy matrix"));
    }

    let mut candidates = Vec::new();
    let mut objects = None;
    for &name in &names {
        let header = archive.member(name, |member| Ok(member.header))?;
        match header.content {
            Content::Objects => objects = Some(name),
            Content::Records | Content::Other(_) => {}
            Content::Numbers(_) => candidates.push(Candidate {
                name: name.into(),
                shape: header.shape,
                nested: false,
                handle: (),
            }),
        }
    }
    // Reading an array of objects fails with the reason why it is not a candidate.
    let name = match objects.filter(|_| candidates.is_empty()) {
        Some(name) => name.to_owned(),
        None => array::choose(candidates, options.variable.as_deref())?.name,
    };
    let found = archive.member(&name, |mut member| {
        let values = member.values()?;
        member.header.into_matrix(values.bytes)
    })?;
    Ok(found.described(format!("NumPy array {}", quoted(&name))).honouring(&["variable"]))
}

pub struct Archive<'a, R>(&'a mut ZipArchive<R>);

impl<R: Read + Seek> Archive<'_, R> {
    fn member<T>(&mut self, name: &str, read: impl FnOnce(Member) -> Result<T>) -> Result<T> {
        let open = || {
            let mut file = (self.0.by_name(&format!("{name}.npy")))
                .map_err(|cause| Fault::damaged("zip archive", cause))?;
            let available = file.size().min(file.compressed_size().saturating_mul(DEFLATE_RATIO));
            let header = Header::read(&mut file)?;
            read(Member { header, available, stream: &mut file })
        };
        open().map_err(|fault| fault.at(format_args!("array {}", quoted(name))))
    }

    pub fn indices<I: TryFrom<i128>>(&mut self, name: &str) -> Result<Vec<I>> {
        self.member(name, |mut member| member.indices())
    }

    /// The numbers of an array, and its shape.
    pub fn values(&mut self, name: &str) -> Result<(Values, Vec<usize>)> {
        self.member(name, |mut member| Ok((member.values()?, member.header.shape)))
    }

    pub fn text(&mut self, name: &str) -> Result<String> {
        self.member(name, |mut member| member.text())
    }
}

/// An array in the archive, read up to the end of its header.
struct Member<'a> {
    header: Header,
    available: u64,
    stream: &'a mut dyn Read,
}

impl Member<'_> {
    fn values(&mut self) -> Result<Values> {
        let length = self.header.check_length(self.available)?;
        let mut bytes = budget::zeros("the array", length)?;
        self.stream.read_exact(&mut bytes).map_err(damaged)?;
        self.verify()?;
        Ok(Values { element: self.header.element()?, bytes: Bytes::new(bytes) })
    }

    fn indices<I: TryFrom<i128>>(&mut self) -> Result<Vec<I>> {
        let (element, length) = (self.header.element()?, self.header.check_length(self.available)?);
        let mut indices = budget::room_for("the array", length / element.size())?;
        let mut piece = vec![0; PIECE];
        for start in (0..length).step_by(PIECE) {
            let piece = &mut piece[..PIECE.min(length - start)];
            self.stream.read_exact(piece).map_err(damaged)?;
            element.append_indices(piece, &mut indices)?;
        }
        self.verify()?;
        Ok(indices)
    }

    /// A short ASCII string, stored as bytes or as UTF-32.
    fn text(&mut self) -> Result<String> {
        let mut bytes = Vec::new();
        self.stream.take(64).read_to_end(&mut bytes).map_err(damaged)?;
        Ok(bytes.into_iter().filter(|&byte| byte != 0).map(char::from).collect())
    }

    /// The archive compares its checksum only once a member has been read to the end.
    fn verify(&mut self) -> Result<()> {
        io::copy(self.stream, &mut io::sink()).map(drop).map_err(damaged)
    }
}

fn damaged(cause: io::Error) -> Fault {
    Fault::damaged("array", cause)
}
