//! Lists the numeric arrays of a MATLAB file, under the names that MATLAB would use for them.

use std::io::BufRead;
use std::ops::Range;

use super::elements::{self, MATRIX, TAG_LENGTH, Tag, Variable};
use crate::array::Candidate;
use crate::budget::{self, Meter};
use crate::error::{Result, refuse};
use crate::source::Bytes;

// Classes of array.
const CELL: u32 = 1;
const STRUCT: u32 = 2;
pub const SPARSE: u32 = 5;
const LAST_NUMERIC: u32 = 15;

/// Structs and cells are searched for matrices down to this depth.
const DEEPEST: usize = 8;

/// The most bytes of a shape, a name, or the names of a struct's fields.
const LONGEST_HEAD: usize = 1 << 20;

/// A numeric array that has yet to be read.
pub struct Array {
    pub flags: u32,
    pub variable: Variable,
    /// Where its values lie in the content of the variable.
    pub span: Range<usize>,
}

pub struct Listing {
    pub candidates: Vec<Candidate<Array>>,
    /// The structs and cells at the top level, by name.
    pub containers: Vec<(String, Variable)>,
    meter: Meter,
}

impl Listing {
    pub fn new() -> Self {
        Self { candidates: Vec::new(), containers: Vec::new(), meter: Meter::new("the variables") }
    }

    /// Lists a variable by what its first few bytes say.
    pub fn add(&mut self, variable: Variable) -> Result<()> {
        let (mut walk, end) = Walk::start(&variable)?;
        match walk.head(end)? {
            // The variable without a name holds the state of objects.
            Some(head) if head.name.is_empty() => Ok(()),
            Some(head) if head.is_container() => {
                budget::grow("the variables", &mut self.containers, 1)?;
                self.containers.push((head.name, variable.clone()));
                Ok(())
            }
            Some(head) => self.add_array(&walk, head, end, false),
            None => Ok(()),
        }
    }

    /// Lists the arrays inside a struct or cell.
    pub fn add_contents(&mut self, variable: &Variable) -> Result<()> {
        let (mut walk, end) = Walk::start(variable)?;
        walk.head(end)?.map_or(Ok(()), |head| self.descend(&mut walk, &head, end, 1))
    }

    fn add_array(&mut self, walk: &Walk, head: Head, end: usize, nested: bool) -> Result<()> {
        let Head { flags, shape, name } = head;
        self.meter.take(2 * budget::BYTES_PER_STRING + name.len() + size_of_val(&shape[..]))?;
        budget::grow("the variables", &mut self.candidates, 1)?;
        let handle = Array { flags, variable: walk.variable.clone(), span: walk.position..end };
        self.candidates.push(Candidate { name, shape, nested, handle });
        Ok(())
    }

    fn descend(&mut self, walk: &mut Walk, outer: &Head, end: usize, depth: usize) -> Result<()> {
        let fields = if outer.flags & 0xff == STRUCT { Some(walk.fields(end)?) } else { None };
        for at in 0usize.. {
            if walk.position >= end || fields.as_ref().is_some_and(Vec::is_empty) {
                break;
            }
            let (tag, _) = walk.tag(end)?;
            if tag.kind != MATRIX || tag.is_small {
                refuse!("the MATLAB file is damaged: a variable has the type {}", tag.kind);
            }
            let inner_end = walk.position + tag.length;
            if let Some(mut head) = walk.head(inner_end)? {
                head.name = outer.name_of_member(at, fields.as_deref());
                if !head.is_container() {
                    self.add_array(walk, head, inner_end, true)?;
                } else if depth < DEEPEST {
                    self.descend(walk, &head, inner_end, depth + 1)?;
                }
            }
            walk.skip_to((inner_end + tag.padding()).min(end))?;
        }
        Ok(())
    }
}

/// What stands at the start of every array.
struct Head {
    flags: u32,
    shape: Vec<usize>,
    name: String,
}

