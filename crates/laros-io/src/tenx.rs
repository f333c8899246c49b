//! Folders from Cell Ranger: a Matrix Market file with lists of genes and barcodes beside it.
//!
//! Any of the three may be gzipped, and archives such as GEO put one prefix before all their names.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::error::{Fault, Result, refuse};
use crate::found::Found;
use crate::source::Source;
use crate::wording::position_of;
use crate::wording::{count, list};
use crate::{ReadOptions, market, text};

/// The matrix file in `folder` or, as Cell Ranger 2 has one for each genome, in a subfolder.
pub fn find_matrix(folder: &Path) -> Result<Option<PathBuf>> {
    let files = WalkDir::new(folder).max_depth(2).sort_by_file_name().into_iter().flatten();
    let mut matrices: Vec<_> = files.filter(|file| prefix(file.path()).is_some()).collect();
    let shallowest = matrices.iter().map(walkdir::DirEntry::depth).min();
    matrices.retain(|file| Some(file.depth()) == shallowest);
    // An unpacked copy often lies beside the gzipped file.
    matrices.dedup_by_key(|file| {
        (file.path().parent().map(Path::to_owned), prefix(file.path()).map(String::from))
    });
    if matrices.len() > 1 {
        let names = list(matrices.iter().map(|file| file.path().display()));
        refuse!("the folder holds several matrices: {names}; name one of these files");
    }
    Ok(matrices.pop().map(walkdir::DirEntry::into_path))
}

pub fn read(matrix: &Path, options: &ReadOptions) -> Result<Found> {
    let read =
        |source: Source| source.stream().and_then(|(stream, most)| market::read(stream, most));
    let found = Source::open(matrix).and_then(read).map_err(|fault| fault.in_file(matrix))?;
    let (genes, cells) = labels(&found, matrix, options)?;
    let mut found = found.labelled(genes, cells)?;
    found.details = vec!["10x folder, genes as rows".into()];
    for (labels, file) in
        [(&found.rows.labels, "features.tsv"), (&found.columns.labels, "barcodes.tsv")]
    {
        if labels.is_none() {
            found.notes.push(format!("the folder has no {file}, so those names are missing"));
        }
    }
    Ok(found.honouring(&["name_column", "encoding"]))
}

/// Labels a Matrix Market file that was named directly, if it lies in a 10x folder.
pub fn label_from_neighbours(mut found: Found, source: &Source, options: &ReadOptions) -> Found {
    let Some(matrix) = &source.path else { return found };
    match labels(&found, matrix, options) {
        Ok((None, None)) => return found,
        Ok((genes, cells)) => {
            (found.rows.labels, found.columns.labels) = (genes, cells);
            found.details.push("names from the 10x files beside it".into());
        }
        Err(fault) => found.notes.push(format!("no names were read: {}", fault.into_error(matrix))),
    }
    found.honouring(&["name_column"])
}

/// Whether genes go by their ids (0) or their symbols (1).
pub fn name_column(options: &ReadOptions) -> Result<usize> {
    position_of(options.name_column.as_deref().unwrap_or("name"), &["id", "name"])
        .ok_or_else(|| Fault::new("--name-column must be \"id\" or \"name\" for 10x data"))
}

type Labels = Option<Vec<String>>;

fn labels(found: &Found, matrix: &Path, options: &ReadOptions) -> Result<(Labels, Labels)> {
    let Some(prefix) = prefix(matrix) else { return Ok((None, None)) };
    let names = |stems: &[&str], column: usize, length: usize, noun: &str| {
        let mut paths = (stems.iter())
            .flat_map(|stem| ["tsv", "tsv.gz"].map(|ending| format!("{prefix}{stem}.{ending}")))
            .map(|name| matrix.with_file_name(name));
        let read = |text: &str| {
            let names = names_in(text, column);
            if names.len() != length {
                let (names, length) = (count(names.len(), "name"), count(length, noun));
                refuse!("the file lists {names}, but the matrix has {length}");
            }
            Ok(names)
        };
        paths.find(|path| path.is_file()).map(|path| with_text(&path, options, read)).transpose()
    };
    let (rows, columns) = found.data.shape();
    let genes = names(&["features", "genes"], name_column(options)?, rows, "row")?;
    Ok((genes, names(&["barcodes"], 0, columns, "column")?))
}

/// The given column of each line, or the last one where there are fewer.
fn names_in(text: &str, column: usize) -> Vec<String> {
    let lines = text::lines(text).map(|(_, line)| line).filter(|line| !line.trim().is_empty());
    let names = lines.filter_map(|line| line.split('\t').take(column + 1).last());
    names.map(|name| name.trim().trim_matches('"').to_owned()).collect()
}

/// What stands before `matrix.mtx` in the name of a matrix file.
fn prefix(path: &Path) -> Option<&str> {
    let name = path.file_name()?.to_str().filter(|name| !name.starts_with('.'))?;
    name.strip_suffix(".gz").unwrap_or(name).strip_suffix("matrix.mtx")
}

fn with_text<T>(
    path: &Path,
    options: &ReadOptions,
    read: impl FnOnce(&str) -> Result<T>,
) -> Result<T> {
    let source = Source::open(path).and_then(Source::gunzip);
    let result = source.and_then(|source| read(&text::decode(&source.bytes, options)?.text));
    result.map_err(|fault| fault.in_file(path))
}
