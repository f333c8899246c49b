//! Names of rows that are made of several columns.

use crate::error::Result;
use crate::text::are_distinct;
use crate::wording::list;

/// The label columns that may be joined to names that repeat.
const MOST_JOINED: usize = 4;

/// The label columns of a table.
pub struct Labels<'a> {
    /// The cells of a column.
    pub cells: &'a dyn Fn(usize) -> Result<Vec<String>>,
    /// What a message calls it.
    pub name: &'a dyn Fn(usize) -> String,
    /// Whether it is incomplete without the next, as a start is without its end.
    pub continues: &'a dyn Fn(usize) -> bool,
}

impl Labels<'_> {
    /// The cells of the columns `names` side by side. If those repeat, as few of the columns
    /// `later` are added as tell the rows apart, and none if all of them do not.
    pub fn joined(
        &self,
        names: &[usize],
        later: &[usize],
        notes: &mut Vec<String>,
    ) -> Result<Option<Vec<String>>> {
        let Some((&first, others)) = names.split_first() else { return Ok(None) };
        let mut labels = (self.cells)(first)?;
        others.iter().try_for_each(|&column| self.add(&mut labels, column))?;
        let mut added = &later[..0];
        if !later.is_empty() && !are_distinct(&labels) {
            let mut longer = labels.clone();
            for (at, &column) in later.iter().enumerate().take(MOST_JOINED) {
                self.add(&mut longer, column)?;
                let is_complete = at + 1 == later.len() || !(self.continues)(column);
                if is_complete && are_distinct(&longer) {
                    labels = longer;
                    added = &later[..=at];
                    break;
                }
            }
        }
        if !others.is_empty() || !added.is_empty() {
            let all = list(names.iter().chain(added).map(|&column| (self.name)(column)));
            notes.push(format!("rows are named by {all} together; --name-column takes one alone"));
        }
        Ok(Some(labels))
    }

    fn add(&self, labels: &mut [String], column: usize) -> Result<()> {
        for (label, cell) in labels.iter_mut().zip((self.cells)(column)?) {
            label.extend([" / ", &cell]);
        }
        Ok(())
    }
}
