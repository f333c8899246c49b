//! Loom: a dense matrix of genes × cells, with a dataset for each thing known about either.

use laros::Order;

use super::anndata::Layer;
use super::column;
use super::dataset::Dataset;
use super::group::Group;
use super::stored::Stored;
use crate::array::sparse::{self, Entries, Pattern};
use crate::array::{self, Rounded};
use crate::budget;
use crate::error::{Result, refuse};
use crate::found::Found;
use crate::wording::{dimensions, list, quoted};
use crate::{Axis, ReadOptions, Values, annotation};

/// The format leaves open which attribute holds the names. These are those of loompy, Seurat and
/// scanpy, best first and in any letter case.
const GENE_NAMES: &[&str] = &["gene", "var_names", "gene_name", "gene_names", "genename", "symbol"];
const GENE_IDS: &[&str] = &["accession", "gene_id", "gene_ids", "geneid", "ensembl_id"];
const CELL_NAMES: &[&str] = &["cellid", "obs_names", "cell_id", "cell_names", "barcode", "cell"];

/// From this many cells on, a matrix that is mostly zeros is kept sparse. Smaller ones gain little.
const SPARSE_FROM: usize = 1 << 22;

pub fn is_loom(root: &Group) -> bool {
    root.dataset("matrix").is_ok() && root.has("row_attrs") && root.has("col_attrs")
}

pub fn read(root: &Group, options: &ReadOptions) -> Result<Found> {
    let main = Layer { name: "matrix".into(), path: "matrix".into(), genes: "row_attrs" };
    let (layer, place, note) = Layer::choose(Some(main), Layer::all_in(root), options)?;
    let mut found = matrix(root.dataset(&layer.path)?).map_err(|fault| fault.at(&place))?;
    let (genes, cells) = found.data.shape();
    found.rows = attributes(&root.group("row_attrs")?, genes);
    found.columns = attributes(&root.group("col_attrs")?, cells);

    let gene = match options.name_column.as_deref() {
        None | Some("name") => {
            let rows = &found.rows;
            named(rows, GENE_NAMES).or(named(rows, GENE_IDS)).or_else(|| distinct(rows))
        }
        Some(name) => {
            let exact = found.rows.annotations.iter().position(|it| it.name == name);
            let at = exact.or_else(|| named(&found.rows, GENE_IDS).filter(|_| name == "id"));
            if at.is_none() {
                let names = list(found.rows.annotations.iter().map(|it| quoted(&it.name)));
                refuse!(
                    "the genes have no attribute {name:?} for --name-column; there are {names}"
                );
            }
            at
        }
    };
    let cell = named(&found.columns, CELL_NAMES).or_else(|| distinct(&found.columns));
    for (axis, at) in [(&mut found.rows, gene), (&mut found.columns, cell)] {
        let names = at.map(|at| annotation::into_texts(axis.annotations.remove(at).values));
        axis.labels = names.transpose()?;
    }
    found.notes.extend(note);
    Ok(found.described(format!("loom {place}, genes as rows")).honouring(&["layer", "name_column"]))
}

fn named(axis: &Axis, names: &[&str]) -> Option<usize> {
    let position = |name| axis.annotations.iter().position(|it| it.name.eq_ignore_ascii_case(name));
    names.iter().copied().find_map(position)
}

/// The first attribute that has a text of its own for each line.
fn distinct(axis: &Axis) -> Option<usize> {
    axis.annotations.iter().position(|annotation| match &annotation.values {
        Values::Text(texts) => {
            texts.iter().collect::<std::collections::HashSet<_>>().len() == texts.len()
        }
        _ => false,
    })
}

fn attributes(group: &Group, length: usize) -> Axis {
    let read = |dataset: &Dataset| {
        let mut values = column::values(dataset, length)?;
        if let Values::Text(texts) = &mut values {
            for text in texts.iter_mut().filter(|text| text.contains("&#")) {
                *text = unescaped(text);
            }
        }
        Ok(values)
    };
    let mut axis = Axis::default();
    axis.annotations = column::annotations(group, read);
    axis
}

/// Before version 3, strings were ASCII, with `&#233;` for any other character.
fn unescaped(text: &str) -> String {
    let mut pieces = text.split("&#");
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let reference = piece.split_once(';');
        match reference.and_then(|(code, rest)| Some((char::from_u32(code.parse().ok()?)?, rest))) {
            Some((character, rest)) => plain.extend([character].into_iter().chain(rest.chars())),
            None => plain.extend(["&#", piece]),
        }
    }
    plain
}

fn matrix(dataset: Dataset) -> Result<Found> {
    let &[rows, columns] = &dataset.shape()[..] else {
        refuse!("an array of {} is not a matrix", dimensions(&dataset.shape()));
    };
    if dataset.count() >= SPARSE_FROM
        && let Some(found) = without_zeros(&dataset, [rows, columns])?
    {
        return Ok(found);
    }
    Stored::dense(dataset, false).read()
}

/// Reads the matrix into compressed rows, unless it turns out to be too full for that to pay.
fn without_zeros(dataset: &Dataset, shape: [usize; 2]) -> Result<Option<Found>> {
    /// An entry takes twice the room of a cell, and more time.
    const FULLEST: usize = 3;
    sparse::check_shape(shape)?;
    let element = dataset.element()?;
    let (mut offsets, mut indices) = (vec![0], Vec::new());
    let mut entries = Entries::Narrow(Vec::new());
    let mut rounded = Rounded::default();
    for window in dataset.windows()? {
        let values = array::Values { element, bytes: window? };
        rounded.0 += values.rounded().0;
        for row in values.widened()?.chunks_exact(shape[1]) {
            budget::grow("the matrix", &mut indices, row.len())?;
            entries.grow(row.len())?;
            for (&value, column) in row.iter().zip(0..).filter(|(value, _)| **value != 0.0) {
                indices.push(column);
                entries.push(value)?;
            }
            offsets.push(indices.len());
        }
        if indices.len() * FULLEST > (offsets.len() - 1) * shape[1] {
            return Ok(None);
        }
    }
    let pattern = Pattern { shape, order: Order::RowMajor, offsets, indices };
    let data = match entries {
        Entries::Narrow(values) => pattern.with(values)?,
        Entries::Wide(values) => pattern.with(values)?,
    };
    Ok(Some(rounded.noted(data)))
}
