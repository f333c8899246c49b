//! The entries of a long table, and the sparse matrix that they make.
//!
//! An entry takes 12 bytes while its value is exact in single precision, and 4 more while the
//! parts are joined or sorted.

use std::collections::hash_map::Entry;
use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;

use crate::Axis;
use crate::array::sparse::{Coordinates, Entries};
use crate::budget::{self, BYTES_PER_STRING};
use crate::error::Result;
use crate::found::Found;

/// The most memory for an entry, with repeats and in double precision.
pub const BYTES_PER_ENTRY: usize = 28;

/// A name with a copy of its start. Most names are compared by that alone, which spares a visit
/// to the far place in the file where each first stood.
#[derive(Clone, Copy, Eq)]
pub struct Name<'a> {
    start: [u64; 3],
    pub text: &'a str,
}

impl<'a> Name<'a> {
    #[inline]
    fn new(text: &'a str) -> Self {
        let mut start = [0; 3];
        for (word, bytes) in start.iter_mut().zip(text.as_bytes().chunks(8)) {
            *word = match bytes.try_into() {
                Ok(whole) => u64::from_le_bytes(whole),
                Err(_) => bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)),
            };
        }
        Self { start, text }
    }

    #[inline]
    fn rest(&self) -> Option<&[u8]> {
        self.text.as_bytes().get(size_of_val(&self.start)..)
    }
}

impl PartialEq for Name<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.start == other.start
            && self.text.len() == other.text.len()
            && self.rest() == other.rest()
    }
}

impl Hash for Name<'_> {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.start.iter().for_each(|&word| state.write_u64(word ^ word >> 32));
        self.rest().inspect(|rest| state.write(rest));
    }
}

/// Numbers keys as they come.
pub struct Coder<K> {
    places: FxHashMap<K, u32>,
    keys: Vec<K>,
    codes: Vec<u32>,
    last: Option<K>,
    /// For each small whole number that has come as a name, its code plus one.
    by_number: Vec<u32>,
}

impl<K: Copy + Eq + Hash> Coder<K> {
    pub fn with_capacity(entries: usize) -> Self {
        Self {
            places: FxHashMap::default(),
            keys: Vec::new(),
            codes: Vec::with_capacity(entries),
            last: None,
            by_number: Vec::new(),
        }
    }

    #[inline]
    pub fn push(&mut self, key: K) -> Result<()> {
        // One of the two keys usually comes in runs.
        let repeated = self.codes.last().copied().filter(|_| self.last == Some(key));
        self.last = Some(key);
        let code = match repeated {
            Some(code) => code,
            None => match self.places.entry(key) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(place) => {
                    // Both tables grow by doubling, and each key will be a string twice.
                    if self.keys.len().is_power_of_two() {
                        budget::ask("the names", self.keys.len(), 192 + 2 * BYTES_PER_STRING)?;
                    }
                    self.keys.push(key);
                    *place.insert(self.keys.len() as u32 - 1)
                }
            },
        };
        self.codes.push(code);
        Ok(())
    }

    pub fn named(self, name: impl Fn(K) -> String) -> Keys {
        Keys { names: self.keys.into_iter().map(name).collect(), codes: self.codes }
    }
}

impl<'a> Coder<Name<'a>> {
    /// Ids that are small numbers go by a list, which is several times faster than hashing.
    #[inline]
    pub fn push_name(&mut self, text: &'a str) -> Result<()> {
        /// The list takes four bytes for each number below this.
        const LISTED: usize = 1 << 21;
        let is_plain = text.starts_with(|it| ('1'..='9').contains(&it));
        let number = text.parse().ok().filter(|&number: &usize| is_plain && number < LISTED);
        let Some(number) = number else { return self.push(Name::new(text)) };
        if let Some(&code @ 1..) = self.by_number.get(number) {
            self.codes.push(code - 1);
            self.last = None;
            return Ok(());
        }
        self.push(Name::new(text))?;
        self.by_number.resize(self.by_number.len().max(number + 1), 0);
        self.by_number[number] = self.codes[self.codes.len() - 1] + 1;
        Ok(())
    }
}

/// The row of each entry, or its column.
pub struct Keys {
    pub names: Vec<String>,
    pub codes: Vec<u32>,
}

impl Keys {
    /// One after another. Names keep the order in which they first came, unless all are numbers.
    fn joined(parts: Vec<Self>) -> Result<Self> {
        let mut coder = Coder::with_capacity(0);
        parts.iter().flat_map(|part| &part.names).try_for_each(|name| coder.push(name.as_str()))?;
        let Keys { mut names, codes: mut places } = coder.named(String::from);
        if let Some(numbers) = names.iter().map(|it| it.parse().ok()).collect::<Option<Vec<f64>>>()
        {
            let mut order: Vec<usize> = (0..names.len()).collect();
            order.sort_by(|&a, &b| numbers[a].total_cmp(&numbers[b]));
            let mut ranks = vec![0; order.len()];
            (0..).zip(&order).for_each(|(rank, &code)| ranks[code] = rank);
            places.iter_mut().for_each(|place| *place = ranks[*place as usize]);
            names = order.iter().map(|&code| std::mem::take(&mut names[code])).collect();
        }
        let mut codes = Vec::new();
        let mut places = &places[..];
        for mut part in parts {
            part.codes.iter_mut().for_each(|code| *code = places[*code as usize]);
            places = &places[part.names.len()..];
            append(&mut codes, part.codes);
        }
        Ok(Self { names, codes })
    }
}

/// Moves `more` to the end of `all`, which then has no room to spare.
fn append<T>(all: &mut Vec<T>, mut more: Vec<T>) {
    if all.is_empty() {
        *all = more;
    } else {
        all.reserve_exact(more.len());
        all.append(&mut more);
    }
}

/// The entries of consecutive lines.
pub struct Lines {
    pub rows: Keys,
    pub columns: Keys,
    pub values: Entries,
}

impl Lines {
    pub fn joined(parts: Vec<Self>) -> Result<Self> {
        let widened = |values| match values {
            Entries::Narrow(values) => values.into_iter().map(f64::from).collect(),
            Entries::Wide(values) => values,
        };
        let mut rows = Vec::new();
        let mut columns = Vec::new();
        let mut values = Entries::Narrow(Vec::new());
        for part in parts {
            rows.push(part.rows);
            columns.push(part.columns);
            values = match (values, part.values) {
                (Entries::Narrow(mut all), Entries::Narrow(more)) => {
                    append(&mut all, more);
                    Entries::Narrow(all)
                }
                (all, more) => {
                    let mut all = widened(all);
                    append(&mut all, widened(more));
                    Entries::Wide(all)
                }
            };
        }
        Ok(Self { rows: Keys::joined(rows)?, columns: Keys::joined(columns)?, values })
    }

    /// The matrix, in which repeated pairs are added up.
    pub fn into_found(self) -> Result<Found> {
        let Self { rows, columns, values } = self;
        let shape = [rows.names.len(), columns.names.len()];
        let places = Coordinates { rows: rows.codes, columns: columns.codes };
        let mut found = Found::new(match values {
            Entries::Narrow(values) => places.fill(shape, values)?,
            Entries::Wide(values) => places.fill(shape, values)?,
        });
        found.rows = Axis::new(Some(rows.names));
        found.columns = Axis::new(Some(columns.names));
        Ok(found)
    }
}
