//! The choices that a caller can take out of the readers' hands.
//!
//! Each is declared here alone. Its field is also Python's keyword, the key in a result and, with
//! the feature `clap`, the command's flag, whose help is the field's comment.

use std::{fs, io};

use serde::{Deserialize, Serialize};

use crate::{PixelOrder, spelling};

#[cfg(feature = "clap")]
mod heading {
    pub const ANY: &str = "Reading";
    pub const CHOOSING: &str = "Choosing (the file's own rows and columns, before --transpose)";
    pub const TABLES: &str = "Reading tables (each is worked out from the file unless given)";
    pub const IMAGES: &str = "Reading images";
}

/// How to read an input. Whatever is left at its default is worked out from the content.
///
/// The fields have the names of the command's flags, and serialise under them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::Args), command(about = None, long_about = None))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Swap rows and columns, so that rows are genes, pixels or terms.
    #[cfg_attr(feature = "clap", arg(long, help_heading = heading::ANY))]
    pub transpose: bool,
    /// The array to take from a MATLAB, .npz or HDF5 file.
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME", help_heading = heading::ANY))]
    pub variable: Option<String>,
    /// The sheet to take from a workbook, by name or by number from 1.
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME", help_heading = heading::ANY))]
    #[serde(deserialize_with = "spelling::name")]
    pub sheet: Option<String>,
    /// The layer to take from an AnnData file in place of X, or raw.
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME", help_heading = heading::ANY))]
    pub layer: Option<String>,
    /// The modality to take from a MuData file.
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME", help_heading = heading::ANY))]
    pub modality: Option<String>,
    /// The types of 10x features to take in place of gene expression, or all.
    #[cfg_attr(feature = "clap", arg(long, value_name = "TYPES", help_heading = heading::ANY))]
    #[cfg_attr(feature = "clap", arg(value_delimiter = ','))]
    #[serde(deserialize_with = "spelling::parts")]
    pub feature_types: Vec<String>,
    /// Make no guess about what is data: keep totals, statistics and other tools' extra lines.
    #[cfg_attr(feature = "clap", arg(long, help_heading = heading::ANY))]
    pub as_is: bool,

    /// The columns to keep: names, patterns such as 'LFQ *', or @FILE with a name on each line.
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAMES", help_heading = heading::CHOOSING))]
    #[serde(deserialize_with = "spelling::names")]
    pub columns: Vec<String>,
    /// The columns to leave out. They become annotations of the rows.
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAMES", help_heading = heading::CHOOSING))]
    #[serde(deserialize_with = "spelling::names")]
    pub drop_columns: Vec<String>,
    /// The rows to keep.
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAMES", help_heading = heading::CHOOSING))]
    #[serde(deserialize_with = "spelling::names")]
    pub rows: Vec<String>,
    /// The rows to leave out.
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAMES", help_heading = heading::CHOOSING))]
    #[serde(deserialize_with = "spelling::names")]
    pub drop_rows: Vec<String>,

    /// Read one entry from each line, perhaps from these columns, by heading or by number from 1.
    #[cfg_attr(feature = "clap", arg(long, value_name = "ROW,COLUMN[,VALUE]", num_args = 0..=1))]
    #[cfg_attr(feature = "clap", arg(require_equals = true, value_delimiter = ','))]
    #[cfg_attr(feature = "clap", arg(help_heading = heading::TABLES))]
    #[serde(with = "spelling::switch_or_parts")]
    pub long: Option<Vec<String>>,
    /// What separates cells: comma, tab, semicolon, space, :: or one character.
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME", help_heading = heading::TABLES))]
    pub delimiter: Option<String>,
    /// The decimal mark.
    #[cfg_attr(feature = "clap", arg(long, value_name = "MARK", help_heading = heading::TABLES))]
    #[cfg_attr(feature = "clap", arg(value_parser = spelling::one_of(["point", "comma"], [Decimal::Point, Decimal::Comma])))]
    pub decimal: Option<Decimal>,
    /// The encoding, such as utf-8, windows-1250 or shift_jis.
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME", help_heading = heading::TABLES))]
    pub encoding: Option<String>,
    /// The character that starts a comment line, or none.
    #[cfg_attr(feature = "clap", arg(long, value_name = "CHAR", help_heading = heading::TABLES))]
    pub comment: Option<String>,
    /// A further spelling of a missing value, such as ? or -999; may be repeated.
    #[cfg_attr(feature = "clap", arg(long, value_name = "TEXT", help_heading = heading::TABLES))]
    #[cfg_attr(feature = "clap", arg(allow_hyphen_values = true))]
    #[serde(deserialize_with = "spelling::names")]
    pub missing: Vec<String>,
    /// The number of lines above the table.
    #[cfg_attr(feature = "clap", arg(long, value_name = "N", help_heading = heading::TABLES))]
    pub skip_rows: Option<usize>,
    /// The number of rows below the table, blank ones and comments aside.
    #[cfg_attr(feature = "clap", arg(long, value_name = "N", help_heading = heading::TABLES))]
    pub skip_footer: Option<usize>,
    /// The number of header rows, or 0.
    #[cfg_attr(feature = "clap", arg(long, value_name = "N", help_heading = heading::TABLES))]
    pub header_rows: Option<usize>,
    /// The number of label columns on the left, or 0. All others then hold values.
    #[cfg_attr(feature = "clap", arg(long, value_name = "N", help_heading = heading::TABLES))]
    pub label_columns: Option<usize>,
    /// The label column that names the rows, by heading or by number from 1.
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME", help_heading = heading::TABLES))]
    #[serde(deserialize_with = "spelling::name")]
    pub name_column: Option<String>,

    /// Scale every image file to this height and width.
    #[cfg_attr(feature = "clap", arg(long, value_name = "HxW", help_heading = heading::IMAGES))]
    #[cfg_attr(feature = "clap", arg(value_parser = spelling::size))]
    pub resize: Option<(usize, usize)>,
    /// Show each column of the matrix as an image of this height and width.
    #[cfg_attr(feature = "clap", arg(long, value_name = "HxW", help_heading = heading::IMAGES))]
    #[cfg_attr(feature = "clap", arg(value_parser = spelling::size))]
    pub image_shape: Option<(usize, usize)>,
    /// Whether those images are stored row by row or column by column; by default, the smoother.
    #[cfg_attr(feature = "clap", arg(long, value_name = "ORDER", help_heading = heading::IMAGES))]
    #[cfg_attr(feature = "clap", arg(value_parser = spelling::one_of(["rows", "columns"], [PixelOrder::Rows, PixelOrder::Columns])))]
    #[cfg_attr(feature = "clap", arg(requires = "image_shape"))]
    pub pixel_order: Option<PixelOrder>,
}

