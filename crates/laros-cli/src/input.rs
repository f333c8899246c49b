//! The input and the flags that say how to read it, shared by every command that takes a matrix.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use laros_io::{Decimal, PixelOrder, ReadOptions, Table};

const ANY: &str = "Reading";
const TABLES: &str = "Reading tables (each is worked out from the file unless given)";
const IMAGES: &str = "Reading images";

/// Where the matrix is, and whatever about it should not be guessed.
#[derive(Clone, Debug, clap::Args)]
pub struct InputArgs {
    /// A table, workbook, .npy, .npz, .mat, .mtx or .h5ad file, a folder of images or from 10x,
    /// or - for standard input
    #[arg(value_name = "INPUT")]
    input: PathBuf,

    /// Swap rows and columns, so that rows are genes, pixels or terms
    #[arg(long, help_heading = ANY)]
    transpose: bool,
    /// The array to take from a MATLAB, .npz or HDF5 file
    #[arg(long, value_name = "NAME", help_heading = ANY)]
    variable: Option<String>,
    /// The sheet to take from a workbook, by name or by number from 1
    #[arg(long, value_name = "NAME", help_heading = ANY)]
    sheet: Option<String>,
    /// The layer to take from an AnnData file in place of X, or raw
    #[arg(long, value_name = "NAME", help_heading = ANY)]
    layer: Option<String>,

    /// What separates cells: comma, tab, semicolon, space or one character
    #[arg(long, value_name = "NAME", help_heading = TABLES)]
    delimiter: Option<String>,
    /// The decimal mark
    #[arg(long, value_name = "MARK", value_parser = one_of(DECIMALS), help_heading = TABLES)]
    decimal: Option<Decimal>,
    /// The encoding, such as utf-8, windows-1250 or shift_jis
    #[arg(long, value_name = "NAME", help_heading = TABLES)]
    encoding: Option<String>,
    /// The character that starts a comment line, or none
    #[arg(long, value_name = "CHAR", help_heading = TABLES)]
    comment: Option<String>,
    /// A further spelling of a missing value, such as ? or -999; may be repeated
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, help_heading = TABLES)]
    missing: Vec<String>,
    /// The number of lines above the table
    #[arg(long, value_name = "N", help_heading = TABLES)]
    skip_rows: Option<usize>,
    /// The number of rows below the table, blank ones and comments aside
    #[arg(long, value_name = "N", help_heading = TABLES)]
    skip_footer: Option<usize>,
    /// The number of header rows, or 0
    #[arg(long, value_name = "N", help_heading = TABLES)]
    header_rows: Option<usize>,
    /// The number of label columns on the left, or 0
    #[arg(long, value_name = "N", help_heading = TABLES)]
    label_columns: Option<usize>,
    /// The label column that names the rows, by heading or by number from 1
    #[arg(long, value_name = "NAME", help_heading = TABLES)]
    name_column: Option<String>,

    /// Scale every image file to this height and width
    #[arg(long, value_name = "HxW", value_parser = size, help_heading = IMAGES)]
    resize: Option<(usize, usize)>,
    /// Show each column of the matrix as an image of this height and width
    #[arg(long, value_name = "HxW", value_parser = size, help_heading = IMAGES)]
    image_shape: Option<(usize, usize)>,
    /// Whether those images are stored row by row or column by column [default: the smoother]
    #[arg(long, value_name = "ORDER", value_parser = one_of(ORDERS), help_heading = IMAGES)]
    #[arg(requires = "image_shape")]
    pixel_order: Option<PixelOrder>,
}

impl InputArgs {
    /// Reads the input.
    pub fn read(&self) -> Result<Table, laros_io::Error> {
        laros_io::read(self.path(), &self.options())
    }

    /// The file or folder, or `-`.
    pub fn path(&self) -> &Path {
        &self.input
    }

    /// The flags as the library takes them.
    pub fn options(&self) -> ReadOptions {
        let given = self.clone();
        let mut options = ReadOptions::default();
        options.transpose = given.transpose;
        options.variable = given.variable;
        options.sheet = given.sheet;
        options.layer = given.layer;
        options.delimiter = given.delimiter;
        options.decimal = given.decimal;
        options.encoding = given.encoding;
        options.comment = given.comment;
        options.missing = given.missing;
        options.skip_rows = given.skip_rows;
        options.skip_footer = given.skip_footer;
        options.header_rows = given.header_rows;
        options.label_columns = given.label_columns;
        options.name_column = given.name_column;
        options.resize = given.resize;
        options.image_shape = given.image_shape;
        options.pixel_order = given.pixel_order;
        options
    }
}

/// The two values of a flag, with their names.
type Choices<T> = [(&'static str, T); 2];

const DECIMALS: Choices<Decimal> = [("point", Decimal::Point), ("comma", Decimal::Comma)];
const ORDERS: Choices<PixelOrder> = [("rows", PixelOrder::Rows), ("columns", PixelOrder::Columns)];

fn one_of<T: Copy + Send + Sync + 'static>(
    choices: Choices<T>,
) -> impl TypedValueParser<Value = T> {
    let [(first_name, first), (second_name, second)] = choices;
    PossibleValuesParser::new([first_name, second_name])
        .map(move |name| if name == first_name { first } else { second })
}

fn size(text: &str) -> Result<(usize, usize), String> {
    let side = |text: &str| text.trim().parse().ok().filter(|&side: &usize| side > 0);
    let sides = text.split_once(['x', 'X', '×', ',']);
    sides
        .and_then(|(height, width)| side(height).zip(side(width)))
        .ok_or_else(|| "expected a height and a width, such as 28x20".to_owned())
}
