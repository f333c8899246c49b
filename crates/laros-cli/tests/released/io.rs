//! The released items of `laros-io`.

use std::fmt::Debug;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use laros::{Data, Extraction, Occurrence, Solution};
use laros_io::result::{
    self, Applied, Error, File, Input, OutputFile, OutputFolder, Record, RowMatch,
};
use laros_io::{Decimal, ImageShape, PixelOrder, ReadOptions, Table};
use serde::Serialize;

use crate::Stored;

type Result<T> = std::result::Result<T, Error>;
type Labels = Option<Vec<String>>;

fields!(Table {
    data: Data<'static>,
    row_labels: Labels,
    column_labels: Labels,
    image: Option<ImageShape>,
    description: String,
    notes: Vec<String>,
});
fields!(ReadOptions {
    transpose: bool,
    variable: Option<String>,
    sheet: Option<String>,
    layer: Option<String>,
    resize: Option<(usize, usize)>,
    image_shape: Option<(usize, usize)>,
    pixel_order: Option<PixelOrder>,
    encoding: Option<String>,
    delimiter: Option<String>,
    decimal: Option<Decimal>,
    comment: Option<String>,
    missing: Vec<String>,
    skip_rows: Option<usize>,
    skip_footer: Option<usize>,
    header_rows: Option<usize>,
    label_columns: Option<usize>,
    name_column: Option<String>,
});
fields!(Record {
    extraction: Extraction,
    input: Option<Input>,
    image: Option<ImageShape>,
    row_labels: Labels,
    column_labels: Labels,
});
fields!(RowMatch {
    by_label: bool,
    rows: Vec<Option<usize>>,
    absent: Vec<usize>,
    notes: Vec<String>,
});
fields!(Applied { shape: (usize, usize), matched: RowMatch, occurrences: Vec<Occurrence> });

traits!(Table => Clone + Debug);
traits!(ReadOptions => Clone + Debug + Default + Eq + Stored);
traits!(Decimal, ImageShape, PixelOrder => Copy + Debug + Eq + Stored);
traits!(Record => Clone + Debug + PartialEq + Serialize);
traits!(Input => Clone + Debug + Eq + Stored);
traits!(File, RowMatch => Clone + Debug + Eq);
traits!(Applied => Clone + Debug + PartialEq);
traits!(OutputFile, OutputFolder => Debug);
traits!(laros_io::Error => std::error::Error);
traits!(Error => std::error::Error + From<laros::Error>);

items! {
    laros_io::read => fn(&Path, &ReadOptions) -> std::result::Result<Table, laros_io::Error>;
    ImageShape { height: 1usize, width: 1usize, order: PixelOrder::Rows } => ImageShape;
    ImageShape::guess => fn(&Data, usize, usize) -> ImageShape;

    result::FORMAT => u64;
    result::GENERATOR => &str;
    result::printable => fn(&str) -> String;
    result::save_certificate => fn(&Solution, OutputFile) -> Result<()>;
    result::solution_json => fn(&Solution, Option<&[String]>, Option<&[String]>) -> String;
    Record::FILE_NAME => &str;
    Record::new => fn(Extraction) -> Record;
    Record::of_table => fn(Extraction, &Table, &Path, &ReadOptions) -> Record;
    Record::validate => fn(&Record) -> Result<()>;
    Record::to_json => fn(&Record) -> String;
    Record::from_json => fn(&str) -> Result<Record>;
    Record::load => fn(&Path) -> Result<Record>;
    Record::files => fn(&Record) -> Vec<File>;
    Record::match_rows => fn(&Record, usize, Option<&[String]>) -> Result<RowMatch>;
    Record::match_pixels => fn(&Record, Option<ImageShape>) -> Option<Result<RowMatch>>;
    Record::apply => fn(&Record, &Data, Option<&[String]>) -> Result<Applied>;
    Record::apply_to_table => fn(&Record, &Table) -> Result<Applied>;
    Applied::to_csv => fn(&Applied, Option<&[String]>) -> String;
    Applied::to_json => fn(&Applied, &Record, Option<&[String]>) -> String;
    Input { path: String::new(), options: ReadOptions::default() } => Input;
    Input::flags => fn(&Input) -> Vec<String>;
    Input::options_under => fn(&Input, &ReadOptions) -> ReadOptions;
    File { name: String::new(), bytes: Vec::<u8>::new() } => File;
    File::new => fn(&'static str, String) -> File;
    OutputFolder::claim => fn(&Path, bool) -> Result<OutputFolder>;
    OutputFolder::write => fn(OutputFolder, &[File]) -> Result<()>;
    OutputFile::claim => fn(&Path, bool) -> Result<OutputFile>;
    OutputFile::write => fn(OutputFile, &[u8]) -> Result<()>;

    Error::Io { path: PathBuf::new(), cause: io::Error::from(ErrorKind::Other) } => Error;
    Error::Exists { path: PathBuf::new() } => Error;
    Error::Foreign { path: PathBuf::new() } => Error;
    [Error::Invalid, Error::Mismatch] => [fn(String) -> Error; 2];
    Error::Core => fn(laros::Error) -> Error;
}

fn these_enums_gain_no_variant(decimal: Decimal, order: PixelOrder) {
    let (Decimal::Point | Decimal::Comma) = decimal;
    let (PixelOrder::Rows | PixelOrder::Columns) = order;
}

fn an_error_of_reading_has_its_parts(error: laros_io::Error) {
    match error {
        laros_io::Error::Io { path, cause, .. } => drop::<(PathBuf, io::Error)>((path, cause)),
        laros_io::Error::Content { path, place, cause, .. } => {
            drop::<(PathBuf, Option<String>, String)>((path, place, cause));
        }
        _ => {}
    }
}