/// The mark between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Decimal {
    /// As in `1,234.5`.
    #[serde(alias = ".")]
    Point,
    /// As in `1.234,5`.
    #[serde(alias = ",")]
    Comma,
}

impl ReadOptions {
    /// These options with each `@FILE` replaced by the names in it, so that a result that stores
    /// them does not depend on that file. An error comes with the name of the file.
    pub fn with_lists_read(&self) -> Result<Self, (String, io::Error)> {
        let mut options = self.clone();
        let Self { columns, drop_columns, rows, drop_rows, .. } = &mut options;
        for choice in [columns, drop_columns, rows, drop_rows] {
            for entry in std::mem::take(choice) {
                match entry.strip_prefix('@') {
                    Some(path) => choice.extend(names_in(path).map_err(|it| (path.into(), it))?),
                    None => choice.push(entry),
                }
            }
        }
        Ok(options)
    }
}

/// The lines of a file as entries of a choice, none of which passes for another file.
fn names_in(path: &str) -> io::Result<Vec<String>> {
    let text = fs::read_to_string(path)?;
    let lines = text.trim_start_matches('\u{feff}').split(['\r', '\n']);
    let names = lines.map(|line| line.trim().trim_matches('"')).filter(|name| !name.is_empty());
    let entry = |name: &str| name.strip_prefix('@').map_or(name.into(), |it| format!("[@]{it}"));
    let entries: Vec<String> = names.map(entry).collect();
    if entries.is_empty() {
        return Err(io::Error::new(io::ErrorKind::InvalidData, "the file lists no names"));
    }
    Ok(entries)
}
