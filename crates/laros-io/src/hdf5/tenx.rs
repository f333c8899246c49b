//! The names in Cell Ranger's `.h5`. Its version 3 moved those of the genes into `features`.

use super::column;
use super::group::Group;
use crate::error::Result;
use crate::features::{self, Usually};
use crate::found::Found;
use crate::{Annotation, ReadOptions, Values};

/// Names the genes and cells of the matrix in `group`, and keeps the wanted types of feature.
pub fn label(found: Found, group: &Group, options: &ReadOptions) -> Result<Found> {
    let (genes, cells) = found.data.shape();
    let names = |path: &str, length| column::names(&group.dataset(path)?, length);
    let paths = match group.has("features") {
        true => ["features/id", "features/name"],
        false => ["genes", "gene_names"],
    };
    let chosen = features::name_column(options)?;
    let labels = (names(paths[chosen], genes)?, names("barcodes", cells)?);
    let mut found = found.labelled(Some(labels.0), Some(labels.1))?;
    let others = [
        (features::NAME_COLUMNS[1 - chosen], paths[1 - chosen]),
        (features::TYPE, "features/feature_type"),
        ("genome", "features/genome"),
    ];
    for (name, path) in others {
        if let Ok(texts) = names(path, genes) {
            found.rows.annotations.push(Annotation::new(name, Values::Text(texts)));
        }
    }
    let found = features::choose(found, features::TYPE, Usually::Expression, options)?;
    Ok(found.described("genes as rows").honouring(&["name_column"]))
}