impl Head {
    fn is_container(&self) -> bool {
        matches!(self.flags & 0xff, CELL | STRUCT)
    }

    fn name_of_member(&self, at: usize, fields: Option<&[String]>) -> String {
        let name = &self.name;
        let Some(fields) = fields else { return format!("{name}{{{}}}", at + 1) };
        let field = &fields[at % fields.len()];
        match self.shape.iter().all(|&side| side == 1) {
            true => format!("{name}.{field}"),
            false => format!("{name}({}).{field}", at / fields.len() + 1),
        }
    }
}

/// A cursor over the content of a variable, which it never holds. No step goes past its `end`.
struct Walk<'a> {
    variable: &'a Variable,
    stream: Box<dyn BufRead + 'a>,
    position: usize,
}

impl<'a> Walk<'a> {
    fn start(variable: &'a Variable) -> Result<(Self, usize)> {
        let (stream, end) = variable.stream()?;
        Ok((Self { variable, stream, position: 0 }, end))
    }

    fn check_room(&self, length: usize, end: usize) -> Result<()> {
        let left = end.saturating_sub(self.position);
        if length > left { Err(elements::truncated(length, left)) } else { Ok(()) }
    }

    fn take(&mut self, length: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        self.stream.read_exact(&mut bytes).map_err(elements::damaged)?;
        self.position += length;
        Ok(bytes)
    }

    fn skip_to(&mut self, position: usize) -> Result<()> {
        while self.position < position {
            let left = position - self.position;
            let step = self.stream.fill_buf().map_err(elements::damaged)?.len().min(left);
            if step == 0 {
                return Err(elements::truncated(left, 0));
            }
            self.stream.consume(step);
            self.position += step;
        }
        Ok(())
    }

    /// The next tag, and its own bytes.
    fn tag(&mut self, end: usize) -> Result<(Tag, Vec<u8>)> {
        self.check_room(TAG_LENGTH, end)?;
        let bytes = self.take(TAG_LENGTH)?;
        let tag = Tag::parse(&bytes, self.variable.big_endian)?;
        self.check_room(if tag.is_small { 0 } else { tag.length }, end)?;
        Ok((tag, bytes))
    }

    /// The next element, which is a short one.
    fn next(&mut self, end: usize) -> Result<(Tag, Vec<u8>)> {
        let (tag, bytes) = self.tag(end)?;
        if tag.is_small {
            let content = bytes[4..][..tag.length].to_vec();
            return Ok((tag, content));
        }
        if tag.length > LONGEST_HEAD {
            refuse!("the MATLAB file is damaged: a name or shape has {} bytes", tag.length);
        }
        let content = self.take(tag.length)?;
        self.skip_to((self.position + tag.padding()).min(end))?;
        Ok((tag, content))
    }

    /// The start of an array, unless it is empty or of a class that cannot hold numbers.
    fn head(&mut self, end: usize) -> Result<Option<Head>> {
        if self.position >= end {
            return Ok(None);
        }
        let big_endian = self.variable.big_endian;
        let flags = elements::word(&self.next(end)?.1, big_endian)?;
        if !matches!(flags & 0xff, CELL | STRUCT | SPARSE..=LAST_NUMERIC) {
            return Ok(None);
        }
        let (tag, sides) = self.next(end)?;
        let shape = tag.values(Bytes::new(sides), big_endian)?.indices()?;
        Ok(Some(Head { flags, shape, name: name_in(&self.next(end)?.1) }))
    }

    fn fields(&mut self, end: usize) -> Result<Vec<String>> {
        let width = elements::word(&self.next(end)?.1, self.variable.big_endian)?;
        Ok(self.next(end)?.1.chunks((width as usize).max(1)).map(name_in).collect())
    }
}

/// MATLAB pads names with zeros, and allows none this long.
pub fn name_in(bytes: &[u8]) -> String {
    bytes.iter().take(256).take_while(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect()
}
