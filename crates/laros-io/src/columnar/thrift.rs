//! A look at the numbers in Thrift's compact encoding, in which Parquet writes its headers.
//!
//! The Parquet library takes room for whatever a page claims, and follows a schema to any depth. So
//! those claims are read here first.

/// Parquet's own structures are half as deep.
const DEEPEST: usize = 16;

// The types of a field. Those of booleans hold the value.
const TRUE: u8 = 1;
const FALSE: u8 = 2;
const BYTE: u8 = 3;
const I16: u8 = 4;
const I64: u8 = 6;
const DOUBLE: u8 = 7;
const BINARY: u8 = 8;
const LIST: u8 = 9;
const SET: u8 = 10;
const STRUCT: u8 = 12;

/// Shows `visit` each integer in the struct at the start of `bytes`, with the numbers of the fields
/// that lead to it. Returns the bytes after the struct, unless it is damaged.
pub fn walk<'a>(bytes: &'a [u8], visit: &mut dyn FnMut(&[i64], i64)) -> Option<&'a [u8]> {
    let mut walk = Walk { bytes, path: Vec::new(), visit };
    walk.value(STRUCT, 0)?;
    Some(walk.bytes)
}

/// Takes a number that is stored seven bits to a byte, the lowest first.
pub fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut number = 0;
    for shift in (0..u64::BITS).step_by(7) {
        let byte = *bytes.split_off_first()?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}

struct Walk<'a, 'b> {
    bytes: &'a [u8],
    path: Vec<i64>,
    visit: &'b mut dyn FnMut(&[i64], i64),
}

impl Walk<'_, '_> {
    fn byte(&mut self) -> Option<u8> {
        self.bytes.split_off_first().copied()
    }

    fn skip(&mut self, length: u64) -> Option<()> {
        self.bytes.split_off(..length as usize).map(drop)
    }

    fn signed(&mut self) -> Option<i64> {
        varint(&mut self.bytes).map(|zigzag| (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
    }

    fn value(&mut self, kind: u8, depth: usize) -> Option<()> {
        match kind {
            _ if depth > DEEPEST => None,
            TRUE | FALSE | BYTE => self.skip(1),
            I16..=I64 => self.signed().map(|number| (self.visit)(&self.path, number)),
            DOUBLE => self.skip(8),
            BINARY => varint(&mut self.bytes).and_then(|length| self.skip(length)),
            LIST | SET => {
                let head = self.byte()?;
                let length =
                    if head >> 4 == 15 { varint(&mut self.bytes)? } else { (head >> 4).into() };
                (0..length).try_for_each(|_| self.value(head & 15, depth + 1))
            }
            STRUCT => self.fields(depth),
            _ => None,
        }
    }

    fn fields(&mut self, depth: usize) -> Option<()> {
        let mut field = 0i64;
        while let head @ 1.. = self.byte()? {
            field = match head >> 4 {
                0 => self.signed()?,
                step => field.checked_add(step.into())?,
            };
            if !matches!(head & 15, TRUE | FALSE) {
                self.path.push(field);
                self.value(head & 15, depth + 1)?;
                self.path.pop();
            }
        }
        Some(())
    }
}
