//! Single-cell counts as three files: a Matrix Market file, and lists of its genes and its cells.
//!
//! Cell Ranger, kallisto | bustools and Parse each have their own names and orientation. Archives
//! such as GEO put one prefix before all three names. Genes become rows.

mod files;
mod lists;

use std::path::PathBuf;

use crate::error::Result;
use crate::features::{self, Usually};
use crate::found::Found;
use crate::source::Source;
use crate::{Axis, ReadOptions, market};
pub use files::Trio;
use lists::List;

pub fn read(trio: &Trio, options: &ReadOptions) -> Result<Found> {
    let read =
        |source: Source| source.stream().and_then(|(stream, most)| market::read(stream, most));
    let found = Source::open(&trio.matrix).and_then(read);
    let mut found = found.map_err(|fault| fault.in_file(&trio.matrix))?;
    let names = Names::read(trio, found.data.shape(), options)?;
    found.details = vec![format!("{} folder, genes as rows", trio.tool.name)];
    for (axis, files) in [(&names.genes, trio.tool.genes), (&names.cells, trio.tool.cells)] {
        if axis.labels.is_none() {
            let file = files[0].trim_start_matches('.');
            found.notes.push(format!("the folder has no {file}, so those names are missing"));
        }
    }
    Ok(names.label(found, options)?.honouring(&["encoding"]))
}

/// Labels a Matrix Market file that was named directly, if it is one of a trio.
pub fn label_from_neighbours(
    mut found: Found,
    source: &Source,
    options: &ReadOptions,
) -> Result<Found> {
    let trio = source.path.as_deref().and_then(|path| Trio::of_matrix(path, options.as_is));
    let Some(trio) = trio.filter(|trio| trio.genes().or(trio.cells()).is_some()) else {
        return Ok(found);
    };
    match Names::read(&trio, found.data.shape(), options) {
        Ok(names) => {
            let turned = if names.is_turned { ", genes as rows" } else { "" };
            found
                .details
                .push(format!("names from the {} files beside it{turned}", trio.tool.name));
            names.label(found, options)
        }
        Err(fault) => {
            found.notes.push(format!("no names were read: {}", fault.into_error(&trio.matrix)));
            Ok(found.honouring(&["name_column"]))
        }
    }
}

struct Names {
    genes: Axis,
    cells: Axis,
    /// Whether the file has the cells as its rows.
    is_turned: bool,
}

impl Names {
    fn read(trio: &Trio, (rows, columns): (usize, usize), options: &ReadOptions) -> Result<Self> {
        let lists = trio.tool.lists;
        let open =
            |path: Option<PathBuf>| path.map(|it| List::open(&it, lists, options)).transpose();
        let (genes, cells) = (open(trio.genes())?, open(trio.cells())?);

        // People write these files themselves too, and then either way round.
        let lengths =
            genes.as_ref().zip(cells.as_ref()).map(|(genes, cells)| (genes.length, cells.length));
        let is_turned = match lengths {
            Some(lengths) if rows != columns && !options.as_is => {
                lengths == (columns, rows)
                    || lengths != (rows, columns) && trio.tool.has_cells_as_rows
            }
            _ => trio.tool.has_cells_as_rows,
        };
        let sides = [(rows, "row"), (columns, "column")];
        for (list, side) in [(&genes, is_turned), (&cells, !is_turned)] {
            let (length, noun) = sides[usize::from(side)];
            list.iter().try_for_each(|list| list.check_length(length, noun))?;
        }
        Ok(Self {
            genes: genes.map(|list| list.genes(trio, options)).transpose()?.unwrap_or_default(),
            cells: cells.map(|list| list.cells(lists)).transpose()?.unwrap_or_default(),
            is_turned,
        })
    }

    fn label(self, mut found: Found, options: &ReadOptions) -> Result<Found> {
        if self.is_turned {
            found.data = found.data.transposed();
            let undone = if options.transpose { ", which --transpose undoes" } else { "" };
            found.notes.push(format!("the file has the cells as rows, and was turned{undone}"));
        }
        (found.rows, found.columns) = (self.genes, self.cells);
        let found = features::choose(found, features::TYPE, Usually::Expression, options)?;
        Ok(found.honouring(&["name_column"]))
    }
}
