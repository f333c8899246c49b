//! The entries of a long table, and the sparse matrix that they make.
//!
//! An entry takes 12 bytes while its value is exact in single precision, and 4 more while the
//! parts are joined or sorted.

use std::collections::hash_map::Entry;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::Axis;
use crate::array::sparse::{Coordinates, Entries};
use crate::budget::{self, BYTES_PER_STRING};
use crate::error::Result;
use crate::found::Found;

/// The most memory for an entry, with repeats and in double precision.
pub const BYTES_PER_ENTRY: usize = 28;

/// Numbers keys as they come.
pub struct Coder<K> {
    places: FxHashMap<K, u32>,
    keys: Vec<K>,
    codes: Vec<u32>,
}

impl<K: Copy + Eq + Hash> Coder<K> {
    pub fn with_capacity(entries: usize) -> Self {
        Self { places: FxHashMap::default(), keys: Vec::new(), codes: Vec::with_capacity(entries) }
    }

    #[inline]
    pub fn push(&mut self, key: K) -> Result<()> {
        // One of the two keys usually comes in runs.
        let repeated = self.codes.last().copied().filter(|&code| self.keys[code as usize] == key);
        let code = match repeated {
            Some(code) => code,
            None => match self.places.entry(key) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(place) => {
                    // Both tables grow by doubling, and each key will be a string twice.
                    if self.keys.len().is_power_of_two() {
                        budget::ask("the names", self.keys.len(), 128 + 2 * BYTES_PER_STRING)?;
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
