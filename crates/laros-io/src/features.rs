//! The features of a single-cell matrix: which of their names to use, and which types to keep.
//!
//! Cell Ranger puts antibodies, guides and peaks in one matrix with the genes. Their counts are on
//! other scales, and would rule the result.

use laros_table::wording::position_of;

use crate::error::{Fault, Result, refuse};
use crate::found::Found;
use crate::wording::{list, quoted};
use crate::{ReadOptions, annotation};

/// The two names of a gene, as `--name-column` and the annotations call them.
pub const NAME_COLUMNS: [&str; 2] = ["id", "name"];

/// The annotation that holds the type of each feature.
pub const TYPE: &str = "feature_type";

const EXPRESSION: &str = "Gene Expression";

/// What is kept unless the options say otherwise.
#[derive(Clone, Copy, PartialEq)]
pub enum Usually {
    Expression,
    /// Someone has put this matrix together, and meant it so.
    All,
}

/// Whether genes go by their ids (0) or their symbols (1).
pub fn name_column(options: &ReadOptions) -> Result<usize> {
    position_of(options.name_column.as_deref().unwrap_or("name"), &NAME_COLUMNS)
        .ok_or_else(|| Fault::new("--name-column must be \"id\" or \"name\" for single-cell data"))
}

/// Keeps the rows of the wanted types, which the annotation of this `name` gives.
pub fn choose(
    mut found: Found,
    name: &str,
    usually: Usually,
    options: &ReadOptions,
) -> Result<Found> {
    let Some(types) = found.rows.annotations.iter().find(|it| it.name == name) else {
        return Ok(found);
    };
    let types = annotation::into_texts(types.values.clone())?;
    let mut counts = std::collections::BTreeMap::<&str, usize>::new();
    types.iter().for_each(|kind| *counts.entry(kind).or_default() += 1);
    let listed = |is_listed: &dyn Fn(&str) -> bool| {
        let kinds = counts.iter().filter(|(kind, _)| is_listed(kind));
        list(kinds.map(|(kind, count)| format!("{} ({count})", quoted(kind))))
    };

    // The start of a name will do, so that `antibody` needs no quotes.
    let matches = |kind: &str, wanted: &str| {
        wanted == "all" || kind.to_lowercase().starts_with(&wanted.to_lowercase())
    };
    let mut wanted: Vec<&str> = options.feature_types.iter().map(String::as_str).collect();
    if let Some(unknown) = wanted.iter().find(|it| !counts.keys().any(|kind| matches(kind, it))) {
        refuse!("no feature has the type {unknown:?}; there are {}", listed(&|_| true));
    }
    if wanted.is_empty() && counts.len() > 1 && !options.as_is {
        let note = if usually == Usually::Expression && counts.contains_key(EXPRESSION) {
            wanted.push(EXPRESSION);
            let others = listed(&|kind| !matches(kind, EXPRESSION));
            format!(
                "left out the features of type {others}; --feature-types chooses, or takes \"all\""
            )
        } else {
            format!("the rows mix {}; --feature-types chooses among them", listed(&|_| true))
        };
        found.notes.push(note);
    }

    let is_kept = |row: &usize| wanted.iter().any(|wanted| matches(&types[*row], wanted));
    let rows: Vec<usize> = (0..types.len()).filter(is_kept).collect();
    if !wanted.is_empty() && rows.len() < types.len() {
        let columns: Vec<usize> = (0..found.data.shape().1).collect();
        found.data = found.data.select(&rows, &columns)?;
        found.rows = found.rows.select(&rows);
    }
    Ok(found.honouring(&["feature_types"]))
}
