//! Tables with one entry on each line: its row, its column and perhaps its value.
//!
//! A sample of the lines proposes the columns that hold these ([`roles`]). All lines are then read
//! into [`entries`]. Unless the user asked for this, those have to bear the proposal out: the two
//! keys must cross, and keys that are bare numbers must do so in a way that counts would not.

pub mod entries;
mod roles;

use crate::ReadOptions;
use crate::error::{Result, refuse};
use crate::found::Found;
use crate::wording::count;
use entries::{Keys, Lines};
pub use roles::{Column, Roles, is_plainly_wide};

/// The widest table that any program is known to write in this way.
pub const WIDEST: usize = 100;
/// A sorted table shows its keys only in places far apart, so the sample is runs of lines.
pub const RUNS: usize = 32;
pub const LINES_IN_A_RUN: usize = 128;

/// Whether to see if a table is long. Flags about its label columns say that it is not.
pub fn is_possible(options: &ReadOptions) -> bool {
    options.long.is_some()
        || !options.as_is
            && options.label_columns.is_none()
            && options.name_column.is_none()
            && options.image_shape.is_none()
}

/// The matrix of `entries`, or `None` if the table is not long after all.
pub fn matrix(entries: Lines, roles: &Roles, options: &ReadOptions) -> Result<Option<Found>> {
    let lines = entries.rows.codes.len();
    let is_guess = !roles.is_certain;
    let sides = [entries.rows.names.len(), entries.columns.names.len()];
    // An id and its symbol make hardly more pairs than there are ids.
    let cross = |pairs: usize| sides.iter().all(|&side| side > 1 && 10 * pairs > 11 * side);
    if is_guess && !cross(lines) {
        return Ok(None);
    }
    let evidence = (is_guess && roles.has_bare_key).then(|| Evidence::of(&entries));
    let mut found = entries.into_found()?;
    let mut pairs = 0;
    found.data.for_each_entry(|_, _, _| pairs += 1);
    let repeats = lines - pairs;
    if is_guess {
        let is_sure = match evidence.map(|it| it.verdict(lines, repeats, roles)) {
            _ if !cross(pairs) => return Ok(None),
            Some(None) => return Ok(None),
            Some(Some(is_sure)) => is_sure && roles.value.is_some(),
            None => roles.has_named_keys || 2 * repeats <= lines,
        };
        if !is_sure || roles.is_open || roles.has_spare_key && repeats > 0 {
            refuse!(
                "each line looks like one entry of a matrix; {} reads it so, from the columns of \
                 the row, the column and the value, and --as-is takes the lines for rows",
                roles.flag
            );
        }
    }
    if options.long.is_none() {
        found.notes.push(format!(
            "each line was taken for one entry, and pivoted as by {}; --as-is takes the lines \
             for rows",
            roles.flag
        ));
    }
    if repeats > 0 && roles.value.is_some() {
        let lines = count(repeats, "line");
        found.notes.push(format!("{lines} repeated a row and column; the values were added"));
    }
    found.details.push(roles.description.clone());
    Ok(Some(found.honouring(&["long"])))
}

/// What tells keys that are bare numbers from two columns of counts.
struct Evidence {
    /// Whether one key comes in runs, within each of which the other rises.
    is_sorted: bool,
    /// The pairs that would repeat if the keys had nothing to do with each other.
    repeats_by_chance: usize,
    /// Whether both keys take nearly every number up to their largest.
    are_gapless: bool,
    largest: [f64; 2],
}

impl Evidence {
    fn of(Lines { rows, columns, .. }: &Lines) -> Self {
        let is_sorted = |outer: &Keys, inner: &Keys| {
            outer.codes.iter().zip(&inner.codes).is_sorted_by(|a, b| a < b)
        };
        let is_sorted = is_sorted(rows, columns) || is_sorted(columns, rows);
        let last = |keys: &Keys| keys.names.last().and_then(|name| name.parse::<f64>().ok());
        let largest = [rows, columns].map(|keys| last(keys).unwrap_or(f64::NAN));
        let is_gapless = |keys: &Keys, largest| {
            keys.names.len() >= 10 && keys.names.len() as f64 >= 0.8 * largest
        };
        Self {
            is_sorted,
            repeats_by_chance: if is_sorted { 0 } else { repeats_when_shuffled(rows, columns) },
            are_gapless: is_gapless(rows, largest[0]) && is_gapless(columns, largest[1]),
            largest,
        }
    }

    /// `None` for a matrix of counts, and else whether the table is surely long.
    fn verdict(&self, lines: usize, repeats: usize, roles: &Roles) -> Option<bool> {
        /// Fewer lines, or fewer repeats that failed to occur, prove nothing.
        const ENOUGH: usize = 8;
        let avoids_repeats = self.repeats_by_chance >= ENOUGH.max(10 * repeats);
        if lines >= ENOUGH && (self.is_sorted || avoids_repeats) {
            return Some(true);
        }
        let is_unlike = |value: f64| self.largest.iter().all(|key| (value / key).ln().abs() > 1.0);
        let has_other_values = roles.has_fractions || roles.largest.is_some_and(is_unlike);
        (self.are_gapless && has_other_values && 4 * repeats <= lines).then_some(false)
    }
}

fn repeats_when_shuffled(rows: &Keys, columns: &Keys) -> usize {
    /// Enough to see repeats wherever the matrix is not vast and nearly empty.
    const MOST: usize = 1 << 21;
    let lines = rows.codes.len().min(MOST);
    let mut partners = columns.codes[..lines].to_vec();
    fastrand::Rng::with_seed(0).shuffle(&mut partners);
    let mut pairs: Vec<(u32, u32)> = rows.codes.iter().copied().zip(partners).collect();
    pairs.sort_unstable();
    pairs.dedup();
    lines - pairs.len()
}
