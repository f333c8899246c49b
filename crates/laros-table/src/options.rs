//! The choices that a caller can take out of the readers' hands.

use serde::{Deserialize, Deserializer, Serialize};

use crate::PixelOrder;

/// How to read an input. Whatever is left at its default is worked out from the content.
///
/// The fields have the names of the command's flags, and serialise under them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Swap rows and columns after reading.
    pub transpose: bool,
    /// The array to take from a MATLAB, `.npz` or HDF5 file.
    pub variable: Option<String>,
    /// The sheet to take from a workbook, by name or by number from 1.
    #[serde(deserialize_with = "name_or_number")]
    pub sheet: Option<String>,
    /// The layer to take from an AnnData file in place of `X`; `raw` is `raw.X`.
    pub layer: Option<String>,
    /// The height and width to which every image file is scaled.
    pub resize: Option<(usize, usize)>,
    /// The height and width of the image that each column holds.
    pub image_shape: Option<(usize, usize)>,
    /// How the pixels of `image_shape` follow one another in a column.
    pub pixel_order: Option<PixelOrder>,
    /// The encoding of a text file, such as `utf-8`, `windows-1252` or `shift_jis`.
    pub encoding: Option<String>,
    /// What separates cells: `comma`, `tab`, `semicolon`, `space` or one character.
    pub delimiter: Option<String>,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
    /// The character that starts a comment line, or `none`.
    pub comment: Option<String>,
    /// Further spellings of a missing value.
    pub missing: Vec<String>,
    /// The number of lines above the table.
    pub skip_rows: Option<usize>,
    /// The number of rows below the table, blank ones and comments aside.
    pub skip_footer: Option<usize>,
    /// The number of header rows.
    pub header_rows: Option<usize>,
    /// The number of columns on the left that hold labels. All others then hold values.
    pub label_columns: Option<usize>,
    /// The label column that names the rows, by name or by number from 1.
    #[serde(deserialize_with = "name_or_number")]
    pub name_column: Option<String>,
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

fn name_or_number<'de, D: Deserializer<'de>>(input: D) -> Result<Option<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a name or a number")]
    enum Choice {
        Name(String),
        Number(u64),
    }
    Ok(Option::deserialize(input)?.map(|choice| match choice {
        Choice::Name(name) => name,
        Choice::Number(number) => number.to_string(),
    }))
}
